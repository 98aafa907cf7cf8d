//! What the stacks have found out: each way in which a tool loads some of the project's files.

use std::sync::Arc;

use super::{Alias, Compiler, FileId, Format, Patterns, Tsconfig, paths};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BuildId(pub u32);

#[derive(Clone, Default)]
pub struct Build {
    pub stack: &'static str,
    /// The config or manifest that shows it, and the script if one does.
    pub source: String,
    pub script: Option<String>,
    /// It bears on the files in this folder, and on those that its entries reach.
    pub folder: String,
    pub role: Role,
    pub evidence: Evidence,
    /// None if it only names entries or aliases.
    pub compiles: Option<Compiles>,
    /// What it compiles, whether or not an entry reaches it.
    pub covers: Covers,
    /// Each folder that it writes, with the one that it is made from.
    pub outputs: Vec<(String, String)>,

    pub entries: Vec<Entry>,
    /// The entries of each bundle. The files that they share run in one order, that of the first entry to load them.
    pub bundles: Vec<Vec<FileId>>,
    /// The entries that a page starts, which takes nothing from them.
    pub page_scripts: Vec<FileId>,
    /// Its entries do chores, and say nothing of where the package's own program starts.
    pub is_chore: bool,
    /// Globs for the files that it loads unasked.
    pub loaded: Vec<String>,
    /// What is loaded before any of those that is no entry.
    pub started_with: Vec<FileId>,
    pub tests: Patterns,
    pub set_up_files: Vec<FileId>,
    /// It mocks every module that a test does not ask for as it is.
    pub mocks_all: bool,
    pub auto_imports: AutoImports,
    /// A server loads no further than `"use client"`, and a client no further than `"use server"`.
    pub has_server_components: bool,
    /// With one of these before its extension, a file is kept to the server or to the client.
    pub side_suffixes: &'static [&'static str],

    pub aliases: Vec<Alias>,
    /// The files and folders in whose place it may load others.
    pub replaced: Vec<String>,
    /// For `exports` and `imports`, in place of `node`.
    pub conditions: Vec<String>,
    /// Tried before the usual ones, without the dot.
    pub extensions: Vec<String>,
    /// The specifiers that it answers itself, each with at most one `*`.
    pub provided: Vec<String>,
    /// Those of them that import these files.
    pub gathers: Vec<(&'static str, Vec<FileId>)>,
    /// Where it writes tsconfigs, whose options it knows itself.
    pub generates: Option<String>,
    /// The settings that could not be worked out, each with its file and line.
    pub unread: Vec<(&'static str, String)>,
}

/// Where several load a file, its verdict is given for the earliest of these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    #[default]
    Bundler,
    Compiler,
    Runtime,
    TestRunner,
}

/// How sure it is that a build is in use, surest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// A script runs it, or its config says what it starts from.
    #[default]
    Run,
    /// It is set up, so it counts beside any other until an entry shows which files it is for.
    Likely,
    /// It counts where nothing surer does.
    Possible,
    /// It is only installed.
    Faint,
    /// It makes a second flavour of what another builds.
    Variant,
}

#[derive(Clone)]
pub struct Compiles {
    pub compiler: Compiler,
    /// None if it is what the compiler takes from tsconfig.json or package.json.
    pub format: Option<Format>,
    /// A preset that is not known here decides the format.
    pub is_format_guessed: bool,
    /// It looks at one file at a time, even if it is tsc.
    pub is_isolated: bool,
    /// In place of the nearest one.
    pub tsconfig: Option<Arc<Tsconfig>>,
    /// These three override the tsconfig.
    pub verbatim: Option<bool>,
    pub decorator_metadata: Option<bool>,
    pub targets_es5: Option<bool>,
    /// In a file that imports this package, the types of a decorated class's constructor are what it is injected with.
    pub injects_for: Option<&'static str>,
    /// The extensions that it takes; any, if there are none.
    pub takes: &'static [&'static str],
}

