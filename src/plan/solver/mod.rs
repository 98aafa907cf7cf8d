//! Searches for moves that improve one tangle: cures first, then cuts, then no more than is needed and pays.

mod curing;
mod cutting;

use rustc_hash::FxHashSet;

use super::{
    analysis::TangleAnalysis,
    budget::Phase,
    moves::Move,
    offers::{Offers, Tier},
    proportion::FEW_HAZARDS,
    tidy,
    trial::{Score, Tolerance, Trial},
};
use crate::{codemods::Strategy, project::Verdict, reasons::Refusal};
use curing::Hazards;

/// Each round either makes moves or learns that some cannot be made. Real tangles settle in a few.
const MAX_ROUNDS: usize = 40;
const SECOND_CHANCES: usize = 3;

pub struct Solver<'s> {
    analysis: &'s TangleAnalysis<'s>,
    strategies: Vec<&'static Strategy>,
    /// Moves that failed their proof as cuts, or led nowhere.
    banned: FxHashSet<Move>,
    /// Moves that cured nothing alone. One may still do as a cut among others.
    failed_cures: FxHashSet<Move>,
    offers: Offers,
    tolerance: Tolerance,
    /// Some cuts were given up because they led to a new hazard.
    has_met_new_hazard: bool,
    /// The proven trial so far that leaves the least to do for what it changes.
    cheapest: Option<Trial>,
    /// The most telling reason so far for having found nothing, and how telling it is.
    reason: Option<(Weight, Refusal)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    Unrewritable,
    RefusedSomewhere,
    RefusedOnTheCycle,
    RefusedAsCure,
    NotEnough,
    Disproved,
    OutOfProportion,
}

