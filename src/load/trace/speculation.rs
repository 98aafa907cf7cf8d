//! What unseen code may do with the values that it is handed.
//!
//! Only a proof needs that, and it must not colour a verdict. So it is worked out after the module's own code has
//! run, and its steps are then put where the calls were made.

use std::{collections::VecDeque, hash::BuildHasher, sync::Arc};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{
    Tracer,
    control::{CallStack, Invocation, Mode},
    heap::Callable,
    value::{Frame, Kind, Purpose, Source, Value},
};
use crate::{
    graph::Place,
    load::cell::{AccessKind, Doubt},
    syntax::{Name, Span},
};

/// How many values are looked at for one call.
const MAX_VALUES: usize = 512;
/// How many calls are followed for one statement, and for one module. Once that is spent, each still gets a few.
const CALLS_PER_STATEMENT: usize = 200;
const CALLS_PER_MODULE: usize = 1_000;
const FEW_CALLS: usize = 16;

#[derive(Default)]
pub struct Speculation<'m> {
    jobs: VecDeque<Job<'m>>,
    /// The step before which the running job's steps belong.
    pub position: Option<usize>,
    /// A job is going through all that some values hold, so none is needed for their parts.
    pub is_walking: bool,
    /// Why the accesses that are being made are only possible.
    pub doubt: Option<Arc<Doubt>>,
    /// The functions that have been run for the current statement, and the values that were searched for some.
    called: FxHashSet<usize>,
    searched: FxHashSet<(bool, usize)>,
    /// The stretch of the running job, within which the order of accesses does not matter.
    stretch: usize,
    /// A hash of each deep access that the current statement has made.
    accessed: FxHashSet<u64>,
}

struct Job<'m> {
    reach: Reach<'m>,
    values: Vec<Value<'m>>,
    position: usize,
    stretch: usize,
    statement: Place,
    doubt: Option<Arc<Doubt>>,
}

