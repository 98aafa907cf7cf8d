//! Reading and writing properties.

use super::{
    Tracer,
    control::MAX_ITEMS,
    heap::{Callable, Object, Property},
    joins::Holder,
    protocols::SYMBOLS,
    speculation::Reach,
    value::{Frame, Kind, ObjectId, Purpose, Source, Value},
};
use crate::{
    load::cell::{AccessKind, Cell, CellAccess},
    load::step::{Milestone, Missing, Need, Usage},
    packages::Segment,
    project::FileId,
    syntax::{
        Span,
        code::{Expr, Member},
        methods,
    },
};

const MAX_PARENTS: usize = 32;

/// Every object has these, so lacking one in a literal does not make it undefined.
const INHERITED: [&str; 6] =
    ["constructor", "hasOwnProperty", "toString", "valueOf", "__proto__", "propertyIsEnumerable"];

impl<'m> Tracer<'m> {
    pub(super) fn object_and_key(&mut self, frame: Frame<'m>, member: &'m Member) -> (Value<'m>, Option<&'m str>) {
        let object = self.evaluate(frame, &member.object);
        let may_be_skipped = member.is_optional && self.settled(object).is_none_or(Kind::is_primitive);
        (object, self.conditionally(may_be_skipped, |tracer| tracer.key(frame, &member.key)))
    }

