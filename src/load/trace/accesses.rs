//! Notes which cells the running statement reads and writes.

use std::sync::Arc;

use super::{
    Tracer,
    heap::Callable,
    speculation::Reach,
    value::{Kind, PROCESS_ENV, Source, Value},
};
use crate::{
    graph::Place,
    load::cell::{AccessKind, Cell, CellAccess, Doubt},
};

/// Stands for the statement that made a module's first `module.exports`.
pub const EXPORTS_OFFSET: u32 = u32::MAX;

impl<'m> Tracer<'m> {
    pub(super) fn access(&mut self, cell: Cell, key: Option<&str>, kind: AccessKind) {
        let is_input = matches!(cell, Cell::Env | Cell::Globals | Cell::Outside | Cell::Variable(_));
        self.has_read_input |= is_input && kind == AccessKind::Read;
        if self.records_accesses() {
            let doubt = self.speculation.doubt.clone();
            self.recorder.access(CellAccess { doubt, ..CellAccess::new(cell, key, kind) });
        }
    }

    pub(super) fn records_accesses(&self) -> bool {
        self.is_for_proof && self.is_recording()
    }

    /// Whatever `run` reads or writes is only possible.
    pub(super) fn doubting(&mut self, doubt: &Arc<Doubt>, run: impl FnOnce(&mut Self)) {
        let outer = self.speculation.doubt.clone();
        self.speculation.doubt.get_or_insert_with(|| Arc::clone(doubt));
        run(self);
        self.speculation.doubt = outer;
    }

    pub(super) fn write_outside(&mut self) {
        self.access(Cell::Outside, None, AccessKind::Write);
    }

    /// A check deep in a function, on values that are the same in every run, cannot stop a working program.
    pub(super) fn guard(&mut self) {
        if !self.mode.in_try && (self.stack.calls.is_empty() || self.has_read_input) {
            self.access(Cell::Outside, None, AccessKind::Guard);
        }
    }

    pub(super) fn read_part(&mut self, value: Value<'m>, key: Option<&str>) {
        self.access_part(value, key, AccessKind::Read);
    }

    pub(super) fn write_part(&mut self, value: Value<'m>, key: Option<&str>) {
        self.access_part(value, key, AccessKind::Write);
        // A reference to a property has another name for it.
        self.access_held(value, None, AccessKind::Write);
    }

    /// What a package's function returns may be, or may hold, the very data that it was given.
    pub(super) fn access_held(&mut self, value: Value<'m>, key: Option<&str>, kind: AccessKind) {
        if self.records_accesses() && matches!(self.source_of(value), Source::Package(_)) {
            let held = self.contents(value);
            self.reach_later(Reach::AccessData(kind, key.map(Into::into)), &held);
        }
    }

    /// Accesses the shared state that `value` is, or is a part of. What the running statement has made is not shared yet.
    pub(super) fn access_part(&mut self, value: Value<'m>, key: Option<&str>, kind: AccessKind) {
        // Nothing lists the globals or the environment in order.
        let by_name = if kind.is_write() { AccessKind::Register } else { kind };
        match (value.kind, self.source_of(value)) {
            (Kind::Global { root: PROCESS_ENV, .. }, _) => {
                let is_standard = key == Some("NODE_ENV") && !kind.is_write();
                self.access(Cell::Env, key, if is_standard { AccessKind::ReadStandard } else { by_name });
            }
            (Kind::Global { .. }, _) if kind.is_write() && key.is_some() => self.access(Cell::Globals, key, by_name),
            (Kind::Object(object), _) if matches!(self.heap.objects[object].callable, Some(Callable::AnyOf)) => {
                if !self.speculation.is_walking {
                    let key = key.filter(|_| !kind.is_write()).map(Into::into);
                    self.reach_later(Reach::Access(kind, key), &self.heap.objects[object].borrowed.clone());
                }
            }
            (Kind::Object(object), _) => {
                // The members of an array, a URL or any package's object, may be views of one another.
                let parent = self.heap.objects[object].parent.map(|it| it.kind);
                let is_linked = kind == AccessKind::Write
                    && (matches!(parent, Some(Kind::Unknown(Source::Package(_))))
                        || self.heap.objects[object].items.is_some());
                self.access_made_at(self.heap.objects[object].home, key.filter(|_| !is_linked), kind);
                for holder in self.heap.objects[object].held_by.clone() {
                    self.access(Cell::Held(holder), key, by_name);
                }
            }
            (_, Source::Object(home)) => {
                self.access_made_at(home, key, kind);
                self.access_held_by(home, key, by_name);
            }
            (_, Source::Inside(object)) => {
                let home = self.heap.objects[object].home;
                self.access_made_at(home, key.filter(|_| !kind.is_write()), kind);
                self.access_held_by(home, key, by_name);
                if !self.speculation.is_walking {
                    let key = key.filter(|_| !kind.is_write()).map(Into::into);
                    self.reach_later(Reach::Access(kind, key), &[Kind::Object(object).into()]);
                }
            }
            (_, Source::Either(_)) if self.records_accesses() && !self.speculation.is_walking => {
                self.for_each_choice(value, |tracer, choice| {
                    let choice = tracer.force(choice, None);
                    tracer.access_part(choice, key, kind);
                    Value::UNKNOWN
                });
            }
            (_, Source::Variable(place)) => self.access(Cell::Variable(place), None, kind),
            (_, Source::Data(id)) => {
                self.access(Cell::Package(self.package_values.package(id).name.into()), None, kind);
            }
            (_, Source::Package(id)) => self.access_package_value(id, key, kind),
            (_, Source::Untracked | Source::Either(_)) => {}
        }
    }

