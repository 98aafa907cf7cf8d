//! Records loads, milestones, and the reads that may come too early.

use super::{
    Tracer,
    value::{Frame, ReadId, UnprovenRead, Value},
};
use crate::{
    graph::Place,
    load::step::{Check, How, Load, Milestone, Missing, Need, Read, Step, Usage},
    project::FileId,
    syntax::Span,
};

impl<'m> Tracer<'m> {
    pub(super) fn is_recording(&self) -> bool {
        !self.mode.is_silent && !self.stack.is_suspended
    }

    pub(super) fn step(&mut self, step: Step) {
        if self.is_recording() {
            self.recorder.push(step);
        }
    }

    pub(super) fn load(&mut self, target: FileId, how: How, site: Place) {
        self.step(Step::Load(Load {
            target,
            how,
            site,
            is_certain: self.mode.conditions == 0,
            is_optional: self.mode.in_try,
        }));
    }

    pub(super) fn load_external(&mut self, file: FileId, request: usize, is_bare: bool) {
        if self.is_for_proof {
            self.step(Step::LoadExternal { file, request, is_bare });
        }
    }

    pub(super) fn set(&mut self, milestone: Milestone) {
        if self.is_recording() {
            self.recorder.reach(milestone);
        }
    }

    /// Records a read of `value` that is sound only if `needs` are met, and marks the value with it.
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
        let flagged = self.defer_read(frame, span, binding, needs, value);
        if let Some(unproven) = flagged.unproven.filter(|_| flagged.unproven != value.unproven) {
            self.recorder.reads[unproven].read.barrel = barrel;
            let step = self.recorder.len();
            self.check(unproven, Usage::Read);
            self.recorder.reads[unproven].step = (self.recorder.len() > step).then_some(step);
            // Past this point, the needs that throw have been met.
            self.recorder.reads[unproven].needs.retain(|need| need.missing != Missing::Throws);
            let inherited = value.unproven.map_or(Vec::new(), |earlier| self.recorder.reads[earlier].needs.clone());
            self.recorder.reads[unproven].needs.extend(inherited);
            if self.recorder.reads[unproven].needs.is_empty() {
                return value;
            }
        }
        flagged
    }

    /// Like [`Self::read`], but nothing is recorded until the value is used.
    pub(super) fn defer_read(
        &mut self,
        frame: Frame<'m>,
        span: Span,
        binding: &str,
        mut needs: Vec<Need>,
        value: Value<'m>,
    ) -> Value<'m> {
        if !self.mode.is_silent {
            needs.retain(|need| need.before.is_some() || !self.recorder.has_reached(need.milestone));
        }
        if needs.is_empty() {
            return value;
        }
        let read = Read {
            site: frame.place(span),
            length: span.size(),
            binding: binding.into(),
            barrel: None,
            calls: self.stack.calls.iter().map(|call| call.0).collect(),
        };
        self.recorder.reads.push(UnprovenRead { needs, read, step: None });
        Value { unproven: Some(self.recorder.reads.len() - 1), ..value }
    }

    /// `value` as it was when `milestone` was set: what was missing then stays missing.
    pub(super) fn copied_at(&mut self, value: Value<'m>, milestone: Milestone) -> Value<'m> {
        let Some(UnprovenRead { needs, read, .. }) = value.unproven.map(|unproven| &self.recorder.reads[unproven])
        else {
            return value;
        };
        let needs = needs.iter().map(|need| Need { before: need.before.or(Some(milestone)), ..*need }).collect();
        self.recorder.reads.push(UnprovenRead { needs, read: read.clone(), step: None });
        Value { unproven: Some(self.recorder.reads.len() - 1), ..value }
    }

    pub(super) fn check(&mut self, unproven: ReadId, usage: Usage) {
        if !self.is_recording() {
            return;
        }
        if self.mode.conditions > 0 {
            let milestone = self.recorder.reads[unproven].needs.last().map(|need| need.milestone);
            let tested = self
                .recorder
                .tested
                .iter()
                .rev()
                .find(|&&tested| self.recorder.reads[tested].needs.last().map(|need| need.milestone) == milestone);
            self.recorder.note_guard(tested.copied());
        }
        let UnprovenRead { needs, .. } = &self.recorder.reads[unproven];
        let survives_stale = usage.takes_any_object();
        let needs: Vec<_> =
            needs.iter().filter(|need| !(survives_stale && need.missing == Missing::StaleObject)).copied().collect();
        let is_certain = self.mode.conditions == 0 && !self.mode.in_try;
        let likeness = (&needs, usage.throws_on_undefined(), is_certain, self.mode.in_async);
        if !needs.is_empty() && self.recorder.is_new_check(likeness) {
            self.recorder.check(Check {
                needs,
                read: self.recorder.reads[unproven].read.clone(),
                usage,
                is_certain,
                is_caught: self.mode.in_try || self.mode.in_async,
                is_guarded: false,
                is_speculative: self.mode.is_speculative,
            });
        }
    }
}
