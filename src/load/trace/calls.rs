//! Follows calls into the functions that they run.

use std::sync::Arc;

use super::{
    Tracer,
    bindings::Binding,
    control::{Flow, Invocation},
    heap::Callable,
    value::{Frame, Kind, Purpose, Source, Value},
};
use crate::{
    load::{cell::Doubt, step::Usage},
    syntax::{
        Span,
        code::{Call, Expr, Function},
    },
};

const MAX_CALL_DEPTH: usize = 40;

impl<'m> Tracer<'m> {
    pub(super) fn evaluate_call(&mut self, frame: Frame<'m>, call: &'m Call, purpose: Purpose) -> Value<'m> {
        let span = call.span;
        let (callee, this, method) = match &call.callee {
            Expr::Super => return self.call_parent_constructor(frame, &call.arguments, span),
            Expr::Member(member) => {
                let (object, key) = self.object_and_key(frame, member);
                let this = if matches!(member.object, Expr::Super) { frame.this } else { object };
                (self.get(frame, object, key, member.span, member.is_optional), this, key)
            }
            callee => (self.evaluate(frame, callee), Value::UNDEFINED, None),
        };
        let may_be_skipped = call.is_optional && !matches!(self.settled(callee), Some(Kind::Object(_)));
        self.conditionally(may_be_skipped, |tracer| {
            let arguments = tracer.arguments(frame, &call.arguments);
            tracer.call_method(callee, method, Invocation { frame, this, arguments: &arguments, span, purpose })
        })
    }

    fn call_method(&mut self, callee: Value<'m>, method: Option<&'m str>, call: Invocation<'_, 'm>) -> Value<'m> {
        // A promise that is settled at once is known only by its value.
        let is_of_promise = matches!(method, Some("then" | "catch" | "finally")) && callee.kind == Kind::Undefined;
        let callee = if is_of_promise { Value::UNKNOWN } else { callee };
        let (Kind::Unknown(_), Some(name)) = (self.force(callee, None).kind, method) else {
            return self.invoke(callee, call);
        };
        let (callee, receiver) = (self.force(callee, Some(&Usage::Call)), self.force(call.this, None));
        let on_choice = |tracer: &mut Self, this| {
            let callee = tracer.get(call.frame, this, method, call.span, true);
            tracer.call_method(callee, method, Invocation { this, ..call })
        };
        let result = self.for_each_choice(receiver, on_choice);
        let result = result.or_else(|| self.for_each_choice(callee, |tracer, it| tracer.call_method(it, method, call)));
        result.unwrap_or_else(|| self.call_unknown_method(callee, name, call))
    }

    pub(super) fn call(
        &mut self,
        frame: Frame<'m>,
        callee: Value<'m>,
        this: Value<'m>,
        arguments: &[Value<'m>],
        span: Span,
        purpose: Purpose,
    ) -> Value<'m> {
        self.invoke(callee, Invocation { frame, this, arguments, span, purpose })
    }

    pub(super) fn invoke(&mut self, callee: Value<'m>, invocation: Invocation<'_, 'm>) -> Value<'m> {
        let callee = self.force(callee, Some(&Usage::Call));
        if let Some(result) = self.for_each_choice(callee, |tracer, it| tracer.invoke(it, invocation)) {
            return result;
        }
        let callable = if let Kind::Object(object) = callee.kind { self.heap.objects[object].callable } else { None };
        self.conditionally(callee.is_guess, |tracer| match (callable, callee.kind) {
            (Some(Callable::Function(function, closure)), _) => {
                tracer.run_function(function, closure, callee, invocation)
            }
            (Some(Callable::Bound { target, this }), _) => {
                let arguments = &[&tracer.items_of(callee, None).0, invocation.arguments].concat();
                tracer.invoke(Kind::Object(target).into(), Invocation { this, arguments, ..invocation })
            }
            (Some(Callable::AnyOf), _) => {
                let mut results = vec![];
                tracer.call_each(callee, |tracer, candidate| results.push(tracer.invoke(candidate, invocation)));
                let container = tracer.contents(callee).last().copied().unwrap_or(Value::UNKNOWN);
                let others = tracer.element_of(container);
                let unknown = tracer.call_opaque(others, invocation);
                results.into_iter().fold(unknown, |joined, result| tracer.join(joined, result))
            }
            (_, Kind::Global { root, key }) => tracer.call_global(root, key, invocation),
            (_, kind) if kind.is_primitive() => Value::UNKNOWN,
            _ => tracer.call_opaque(callee, invocation),
        })
    }

    /// The callee is one of the things inside an object. False unless all that could be meant is the project's own code.
    pub(super) fn call_any_inside(&mut self, callee: Value<'m>, call: Invocation<'_, 'm>) -> bool {
        const MAX_VALUES: usize = 128;
        let (mut values, mut functions) = (vec![callee], Vec::new());
        for next in 0..=MAX_VALUES {
            let Some(&value) = values.get(next) else { break };
            let value = self.force(value, None);
            match value.kind {
                _ if next == MAX_VALUES => return false,
                Kind::Object(it) if let Some(callable) = self.heap.objects[it].callable => {
                    let Callable::Function(..) = callable else { return false };
                    functions.push(value);
                }
                Kind::Object(it) if self.heap.objects[it].parent.is_some() => return false,
                Kind::Object(_) | Kind::Unknown(Source::Inside(_) | Source::Either(_)) => {
                    let inner = self.contents(value).into_iter().filter(|it| it.may_be_shared());
                    for it in inner {
                        values.extend(values.iter().all(|known| known.kind != it.kind).then_some(it));
                    }
                }
                _ if value.may_be_shared() => return false,
                _ => {}
            }
        }
        let outer = self.mode;
        (self.mode.is_speculative, self.mode.conditions) = (true, outer.conditions + 1);
        for &function in &functions {
            self.doubting(&Arc::new(Doubt::UnseenCode), |tracer| _ = tracer.invoke(function, call));
        }
        self.mode = outer;
        !functions.is_empty()
    }

    /// Takes one step from the budget. Code that is left unseen for want of it counts as an effect.
    pub(super) fn spend(&mut self) -> bool {
        if self.calls_left == 0 {
            self.write_outside();
            return false;
        }
        self.calls_left -= 1;
        true
    }

    /// Deeper down, a function does what it has done so far to anything inside what it is given. One more run stands for all that.
    fn recur(
        &mut self,
        function: &'m Function,
        closure: Frame<'m>,
        callee: Value<'m>,
        call: Invocation<'_, 'm>,
    ) -> Value<'m> {
        let mut widen = |value: Value<'m>| {
            let holder = (!self.is_callable(value)).then(|| self.new_array_from(Vec::new(), vec![value]));
            holder.map_or(value, |it| self.element_of(it))
        };
        let arguments: Vec<_> = call.arguments.iter().map(|&it| widen(it)).collect();
        let code_of = |it: &Value<'m>| match self.force(*it, None).kind {
            Kind::Object(it) if let Some(Callable::Function(code, _)) = self.heap.objects[it].callable => {
                Some(code.span)
            }
            _ => None,
        };
        let run = (closure.place(function.span), arguments.iter().filter_map(code_of).collect());
        if !self.records_accesses() || self.stack.widened.contains(&run) {
            let given = self.new_array_from(Vec::new(), arguments);
            return self.element_of(given);
        }
        self.stack.widened.push(run);
        let outer = self.mode;
        (self.mode.is_widened, self.mode.is_speculative, self.mode.conditions) = (true, true, outer.conditions + 1);
        let result = self.run_function(function, closure, callee, Invocation { arguments: &arguments, ..call });
        self.mode = outer;
        self.stack.widened.pop();
        Value { is_guess: true, unproven: None, ..result }
    }

    pub(super) fn run_function(
        &mut self,
        function: &'m Function,
        closure: Frame<'m>,
        callee: Value<'m>,
        invocation: Invocation<'_, 'm>,
    ) -> Value<'m> {
        if (function.is_generator && function.is_async) || self.stack.is_suspended {
            return Value::UNKNOWN;
        }
        let depth = self.stack.depth_in(closure.place(function.span));
        let is_open_ended = depth > 1 || (depth == 1 && self.mode.conditions > 0 && self.records_accesses());
        if is_open_ended && !std::mem::take(&mut self.mode.is_widened) {
            return self.recur(function, closure, callee, invocation);
        }
        if self.stack.calls.len() > MAX_CALL_DEPTH || !self.spend() {
            return self.call_opaque(Value::UNKNOWN, invocation);
        }
        let is_awaited = self.mode.is_waited_for
            || (invocation.frame.is_awaited && matches!(invocation.purpose, Purpose::Await { .. }));
        let frame = Frame {
            scope: self.new_scope(closure.scope),
            this: if function.is_arrow { closure.this } else { invocation.this },
            function: Some(function),
            is_awaited,
            purpose: if invocation.purpose == Purpose::Test { Purpose::Value } else { invocation.purpose },
            ..closure
        };
        self.stack.calls.push((invocation.frame.place(invocation.span), closure.place(function.span)));
        let outer_arguments = self.stack.arguments.len();
        self.stack.arguments.extend(invocation.arguments);
        let (outer_returned, outer_async) = (self.stack.returned.take(), self.mode.in_async);
        self.mode.in_async |= function.is_async && !is_awaited;

        self.heap.scopes[frame.scope].variables.extend(function.own_name.map(|name| (name, callee)));
        for (index, parameter) in function.parameters.iter().enumerate() {
            self.bind(frame, parameter, invocation.argument(index), Binding::Declare);
        }
        if let Some(rest) = &function.rest {
            let others = invocation.arguments.get(function.parameters.len()..).unwrap_or_default();
            let (certain, guessed) = others.split_at(others.iter().take_while(|it| !it.is_guess).count());
            let others = self.new_array_from(certain.into(), guessed.into());
            self.bind(frame, rest, others, Binding::Declare);
        }
        let flow = if function.is_generator {
            self.stack.returned = Some(self.new_generator(function, frame));
            Flow { stops: true, ..Flow::default() }
        } else {
            self.execute(frame, &function.body)
        };

        let returned = std::mem::replace(&mut self.stack.returned, outer_returned);
        self.mode.in_async = outer_async;
        let has_more_to_do = std::mem::take(&mut self.stack.is_suspended);
        self.stack.calls.pop();
        self.stack.arguments.truncate(outer_arguments);
        match returned {
            _ if function.is_async && !is_awaited => {
                self.new_promise(returned.into_iter().chain(has_more_to_do.then_some(callee)).collect())
            }
            Some(value) if flow.stops => value,
            Some(value) => self.join(value, Value::UNDEFINED),
            None => Value::UNDEFINED,
        }
    }
}
