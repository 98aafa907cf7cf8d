//! Maps, sets and event emitters, in which programs keep functions that they call later.

use super::{
    Tracer,
    control::{Flow, Invocation, MAX_ITEMS},
    heap::{Callable, Collection, Listener, Object},
    joins::Holder,
    value::{Kind, ObjectId, Value},
};
use crate::load::step::Usage;

impl<'m> Tracer<'m> {
    pub(super) fn new_collection(&mut self, kind: Collection, source: Value<'m>) -> Value<'m> {
        let (mut items, rest) = self.items_of(source, source.unproven.is_none().then_some(&Usage::Iterate));
        let others =
            items.split_off(items.len().min(MAX_ITEMS)).into_iter().chain(rest).filter(|it| it.may_be_shared());
        let object = self.new_object();
        let it = &mut self.heap.objects[object];
        (it.items, it.borrowed, it.collection, it.is_open) = (Some(items), others.collect(), Some(kind), true);
        Kind::Object(object).into()
    }

    /// None if the method is no more than any unknown one.
    pub(super) fn call_collection(
        &mut self,
        object: ObjectId,
        method: &str,
        call: Invocation<'_, 'm>,
    ) -> Option<Value<'m>> {
        let (kind, this) = (self.heap.objects[object].collection?, Value::from(Kind::Object(object)));
        match method {
            "set" | "add" => self.add_item(object, kind, call),
            "get" => {
                let key = self.settled(call.argument(0));
                let mut candidates = Vec::new();
                for (other, value) in self.pairs(this, kind).into_iter().rev() {
                    let is_match = key.zip(self.settled(other)).map(|(key, other)| key == other);
                    if is_match == Some(true) && !value.is_guess && candidates.is_empty() {
                        // Any code may have put another number or string there since.
                        return matches!(self.force(value, None).kind, Kind::Object(_)).then_some(value);
                    }
                    candidates.extend((is_match != Some(false)).then_some(value));
                }
                Some(self.any_of(object, candidates))
            }
            "forEach" => {
                let values: Vec<_> = self.pairs(this, kind).into_iter().map(|(_, value)| value).collect();
                let rest = self.element_of(this);
                self.for_each(&values, Some(rest), |tracer, value| {
                    let arguments = &[value, rest, this];
                    let this = call.arguments.get(1).copied().unwrap_or(Value::UNKNOWN);
                    tracer.invoke(call.argument(0), Invocation { this, arguments, ..call });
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
                Some(self.new_iterator(items, this))
            }
            _ => None,
        }
    }

    fn add_item(&mut self, object: ObjectId, kind: Collection, call: Invocation<'_, 'm>) -> Option<Value<'m>> {
        let (this, is_guess) =
            (Kind::Object(object).into(), self.mode.conditions > self.heap.objects[object].conditions);
        let key = self.settled(call.argument(0)).filter(|_| !is_guess);
        let replaced = key
            .and_then(|key| self.pairs(this, kind).into_iter().position(|(other, _)| self.settled(other) == Some(key)));
        let value = Value { is_guess, ..*call.arguments.last()? };
        let item = if kind == Collection::Map { self.new_array(vec![call.argument(0), value], false) } else { value };
        let Object { items, borrowed, .. } = &mut self.heap.objects[object];
        match (items.as_mut()?, replaced) {
            (items, Some(index)) => items[index] = item,
            (items, None) => if items.len() < MAX_ITEMS { items } else { borrowed }.push(item),
        }
        self.note_held(this, value);
        self.note_widening(Holder::Object(object), (), value);
        self.write_part(this, None);
        Some(this)
    }

    /// What an unknown key takes out of `container`. Calling it may call any of the `candidates`.
    pub(super) fn any_of(&mut self, container: ObjectId, mut candidates: Vec<Value<'m>>) -> Value<'m> {
        candidates.retain(|it| match it.kind {
            Kind::Object(object) => self.heap.objects[object].callable.is_some(),
            kind => matches!(kind, Kind::Slot(..) | Kind::Export(..)),
        });
        if candidates.is_empty() {
            return self.element_of(Kind::Object(container).into());
        }
        let any = self.new_callable(Callable::AnyOf);
        self.heap.objects[any].items = Some(candidates);
        self.heap.objects[any].borrowed.push(Kind::Object(container).into());
        self.heap.objects[any].home = self.heap.objects[container].home;
        Value { is_guess: true, ..Kind::Object(any).into() }
    }

    /// Follows the `call` of each candidate of [`Self::any_of`] that is a function or a class.
    pub(super) fn call_each(&mut self, any: Value<'m>, mut call: impl FnMut(&mut Self, Value<'m>)) {
        for candidate in self.items_of(Value::from(any.kind), None).0 {
            if self.is_callable(candidate) && self.spend() {
                self.conditionally(true, |tracer| call(tracer, candidate));
            }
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
    pub(super) fn follow_events(&mut self, emitter: Kind<'m>, method: &str, is_known: bool, call: Invocation<'_, 'm>) {
        let event = |tracer: &mut Self| tracer.settled(call.argument(0));
        match method {
            "on" | "once" | "addListener" | "prependListener" if let Some(event) = event(self) => {
                let callback = Value { is_guess: self.mode.conditions > 0, ..call.argument(1) };
                self.heap.listeners.push(Listener { emitter, event, callback });
            }
            // Which listener goes is not worked out.
            "off" | "removeListener" | "removeAllListeners" => {
                self.heap
                    .listeners
                    .iter_mut()
                    .filter(|it| it.emitter == emitter)
                    .for_each(|it| it.callback.is_guess = true);
            }
            "emit" if let Some(event) = event(self) => self.emit(emitter, event, is_known, call),
            _ => {}
        }
    }

    fn emit(&mut self, emitter: Kind<'m>, event: Kind<'m>, is_known: bool, call: Invocation<'_, 'm>) {
        let listening = self.heap.listeners.iter().filter(|it| (it.emitter, it.event) == (emitter, event));
        // Without a fact, what a package means by `emit` is a guess.
        let is_open = !is_known && !matches!(emitter, Kind::Object(_));
        for callback in listening.map(|it| it.callback).collect::<Vec<_>>() {
            self.conditionally(is_open, |it| {
                it.invoke(callback, Invocation { arguments: call.arguments.get(1..).unwrap_or_default(), ..call })
            });
        }
    }
}
