//! Finds the smallest move that ends a hazard.

use rustc_hash::FxHashSet;

use super::{Solver, Weight};
use crate::{
    codemods::{EarlyRead, Fit, Proposal},
    load::{Hazard, Tangle},
    plan::{
        budget::Phase,
        moves::{Aim, Move},
        trial::Trial,
    },
    project::FileId,
    reasons::Refusal,
};

/// How many edges on the way to a hazard are tried as its cure.
const EDGES_PER_HAZARD: usize = 12;
/// The smallest moves are tried first, so after this many that help, a better one is unlikely.
const CURES_COMPARED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hazards {
    Pressing,
    All,
}

/// The order in which cures are tried.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Preference {
    Natural,
    LastResort,
    /// It is ordinary code all the same, and so goes before what is odd.
    Fallback,
    Odd,
    OddFallback,
}

impl Preference {
    fn of(it: &Move, fit: Fit) -> Self {
        match (fit.is_odd() && it.is_aimed_at_a_hazard(), it.is_fallback()) {
            (true, true) => Self::OddFallback,
            (true, false) => Self::Odd,
            (false, true) => Self::Fallback,
            (false, false) if fit > Fit::Natural => Self::LastResort,
            (false, false) => Self::Natural,
        }
    }
}

impl Solver<'_> {
    /// The best single move against the first of these hazards that any move helps with.
    pub(super) fn cure(&mut self, trial: &Trial, which: Hazards, phase: Phase) -> Option<Trial> {
        let (proportion, budget) = (&self.analysis.proportion, &self.analysis.budget);
        // Until the cuts are made, a move that only spares some orders of loading would stand in for a cure.
        let is_last_chance = matches!(phase, Phase::Curing);
        let phase = if trial.score.broken > 0 { Phase::CuringEntry } else { phase };
        for tangle in trial.tangles().filter(|_| trial.score.has_hazards()) {
            // A crash in a tangle further down is cured when that tangle has its turn, if it is selected.
            let is_curable = |it: &&Hazard| {
                tangle.contains(it.met.loader)
                    && (proportion.is_pressing(it) || (which == Hazards::All && it.met.is_certain))
            };
            for hazard in tangle.hazards.iter().filter(is_curable) {
                if !budget.allows(phase) {
                    return None;
                }
                if let Some(cured) = self.cure_one(trial, tangle, hazard, is_last_chance) {
                    return Some(cured);
                }
            }
        }
        None
    }

    fn cure_one(&mut self, trial: &Trial, tangle: &Tangle, hazard: &Hazard, is_last_chance: bool) -> Option<Trial> {
        let proportion = &self.analysis.proportion;
        let hazards = |it: &Trial| (it.score.broken, it.score.pressing, it.score.hazards);
        let helps = |next: &Trial| {
            next.score.has_fewer_hazards_than(trial.score) && (is_last_chance || hazards(next) < hazards(trial))
        };
        let max_lines = proportion.lines_for_cure(hazard, is_last_chance);
        let mut helpful: Vec<Trial> = Vec::new();
        for (it, preference) in self.smallest_first(trial, tangle, hazard, max_lines) {
            // A merge that leaves the cycle may be bettered by a move of one side.
            let is_rival = |other: &Trial| !it.is_fallback() || !other.merges_files() || other.score.is_clear();
            let has_safe_one = helpful.iter().any(|other| other.risks.is_empty() && is_rival(other));
            if has_safe_one && (preference > Preference::Natural || helpful.len() >= CURES_COMPARED) {
                break;
            }
            match self.analysis.extend(trial, std::slice::from_ref(&it), self.tolerance) {
                Ok(next) if !helps(&next) => {
                    self.note(Weight::NotEnough, Refusal::StillTooEarly(hazard.binding.clone()));
                }
                Ok(next) if !proportion.is_worth(&next, trial) => self.hold_back_trial(&next, trial),
                Ok(next) => {
                    helpful.push(next);
                    continue;
                }
                Err(failure) => self.note(Weight::Disproved, failure.refusal),
            }
            self.failed_cures.insert(it);
        }
        let rank = |it: &Trial| (it.score.broken, !it.risks.is_empty(), it.score.pressing, proportion.burden(it));
        helpful.into_iter().min_by_key(rank)
    }

    /// The moves that are worth a proof, in the order in which to try them.
    fn smallest_first(
        &mut self,
        trial: &Trial,
        tangle: &Tangle,
        hazard: &Hazard,
        max_lines: usize,
    ) -> Vec<(Move, Preference)> {
        let context = self.analysis.context(&trial.state, &trial.members);
        let proportion = &self.analysis.proportion;
        let is_too_odd = |it: &Move, proposal: &Proposal| {
            let keeps_the_import = proposal.defers || it.is_aimed_at_a_hazard();
            (proposal.fit.is_odd() && !proportion.may_cure_oddly(hazard))
                || (keeps_the_import && !proportion.may_work_around(hazard, trial))
        };
        let mut proposed = Vec::new();
        for it in self.cures_for(trial, tangle, hazard) {
            if self.failed_cures.contains(&it) || self.banned.contains(&it) {
                continue;
            }
            match it.propose(&context) {
                Ok(proposal) if is_too_odd(&it, &proposal) => {
                    self.note(Weight::NotEnough, Refusal::TooOdd);
                }
                Ok(proposal)
                    if let lines = proposal.change.size(context.modules)
                        && lines > max_lines =>
                {
                    self.note(Weight::NotEnough, Refusal::TooManyLines(lines as u64));
                }
                Ok(mut proposal) if !self.tolerance.allows_risk && !proposal.risks.is_empty() => {
                    self.note(Weight::Disproved, proposal.risks.swap_remove(0).into());
                }
                Ok(proposal) => {
                    proposed.push((Preference::of(&it, proposal.fit), it.cost(&proposal, context.modules), it));
                }
                Err(_) if it.is_fallback() => {}
                Err(reason) if it.edge(context.modules).is_some() => self.note(Weight::RefusedSomewhere, reason),
                Err(reason) => self.note(Weight::RefusedAsCure, reason),
            }
        }
        // Going deep often changes nothing.
        proposed.dedup_by_key(|(.., cost, it)| (*cost, it.strategy.name, it.edge(context.modules)));
        proposed.sort_by_key(|&(preference, cost, _)| (preference, cost));
        proposed.into_iter().map(|(preference, _, it)| (it, preference)).collect()
    }

    fn cures_for(&self, trial: &Trial, tangle: &Tangle, hazard: &Hazard) -> Vec<Move> {
        let (snapshot, modules) = (&trial.state.snapshot, trial.state.modules());
        let (reader, loader, owner) = (hazard.site.file, hazard.met.loader, hazard.met.owner);
        let is_sound = |file: &FileId| trial.results.met_by(*file).iter().all(|met| !met.is_certain);
        let read = EarlyRead {
            reader,
            binding: hazard.binding.clone(),
            loader,
            owner,
            entry: self.analysis.entries().contains(&hazard.first).then_some(hazard.first),
            is_met: hazard.harms_a_program(),
            sound_first: std::iter::once(loader).chain(modules.files.in_path_order(&tangle.files)).find(is_sound),
        };
        // Cutting the way from the unfinished owner to the loader cures it, and so does cutting the read's own import.
        let loading = trial.results.loading_at(snapshot, hazard);
        let since_owner = &loading[loading.iter().position(|&file| file == owner).unwrap_or_default()..];
        let on_the_way =
            since_owner.windows(2).map(|pair| (pair[0], pair[1])).filter(|&(from, _)| tangle.contains(from));
        let import = modules[reader]
            .outline
            .import_of(&hazard.binding)
            .and_then(|(request, _)| modules[reader].targets[request].file());
        let mut edges: Vec<_> =
            [(reader, import.unwrap_or(owner)), (loader, owner)].into_iter().chain(on_the_way).collect();
        let mut seen = FxHashSet::default();
        edges.retain(|&(from, to)| snapshot.edge(from, to).is_some() && seen.insert((from, to)));
        edges.truncate(EDGES_PER_HAZARD);

        let mut moves = Vec::new();
        for &strategy in &self.strategies {
            let at_hazard = |is_fallback| Move::new(strategy, Aim::Hazard { read: read.clone(), is_fallback }, modules);
            moves.extend(strategy.cure.map(|_| at_hazard(false)));
            moves.extend(strategy.fallback.map(|_| at_hazard(true)));
            for &(from, to) in edges.iter().filter(|_| strategy.cut.is_some()) {
                moves.extend(
                    [false, true].map(|goes_deep| Move::new(strategy, Aim::Edge { from, to, goes_deep }, modules)),
                );
            }
        }
        moves
    }
}
