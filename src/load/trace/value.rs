//! Abstract values, and the frame in which code runs on them.

use crate::{
    graph::Place,
    load::step::{Need, Read},
    project::FileId,
    syntax::{
        Span,
        code::{Function, SlotId},
    },
};

/// The roots of [`Kind::Global`] that are no built-in of the language.
pub const GLOBAL_OBJECT: &str = "globalThis";
pub const PROCESS_ENV: &str = "process.env";

pub type PackageValueId = usize;
pub type ObjectId = usize;
pub type ScopeId = usize;
pub type ReadId = usize;

#[derive(Clone, Copy)]
pub struct Value<'m> {
    pub kind: Kind<'m>,
    /// The read that gave it, if that may have come too early.
    pub unproven: Option<ReadId>,
    /// It was assigned on only some paths.
    pub is_guess: bool,
    /// It is a variable of the environment, or is looked up by one, and so may be missing.
    pub is_input: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind<'m> {
    Unknown(Source),
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    Text(&'m str),
    Object(ObjectId),
    /// Another module's variable, not yet worked out.
    Slot(FileId, SlotId),
    /// The same by name, which spares reading that module's code until the value is needed.
    Export(FileId, &'m str),
    /// A CommonJS module's `module.exports`, not yet worked out.
    Exports(FileId),
    /// The `prototype` of this class's parent, not yet worked out.
    InheritedPrototype(ObjectId),
    /// A CommonJS module's `module`.
    Module(FileId),
    Namespace(FileId),
    /// One of the language's own globals, or the member `key` somewhere below it.
    Global {
        root: &'m str,
        key: Option<&'m str>,
    },
    /// The promise of an `import()`. Not `is_bare` once `then` has changed its value.
    Import {
        target: FileId,
        site: Place,
        is_bare: bool,
    },
}

/// The state that an unknown value may be a part of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Untracked,
    /// What the top-level statement here made.
    Object(Place),
    Variable(Place),
    /// Something that this object holds, at any depth.
    Inside(ObjectId),
    /// One of the things that this list has borrowed.
    Either(ObjectId),
    Package(PackageValueId),
    /// A file of data, such as JSON, which all its importers share.
    Data(PackageValueId),
}

/// Where the running code stands.
#[derive(Clone, Copy)]
pub struct Frame<'m> {
    pub file: FileId,
    pub scope: ScopeId,
    pub this: Value<'m>,
    /// The class or prototype whose parent `super` means.
    pub home: Option<ObjectId>,
    pub function: Option<&'m Function>,
    /// The module waits for this code, so it goes on past an `await`.
    pub is_awaited: bool,
    /// What the caller wants the returned value for.
    pub purpose: Purpose,
}

impl Frame<'_> {
    pub fn place(&self, span: Span) -> Place {
        Place { file: self.file, offset: span.start }
    }
}

/// What an expression's value is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Value,
    /// Only whether it is there.
    Test,
    /// Nothing, so a call is made for its effect.
    Statement,
    /// The module waits for it.
    Await {
        is_statement: bool,
    },
}

impl Purpose {
    pub fn is_statement(self) -> bool {
        matches!(self, Self::Statement | Self::Await { is_statement: true })
    }
}

/// The value is what it seems only if these needs are met.
pub struct UnprovenRead {
    pub needs: Vec<Need>,
    pub read: Read,
    /// The step that records the plain read.
    pub step: Option<usize>,
}

impl<'m> From<Kind<'m>> for Value<'m> {
    fn from(kind: Kind<'m>) -> Self {
        Self { kind, unproven: None, is_guess: false, is_input: false }
    }
}

impl Value<'_> {
    pub const UNKNOWN: Self = Self { kind: Kind::UNKNOWN, unproven: None, is_guess: false, is_input: false };
    pub const UNDEFINED: Self = Self { kind: Kind::Undefined, unproven: None, is_guess: false, is_input: false };

    /// It may be, or may lead to, state that others have too.
    pub fn may_be_shared(self) -> bool {
        !self.kind.is_primitive() && self.kind != Kind::UNKNOWN
    }

    /// What tells an object or a package's value from every other.
    pub fn identity(self) -> Option<(bool, usize)> {
        match self.kind {
            Kind::Object(object) | Kind::Unknown(Source::Either(object)) => Some((false, object)),
            Kind::Unknown(Source::Package(id)) => Some((true, id)),
            _ => None,
        }
    }
}

impl Kind<'_> {
    pub const UNKNOWN: Self = Self::Unknown(Source::Untracked);

    pub fn is_primitive(self) -> bool {
        matches!(self, Self::Undefined | Self::Null | Self::Bool(_) | Self::Number(_) | Self::Text(_))
    }
}
