//! Reading and assigning variables.

use super::{
    Tracer,
    heap::Scope,
    joins::Holder,
    value::{Frame, Kind, ScopeId, Source, Value},
};
use crate::{
    graph::Place,
    load::cell::{AccessKind, Cell, LOCAL},
    load::step::{Milestone, Missing, Need, Usage},
    project::FileId,
    syntax::{
        DeclarationKind, Span,
        code::{LocalId, Pattern, Slot, SlotId, SlotKind},
        uses::{Root, UseKind},
    },
};

/// A chain of variables that only name each other is cut off here.
const MAX_ALIASES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    Declare,
    Assign,
}

impl<'m> Tracer<'m> {
    /// `is_tested` if the code only asks whether the variable has a value.
    pub(super) fn read_slot(&mut self, frame: Frame<'m>, id: SlotId, span: Span, is_tested: bool) -> Value<'m> {
        let file = frame.file;
        let slot = &self.code(file).slots[id];
        let kind = match slot.kind {
            SlotKind::Import { request, binding } => return self.read_import(frame, request, binding, span, is_tested),
            SlotKind::Declared(kind) => kind,
        };
        let is_set_up_here = is_tested && frame.function.is_none_or(|function| function.assigns.contains(&id));
        let value = match frame.function {
            // Had the function run before, it would have met no hazard that it does not meet on its first run.
            Some(function) if is_set_up_here => {
                self.top_levels.set_up_once.extend(function.parameters.is_empty().then_some((file, id)));
                self.first_value(file, id)
            }
            _ => self.slot_value(file, id),
        };
        let missing =
            self.early_local(file, slot, kind).filter(|&missing| missing == Missing::Throws || !is_set_up_here);
        match missing {
            Some(missing) if !self.mode.is_silent => self.read(
                frame,
                span,
                &slot.name,
                vec![Need::new(Milestone::binding(file, &slot.name), missing)],
                value,
            ),
            _ => value,
        }
    }

    /// What a module's own code gets when it reads a variable before its declaration.
    fn early_local(&self, file: FileId, slot: &Slot, kind: DeclarationKind) -> Option<Missing> {
        let toolchain = self.modules[file].toolchain();
        match kind {
            // tsc keeps an exported variable only on `exports`.
            DeclarationKind::Const | DeclarationKind::Let if slot.is_exported && toolchain.is_tsc_commonjs() => {
                Some(Missing::Undefined)
            }
            DeclarationKind::Const | DeclarationKind::Let | DeclarationKind::Class => {
                Some(toolchain.early_local().into())
            }
            DeclarationKind::Var | DeclarationKind::Enum | DeclarationKind::Namespace => Some(Missing::Undefined),
            _ => None,
        }
    }

    /// A variable's value now. Another module's is left to be worked out if it is ever needed.
    pub(super) fn slot_value(&mut self, file: FileId, id: SlotId) -> Value<'m> {
        let changes = self.read_variable(file, id).is_some();
        // A callback is looked at late, when a variable may no longer hold what it held at the call.
        let is_current = file == self.file && !(changes && self.speculation.position.is_some());
        if is_current { self.first_value(file, id) } else { Kind::Slot(file, id).into() }
    }

    /// Gives where the variable is declared, if it ever changes.
    fn read_variable(&mut self, file: FileId, id: SlotId) -> Option<Place> {
        let slot = &self.code(file).slots[id];
        let place = slot.is_reassigned.then_some(Place { file, offset: slot.offset })?;
        self.access(Cell::Variable(place), None, AccessKind::Read);
        Some(place)
    }

