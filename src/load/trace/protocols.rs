//! The code that the language runs without a call in sight: iterators, generators and conversions.

use super::{
    Tracer,
    value::{Frame, Kind, Purpose, Value},
};
use crate::{
    load::step::Usage,
    syntax::{Span, code::Function},
};

/// The keys that stand for `Symbol.iterator` and its kin.
pub const SYMBOLS: [&str; 3] = [ITERATOR, HAS_INSTANCE, TO_PRIMITIVE];
const ITERATOR: &str = "@@iterator";
pub const HAS_INSTANCE: &str = "@@hasInstance";
const TO_PRIMITIVE: &str = "@@toPrimitive";
/// The methods that a conversion looks for, in order.
pub const TO_TEXT: [&str; 2] = [TO_PRIMITIVE, "toString"];
pub const TO_NUMBER: [&str; 3] = [TO_PRIMITIVE, "valueOf", "toString"];

impl<'m> Tracer<'m> {
    /// The elements that a value certainly has, and one that stands for any others.
    pub(super) fn items_of(&mut self, value: Value<'m>, usage: Option<&Usage>) -> (Vec<Value<'m>>, Option<Value<'m>>) {
        let value = self.force(value, usage);
        self.read_part(value, None);
        if matches!(value.kind, Kind::Object(object) if self.heap.objects[object].is_iterator) {
            self.write_part(value, None);
        }
        if usage.is_some() {
            self.run_iterator(value);
        }
        match value.kind {
            Kind::Object(object) if !value.is_guess && self.heap.objects[object].items.is_some() => {
                let object = &self.heap.objects[object];
                let (items, is_open) = (object.items.clone().unwrap_or_default(), object.is_open);
                (items, is_open.then(|| self.element_of(value)))
            }
            _ => (Vec::new(), Some(self.element_of(value))),
        }
    }

    /// Calls the first of these methods that `value` is seen to have.
    pub(super) fn call_implicitly(&mut self, value: Value<'m>, methods: &[&'m str]) -> Option<Value<'m>> {
        for method in methods {
            self.may_call_on_element(value, method);
        }
        let method = methods.iter().find_map(|&key| self.stored_property(value, key))?;
        let (frame, span) = (self.top_frame(self.statement.file), Span::empty(self.statement.offset));
        Some(self.call(frame, method, value, &[Value::UNKNOWN], span, Purpose::Value))
    }

    fn run_iterator(&mut self, iterable: Value<'m>) {
        let iterator = self.call_implicitly(iterable, &[ITERATOR]).unwrap_or(iterable);
        self.call_implicitly(iterator, &["next"]);
        self.step_generator(iterator);
    }

    pub(super) fn new_generator(&mut self, function: &'m Function, frame: Frame<'m>) -> Value<'m> {
        let object = self.new_object();
        self.heap.objects[object].is_open = true;
        self.heap.objects[object].generator = Some((function, frame));
        Kind::Object(object).into()
    }

    /// Runs the whole body, if `value` is a generator. What follows its first `yield` is uncertain.
    pub(super) fn step_generator(&mut self, value: Value<'m>) {
        let value = self.force(value, None);
        let Kind::Object(object) = value.kind else { return };
        // It is taken out meanwhile, since it may step itself.
        let Some((function, frame)) = self.heap.objects[object].generator.take() else { return };
        self.write_part(value, None);
        if self.stack.depth_in(frame.place(function.span)) == 0 && self.spend() {
            let outer = (self.mode, self.stack.returned.take());
            self.stack.calls.push((self.statement, frame.place(function.span)));
            let earlier = std::mem::take(&mut self.stack.handed_out);
            self.execute(frame, &function.body);
            self.heap.objects[object].borrowed = std::mem::replace(&mut self.stack.handed_out, earlier);
            self.stack.calls.pop();
            (self.mode, self.stack.returned) = outer;
        }
        self.heap.objects[object].generator = Some((function, frame));
    }
}
