//! Follows calls into the functions that they run.

use super::{
    Tracer,
    bindings::Binding,
    control::{Flow, Invocation},
    heap::Callable,
    value::{Frame, Kind, Purpose, Value},
};
use crate::{
    load::step::Usage,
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
            let invocation = Invocation { frame, this, arguments: &arguments, span, purpose };
            match (tracer.force(callee, None).kind, method) {
                (Kind::Unknown(_), Some(method)) => {
                    let callee = tracer.force(callee, Some(&Usage::Call));
                    tracer.call_unknown_method(callee, method, invocation)
                }
                _ => tracer.invoke(callee, invocation),
            }
        })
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
                tracer.call_each(callee, |tracer, candidate| _ = tracer.invoke(candidate, invocation));
                tracer.call_opaque(Value::UNKNOWN, invocation)
            }
            (_, Kind::Global { root, key }) => tracer.call_global(root, key, invocation),
            (_, kind) if kind.is_primitive() => Value::UNKNOWN,
            _ => tracer.call_opaque(callee, invocation),
        })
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

    pub(super) fn run_function(
        &mut self,
        function: &'m Function,
        closure: Frame<'m>,
        callee: Value<'m>,
        invocation: Invocation<'_, 'm>,
    ) -> Value<'m> {
        // One level of recursion shows all that a function does.
        let is_recursive = self.stack.depth_in(closure.place(function.span)) > 1;
        if (function.is_generator && function.is_async) || is_recursive || self.stack.is_suspended {
            return Value::UNKNOWN;
        }
        if self.stack.calls.len() > MAX_CALL_DEPTH || !self.spend() {
            return self.call_opaque(Value::UNKNOWN, invocation);
        }
        let is_awaited = invocation.frame.is_awaited && matches!(invocation.purpose, Purpose::Await { .. });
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
            let others = invocation.arguments.iter().skip(function.parameters.len());
            let is_open = others.clone().any(|it| it.is_guess);
            let others = self.new_array(others.take_while(|it| !it.is_guess).copied().collect(), is_open);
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
        self.stack.is_suspended = false;
        self.stack.calls.pop();
        self.stack.arguments.truncate(outer_arguments);
        match returned {
            _ if function.is_async && !is_awaited => Value::UNKNOWN,
            Some(value) if flow.stops => value,
            Some(value) => value.or(Value::UNDEFINED),
            None => Value::UNDEFINED,
        }
    }
}
