//! The project as the arguments select it.

use std::{mem::ManuallyDrop, sync::Arc};

use rustc_hash::FxHashSet;

use super::{
    args::{Choice, Fix, Scope},
    outcome::Outcome,
    terminal::{self, Progress},
};
use crate::{
    codemods::{STRATEGIES, Strategy},
    error::{Error, Result},
    graph::{Modules, search},
    load::{Detail, Tangle},
    plan::{Goal, Plan, Planner, State},
    project::{Project, Selection, Verdict, paths},
    repo,
    report::{Gaps, baseline::Baseline},
    stacks,
};

const WARNINGS_SHOWN: usize = 3;

pub struct Job {
    pub state: State,
    pub level: Verdict,
    pub gaps: Gaps,
    pub baseline: Option<Baseline>,
    /// The folders of the packages asked for.
    packages: Option<FxHashSet<String>>,
    changed: Option<FxHashSet<String>>,
    has_paths: bool,
    is_strict: bool,
}

impl Job {
    /// Reads the project, and warns of what could not be read.
    ///
    /// It is never freed: the process is about to end, and freeing a large project takes a noticeable time.
    pub fn open(scope: &Scope, detail: Detail) -> Result<ManuallyDrop<Self>> {
        let progress = Progress::start("Reading the project");
        let job = Self::read(scope, detail)?;
        drop(progress);
        let warnings: Vec<_> = job.gaps.warnings().collect();
        let shown = if scope.verbose || warnings.len() <= WARNINGS_SHOWN + 1 { warnings.len() } else { WARNINGS_SHOWN };
        warnings[..shown].iter().for_each(|warning| terminal::warn(warning));
        if shown < warnings.len() {
            terminal::warn(&format!("and {} more, which --verbose lists", warnings.len() - shown));
        }
        Ok(ManuallyDrop::new(job))
    }

    pub fn read(scope: &Scope, detail: Detail) -> Result<Self> {
        let baseline = scope.baseline.as_deref().map(Baseline::read).transpose()?;
        let reading = scope.reading.clone();
        let project = Project::open(&Selection {
            paths: scope.paths.clone(),
            entries: reading.entry,
            excludes: reading.exclude,
            toolchain: reading.toolchain,
        })?;
        if let Some(unknown) = project.settings.strategies.iter().find(|name| Strategy::named(name).is_none()) {
            return Err(Error::new(
                format!("unsnarl.toml: there is no strategy `{unknown}`"),
                "run `unsnarl explain` to list them",
            ));
        }
        let changed =
            scope.since.as_deref().map(|revision| repo::changed_since(&project.root, revision)).transpose()?;
        let mut job = Self {
            level: scope.level.or(project.settings.level).unwrap_or_default(),
            gaps: Gaps::default(),
            baseline,
            packages: (!scope.package.is_empty()).then(|| package_folders(&project, &scope.package)).transpose()?,
            changed: changed
                .map(|files| files.iter().filter_map(|path| paths::from_absolute(&project.root, path)).collect()),
            has_paths: !scope.paths.is_empty(),
            is_strict: scope.strict,
            state: State::new(Modules::read(project, stacks::add_builds), detail),
        };
        job.gaps = Gaps::of(job.state.modules(), |path| job.is_in_selected_package(path));
        Ok(job)
    }

    fn is_in_selected_package(&self, path: &str) -> bool {
        let project = &self.state.modules().project;
        match &self.packages {
            Some(folders) => folders.contains(project.unit_of(path)),
            None => project.is_selected(path),
        }
    }

    /// Whether the paths, packages and revision that the user gave take in this file.
    pub fn covers(&self, path: &str) -> bool {
        self.is_in_selected_package(path) && self.changed.as_ref().is_none_or(|changed| changed.contains(path))
    }

    pub fn selects(&self, state: &State, tangle: &Tangle) -> bool {
        tangle.files.iter().any(|&file| self.covers(&state.modules()[file].path))
    }