    /// What is taken out of another file's object may be anything that a third has put there.
    fn access_held_by(&mut self, holder: Place, key: Option<&str>, kind: AccessKind) {
        if holder != self.statement && holder.offset != EXPORTS_OFFSET && (key.is_some() || kind.is_write()) {
            self.access(Cell::Held(holder), key, kind);
        }
    }

    pub(super) fn access_made_at(&mut self, home: Place, key: Option<&str>, kind: AccessKind) {
        if home != self.statement {
            let cell = if home.offset == EXPORTS_OFFSET {
                Cell::Exports(Place { offset: 0, ..home })
            } else {
                Cell::Object(home)
            };
            self.access(cell, key, kind);
            for global in self.globals_holding(home) {
                self.access(Cell::Globals, Some(global), if kind.is_write() { AccessKind::Register } else { kind });
            }
        }
    }

    /// The globals in which its own file stores what the statement at `home` declares.
    fn globals_holding(&self, home: Place) -> Vec<&'m str> {
        let (module, is_wanted) = (&self.modules[home.file], self.records_accesses());
        let stored = if is_wanted { module.stored_in_globals() } else { &[] };
        stored
            .iter()
            .filter(|(span, _)| (span.start..span.end).contains(&home.offset))
            .map(|(_, name)| name.as_str())
            .collect()
    }

    pub(super) fn source_of(&self, value: Value<'m>) -> Source {
        match value.kind {
            Kind::Object(object) if self.heap.objects[object].home != self.statement => {
                Source::Object(self.heap.objects[object].home)
            }
            Kind::Unknown(source) => source,
            _ => Source::Untracked,
        }
    }

    /// Something that the running statement has made, and that may be an object.
    pub(super) fn made_here(&self) -> Value<'m> {
        Kind::Unknown(Source::Object(self.statement)).into()
    }

    /// Code that takes `value` to be there stops the program if the environment lacks it.
    pub(super) fn rely_on(&mut self, value: Value<'m>) {
        if self.records_accesses() && self.mode.conditions == 0 && self.force(value, None).is_input {
            self.has_read_input = true;
            self.guard();
        }
    }

    /// Any one of the values that `whole` holds.
    pub(super) fn element_of(&mut self, whole: Value<'m>) -> Value<'m> {
        match whole.kind {
            Kind::Object(object) if self.contents(whole).into_iter().any(Value::may_be_shared) => {
                Kind::Unknown(Source::Inside(object)).into()
            }
            _ => self.part_of(whole),
        }
    }

    /// The same for a value that may have yet to be worked out.
    pub(super) fn element_of_forced(&mut self, whole: Value<'m>) -> Value<'m> {
        let whole = self.force(whole, None);
        self.element_of(whole)
    }

    /// An unknown value taken out of `whole`.
    pub(super) fn part_of(&mut self, whole: Value<'m>) -> Value<'m> {
        match self.source_of(whole) {
            Source::Package(id) => self.package_values.member(id, None),
            Source::Either(list) => Kind::Unknown(Source::Inside(list)).into(),
            source => Kind::Unknown(source).into(),
        }
    }
}
