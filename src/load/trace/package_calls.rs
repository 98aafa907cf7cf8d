//! Calls into code that cannot be seen: by the package's facts where there are any, and otherwise with doubt.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{
    Tracer,
    control::{Flow, Invocation, MAX_ITEMS},
    globals::is_standard,
    speculation::Reach,
    value::{Kind, PackageValueId, Purpose, Source, Value},
};
use crate::{
    load::{
        cell::{AccessKind, Cell, Doubt},
        external::{ambient_access, is_data},
    },
    packages::{ArgumentPath, Callbacks, Fact, Returns, Segment, Target},
    project::paths,
    syntax::{Name, Span},
};

impl<'m> Tracer<'m> {
    /// The export `name` of something that is not a source file, or without a name the whole of it.
    pub(super) fn external(&mut self, specifier: &'m str, name: Option<&'m str>) -> Value<'m> {
        if is_data(specifier) {
            let is_shared = paths::extension(specifier) == "json";
            let file = is_shared.then(|| self.package_values.module(paths::file_name(specifier)));
            return Kind::Unknown(file.map_or(Source::Untracked, Source::Data)).into();
        }
        let module = self.package_values.module(specifier);
        match (self.package_values.package(module).global(), name.filter(|&name| name != "default")) {
            (Some(global), name) => {
                let whole = self.global(global);
                name.map_or(whole, |name| self.member_of_outside(whole, name))
            }
            (None, None) => Kind::Unknown(Source::Package(module)).into(),
            (None, name) => self.package_values.member(module, name),
        }
    }

    pub(super) fn access_package_value(&mut self, id: PackageValueId, key: Option<&str>, kind: AccessKind) {
        match (self.package_values[id].home, self.package_values.global(id)) {
            // What a key means to the package is not known, unless a fact says that it registers by key.
            (Some(home), _) => {
                let kind = if kind == AccessKind::Read { self.kind_of_read(id) } else { kind };
                self.access_made_at(home, key.filter(|_| kind != AccessKind::Write), kind);
            }
            (None, Some(global)) if kind.is_write() => self.access(Cell::Globals, Some(global), AccessKind::Register),
            (None, Some(global)) if !is_standard(global) => self.access(Cell::Globals, Some(global), kind),
            (None, Some(_)) if key.is_some() => self.access_package(id, key, AccessKind::ReadStandard),
            (None, Some(_)) => {}
            (None, None) => self.access_package(id, key.filter(|_| kind != AccessKind::Write), kind),
        }
    }

    fn kind_of_read(&self, id: PackageValueId) -> AccessKind {
        let is_fixed = self.records_accesses() && self.package_values.package(id).makes_fixed_values();
        if is_fixed { AccessKind::ReadStandard } else { AccessKind::Read }
    }

    pub(super) fn read_package_value(&mut self, id: PackageValueId, key: &str) {
        let whole = Value::from(Kind::Unknown(Source::Package(id)));
        self.read_part(whole, Some(key));
        if self.package_values[id].home.is_some_and(|home| home != self.statement) {
            self.access_held(whole, None, self.kind_of_read(id));
        }
        if self.records_accesses() && self.package_values[id].is_lazy {
            let (frame, span) = (self.top_frame(self.statement.file), Span::empty(self.statement.offset));
            self.reach_later(Reach::Call(frame, span), &[whole]);
        }
    }

    fn access_package(&mut self, id: PackageValueId, key: Option<&str>, kind: AccessKind) {
        self.access(Cell::Package(self.package_values.package(id).state.into()), key, kind);
    }

    pub(super) fn call_opaque(&mut self, callee: Value<'m>, call: Invocation<'_, 'm>) -> Value<'m> {
        let Source::Package(id) = self.source_of(callee) else {
            let is_inside = matches!(callee.kind, Kind::Unknown(Source::Inside(_)));
            if is_inside
                && self.records_accesses()
                && !call.purpose.is_statement()
                && self.call_any_inside(callee, call)
            {
                self.hand_over(call);
            } else {
                self.call_doubtfully(callee, Doubt::UnseenCode, call);
            }
            return self.part_of(callee);
        };
        let (fact, call) =
            (self.package_values.fact(id).map(|it| it.fact), Invocation { this: self.force(call.this, None), ..call });
        // A package's function that is only stored on an object of the project has no business with that object.
        let is_stored = matches!(call.this.kind, Kind::Object(_)) && self.package_values[id].home.is_none();
        let call = if is_stored { Invocation { this: Value::UNDEFINED, ..call } } else { call };
        let result = self.package_values.step(id, Segment::Call);
        self.package_values[result].held = [call.arguments, &[call.this]].concat();
        self.package_values[result].is_lazy = fact.is_none_or(|it| it.lazy);
        // What a call that changes its receiver is handed, a later call may run.
        if fact.is_none_or(|it| it.writes.contains(&Target::Receiver)) {
            match call.this.kind {
                Kind::Object(receiver) => self.heap.objects[receiver].borrowed.extend(call.arguments),
                Kind::Unknown(Source::Package(receiver)) if self.package_values[receiver].home.is_some() => {
                    // A part shares its state with the whole.
                    let shares =
                        |id: &PackageValueId| self.package_values[*id].home == self.package_values[receiver].home;
                    let whole = self.package_values.ancestors(receiver).take_while(shares).last().unwrap_or(receiver);
                    self.package_values[whole].held.extend(call.arguments);
                }
                _ => {}
            }
        }
        let Some(fact) = fact else {
            if self.goes_by_convention(id, call) {
                self.call_by_convention(id, callee, call);
            } else {
                self.call_doubtfully(callee, self.package_values.doubt(id), call);
            }
            // It may be new, and it may be part of what it came from.
            self.package_values[result].home.get_or_insert(self.statement);
            return Kind::Unknown(Source::Package(result)).into();
        };

        let receiver = if call.this.kind == Kind::Undefined { callee } else { call.this };
        self.apply_accesses(id, fact, receiver, call);
        self.run_callbacks(id, result, fact, call);
        self.package_values[result].home = match (fact.returns, self.source_of(receiver)) {
            (Some(Returns::Receiver), _) => return receiver,
            (Some(Returns::Argument), _) => return call.argument(0),
            (Some(Returns::Part), Source::Object(home)) => Some(home),
            (Some(Returns::Part), _) => self.package_values[id].home,
            (None, _) => Some(self.statement),
        };
        Kind::Unknown(Source::Package(result)).into()
    }

    /// Nothing is certain of the arguments once unseen code has had them.
    pub(super) fn hand_over(&mut self, call: Invocation<'_, 'm>) {
        self.has_read_input = true;
        for &argument in call.arguments {
            self.conditionally(true, |tracer| tracer.step_generator(argument));
            self.escape(argument);
        }
    }

    /// It may read and write its package's state, its receiver and its arguments, and call what it is handed.
    pub(super) fn call_doubtfully(&mut self, callee: Value<'m>, doubt: Doubt, call: Invocation<'_, 'm>) {
        self.hand_over(call);
        if !self.records_accesses() {
            return;
        }
        let write_state = |tracer: &mut Self| {
            tracer.write_outside();
            tracer.access_part(callee, None, AccessKind::Write);
            if let Source::Package(id) = tracer.source_of(callee) {
                tracer.access_package(id, None, AccessKind::Write);
                for host in tracer.modules.project.settings.packages.hosts_of(tracer.package_values.package(id)) {
                    tracer.access(Cell::Package(host.into()), None, AccessKind::Write);
                }
            }
        };
        let doubt = Arc::new(doubt);
        // A call that is made for nothing else has an effect.
        if call.purpose.is_statement() {
            write_state(self);
        }
        self.doubting(&doubt, |tracer| {
            write_state(tracer);
            if let Source::Package(_) = tracer.source_of(callee) {
                tracer.access(Cell::Env, None, AccessKind::Write);
                tracer.access(Cell::Globals, None, AccessKind::Write);
            }
            let given = [call.arguments, &[call.this]].concat();
            tracer.reach_later(Reach::Access(AccessKind::Write, None), &given);
            tracer.access_held(call.this, None, AccessKind::Write);
            tracer.reach_later(Reach::Call(call.frame, call.span), &[&given[..], &[callee]].concat());
        });
    }

    fn apply_accesses(&mut self, id: PackageValueId, fact: &'m Fact, receiver: Value<'m>, call: Invocation<'_, 'm>) {
        let key = fact.key.as_ref().and_then(|path| self.registration_key(path, call));
        let write = if fact.key.is_some() { AccessKind::Register } else { AccessKind::Write };
        let access = |tracer: &mut Self, targets: &[Target], kind: AccessKind| {
            let key = key.clone().filter(|_| kind.is_write());
            for target in targets {
                let given = match target {
                    Target::Receiver => std::slice::from_ref(&receiver),
                    Target::FirstArgument => &call.arguments[..call.arguments.len().min(1)],
                    Target::Arguments => call.arguments,
                    _ => &[],
                };
                if kind.is_write() {
                    for &value in given {
                        tracer.escape(value);
                    }
                    let reach = if *target == Target::Arguments { Reach::Access } else { Reach::Change };
                    tracer.reach_later(reach(kind, key.clone()), given);
                }
                if *target == Target::Package {
                    tracer.access_package(id, key.as_deref(), kind);
                }
                if let Some(access) = ambient_access(target, kind) {
                    tracer.access(access.cell, access.key.as_deref(), access.kind);
                }
            }
        };
        access(self, &fact.reads, AccessKind::Read);
        access(self, &fact.writes, write);
        if !fact.may_write.is_empty() {
            self.doubting(&Arc::new(Doubt::UnseenCode), |tracer| access(tracer, &fact.may_write, write));
        }
        if fact.throws {
            self.reach_later(Reach::Guard, call.arguments);
        }
        // Whatever it builds may depend on a polyfill, on the environment, and on how the package has been set up.
        if self.package_values.package(id).is_part_of_the_runtime() {
            self.has_read_input = true;
            if self.package_values.global(id).is_none() {
                call.arguments.iter().for_each(|&it| self.rely_on(it));
            }
        } else {
            self.access(Cell::Env, None, AccessKind::ReadStandard);
        }
        self.access(Cell::Globals, Some(""), AccessKind::ReadStandard);
        if self.package_values.global(id).is_none() {
            self.access_package(id, Some(""), AccessKind::Read);
        }
        self.reach_later(Reach::Access(AccessKind::Read, None), call.arguments);
        let is_package_itself =
            matches!(self.source_of(receiver), Source::Package(it) if self.package_values[it].home.is_none());
        if !is_package_itself && !fact.writes.contains(&Target::Receiver) {
            self.read_part(receiver, None);
        }
    }

    /// None if it could be any key.
    fn registration_key(&mut self, path: &'m ArgumentPath, call: Invocation<'_, 'm>) -> Option<Name> {
        let value = *self.values_at(path, call).first()?;
        match self.settled(value)? {
            Kind::Text(text) => Some(text.into()),
            Kind::Object(object) => {
                let home = self.heap.objects[object].home;
                Some(compact_str::format_compact!("{}:{}", home.file.index(), home.offset))
            }
            _ => None,
        }
    }

    fn run_callbacks(&mut self, id: PackageValueId, result: PackageValueId, fact: &'m Fact, call: Invocation<'_, 'm>) {
        self.package_values[result].kept = fact.keeps.iter().flat_map(|path| self.values_at(path, call)).collect();
        if self.mode.is_silent {
            return;
        }
        for callbacks in &fact.calls {
            match callbacks {
                Callbacks::At(path) => {
                    for callback in self.values_at(path, call) {
                        let returned = self.run_callback(id, callback, fact.over.as_ref(), call);
                        self.package_values[result].held.extend(returned);
                    }
                }
                Callbacks::Kept => self.run_kept(call),
                Callbacks::Listeners => {}
                Callbacks::InArguments | Callbacks::Held => self.may_call(id, callbacks, call),
            }
        }
        fact.may_call.iter().for_each(|callbacks| self.may_call(id, callbacks, call));
    }

    fn may_call(&mut self, id: PackageValueId, callbacks: &'m Callbacks, call: Invocation<'_, 'm>) {
        let parameter = Kind::Unknown(Source::Package(self.package_values.step(id, Segment::Parameter))).into();
        let reach = match callbacks {
            Callbacks::At(path) => (Reach::CallDirectly(call.frame, call.span, parameter), self.values_at(path, call)),
            Callbacks::InArguments | Callbacks::Kept => (Reach::Call(call.frame, call.span), call.arguments.to_vec()),
            Callbacks::Held | Callbacks::Listeners => {
                (Reach::Call(call.frame, call.span), vec![Kind::Unknown(Source::Package(id)).into(), call.this])
            }
        };
        self.reach_later(reach.0, &reach.1);
    }

    /// Gives what the callback returned.
    fn run_callback(
        &mut self,
        id: PackageValueId,
        callback: Value<'m>,
        over: Option<&'m ArgumentPath>,
        call: Invocation<'_, 'm>,
    ) -> Vec<Value<'m>> {
        let parameter = self.package_values.step(id, Segment::Parameter);
        self.package_values[parameter].home = Some(self.statement);
        let parameter = Value::from(Kind::Unknown(Source::Package(parameter)));
        // The same place often takes a name or an object in place of a function.
        if !self.is_callable(callback) {
            self.reach_later(Reach::CallDirectly(call.frame, call.span, parameter), &[callback]);
            return Vec::new();
        }
        let (items, rest) = match over.map(|path| self.values_at(path, call)).as_deref() {
            None => (vec![parameter], None),
            Some(&[collection]) => self.values_in(collection, call),
            Some(_) => (Vec::new(), Some(Value::UNKNOWN)),
        };
        let mut returned = Vec::new();
        self.for_each(&items, rest, |tracer, item| {
            let arguments = &if over.is_some() { [item, Value::UNKNOWN, Value::UNKNOWN] } else { [item; 3] };
            let invocation = Invocation { this: Value::UNKNOWN, arguments, purpose: Purpose::Value, ..call };
            returned.push(tracer.invoke(callback, invocation));
            Flow::default()
        });
        returned
    }

    /// As [`Self::items_of`], for an array or an object.
    fn values_in(&mut self, collection: Value<'m>, call: Invocation<'_, 'm>) -> (Vec<Value<'m>>, Option<Value<'m>>) {
        let collection = self.force(collection, None);
        if !matches!(collection.kind, Kind::Object(it) if self.heap.objects[it].items.is_none()) || collection.is_guess
        {
            return self.items_of(collection, None);
        }
        let (entries, is_open) = self.entries_of(call.frame, collection, call.span);
        (entries.into_iter().map(|(_, value)| value).collect(), is_open.then(|| self.part_of(collection)))
    }

    /// Runs the functions that wait anywhere inside the arguments, and inside what those return.
    fn run_kept(&mut self, call: Invocation<'_, 'm>) {
        let (mut pending, mut seen) = (call.arguments.to_vec(), FxHashSet::default());
        while let Some(value) = pending.pop() {
            let value = self.force(value, None);
            if value.is_guess || value.identity().is_none_or(|identity| !seen.insert(identity)) {
                continue;
            }
            if let Source::Package(id) = self.source_of(value) {
                for kept in self.package_values[id].kept.clone() {
                    if self.is_callable(kept) {
                        pending.push(self.call(call.frame, kept, Value::UNKNOWN, &[], call.span, Purpose::Value));
                    }
                }
            }
            pending.extend(self.contents(value));
        }
    }

    /// What is certainly there. Anything that cannot be seen to be there is left out.
    fn values_at(&mut self, path: &'m ArgumentPath, call: Invocation<'_, 'm>) -> Vec<Value<'m>> {
        let mut values = Vec::from_iter(call.arguments.get(path.index).copied());
        for property in &path.properties {
            let mut inner = Vec::new();
            for value in values {
                if let Some(name) = property {
                    inner.extend(self.stored_property(value, name));
                } else {
                    let value = self.force(value, None);
                    inner.extend(self.contents(value).into_iter().take(MAX_ITEMS * 8));
                }
            }
            values = inner;
        }
        values
    }
}
