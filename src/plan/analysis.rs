//! One tangle's surroundings as they are now, against which every trial is proved and scored.

use std::sync::{Arc, OnceLock, atomic::AtomicBool};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    blame::Reordering,
    budget::{Budget, Progress, Work},
    effects::{self, Baseline},
    held_back::HeldBackTally,
    index::ProjectIndex,
    moves::{Move, Step},
    proof,
    proportion::{Goal, Proportion},
    state::State,
    trial::{Failure, Score, Tolerance, Trial},
};
use crate::{
    codemods::{self, Context},
    edit::Change,
    graph::{Dependents, search},
    load::{LoadQuery, LoadResults},
    project::{FileId, Verdict, paths},
    reasons::{Refusal, Risk, Site},
};

/// Of the ways in which programs differ, more would only repeat these.
const RISKS_NAMED: usize = 3;
/// On a tangle this small, trying again costs little.
const SMALL: usize = 8;

/// What holds for every tangle of one run.
#[derive(Clone)]
pub struct Rules {
    pub goal: Goal,
    /// How many files were in the selected cycles when the run began.
    pub tangled: usize,
    pub dependents: Arc<Dependents>,
    /// Nobody waits for the result any more.
    pub is_cancelled: Arc<AtomicBool>,
    /// The user's names for new files, by the path that a strategy would choose.
    pub renames: FxHashMap<String, String>,
}

pub struct TangleAnalysis<'s> {
    rules: &'s Rules,
    base: &'s State,
    members: &'s [FileId],
    index: &'s ProjectIndex,
    pub budget: Budget<'s>,
    pub proportion: Proportion<'s>,
    pub held_back: HeldBackTally,
    /// The members and every file that loads one.
    above: Vec<FileId>,
    entries: Vec<FileId>,
    results: Arc<LoadResults>,
    /// Something unreadable that the proof would have had to see.
    blind_spot: Option<Risk>,
    /// Worked out only once a trial gets that far.
    baseline: OnceLock<Baseline>,
}

impl<'s> TangleAnalysis<'s> {
    pub fn new(
        rules: &'s Rules,
        base: &'s State,
        members: &'s [FileId],
        index: &'s ProjectIndex,
        spent: u64,
        progress: Progress<'s>,
    ) -> Self {
        let above = base.snapshot.loading(members.iter().copied());
        let entries: Vec<_> = above.iter().copied().filter(|&file| index.programs.is_entry(file)).collect();
        let results = Arc::new(look(base, members, &above, &entries, &[]));
        let around = [&above[..], &base.snapshot.loaded_by(members.iter().copied())].concat();
        let budget = Budget::new(base, members, &around, (rules.tangled, &rules.is_cancelled), spent, progress);
        let blind_spot = blind_spot(base, members);
        let own =
            results.tangles.iter().filter(|tangle| tangle.files.iter().any(|file| members.binary_search(file).is_ok()));
        let proportion = Proportion::new(&rules.goal, &own.collect::<Vec<_>>(), members.len() <= SMALL);
        Self {
            rules,
            base,
            members,
            index,
            budget,
            held_back: HeldBackTally::default(),
            proportion,
            above,
            entries,
            results,
            blind_spot,
            baseline: OnceLock::new(),
        }
    }

    pub fn members(&self) -> &[FileId] {
        self.members
    }

    pub fn base(&self) -> &State {
        self.base
    }

    pub fn level(&self) -> Verdict {
        self.rules.goal.level
    }

    pub fn entries(&self) -> &[FileId] {
        &self.entries
    }

    pub fn is_small(&self) -> bool {
        self.members.len() <= SMALL
    }

    pub fn start(&self) -> Trial {
        self.scored(self.base.clone(), Vec::new(), Arc::clone(&self.results), self.members.to_vec(), Vec::new())
    }

    fn scored(
        &self,
        state: State,
        steps: Vec<Step>,
        results: Arc<LoadResults>,
        members: Vec<FileId>,
        risks: Vec<Risk>,
    ) -> Trial {
        let mut trial = Trial { state, steps, score: Score::default(), results, members, risks, is_proven: true };
        let (snapshot, results) = (&trial.state.snapshot, &trial.results);
        let certain =
            |first: FileId| results.met_by(first).iter().filter(|met| met.is_certain && !met.is_private(snapshot));
        let count = |is_wrong: &dyn Fn(FileId) -> bool| {
            trial.members.iter().filter(|&&file| self.level() < Verdict::Broken && is_wrong(file)).count()
        };
        let hazards = || trial.tangles().flat_map(|it| &it.hazards);
        trial.score = Score {
            pressing: hazards().filter(|it| self.proportion.is_pressing(it)).count(),
            hazards: hazards().filter(|it| it.met.is_certain && self.level() < Verdict::Broken).count(),
            broken: self.entries.iter().map(|&entry| certain(entry).count()).sum(),
            failing: count(&|file| results.crashes(file)),
            unsound: count(&|file| certain(file).next().is_some()),
            tangled: trial
                .tangles()
                .filter(|tangle| tangle.verdict >= self.level())
                .map(|tangle| tangle.files.len())
                .sum(),
        };
        trial
    }

