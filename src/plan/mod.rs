//! Proves, ranks and combines the strategies' proposals. Nothing here writes.

mod moves;
mod offers;
mod order;
mod proof;
mod solver;
mod study;
mod survey;
mod tidy;
mod trial;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{
    codemods::{Pins, Strategy},
    edit::{Change, Draft},
    graph::Modules,
    load::{Hazard, Outlook, Roots, Snapshot, Tangle},
    project::{FileId, Verdict, paths},
};
pub use moves::Step;
use solver::Solver;
use study::Study;
use survey::Survey;
use trial::{Leeway, Score};

/// The sources, with whatever has been planned so far laid over them.
#[derive(Clone)]
pub struct State {
    draft: Arc<Draft>,
    pub snapshot: Arc<Snapshot>,
}

impl State {
    pub fn new(modules: Modules) -> Self {
        Self { draft: Draft::new(modules.clone()).into(), snapshot: Snapshot::new(modules).into() }
    }

    pub fn modules(&self) -> &Modules {
        &self.snapshot.modules
    }

    /// These sources with `changes` laid over them, if they fit together and parse.
    fn with(&self, changes: &[&Change]) -> Result<Self, String> {
        let draft = self.draft.with(changes).ok_or("its edits overlap, or the name of its new file is taken")?;
        proof::check_syntax(self.modules(), &draft.modules)?;
        Ok(Self { snapshot: self.snapshot.updated(draft.modules.clone()).into(), draft: draft.into() })
    }

    /// The versions of everything that `files` load, which is all that a plan for them can change.
    fn versions_below(&self, files: &[FileId]) -> Vec<u64> {
        self.snapshot.loaded_by(files.iter().copied()).into_iter().map(|file| self.modules()[file].version).collect()
    }

    /// Every tangle of the project, worst first.
    pub fn tangles(&self) -> Vec<Tangle> {
        Outlook::of_project(&self.snapshot, &Roots::of(&self.snapshot).entries).tangles
    }
}

#[derive(Clone)]
pub struct Planner {
    strategies: Vec<&'static Strategy>,
    allows_risk: bool,
    level: Verdict,
    pins: Pins,
    renames: FxHashMap<String, String>,
}

/// A proven way to improve one tangle.
#[derive(Clone)]
pub struct Solution {
    /// The tangle's files.
    pub members: Vec<FileId>,
    pub steps: Vec<Step>,
    pub before: State,
    pub after: State,
    pub gain: Gain,
    /// The most pressing hazard in `before`.
    pub worst_hazard: Option<Hazard>,
    /// What is left of the tangle in `after`, worst first.
    pub left: Vec<Tangle>,
    /// Empty if it is safe.
    pub risks: Vec<String>,
    cost: u64,
    score: Score,
}

#[derive(Clone, Copy, Default, serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Gain {
    pub hazards_cured: usize,
    pub hazards_left: usize,
    /// An entry that was broken now loads.
    pub cures_entry: bool,
    pub files_freed: usize,
    pub files_left: usize,
}

/// What can be done about one tangle.
pub struct Menu {
    /// Best first.
    pub options: Vec<Solution>,
    pub refusals: Vec<(&'static Strategy, String)>,
}

impl Planner {
    pub fn new(modules: &Modules, strategies: Vec<&'static Strategy>, allows_risk: bool, level: Verdict) -> Self {
        Self { strategies, allows_risk, level, pins: Pins::of(modules), renames: FxHashMap::default() }
    }

    pub fn without_risk(&self) -> Self {
        Self { allows_risk: false, ..self.clone() }
    }

    /// Improves each tangle that `is_wanted` until nothing more helps. `on_start` is told of each tangle taken up.
    pub fn fix_all(
        &self,
        start: &State,
        is_wanted: impl Fn(&State, &Tangle) -> bool,
        on_start: impl Fn(&State, &Tangle),
    ) -> Vec<Solution> {
        let (mut state, mut solutions) = (start.clone(), Vec::<Solution>::new());
        // What could not be improved, with the versions of the files on which that was judged.
        let mut stuck: FxHashMap<Vec<FileId>, Vec<u64>> = FxHashMap::default();
        loop {
            let mut has_improved = false;
            let mut survey = Survey::of(&state);
            let tangles = Outlook::of_project(&state.snapshot, &survey.roots.entries).tangles;
            for tangle in tangles.iter().filter(|tangle| tangle.verdict >= self.level) {
                let is_still_stuck =
                    stuck.get(&tangle.files).is_some_and(|then| *then == state.versions_below(&tangle.files));
                if is_still_stuck || !is_wanted(&state, tangle) {
                    continue;
                }
                on_start(&state, tangle);
                let best = self.best(&Study::new(self, &state, &tangle.files, &survey));
                if let Some(solution) = best {
                    survey.include(&solution);
                    state = solution.after.clone();
                    solutions.push(solution);
                    has_improved = true;
                } else {
                    stuck.insert(tangle.files.clone(), state.versions_below(&tangle.files));
                }
            }
            if !has_improved {
                return solutions;
            }
        }
    }

