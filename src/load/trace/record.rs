//! Appends steps to the trace.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{
    Frame, Tracer,
    value::{Doubt, Value},
};
use crate::{
    graph::Place,
    load::step::{Cell, Check, How, Lack, Load, Need, Read, Step, Touch, TouchKind, Usage},
    project::FileId,
    syntax::Span,
};

impl<'m> Tracer<'m> {
    fn is_recording(&self) -> bool {
        !self.mode.is_silent && !self.is_suspended
    }

    pub(super) fn step(&mut self, step: Step) {
        if self.is_recording() {
            self.recorded.steps.push(step);
        }
    }

    pub(super) fn load(&mut self, target: FileId, how: How, site: Place) {
        self.step(Step::Load(Load { target, how, site, is_certain: self.mode.conditions == 0 }));
    }

    pub(super) fn set(&mut self, cell: Cell) {
        if self.is_recording() && self.recorded.cells.insert(cell) {
            self.step(Step::Set(cell));
        }
    }

    /// Records a read of `value` that is sound only if `needs` are met, and gives the value that doubt.
    pub(super) fn read(
        &mut self,
        frame: Frame<'m>,
        span: Span,
        binding: &str,
        needs: Vec<Need>,
        value: Value<'m>,
    ) -> Value<'m> {
        self.read_through(None, frame, span, binding, needs, value)
    }

    /// As [`Self::read`], for a name that `barrel` passes on.
    pub(super) fn read_through(
        &mut self,
        barrel: Option<FileId>,
        frame: Frame<'m>,
        span: Span,
        binding: &str,
        needs: Vec<Need>,
        value: Value<'m>,
    ) -> Value<'m> {
        let doubted = self.doubt(frame, span, binding, needs, value);
        if let Some(doubt) = doubted.doubt.filter(|_| doubted.doubt != value.doubt) {
            self.doubts[doubt].read.barrel = barrel;
            let step = self.recorded.steps.len();
            self.check(doubt, Usage::Read);
            self.doubts[doubt].step = (self.recorded.steps.len() > step).then_some(step);
            // Past this point, the needs that throw have been met.
            self.doubts[doubt].needs.retain(|need| need.lack != Lack::Throws);
            let inherited = value.doubt.map_or(Vec::new(), |earlier| self.doubts[earlier].needs.clone());
            self.doubts[doubt].needs.extend(inherited);
            if self.doubts[doubt].needs.is_empty() {
                return value;
            }
        }
        doubted
    }

    /// Like [`Self::read`], but nothing is recorded until the value is used.
    pub(super) fn doubt(
        &mut self,
        frame: Frame<'m>,
        span: Span,
        binding: &str,
        mut needs: Vec<Need>,
        value: Value<'m>,
    ) -> Value<'m> {
        if !self.mode.is_silent {
            needs.retain(|need| need.before.is_some() || !self.recorded.cells.contains(&need.cell));
        }
        if needs.is_empty() {
            return value;
        }
        let read = Read {
            site: frame.place(span),
            length: span.size(),
            binding: binding.into(),
            barrel: None,
            calls: self.calls.iter().map(|call| call.0).collect(),
        };
        self.doubts.push(Doubt { needs, read, step: None });
        Value { doubt: Some(self.doubts.len() - 1), ..value }
    }

    /// `value` as it was when `cell` was set: what was missing then stays missing.
    pub(super) fn copied_at(&mut self, value: Value<'m>, cell: Cell) -> Value<'m> {
        let Some(Doubt { needs, read, .. }) = value.doubt.map(|doubt| &self.doubts[doubt]) else { return value };
        let needs = needs.iter().map(|need| Need { before: need.before.or(Some(cell)), ..*need }).collect();
        self.doubts.push(Doubt { needs, read: read.clone(), step: None });
        Value { doubt: Some(self.doubts.len() - 1), ..value }
    }

    pub(super) fn check(&mut self, doubt: usize, usage: Usage) {
        if !self.is_recording() {
            return;
        }
        if self.mode.conditions > 0 {
            let cell = self.doubts[doubt].needs.last().map(|need| need.cell);
            let tested = self
                .recorded
                .tested
                .iter()
                .rev()
                .find(|&&tested| self.doubts[tested].needs.last().map(|need| need.cell) == cell);
            self.note_guard(tested.copied());
        }
        let Doubt { needs, read, .. } = &self.doubts[doubt];
        let survives_stale = usage.takes_any_object();
        let needs: Vec<_> =
            needs.iter().filter(|need| !(survives_stale && need.lack == Lack::StaleObject)).copied().collect();
        let is_certain = self.mode.conditions == 0 && !self.mode.in_try;
        // Cells are only ever set, so a check that passed once passes again.
        let identity = FxBuildHasher.hash_one((&needs, usage.throws_on_undefined(), is_certain, self.mode.in_async));
        if !needs.is_empty() && self.recorded.checks.insert(identity) {
            let is_caught = self.mode.in_try || self.mode.in_async;
            self.step(Step::Check(Box::new(Check {
                needs,
                read: read.clone(),
                usage,
                is_certain,
                is_caught,
                is_guarded: false,
            })));
        }
    }

    /// The read was made to find out whether the value is there: by `typeof`, say, or by a test before using it.
    pub(super) fn note_guard(&mut self, doubt: Option<usize>) {
        if let Some(Step::Check(check)) = doubt.and_then(|doubt| self.recorded.steps.get_mut(self.doubts[doubt].step?))
        {
            check.is_guarded = true;
        }
    }

    pub(super) fn observe(&mut self, state: Option<Cell>) {
        if let Some(state) = state {
            self.touch(state, TouchKind::Observe);
        }
    }

    pub(super) fn write(&mut self, state: Option<Cell>) {
        if let Some(state) = state {
            self.touch(state, if state.file == self.file { TouchKind::OwnWrite } else { TouchKind::Write });
        }
    }

    pub(super) fn touch(&mut self, state: Cell, kind: TouchKind) {
        let touch = Touch { statement: self.statement.offset, state, kind };
        if self.is_recording() && self.recorded.touches.insert(touch) {
            self.step(Step::Touch(touch));
        }
    }
}
