//! What is known of the standard library: which calls run a callback at once, and which change something.

use super::{
    Frame, Tracer,
    calls::{Invocation, Purpose},
    protocols::TO_TEXT,
    statements::Flow,
    value::{Callable, Collection, Kind, Property, Value},
};
use crate::{
    load::step::{Cell, Usage},
    syntax::Span,
};

/// Calling these, or their members, only builds a value.
const PURE_GLOBALS: &str = "Array ArrayBuffer BigInt Boolean Buffer DataView Date Error Function Infinity Intl JSON Map Math NaN Number \
    Object Promise Proxy RangeError RegExp Set String Symbol SyntaxError TextDecoder TextEncoder TypeError URL URLSearchParams WeakMap \
    WeakRef WeakSet __dirname __filename arguments decodeURIComponent encodeURI encodeURIComponent isFinite isNaN parseFloat parseInt require";
const SCHEDULERS: [&str; 6] =
    ["setTimeout", "setInterval", "setImmediate", "queueMicrotask", "fetch", "addEventListener"];
const MUTATORS: [&str; 13] = [
    "push",
    "unshift",
    "pop",
    "shift",
    "splice",
    "sort",
    "reverse",
    "fill",
    "copyWithin",
    "set",
    "add",
    "delete",
    "clear",
];
/// These call their callback for each element.
const VISITORS: [&str; 6] = ["forEach", "map", "filter", "flatMap", "reduce", "reduceRight"];
/// These call it for the first element, and perhaps for more.
const SEARCHERS: [&str; 6] = ["some", "every", "find", "findIndex", "findLast", "findLastIndex"];

fn is_pure(global: &str) -> bool {
    PURE_GLOBALS.split(' ').any(|name| name == global) || global.ends_with("Array")
}

