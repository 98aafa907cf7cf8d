//! Searches for moves that improve one tangle: cheap cuts, then cures for the hazards left, then no more than is needed.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    analysis::TangleAnalysis,
    budget::Phase,
    moves::{Aim, Move},
    offers::{EdgeOffers, Offers, Tier},
    tidy,
    trial::{Failure, Score, Tolerance, Trial},
};
use crate::{
    codemods::{EarlyRead, Strategy},
    graph::cuts::{self, Cut, Link},
    load::{Hazard, Tangle},
    project::{FileId, Verdict},
    reasons::Refusal,
};

/// Each round either makes moves or learns that some cannot be made. Real tangles settle in a few.
const MAX_ROUNDS: usize = 40;
const SECOND_CHANCES: usize = 3;
/// How many edges on the way to a hazard are tried as its cure.
const EDGES_PER_HAZARD: usize = 12;

pub struct Solver<'s> {
    analysis: &'s TangleAnalysis<'s>,
    strategies: Vec<&'static Strategy>,
    /// Moves that failed their proof.
    banned: FxHashSet<Move>,
    offers: Offers,
    tolerance: Tolerance,
    /// Some cuts were given up because they led to a new hazard.
    has_met_new_hazard: bool,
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
}

impl<'s> Solver<'s> {
    pub fn new(analysis: &'s TangleAnalysis<'s>, strategies: &[&'static Strategy], allows_risk: bool) -> Self {
        Self {
            analysis,
            strategies: strategies.to_vec(),
            banned: FxHashSet::default(),
            offers: Offers::default(),
            tolerance: Tolerance { allows_risk, allows_new_hazards: false },
            has_met_new_hazard: false,
            reason: None,
        }
    }

    /// The error is why nothing helps.
    pub fn solve(mut self) -> Result<Trial, Refusal> {
        let mut best = self.search();
        // Cuts that unsettle the order of loading may still lead, with more cuts and cures, to a result that holds.
        if self.has_met_new_hazard && best.score != Score::default() && self.strategies.len() > 1 {
            let mut bolder = Self::new(self.analysis, &self.strategies, self.tolerance.allows_risk);
            bolder.tolerance.allows_new_hazards = true;
            best = std::cmp::min_by_key(best, bolder.search(), |trial| trial.score);
        }
        if best.steps.is_empty() {
            let reason = self.reason.map_or(Refusal::OnlyCures, |(_, reason)| reason);
            return Err(if self.analysis.budget.has_cut_short() { Refusal::SearchEnded } else { reason });
        }
        Ok(tidy::gather(self.analysis, self.tolerance, tidy::prune(self.analysis, self.tolerance, best)))
    }

    /// The best proven trial on the way, which is the start if nothing helps.
    fn search(&mut self) -> Trial {
        let mut best = self.analysis.start();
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
            if trial.score == Score::default() {
                break;
            }
            // Where only hazards count, a cure may make the cuts needless.
            let cures_first = self.analysis.level() > Verdict::Harmless;
            let next = cures_first.then(|| self.cure(trial)).flatten().or_else(|| self.cut(trial, tier));
            let Some(next) = next.or_else(|| (tier == Tier::Anything).then(|| self.cure(trial))?) else { break };
            *trial = next;
            if trial.is_proven && trial.score < best.score {
                *best = trial.clone();
            }
        }
    }

    fn note(&mut self, weight: Weight, reason: Refusal) {
        if self.reason.as_ref().is_none_or(|(known, _)| *known < weight) {
            self.reason = Some((weight, reason));
        }
    }

