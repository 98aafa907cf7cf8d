//! Maps, sets and event emitters, in which programs keep functions that they call later.

use super::{
    Tracer,
    calls::Invocation,
    statements::Flow,
    value::{Collection, Kind, ObjectId, Value},
};
use crate::load::step::{Cell, Usage};

pub struct Listener<'m> {
    emitter: Kind<'m>,
    event: Kind<'m>,
    callback: Value<'m>,
}

impl<'m> Tracer<'m> {
    pub(super) fn new_collection(&mut self, kind: Collection, source: Value<'m>) -> Value<'m> {
        let (items, _) = self.items_of(source, source.doubt.is_none().then_some(&Usage::Iterate));
        let object = self.new_object();
        let it = &mut self.objects[object];
        (it.items, it.collection, it.is_open) = (Some(items), Some(kind), true);
        Kind::Object(object).into()
    }

    /// None if the method is no more than any unknown one.
    pub(super) fn call_collection(
        &mut self,
        object: ObjectId,
        method: &str,
        call: Invocation<'_, 'm>,
    ) -> Option<Value<'m>> {
        let (kind, this) = (self.objects[object].collection?, Value::from(Kind::Object(object)));
        match method {
            "set" | "add" => {
                let is_guess = self.mode.conditions > self.objects[object].conditions;
                let last = Value { is_guess, ..*call.arguments.last()? };
                let item =
                    if kind == Collection::Map { self.new_array(vec![call.argument(0), last], false) } else { last };
                self.objects[object].items.as_mut()?.push(item);
                self.write(self.state_of(this));
                Some(this)
            }
            "get" => {
                let key = self.settled(call.argument(0));
                let (_, value) = self
                    .pairs(this, kind)
                    .into_iter()
                    .rfind(|&(other, _)| key.is_none() || self.settled(other) == key)?;
                let value = Value { is_guess: value.is_guess || key.is_none(), ..value };
                // Any code may have put another number or string there since.
                matches!(self.force(value, None).kind, Kind::Object(_)).then_some(value)
            }
            "forEach" => {
                let values: Vec<_> = self.pairs(this, kind).into_iter().map(|(_, value)| value).collect();
                self.for_each(&values, Some(self.part_of(this)), |tracer, value| {
                    let arguments = &[value, Value::UNKNOWN, this];
                    tracer.invoke(call.argument(0), Invocation { this: Value::UNKNOWN, arguments, ..call });
                    Flow::default()
                });
                Some(Value::UNDEFINED)
            }
            "keys" | "values" | "entries" => {
                let pairs = self.pairs(this, kind);
                let item = |(key, value)| match method {
                    "keys" => key,
                    "values" => value,
                    _ => self.new_array(vec![key, value], false),
                };
                let items = pairs.into_iter().map(item).collect();
                Some(self.new_array(items, true))
            }
            _ => None,
        }
    }

    fn pairs(&mut self, collection: Value<'m>, kind: Collection) -> Vec<(Value<'m>, Value<'m>)> {
        let (items, _) = self.items_of(collection, None);
        let pair = |item: Value<'m>| match (kind, self.items_of(item, None).0.as_slice()) {
            (Collection::Set, _) => (item, item),
            (Collection::Map, &[key, value]) => (key, value),
            (Collection::Map, _) => (Value::UNKNOWN, Value::UNKNOWN),
        };
        items.into_iter().map(pair).collect()
    }

    /// Remembers a listener, or runs those of an event. The call still counts as any unknown one does.
    pub(super) fn follow_events(&mut self, emitter: Kind<'m>, method: &str, call: Invocation<'_, 'm>) {
        let adds = matches!(method, "on" | "once" | "addListener" | "prependListener");
        let Some(event) = (adds || method == "emit").then(|| self.settled(call.argument(0))).flatten() else { return };
        if adds {
            let callback = Value { is_guess: self.mode.conditions > 0, ..call.argument(1) };
            return self.listeners.push(Listener { emitter, event, callback });
        }
        let listening = self.listeners.iter().filter(|it| (it.emitter, it.event) == (emitter, event));
        // A package's `emit` may send the event somewhere else.
        let is_open = emitter == Kind::Unknown(Some(Cell::OUTSIDE));
        for callback in listening.map(|it| it.callback).collect::<Vec<_>>() {
            self.conditionally(is_open, |it| {
                it.invoke(callback, Invocation { arguments: call.arguments.get(1..).unwrap_or_default(), ..call })
            });
        }
    }
}