impl<'m> Tracer<'m> {
    pub(super) fn global(&mut self, frame: Frame<'m>, name: &'m str) -> Value<'m> {
        let is_commonjs = !self.modules[frame.file].has_es_exports();
        match name {
            "module" if is_commonjs => Kind::Module(frame.file).into(),
            "exports" if is_commonjs => Kind::Exports(frame.file).into(),
            _ => {
                self.observe(Some(Cell::global(name)));
                self.observe(
                    (!is_pure(name) && name != "console" && !SCHEDULERS.contains(&name)).then_some(Cell::OUTSIDE),
                );
                Kind::Global { root: name, key: None }.into()
            }
        }
    }

    pub(super) fn global_member(&mut self, root: &'m str, key: &'m str) -> Value<'m> {
        // Bundlers fix NODE_ENV when they build, and nothing sets it while loading.
        self.observe(
            (root == "process" && !matches!(key, "env" | "NODE_ENV" | "platform" | "stdout" | "stderr"))
                .then_some(Cell::ENVIRONMENT),
        );
        if key != "prototype" {
            self.observe(Some(Cell::global(key)));
        }
        Kind::Global { root, key: Some(key) }.into()
    }

    pub(super) fn call_global(&mut self, root: &'m str, key: Option<&'m str>, call: Invocation<'_, 'm>) -> Value<'m> {
        match (root, key) {
            ("Object" | "Reflect", Some(method)) if let Some(value) = self.call_object_method(method, call) => value,
            ("Reflect", Some("apply")) if self.spend() => {
                let arguments = &self.arguments_in(call.argument(2));
                self.invoke(call.argument(0), Invocation { this: call.argument(1), arguments, ..call })
            }
            ("Reflect", Some("construct")) if self.spend() => {
                let arguments = self.arguments_in(call.argument(1));
                self.construct(call.frame, call.argument(0), &arguments, call.span, call.purpose)
            }
            ("String", None) | ("JSON", Some("stringify")) => {
                self.call_implicitly(call.argument(0), if key.is_some() { &["toJSON"] } else { &TO_TEXT });
                self.use_up(call.argument(0));
                Value::UNKNOWN
            }
            ("Promise", Some("all" | "allSettled" | "resolve")) => call.argument(0),
            ("Array", Some("from")) | ("Object", Some("fromEntries")) => {
                self.items_of(call.argument(0), Some(&Usage::Iterate));
                match call.arguments {
                    [_, rest @ ..] if !rest.is_empty() => {
                        self.visit("map", Invocation { this: call.argument(0), arguments: rest, ..call })
                    }
                    _ => Value::UNKNOWN,
                }
            }
            ("console", _) | ("process", Some("write" | "exit" | "on" | "once" | "nextTick")) => {
                self.call_for_effect(call)
            }
            _ if SCHEDULERS.contains(&key.unwrap_or(root)) => self.call_for_effect(call),
            _ if is_pure(root) => {
                call.arguments.iter().for_each(|&argument| self.use_up(argument));
                // `Array.prototype.push.apply(list, …)` and its kin.
                if call.purpose.is_statement() && matches!(key, Some("call" | "apply")) {
                    self.mutate(call.argument(0));
                }
                Value::UNKNOWN
            }
            _ => self.call_opaque(Value::OUTSIDE, call),
        }
    }

    fn call_for_effect(&mut self, call: Invocation<'_, 'm>) -> Value<'m> {
        call.arguments.iter().for_each(|&argument| self.use_up(argument));
        self.write(Some(Cell::OUTPUT));
        Value::UNKNOWN
    }

    fn mutate(&mut self, value: Value<'m>) {
        let value = self.force(value, None);
        self.write(self.state_of(value));
        self.escape(value);
    }

    fn call_object_method(&mut self, method: &str, call: Invocation<'_, 'm>) -> Option<Value<'m>> {
        let Invocation { frame, span, .. } = call;
        let subject = call.argument(0);
        match method {
            "keys" | "values" | "entries" => {
                let target = self.force(subject, Some(&Usage::Inspect));
                // Listing a compiled module's keys does not read their values.
                let skips_values = method == "keys"
                    && !matches!(target.kind, Kind::Namespace(file) if !self.modules[file].toolchain.links_late());
                let outer = self.mode;
                self.observe(self.state_of(target));
                self.mode.is_silent |= skips_values;
                let (entries, is_open) = self.entries_of(frame, subject, span);
                self.mode = outer;
                let item = |(key, value): (&'m str, Value<'m>)| match method {
                    "keys" => Kind::Text(key).into(),
                    "values" => value,
                    _ => self.new_array(vec![Kind::Text(key).into(), value], false),
                };
                let items = entries.into_iter().map(item).collect();
                return Some(self.new_array(items, is_open));
            }
            "assign" => {
                self.force(subject, Some(&Usage::Inspect));
                for &source in call.arguments.iter().skip(1) {
                    let (entries, is_open) = self.entries_of(frame, source, span);
                    if is_open {
                        self.put(frame, subject, None, Value::UNKNOWN, span);
                    }
                    for (key, value) in entries {
                        self.put(frame, subject, Some(key), value, span);
                    }
                }
            }
            "defineProperty" => {
                let key = if let Some(Kind::Text(key)) = self.settled(call.argument(1)) { Some(key) } else { None };
                self.define_described(frame, subject, key, call.argument(2), span);
            }
            "defineProperties" => {
                self.put(frame, subject, None, Value::UNKNOWN, span);
                for (key, descriptor) in self.entries_of(frame, call.argument(1), span).0 {
                    self.define_described(frame, subject, Some(key), descriptor, span);
                }
            }
            "create" | "setPrototypeOf" => {
                let (child, parent) =
                    if method == "create" { (self.new_open_object(), subject) } else { (subject, call.argument(1)) };
                self.force(parent, Some(&Usage::Inherit));
                self.put(frame, child, None, Value::UNKNOWN, span);
                if let Kind::Object(child) = self.force(child, None).kind {
                    self.objects[child].parent = Some(parent);
                }
                return Some(child);
            }
            "freeze" | "seal" | "preventExtensions" => {
                let target = self.force(subject, None);
                self.write(self.state_of(target).filter(|_| matches!(target.kind, Kind::Object(_))));
            }
            _ => return None,
        }
        Some(subject)
    }

    fn define_described(
        &mut self,
        frame: Frame<'m>,
        subject: Value<'m>,
        key: Option<&'m str>,
        descriptor: Value<'m>,
        span: Span,
    ) {
        let [get, set, value] = ["get", "set", "value"].map(|part| self.stored_property(descriptor, part));
        let property = Property { is_getter: get.is_some(), ..get.or(value).unwrap_or(Value::UNKNOWN).into() };
        self.define(frame, subject, key, property, span);
        if let (Kind::Object(object), Some(setter)) = (self.force(subject, None).kind, key.zip(set)) {
            self.objects[object].setters.push(setter);
        }
    }

    pub(super) fn construct_global(&mut self, name: &str, call: Invocation<'_, 'm>) -> Value<'m> {
        if !is_pure(name) {
            return self.call_opaque(Value::OUTSIDE, call);
        }
        match name {
            "Map" | "WeakMap" => return self.new_collection(Collection::Map, call.argument(0)),
            "Set" | "WeakSet" => return self.new_collection(Collection::Set, call.argument(0)),
            _ => {}
        }
        if name == "Promise" {
            // An exception in the executor rejects the promise.
            let outer = std::mem::replace(&mut self.mode.in_async, true);
            let settle = Kind::Global { root: "Promise", key: Some("settle") }.into();
            self.invoke(call.argument(0), Invocation { arguments: &[settle, settle], purpose: Purpose::Value, ..call });
            self.mode.in_async = outer;
        }
        call.arguments.iter().for_each(|&argument| self.use_up(argument));
        if name == "Proxy" || name == "Function" { Value::UNKNOWN } else { self.new_open_object() }
    }

    /// A method that the receiver is not seen to define.
    pub(super) fn call_unknown_method(&mut self, method: &'m str, call: Invocation<'_, 'm>) -> Value<'m> {
        let receiver = self.force(call.this, None);
        let is_function = matches!(receiver.kind, Kind::Object(object) if self.objects[object].callable.is_some());
        self.observe(Some(Cell::global(method)));
        self.conditionally(method != "next", |tracer| tracer.step_generator(receiver));
        self.follow_events(receiver.kind, method, call);
        let is_awaited = call.frame.is_awaited && matches!(call.purpose, Purpose::Await { .. });
        match (receiver.kind, method) {
            (Kind::Object(object), _) if let Some(value) = self.call_collection(object, method, call) => value,
            (_, "then") if is_awaited && self.is_callable(call.argument(0)) => {
                let value = self.wait_for(receiver);
                self.invoke(call.argument(0), Invocation { arguments: &[value], ..call })
            }
            (Kind::Import { target, site, .. }, _) => Kind::Import { target, site, is_bare: false }.into(),
            (_, "call") if is_function => self.invoke(
                receiver,
                Invocation { this: call.argument(0), arguments: call.arguments.get(1..).unwrap_or_default(), ..call },
            ),
            (_, "apply") if is_function => {
                let arguments = self.arguments_in(call.argument(1));
                self.invoke(receiver, Invocation { this: call.argument(0), arguments: &arguments, ..call })
            }
            (Kind::Object(target), "bind") if is_function => {
                let bound = self.new_callable(Callable::Bound { target, this: call.argument(0) });
                self.objects[bound].items = call.arguments.get(1..).map(<[_]>::to_vec);
                Kind::Object(bound).into()
            }
            (_, "replace" | "replaceAll") if self.is_callable(call.argument(1)) => {
                let on_match = Invocation { arguments: &[Value::UNKNOWN; 4], purpose: Purpose::Value, ..call };
                self.conditionally(true, |tracer| tracer.invoke(call.argument(1), on_match));
                Value::UNKNOWN
            }
            // Callbacks run in the order in which they were handed over.
            (_, "then" | "catch" | "finally") if self.is_callable(call.argument(0)) => self.call_for_effect(call),
            _ if (VISITORS.contains(&method) || SEARCHERS.contains(&method)) && self.is_callable(call.argument(0)) => {
                self.visit(method, call)
            }
            _ if MUTATORS.contains(&method)
                && !matches!(receiver.kind, Kind::Unknown(Some(Cell::OUTSIDE | Cell::RUNTIME))) =>
            {
                if method == "sort" && self.is_callable(call.argument(0)) {
                    self.conditionally(true, |tracer| tracer.visit(method, call));
                }
                self.mutate(receiver);
                if let (Kind::Object(object), "push") = (receiver.kind, method) {
                    let object = &mut self.objects[object];
                    object
                        .items
                        .iter_mut()
                        .filter(|_| self.mode.conditions <= object.conditions)
                        .for_each(|it| it.extend(call.arguments));
                } else if let (Kind::Object(object), false) = (receiver.kind, method == "sort" || method == "reverse") {
                    self.objects[object].items = None;
                }
                if method == "sort" || method == "reverse" { receiver } else { self.part_of(receiver) }
            }
            _ => self.call_opaque(receiver, call),
        }
    }

    pub(super) fn is_callable(&mut self, value: Value<'m>) -> bool {
        matches!(self.force(value, None).kind, Kind::Object(object) if self.objects[object].callable.is_some())
    }

    /// Runs an array method's callback.
    fn visit(&mut self, method: &str, call: Invocation<'_, 'm>) -> Value<'m> {
        let (mut items, mut rest) = self.items_of(call.this, None);
        let reduces = method.starts_with("reduce");
        // Without a first value, `reduce` starts at the second element.
        if reduces && call.arguments.len() < 2 && !items.is_empty() {
            items.remove(0);
        }
        if SEARCHERS.contains(&method) && items.len() > 1 {
            rest = Some(self.part_of(call.this));
            items.truncate(1);
        }
        let purpose = if method == "forEach" { Purpose::Statement } else { Purpose::Value };
        let mut results = Vec::new();
        let mut total = call.arguments.get(1).copied().unwrap_or(Value::UNKNOWN);
        self.for_each(&items, rest, |tracer, item| {
            let arguments =
                if reduces { [total, item, Value::UNKNOWN] } else { [item, Value::UNKNOWN, Value::UNKNOWN] };
            let result = tracer
                .invoke(call.argument(0), Invocation { this: Value::UNKNOWN, arguments: &arguments, purpose, ..call });
            total = total.or(result);
            results.push(result);
            Flow::default()
        });
        match method {
            "map" => {
                let is_open = rest.is_some() || results.len() < items.len();
                results.truncate(items.len().min(results.len() - usize::from(is_open && !results.is_empty())));
                self.new_array(results, is_open)
            }
            _ if reduces => Value { is_guess: true, ..total },
            _ => Kind::Unknown(rest.and_then(|rest| self.state_of(rest)).filter(|_| method.starts_with("find"))).into(),
        }
    }
}
