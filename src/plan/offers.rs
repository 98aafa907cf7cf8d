//! What each strategy offers to do about each edge of a tangle, before anything is proved.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    analysis::TangleAnalysis,
    moves::{Aim, Move},
    trial::Trial,
};
use crate::{
    codemods::{Context, Strategy},
    load::{LoadResults, Tangle},
    project::FileId,
    reasons::{Refusal, Risk},
};

/// How bold a cut is. Each kind is tried only once the kinds before it have done all they can.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    /// It adds no file that depends on the tangle.
    Plain,
    /// It may reach beyond the edge, or read oddly.
    Deep,
    /// It may add a file that stays in the tangle unless other cuts free it.
    Anything,
}

impl Tier {
    pub const ALL: [Self; 3] = [Self::Plain, Self::Deep, Self::Anything];
}

pub struct Offer {
    pub origin: Move,
    pub tier: Tier,
    pub cost: u64,
    /// The members that the edge's file would load instead.
    pub instead: Vec<FileId>,
    pub risk: Option<Risk>,
}

pub struct EdgeOffers {
    pub from: FileId,
    pub to: FileId,
    pub offers: Vec<Offer>,
    /// The first strategy's reason for offering nothing.
    pub refusal: Option<Refusal>,
    /// It is an import that names what it takes, so a refusal says something about the strategy.
    pub is_rewritable: bool,
}

/// Remembers the offers for one trial, since the search comes back to it.
#[derive(Default)]
pub struct Offers {
    trial: Option<Arc<LoadResults>>,
    /// By a tangle's first file, and whether deep cuts were asked for.
    known: FxHashMap<(FileId, bool), Arc<[EdgeOffers]>>,
}

impl Offers {
    pub fn for_tangle(
        &mut self,
        analysis: &TangleAnalysis<'_>,
        trial: &Trial,
        tangle: &Tangle,
        strategies: &[&'static Strategy],
        tier: Tier,
    ) -> Arc<[EdgeOffers]> {
        if !self.trial.as_ref().is_some_and(|known| Arc::ptr_eq(known, &trial.results)) {
            *self = Self { trial: Some(Arc::clone(&trial.results)), known: FxHashMap::default() };
        }
        let goes_deep = tier > Tier::Plain;
        let gather = || {
            let snapshot = &trial.state.snapshot;
            let mut edges: Vec<_> =
                tangle.files.iter().flat_map(|&from| snapshot.open_targets(from).map(move |to| (from, to))).collect();
            edges.retain(|&(from, to)| from != to && tangle.contains(to));
            let files = &snapshot.modules.files;
            edges.sort_unstable_by_key(|&(from, to)| (files.path(from), files.path(to)));
            edges.dedup();
            analysis.budget.spend(edges.len());
            let context = analysis.context(&trial.state, &tangle.files);
            edges
                .par_iter()
                .map(|&(from, to)| for_edge(&context, strategies, from, to, goes_deep))
                .collect::<Vec<_>>()
                .into()
        };
        Arc::clone(self.known.entry((tangle.files[0], goes_deep)).or_insert_with(gather))
    }
}

fn for_edge(
    context: &Context<'_>,
    strategies: &[&'static Strategy],
    from: FileId,
    to: FileId,
    goes_deep: bool,
) -> EdgeOffers {
    let mut edge =
        EdgeOffers { from, to, offers: Vec::new(), refusal: None, is_rewritable: context.requests(from, to).is_ok() };
    for &strategy in strategies.iter().filter(|strategy| strategy.cut.is_some()) {
        let mut origin = Move::new(strategy, Aim::Edge { from, to, goes_deep }, context.modules);
        let proposal = match origin.propose(context) {
            Ok(proposal) => proposal,
            Err(reason) => {
                edge.refusal.get_or_insert(reason);
                continue;
            }
        };
        let mut instead: Vec<_> = proposal.instead.iter().copied().filter(|&file| context.is_member(file)).collect();
        instead.sort_unstable();
        instead.dedup();
        origin.is_clean = instead.is_empty();
        let tier = match proposal.change.new_paths().next() {
            Some(_) if !origin.is_clean => Tier::Anything,
            _ if proposal.is_last_resort => Tier::Deep,
            _ => Tier::Plain,
        };
        // A clean edit of the import alone cannot be bettered by the strategies after it.
        let is_unbeatable = origin.is_clean
            && proposal.risks.is_empty()
            && !proposal.defers
            && proposal.change.edited_files().eq([from]);
        let (cost, risk) = (origin.cost(&proposal, context.modules), proposal.risks.first().cloned());
        edge.offers.push(Offer { origin, tier, cost, instead, risk });
        if is_unbeatable {
            break;
        }
    }
    edge
}
