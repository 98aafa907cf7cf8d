//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, builder::PossibleValuesParser};

use crate::{
    codemods::STRATEGIES,
    project::{ToolchainName, Verdict},
    report::Format,
};

const EXAMPLES: &str = "\
Examples:
  unsnarl                          Report the cycles in this project
  unsnarl plan                     Rank the ways out of each one
  unsnarl plan --format html > cycles.html
  unsnarl fix                      Choose and apply them, one diff at a time
  unsnarl fix --dry-run > x.patch  Write the patch, and change nothing
  unsnarl fix --yes --verify 'npm test'
  unsnarl check --level broken     In CI: fail only on what breaks an entry

Exit codes: 0 nothing found, 1 something found, 2 trouble.";

/// Finds the import cycles that exist at run time, says which ones break the program, and rewrites them safely.
#[derive(Parser)]
#[command(name = "unsnarl", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub check: Check,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report the tangles, worst first (the default)
    Check(Check),
    /// Rank the strategies for each tangle, and say why others are refused
    Plan(Plan),
    /// Rewrite the code: interactively, with --yes, or as a patch with --dry-run
    Fix(Fix),
    /// Put back what the last fix wrote
    Undo,
    /// Show the shortest cycle through a file, or the chain from one file to another
    Why(Why),
    /// Show the stacks, entries and aliases that were inferred, or a file's toolchains
    Info(Info),
    /// Serve diagnostics and code actions to an editor
    Lsp(Lsp),
    /// Show a strategy's manual page, or list the strategies
    Explain {
        #[arg(value_parser = strategy_names())]
        strategy: Option<String>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// How to read the project.
#[derive(Args, Clone, Default)]
pub struct Reading {
    /// A file that a program starts from [default: from manifests, scripts and configs, else files that nothing imports]
    #[arg(long, value_name = "FILE")]
    pub entry: Vec<PathBuf>,
    /// What builds and runs the code [default: inferred for each file]
    #[arg(long, value_name = "NAME", hide_possible_values = true, long_help = toolchain_help())]
    pub toolchain: Option<ToolchainName>,
    /// Leave out the files that match
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<String>,
}

/// Which tangles count.
#[derive(Args, Clone, Default)]
pub struct Scope {
    /// Only tangles that touch these files or folders [default: the working folder]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    /// The mildest verdict that counts [default: harmless]
    #[arg(long)]
    pub level: Option<Verdict>,
    /// Only tangles that touch this workspace package, by name or folder
    #[arg(long, value_name = "NAME")]
    pub package: Vec<String>,
    /// Only tangles that touch a file changed since this git revision
    #[arg(long, value_name = "REV")]
    pub since: Option<String>,
    /// Count only the edges and hazards that this file lacks
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Exit 2 if a file was skipped or an import did not resolve
    #[arg(long)]
    pub strict: bool,
    /// Leave nothing out: every tangle, step, refusal and warning, with whole paths
    #[arg(long, short)]
    pub verbose: bool,
}

impl Scope {
    /// The arguments that the next command needs in order to see the same thing, quoted for a shell.
    pub fn repeated(&self) -> String {
        let quote = |word: &str| {
            if word.chars().all(|it| it.is_alphanumeric() || "/._-@".contains(it)) {
                word.to_string()
            } else {
                format!("'{}'", word.replace('\'', r"'\''"))
            }
        };
        let mut words: Vec<_> = self.paths.iter().map(|path| quote(&path.to_string_lossy())).collect();
        words.extend(self.reading.entry.iter().map(|path| format!("--entry {}", quote(&path.to_string_lossy()))));
        words.extend(self.reading.exclude.iter().map(|glob| format!("--exclude {}", quote(glob))));
        words.extend(
            self.reading
                .toolchain
                .and_then(|it| it.to_possible_value())
                .map(|it| format!("--toolchain {}", it.get_name())),
        );
        words.extend(self.level.map(|level| format!("--level {}", level.name())));
        words.extend(self.since.iter().map(|revision| format!("--since {}", quote(revision))));
        words.extend(self.baseline.iter().map(|path| format!("--baseline {}", quote(&path.to_string_lossy()))));
        words.extend(self.package.iter().map(|name| format!("--package {}", quote(name))));
        words.iter().flat_map(|word| [" ", word]).collect()
    }
}

/// Which rewrites may be used.
#[derive(Args, Clone, Default)]
pub struct Choice {
    /// Use only this strategy; see `unsnarl explain`
    #[arg(long, value_name = "NAME", value_parser = strategy_names(), hide_possible_values = true)]
    pub strategy: Vec<String>,
    /// Also allow changes that may alter behaviour
    #[arg(long)]
    pub risky: bool,
    /// Also make large or odd changes that free only a few files
    #[arg(long)]
    pub thorough: bool,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub scope: Scope,
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Record what is there now in the baseline file
    #[arg(long, requires = "baseline")]
    pub update_baseline: bool,
}

#[derive(Args)]
pub struct Plan {
    #[command(flatten)]
    pub scope: Scope,
    #[command(flatten)]
    pub choice: Choice,
    #[arg(long, value_enum, default_value_t)]
    pub format: PlanFormat,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum PlanFormat {
    #[default]
    Text,
    Json,
    /// One page that draws each tangle with its cuts, and needs no network.
    Html,
}

#[derive(Args)]
pub struct Lsp {
    #[command(flatten)]
    pub scope: Scope,
    #[command(flatten)]
    pub choice: Choice,
    /// Some editors pass this; the server always uses stdin and stdout
    #[arg(long, hide = true)]
    pub stdio: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum TextOrJson {
    #[default]
    Text,
    Json,
}

#[derive(Args)]
#[expect(clippy::struct_excessive_bools, reason = "they are command-line flags")]
pub struct Fix {
    #[command(flatten)]
    pub scope: Scope,
    #[command(flatten)]
    pub choice: Choice,
    /// Apply the best safe changes without asking
    #[arg(long, short)]
    pub yes: bool,
    /// Print the patch that --yes would write, and change nothing
    #[arg(long, conflicts_with_all = ["format_with", "verify", "commit"])]
    pub dry_run: bool,
    /// With --dry-run, write one patch for each package into this folder
    #[arg(long, value_name = "DIR", requires = "dry_run")]
    pub patch_dir: Option<PathBuf>,
    /// Run this on the changed files, before --verify and --commit
    #[arg(long, value_name = "COMMAND")]
    pub format_with: Option<String>,
    /// Run this before and after, and keep only the changes with which it passes
    #[arg(long, value_name = "COMMAND")]
    pub verify: Option<String>,
    /// Make one commit for each tangle
    #[arg(long)]
    pub commit: bool,
    /// With --commit, run the hooks and sign as `git commit` would
    #[arg(long, requires = "commit")]
    pub hooks: bool,
    /// Write although a file to be changed has uncommitted work
    #[arg(long)]
    pub allow_dirty: bool,
    /// Write although git does not track a file to be changed
    #[arg(long)]
    pub allow_no_vcs: bool,
}

#[derive(Args)]
pub struct Why {
    pub file: PathBuf,
    pub other: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Info {
    /// Show only what bears on this file
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[arg(long, value_enum, default_value_t)]
    pub format: TextOrJson,
}

fn strategy_names() -> PossibleValuesParser {
    PossibleValuesParser::new(STRATEGIES.iter().map(|strategy| strategy.name))
}

fn toolchain_help() -> String {
    let names: Vec<_> = ToolchainName::value_variants()
        .iter()
        .filter_map(|it| Some(it.to_possible_value()?.get_name().to_string()))
        .collect();
    format!("What builds and runs the code [default: inferred for each file]\n\nOne of: {}", names.join(", "))
}
