//! Moves that have been made on trial, and how good the result is.

use std::sync::Arc;

use super::{moves::Step, state::State};
use crate::{
    load::{LoadResults, Tangle},
    project::FileId,
    reasons::{Refusal, Risk},
};

/// Some moves, made and judged.
#[derive(Clone)]
pub struct Trial {
    pub state: State,
    pub steps: Vec<Step>,
    pub score: Score,
    pub results: Arc<LoadResults>,
    /// The tangle's files and the new ones, sorted.
    pub members: Vec<FileId>,
    pub risks: Vec<Risk>,
    /// False for a stepping stone that has a new hazard.
    pub is_proven: bool,
}

/// What a trial may get away with.
#[derive(Clone, Copy)]
pub struct Tolerance {
    pub allows_risk: bool,
    pub allows_new_hazards: bool,
}

pub struct Failure {
    pub refusal: Refusal,
    /// The indices of the moves that are likely to be at fault, if that can be told.
    pub suspects: Vec<usize>,
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self { refusal, suspects: Vec::new() }
    }
}

/// What is still wrong. Less is better, and each field outweighs those after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// Certain hazards that entries meet.
    pub broken: usize,
    /// The places of the hazards that are worth any cure.
    pub pressing: usize,
    /// Members that throw when loaded first.
    pub failing: usize,
    /// Members that certainly meet some hazard when loaded first.
    pub unsound: usize,
    /// The places of all certain hazards.
    pub hazards: usize,
    pub tangled: usize,
}

impl Score {
    /// The tangle has ended. A file of it may still fail by loading another tangle.
    pub fn is_clear(self) -> bool {
        self.tangled == 0
    }

    pub fn has_hazards(self) -> bool {
        self.broken + self.pressing + self.unsound + self.hazards > 0
    }

    pub fn has_fewer_hazards_than(self, other: Self) -> bool {
        Self { tangled: 0, ..self } < Self { tangled: 0, ..other }
    }
}

impl Trial {
    pub fn cost(&self) -> u64 {
        self.steps.iter().map(|step| step.cost).sum()
    }

    /// About how many lines the diff has.
    pub fn lines(&self) -> u64 {
        self.steps.iter().map(|step| step.lines).sum()
    }

    pub fn odd_steps(&self) -> usize {
        self.steps.iter().filter(|step| step.is_odd).count()
    }

    pub fn merges_files(&self) -> bool {
        self.steps
            .iter()
            .any(|step| step.creates_a_file && step.origin.is_aimed_at_a_hazard() && !step.origin.is_fallback())
    }

    pub fn is_as_safe_as(&self, other: &Self) -> bool {
        self.risks.is_empty() || !other.risks.is_empty()
    }

    pub fn is_as_good_as(&self, other: &Self) -> bool {
        self.score <= other.score && self.is_as_safe_as(other)
    }

    /// What is left of the tangle.
    pub fn tangles(&self) -> impl Iterator<Item = &Tangle> {
        self.results
            .tangles
            .iter()
            .filter(|tangle| tangle.files.iter().any(|file| self.members.binary_search(file).is_ok()))
    }
}