    pub fn context<'c>(&'c self, state: &'c State, members: &'c [FileId]) -> Context<'c> {
        let has_hazards = self.members.iter().any(|&file| !self.results.met_by(file).is_empty());
        let mut hazards = self.results.tangles.iter().flat_map(|it| &it.hazards);
        let is_ours = |file: FileId| self.members.binary_search(&file).is_ok();
        Context {
            harms_a_program: hazards.any(|it| it.harms_a_program() && is_ours(it.met.owner)),
            snapshot: &state.snapshot,
            modules: state.modules(),
            base: self.base.modules(),
            members,
            has_hazards,
            dependents: &self.rules.dependents,
            renames: &self.rules.renames,
        }
    }

    /// Makes `moves` after those of `trial`, and proves the result. The error says why that cannot be done.
    pub fn extend(&self, trial: &Trial, moves: &[Move], tolerance: Tolerance) -> Result<Trial, Failure> {
        let (mut state, mut steps, mut members) = (trial.state.clone(), trial.steps.clone(), trial.members.clone());
        let mut pending = moves.to_vec();
        while !pending.is_empty() {
            state = self.make_some(&state, &members, &mut pending, &mut steps)?;
            members.extend(state.modules().ids().skip(self.base.modules().len() + members.len() - self.members.len()));
        }
        self.prove(trial, moves, state, steps, members, tolerance)
    }

    /// `trial` with changes that are no moves, if the result is proven and as good.
    pub fn touch_up(&self, trial: &Trial, changes: &[Change]) -> Option<Trial> {
        let tolerance = Tolerance { allows_risk: !trial.risks.is_empty(), allows_new_hazards: false };
        let changes: Vec<_> = changes.iter().collect();
        let state = (!changes.is_empty()).then(|| trial.state.with(&changes))?.ok()?;
        let next = self.prove(trial, &[], state, trial.steps.clone(), trial.members.clone(), tolerance).ok()?;
        next.is_as_good_as(trial).then_some(next)
    }

    /// Proves `state`, to which `moves` lead from the proven `trial`.
    fn prove(
        &self,
        trial: &Trial,
        moves: &[Move],
        state: State,
        mut steps: Vec<Step>,
        members: Vec<FileId>,
        tolerance: Tolerance,
    ) -> Result<Trial, Failure> {
        let blame = |refusal: Refusal, causes: &mut dyn Iterator<Item = &Reordering>| {
            let mut suspects: Vec<_> = causes.flat_map(|it| it.suspects(&trial.state, &state, moves)).collect();
            suspects.sort_unstable();
            suspects.dedup();
            Failure { refusal, suspects }
        };
        let mut changed = state.modules().changed_since(self.base.modules());
        let mut risks: Vec<_> = steps.iter().flat_map(|step| step.risks.iter().cloned()).collect();
        risks.extend(self.blind_spot.clone());
        let felt = proof::dependents_risks(&self.rules.dependents, self.base.modules(), state.modules(), &changed);
        risks.extend(felt.iter().map(|(_, risk)| risk.clone()));
        if let Some(risk) = risks.first().filter(|_| !tolerance.allows_risk) {
            let is_felt = |file: FileId| felt.iter().any(|it| it.0 == file);
            let is_suspect =
                |it: &Move| it.edge(state.modules()).is_some_and(|(from, to)| is_felt(from) || is_felt(to));
            let suspects = (0..moves.len()).filter(|&index| is_suspect(&moves[index])).collect();
            return Err(Failure { refusal: risk.clone().into(), suspects });
        }

        changed.retain(|file| members.binary_search(file).is_ok());
        let results = look(&state, &members, &self.above, &self.entries, &changed);
        self.budget.spend(Work::Load(results.steps_run));
        self.budget.spend(Work::Trace(state.snapshot.retraced_since(&trial.state.snapshot, &results.groups)));
        let (before, after) = ((self.base, &*self.results), (&state, &results));
        let loading = proof::Loading { before, after, entries: &self.entries };
        if let Err((refusal, causes)) = loading.check(&changed, &steps) {
            if !tolerance.allows_new_hazards {
                return Err(blame(refusal, &mut causes.iter()));
            }
            return Ok(Trial { is_proven: false, ..self.scored(state, steps, Arc::new(results), members, risks) });
        }

        let baseline = self.baseline.get_or_init(|| {
            let programs = self.index.programs.among(&self.base.snapshot, &self.above);
            Baseline::new(self.base, &self.results, &self.index.sharing, self.members, programs)
        });
        for slot in proof::Slot::all(self.base, &state) {
            let is_suspect = |&index: &usize| moves[index].strategy.name == codemods::INJECT;
            let fail = |refusal| Failure { refusal, suspects: (0..moves.len()).filter(is_suspect).collect() };
            match slot.check(baseline.all_programs()).map_err(fail)? {
                Some(risk) if !tolerance.allows_risk => return Err(fail(risk.into())),
                risk => risks.extend(risk),
            }
        }
        let mut differences = effects::differences(baseline, before, after, steps.iter().any(|step| step.defers));
        self.budget.spend(Work::Load(baseline.steps_to_compare(differences.is_empty())));
        differences.extend(loading.possible_hazards(baseline.programs()));
        if steps.iter().any(|step| step.origin.edge(state.modules()).is_none()) {
            differences.extend(loading.possible_hazards(loading.cured(&members).iter()));
        }
        differences.extend(loading.possible_early_loads(&steps));
        let put_off = steps.iter().flat_map(|step| &step.puts_off).filter(|&&file| self.base.modules().has(file));
        let put_off = put_off.filter_map(|&file| effects::put_off_risk(baseline, self.base, &state, file));
        let found = loading
            .satisfied_guard()
            .into_iter()
            .chain(loading.caught_read())
            .chain(put_off)
            .chain(differences.iter().map(|it| it.risk.clone()));
        for risk in found.take(RISKS_NAMED) {
            if !tolerance.allows_risk {
                return Err(blame(risk.into(), &mut differences.iter().map(|it| &it.cause)));
            }
            risks.push(risk);
        }
        let risks = risks.iter().enumerate().filter(|&(index, risk)| !risks[..index].contains(risk));
        let risks: Vec<_> = risks.map(|(_, risk)| risk.clone()).collect();
        for step in &mut steps {
            step.is_proved_safe |= risks.is_empty();
        }
        Ok(self.scored(state, steps, Arc::new(results), members, risks))
    }

    /// Makes those of the first `pending` moves that touch different files. The rest have to be proposed afresh.
    fn make_some(
        &self,
        state: &State,
        members: &[FileId],
        pending: &mut Vec<Move>,
        steps: &mut Vec<Step>,
    ) -> Result<State, Refusal> {
        let mut tangled = search::cycles(members, |file| state.snapshot.targets(file)).concat();
        tangled.sort_unstable();
        let (modules, context) = (state.modules(), self.context(state, &tangled));
        // An edge may have gone with an earlier move. A move that needs a file yet to be made waits for it.
        pending.retain(|it| it.edge(modules).is_none_or(|(from, to)| state.snapshot.edge(from, to).is_some()));
        let candidates = Move::next_up(pending, modules);
        let outcomes: Vec<_> = candidates.par_iter().map(|(_, it)| it.propose(&context)).collect();

        let (mut edited, mut created, mut made) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
        for ((index, it), outcome) in candidates.into_iter().zip(&outcomes) {
            let proposal = match outcome {
                Ok(proposal) => proposal,
                Err(reason) if index == 0 => return Err(reason.clone()),
                Err(_) => continue,
            };
            let change = &proposal.change;
            if change.edited_files().all(|file| !edited.contains(&file))
                && change.new_paths().all(|path| !created.contains(&path.to_lowercase()))
            {
                edited.extend(change.edited_files());
                created.extend(change.new_paths().map(str::to_lowercase));
                steps.push(it.made(proposal, modules));
                made.push((index, change));
            }
        }
        let changes: Vec<_> = made.iter().map(|&(_, change)| change).collect();
        let mut indices = 0..;
        pending.retain(|_| indices.next().is_none_or(|index| made.binary_search_by_key(&index, |it| it.0).is_err()));
        let next = state.with(&changes)?;
        let rewritten = next.modules().changed_since(modules);
        self.budget.spend(Work::Propose(outcomes.len()));
        self.budget.spend(Work::Parse(rewritten.iter().map(|&file| next.modules()[file].text().len()).sum()));
        Ok(next)
    }
}

/// A change to the members can alter how they and what they load are entered, but not the cycles above them.
pub fn look(
    state: &State,
    members: &[FileId],
    above: &[FileId],
    entries: &[FileId],
    also_checked: &[FileId],
) -> LoadResults {
    let snapshot = &state.snapshot;
    let (scope, firsts) = (snapshot.loaded_by(members.iter().copied()), [above, members].concat());
    LoadResults::new(
        snapshot,
        LoadQuery { scope: &scope, starts: Some(&firsts), entries, firsts: &firsts, also_checked },
    )
}

fn blind_spot(state: &State, members: &[FileId]) -> Option<Risk> {
    let (modules, project) = (state.modules(), &state.modules().project);
    let unread =
        state.snapshot.loaded_by(members.iter().copied()).into_iter().find(|&file| modules[file].error.is_some());
    let governs =
        |config: &str| members.iter().any(|&file| paths::inside(paths::parent(config), &modules[file].path).is_some());
    let config = project.skipped.iter().find(|it| it.hides_toolchain && governs(&it.file));
    let unread = unread.map(|file| Risk::UnreadFile(Site::file(modules, file)));
    unread.or(config.map(|it| Risk::UnreadConfig(Site::path(modules, &it.file))))
}
