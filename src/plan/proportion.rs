//! How much a run may change for what it gains. The aim is a patch that gets merged, not the lowest count.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::trial::Trial;
use crate::{
    codemods::Fit,
    load::{Hazard, Starter, Tangle},
    project::{FileId, Verdict},
};

const LINES_PER_FILE: u64 = 20;
/// For a hazard that no program meets today.
const LINES_PER_HAZARD: u64 = 60;
/// For one that a test meets, or that the user has aimed at.
const LINES_PER_HAZARD_IF_AIMED: u64 = 300;
/// More hazards than this mostly have one cause, and are not worked around one by one unless they break an entry.
pub const FEW_HAZARDS: usize = 4;
/// In a tangle up to this size, cuts that do not pay are still tried, since more may follow that end it.
const WITHIN_REACH: usize = 24;

/// What the user has asked of a run.
#[derive(Clone, Default)]
pub struct Goal {
    pub level: Verdict,
    pub allows_risk: bool,
    /// Any gain is worth any change.
    pub is_thorough: bool,
    /// A path, a level or a strategy was named.
    pub is_aimed: bool,
    /// The files under the paths that were named.
    pub named_files: Arc<FxHashSet<FileId>>,
}

/// The goal, as it bears on one tangle.
pub struct Proportion<'p> {
    goal: &'p Goal,
    is_focused: bool,
    /// Whatever ends the last hazard is worth making, odd or not.
    is_wanted_sound: bool,
}

impl<'p> Proportion<'p> {
    pub fn new(goal: &'p Goal, tangles: &[&Tangle], is_small: bool) -> Self {
        let certain = || tangles.iter().flat_map(|it| &it.hazards).filter(|it| it.met.is_certain);
        let is_met = tangles.iter().any(|it| it.is_never_sound) || certain().any(|it| it.starter > Starter::Member);
        let named = certain().filter(|it| goal.named_files.contains(&it.site.file)).count();
        Self {
            goal,
            is_focused: !is_small && !goal.is_thorough && named > 0 && named < certain().count(),
            is_wanted_sound: is_small && (goal.is_aimed || is_met),
        }
    }

    /// The named paths hold only some hazards of a large tangle, and those are dealt with apart from the rest.
    pub fn is_focused(&self) -> bool {
        self.is_focused
    }

    /// Whether a hazard is worth any cure, and has to be cured before anything is cut.
    pub fn is_pressing(&self, hazard: &Hazard) -> bool {
        let is_met = match hazard.starter {
            Starter::Entry => true,
            Starter::Test => self.goal.level < Verdict::Broken,
            Starter::Member => false,
        };
        let is_named = self.goal.named_files.contains(&hazard.site.file) && self.goal.level < Verdict::Broken;
        is_named || (hazard.met.is_certain && is_met && !self.is_focused)
    }

    /// How large a cure may be to be tried at all. While cuts may yet end it, a hazard that no program meets gets only a small one.
    pub fn lines_for_cure(&self, hazard: &Hazard, is_last_chance: bool) -> usize {
        let lines = match (self.is_pressing(hazard), is_last_chance) {
            (true, _) if hazard.breaks_an_entry() => u64::MAX,
            (false, false) => LINES_PER_FILE,
            _ if self.goal.is_thorough => u64::MAX,
            (false, true) => self.lines_per_hazard(),
            _ => LINES_PER_HAZARD_IF_AIMED,
        };
        usize::try_from(lines).unwrap_or(usize::MAX)
    }

    fn lines_per_hazard(&self) -> u64 {
        if self.is_wanted_sound || self.goal.is_aimed { LINES_PER_HAZARD_IF_AIMED } else { LINES_PER_HAZARD }
    }

    /// Whether a hazard may be worked around, with its import kept or put off, rather than cured by removing one.
    pub fn may_work_around(&self, hazard: &Hazard, trial: &Trial) -> bool {
        let among = if self.is_pressing(hazard) { trial.score.pressing } else { trial.score.hazards };
        among <= FEW_HAZARDS
            || self.allows_odd()
            || self.is_wanted_sound
            || hazard.breaks_an_entry()
            || !trial.is_proven
    }

    pub fn may_cure_oddly(&self, hazard: &Hazard) -> bool {
        self.allows_odd() || self.is_wanted_sound || self.is_pressing(hazard)
    }

    /// The lines that freeing a file is worth. None if there is no limit.
    pub fn price(&self) -> Option<u64> {
        (!self.goal.is_thorough).then_some(LINES_PER_FILE)
    }

    /// The price to which cuts are held before they are even tried.
    pub fn price_ahead(&self, tangle: &Tangle) -> Option<u64> {
        self.price().filter(|_| tangle.files.len() > WITHIN_REACH && self.goal.level == Verdict::Harmless)
    }

    pub fn worst_fit_of_cuts(&self, tangle: &Tangle) -> Fit {
        match (self.allows_odd(), tangle.files.len() <= WITHIN_REACH) {
            (true, _) => Fit::OnRequest,
            (false, true) => Fit::Odd,
            (false, false) => Fit::LastResort,
        }
    }

    /// Whether an odd rewrite may stay although it neither ends the tangle nor cures a pressing hazard.
    pub fn allows_odd(&self) -> bool {
        self.goal.is_aimed || self.goal.is_thorough
    }

    /// Whether what `more` gains over `less` is worth what more it changes.
    pub fn is_worth(&self, more: &Trial, less: &Trial) -> bool {
        let (after, before) = (more.score, less.score);
        if after >= before {
            return false;
        }
        let is_needed = after.is_clear()
            || (after.broken, after.pressing) < (before.broken, before.pressing)
            || (self.is_wanted_sound && after.has_fewer_hazards_than(before));
        let is_too_odd = !self.allows_odd() && more.odd_steps() > less.odd_steps();
        let pays = more.lines() + self.left(more) <= less.lines() + self.left(less);
        self.goal.is_thorough || is_needed || (pays && !is_too_odd)
    }

    /// Lazy loads that are strewn over a large tangle, and leave nearly all of it, only make the code harder to read.
    pub fn is_too_scattered(&self, more: &Trial, less: &Trial) -> bool {
        let (before, after) = (less.score, more.score);
        let mut added = more.steps.iter().filter(|step| less.steps.iter().all(|it| it.origin != step.origin));
        !self.allows_odd()
            && before.tangled > WITHIN_REACH
            && after.tangled * 10 > before.tangled * 9
            && (after.broken, after.pressing.min(1)) == (before.broken, before.pressing.min(1))
            && added.all(|step| step.defers)
    }

    /// What a trial costs and what it leaves, in lines. Less is better.
    pub fn burden(&self, trial: &Trial) -> u64 {
        trial.cost() + self.left(trial)
    }

    fn left(&self, trial: &Trial) -> u64 {
        let score = trial.score;
        let files = if self.goal.level == Verdict::Harmless { score.tangled } else { score.unsound };
        let (files, hazards) = (files as u64, score.hazards as u64);
        if self.is_focused { files } else { files * LINES_PER_FILE + hazards * self.lines_per_hazard() }
    }
}