    /// Makes a cheap set of cuts, as far as they can be proved. None if no cut would free a file.
    fn cut(&mut self, trial: &Trial, tier: Tier) -> Option<Trial> {
        if !self.analysis.budget.allows(Phase::Cutting) {
            return None;
        }
        let level = self.analysis.level();
        let moves: Vec<_> = trial
            .tangles()
            .filter(|tangle| tangle.verdict >= level)
            .flat_map(|tangle| self.choose_cuts(trial, tangle, tier))
            .collect();
        if moves.is_empty() {
            return None;
        }
        // A cut that fails may pass once others are made.
        let (mut trial, mut pending) = (trial.clone(), moves);
        loop {
            let mut failed = Vec::new();
            self.make_what_passes(&mut trial, &pending, &mut failed);
            if failed.is_empty() || failed.len() == pending.len() {
                self.banned.extend(failed);
                return Some(trial);
            }
            pending = failed;
        }
    }

    fn make_what_passes(&mut self, trial: &mut Trial, moves: &[Move], failed: &mut Vec<Move>) {
        if !self.analysis.budget.allows(Phase::Cutting) {
            return failed.extend_from_slice(moves);
        }
        let Failure { refusal, suspects } = match self.analysis.extend(trial, moves, self.tolerance) {
            Ok(next) => return *trial = next,
            Err(failure) => failure,
        };
        if moves.len() > 1 && (suspects.is_empty() || suspects.len() == moves.len() || self.analysis.is_small()) {
            let (first, second) = moves.split_at(moves.len() / 2);
            self.make_what_passes(trial, first, failed);
            return self.make_what_passes(trial, second, failed);
        }
        self.has_met_new_hazard |= matches!(refusal, Refusal::NewHazard { .. } | Refusal::JoinsTangle(_));
        self.note(Weight::Disproved, refusal);
        let is_suspect = |(index, _): &(usize, &Move)| moves.len() == 1 || suspects.contains(index);
        let (blamed, others): (Vec<_>, Vec<_>) = moves.iter().enumerate().partition(is_suspect);
        failed.extend(blamed.into_iter().map(|(_, it)| it.clone()));
        if !others.is_empty() {
            self.make_what_passes(trial, &others.into_iter().map(|(_, it)| it.clone()).collect::<Vec<_>>(), failed);
        }
    }

    fn choose_cuts(&mut self, trial: &Trial, tangle: &Tangle, tier: Tier) -> Vec<Move> {
        let nodes: FxHashMap<_, _> =
            trial.state.modules().files.in_path_order(&tangle.files).into_iter().zip(0..).collect();
        let node = |file: FileId| nodes[&file];
        let cycle = if self.strategies.len() == 1 { tangle.cycle(&trial.state.snapshot) } else { Vec::new() };
        let offered = self.offers.for_tangle(self.analysis, trial, tangle, &self.strategies, tier);
        let (mut links, mut moves) = (Vec::new(), Vec::new());
        for EdgeOffers { from, to, offers, refusal, is_rewritable } in offered.iter().map(Arc::as_ref) {
            let weight = match (is_rewritable, cycle.contains(from) && cycle.contains(to)) {
                (false, _) => Weight::Unrewritable,
                (true, false) => Weight::RefusedSomewhere,
                (true, true) => Weight::RefusedOnTheCycle,
            };
            if let Some(reason) = refusal {
                self.note(weight, reason.clone());
            }
            let (mut cuts, mut ways) = (Vec::new(), Vec::new());
            for offer in offers.iter().filter(|offer| offer.tier <= tier) {
                match &offer.risk {
                    _ if self.banned.contains(&offer.origin) => {}
                    Some(risk) if !self.tolerance.allows_risk => {
                        self.note(Weight::Disproved, risk.clone().into());
                    }
                    _ => {
                        cuts.push(Cut { cost: offer.cost, instead: offer.instead.iter().copied().map(node).collect() });
                        ways.push(&offer.origin);
                    }
                }
            }
            links.push(Link { from: node(*from), to: node(*to), cuts });
            moves.push(ways);
        }
        let breakable = moves.iter().filter(|ways| !ways.is_empty()).count();
        if breakable == 0 {
            return Vec::new();
        }
        self.note(Weight::NotEnough, Refusal::FreesNoFile { breakable, imports: links.len() });
        let chosen = cuts::choose(tangle.files.len(), &links).into_iter().zip(moves);
        chosen.filter_map(|(cut, ways)| Some(ways[cut?].clone())).collect()
    }