#[derive(Clone, Default)]
pub enum Covers {
    #[default]
    Nothing,
    /// These files and folders.
    Paths(Vec<String>),
    /// These and no others, even if they import some.
    Listed(Patterns),
    /// The files for which this is the nearest tsconfig.
    GovernedBy(String),
    /// What its own tsconfig includes.
    Included,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Entry {
    pub file: FileId,
    /// What has been loaded by then, in order.
    pub preloads: Vec<FileId>,
    /// What is started is another build's output, so that one compiles it.
    pub is_built: bool,
}

/// What a file may use without importing it.
#[derive(Clone, Default)]
pub struct AutoImports {
    pub exports_of: Vec<FileId>,
    /// Each name with its file and export.
    pub named: Vec<(String, FileId, String)>,
    /// By their names, in lower case and without dashes.
    pub components: Vec<(String, FileId)>,
}

impl Compiles {
    pub fn new(compiler: Compiler, format: Option<Format>) -> Self {
        Self {
            compiler,
            format,
            is_format_guessed: false,
            is_isolated: false,
            tsconfig: None,
            verbatim: None,
            decorator_metadata: None,
            targets_es5: None,
            injects_for: None,
            takes: &[],
        }
    }
}

impl AutoImports {
    pub fn is_empty(&self) -> bool {
        self.exports_of.is_empty() && self.named.is_empty() && self.components.is_empty()
    }
}

impl Build {
    /// Each of `files` is an entry, and finds those before it loaded.
    pub fn start(&mut self, files: &[FileId]) {
        if self.entries.is_empty() {
            self.started_with = files.into();
        }
        for (index, &file) in files.iter().enumerate() {
            let entry = Entry { file, preloads: files[..index].to_vec(), is_built: false };
            if !self.entries.contains(&entry) && !entry.preloads.contains(&file) {
                self.entries.push(entry);
            }
        }
    }

    pub fn start_from_page(&mut self, scripts: &[FileId]) {
        self.start(scripts);
        self.page_scripts.extend(scripts);
    }

    pub fn can_compile(&self, path: &str) -> bool {
        self.compiles.as_ref().is_some_and(|it| it.takes.is_empty() || it.takes.contains(&paths::extension(path)))
    }

    /// `nearest` is the file's own tsconfig.
    pub fn covers(&self, path: &str, nearest: Option<&Tsconfig>) -> bool {
        let is_covered = match &self.covers {
            Covers::Nothing => false,
            Covers::Paths(covered) => covered.iter().any(|it| paths::inside(it, path).is_some()),
            Covers::Listed(patterns) => patterns.matches(path),
            Covers::GovernedBy(config) => nearest.is_some_and(|it| it.path == *config),
            Covers::Included => self.tsconfig().is_some_and(|it| it.compiles(path)),
        };
        is_covered && self.can_compile(path)
    }

    /// Whether it writes a file for `model`, but would write none for a new one at `path`.
    pub fn would_miss(&self, model: &str, path: &str) -> bool {
        let goes_by_place = matches!(self.covers, Covers::Paths(_) | Covers::Listed(_));
        self.role == Role::Compiler && goes_by_place && self.covers(model, None) && !self.covers(path, None)
    }

    pub fn tsconfig(&self) -> Option<&Tsconfig> {
        self.compiles.as_ref()?.tsconfig.as_deref()
    }

    /// It has no bearing on the files around it.
    pub fn only_names_entries(&self) -> bool {
        self.compiles.is_none() && self.role != Role::TestRunner && !self.has_rules_for_resolving()
    }

    pub fn has_rules_for_resolving(&self) -> bool {
        let lists =
            [self.aliases.len(), self.conditions.len(), self.extensions.len(), self.provided.len(), self.gathers.len()];
        lists != [0; 5] || self.tsconfig().is_some()
    }

    /// It says where the package's program starts, so nothing need be guessed.
    pub fn has_program(&self) -> bool {
        self.evidence <= Evidence::Likely
            && !self.is_chore
            && self.role != Role::TestRunner
            && !(self.entries.is_empty() && self.loaded.is_empty())
    }
}
