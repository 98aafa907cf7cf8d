//! The trace in the making.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::value::{ReadId, UnprovenRead};
use crate::{
    load::{
        cell::CellAccess,
        step::{Check, Load, Milestone, Step},
    },
    project::FileId,
};

#[derive(Default)]
pub struct Recorder {
    steps: Vec<Step>,
    /// Steps that were found later, each with the step that it belongs before.
    insertions: Vec<(usize, Step)>,
    position: Option<usize>,
    /// The step that reaches each milestone.
    reached: FxHashMap<Milestone, usize>,
    checks: FxHashSet<u64>,
    /// Those of the running statement since it last let other code run, by position.
    accesses: FxHashSet<u64>,
    /// How many times the accesses have been forgotten.
    pub stretch: usize,
    pub possible_loads: Vec<Load>,
    pub consulted: FxHashSet<FileId>,
    pub reads: Vec<UnprovenRead>,
    /// The reads whose values were used as conditions.
    pub tested: Vec<ReadId>,
}

impl Recorder {
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// From now on, steps go before the one at `position`.
    pub fn insert_before(&mut self, position: usize) {
        if self.position.replace(position) != Some(position) {
            self.stretch += 1;
        }
    }

    pub fn push(&mut self, step: Step) {
        match (self.position, &step) {
            // What only may run loads and initialises nothing for certain.
            (Some(_), Step::Load(load)) => self.possible_loads.push(*load),
            (Some(position), Step::Check(_) | Step::Access(_)) => self.insertions.push((position, step)),
            (Some(_), _) => {}
            (None, Step::Set(_) | Step::Check(_) | Step::Access(_)) => self.steps.push(step),
            (None, _) => {
                self.stretch += 1;
                self.steps.push(step);
            }
        }
    }

    pub fn reach(&mut self, milestone: Milestone) {
        if self.position.is_none() && !self.reached.contains_key(&milestone) {
            self.reached.insert(milestone, self.steps.len());
            self.push(Step::Set(milestone));
        }
    }

    pub fn has_reached(&self, milestone: Milestone) -> bool {
        self.reached.get(&milestone).is_some_and(|&step| self.position.is_none_or(|position| step < position))
    }

    /// Milestones are only ever reached, so a check that is like an earlier one would pass as that did.
    pub fn is_new_check(&mut self, likeness: impl Hash) -> bool {
        self.checks.insert(FxBuildHasher.hash_one((likeness, self.position)))
    }

    pub fn check(&mut self, check: Check) {
        self.push(Step::Check(Box::new(check)));
    }

    /// The read was made to find out whether the value is there: by `typeof`, say, or by a test before using it.
    pub fn note_guard(&mut self, read: Option<ReadId>) {
        let step = read.filter(|_| self.position.is_none()).and_then(|read| self.reads[read].step);
        if let Some(Step::Check(check)) = step.and_then(|step| self.steps.get_mut(step)) {
            check.is_guarded = true;
        }
    }

    pub fn access(&mut self, access: CellAccess) {
        if self.accesses.insert(FxBuildHasher.hash_one((&access, self.stretch))) {
            self.push(Step::Access(Box::new(access)));
        }
    }

    pub fn into_steps(mut self) -> Vec<Step> {
        if self.insertions.is_empty() {
            return self.steps;
        }
        self.insertions.sort_by_key(|&(position, _)| position);
        let mut steps = Vec::with_capacity(self.steps.len() + self.insertions.len());
        let mut insertions = self.insertions.into_iter().peekable();
        for (index, step) in self.steps.into_iter().enumerate() {
            steps.extend(std::iter::from_fn(|| insertions.next_if(|it| it.0 == index)).map(|(_, step)| step));
            steps.push(step);
        }
        steps.extend(insertions.map(|(_, step)| step));
        steps
    }
}
