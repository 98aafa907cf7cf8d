//! Makes a solution's diff smaller and neater without making the result worse.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{
    analysis::TangleAnalysis,
    budget::Phase,
    moves::{Move, Step},
    trial::{Tolerance, Trial},
};
use crate::{
    codemods::leftovers,
    edit::{Change, groups, sorting},
    graph::cuts::{self, Cut, Link},
    project::{FileId, Verdict},
};

/// Drops each move that is not worth what it changes. The moves of `cured` were made to cure hazards.
pub fn prune(analysis: &TangleAnalysis<'_>, tolerance: Tolerance, mut best: Trial, cured: &Trial) -> Trial {
    let start = analysis.start();
    let is_cure = |it: &Move| cured.steps.iter().any(|step| step.origin == *it);
    let (cures, cuts): (Vec<_>, Vec<_>) = not_plainly_needed(analysis, &best).into_iter().partition(is_cure);
    let mut pending = vec![&cures[..], &cuts[..]];
    while let Some(dropped) = pending.pop() {
        let gone: FxHashSet<_> = dropped.iter().collect();
        let kept: Vec<_> =
            best.steps.iter().map(|step| &step.origin).filter(|it| !gone.contains(it)).cloned().collect();
        // The first try drops the most, so it is made even when the budget is spent.
        if kept.len() == best.steps.len() || !(dropped == cuts || analysis.budget.allows(Phase::Tidying)) {
            continue;
        }
        match analysis.extend(&start, &kept, tolerance) {
            Ok(trial) if trial.is_as_safe_as(&best) && !analysis.proportion.is_worth(&best, &trial) => best = trial,
            _ if dropped.len() > 1 => {
                pending.extend([&dropped[dropped.len() / 2..], &dropped[..dropped.len() / 2]]);
            }
            _ => {}
        }
    }
    best
}

/// Where several moves each took something out of one file, tries to have them share one new file.
pub fn gather(analysis: &TangleAnalysis<'_>, tolerance: Tolerance, mut best: Trial) -> Trial {
    let start = analysis.start();
    let target =
        |step: &Step| step.origin.edge(start.state.modules()).map(|(_, to)| to).filter(|_| step.creates_a_file);
    let mut targets: Vec<_> = best.steps.iter().filter_map(target).collect();
    targets.sort_unstable();
    for shared in
        targets.chunk_by(PartialEq::eq).filter(|same| same.len() > 1 && analysis.budget.allows(Phase::Tidying))
    {
        let regrouped = |step: &Step| {
            let mut it = step.origin.clone();
            it.can_share |= target(step) == Some(shared[0]);
            it
        };
        let moves: Vec<_> = best.steps.iter().map(regrouped).collect();
        let trial = analysis.extend(&start, &moves, tolerance).ok();
        best = trial.filter(|it| it.is_as_good_as(&best)).unwrap_or(best);
    }
    best
}

/// Leaves no re-export that nothing needs. If a few files still use one, they import from the new place instead.
pub fn remove_leftovers(analysis: &TangleAnalysis<'_>, mut trial: Trial) -> Trial {
    for max_importers in [leftovers::FEW_IMPORTERS, 0] {
        let changes = leftovers::remove(&analysis.context(&trial.state, &trial.members), max_importers);
        trial = analysis.touch_up(&trial, &changes).unwrap_or(trial);
    }
    let changes = leftovers::bypass(&analysis.context(&trial.state, &trial.members));
    apply_those_proven(analysis, trial, &changes)
}

/// Puts new imports where a project that groups or sorts them would, unless that order of loading is worse.
pub fn keep_imports_sorted(analysis: &TangleAnalysis<'_>, trial: Trial) -> Trial {
    [groups::relate_siblings, groups::regroup, sorting::restore].into_iter().fold(trial, |trial, arrange| {
        let changes = arrange(analysis.base().modules(), trial.state.modules());
        apply_those_proven(analysis, trial, &changes)
    })
}

/// Makes as many of `changes`, each to a file of its own, as a few proofs let through.
fn apply_those_proven(analysis: &TangleAnalysis<'_>, mut trial: Trial, changes: &[Change]) -> Trial {
    const PROOFS: usize = 12;
    let mut pending = VecDeque::from([changes]);
    for _ in 0..PROOFS {
        let Some(changes) = pending.pop_front() else { break };
        match analysis.touch_up(&trial, changes) {
            Some(next) => trial = next,
            None if changes.len() > 1 => pending.extend(changes.chunks(changes.len().div_ceil(2))),
            None => {}
        }
    }
    trial
}

/// The moves other than those cuts that free files, and enough of them.
fn not_plainly_needed(analysis: &TangleAnalysis<'_>, trial: &Trial) -> Vec<Move> {
    let (snapshot, modules) = (&trial.state.snapshot, trial.state.modules());
    let node = |file: FileId| trial.members.binary_search(&file).ok();
    let link = |from, to, cuts| node(from).zip(node(to)).map(|(from, to)| Link { from, to, cuts });
    let mut suspects = Vec::new();
    let (mut links, mut cut_by) = (Vec::new(), Vec::new());
    for step in trial.steps.iter().filter(|_| trial.steps.len() > 1) {
        let edge = step.origin.edge(modules).filter(|_| analysis.level() == Verdict::Harmless);
        let cut = Cut { cost: step.cost, lines: step.lines, instead: Vec::new() };
        let is_too_odd = step.is_odd && !analysis.proportion.allows_odd() && !trial.score.is_clear();
        match edge.and_then(|(from, to)| link(from, to, if is_too_odd { Vec::new() } else { vec![cut] })) {
            Some(link) => {
                links.push(link);
                cut_by.push(&step.origin);
            }
            None => suspects.push(step.origin.clone()),
        }
    }
    for &from in &trial.members {
        links.extend(snapshot.open_targets(from).filter(|&to| to != from).filter_map(|to| link(from, to, Vec::new())));
    }
    let mut choice = cuts::choose(trial.members.len(), &links);
    if let Some(price) = analysis.proportion.price() {
        cuts::drop_unpaid(trial.members.len(), &links, &mut choice, price);
    }
    suspects.extend(cut_by.into_iter().zip(choice).filter(|(_, cut)| cut.is_none()).map(|(it, _)| it.clone()));
    suspects
}
