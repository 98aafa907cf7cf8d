//! Takes up the tangles one by one, and ranks the ways out of each.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    analysis::{Rules, TangleAnalysis},
    budget::Progress,
    held_back::HeldBack,
    index::ProjectIndex,
    moves::{Move, Step},
    proportion::Ambition,
    solution::Solution,
    solver::Solver,
    state::State,
};
use crate::{
    codemods::Strategy,
    load::{LoadResults, Tangle},
    project::Verdict,
    project::{FileId, paths},
    reasons::{Refusal, Site},
};

#[derive(Clone)]
pub struct Planner {
    strategies: Vec<&'static Strategy>,
    rules: Rules,
}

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

/// What can be done about one tangle.
#[derive(Clone, Default)]
pub struct Menu {
    /// Best first.
    pub options: Vec<Solution>,
    /// Those that came nearest first.
    pub refusals: Vec<(&'static Strategy, Refusal)>,
    /// The search for the first option reached its bound.
    pub is_cut_short: bool,
}

/// Ends the searches of one planner early.
#[derive(Clone)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

impl Menu {
    /// Puts an option in its place behind the first `fixed` ones, unless it is there already.
    fn add(&mut self, option: Solution, fixed: usize) {
        let titles = |it: &Solution| it.steps.iter().map(|it| it.title.clone()).collect::<FxHashSet<_>>();
        let is_same = |it: &Solution| titles(it) == titles(&option);
        if !self.options.iter().any(is_same) {
            self.options.push(option);
            self.options[fixed..].sort_by_key(|option| (!option.is_safe(), option.score, option.cost));
        }
    }
}

impl Planner {
    /// `tangled` is how many files are in the tangles that the run is about.
    pub fn new(state: &State, strategies: Vec<&'static Strategy>, ambition: Ambition, tangled: usize) -> Self {
        let modules = state.modules();
        let rules = Rules {
            ambition,
            tangled,
            dependents: Arc::clone(modules.dependents()),
            renames: FxHashMap::default(),
            is_cancelled: Arc::default(),
        };
        Self { strategies, rules }
    }

    /// A copy whose searches can be ended from another thread.
    pub fn cancellable(&self) -> (Self, Canceller) {
        let mut planner = self.clone();
        planner.rules.is_cancelled = Arc::default();
        let canceller = Canceller(Arc::clone(&planner.rules.is_cancelled));
        (planner, canceller)
    }

    pub fn without_risk(&self) -> Self {
        let mut planner = self.clone();
        planner.rules.ambition.allows_risk = false;
        planner
    }