    /// A variable's value if no other module has assigned it.
    fn first_value(&mut self, file: FileId, id: SlotId) -> Value<'m> {
        let slot = &self.code(file).slots[id];
        if let Some(function) = slot.hoisted.as_ref().filter(|_| !self.top_levels.slots.contains_key(&(file, id))) {
            let frame = self.top_frame(file);
            let outer = std::mem::replace(&mut self.statement, Place { file, offset: function.span.start });
            let value = self.new_function(function, frame);
            self.statement = outer;
            self.top_levels.slots.insert((file, id), value);
        }
        self.run_silently(file, &slot.definers);
        let is_empty_var = slot.kind == SlotKind::Declared(DeclarationKind::Var) && slot.definers.is_empty();
        self.top_levels.slots.get(&(file, id)).copied().unwrap_or(if is_empty_var {
            Value::UNDEFINED
        } else {
            Value::UNKNOWN
        })
    }

    /// Works out a value that stands for another module's. With a `usage`, records that undefined would throw.
    pub(super) fn force(&mut self, mut value: Value<'m>, usage: Option<&Usage>) -> Value<'m> {
        if let (Some(unproven), Some(usage)) = (value.unproven, usage) {
            self.check(unproven, usage.clone());
        }
        for _ in 0..MAX_ALIASES {
            let next = match value.kind {
                Kind::Slot(file, id) => {
                    let slot = &self.code(file).slots[id];
                    let changing = self.read_variable(file, id);
                    if !self.top_levels.set_up_once.contains(&(file, id)) {
                        self.run_silently(file, &slot.setup_calls);
                    }
                    let first = self.first_value(file, id);
                    let changing = changing.filter(|_| !self.top_levels.set_up_once.contains(&(file, id)));
                    changing.map_or(first, |place| self.any_value_of(id, place, first))
                }
                Kind::Export(file, name) => self.variable(file, name),
                Kind::InheritedPrototype(class) => {
                    match self.heap.objects[class].parent.map(|parent| self.force(parent, None).kind) {
                        Some(Kind::Object(parent)) => self.prototype_of(parent),
                        Some(Kind::Unknown(Source::Package(parent))) => {
                            self.package_values.member(parent, Some("prototype"))
                        }
                        _ => Value::UNKNOWN,
                    }
                }
                Kind::Exports(file) => self.exports_value(file),
                _ => return value,
            };
            if let (Some(unproven), Some(usage)) = (next.unproven, usage) {
                self.check(unproven, usage.clone());
            }
            // A stale object passes a property read, and the reader has to know that it was one.
            let may_be_stale = |unproven: &usize| {
                self.recorder.reads[*unproven].needs.iter().any(|need| need.missing == Missing::StaleObject)
            };
            let unproven =
                value.unproven.filter(may_be_stale).or(next.unproven).or(value.unproven.filter(|_| usage.is_none()));
            value =
                Value { kind: next.kind, unproven, is_guess: value.is_guess || next.is_guess, is_input: next.is_input };
        }
        Value::UNKNOWN
    }

    /// What the variable that is declared at `place` may have been assigned, by any function that has run.
    fn any_value_of(&mut self, id: SlotId, place: Place, first: Value<'m>) -> Value<'m> {
        let mut value = self.join(first, Kind::Unknown(Source::Variable(place)).into());
        if !self.records_accesses() {
            return value;
        }
        let slots = &self.code(place.file).slots;
        let assigned = UseKind::Stored(Root::Name(slots[id].name.clone()), Vec::new());
        for (other, slot) in slots.iter().enumerate().filter(|(_, it)| matches!(it.kind, SlotKind::Declared(_))) {
            if self.modules[place.file]
                .uses()
                .of_root(&Root::Name(slot.name.clone()))
                .iter()
                .any(|it| it.kind == assigned)
            {
                let other = self.first_value(place.file, other);
                value = if other.may_be_shared() { self.join(value, other) } else { value };
            }
        }
        value
    }

    pub(super) fn read_local(&mut self, frame: Frame<'m>, local: LocalId) -> Value<'m> {
        let Some(scope) = self.scope_of(frame, local) else { return Value::UNKNOWN };
        let (value, home) = (self.heap.scopes[scope].variables[&local], self.heap.scopes[scope].home);
        if !self.modules[frame.file].code().reassigned_locals.contains(local) {
            return value;
        }
        self.access_local(scope, local, AccessKind::Read);
        // Any module may have called the function that assigns it.
        let foreign = home.filter(|home| home.file != self.statement.file);
        foreign.map_or(value, |home| self.join(value, Kind::Unknown(Source::Object(home)).into()))
    }

    /// A closure's variables are shared once the statement that made them has ended.
    fn access_local(&mut self, scope: ScopeId, local: LocalId, kind: AccessKind) {
        let home =
            self.heap.scopes[scope].home.or_else(|| self.top_levels.block_variables.get(&(scope, local)).copied());
        if let Some(home) = home.filter(|&home| self.is_for_proof && home != self.statement) {
            // A namespace's variable may also be one of its members.
            let is_namespace = |slot: &Slot| slot.kind == SlotKind::Declared(DeclarationKind::Namespace);
            let is_private = !kind.is_write() || !self.code(home.file).slots.iter().any(is_namespace);
            let key = is_private.then(|| compact_str::format_compact!("{LOCAL}{local}"));
            self.access_made_at(home, key.as_deref(), kind);
        }
    }

    fn scope_of(&self, frame: Frame<'m>, local: LocalId) -> Option<ScopeId> {
        let mut scopes = std::iter::successors(Some(frame.scope), |&scope| self.heap.scopes[scope].parent);
        scopes.find(|&scope| self.heap.scopes[scope].variables.contains_key(&local))
    }

    pub(super) fn bind(&mut self, frame: Frame<'m>, pattern: &'m Pattern, value: Value<'m>, binding: Binding) {
        match pattern {
            Pattern::Ignore => {}
            Pattern::Global(name) => self.access(Cell::Globals, Some(name), AccessKind::Register),
            Pattern::Slot(slot) => self.bind_slot(frame.file, *slot, value, binding),
            Pattern::Local(local) => {
                let scope = self.scope_of(frame, *local).filter(|_| binding == Binding::Assign);
                scope.inspect(|&scope| self.access_local(scope, *local, AccessKind::Write));
                if scope.is_none() && self.is_for_proof && self.heap.scopes[frame.scope].home.is_none() {
                    self.top_levels.block_variables.insert((frame.scope, *local), self.statement);
                }
                let scope = scope.unwrap_or(frame.scope);
                let Scope { variables, conditions, home, .. } = &self.heap.scopes[scope];
                let is_weak = binding == Binding::Assign && self.mode.conditions > *conditions;
                let (old, home) = (variables.get(local).copied().filter(|_| is_weak), *home);
                home.filter(|&home| home != self.statement && binding == Binding::Assign)
                    .inspect(|&home| self.adopt(value, home));
                let value = old.map_or(value, |old| self.widen(Holder::Scope(scope), local, old, value));
                self.heap.scopes[scope].variables.insert(*local, value);
            }
            Pattern::Member(member) => {
                let (object, key) = self.object_and_key(frame, member);
                self.put(frame, object, key, value, member.span);
            }
            Pattern::Field(member) => {
                let (object, key) = self.object_and_key(frame, member);
                self.define(frame, object, key, value.into(), member.span);
            }
            Pattern::Deleted(member) => {
                let (object, key) = self.object_and_key(frame, member);
                self.redefine(frame, object, key, value.into(), member.span);
            }
            Pattern::Object(properties) => {
                for (key, pattern, span) in properties {
                    // A name that nothing uses may be undefined, but reading it may still throw or run a getter.
                    let is_idle = matches!(pattern, Pattern::Ignore) && self.exporter(value).is_some();
                    let key = self.key(frame, key).filter(|_| !is_idle);
                    let part = self.get(frame, value, key, *span, false);
                    self.bind(frame, pattern, part, binding);
                }
            }
            Pattern::Array(patterns) => {
                let (items, rest) = self.items_of(value, Some(&Usage::Iterate));
                for (index, pattern) in patterns.iter().enumerate() {
                    let item = items.get(index).copied().or(rest).unwrap_or(Value::UNDEFINED);
                    self.bind(frame, pattern, if matches!(pattern, Pattern::Rest(_)) { value } else { item }, binding);
                }
            }
            Pattern::Rest(pattern) => {
                let rest = self.new_array_from(Vec::new(), vec![value]);
                self.bind(frame, pattern, rest, binding);
            }
            Pattern::WithDefault(pattern, default) => {
                let value = match self.settled(value) {
                    Some(Kind::Undefined) => self.evaluate(frame, default),
                    Some(_) => value,
                    None => {
                        let default = self.conditionally(true, |tracer| tracer.evaluate(frame, default));
                        self.join(default, value)
                    }
                };
                self.bind(frame, pattern, value, binding);
            }
        }
    }

    fn bind_slot(&mut self, file: FileId, id: SlotId, value: Value<'m>, binding: Binding) {
        let slot = &self.code(file).slots[id];
        let milestone = Milestone::binding(file, &slot.name);
        self.set(milestone);
        // A function declaration is bound from the start.
        if slot.hoisted.is_some() && binding == Binding::Declare {
            return;
        }
        // Filling another module's variable once, on demand, gives the same result whoever does it first.
        if binding == Binding::Assign && (file == self.file || !self.top_levels.set_up_once.contains(&(file, id))) {
            self.access(Cell::Variable(Place { file, offset: slot.offset }), None, AccessKind::Write);
        }
        // Whatever it is, other modules can now reach it by this name.
        let is_anonymous = value.kind == Kind::UNKNOWN && binding == Binding::Declare;
        let value =
            if is_anonymous { Value { kind: Kind::Unknown(Source::Object(self.statement)), ..value } } else { value };
        let value = if binding == Binding::Declare { self.copied_at(value, milestone) } else { value };
        if binding == Binding::Assign && !self.stack.calls.is_empty() {
            self.adopt(value, Place { file, offset: slot.offset });
        }
        let old = self.top_levels.slots.get(&(file, id)).copied().unwrap_or(Value::UNDEFINED);
        let value = if self.mode.conditions > 0 { self.widen(Holder::TopLevel, (file, id), old, value) } else { value };
        self.top_levels.slots.insert((file, id), value);
    }

    /// What a value certainly is, for deciding a condition.
    pub(super) fn settled(&mut self, value: Value<'m>) -> Option<Kind<'m>> {
        if let Kind::Exports(_) | Kind::Module(_) = value.kind {
            return Some(value.kind);
        }
        let value = self.force(value, None);
        let is_open =
            value.is_guess || value.unproven.is_some() || matches!(value.kind, Kind::Unknown(_) | Kind::Global { .. });
        (!is_open).then_some(value.kind)
    }
}