    pub(super) fn key(&mut self, frame: Frame<'m>, key: &'m Expr) -> Option<&'m str> {
        let value = self.evaluate(frame, key);
        self.is_last_key_input = self.records_accesses() && self.force(value, None).is_input;
        match (value.kind, self.settled(value)) {
            (Kind::Global { root: "Symbol", key: Some(name) }, _) => {
                SYMBOLS.into_iter().find(|key| key.trim_start_matches('@') == name)
            }
            (_, Some(Kind::Text(text))) => Some(text),
            _ => None,
        }
    }

    pub(super) fn get(
        &mut self,
        frame: Frame<'m>,
        receiver: Value<'m>,
        key: Option<&'m str>,
        span: Span,
        is_optional: bool,
    ) -> Value<'m> {
        let usage = (!is_optional).then(|| Usage::Property(key.unwrap_or("…").into()));
        let target = self.force(receiver, usage.as_ref());
        if !is_optional {
            self.rely_on(target);
        }
        if let Some(value) = self.for_each_choice(target, |tracer, it| tracer.get(frame, it, key, span, is_optional)) {
            return value;
        }
        let Some(key) = key else {
            self.read_part(target, None);
            let Kind::Object(object) = target.kind else { return self.part_of(target) };
            let getters = self.heap.objects[object].properties.values().filter(|it| it.is_getter).map(|it| it.value);
            self.reach_later(Reach::CallDirectly(frame, span, Value::UNKNOWN), &getters.collect::<Vec<_>>());
            let Object { items, properties, .. } = &self.heap.objects[object];
            let values = properties.values().filter(|it| !it.is_getter).map(|it| it.value);
            return self.any_of(object, items.iter().flatten().copied().chain(values).take(MAX_ITEMS).collect());
        };
        // Whatever is taken from a stale object is undefined.
        let reads =
            [receiver.unproven, target.unproven.filter(|_| target.unproven != receiver.unproven)].into_iter().flatten();
        let stale = reads
            .flat_map(|unproven| &self.recorder.reads[unproven].needs)
            .filter(|need| need.missing == Missing::StaleObject);
        let mut needs: Vec<_> = stale.map(|need| Need { missing: Missing::Undefined, ..*need }).collect();
        let exporter = self.exporter(receiver);
        needs.extend(exporter.map(|file| Need::new(Milestone::export(file, key), Missing::Undefined)));
        let value = match target.kind {
            Kind::Namespace(file) => return self.read_namespace(frame, file, key, span),
            Kind::Object(_)
                if key == "__proto__"
                    && let Some(&parent) = self.parents_of(target).first() =>
            {
                parent
            }
            Kind::Module(file) if key == "exports" => Kind::Exports(file).into(),
            Kind::Global { .. } | Kind::Unknown(Source::Package(_)) => self.member_of_outside(target, key),
            Kind::Object(object) => self.own_or_inherited(frame, object, key, span, &mut needs),
            Kind::Text(text) if key == "length" => Kind::Number(text.encode_utf16().count() as f64).into(),
            _ => {
                self.read_part(target, Some(key));
                self.part_of(target)
            }
        };
        let value = Value {
            is_guess: value.is_guess || target.is_guess || (is_optional && target.unproven.is_some()),
            ..value
        };
        self.read(frame, span, key, needs, value)
    }

    /// The CommonJS module whose exports `value` stands for.
    pub(super) fn exporter(&mut self, mut value: Value<'m>) -> Option<FileId> {
        for _ in 0..MAX_PARENTS {
            match value.kind {
                Kind::Exports(file) => return Some(file),
                Kind::Slot(file, slot) => value = *self.top_levels.slots.get(&(file, slot))?,
                _ => break,
            }
        }
        None
    }

    fn own_or_inherited(
        &mut self,
        frame: Frame<'m>,
        receiver: ObjectId,
        key: &'m str,
        span: Span,
        needs: &mut Vec<Need>,
    ) -> Value<'m> {
        let this = Value::from(Kind::Object(receiver));
        let (mut object, mut is_open) = (receiver, false);
        let kind = if self.records_accesses() && self.is_method(this, key) {
            AccessKind::ReadStandard
        } else {
            AccessKind::Read
        };
        for _ in 0..MAX_PARENTS {
            self.access_part(Kind::Object(object).into(), Some(key), kind);
            if let Some(property) = self.own_property(object, key) {
                needs.extend(property.added);
                let is_shared = self.heap.objects[object].home.file != self.statement.file;
                return match property.value {
                    getter if property.is_getter => self.call(frame, getter, this, &[], span, Purpose::Value),
                    // Any module may have changed it since.
                    Value { kind: Kind::Undefined | Kind::Null, .. } if is_shared => {
                        self.part_of(Kind::Object(object).into())
                    }
                    value if value.kind.is_primitive() && is_shared => Value::UNKNOWN,
                    value => value,
                };
            }
            is_open |= self.heap.objects[object].is_open;
            match self.heap.objects[object].parent.map(|parent| self.force(parent, None).kind) {
                Some(Kind::Object(parent)) => object = parent,
                Some(Kind::Unknown(Source::Package(parent))) => {
                    let member = self.package_values.step(parent, Segment::Name(key));
                    self.package_values[member].home = Some(self.heap.objects[receiver].home);
                    self.package_values[member].held.clone_from(&self.heap.objects[receiver].borrowed);
                    return Kind::Unknown(Source::Package(member)).into();
                }
                parent => {
                    is_open |= parent.is_some();
                    break;
                }
            }
        }
        if let Some((milestones, owner)) = self.through_stars(receiver, key, &mut Vec::new()) {
            let befores = std::iter::once(None).chain(milestones.iter().copied().map(Some));
            needs.extend(
                milestones
                    .iter()
                    .zip(befores)
                    .map(|(&milestone, before)| Need { before, ..Need::new(milestone, Missing::Undefined) }),
            );
            return self.get(frame, owner, Some(key), span, false);
        }
        match &self.heap.objects[receiver].items {
            Some(items) if key == "length" && !is_open => Kind::Number(items.len() as f64).into(),
            None if !is_open && !INHERITED.contains(&key) && self.source_of(this) == Source::Untracked => {
                Value::UNDEFINED
            }
            _ if matches!(self.heap.objects[receiver].callable, Some(Callable::AnyOf))
                && !matches!(key, "call" | "apply" | "bind") =>
            {
                self.element_of(this)
            }
            None if !self.heap.objects[receiver].borrowed.is_empty() => self.element_of(this),
            items => {
                let is_lent =
                    !self.heap.objects[receiver].borrowed.is_empty() && kind == AccessKind::Read && key != "length";
                // A program may add to `Array.prototype`.
                if items.is_some() {
                    self.access(
                        Cell::Globals,
                        Some(key),
                        if kind == AccessKind::Read && key != "length" { kind } else { AccessKind::ReadStandard },
                    );
                }
                if is_lent { self.element_of(this) } else { self.part_of(this) }
            }
        }
    }

    /// Whether the member is code rather than data.
    fn is_method(&mut self, object: Value<'m>, key: &str) -> bool {
        let outer = std::mem::replace(&mut self.mode.is_silent, true);
        let is_method = match self.stored_property(object, key) {
            Some(value) => self.is_callable(value),
            None => methods::only_reads(key) || methods::is_mutator(key) || self.is_callable(object),
        };
        self.mode.is_silent = outer;
        is_method || key == "prototype"
    }

    fn own_property(&mut self, object: ObjectId, key: &'m str) -> Option<Property<'m>> {
        let is_function =
            matches!(self.heap.objects[object].callable, Some(Callable::Function(..) | Callable::Class(..)));
        if key == "prototype" && is_function {
            self.prototype_of(object);
        }
        self.heap.objects[object].properties.get(key).copied()
    }

    /// A function's `prototype`, made when it is first asked for.
    pub(super) fn prototype_of(&mut self, function: ObjectId) -> Value<'m> {
        if let Some(known) = self.heap.objects[function].properties.get("prototype") {
            return known.value;
        }
        let prototype = self.new_object();
        self.heap.objects[prototype].home = self.heap.objects[function].home;
        self.heap.objects[prototype].is_open = true;
        self.heap.objects[prototype].properties.insert("constructor", Value::from(Kind::Object(function)).into());
        self.heap.objects[function].properties.insert("prototype", Value::from(Kind::Object(prototype)).into());
        Kind::Object(prototype).into()
    }

    pub(super) fn put(
        &mut self,
        frame: Frame<'m>,
        receiver: Value<'m>,
        key: Option<&'m str>,
        value: Value<'m>,
        span: Span,
    ) {
        let put = |tracer: &mut Self, receiver| {
            tracer.put(frame, receiver, key, value, span);
            value
        };
        let target = self.force(receiver, None);
        if self.for_each_choice(target, put).is_some() {
            return;
        }
        let setter = |object: &Object<'m>| match object.setters.iter().find(|(name, _)| Some(*name) == key) {
            Some(&(_, setter)) => Some(Some(setter)),
            None => object.properties.get(key?).map(|_| None),
        };
        // What a package lends to a callback, such as a draft, may freeze or change what is put in it.
        if matches!(receiver.kind, Kind::Unknown(Source::Package(id)) if self.package_values.is_parameter(id)) {
            self.reach_later(Reach::AccessData(AccessKind::Write, None), &[value]);
        }
        if let (Kind::Object(object), None) = (target.kind, key) {
            let setters: Vec<_> = self.heap.objects[object].setters.iter().map(|it| it.1).collect();
            self.reach_later(Reach::CallDirectly(frame, span, value), &setters);
        }
        let descriptor = key.filter(|_| self.records_accesses()).map(CellAccess::descriptor_of);
        match self.find_inherited(receiver, descriptor.as_deref(), setter).flatten() {
            Some(setter) => {
                self.force(receiver, Some(&Usage::Assign(key.unwrap_or("…").into())));
                self.call(frame, setter, receiver, &[value], span, Purpose::Statement);
            }
            None => self.define(frame, receiver, key, value.into(), span),
        }
    }

    /// What is stored under `key`, here or further up. A getter is not run.
    pub(super) fn stored_property(&mut self, value: Value<'m>, key: &str) -> Option<Value<'m>> {
        self.find_inherited(value, Some(key), |it| Some(it.properties.get(key)?.value))
    }

    /// What `value` is seen to inherit from, nearest first.
    pub(super) fn parents_of(&mut self, mut value: Value<'m>) -> Vec<Value<'m>> {
        let mut parents = Vec::new();
        while let Kind::Object(object) = self.force(value, None).kind
            && let Some(parent) = self.heap.objects[object].parent.filter(|_| parents.len() < MAX_PARENTS)
        {
            parents.push(parent);
            value = parent;
        }
        parents
    }

    /// The first thing that `find` sees in the object that `value` is, or in those that it inherits from.
    fn find_inherited<Found>(
        &mut self,
        mut value: Value<'m>,
        key: Option<&str>,
        find: impl Fn(&Object<'m>) -> Option<Found>,
    ) -> Option<Found> {
        for _ in 0..MAX_PARENTS {
            let Kind::Object(object) = self.force(value, None).kind else { break };
            // Another module may put it there.
            self.access_part(Kind::Object(object).into(), key, AccessKind::ReadStandard);
            match find(&self.heap.objects[object]) {
                Some(found) => return Some(found),
                None => value = self.heap.objects[object].parent?,
            }
        }
        None
    }

    pub(super) fn define(
        &mut self,
        frame: Frame<'m>,
        receiver: Value<'m>,
        key: Option<&'m str>,
        mut property: Property<'m>,
        span: Span,
    ) {
        let target = self.force(receiver, Some(&Usage::Assign(key.unwrap_or("…").into())));
        let is_own_exports = receiver.kind == Kind::Exports(self.file)
            || matches!(target.kind, Kind::Object(it) if self.is_own_exports(it));
        // Compilers announce each export with `exports.x = void 0`.
        let is_placeholder = property.value.kind == Kind::Undefined;
        if let Some(key) = key.filter(|_| is_own_exports && !is_placeholder) {
            self.set(Milestone::export(self.file, key));
        }
        self.note_held(target, property.value);
        match (target.kind, key) {
            (Kind::Module(file), Some("exports")) => self.replace_exports(file, property.value),
            (Kind::Global { .. }, _) => self.assign_global(target, key),
            (Kind::Object(object), Some(key)) => {
                if self.is_filled_once(frame, object, key, property.value) {
                    self.adopt(property.value, self.heap.objects[object].home);
                } else if !is_own_exports || self.heap.objects[object].home.file != self.file {
                    self.write_part(target, Some(key));
                }
                if self.stack.calls.is_empty() && frame.home.is_none() && !is_placeholder {
                    let milestone = Milestone::at(frame.file, span.end);
                    self.set(milestone);
                    property.value = self.copied_at(property.value, milestone);
                    let missing = if key == "prototype" { Missing::StaleObject } else { Missing::Undefined };
                    property.added = Some(Need::new(milestone, missing));
                }
                let Object { properties, conditions, .. } = &self.heap.objects[object];
                let old = properties.get(key).filter(|old| old.value.kind != Kind::Undefined).copied();
                property.added = old.map_or(property.added, |old| old.added);
                if self.mode.conditions > *conditions || target.is_guess {
                    let old = old.map_or(Value::UNDEFINED, |old| old.value);
                    property.value = self.widen(Holder::Object(object), key, old, property.value);
                }
                self.heap.objects[object].properties.insert(key, property);
            }
            _ => {
                match target.kind {
                    Kind::Object(object) => self.put_anywhere(object, property.value),
                    Kind::Unknown(Source::Inside(object)) if property.value.may_be_shared() => {
                        self.heap.objects[object].borrowed.push(property.value);
                    }
                    Kind::Unknown(Source::Package(id)) if property.value.may_be_shared() && self.is_for_proof => {
                        self.package_values[id].held.push(property.value);
                    }
                    _ => {}
                }
                if !is_own_exports {
                    self.write_part(target, key);
                }
            }
        }
    }

    /// As `define`, where the property may also become an accessor or read-only, or cease to be one.
    pub(super) fn redefine(
        &mut self,
        frame: Frame<'m>,
        receiver: Value<'m>,
        key: Option<&'m str>,
        property: Property<'m>,
        span: Span,
    ) {
        self.define(frame, receiver, key, property, span);
        let target = self.force(receiver, None);
        if let (Kind::Object(_), Some(key)) = (target.kind, key) {
            self.write_part(target, Some(&CellAccess::descriptor_of(key)));
        }
    }

    /// An object's own keys and values as far as they are known, and whether it may have others.
    pub(super) fn entries_of(
        &mut self,
        frame: Frame<'m>,
        value: Value<'m>,
        span: Span,
    ) -> (Vec<(&'m str, Value<'m>)>, bool) {
        let target = self.force(value, None);
        self.read_part(target, None);
        let (mut keys, is_open) = match target.kind {
            Kind::Object(object) => {
                let object = &self.heap.objects[object];
                // A prototype's `constructor` is not listed.
                let is_own_class = |it: &Property<'m>| {
                    let Kind::Object(class) = it.value.kind else { return false };
                    self.heap.objects[class].properties.get("prototype").is_some_and(|it| it.value.kind == target.kind)
                };
                let listed = object
                    .properties
                    .iter()
                    .filter(|&(key, it)| *key != "prototype" && !SYMBOLS.contains(key) && !is_own_class(it));
                (listed.map(|(&key, _)| key).collect(), object.is_open || object.items.is_some())
            }
            Kind::Namespace(file) => {
                let mut names = Vec::new();
                let mut seen = rustc_hash::FxHashSet::default();
                self.modules.visit_star_exports(file, &mut seen, |name| names.push(name.as_str()));
                self.recorder.consulted.extend(seen);
                (names, true)
            }
            kind => (Vec::new(), !kind.is_primitive()),
        };
        keys.sort_unstable();
        let value = Value { unproven: None, ..value };
        (
            keys.into_iter().map(|key| (key, self.get(frame, value, Some(key), span, true))).collect(),
            is_open || target.is_guess,
        )
    }
}
