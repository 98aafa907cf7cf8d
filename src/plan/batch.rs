//! Improves every tangle of a project, round after round, until nothing more helps.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    analysis::TangleAnalysis,
    budget::Progress,
    held_back::HeldBack,
    index::ProjectIndex,
    planner::Planner,
    solution::Solution,
    state::State,
    waves::{Claims, waves},
};
use crate::{
    load::{LoadResults, Tangle},
    project::{FileId, Verdict},
    reasons::Site,
};

/// So many searches are held in memory at a time.
const SEARCHES_AT_A_TIME: usize = 256;

/// What can be done about all the tangles.
#[derive(Default)]
pub struct Plan {
    /// Each builds on the one before.
    pub solutions: Vec<Solution>,
    /// A file of each tangle whose search reached its bound.
    pub cut_short: Vec<Site>,
    /// In the tangles that are left.
    pub held_back: HeldBack,
}

struct Batch<'b> {
    planner: &'b Planner,
    progress: Progress<'b>,
    state: State,
    plan: Plan,
    /// What is left of a tangle goes on with what its files have been through.
    history: FxHashMap<FileId, History>,
    /// By its first file, each tangle that could not be improved, with the versions of the files on which that was judged.
    stuck: FxHashMap<FileId, (Vec<FileId>, Vec<u64>)>,
}

#[derive(Clone, Copy, Default)]
struct History {
    spent: u64,
    /// The size of the file's tangle when that count began.
    first_size: usize,
    is_given_up: bool,
    /// What the last search passed over. Only one file of a tangle has it.
    held_back: HeldBack,
}

struct Search {
    best: Option<Solution>,
    spent: u64,
    is_cut_short: bool,
    held_back: HeldBack,
}

impl Planner {
    /// Improves each tangle that `is_wanted` until nothing more helps, or its search reaches its bound.
    pub fn fix_all(&self, start: &State, is_wanted: impl Fn(&State, &Tangle) -> bool, progress: Progress<'_>) -> Plan {
        let (history, stuck) = Default::default();
        let mut batch = Batch { planner: self, progress, state: start.clone(), plan: Plan::default(), history, stuck };
        while batch.round(&is_wanted) {}
        let held_back = batch.history.values().fold(HeldBack::default(), |sum, it| sum.and(it.held_back));
        Plan { held_back, ..batch.plan }
    }
}

