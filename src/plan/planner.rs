//! Ranks the ways out of one tangle.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    analysis::{Rules, TangleAnalysis},
    budget::Progress,
    index::ProjectIndex,
    moves::{Move, Step},
    proportion::Goal,
    solution::Solution,
    solver::Solver,
    state::State,
};
use crate::{codemods::Strategy, load::Tangle, project::paths, reasons::Refusal};

#[derive(Clone)]
pub struct Planner {
    strategies: Vec<&'static Strategy>,
    pub(super) rules: Rules,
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
    pub fn new(state: &State, strategies: Vec<&'static Strategy>, goal: Goal, tangled: usize) -> Self {
        let modules = state.modules();
        let rules = Rules {
            goal,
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
        planner.rules.goal.allows_risk = false;
        planner
    }

    pub(super) fn best(&self, analysis: &TangleAnalysis<'_>) -> Option<Solution> {
        let deserves_every_try =
            analysis.is_small() && analysis.start().score.has_hazards() && self.strategies.len() > 1;
        let combined = Solver::new(analysis, &self.strategies, self.rules.goal.allows_risk).solve().ok();
        let alone = self.strategies.iter().filter(|_| deserves_every_try);
        let alone =
            alone.filter_map(|strategy| Solver::new(analysis, &[strategy], self.rules.goal.allows_risk).solve().ok());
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
        let index = ProjectIndex::of(state, &tangle.files);
        let analysis = TangleAnalysis::new(&self.rules, state, &tangle.files, &index, 0, progress);
        let budget = &analysis.budget;
        if let Some(watch) = watch.filter(|_| !analysis.is_small()) {
            let glance = |allows_risk| {
                budget.start_again(GLANCE);
                Solver::new(&analysis, &self.strategies, allows_risk).solve()
            };
            let found = glance(self.rules.goal.allows_risk).or_else(|_| glance(true));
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
        let index = &ProjectIndex::of(&solution.before, &solution.members);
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
        let mut members: Vec<_> = solution
            .members
            .iter()
            .filter_map(|&file| state.modules().files.id(solution.before.modules().files.path(file)))
            .collect();
        members.sort_unstable();
        let index = ProjectIndex::of(state, &members);
        let analysis = TangleAnalysis::new(&self.rules, state, &members, &index, 0, &|_, _, _| {});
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