    /// Improves each tangle that `is_wanted` until nothing more helps, or its search reaches its bound.
    pub fn fix_all(&self, start: &State, is_wanted: impl Fn(&State, &Tangle) -> bool, progress: Progress<'_>) -> Plan {
        let (mut state, mut plan) = (start.clone(), Plan::default());
        // What could not be improved, with the versions of the files on which that was judged.
        let mut stuck: FxHashMap<Vec<FileId>, Vec<u64>> = FxHashMap::default();
        // What is left of a tangle goes on with the work that has been spent on it.
        let mut spent: FxHashMap<FileId, u64> = FxHashMap::default();
        // The size of each file's tangle when that count began.
        let mut first_size: FxHashMap<FileId, usize> = FxHashMap::default();
        let mut given_up: FxHashSet<FileId> = FxHashSet::default();
        // What the last search of each file's tangle passed over.
        let mut held_back: FxHashMap<FileId, HeldBack> = FxHashMap::default();
        loop {
            let mut has_improved = false;
            let mut index = ProjectIndex::of(&state);
            let mut tangles = LoadResults::of_project(&state.snapshot, &index.programs.entries).tangles;
            // The hazards of a tangle further down would stand in the way of the cuts above it.
            tangles.sort_by_cached_key(|it| {
                (it.verdict != Verdict::Broken, state.snapshot.loaded_by([it.files[0]]).len())
            });
            for tangle in tangles.iter().filter(|tangle| tangle.verdict >= self.rules.ambition.level) {
                // A small part that still has a hazard gets a search of its own, so that no cut uses up its cure.
                let size = tangle.files.len();
                if tangle.verdict > Verdict::Harmless
                    && first_size.get(&tangle.files[0]).is_some_and(|&it| size * 4 <= it)
                {
                    for file in &tangle.files {
                        _ = (spent.remove(file), given_up.remove(file), first_size.remove(file));
                    }
                }
                tangle.files.iter().for_each(|&file| _ = first_size.entry(file).or_insert(size));
                let is_still_stuck =
                    stuck.get(&tangle.files).is_some_and(|then| *then == state.versions_below(&tangle.files));
                if is_still_stuck || tangle.files.iter().any(|it| given_up.contains(it)) || !is_wanted(&state, tangle) {
                    continue;
                }
                let so_far = tangle.files.iter().filter_map(|file| spent.get(file).copied()).max().unwrap_or_default();
                let analysis = TangleAnalysis::new(&self.rules, &state, &tangle.files, &index, so_far, progress);
                let (best, budget) = (self.best(&analysis), &analysis.budget);
                spent.extend(tangle.files.iter().map(|&file| (file, budget.spent())));
                held_back.extend(tangle.files.iter().map(|&file| (file, HeldBack::default())));
                let left = best.as_ref().map_or(Some(tangle), |it| it.left.first());
                held_back.extend(left.map(|it| (it.files[0], analysis.held_back.total())));
                if budget.has_cut_short() {
                    given_up.extend(&tangle.files);
                    plan.cut_short.push(Site::file(state.modules(), tangle.files[0]));
                }
                drop(analysis);
                if let Some(solution) = best {
                    index.include(&solution.before, &solution.after);
                    // A tangle that is now entered by another way may allow what the old ways did not.
                    let rerouted = solution.after.rerouted_since(&state);
                    stuck.retain(|files, _| !files.iter().any(|file| rerouted.contains(file)));
                    state = solution.after.clone();
                    plan.solutions.push(solution);
                    has_improved = true;
                } else {
                    stuck.insert(tangle.files.clone(), state.versions_below(&tangle.files));
                }
            }
            if !has_improved {
                plan.held_back = held_back.into_values().fold(HeldBack::default(), HeldBack::and);
                return plan;
            }
        }
    }

    fn best(&self, analysis: &TangleAnalysis<'_>) -> Option<Solution> {
        let deserves_every_try =
            analysis.is_small() && analysis.start().score.has_hazards() && self.strategies.len() > 1;
        let combined = Solver::new(analysis, &self.strategies, self.rules.ambition.allows_risk).solve().ok();
        let alone = self.strategies.iter().filter(|_| deserves_every_try);
        let alone = alone
            .filter_map(|strategy| Solver::new(analysis, &[strategy], self.rules.ambition.allows_risk).solve().ok());
        let mut trials: Vec<_> = combined.into_iter().chain(alone).collect();
        // To merge files would end the tangle too, but is a far larger change than a cure that is at hand.
        if trials
            .iter()
            .any(|it| !it.score.has_hazards() && it.risks.is_empty() && it.odd_steps() == 0 && !it.merges_files())
        {
            trials.retain(|it| !it.merges_files());
        }
        let solutions = trials.into_iter().map(|trial| Solution::new(analysis, trial));
        solutions.min_by_key(|solution| (solution.score, !solution.is_safe(), solution.cost))
    }

    /// Each strategy alone and all of them together, ranked. The first safe option is what `fix --yes` would start with.
    pub fn menu(&self, state: &State, tangle: &Tangle, progress: Progress<'_>) -> Menu {
        self.growing_menu(state, tangle, progress, None)
    }

    /// The same menu. `watch` sees it each time that it has grown, at first with the result of a short search.
    pub fn growing_menu(
        &self,
        state: &State,
        tangle: &Tangle,
        progress: Progress<'_>,
        watch: Option<&(dyn Fn(&Menu) + Sync)>,
    ) -> Menu {
        const GLANCE: u64 = 4;
        let analysis = TangleAnalysis::new(&self.rules, state, &tangle.files, state.index(), 0, progress);
        let budget = &analysis.budget;
        if let Some(watch) = watch.filter(|_| !analysis.is_small()) {
            let glance = |allows_risk| {
                budget.start_again(GLANCE);
                Solver::new(&analysis, &self.strategies, allows_risk).solve()
            };
            let found = glance(self.rules.ambition.allows_risk).or_else(|_| glance(true));
            watch(&Menu { options: Vec::from_iter(found.map(|it| Solution::new(&analysis, it))), ..Menu::default() });
            budget.start_again(100);
        }
        let mut menu = Menu { options: Vec::from_iter(self.best(&analysis)), ..Menu::default() };
        menu.is_cut_short = budget.has_cut_short();
        let fixed = menu.options.len();
        for &strategy in &self.strategies {
            watch.inspect(|watch| watch(&menu));
            let solve = |allows_risk| {
                budget.start_again(100);
                Solver::new(&analysis, &[strategy], allows_risk).solve()
            };
            match solve(false).or_else(|_| solve(true)) {
                Ok(trial) => {
                    // A risky way to finish the job says why the safe one stops short.
                    let is_short = analysis.is_small() && trial.risks.is_empty() && !trial.score.is_clear();
                    let bolder = is_short.then(|| solve(true).ok()).flatten().filter(|it| it.score.is_clear());
                    for trial in [trial].into_iter().chain(bolder) {
                        menu.add(Solution::new(&analysis, trial), fixed);
                    }
                }
                Err(reason) => menu.refusals.push((strategy, reason)),
            }
        }
        menu.refusals.sort_by_key(|(_, reason)| reason.nearness());
        menu
    }

