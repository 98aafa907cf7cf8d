//! What one module does while it loads, in a form that holds whatever the order of loading.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::cell::CellAccess;
use crate::{
    graph::{Module, Modules, Place},
    project::{Effect, FileId, Format},
    syntax::Name,
};

/// What traces are made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Only what is certain.
    Verdict,
    /// Effects too, and whatever is possible.
    Proof,
}

#[derive(Debug, Default)]
pub struct Trace {
    pub steps: Vec<Step>,
    /// Those in callbacks that unseen code may or may not run.
    pub possible_loads: Vec<Load>,
    /// The modules that shaped it, with their versions.
    pub consulted: Vec<(FileId, u64)>,
    /// How many expressions it took to make.
    pub effort: usize,
}

#[derive(Debug)]
pub enum Step {
    /// The top-level statement that starts here begins. Only a trace for a proof has these, and the next two.
    Statement(u32),
    /// Loads what this request of the file names, which is not a source file.
    LoadExternal {
        file: FileId,
        request: usize,
        is_bare: bool,
    },
    Access(Box<CellAccess>),
    Load(Load),
    /// Waits for the asynchronous modules loaded so far.
    Join,
    /// Lets other modules run.
    Await,
    Set(Milestone),
    Check(Box<Check>),
}

#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub target: FileId,
    pub how: How,
    /// The specifier.
    pub site: Place,
    pub is_certain: bool,
    /// The program goes on if it fails.
    pub is_optional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum How {
    Import,
    Require,
    AwaitedImport,
}

/// A moment in a module's loading, from which on something is initialised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Milestone {
    pub file: FileId,
    key: u64,
}

/// A read that goes wrong unless its needs are met.
#[derive(Debug)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub struct Check {
    /// In the order that the runtime meets them.
    pub needs: Vec<Need>,
    pub read: Read,
    pub usage: Usage,
    pub is_certain: bool,
    /// An exception here does not stop the module from loading.
    pub is_caught: bool,
    /// The code asks whether the value is there, so it may be ready for undefined.
    pub is_guarded: bool,
    /// It is in a callback that unseen code may or may not run, so only a proof heeds it.
    pub is_speculative: bool,
}

#[derive(Clone, Debug)]
pub struct Read {
    pub site: Place,
    pub length: u32,
    pub binding: Name,
    /// A file on the way to the declaration that may have yet to load it.
    pub barrel: Option<FileId>,
    /// The calls that lead from the module's top level to the read, outermost first.
    pub calls: Vec<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    pub milestone: Milestone,
    /// The value was copied when this milestone was set, so setting `milestone` later is too late.
    pub before: Option<Milestone>,
    pub missing: Missing,
    /// It holds only in a program that links late, which the file's first toolchain does not.
    pub if_linked_late: bool,
    /// It throws, but another of the file's toolchains gives `undefined` for this export.
    pub may_be_forgiven: bool,
}

/// What the reader gets when a need is not met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Missing {
    Throws,
    Undefined,
    /// An object that its module is about to replace.
    StaleObject,
}

/// What is done with a value. Anything but a plain read throws if it is undefined.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Usage {
    Read,
    Call,
    Construct,
    Extend,
    Property(Name),
    Assign(Name),
    /// Its keys are listed, searched or defined.
    Inspect,
    /// It becomes a prototype.
    Inherit,
    InstanceOf,
    Iterate,
    /// `export *` copies the names that the next barrel has so far. It has yet to run this request.
    CopyNames {
        barrel: FileId,
        request: usize,
    },
}

impl Milestone {
    pub fn binding(file: FileId, name: &str) -> Self {
        Self::new(file, ("binding", name))
    }

    /// A key of `module.exports`.
    pub fn export(file: FileId, name: &str) -> Self {
        Self::new(file, ("export", name))
    }

    /// The statement, request or assignment that starts at `offset` has run.
    pub fn at(file: FileId, offset: u32) -> Self {
        Self::new(file, ("at", offset))
    }

    pub fn exports_replaced(file: FileId) -> Self {
        Self::new(file, "module.exports")
    }

    pub fn finished(file: FileId) -> Self {
        Self::new(file, "finished")
    }

    fn new(file: FileId, key: impl Hash) -> Self {
        Self { file, key: FxBuildHasher.hash_one(key) }
    }
}

impl How {
    /// How the statements of `module` load other files.
    pub fn of_statements(module: &Module) -> Self {
        if module.toolchain().format == Format::Esm { Self::Import } else { Self::Require }
    }
}

impl Need {
    pub fn new(milestone: Milestone, missing: impl Into<Missing>) -> Self {
        Self { milestone, before: None, missing: missing.into(), if_linked_late: false, may_be_forgiven: false }
    }
}

impl From<Effect> for Missing {
    fn from(effect: Effect) -> Self {
        match effect {
            Effect::Throws => Self::Throws,
            Effect::Undefined => Self::Undefined,
        }
    }
}

impl Usage {
    pub fn takes_any_object(&self) -> bool {
        matches!(self, Self::Property(_) | Self::Assign(_) | Self::Inspect | Self::Inherit)
    }

    pub fn throws_on_undefined(&self) -> bool {
        !matches!(self, Self::Read | Self::CopyNames { .. })
    }
}

impl Trace {
    pub fn holds_for(&self, modules: &Modules) -> bool {
        self.consulted.iter().all(|&(file, version)| modules.has(file) && modules[file].version == version)
    }

    pub fn loads(&self) -> impl Iterator<Item = &Load> {
        self.steps.iter().filter_map(|step| if let Step::Load(load) = step { Some(load) } else { None })
    }

    pub fn checks(&self) -> impl Iterator<Item = &Check> {
        self.steps.iter().filter_map(|step| if let Step::Check(check) = step { Some(&**check) } else { None })
    }

    /// Each with the offset of its top-level statement.
    pub fn accesses(&self) -> impl Iterator<Item = (u32, &CellAccess)> {
        let mut statement = 0;
        self.steps.iter().filter_map(move |step| match step {
            Step::Access(access) => Some((statement, &**access)),
            Step::Statement(start) => {
                statement = *start;
                None
            }
            _ => None,
        })
    }
}
