//! What each strategy offers to do about each edge of a tangle, before anything is proved.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    analysis::TangleAnalysis,
    budget::Work,
    moves::{Aim, Move},
    trial::Trial,
};
use crate::{
    codemods::{Context, Fit, Strategy},
    load::Tangle,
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
    pub lines: u64,
    /// The part of both that other edges to the same file would share, by being cut along with it.
    pub shared: u64,
    pub fit: Fit,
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

/// Remembers each edge's offers while its two files stay as they are. They only guide the choice: a move is proposed anew.
#[derive(Default)]
pub struct Offers {
    /// By the versions of the two files, and whether deep cuts were asked for.
    known: FxHashMap<(u64, u64, bool), Arc<EdgeOffers>>,
}

impl Offers {
    pub fn for_tangle(
        &mut self,
        analysis: &TangleAnalysis<'_>,
        trial: &Trial,
        tangle: &Tangle,
        strategies: &[&'static Strategy],
        tier: Tier,
    ) -> Vec<Arc<EdgeOffers>> {
        let (snapshot, modules, goes_deep) = (&trial.state.snapshot, trial.state.modules(), tier > Tier::Plain);
        let mut edges: Vec<_> =
            tangle.files.iter().flat_map(|&from| snapshot.open_targets(from).map(move |to| (from, to))).collect();
        edges.retain(|&(from, to)| from != to && tangle.contains(to));
        edges.sort_unstable_by_key(|&(from, to)| (modules.files.path(from), modules.files.path(to)));
        edges.dedup();

        let key = |(from, to): (FileId, FileId)| (modules[from].version, modules[to].version, goes_deep);
        let holds = |offers: &EdgeOffers| {
            let mut instead = offers.offers.iter().flat_map(|offer| &offer.instead);
            !analysis.is_small() && instead.all(|&file| tangle.contains(file))
        };
        let missing: Vec<_> =
            edges.iter().filter(|&&edge| !self.known.get(&key(edge)).is_some_and(|it| holds(it))).collect();
        analysis.budget.spend(Work::Propose(missing.len()));
        let context = analysis.context(&trial.state, &tangle.files);
        let offer = |&&(from, to): &&(FileId, FileId)| {
            (key((from, to)), Arc::new(for_edge(&context, strategies, from, to, goes_deep)))
        };
        self.known.extend(missing.par_iter().map(offer).collect::<Vec<_>>());
        edges.into_iter().map(|edge| Arc::clone(&self.known[&key(edge)])).collect()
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
        let (is_clean, edits_one_file) = (instead.is_empty(), proposal.change.edited_files().eq([from]));
        origin.can_share = is_clean && !edits_one_file;
        let tier = match proposal.change.new_paths().next() {
            Some(_) if !is_clean => Tier::Anything,
            _ if proposal.fit > Fit::Natural => Tier::Deep,
            _ => Tier::Plain,
        };
        // Code that has moved once, and is tangled still, would only be passed from file to file.
        if tier == Tier::Anything && !context.base.has(to) {
            continue;
        }
        // A clean edit of the import alone cannot be bettered by the strategies after it.
        let is_unbeatable =
            is_clean && edits_one_file && proposal.risks.is_empty() && !(proposal.defers || proposal.fit.is_odd());
        let (cost, risk) = (origin.cost(&proposal, context.modules), proposal.risks.first().cloned());
        let lines = origin.lines(&proposal, context.modules);
        let shared = if origin.can_share { lines - proposal.change.size_in(context.modules, from) as u64 } else { 0 };
        edge.offers.push(Offer { origin, tier, cost, lines, shared, fit: proposal.fit, instead, risk });
        if is_unbeatable {
            break;
        }
    }
    edge
}
