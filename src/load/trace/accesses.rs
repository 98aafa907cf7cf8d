//! Notes which cells the running statement reads and writes.

use std::sync::Arc;

use super::{
    Tracer,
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
            (Kind::Object(object), _) => {
                self.access_made_at(self.heap.objects[object].home, key, kind);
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
        }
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
