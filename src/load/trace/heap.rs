//! The objects, scopes and variables that traced code has made.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Tracer,
    value::{Frame, Kind, ObjectId, ScopeId, Value},
};
use crate::{
    graph::Place,
    load::step::{Milestone, Need},
    project::FileId,
    syntax::code::{Class, Function, LocalId, SlotId},
};

#[derive(Default)]
pub struct Heap<'m> {
    pub objects: Vec<Object<'m>>,
    pub scopes: Vec<Scope<'m>>,
    pub listeners: Vec<Listener<'m>>,
}

/// What is known so far of the top level of each module.
#[derive(Default)]
pub struct TopLevels<'m> {
    pub slots: FxHashMap<(FileId, SlotId), Value<'m>>,
    /// Each module's current `module.exports`.
    pub exports: FxHashMap<FileId, Value<'m>>,
    pub top_scopes: FxHashMap<FileId, ScopeId>,
    /// The statement that declares each variable of a top-level block or namespace.
    pub block_variables: FxHashMap<(ScopeId, LocalId), Place>,
    pub silently_run: FxHashSet<(FileId, usize)>,
    /// Variables that a function without parameters tests and then fills.
    pub set_up_once: FxHashSet<(FileId, SlotId)>,
    /// The members that such a function has tested.
    pub tested_members: FxHashSet<(ObjectId, &'m str)>,
    /// How many modules are being run silently, one for the other.
    pub forcing_depth: usize,
}

pub struct Object<'m> {
    pub properties: FxHashMap<&'m str, Property<'m>>,
    pub setters: Vec<(&'m str, Value<'m>)>,
    pub parent: Option<Value<'m>>,
    pub callable: Option<Callable<'m>>,
    /// The elements of an array or set, a map's entries, or a bound function's arguments. If it is open, there may be more.
    pub items: Option<Vec<Value<'m>>>,
    /// The values from which it has taken elements that are not among its items.
    pub borrowed: Vec<Value<'m>>,
    pub collection: Option<Collection>,
    /// The modules whose names were copied in by a compiled `export *`, and when.
    pub stars: Vec<(Value<'m>, Milestone)>,
    /// For a generator, the body that runs when it is stepped, with its parameters bound.
    pub generator: Option<(&'m Function, Frame<'m>)>,
    /// Going through it uses it up.
    pub is_iterator: bool,
    pub is_promise: bool,
    /// It may hold things that were not seen.
    pub is_open: bool,
    /// The top-level statement that made it.
    pub home: Place,
    /// Where the objects of other files are made that it has been put in.
    pub held_by: Vec<Place>,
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

pub struct Listener<'m> {
    pub emitter: Kind<'m>,
    pub event: Kind<'m>,
    pub callback: Value<'m>,
}

impl<'m> From<Value<'m>> for Property<'m> {
    fn from(value: Value<'m>) -> Self {
        Self { value, is_getter: false, added: None }
    }
}

impl<'m> Tracer<'m> {
    pub(super) fn new_object(&mut self) -> ObjectId {
        self.heap.objects.push(Object {
            properties: FxHashMap::default(),
            setters: Vec::new(),
            generator: None,
            is_iterator: false,
            is_promise: false,
            borrowed: Vec::new(),
            collection: None,
            parent: None,
            callable: None,
            items: None,
            stars: Vec::new(),
            // Any module may have added to another module's object.
            is_open: self.mode.is_silent,
            home: self.statement,
            held_by: Vec::new(),
            conditions: self.mode.conditions,
        });
        self.heap.objects.len() - 1
    }

    pub(super) fn new_open_object(&mut self) -> Value<'m> {
        let object = self.new_object();
        self.heap.objects[object].is_open = true;
        Kind::Object(object).into()
    }

    pub(super) fn new_array(&mut self, items: Vec<Value<'m>>, is_open: bool) -> Value<'m> {
        let object = self.new_object();
        self.heap.objects[object].items = Some(items);
        self.heap.objects[object].is_open |= is_open;
        Kind::Object(object).into()
    }

    /// An array with `items`, and with whatever else `sources` hold.
    pub(super) fn new_array_from(&mut self, items: Vec<Value<'m>>, sources: Vec<Value<'m>>) -> Value<'m> {
        let array = self.new_array(items, !sources.is_empty());
        if let Kind::Object(object) = array.kind {
            self.heap.objects[object].borrowed = sources;
        }
        array
    }

    pub(super) fn new_iterator(&mut self, items: Vec<Value<'m>>, source: Value<'m>) -> Value<'m> {
        let iterator = self.new_array_from(items, vec![source]);
        if let Kind::Object(object) = iterator.kind {
            self.heap.objects[object].is_iterator = true;
        }
        iterator
    }

    /// An object with whatever `source` holds, under unknown keys.
    pub(super) fn new_object_from(&mut self, source: Value<'m>) -> Value<'m> {
        let object = self.new_object();
        (self.heap.objects[object].is_open, self.heap.objects[object].borrowed) = (true, vec![source]);
        Kind::Object(object).into()
    }

    /// To wait for it is to wait for whatever these functions and promises still do.
    pub(super) fn new_promise(&mut self, pending: Vec<Value<'m>>) -> Value<'m> {
        let object = self.new_object();
        let it = &mut self.heap.objects[object];
        (it.is_open, it.is_promise, it.borrowed) = (true, true, pending);
        Kind::Object(object).into()
    }

    pub(super) fn new_callable(&mut self, callable: Callable<'m>) -> ObjectId {
        let object = self.new_object();
        self.heap.objects[object].callable = Some(callable);
        self.heap.objects[object].is_open = true;
        object
    }

    pub(super) fn new_function(&mut self, function: &'m Function, frame: Frame<'m>) -> Value<'m> {
        Kind::Object(self.new_callable(Callable::Function(function, frame))).into()
    }

    pub(super) fn new_scope(&mut self, parent: ScopeId) -> ScopeId {
        self.heap.scopes.push(Scope {
            variables: FxHashMap::default(),
            parent: Some(parent),
            home: Some(self.statement),
            conditions: self.mode.conditions,
        });
        self.heap.scopes.len() - 1
    }
}