#[derive(Clone)]
pub enum Reach<'m> {
    /// Accesses the values and all that they hold.
    Access(AccessKind, Option<Name>),
    /// The same, but only for plain objects, arrays, and what packages' functions have made.
    AccessData(AccessKind, Option<Name>),
    /// Changes the values themselves, and any data that a package's value was built on.
    Change(AccessKind, Option<Name>),
    /// Checks the values, and throws if they are wrong.
    Guard,
    /// Runs the getters of the values, and of all that they hold.
    Getters(Frame<'m>, Span),
    /// May call any function that the values hold.
    Call(Frame<'m>, Span),
    /// The same, and the module waits until those functions have ended.
    Settle(Frame<'m>, Span),
    /// May call this method of anything that the values hold.
    CallMethod(Frame<'m>, Span, &'m str),
    /// May call the values themselves, with this argument.
    CallDirectly(Frame<'m>, Span, Value<'m>),
}

impl<'m> Tracer<'m> {
    pub(super) fn reach_later(&mut self, reach: Reach<'m>, values: &[Value<'m>]) {
        if !self.records_accesses() {
            return;
        }
        let values: Vec<_> = values.iter().copied().filter(|it| it.may_be_shared()).collect();
        if !values.is_empty() || matches!(reach, Reach::Guard) {
            let position = self.speculation.position.unwrap_or(self.recorder.len());
            let stretch =
                if self.speculation.position.is_some() { self.speculation.stretch } else { self.recorder.stretch };
            let job = Job {
                reach,
                values,
                position,
                stretch,
                statement: self.statement,
                doubt: self.speculation.doubt.clone(),
            };
            // A statement's jobs stay together, since they share a budget.
            match self.speculation.position {
                Some(_) => self.speculation.jobs.push_front(job),
                None => self.speculation.jobs.push_back(job),
            }
        }
    }

    /// The result depends on all that `value` holds at this moment.
    pub(super) fn use_up(&mut self, value: Value<'m>) {
        self.reach_later(Reach::Access(AccessKind::Read, None), &[value]);
    }

    /// `receiver` may be any one of the things that some object holds, and so may have a `method` of the project's.
    pub(super) fn may_call_on_element(&mut self, receiver: Value<'m>, method: &'m str) {
        if let Kind::Unknown(Source::Inside(container) | Source::Either(container)) = receiver.kind {
            let (frame, span) = (self.top_frame(self.statement.file), Span::empty(self.statement.offset));
            self.reach_later(
                Reach::CallMethod(frame, span, method),
                &[Kind::Unknown(Source::Inside(container)).into()],
            );
        }
    }

    pub(super) fn speculate(&mut self) {
        let (mut current, mut calls_left) = (None, CALLS_PER_MODULE);
        self.calls_left = 0;
        while let Some(job) = self.speculation.jobs.pop_front() {
            if current.replace(job.statement) != Some(job.statement) {
                calls_left += self.calls_left;
                self.calls_left = calls_left.clamp(FEW_CALLS, CALLS_PER_STATEMENT);
                calls_left = calls_left.saturating_sub(self.calls_left);
                self.speculation.searched.clear();
                self.speculation.called.clear();
                self.speculation.accessed.clear();
            }
            (self.statement, self.stack) = (job.statement, CallStack::default());
            self.mode = Mode { conditions: 1, is_speculative: true, ..Mode::default() };
            (self.speculation.position, self.speculation.doubt) = (Some(job.position), job.doubt);
            self.speculation.stretch = job.stretch;
            self.recorder.insert_before(job.position);
            match job.reach {
                Reach::Access(kind, key) => self.access_deeply(job.values, kind, key.as_deref(), false),
                Reach::AccessData(kind, key) => self.access_deeply(job.values, kind, key.as_deref(), true),
                Reach::Change(kind, key) => job.values.into_iter().for_each(|value| {
                    let value = self.force(value, None);
                    self.access_part(value, key.as_deref(), kind);
                    self.access_held(value, key.as_deref(), kind);
                }),
                Reach::Guard => {
                    self.access_deeply(job.values, AccessKind::Read, None, false);
                    self.has_read_input.then(|| self.guard());
                }
                Reach::Getters(frame, span) => self.visit_deeply(job.values, |tracer, value| {
                    let Kind::Object(_) = value.kind else { return Vec::new() };
                    tracer.entries_of(frame, value, span).0.into_iter().map(|(_, value)| value).collect()
                }),
                Reach::Call(frame, span) => self.call_deeply(job.values, frame, span),
                Reach::Settle(frame, span) => {
                    self.mode.is_waited_for = true;
                    job.values.into_iter().for_each(|promise| self.settle(promise, frame, span));
                }
                Reach::CallMethod(frame, span, method) => self.visit_deeply(job.values, |tracer, this| {
                    if this
                        .identity()
                        .is_some_and(|it| !tracer.speculation.accessed.insert(FxBuildHasher.hash_one((it, method))))
                    {
                        return Vec::new();
                    }
                    if let Some(method) = tracer.stored_property(this, method).filter(|&it| tracer.is_callable(it)) {
                        tracer.conditionally(true, |it| {
                            it.call(frame, method, this, &[Value::UNKNOWN; 4], span, Purpose::Value)
                        });
                    }
                    if tracer.is_data(this) { tracer.contents(this) } else { Vec::new() }
                }),
                Reach::CallDirectly(frame, span, argument) => {
                    job.values.into_iter().for_each(|value| _ = self.call_possibly(value, argument, frame, span));
                }
            }
        }
    }

    fn access_deeply(&mut self, values: Vec<Value<'m>>, kind: AccessKind, key: Option<&str>, only_data: bool) {
        self.speculation.is_walking = true;
        let manner = (self.speculation.stretch, self.speculation.doubt.is_some(), kind, key, only_data);
        self.visit_deeply(values, |tracer, value| {
            if value
                .identity()
                .is_some_and(|it| !tracer.speculation.accessed.insert(FxBuildHasher.hash_one((it, manner))))
            {
                return Vec::new();
            }
            let is_data = tracer.is_data(value);
            let is_made =
                matches!(value.kind, Kind::Unknown(Source::Package(id)) if tracer.package_values[id].home.is_some());
            if is_data || is_made || !only_data {
                let is_code = kind == AccessKind::Read && !is_data && matches!(value.kind, Kind::Object(_));
                tracer.access_part(value, key, if is_code { AccessKind::ReadStandard } else { kind });
            }
            // What a function holds is its own affair.
            if is_data || (is_made && only_data) { tracer.contents(value) } else { Vec::new() }
        });
        self.speculation.is_walking = false;
    }

    fn is_data(&self, value: Value<'m>) -> bool {
        match value.kind {
            Kind::Object(object) => matches!(self.heap.objects[object].callable, None | Some(Callable::AnyOf)),
            kind => matches!(
                kind,
                Kind::Unknown(
                    Source::Object(_) | Source::Data(_) | Source::Variable(_) | Source::Inside(_) | Source::Either(_)
                )
            ),
        }
    }

    fn settle(&mut self, promise: Value<'m>, frame: Frame<'m>, span: Span) {
        self.visit_deeply(vec![promise], |tracer, value| match value.kind {
            Kind::Object(it) if !tracer.heap.objects[it].is_promise && tracer.heap.objects[it].items.is_none() => {
                Vec::from_iter(tracer.call_possibly(value, Value::UNKNOWN, frame, span))
            }
            _ => tracer.contents(value),
        });
    }

    fn call_deeply(&mut self, values: Vec<Value<'m>>, frame: Frame<'m>, span: Span) {
        self.visit_deeply(values, |tracer, value| {
            if tracer.calls_left == 0 || value.identity().is_some_and(|it| !tracer.speculation.searched.insert(it)) {
                return Vec::new();
            }
            let mut inner = tracer.contents(value);
            if let Kind::Object(object) = value.kind {
                inner.extend(tracer.heap.objects[object].parent);
                inner.extend(tracer.call_possibly(value, Value::UNKNOWN, frame, span));
            }
            inner
        });
    }

    /// Gives what it returns, if it is a function that this statement has yet to call.
    fn call_possibly(
        &mut self,
        value: Value<'m>,
        argument: Value<'m>,
        frame: Frame<'m>,
        span: Span,
    ) -> Option<Value<'m>> {
        let value = self.force(value, None);
        let call = Invocation { frame, this: Value::UNKNOWN, arguments: &[argument; 4], span, purpose: Purpose::Value };
        let (callable, object) = match value.kind {
            Kind::Object(object) => (self.heap.objects[object].callable?, object),
            // A package's function that is handed on runs whatever it was handed itself.
            Kind::Unknown(Source::Package(_)) => return self.call_held(value, frame, span),
            Kind::Unknown(Source::Either(_)) => {
                let call =
                    |tracer: &mut Self, it| tracer.call_possibly(it, argument, frame, span).unwrap_or(Value::UNKNOWN);
                return self.for_each_choice(value, call);
            }
            _ => return None,
        };
        if !self.speculation.called.insert(object) {
            return None;
        }
        let mut returned = None;
        self.doubting(&Arc::new(Doubt::UnseenCode), |tracer| {
            returned = Some(match callable {
                Callable::Class(..) => tracer.construct(frame, value, call.arguments, span, Purpose::Value),
                _ => tracer.invoke(value, call),
            });
        });
        returned
    }

    fn call_held(&mut self, value: Value<'m>, frame: Frame<'m>, span: Span) -> Option<Value<'m>> {
        self.reach_later(Reach::Call(frame, span), &[value]);
        None
    }

    /// Visits each value once. `visit` gives those to go on with.
    fn visit_deeply(&mut self, values: Vec<Value<'m>>, mut visit: impl FnMut(&mut Self, Value<'m>) -> Vec<Value<'m>>) {
        let (mut pending, mut seen) = (VecDeque::from(values), FxHashSet::default());
        for _ in 0..MAX_VALUES {
            let Some(value) = pending.pop_front() else { break };
            self.effort += 1;
            let value = self.force(value, None);
            if value.identity().is_none_or(|identity| seen.insert(identity)) {
                pending.extend(visit(self, value).into_iter().filter(|it| it.may_be_shared()));
            }
        }
    }

    /// The values directly inside `value`. No getter is run.
    pub(super) fn contents(&self, value: Value<'m>) -> Vec<Value<'m>> {
        match value.kind {
            Kind::Object(object) => {
                let object = &self.heap.objects[object];
                let properties =
                    object.properties.iter().filter(|(key, _)| !matches!(**key, "prototype" | "constructor"));
                object
                    .items
                    .iter()
                    .flatten()
                    .chain(&object.borrowed)
                    .copied()
                    .chain(properties.map(|(_, it)| it.value))
                    .collect()
            }
            Kind::Unknown(Source::Package(id)) => {
                self.package_values.ancestors(id).flat_map(|id| &self.package_values[id].held).copied().collect()
            }
            Kind::Unknown(Source::Either(list)) => self.heap.objects[list].borrowed.clone(),
            Kind::Unknown(Source::Inside(object)) => vec![Kind::Object(object).into()],
            _ => Vec::new(),
        }
    }
}
