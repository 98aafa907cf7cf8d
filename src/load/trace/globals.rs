//! Global variables, and the functions of the language's own globals. The others are known as a package is.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::{
    Tracer,
    control::Invocation,
    heap::{Collection, Property},
    protocols::TO_TEXT,
    speculation::Reach,
    value::{Frame, GLOBAL_OBJECT, Kind, PROCESS_ENV, Purpose, Source, Value},
};
use crate::{
    load::{
        cell::{AccessKind, Cell},
        step::Usage,
    },
    packages::{GLOBALS, Segment},
    syntax::{Span, code::IMPORT_META, methods::is_mutator},
};

/// Calling these, or their members, only builds a value, unless [`Tracer::call_global`] says otherwise.
const BUILT_INS: &str = "AggregateError ArrayBuffer BigInt Boolean Buffer DataView Date Error EvalError Function Infinity Intl \
    JSON Map Math NaN Number Object Promise Proxy RangeError ReferenceError Reflect RegExp Set String Symbol SyntaxError \
    TextDecoder TextEncoder TypeError URIError URL URLSearchParams WeakMap WeakRef WeakSet __dirname __filename \
    decodeURI decodeURIComponent encodeURI encodeURIComponent eval isFinite isNaN parseFloat parseInt require";

fn is_built_in(global: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| BUILT_INS.split(' ').collect());
    let is_array =
        |kind: &str| kind.is_empty() || kind.ends_with(|it: char| it.is_ascii_digit()) || kind == "Uint8Clamped";
    NAMES.contains(global) || global.strip_suffix("Array").is_some_and(is_array)
}

/// Whether some runtime provides the global.
pub(super) fn is_standard(global: &str) -> bool {
    let is_in = |runtime| javascript_globals::GLOBALS.get(runtime).is_some_and(|it| it.contains_key(global));
    global == IMPORT_META || is_built_in(global) || ["browser", "node", "svelte"].into_iter().any(is_in)
}

