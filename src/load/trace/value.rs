//! Abstract values, and the heap that holds them.

use rustc_hash::FxHashMap;

use super::{Frame, Tracer};
use crate::{
    graph::Place,
    load::step::{Cell, Need, Read},
    project::{FileId, is_builtin},
    syntax::code::{Class, Function, LocalId, SlotId},
};

pub type ObjectId = usize;
pub type ScopeId = usize;
pub type DoubtId = usize;

#[derive(Clone, Copy)]
pub struct Value<'m> {
    pub kind: Kind<'m>,
    pub doubt: Option<DoubtId>,
    /// It was assigned on only some paths.
    pub is_guess: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind<'m> {
    /// With the state that it may be a part of.
    Unknown(Option<Cell>),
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
    /// A global, or the member `key` somewhere below it.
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

/// The value is what it seems only if these needs are met.
pub struct Doubt {
    pub needs: Vec<Need>,
    pub read: Read,
    /// The step that records the plain read.
    pub step: Option<usize>,
}

pub struct Object<'m> {
    pub properties: FxHashMap<&'m str, Property<'m>>,
    pub setters: Vec<(&'m str, Value<'m>)>,
    pub parent: Option<Value<'m>>,
    pub callable: Option<Callable<'m>>,
    /// The elements of an array or set, a map's entries, or a bound function's arguments. If it is open, there may be more.
    pub items: Option<Vec<Value<'m>>>,
    pub collection: Option<Collection>,
    /// The modules whose names were copied in by a compiled `export *`, and when.
    pub stars: Vec<(Value<'m>, Cell)>,
    /// For a generator, the body that runs when it is stepped, with its parameters bound.
    pub generator: Option<(&'m Function, Frame<'m>)>,
    /// It may hold things that were not seen.
    pub is_open: bool,
    /// The top-level statement that made it.
    pub home: Place,
    /// How many undecided conditions it was made under.
    pub conditions: u32,
}

#[derive(Clone, Copy)]
pub struct Property<'m> {
    pub value: Value<'m>,
    pub is_getter: bool,
    /// The later statement that adds it, for one that the object does not start with.
    pub added: Option<Need>,
}

#[derive(Clone, Copy)]
pub enum Callable<'m> {
    Function(&'m Function, Frame<'m>),
    Class(&'m Class, Frame<'m>),
    Bound {
        target: ObjectId,
        this: Value<'m>,
    },
    /// One of the object's items.
    AnyOf,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    Map,
    Set,
}

#[derive(Default)]
pub struct Scope<'m> {
    pub variables: FxHashMap<LocalId, Value<'m>>,
    pub parent: Option<ScopeId>,
    /// The top-level statement that made it, if it is a function's or a class's.
    pub home: Option<Place>,
    pub conditions: u32,
}

impl<'m> From<Kind<'m>> for Value<'m> {
    fn from(kind: Kind<'m>) -> Self {
        Self { kind, doubt: None, is_guess: false }
    }
}

impl Value<'_> {
    pub const UNKNOWN: Self = Self { kind: Kind::Unknown(None), doubt: None, is_guess: false };
    pub const OUTSIDE: Self = Self { kind: Kind::Unknown(Some(Cell::OUTSIDE)), doubt: None, is_guess: false };
    pub const UNDEFINED: Self = Self { kind: Kind::Undefined, doubt: None, is_guess: false };

    /// What a specifier that names no source file gives.
    pub(super) fn imported_from(specifier: &str) -> Self {
        if is_builtin(specifier) { Kind::Unknown(Some(Cell::RUNTIME)).into() } else { Self::OUTSIDE }
    }

    /// A value that is either `self` or `other`.
    pub(super) fn or(self, other: Self) -> Self {
        match (self.kind, other.kind) {
            _ if self.kind == other.kind => Self { is_guess: self.is_guess || other.is_guess, ..other },
            (kind @ Kind::Object(_), Kind::Unknown(_)) => Self { is_guess: true, doubt: None, kind },
            (_, kind) if !kind.is_primitive() && kind != Kind::Unknown(None) => {
                Self { is_guess: true, doubt: None, kind }
            }
            (kind, _) if !kind.is_primitive() => Self { is_guess: true, doubt: None, kind },
            _ => Self::UNKNOWN,
        }
    }
}

impl Kind<'_> {
    pub(super) fn is_primitive(self) -> bool {
        matches!(self, Self::Undefined | Self::Null | Self::Bool(_) | Self::Number(_) | Self::Text(_))
    }
}

impl<'m> From<Value<'m>> for Property<'m> {
    fn from(value: Value<'m>) -> Self {
        Self { value, is_getter: false, added: None }
    }
}

impl<'m> Tracer<'m> {
    pub(super) fn new_object(&mut self) -> ObjectId {
        self.objects.push(Object {
            properties: FxHashMap::default(),
            setters: Vec::new(),
            generator: None,
            collection: None,
            parent: None,
            callable: None,
            items: None,
            stars: Vec::new(),
            // Any module may have added to another module's object.
            is_open: self.mode.is_silent,
            home: self.statement,
            conditions: self.mode.conditions,
        });
        self.objects.len() - 1
    }

    pub(super) fn new_open_object(&mut self) -> Value<'m> {
        let object = self.new_object();
        self.objects[object].is_open = true;
        Kind::Object(object).into()
    }

    pub(super) fn new_array(&mut self, items: Vec<Value<'m>>, is_open: bool) -> Value<'m> {
        let object = self.new_object();
        self.objects[object].items = Some(items);
        self.objects[object].is_open |= is_open;
        Kind::Object(object).into()
    }

    pub(super) fn new_callable(&mut self, callable: Callable<'m>) -> ObjectId {
        let object = self.new_object();
        self.objects[object].callable = Some(callable);
        self.objects[object].is_open = true;
        object
    }

    pub(super) fn new_function(&mut self, function: &'m Function, frame: Frame<'m>) -> Value<'m> {
        Kind::Object(self.new_callable(Callable::Function(function, frame))).into()
    }

    pub(super) fn new_scope(&mut self, parent: ScopeId) -> ScopeId {
        self.scopes.push(Scope {
            variables: FxHashMap::default(),
            parent: Some(parent),
            home: Some(self.statement),
            conditions: self.mode.conditions,
        });
        self.scopes.len() - 1
    }

    /// The shared state that a value is, or is a part of.
    pub(super) fn state_of(&self, value: Value<'m>) -> Option<Cell> {
        match value.kind {
            Kind::Object(object) => {
                let home = self.objects[object].home;
                (home != self.statement).then(|| Cell::at(home.file, home.offset))
            }
            Kind::Unknown(state) => state,
            Kind::Global { .. } => Some(Cell::OUTSIDE),
            _ => None,
        }
    }

    /// The shared state that a closure's variables are, once the statement that made them has ended.
    pub(super) fn state_of_scope(&self, scope: ScopeId) -> Option<Cell> {
        self.scopes[scope].home.filter(|&home| home != self.statement).map(|home| Cell::at(home.file, home.offset))
    }

    /// An unknown value taken out of `whole`.
    pub(super) fn part_of(&self, whole: Value<'m>) -> Value<'m> {
        Kind::Unknown(self.state_of(whole)).into()
    }
}
