//! An object is its statement's own only until it is stored where other code can find it.

use super::{
    Tracer,
    control::MAX_ITEMS,
    heap::Callable,
    joins::Holder,
    value::{Frame, Kind, ObjectId, Source, Value},
};
use crate::graph::Place;

impl<'m> Tracer<'m> {
    /// A function has put `value` in the variable at `home`. Whichever statement calls it first, all get the same objects.
    pub(super) fn adopt(&mut self, value: Value<'m>, home: Place) {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            let made_at = match value.kind {
                Kind::Object(it) | Kind::Unknown(Source::Either(it) | Source::Inside(it)) => {
                    Some(&mut self.heap.objects[it].home)
                }
                Kind::Unknown(Source::Package(id)) => self.package_values[id].home.as_mut(),
                _ => None,
            };
            if let Some(made_at) = made_at.filter(|it| **it == self.statement && **it != home) {
                *made_at = home;
                pending.extend(self.contents(value));
            }
        }
    }

    pub(super) fn note_test(&mut self, frame: Frame<'m>, object: Value<'m>, key: Option<&'m str>) {
        if let Some(key) =
            key.filter(|_| self.is_for_proof && frame.function.is_some_and(|it| it.parameters.is_empty()))
            && let Kind::Object(object) = self.force(object, None).kind
        {
            self.top_levels.tested_members.insert((object, key));
        }
    }

    /// A function without parameters makes a single instance on demand, with the same result whoever calls it first.
    pub(super) fn is_filled_once(&self, frame: Frame<'m>, object: ObjectId, key: &'m str, value: Value<'m>) -> bool {
        let is_class = |it: ObjectId| matches!(self.heap.objects[it].callable, Some(Callable::Class(..)));
        let is_own_instance = |it: ObjectId| {
            let prototype = self.heap.objects[object].properties.get("prototype").map(|it| it.value.kind);
            self.heap.objects[it].home == self.statement
                && self.heap.objects[it].parent.is_some_and(|it| Some(it.kind) == prototype)
        };
        frame.function.is_some_and(|it| it.parameters.is_empty())
            && self.top_levels.tested_members.contains(&(object, key))
            && is_class(object)
            && matches!(value.kind, Kind::Object(it) if is_own_instance(it))
    }

    /// `value` has been put in `holder`. Another file that takes it out again cannot tell which object it has.
    pub(super) fn note_held(&mut self, holder: Value<'m>, value: Value<'m>) {
        let Source::Object(home) = self.source_of(holder) else { return };
        if !self.is_for_proof || !value.may_be_shared() || home.file == self.statement.file {
            return;
        }
        if let Kind::Object(object) = self.force(value, None).kind {
            let object = &mut self.heap.objects[object];
            let is_data = object.callable.is_none() && object.home.file != home.file;
            object.held_by.extend((is_data && !object.held_by.contains(&home)).then_some(home));
        }
    }

    /// `value` has been put in `object` under a key that is not known, and so perhaps in the place of any member.
    pub(super) fn put_anywhere(&mut self, object: ObjectId, value: Value<'m>) {
        self.escape(Kind::Object(object).into());
        if !value.may_be_shared() {
            return;
        }
        self.heap.objects[object].borrowed.push(value);
        self.note_widening(Holder::Object(object), (), value);
        let members = self.heap.objects[object].properties.iter().filter(|(_, it)| !it.is_getter);
        let is_method = |it: Value<'m>| matches!(it.kind, Kind::Object(it) if self.heap.objects[it].callable.is_some());
        let data: Vec<_> = members.map(|(&key, it)| (key, it.value)).filter(|it| !is_method(it.1)).collect();
        let any = (data.len() > MAX_ITEMS).then_some(Value::from(Kind::Unknown(Source::Inside(object))));
        for (key, old) in data {
            self.heap.objects[object]
                .borrowed
                .extend(any.and(Some(old)).filter(|it| it.may_be_shared() && Some(it.kind) != any.map(|it| it.kind)));
            let value = any.unwrap_or_else(|| self.join(old, value));
            self.heap.objects[object].properties.entry(key).and_modify(|it| it.value = value);
        }
    }

    /// Code that is not followed may change `value`.
    pub(super) fn escape(&mut self, value: Value<'m>) {
        let objects =
            if let Kind::Unknown(Source::Either(_)) = value.kind { self.contents(value) } else { vec![value] };
        for value in objects {
            let Kind::Object(object) = value.kind else { continue };
            let object = &mut self.heap.objects[object];
            object.is_open = true;
            for property in object.properties.values_mut().filter(|it| it.value.kind.is_primitive()) {
                property.value = Value::UNKNOWN;
            }
        }
    }
}
