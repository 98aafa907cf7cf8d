//! Arguments in, an exit code out.

mod args;
mod check;
mod fix;
mod job;
mod keep;
mod lsp;
mod outcome;
mod packages;
mod plan;
mod session;
mod terminal;

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

use clap::{CommandFactory, Parser};

use crate::{
    codemods::{STRATEGIES, Strategy},
    error::{Error, Result},
    load::Detail,
    project::paths,
    repo,
    report::{
        self,
        text::{BOLD, wrap},
        words,
    },
    syntax::STACK_BYTES,
};
use args::{Cli, Command};
use job::Job;
use outcome::Outcome;

/// Runs the command line that the process was started with.
#[must_use]
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    // The session and the server keep one thread waiting for input. Zero leaves the number to rayon.
    let waits =
        matches!(&cli.command, Some(Command::Lsp(_) | Command::Fix(args::Fix { yes: false, dry_run: false, .. })));
    let threads = if waits { std::thread::available_parallelism().map_or(1, usize::from) + 1 } else { 0 };
    terminal::columns().inspect(|&it| report::text::use_width(it));
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .build()
        .or_else(|_| rayon::ThreadPoolBuilder::new().build());
    let result = match pool {
        Ok(pool) => pool.install(|| run(cli)),
        Err(error) => Err(Error::new(format!("cannot start threads: {error}"), "raise the limit on threads or memory")),
    };
    match result {
        Ok(outcome) => ExitCode::from(outcome as u8),
        Err(Error::Interrupted) => ExitCode::from(repo::interrupt::EXIT_CODE),
        Err(error) => {
            terminal::error(&error);
            ExitCode::from(Outcome::Trouble as u8)
        }
    }
}

fn run(cli: Cli) -> Result<Outcome> {
    let mut out = terminal::stdout();
    let outcome = match cli.command.unwrap_or(Command::Check(cli.check)) {
        Command::Check(args) => check::run(&args, &mut out)?,
        Command::Plan(args) => plan::run(&args, &mut out)?,
        Command::Fix(args) => fix::run(&args, &mut out)?,
        Command::Why(args) => why(&args, &mut out)?,
        Command::Info(args) => info(&args, &mut out)?,
        Command::Lsp(args) => lsp::run(&args)?,
        Command::Undo => undo(&mut out)?,
        Command::Explain { strategy } => explain(strategy.as_deref(), &mut out)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "unsnarl", &mut script);
            out.write_all(&script)?;
            Outcome::Clean
        }
    };
    out.flush()?;
    Ok(outcome)
}

fn why(args: &args::Why, out: &mut dyn Write) -> Result<Outcome> {
    let paths = std::iter::once(&args.file).chain(&args.other).cloned().collect();
    let job =
        Job::open(&args::Scope { paths, reading: args.reading.clone(), ..args::Scope::default() }, Detail::Verdict)?;
    let project = &job.state.modules().project;
    let (from, to) = (project.file_named(&args.file)?, project.file_named(args.other.as_ref().unwrap_or(&args.file))?);
    Ok(Outcome::found_if(report::why::write(&job.state.snapshot, from, to, out)?))
}

fn info(args: &args::Info, out: &mut dyn Write) -> Result<Outcome> {
    // The working folder's builds may load a file in a package of its own.
    let is_below = |file: &&PathBuf| file.is_relative() && !file.starts_with("..");
    let paths = args.file.iter().filter(|it| !is_below(it)).cloned().collect();
    let job =
        Job::open(&args::Scope { paths, reading: args.reading.clone(), ..args::Scope::default() }, Detail::Verdict)?;
    let file = args.file.as_deref().filter(|it| !it.is_dir()).map(|it| job.state.modules().project.file_named(it));
    let info = report::info::Info::of(&job.state.snapshot, file.transpose()?);
    match args.format {
        args::TextOrJson::Text => info.write_text(out)?,
        args::TextOrJson::Json => info.write_json(out)?,
    }
    Ok(Outcome::Clean)
}

fn undo(out: &mut dyn Write) -> Result<Outcome> {
    repo::interrupt::install(|| {});
    let here = dunce::canonicalize(Path::new("."))?;
    let restored = repo::undo(&here)?;
    writeln!(out, "Put back {}:", words::count(restored.len(), "file"))?;
    for path in restored.iter().filter_map(|path| paths::from_absolute(&here, path)) {
        writeln!(out, "  {}", words::printable(&path))?;
    }
    Ok(Outcome::Clean)
}

fn explain(name: Option<&str>, out: &mut dyn Write) -> io::Result<Outcome> {
    if let Some(strategy) = name.and_then(Strategy::named) {
        write!(out, "{}", strategy.manual)?;
        return Ok(Outcome::Clean);
    }
    for strategy in &STRATEGIES {
        writeln!(out, "{BOLD}{}{BOLD:#}\n{}", strategy.name, wrap(&strategy.summary(), 4, 4))?;
    }
    writeln!(out, "\nRun `unsnarl explain NAME` for a strategy's example and its limits.")?;
    Ok(Outcome::Clean)
}
