//! A trial that is ready to be shown or applied.

use std::sync::Arc;

use super::{
    analysis::{TangleAnalysis, look},
    moves::{Move, Step},
    state::State,
    tidy,
    trial::{Score, Tolerance, Trial},
};
use crate::{
    load::{Hazard, Tangle},
    project::FileId,
    reasons::Risk,
};

/// A proven way to improve one tangle.
#[derive(Clone)]
pub struct Solution {
    /// The tangle's files.
    pub members: Vec<FileId>,
    pub steps: Vec<Step>,
    pub before: State,
    pub after: State,
    pub gain: Gain,
    /// The most pressing hazard in `before`.
    pub worst_hazard: Option<Hazard>,
    /// What is left of the tangle in `after`, worst first.
    pub left: Vec<Tangle>,
    /// Empty if it is safe.
    pub risks: Vec<Risk>,
    pub(super) cost: u64,
    pub(super) score: Score,
}

#[derive(Clone, Copy, Default, serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Gain {
    pub hazards_cured: usize,
    pub hazards_left: usize,
    /// An entry that was broken now loads.
    pub cures_entry: bool,
    pub files_freed: usize,
    pub files_left: usize,
}

impl Solution {
    pub(super) fn new(analysis: &TangleAnalysis<'_>, trial: Trial) -> Self {
        let (start, trial) =
            (analysis.start(), tidy::keep_imports_sorted(analysis, tidy::remove_leftovers(analysis, trial)));
        let hazards = |trial: &Trial| trial.tangles().map(|tangle| tangle.hazards.len()).sum::<usize>();
        let files = |trial: &Trial| trial.tangles().map(|tangle| tangle.files.len()).sum::<usize>();
        let gain = Gain {
            hazards_cured: hazards(&start).saturating_sub(hazards(&trial)),
            hazards_left: hazards(&trial),
            cures_entry: start.score.broken > 0 && trial.score.broken == 0,
            files_freed: files(&start).saturating_sub(files(&trial)),
            files_left: files(&trial),
        };
        let (cost, score) = (trial.cost(), trial.score);
        let (worst_hazard, left) =
            (start.tangles().find_map(|it| it.hazards.first().cloned()), trial.tangles().cloned().collect());
        let Trial { state: after, steps, risks, .. } = trial;
        Self {
            members: analysis.members().to_vec(),
            steps,
            before: start.state,
            after,
            gain,
            worst_hazard,
            left,
            risks,
            cost,
            score,
        }
    }

    /// The same solution after others, which were planned on the same sources and led to `state`.
    pub(super) fn built_on(self, state: &State) -> Self {
        if Arc::ptr_eq(&state.snapshot, &self.before.snapshot) {
            return self;
        }
        let (after, mut left) = (state.grafted(&self.before, &self.after), self.left);
        // Its new files have other ids now.
        if !left.is_empty() {
            let added = after.modules().ids().skip(state.modules().len());
            let members: Vec<_> = self.members.iter().copied().chain(added).collect();
            let mut entries = after.snapshot.loading(members.iter().copied());
            let above = entries.clone();
            entries.retain(|&file| self.before.programs().is_entry(file));
            left = look(&after, &members, &above, &entries, &[]).tangles;
            left.retain(|tangle| tangle.files.iter().any(|file| members.binary_search(file).is_ok()));
        }
        Self { before: state.clone(), after, left, ..self }
    }

    pub fn is_safe(&self) -> bool {
        self.risks.is_empty()
    }

    /// Whether a hazard of `before` is gone. One that no entry meets any more counts as gone.
    pub fn cures(&self, hazard: &Hazard) -> bool {
        let origin = self.before.draft.origin(hazard.site);
        let is_same = |it: &Hazard| {
            self.after.draft.origin(it.site) == origin && it.breaks_an_entry() >= hazard.breaks_an_entry()
        };
        !self.left.iter().flat_map(|it| &it.hazards).any(is_same)
    }

    /// The steps that have not been part of any result that was proved safe.
    pub fn unproved_steps(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| !step.is_proved_safe)
    }

    /// The strategies that it uses, in the order of their first use.
    pub fn strategies(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        for step in &self.steps {
            names.extend((!names.contains(&step.strategy.name)).then_some(step.strategy.name));
        }
        names
    }

    /// What it may get away with when it is made again.
    pub(super) fn tolerance(&self) -> Tolerance {
        Tolerance { allows_risk: !self.is_safe(), allows_new_hazards: false }
    }

    pub(super) fn moves(&self) -> Vec<Move> {
        self.steps.iter().map(|step| step.origin.clone()).collect()
    }

    /// Whether `next` deals with what is left of the same tangle.
    pub fn is_continued_by(&self, next: &Self) -> bool {
        next.members.iter().any(|file| self.members.binary_search(file).is_ok())
    }

    pub fn absorb(&mut self, next: Self) {
        self.steps.extend(next.steps);
        self.risks.extend(next.risks);
        self.after = next.after;
        self.left = next.left;
        self.gain.hazards_cured += next.gain.hazards_cured;
        self.gain.hazards_left = self.gain.hazards_left.saturating_sub(next.gain.hazards_cured);
        self.gain.cures_entry |= next.gain.cures_entry;
        self.gain.files_freed += next.gain.files_freed;
        self.gain.files_left = self.gain.files_left.saturating_sub(next.gain.files_freed);
    }
}