    /// The best single move against the first hazard that any move helps with.
    fn cure(&mut self, trial: &Trial) -> Option<Trial> {
        if !trial.score.has_hazards() {
            return None;
        }
        for tangle in trial.tangles() {
            // A crash in a tangle further down is cured when that tangle has its turn, if it is selected.
            let is_curable =
                |it: &&Hazard| it.met.is_certain && !it.loading.is_empty() && tangle.contains(it.met.loader);
            for hazard in tangle.hazards.iter().filter(is_curable) {
                if !self.analysis.budget.allows(if trial.score.broken > 0 { Phase::CuringEntry } else { Phase::Curing })
                {
                    return None;
                }
                let mut candidates = self.cures_for(trial, tangle, hazard);
                candidates.retain(|it| self.banned.insert(it.clone()));
                let context = self.analysis.context(&trial.state, &trial.members);
                let attempt = |it: &Move| {
                    let weight = if it.edge(context.modules).is_some() {
                        Weight::RefusedSomewhere
                    } else {
                        Weight::RefusedAsCure
                    };
                    it.propose(&context).map_err(|reason| (weight, reason))?;
                    self.analysis
                        .extend(trial, std::slice::from_ref(it), self.tolerance)
                        .map_err(|it| (Weight::Disproved, it.refusal))
                };
                let mut helpful = Vec::new();
                for (it, outcome) in candidates.iter().zip(candidates.iter().map(attempt).collect::<Vec<_>>()) {
                    match outcome {
                        Ok(next)
                            if next.score.has_fewer_hazards_than(trial.score)
                                && self.is_proportionate(trial, &next) =>
                        {
                            helpful.push((it, next));
                        }
                        Ok(_) => {
                            self.note(Weight::NotEnough, Refusal::StillTooEarly(hazard.binding.clone()));
                        }
                        Err((weight, reason)) => self.note(weight, reason),
                    }
                }
                for (it, _) in &helpful {
                    self.banned.remove(it);
                }
                if let Some((_, best)) =
                    helpful.into_iter().min_by_key(|(_, next)| (next.score, !next.risks.is_empty(), next.cost()))
                {
                    return Some(best);
                }
            }
        }
        None
    }

    /// A broken entry is worth any cure, and so is a strategy asked for by name. A merely fragile order is worth a modest one.
    fn is_proportionate(&self, trial: &Trial, cured: &Trial) -> bool {
        const MAX_COST: u64 = 300;
        self.analysis.is_broken() || self.strategies.len() == 1 || cured.cost() - trial.cost() <= MAX_COST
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
            sound_first: std::iter::once(loader).chain(modules.files.in_path_order(&tangle.files)).find(is_sound),
        };
        // Cutting the way from the unfinished owner to the loader cures it, and so does cutting the read's own import.
        let since_owner = &hazard.loading[hazard.loading.iter().position(|&file| file == owner).unwrap_or_default()..];
        let on_the_way =
            since_owner.windows(2).map(|pair| (pair[0], pair[1])).filter(|&(from, _)| tangle.contains(from));
        let import = modules[reader]
            .outline
            .import_of(&hazard.binding)
            .and_then(|(request, _)| modules[reader].targets[request].file());
        let mut edges: Vec<_> =
            [(reader, import.unwrap_or(owner)), (loader, owner)].into_iter().chain(on_the_way).collect();
        edges.retain(|&(from, to)| snapshot.edge(from, to).is_some());
        edges.truncate(EDGES_PER_HAZARD);

        let mut moves = Vec::new();
        for &strategy in &self.strategies {
            moves.extend(strategy.cure.map(|_| Move::new(strategy, Aim::Hazard(read.clone()), modules)));
            moves.extend(
                edges
                    .iter()
                    .filter(|_| strategy.cut.is_some())
                    .map(|&(from, to)| Move::new(strategy, Aim::Edge { from, to, goes_deep: false }, modules)),
            );
        }
        moves
    }
}
