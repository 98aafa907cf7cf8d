//! The state that statements share while a program loads, and when two uses of it conflict.

use std::sync::Arc;

use crate::{graph::Place, project::FileId, syntax::Name};

/// The start of the key for a variable that a closure assigns.
pub const LOCAL: &str = "local ";
const DESCRIPTOR: &str = "@@descriptor ";

/// `At` says where a statement is: a [`Place`], or something that survives a move.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cell<At = Place> {
    /// The variable declared here.
    Variable(At),
    /// The objects and closures that the statement here makes. The key is a property.
    Object(At),
    /// The objects that other files have put in those. The key is a property.
    Held(At),
    /// The first `module.exports` of the CommonJS module that starts here.
    Exports(At),
    /// The key is a global, or a member of a built-in.
    Globals,
    /// `process.env`, by key, and the working folder.
    Env,
    /// A package's hidden state.
    Package(Name),
    /// The cascade. The key is what a rule selects, or a stylesheet whose rules are scoped to it.
    Styles,
    /// Output, files, the network and timers.
    Outside,
    /// Nothing writes it, but a read that is put off sees another value.
    Clock,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CellAccess {
    pub cell: Cell,
    /// None for any part of the cell.
    pub key: Option<Name>,
    pub kind: AccessKind,
    /// Why it is only possible.
    pub doubt: Option<Arc<Doubt>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AccessKind {
    Read,
    /// A read of what code changes only on purpose, such as `Object`, `NODE_ENV`, a method or a package's own settings.
    ReadStandard,
    /// It may stop the program.
    Guard,
    Write,
    /// A write whose order among those with other keys does not matter.
    Register,
    /// It may start or register something. It has to happen, but only after the same writes.
    Start,
}

/// What would have to be known for a possible access to be ruled out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Doubt {
    /// What loading a package does. The subpath is empty for the package itself.
    Load { package: Name, subpath: Name },
    /// What a package's function does. `needs_load` has the subpath, if that has no fact either.
    Call { package: Name, callee: Option<String>, needs_load: Option<Name> },
    /// Which of the project's functions is called, or whether a callback is.
    UnseenCode,
}

impl<At> Cell<At> {
    pub fn map<Other>(self, locate: impl FnOnce(At) -> Other) -> Cell<Other> {
        match self {
            Self::Variable(at) => Cell::Variable(locate(at)),
            Self::Object(at) => Cell::Object(locate(at)),
            Self::Held(at) => Cell::Held(locate(at)),
            Self::Exports(at) => Cell::Exports(locate(at)),
            Self::Globals => Cell::Globals,
            Self::Env => Cell::Env,
            Self::Package(name) => Cell::Package(name),
            Self::Styles => Cell::Styles,
            Self::Outside => Cell::Outside,
            Self::Clock => Cell::Clock,
        }
    }
}

impl Cell {
    /// Where a cell of the project is made.
    pub fn home(&self) -> Option<Place> {
        match *self {
            Self::Variable(place) | Self::Object(place) | Self::Held(place) | Self::Exports(place) => Some(place),
            _ => None,
        }
    }
}

impl AccessKind {
    pub fn is_write(self) -> bool {
        matches!(self, Self::Write | Self::Register | Self::Start)
    }
}

impl CellAccess {
    pub fn new(cell: Cell, key: Option<&str>, kind: AccessKind) -> Self {
        Self { cell, key: key.map(Name::from), kind, doubt: None }
    }

    /// The key for whether `member` is an accessor or read-only. No assignment changes that.
    pub fn descriptor_of(member: &str) -> String {
        format!("{DESCRIPTOR}{member}")
    }

    /// The member that a key is about.
    pub fn member_of(key: &str) -> &str {
        key.strip_prefix(DESCRIPTOR).unwrap_or(key)
    }

    /// Whether their order matters, given that both are to the same cell.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        if !self.kind.is_write() && !other.kind.is_write() {
            return false;
        }
        if self.kind == AccessKind::Start || other.kind == AccessKind::Start {
            return self.kind == AccessKind::Write || other.kind == AccessKind::Write;
        }
        // Unknown code might touch what everything shares, but only a known use of it can tell.
        let is_ambient = matches!(self.cell, Cell::Globals | Cell::Env | Cell::Outside);
        let is_faint = |it: &Self| it.doubt.is_some() || it.kind == AccessKind::ReadStandard;
        if is_ambient && is_faint(self) && is_faint(other) {
            return false;
        }
        // An object lists its keys in the order in which they came.
        let both_add_keys = (self.kind, other.kind) == (AccessKind::Write, AccessKind::Write);
        both_add_keys || self.key.is_none() || other.key.is_none() || self.key == other.key
    }

    /// Whether it could matter beyond `file` that the statement runs.
    pub fn is_felt_beyond(&self, file: FileId) -> bool {
        self.kind == AccessKind::Guard || (self.kind.is_write() && self.cell.home().is_none_or(|it| it.file != file))
    }
}
