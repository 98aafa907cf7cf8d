//! What one module does while it loads, in a form that holds whatever the order of loading.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::{
    graph::{Modules, Place},
    project::{Effect, FileId},
    syntax::Name,
};

#[derive(Debug, Default)]
pub struct Trace {
    pub steps: Vec<Step>,
    /// The modules that shaped it, with their versions.
    pub consulted: Vec<(FileId, u64)>,
}

#[derive(Debug)]
pub enum Step {
    Load(Load),
    /// Waits for the asynchronous modules loaded so far.
    Join,
    /// Lets other modules run.
    Await,
    Set(Cell),
    Check(Box<Check>),
    Touch(Touch),
}

#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub target: FileId,
    pub how: How,
    /// The specifier.
    pub site: Place,
    pub is_certain: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum How {
    Import,
    Require,
    AwaitedImport,
}

/// Something that a module initialises at one moment of its loading, or a piece of shared state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    pub file: FileId,
    key: u64,
}

/// A read that goes wrong unless its needs are met.
#[derive(Debug)]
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
}

#[derive(Clone, Debug)]
pub struct Read {
    pub site: Place,
    pub length: u32,
    pub binding: Name,
    /// The barrel that the name is imported from, if it is not declared there.
    pub barrel: Option<FileId>,
    /// The calls that lead from the module's top level to the read, outermost first.
    pub calls: Vec<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    pub cell: Cell,
    /// The value was copied when this cell was set, so setting `cell` later is too late.
    pub before: Option<Cell>,
    pub lack: Lack,
}

/// What the reader gets when a need is not met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lack {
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

/// A top-level statement reads or changes state that outlives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Touch {
    /// Where the statement starts.
    pub statement: u32,
    pub state: Cell,
    pub kind: TouchKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TouchKind {
    Observe,
    /// A write to the module's own state.
    OwnWrite,
    /// An observable effect.
    Write,
    /// A call into a package, for its value, which may also have changed this state.
    MayWrite,
    /// A call that hands a package something under a name, as `orm.model('User', schema)` does. It has to go on
    /// being made, in any order.
    Register,
}

impl Cell {
    const NO_FILE: FileId = FileId(u32::MAX);
    /// Whatever packages and the runtime keep: globals, the environment, registries.
    pub const OUTSIDE: Self = Self { file: Self::NO_FILE, key: 0 };
    /// Effects that no module reads back, such as printing.
    pub const OUTPUT: Self = Self { file: Self::NO_FILE, key: 1 };

    /// Environment variables and the working folder.
    pub const ENVIRONMENT: Self = Self { file: Self::NO_FILE, key: 2 };
    /// Node's own modules.
    pub const RUNTIME: Self = Self { file: Self::NO_FILE, key: 3 };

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

    /// A global variable, or a member of a built-in.
    pub fn global(name: &str) -> Self {
        Self::new(Self::NO_FILE, name)
    }

    fn new(file: FileId, key: impl Hash) -> Self {
        Self { file, key: FxBuildHasher.hash_one(key) }
    }
}

impl Need {
    pub fn new(cell: Cell, lack: impl Into<Lack>) -> Self {
        Self { cell, before: None, lack: lack.into() }
    }
}

impl From<Effect> for Lack {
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

    pub fn touches(&self) -> impl Iterator<Item = &Touch> {
        self.steps.iter().filter_map(|step| if let Step::Touch(touch) = step { Some(touch) } else { None })
    }

    pub fn has_effects(&self) -> bool {
        self.touches().any(|touch| touch.kind == TouchKind::Write)
    }
}
