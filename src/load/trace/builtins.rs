//! The methods of the language's own objects: which run a callback at once, and which change something.

use super::{
    Tracer,
    control::{Flow, Invocation, MAX_ITEMS},
    heap::Callable,
    joins::Holder,
    speculation::Reach,
    value::{Kind, Purpose, Source, Value},
};
use crate::{
    load::cell::{AccessKind, Cell},
    packages::Callbacks,
    syntax::methods::{ACCESSORS, SEARCHERS, gives_a_primitive, is_inspector, is_mutator, is_visitor},
};

impl<'m> Tracer<'m> {
    pub(super) fn call_for_effect(&mut self, call: Invocation<'_, 'm>) -> Value<'m> {
        call.arguments.iter().for_each(|&argument| self.use_up(argument));
        self.write_outside();
        Value::UNKNOWN
    }

    pub(super) fn mutate(&mut self, value: Value<'m>) {
        let value = self.force(value, None);
        self.write_part(value, None);
        self.escape(value);
    }

    fn mutate_with(&mut self, receiver: Value<'m>, method: &str, added: &[Value<'m>]) {
        self.mutate(receiver);
        for &value in added {
            self.note_held(receiver, value);
        }
        let (Kind::Object(id) | Kind::Unknown(Source::Inside(id))) = receiver.kind else { return };
        for &value in added {
            self.note_widening(Holder::Object(id), (), value);
        }
        let (object, is_known) = (&mut self.heap.objects[id], receiver.kind == Kind::Object(id));
        match (&mut object.items, method) {
            (Some(items), "push") if is_known && self.mode.conditions <= object.conditions => items.extend(added),
            (_, "sort" | "reverse") => {}
            (items, _) => {
                object.borrowed.extend(items.take_if(|_| is_known && method != "push").iter().flatten().chain(added));
            }
        }
    }

    /// A method that the receiver is not seen to define.
    pub(super) fn call_unknown_method(
        &mut self,
        callee: Value<'m>,
        method: &'m str,
        call: Invocation<'_, 'm>,
    ) -> Value<'m> {
        let receiver = self.force(call.this, None);
        let Source::Package(id) = self.source_of(callee) else {
            self.follow_events(receiver.kind, method, false, call);
            self.may_call_on_element(receiver, method);
            return self.call_standard_method(receiver, method, call).unwrap_or_else(|| self.call_opaque(callee, call));
        };
        let fact = self.package_values.fact(id);
        self.follow_events(
            receiver.kind,
            method,
            fact.is_some_and(|it| it.fact.calls.contains(&Callbacks::Listeners)),
            call,
        );
        let is_result = self.package_values.is_result(id);
        if fact.is_some_and(|it| !it.is_catch_all) && method != "then" {
            return self.call_opaque(callee, call);
        }
        match method {
            "call" | "apply" if !is_result => return self.call_indirectly(receiver, method, call),
            "bind" => return receiver,
            _ => {}
        }
        // Packages give out plain data too. Only those of its methods that another object would hardly share count.
        let is_known = self.package_values.package(id).load.is_some();
        let is_plain = (is_inspector(method) || matches!(method, "push" | "sort" | "reverse")) && is_known;
        let takes_callback = (is_visitor(method) || method == "then") && self.is_callable(call.argument(0));
        if !(is_plain && fact.is_none() || takes_callback && (is_result || fact.is_none())) {
            return self.call_opaque(callee, call);
        }
        if !is_known {
            self.call_opaque(callee, call);
        }
        self.call_standard_method(receiver, method, call).unwrap_or(Value::UNKNOWN)
    }

    fn call_indirectly(&mut self, function: Value<'m>, method: &str, call: Invocation<'_, 'm>) -> Value<'m> {
        let arguments = &match method {
            "call" => call.arguments.get(1..).unwrap_or_default().to_vec(),
            _ => self.arguments_in(call.argument(1)),
        };
        self.invoke(function, Invocation { this: call.argument(0), arguments, ..call })
    }

    /// None if the language has no method of this name that could be meant.
    fn call_standard_method(
        &mut self,
        receiver: Value<'m>,
        method: &'m str,
        call: Invocation<'_, 'm>,
    ) -> Option<Value<'m>> {
        let is_function = self.is_callable(receiver);
        let is_generator = matches!(receiver.kind, Kind::Object(it) if self.heap.objects[it].generator.is_some());
        self.access(Cell::Globals, Some(method), AccessKind::ReadStandard);
        self.conditionally(method != "next", |tracer| tracer.step_generator(receiver));
        let is_awaited = call.frame.is_awaited && matches!(call.purpose, Purpose::Await { .. });
        Some(match (receiver.kind, method) {
            (Kind::Object(object), _) if let Some(value) = self.call_collection(object, method, call) => value,
            (_, "then") if is_awaited && self.is_callable(call.argument(0)) => {
                let value = self.wait_for(receiver);
                self.invoke(call.argument(0), Invocation { arguments: &[value], ..call })
            }
            (Kind::Import { target, site, .. }, _) => Kind::Import { target, site, is_bare: false }.into(),
            (_, "call" | "apply") if is_function => self.call_indirectly(receiver, method, call),
            (Kind::Object(target), "bind") if is_function => {
                let bound = self.new_callable(Callable::Bound { target, this: call.argument(0) });
                self.heap.objects[bound].items = call.arguments.get(1..).map(<[_]>::to_vec);
                Kind::Object(bound).into()
            }
            (_, "replace" | "replaceAll") if self.is_callable(call.argument(1)) => {
                let on_match = Invocation { arguments: &[Value::UNKNOWN; 4], purpose: Purpose::Value, ..call };
                self.conditionally(true, |tracer| tracer.invoke(call.argument(1), on_match));
                Value::UNKNOWN
            }
            // Callbacks run in the order in which they were handed over.
            (_, "then" | "catch" | "finally") if !call.argument(0).kind.is_primitive() => {
                self.call_for_effect(call);
                self.new_promise([call.arguments, &[receiver]].concat())
            }
            _ if is_visitor(method) && !call.argument(0).kind.is_primitive() => self.visit(method, call),
            _ if is_mutator(method) => {
                if method == "sort" && self.is_callable(call.argument(0)) {
                    self.conditionally(true, |tracer| tracer.visit(method, call));
                }
                self.mutate_with(receiver, method, call.arguments);
                if matches!(method, "sort" | "reverse") { receiver } else { self.element_of(receiver) }
            }
            _ if is_inspector(method) || ACCESSORS.contains(&method) || is_generator => {
                // Made for nothing else, such a call must be some other method of that name.
                if call.purpose.is_statement() && !is_generator {
                    return None;
                }
                self.read_part(receiver, None);
                if matches!(method, "join" | "flat" | "toString") {
                    self.use_up(receiver);
                }
                call.arguments.iter().for_each(|&argument| self.use_up(argument));
                self.reach_later(Reach::CallDirectly(call.frame, call.span, Value::UNKNOWN), call.arguments);
                let is_array = matches!(receiver.kind, Kind::Object(it) if self.heap.objects[it].items.is_some());
                match method {
                    "slice" | "concat" | "flat" | "toSorted" | "toReversed" | "toSpliced" if is_array => {
                        self.new_array_from(Vec::new(), [&[receiver], call.arguments].concat())
                    }
                    "keys" | "values" | "entries" | "matchAll" => self.new_iterator(Vec::new(), receiver),
                    "slice" | "concat" | "flat" | "toSorted" | "toReversed" | "toSpliced" => {
                        let all = self.new_array_from(Vec::new(), [&[receiver], call.arguments].concat());
                        self.element_of(all)
                    }
                    _ if gives_a_primitive(method) => Value::UNKNOWN,
                    _ if is_inspector(method) => self.made_here(),
                    _ => self.element_of(receiver),
                }
            }
            _ => return None,
        })
    }

    pub(super) fn is_callable(&mut self, value: Value<'m>) -> bool {
        let value = self.force(value, None);
        let choices =
            if let Kind::Unknown(Source::Either(_)) = value.kind { self.contents(value) } else { vec![value] };
        choices
            .into_iter()
            .any(|it| matches!(self.force(it, None).kind, Kind::Object(it) if self.heap.objects[it].callable.is_some()))
    }

    /// Runs an array method's callback.
    pub(super) fn visit(&mut self, method: &str, call: Invocation<'_, 'm>) -> Value<'m> {
        let (mut items, mut rest) = self.items_of(call.this, None);
        let reduces = method.starts_with("reduce");
        let mut total = match call.arguments.get(1) {
            Some(&first) => first,
            // Without a first value, `reduce` starts at the second element.
            None if reduces && !items.is_empty() => items.remove(0),
            None => rest.unwrap_or(Value::UNKNOWN),
        };
        if SEARCHERS.contains(&method) && items.len() > 1 {
            rest = Some(self.element_of_forced(call.this));
            items.truncate(1);
        }
        let purpose = if method == "forEach" { Purpose::Statement } else { Purpose::Value };
        let (mut results, conditions) = (Vec::new(), self.mode.conditions);
        self.for_each(&items, rest, |tracer, item| {
            let arguments = &[total, item, Value::UNKNOWN, call.this][usize::from(!reduces)..];
            let this = call.arguments.get(1).copied().filter(|_| !reduces).unwrap_or(Value::UNKNOWN);
            let result = tracer.invoke(call.argument(0), Invocation { this, arguments, purpose, ..call });
            if reduces {
                let is_certain = tracer.mode.conditions == conditions;
                total = if is_certain { result } else { tracer.widen(Holder::TopLevel, call.span, total, result) };
            }
            results.push(result);
            Flow::default()
        });
        match method {
            "map" => {
                let is_open = rest.is_some() || results.len() < items.len() || items.len() > MAX_ITEMS;
                let certain = items.len().min(results.len()).min(MAX_ITEMS);
                let mut others = results.split_off(certain);
                others.extend(is_open.then_some(Value::UNKNOWN));
                self.new_array_from(results, others)
            }
            "flatMap" => self.new_array_from(Vec::new(), [results, vec![Value::UNKNOWN]].concat()),
            _ if reduces => Value { is_guess: true, ..total },
            "filter" => self.new_array_from(Vec::new(), vec![call.this]),
            "find" | "findLast" => self.element_of_forced(call.this),
            _ => Value::UNKNOWN,
        }
    }
}