impl<'s> Solver<'s> {
    pub fn new(analysis: &'s TangleAnalysis<'s>, strategies: &[&'static Strategy], allows_risk: bool) -> Self {
        Self {
            analysis,
            strategies: strategies.to_vec(),
            banned: FxHashSet::default(),
            failed_cures: FxHashSet::default(),
            offers: Offers::default(),
            tolerance: Tolerance { allows_risk, allows_new_hazards: false },
            has_met_new_hazard: false,
            cheapest: None,
            reason: None,
        }
    }

    /// The error is why nothing helps.
    pub fn solve(mut self) -> Result<Trial, Refusal> {
        let (analysis, start) = (self.analysis, self.analysis.start());
        let mut cured = start.clone();
        // Many hazards mostly have one cause, and one cut that ends them all beats a cure for each.
        let is_focused = analysis.proportion.is_focused();
        let are_few = |count: usize| count <= FEW_HAZARDS || is_focused;
        if are_few(start.score.pressing) {
            self.cure_all(&mut cured, Hazards::Pressing, Phase::Cutting);
        }
        let is_done = is_focused && cured.score.pressing < start.score.pressing;
        if !is_done && are_few(cured.score.hazards) {
            self.cure_all(&mut cured, Hazards::All, Phase::CuringFirst);
        }
        let mut best = if is_done { cured.clone() } else { self.search_widely(&cured) };
        let is_worth = |trial: &Trial| {
            analysis.proportion.is_worth(trial, &cured) && !analysis.proportion.is_too_scattered(trial, &cured)
        };
        let whole = best.clone();
        // Pruning may run out of work before it has found the way back to a good trial on the way.
        let cheaper =
            self.cheapest.take().filter(|it| it.score > whole.score && !analysis.proportion.is_worth(&whole, it));
        best = tidy::prune(analysis, self.tolerance, best, &cured);
        if let Some(other) = cheaper.filter(|it| analysis.proportion.burden(it) < analysis.proportion.burden(&best)) {
            best = tidy::prune(analysis, self.tolerance, other, &cured);
        }
        best = tidy::gather(analysis, self.tolerance, best);
        if best.score > whole.score || (best.score != cured.score && !is_worth(&best)) {
            self.hold_back_trial(&whole, if is_worth(&best) { &best } else { &cured });
        }
        if best.score != cured.score && !is_worth(&best) {
            best = tidy::prune(analysis, self.tolerance, cured, &start);
        }
        // To spare some other order of loading is no gain while the entry fails as it did.
        let (was, is) = (start.score, best.score);
        let is_as_broken =
            is.broken > 0 && (is.broken, is.pressing, is.tangled) == (was.broken, was.pressing, was.tangled);
        // Nor is it one to turn a crash into a silent `undefined`.
        let is_in_vain = is_as_broken || Score { failing: was.failing, ..is } == was;
        if best.steps.is_empty() || is_in_vain {
            let reason = self.reason.map_or(Refusal::OnlyCures, |(_, reason)| reason);
            return Err(if analysis.budget.has_cut_short() { Refusal::SearchEnded } else { reason });
        }
        Ok(best)
    }

    fn cure_all(&mut self, trial: &mut Trial, which: Hazards, phase: Phase) {
        while let Some(next) = self.cure(trial, which, phase) {
            *trial = next;
        }
    }

    fn search_widely(&mut self, cured: &Trial) -> Trial {
        if self.analysis.is_small() {
            self.failed_cures.clear();
        }
        let is_open = !self.analysis.is_small() && !cured.score.is_clear();
        let ended = is_open.then(|| self.end_outright(cured)).flatten().filter(|it| it.score < cured.score);
        let (analysis, mut best) = (self.analysis, self.search(ended.unwrap_or_else(|| cured.clone())));
        let rank = |trial: &Trial| (trial.score, trial.cost());
        let mut other = Self::new(analysis, &self.strategies, self.tolerance.allows_risk);
        // A cure may stand in the way of cuts that would have ended the tangle, and the hazard with it.
        if analysis.is_small() && !cured.steps.is_empty() {
            best = std::cmp::min_by_key(best, other.search(analysis.start()), rank);
        }
        // Cuts that unsettle the order of loading may still lead, with more cuts and cures, to a result that holds.
        if (self.has_met_new_hazard || other.has_met_new_hazard) && !best.score.is_clear() && self.strategies.len() > 1
        {
            let mut bolder = Self::new(analysis, &self.strategies, self.tolerance.allows_risk);
            bolder.tolerance.allows_new_hazards = true;
            let from = if analysis.is_small() { analysis.start() } else { cured.clone() };
            best = std::cmp::min_by_key(best, bolder.search(from), |trial| trial.score);
        }
        best
    }

    /// The best proven trial on the way, which is `best` itself if nothing helps.
    fn search(&mut self, mut best: Trial) -> Trial {
        let mut trial = best.clone();
        for tier in Tier::ALL {
            for _ in 0..if self.analysis.is_small() { SECOND_CHANCES } else { 1 } {
                self.advance(&mut trial, &mut best, tier);
                if !trial.is_proven || trial.steps.len() == best.steps.len() {
                    break;
                }
                // These moves held, but led nowhere. Others may do better from the best so far.
                let fruitless = std::mem::replace(&mut trial, best.clone()).steps.split_off(best.steps.len());
                self.banned.extend(fruitless.into_iter().map(|step| step.origin).filter(|_| self.analysis.is_small()));
            }
        }
        best
    }

    /// Makes cuts of this tier, and cures, for as long as there are any.
    fn advance(&mut self, trial: &mut Trial, best: &mut Trial, tier: Tier) {
        for _ in 0..MAX_ROUNDS {
            if trial.score.is_clear() {
                break;
            }
            // Where only hazards count, a cure may make the cuts needless.
            let cures_first = self.analysis.level() > Verdict::Harmless && trial.score.hazards <= FEW_HAZARDS;
            let next = cures_first
                .then(|| self.cure(trial, Hazards::All, Phase::Curing))
                .flatten()
                .or_else(|| self.cut(trial, tier));
            let Some(next) =
                next.or_else(|| (tier == Tier::Anything).then(|| self.cure(trial, Hazards::All, Phase::Curing))?)
            else {
                break;
            };
            *trial = next;
            if trial.is_proven && trial.score < best.score {
                *best = trial.clone();
                if self.cheapest.as_ref().is_none_or(|it| self.analysis.proportion.is_worth(trial, it)) {
                    self.cheapest = Some(trial.clone());
                }
            }
        }
    }

    fn note(&mut self, weight: Weight, reason: Refusal) {
        if matches!(reason, Refusal::Risky(_)) {
            self.analysis.held_back.note_risk();
        }
        if self.reason.as_ref().is_none_or(|(known, _)| *known < weight) {
            self.reason = Some((weight, reason));
        }
    }

    fn hold_back_trial(&mut self, more: &Trial, less: &Trial) {
        let lines = more.lines().saturating_sub(less.lines());
        self.analysis.held_back.note(less.score.tangled.saturating_sub(more.score.tangled), lines);
        let is_odd = more.odd_steps() > less.odd_steps();
        self.note(Weight::OutOfProportion, if is_odd { Refusal::TooOdd } else { Refusal::TooManyLines(lines) });
    }

    fn hold_back(&mut self, files: usize, lines: u64) {
        if lines > 0 {
            self.analysis.held_back.note(files, lines);
            self.note(Weight::OutOfProportion, Refusal::TooManyLines(lines));
        }
    }
}