    /// Whether a tangle is selected, is at the level, and is not all in the baseline.
    pub fn counts(&self, state: &State, tangle: &Tangle) -> bool {
        tangle.verdict >= self.level
            && self.selects(state, tangle)
            && self.baseline.as_ref().is_none_or(|it| it.lacks_some_of(&state.snapshot, tangle))
    }

    pub fn counted(&self, state: &State) -> Vec<Tangle> {
        state.tangles().into_iter().filter(|tangle| self.counts(state, tangle)).collect()
    }

    pub fn planner(&self, choice: &Choice) -> Planner {
        let modules = self.state.modules();
        let names = if choice.strategy.is_empty() { &modules.project.settings.strategies } else { &choice.strategy };
        let is_chosen =
            |it: &&Strategy| if names.is_empty() { !it.is_opt_in } else { names.iter().any(|name| name == it.name) };
        let named_files = modules.ids().filter(|&file| self.has_paths && self.covers(&modules[file].path));
        let goal = Goal {
            level: self.level,
            allows_risk: choice.risky,
            is_thorough: choice.thorough || modules.project.settings.thorough,
            is_aimed: self.has_paths || self.level > Verdict::Harmless || !names.is_empty(),
            named_files: Arc::new(named_files.collect()),
        };
        let cycles = search::cycles(&modules.ids().collect::<Vec<_>>(), |file| self.state.snapshot.targets(file));
        let selected = cycles.iter().filter(|files| files.iter().any(|&file| self.covers(&modules[file].path)));
        Planner::new(&self.state, STRATEGIES.iter().filter(is_chosen).collect(), goal, selected.map(Vec::len).sum())
    }

    /// The command that formats the changed files.
    pub fn formatter<'f>(&'f self, args: &'f Fix) -> Option<&'f str> {
        let command = args.format_with.as_ref().or(self.state.modules().project.settings.format_with.as_ref());
        command.map(String::as_str).filter(|it| !it.trim().is_empty())
    }

    /// The best solution for each tangle that counts and that `is_allowed`, each building on the one before.
    pub fn plan(&self, planner: &Planner, start: &State, is_allowed: impl Fn(&State, &Tangle) -> bool) -> Plan {
        let progress = Progress::start("Planning");
        let is_wanted = |state: &State, tangle: &Tangle| self.counts(state, tangle) && is_allowed(state, tangle);
        let plan = planner.fix_all(start, is_wanted, &progress.of_planning());
        drop(progress);
        for file in &plan.cut_short {
            terminal::note(&format!(
                "The search around {file} reached its bound, and the best proven result was kept. Another run goes on from there."
            ));
        }
        plan
    }

    /// With `--strict`, an error if anything was left out.
    pub fn check_strict(&self) -> Result<()> {
        if self.is_strict && !self.gaps.is_empty() {
            return Err(Error::new(
                format!("--strict: {}", self.gaps.summary()),
                "mend or exclude what the warnings name",
            ));
        }
        Ok(())
    }

    pub fn outcome(&self, is_found: bool) -> Outcome {
        self.check_strict().inspect_err(terminal::error).map_or(Outcome::Trouble, |()| Outcome::found_if(is_found))
    }
}

fn package_folders(project: &Project, names: &[String]) -> Result<FxHashSet<String>> {
    let mut known: Vec<_> =
        project.files.iter().map(|(_, path)| (project.package_label(path), project.unit_of(path))).collect();
    known.sort_unstable();
    known.dedup();
    let mut folders = FxHashSet::default();
    for name in names {
        let by_name = known.iter().find(|(label, folder)| label == name || *folder == paths::join("", name));
        let (_, folder) =
            by_name.or_else(|| known.iter().find(|(_, folder)| paths::file_name(folder) == name)).ok_or_else(|| {
                let labels: Vec<_> = known.iter().take(20).map(|(label, _)| *label).collect();
                Error::new(
                    format!("there is no package `{name}` with source files"),
                    format!("choose from: {}", labels.join(", ")),
                )
            })?;
        folders.insert((*folder).to_string());
    }
    Ok(folders)
}