    fn best(&self, study: &Study<'_>) -> Option<Solution> {
        let deserves_every_try = study.is_small() && study.start().score.has_hazards() && self.strategies.len() > 1;
        let combined = Solver::new(study, &self.strategies, self.allows_risk).solve().ok();
        let alone = self.strategies.iter().filter(|_| deserves_every_try);
        let alone = alone.filter_map(|strategy| Solver::new(study, &[strategy], self.allows_risk).solve().ok());
        let solutions = combined.into_iter().chain(alone).map(|trial| study.solution(trial));
        solutions.min_by_key(|solution| (solution.score, !solution.is_safe(), solution.cost))
    }

    /// Each strategy alone and all of them together, ranked. The first safe option is what `fix --yes` would start with.
    pub fn menu(&self, state: &State, tangle: &Tangle) -> Menu {
        let survey = Survey::of(state);
        let study = Study::new(self, state, &tangle.files, &survey);
        let mut menu = Menu { options: Vec::new(), refusals: Vec::new() };
        for &strategy in &self.strategies {
            let solve = |allows_risk| Solver::new(&study, &[strategy], allows_risk).solve();
            match solve(false).or_else(|_| solve(true)) {
                Ok(trial) => menu.options.push(study.solution(trial)),
                Err(reason) => menu.refusals.push((strategy, reason)),
            }
        }
        menu.options.sort_by_key(|option| (!option.is_safe(), option.score, option.cost));
        if let Some(best) = self.best(&study) {
            let is_same = |option: &Solution| {
                option.steps.iter().map(|step| &step.title).eq(best.steps.iter().map(|step| &step.title))
            };
            menu.options.retain(|option| !is_same(option));
            menu.options.insert(0, best);
        }
        menu
    }

    /// `solution` again, with the new file at `old` created at `new` instead. The error is the reason why not.
    pub fn rename(&mut self, solution: &Solution, old: &str, new: &str) -> Result<Solution, String> {
        let modules = solution.after.modules();
        let stem = paths::without_extension(new).to_lowercase();
        let is_namesake = |path: &str| {
            path != old
                && (paths::without_extension(path).to_lowercase() == stem
                    || path.to_lowercase().starts_with(&format!("{stem}/")))
        };
        if modules.files.under(paths::parent(new)).any(is_namesake) || modules.could_capture_an_import(paths::stem(new))
        {
            return Err("that name is taken".into());
        }
        let first_choice =
            self.renames.iter().find(|(_, chosen)| *chosen == old).map_or(old, |(first, _)| first).to_string();
        let previous = self.renames.insert(first_choice.clone(), new.into());
        let survey = Survey::of(&solution.before);
        let study = Study::new(self, &solution.before, &solution.members, &survey);
        let renamed = study.extend(&study.start(), &solution.moves(), solution.leeway());
        let renamed = renamed.map(|trial| study.solution(trial)).map_err(|failure| failure.reason);
        drop(study);
        if renamed.is_err() {
            self.renames.insert(first_choice.clone(), previous.unwrap_or(first_choice));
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
        let survey = Survey::of(state);
        let members: Vec<_> = solution
            .members
            .iter()
            .filter_map(|&file| state.modules().files.id(solution.before.modules().files.path(file)))
            .collect();
        let study = Study::new(self, state, &members, &survey);
        let (mut kept, mut rejected) = (study.start(), Vec::new());
        let mut pending = vec![&solution.steps[..]];
        while let Some(steps) = pending.pop() {
            let moves: Vec<_> = steps.iter().map(|step| step.origin.clone()).collect();
            match study.extend(&kept, &moves, solution.leeway()) {
                Ok(trial) if passes(&study.solution(trial.clone()).after)? => kept = trial,
                _ if steps.len() == 1 => rejected.push(steps[0].clone()),
                _ => pending.extend([&steps[steps.len() / 2..], &steps[..steps.len() / 2]]),
            }
        }
        if kept.score >= study.start().score {
            // Without the rejected steps, the others achieve nothing.
            rejected.extend(kept.steps);
            return Ok((None, rejected));
        }
        Ok((Some(study.solution(kept)), rejected))
    }
}

impl Solution {
    pub fn is_safe(&self) -> bool {
        self.risks.is_empty()
    }

    /// The strategies that it uses, in the order of their first use.
    pub fn strategies(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        for step in &self.steps {
            names.extend((!names.contains(&step.strategy.name)).then_some(step.strategy.name));
        }
        names
    }

    /// What it may get away with when it is made again.
    fn leeway(&self) -> Leeway {
        Leeway { allows_risk: !self.is_safe(), allows_new_hazards: false }
    }

    fn moves(&self) -> Vec<moves::Move> {
        self.steps.iter().map(|step| step.origin.clone()).collect()
    }

    /// Whether `next` deals with what is left of the same tangle.
    pub fn is_continued_by(&self, next: &Self) -> bool {
        next.members.iter().any(|file| self.members.contains(file))
    }

    pub fn absorb(&mut self, next: Self) {
        self.steps.extend(next.steps);
        self.risks.extend(next.risks);
        self.after = next.after;
        self.left = next.left;
        self.gain.hazards_cured += next.gain.hazards_cured;
        self.gain.hazards_left = self.gain.hazards_left.saturating_sub(next.gain.hazards_cured);
        self.gain.cures_entry |= next.gain.cures_entry;
        self.gain.files_freed += next.gain.files_freed;
        self.gain.files_left = self.gain.files_left.saturating_sub(next.gain.files_freed);
    }
}