impl Batch<'_> {
    /// True if it has improved anything.
    fn round(&mut self, is_wanted: &impl Fn(&State, &Tangle) -> bool) -> bool {
        let (start, solved) = (self.state.clone(), self.plan.solutions.len());
        let mut tangles = LoadResults::of_project(&start.snapshot, &start.programs().entries).tangles;
        // The hazards of a tangle further down would stand in the way of the cuts above it.
        tangles.sort_by_cached_key(|it| (it.verdict != Verdict::Broken, start.snapshot.loaded_by([it.files[0]]).len()));
        let level = self.planner.rules.goal.level;
        let mut wanted: Vec<_> = tangles.iter().filter(|it| it.verdict >= level && is_wanted(&start, it)).collect();
        wanted.retain(|tangle| self.take_up(tangle));
        if wanted.iter().all(|tangle| self.is_stuck(tangle)) {
            return false;
        }
        let members: Vec<_> = wanted.iter().flat_map(|it| &it.files).copied().collect();
        let mut index = ProjectIndex::of(&start, &members);
        for mut wave in waves(&start, &index.sharing, &tangles, wanted) {
            wave.retain(|tangle| !self.is_stuck(tangle));
            while !wave.is_empty() {
                let before = self.state.clone();
                wave = self.plan_together(&wave, &index);
                index.include(&before, &self.state);
            }
        }
        self.plan.solutions.len() > solved
    }

    /// False if the search for `tangle` has reached its bound.
    fn take_up(&mut self, tangle: &Tangle) -> bool {
        let size = tangle.files.len();
        // A small part that still has a hazard gets a search of its own, so that no cut uses up its cure.
        let is_small_part = self.history.get(&tangle.files[0]).is_some_and(|it| size * 4 <= it.first_size);
        let fresh = History { first_size: size, ..History::default() };
        for &file in &tangle.files {
            let history = self.history.entry(file).or_insert(fresh);
            if is_small_part && tangle.verdict > Verdict::Harmless {
                *history = History { held_back: history.held_back, ..fresh };
            }
        }
        !tangle.files.iter().any(|file| self.history[file].is_given_up)
    }

    fn is_stuck(&self, tangle: &Tangle) -> bool {
        let then = self.stuck.get(&tangle.files[0]);
        then.is_some_and(|(files, versions)| *files == tangle.files && *versions == self.state.versions_below(files))
    }

    /// Gives the tangles whose solutions got in the way of others, and have to be planned again.
    fn plan_together<'t>(&mut self, wave: &[&'t Tangle], index: &ProjectIndex) -> Vec<&'t Tangle> {
        let (base, mut claims, mut again) = (self.state.clone(), Claims::default(), Vec::new());
        let mut rerouted = FxHashSet::default();
        for some in wave.chunks(SEARCHES_AT_A_TIME) {
            let searches: Vec<_> = some.par_iter().with_max_len(1).map(|it| self.search(&base, index, it)).collect();
            for (&tangle, search) in some.iter().zip(searches) {
                if search.best.as_ref().is_some_and(|it| !claims.take(it)) {
                    again.push(tangle);
                    continue;
                }
                rerouted.extend(search.best.iter().flat_map(|it| it.after.rerouted_since(&base)));
                self.record(tangle, search);
            }
        }
        // A tangle that is now entered by another way may allow what the old ways did not.
        self.stuck.retain(|_, (files, _)| !files.iter().any(|file| rerouted.contains(file)));
        again
    }

    fn search(&self, base: &State, index: &ProjectIndex, tangle: &Tangle) -> Search {
        let so_far = tangle.files.iter().map(|file| self.history[file].spent).max().unwrap_or_default();
        let analysis = TangleAnalysis::new(&self.planner.rules, base, &tangle.files, index, so_far, self.progress);
        let (best, budget) = (self.planner.best(&analysis), &analysis.budget);
        Search {
            best,
            spent: budget.spent(),
            is_cut_short: budget.has_cut_short(),
            held_back: analysis.held_back.total(),
        }
    }

    fn record(&mut self, tangle: &Tangle, Search { best, spent, is_cut_short, held_back }: Search) {
        for &file in &tangle.files {
            let update = |it: &mut History| {
                *it = History { spent, is_given_up: is_cut_short, held_back: HeldBack::default(), ..*it }
            };
            self.history.entry(file).and_modify(update);
        }
        self.plan.cut_short.extend(is_cut_short.then(|| Site::file(self.state.modules(), tangle.files[0])));
        let best = best.map(|solution| solution.built_on(&self.state));
        if let Some(left) = best.as_ref().map_or(Some(tangle), |it| it.left.first()) {
            let fresh = History { first_size: left.files.len(), ..History::default() };
            self.history.entry(left.files[0]).or_insert(fresh).held_back = held_back;
        }
        // A small remnant is quick to search, whatever the whole has cost.
        let remnants = best.iter().flat_map(|it| &it.left).filter(|it| it.files.len() * 16 <= tangle.files.len());
        for file in remnants.flat_map(|it| &it.files) {
            self.history.entry(*file).and_modify(|it| (it.spent, it.is_given_up) = (0, false));
        }
        if let Some(solution) = best {
            self.state = solution.after.clone();
            self.plan.solutions.push(solution);
        } else {
            self.stuck.insert(tangle.files[0], (tangle.files.clone(), self.state.versions_below(&tangle.files)));
        }
    }
}