impl<'m> Tracer<'m> {
    pub(super) fn free_variable(&mut self, frame: Frame<'m>, name: &'m str, span: Span) -> Value<'m> {
        let is_commonjs = !self.modules[frame.file].has_es_exports();
        match name {
            "module" if is_commonjs => Kind::Module(frame.file).into(),
            "exports" if is_commonjs => Kind::Exports(frame.file).into(),
            "arguments" => self.new_array_from(Vec::new(), self.stack.arguments.clone()),
            _ => self.read_auto_import(frame, name, span).unwrap_or_else(|| self.global(name)),
        }
    }

    pub(super) fn global(&mut self, name: &'m str) -> Value<'m> {
        if matches!(name, GLOBAL_OBJECT | "window" | "self" | "global") {
            self.access(Cell::Globals, Some(name), AccessKind::ReadStandard);
            return Kind::Global { root: GLOBAL_OBJECT, key: None }.into();
        }
        if is_built_in(name) {
            self.access(Cell::Globals, Some(name), AccessKind::ReadStandard);
            return Kind::Global { root: name, key: None }.into();
        }
        self.has_read_input = true;
        self.access(
            Cell::Globals,
            Some(name),
            if is_standard(name) { AccessKind::ReadStandard } else { AccessKind::Read },
        );
        self.host_global(name)
    }

    fn host_global(&mut self, name: &'m str) -> Value<'m> {
        let globals = self.package_values.module(GLOBALS);
        self.package_values.member(globals, Some(name))
    }

    /// A member of a global, or of a package's value.
    pub(super) fn member_of_outside(&mut self, whole: Value<'m>, key: &'m str) -> Value<'m> {
        match whole.kind {
            Kind::Global { root: GLOBAL_OBJECT, .. } => return self.global(key),
            Kind::Global { root: PROCESS_ENV, .. } => {
                self.read_part(whole, Some(key));
                return Value { is_input: true, ..Value::UNKNOWN };
            }
            // `Array.prototype.push.call` is known by its method.
            Kind::Global { key: Some(method), .. } if matches!(key, "call" | "apply") && is_mutator(method) => {
                return Kind::Global { root: method, key: Some(key) }.into();
            }
            Kind::Global { root, .. } => {
                self.access(Cell::Globals, Some(key), AccessKind::ReadStandard);
                return Kind::Global { root, key: Some(key) }.into();
            }
            Kind::Unknown(Source::Package(id)) => {
                let global = self.package_values.global(id).filter(|_| key == "env");
                match global.filter(|&name| self.package_values.callee(id) == [Segment::Name(name)]) {
                    Some("process") => return Kind::Global { root: PROCESS_ENV, key: None }.into(),
                    // A bundler fixes these when it builds.
                    Some(IMPORT_META) => {}
                    _ => {
                        self.read_package_value(id, key);
                        return self.package_values.member(id, Some(key));
                    }
                }
            }
            _ => {}
        }
        Value::UNKNOWN
    }

    pub(super) fn assign_global(&mut self, whole: Value<'m>, key: Option<&str>) {
        // Any package may use a built-in that is put in place.
        if matches!(whole.kind, Kind::Global { root: GLOBAL_OBJECT, .. }) && key.is_some_and(is_standard) {
            self.access(Cell::Globals, Some(""), AccessKind::Register);
        }
        match (whole.kind, key) {
            (Kind::Global { root: PROCESS_ENV, .. }, _) | (_, Some(_)) => self.write_part(whole, key),
            _ => self.access(Cell::Globals, None, AccessKind::Write),
        }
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
                if key.is_some() {
                    self.access(Cell::Globals, Some("toJSON"), AccessKind::ReadStandard);
                    self.reach_later(Reach::CallMethod(call.frame, call.span, "toJSON"), &[call.argument(0)]);
                    self.reach_later(Reach::Getters(call.frame, call.span), &[call.argument(0)]);
                }
                Value::UNKNOWN
            }
            ("Promise", Some("settle")) => {
                self.stack.handed_out.push(call.argument(0));
                Value::UNDEFINED
            }
            ("Promise", Some("all" | "allSettled" | "resolve")) => call.argument(0),
            ("Array", Some("from")) | ("Object", Some("fromEntries")) => {
                self.items_of(call.argument(0), Some(&Usage::Iterate));
                match call.arguments {
                    [_, rest @ ..] if !rest.is_empty() => {
                        self.visit("map", Invocation { this: call.argument(0), arguments: rest, ..call })
                    }
                    _ if root == "Array" => self.new_array_from(Vec::new(), vec![call.argument(0)]),
                    _ => self.new_object_from(call.argument(0)),
                }
            }
            ("Reflect", Some("get")) => {
                let key = if let Some(Kind::Text(key)) = self.settled(call.argument(1)) { Some(key) } else { None };
                self.get(call.frame, call.argument(0), key, call.span, false)
            }
            ("Reflect", _) => {
                if key.is_some_and(|it| it.ends_with("etadata") || it == "decorate") {
                    self.access(Cell::Globals, Some(root), AccessKind::Read);
                }
                let whole = self.host_global(root);
                let callee = key.map_or(whole, |key| self.member_of_outside(whole, key));
                // Metadata is inherited, and a member's is on the prototypes.
                let parents = if key == Some("getMetadata") { self.parents_of(call.argument(1)) } else { Vec::new() };
                let inherited: Vec<_> =
                    parents.into_iter().map(|it| self.stored_property(it, "prototype").unwrap_or(it)).collect();
                self.call_opaque(
                    callee,
                    Invocation { this: whole, arguments: &[call.arguments, &inherited].concat(), ..call },
                )
            }
            // Which files these load is not followed.
            ("require", None | Some("context")) | ("eval", _) => self.call_for_effect(call),
            (GLOBAL_OBJECT, _) => self.call_opaque(Value::UNKNOWN, call),
            _ => {
                self.read_time(root, key == Some("now"));
                call.arguments.iter().for_each(|&argument| self.use_up(argument));
                let takes_callback = root != "Object" || matches!(key, Some("groupBy" | "call" | "apply"));
                let callbacks = call.arguments.get(1..).filter(|_| takes_callback).unwrap_or_default();
                self.reach_later(Reach::CallDirectly(call.frame, call.span, Value::UNKNOWN), callbacks);
                if is_mutator(root) || (call.purpose.is_statement() && matches!(key, Some("call" | "apply"))) {
                    self.mutate(call.argument(0));
                }
                if (root, key) == ("JSON", Some("parse")) {
                    self.parse_input(call.argument(0));
                }
                if matches!(root, "BigInt" | "Buffer" | "Intl") {
                    self.rely_on(call.argument(0));
                }
                if matches!(
                    root,
                    "Boolean" | "Date" | "Math" | "Number" | "String" | "Symbol" | "parseFloat" | "parseInt"
                ) {
                    return Value::UNKNOWN;
                }
                if !matches!(root, "Object" | "Map" | "Array") || !call.arguments.iter().any(|it| it.may_be_shared()) {
                    return self.made_here();
                }
                // It may be, or may hold, something that it was given.
                let given = self.new_array_from(Vec::new(), call.arguments.to_vec());
                self.element_of(given)
            }
        }
    }

    /// Text from outside may be malformed, and a program that parses it at load stops there.
    fn parse_input(&mut self, text: Value<'m>) {
        if self.records_accesses()
            && self.has_read_input
            && matches!(self.force(text, None).kind, Kind::Unknown(Source::Untracked | Source::Object(_)))
        {
            self.guard();
        }
    }

    fn read_time(&mut self, global: &str, is_now: bool) {
        if matches!(global, "Date" | "Intl") {
            self.access(Cell::Env, Some("TZ"), AccessKind::ReadStandard);
        }
        if global == "Date" && is_now {
            self.access(Cell::Clock, None, AccessKind::Read);
        }
    }

    fn call_object_method(&mut self, method: &str, call: Invocation<'_, 'm>) -> Option<Value<'m>> {
        let Invocation { frame, span, .. } = call;
        let subject = call.argument(0);
        match method {
            "keys" | "values" | "entries" => {
                let target = self.force(subject, Some(&Usage::Inspect));
                // Listing a compiled module's keys does not read their values.
                let skips_values = method == "keys"
                    && !matches!(target.kind, Kind::Namespace(file) if !self.modules[file].toolchain().links_late());
                let outer = self.mode;
                self.read_part(target, None);
                self.mode.is_silent |= skips_values;
                let (entries, is_open) = self.entries_of(frame, subject, span);
                self.mode = outer;
                let item = |(key, value): (&'m str, Value<'m>)| match method {
                    "keys" => Kind::Text(key).into(),
                    "values" => value,
                    _ => self.new_array(vec![Kind::Text(key).into(), value], false),
                };
                let items = entries.into_iter().map(item).collect();
                return Some(self.new_array_from(items, Vec::from_iter(is_open.then_some(subject))));
            }
            "assign" => {
                self.force(subject, Some(&Usage::Inspect));
                for &source in call.arguments.iter().skip(1) {
                    let (entries, is_open) = self.entries_of(frame, source, span);
                    if is_open {
                        let any = self.element_of_forced(source);
                        self.put(frame, subject, None, any, span);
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
                let (descriptors, is_open) = self.entries_of(frame, call.argument(1), span);
                if is_open {
                    self.put(frame, subject, None, Value::UNKNOWN, span);
                }
                for (key, descriptor) in descriptors {
                    self.define_described(frame, subject, Some(key), descriptor, span);
                }
            }
            "create" | "setPrototypeOf" => {
                let (child, parent) =
                    if method == "create" { (self.new_open_object(), subject) } else { (subject, call.argument(1)) };
                self.force(parent, Some(&Usage::Inherit));
                self.put(frame, child, None, Value::UNKNOWN, span);
                if let Kind::Object(child) = self.force(child, None).kind {
                    self.heap.objects[child].parent = Some(parent);
                }
                return Some(child);
            }
            "getPrototypeOf" => return self.parents_of(subject).first().copied(),
            "freeze" | "seal" | "preventExtensions" => {
                let target = self.force(subject, None);
                self.write_part(target, None);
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
        self.redefine(frame, subject, key, property, span);
        if let (Kind::Object(object), Some(setter)) = (self.force(subject, None).kind, key.zip(set)) {
            self.heap.objects[object].setters.push(setter);
        }
    }

    pub(super) fn construct_global(&mut self, root: &'m str, name: &str, call: Invocation<'_, 'm>) -> Value<'m> {
        self.read_time(root, call.arguments.is_empty());
        if matches!(root, "URL" | "Intl") {
            call.arguments.iter().for_each(|&it| self.rely_on(it));
        }
        match name {
            "Map" | "WeakMap" => return self.new_collection(Collection::Map, call.argument(0)),
            "Set" | "WeakSet" => return self.new_collection(Collection::Set, call.argument(0)),
            "URL" if let [text] = call.arguments => self.parse_input(*text),
            "Proxy" => {
                let class = self.host_global("Proxy");
                return self.call_opaque(class, Invocation { this: Value::UNDEFINED, ..call });
            }
            _ => {}
        }
        let mut kept = call.arguments.to_vec();
        if name == "Promise" {
            let earlier = std::mem::take(&mut self.stack.handed_out);
            // An exception in the executor rejects the promise.
            let outer = std::mem::replace(&mut self.mode.in_async, true);
            let settle = Kind::Global { root: "Promise", key: Some("settle") }.into();
            self.invoke(call.argument(0), Invocation { arguments: &[settle, settle], purpose: Purpose::Value, ..call });
            self.mode.in_async = outer;
            kept = std::mem::replace(&mut self.stack.handed_out, earlier);
        }
        call.arguments.iter().for_each(|&argument| self.use_up(argument));
        if name == "Function" {
            return Value::UNKNOWN;
        }
        let instance = self.new_instance_of(root);
        if let Kind::Object(object) = instance.kind {
            (self.heap.objects[object].borrowed, self.heap.objects[object].is_promise) = (kept, name == "Promise");
        }
        // A view is one cell with its buffer.
        if let (Kind::Object(view), true) = (instance.kind, name == "DataView" || name.ends_with("Array")) {
            let buffer = self.force(call.argument(0), None);
            self.heap.objects[view].home = match self.source_of(buffer) {
                Source::Object(home) => home,
                Source::Package(id) => self.package_values[id].home.unwrap_or(self.statement),
                _ => self.statement,
            };
        }
        instance
    }

    /// `globals.toml` says what its methods do.
    pub(super) fn new_instance_of(&mut self, class: &'m str) -> Value<'m> {
        let (instance, class) = (self.new_object(), self.host_global(class));
        self.heap.objects[instance].parent = Some(self.member_of_outside(class, "prototype"));
        Kind::Object(instance).into()
    }
}
