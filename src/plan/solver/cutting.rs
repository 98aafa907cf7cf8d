//! Chooses edges to cut, and makes as many of those cuts as can be proved.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Solver, Weight};
use crate::{
    graph::cuts::{self, Cut, Link},
    load::Tangle,
    plan::{
        budget::Phase,
        moves::Move,
        offers::{EdgeOffers, Tier},
        trial::{Failure, Trial},
    },
    project::FileId,
    reasons::Refusal,
};

#[derive(Default)]
struct Chosen {
    moves: Vec<Move>,
    leaves_a_tangle: bool,
}

impl Solver<'_> {
    /// Cuts that end the tangle together, each time without those that failed. Alone, many would lead to a new hazard.
    pub(super) fn end_outright(&mut self, trial: &Trial) -> Option<Trial> {
        let banned = self.banned.clone();
        let mut ended = None;
        while ended.is_none() && self.analysis.budget.allows(Phase::Ending) {
            let Chosen { moves, leaves_a_tangle: false } = self.choose_cuts(trial, Tier::Plain, false) else { break };
            match self.analysis.extend(trial, &moves, self.tolerance) {
                Ok(next) => ended = Some(next),
                Err(failure) if failure.suspects.is_empty() => break,
                Err(failure) => self.banned.extend(failure.suspects.into_iter().map(|it| moves[it].clone())),
            }
        }
        self.banned = banned;
        ended
    }

    /// Makes a cheap set of cuts, as far as they can be proved. None if no cut would free a file.
    pub(super) fn cut(&mut self, trial: &Trial, tier: Tier) -> Option<Trial> {
        if !self.analysis.budget.allows(Phase::Cutting) {
            return None;
        }
        let moves = self.choose_cuts(trial, tier, true).moves;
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

    fn choose_cuts(&mut self, trial: &Trial, tier: Tier, starts_from_hubs: bool) -> Chosen {
        let (level, mut all) = (self.analysis.level(), Chosen::default());
        for tangle in trial.tangles().filter(|tangle| tangle.verdict >= level) {
            let chosen = self.choose_cuts_in(trial, tangle, tier, starts_from_hubs);
            all.moves.extend(chosen.moves);
            all.leaves_a_tangle |= chosen.leaves_a_tangle;
        }
        all
    }

    fn choose_cuts_in(&mut self, trial: &Trial, tangle: &Tangle, tier: Tier, starts_from_hubs: bool) -> Chosen {
        let nodes: FxHashMap<_, _> =
            trial.state.modules().files.in_path_order(&tangle.files).into_iter().zip(0..).collect();
        let node = |file: FileId| nodes[&file];
        let cycle = if self.strategies.len() == 1 { tangle.cycle(&trial.state.snapshot) } else { Vec::new() };
        let offered = self.offers.for_tangle(self.analysis, trial, tangle, &self.strategies, tier);
        let worst_fit = self.analysis.proportion.worst_fit_of_cuts(tangle);
        let (mut links, mut moves) = (Vec::new(), Vec::new());
        // What many files take from a hub moves once, at one price.
        let mut sharers = FxHashMap::<_, u64>::default();
        for (to, offer) in offered.iter().flat_map(|edge| edge.offers.iter().map(|it| (edge.to, it))) {
            *sharers.entry((to, offer.origin.strategy.name, offer.shared)).or_default() += 1;
        }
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
                    _ if offer.fit > worst_fit => {
                        self.note(Weight::Disproved, Refusal::TooOdd);
                    }
                    Some(risk) if !self.tolerance.allows_risk => {
                        self.note(Weight::Disproved, risk.clone().into());
                    }
                    _ => {
                        let instead = offer.instead.iter().copied().map(node).collect();
                        let sharers = sharers[&(*to, offer.origin.strategy.name, offer.shared)];
                        let share = |total: u64| total - offer.shared.min(total) + offer.shared.div_ceil(sharers);
                        cuts.push(Cut { cost: share(offer.cost), lines: share(offer.lines), instead });
                        ways.push(&offer.origin);
                    }
                }
            }
            links.push(Link { from: node(*from), to: node(*to), cuts });
            moves.push(ways);
        }
        let breakable = moves.iter().filter(|ways| !ways.is_empty()).count();
        if breakable == 0 {
            return Chosen { moves: Vec::new(), leaves_a_tangle: true };
        }
        self.note(Weight::NotEnough, Refusal::FreesNoFile { breakable, imports: links.len() });
        let price = self.analysis.proportion.price_ahead(tangle);
        let hub =
            price.filter(|_| starts_from_hubs).and_then(|price| cuts::around_a_hub(tangle.files.len(), &links, price));
        let price = price.filter(|_| hub.is_none());
        let mut choice = hub.unwrap_or_else(|| cuts::choose(tangle.files.len(), &links));
        if let Some(price) = price {
            let dropped = cuts::drop_unpaid(tangle.files.len(), &links, &mut choice, price);
            self.hold_back(dropped.files, dropped.lines);
        }
        let leaves_a_tangle = !cuts::ends_the_tangle(tangle.files.len(), &links, &choice);
        let moves = choice.into_iter().zip(moves).filter_map(|(cut, ways)| Some(ways[cut?].clone())).collect();
        Chosen { moves, leaves_a_tangle }
    }
}