    /// `solution` again, with only the steps at these indices. The error is the reason why not.
    pub fn only(&self, solution: &Solution, kept: &[usize]) -> Result<Solution, Refusal> {
        let moves: Vec<_> = kept.iter().map(|&index| solution.steps[index].origin.clone()).collect();
        self.redo(solution, &moves)
    }

    fn redo(&self, solution: &Solution, moves: &[Move]) -> Result<Solution, Refusal> {
        let index = solution.before.index();
        let analysis = TangleAnalysis::new(&self.rules, &solution.before, &solution.members, index, 0, &|_, _, _| {});
        let trial = analysis.extend(&analysis.start(), moves, solution.tolerance()).map_err(|it| it.refusal)?;
        if trial.score < analysis.start().score {
            Ok(Solution::new(&analysis, trial))
        } else {
            Err(Refusal::GainsNothing)
        }
    }

    /// `solution` again, with the new file at `old` created at `new` instead. The error is the reason why not.
    pub fn rename(&mut self, solution: &Solution, old: &str, new: &str) -> Result<Solution, Refusal> {
        let modules = solution.after.modules();
        let stem = paths::without_extension(new).to_lowercase();
        let is_namesake = |path: &str| {
            path != old
                && (paths::without_extension(path).to_lowercase() == stem
                    || path.to_lowercase().starts_with(&format!("{stem}/")))
        };
        if modules.files.under(paths::parent(new)).any(is_namesake)
            || modules.project.was_hidden(new)
            || modules.could_capture_an_import(paths::stem(new))
        {
            return Err(Refusal::NameTaken);
        }
        let first_choice =
            self.rules.renames.iter().find(|(_, chosen)| *chosen == old).map_or(old, |(first, _)| first).to_string();
        let previous = self.rules.renames.insert(first_choice.clone(), new.into());
        let renamed = self.redo(solution, &solution.moves());
        if renamed.is_err() {
            self.rules.renames.insert(first_choice.clone(), previous.unwrap_or(first_choice));
        }
        renamed
    }

    /// As much of `solution`, redone on `state`, as `passes` lets through; and the steps that it does not.
    pub fn narrow<E>(
        &self,
        state: &State,
        solution: &Solution,
        mut passes: impl FnMut(&State) -> Result<bool, E>,
    ) -> Result<(Option<Solution>, Vec<Step>), E> {
        let members: Vec<_> = solution
            .members
            .iter()
            .filter_map(|&file| state.modules().files.id(solution.before.modules().files.path(file)))
            .collect();
        let analysis = TangleAnalysis::new(&self.rules, state, &members, state.index(), 0, &|_, _, _| {});
        let (mut kept, mut rejected) = (analysis.start(), Vec::new());
        let mut pending = vec![&solution.steps[..]];
        while let Some(steps) = pending.pop() {
            let moves: Vec<_> = steps.iter().map(|step| step.origin.clone()).collect();
            match analysis.extend(&kept, &moves, solution.tolerance()) {
                Ok(trial) if passes(&Solution::new(&analysis, trial.clone()).after)? => kept = trial,
                _ if steps.len() == 1 => rejected.push(steps[0].clone()),
                _ => pending.extend([&steps[steps.len() / 2..], &steps[..steps.len() / 2]]),
            }
        }
        if kept.score >= analysis.start().score {
            // Without the rejected steps, the others achieve nothing.
            rejected.extend(kept.steps);
            return Ok((None, rejected));
        }
        Ok((Some(Solution::new(&analysis, kept)), rejected))
    }
}
