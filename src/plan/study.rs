//! One tangle's surroundings as they are now, against which every trial is proved and scored.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{
    Gain, Planner, Solution, State, Step,
    moves::Move,
    order::Order,
    proof,
    survey::Survey,
    tidy,
    trial::{Failure, Leeway, Score, Trial},
};
use crate::{
    codemods::Context,
    edit::Change,
    graph::search,
    load::{Outlook, Question, Roots},
    project::{FileId, Verdict, paths},
};

pub struct Study<'s> {
    planner: &'s Planner,
    base: &'s State,
    members: &'s [FileId],
    roots: &'s Roots,
    /// The members and every file that loads one.
    above: Vec<FileId>,
    entries: Vec<FileId>,
    outlook: Arc<Outlook>,
    /// Something unreadable that the proof would have had to see.
    blind_spot: Option<String>,
    /// Worked out only once a trial gets that far.
    order: OnceLock<Order>,
}

impl<'s> Study<'s> {
    pub fn new(planner: &'s Planner, base: &'s State, members: &'s [FileId], survey: &'s Survey) -> Self {
        let (roots, above) = (&survey.roots, survey.above(base, members));
        let entries: Vec<_> = above.iter().copied().filter(|&file| roots.is_entry(file)).collect();
        let outlook = Arc::new(look(base, members, &above, &entries, &[]));
        Self {
            planner,
            base,
            members,
            roots,
            above,
            entries,
            outlook,
            blind_spot: blind_spot(base, members),
            order: OnceLock::new(),
        }
    }

    pub fn base(&self) -> &State {
        self.base
    }

    pub fn level(&self) -> Verdict {
        self.planner.level
    }

    pub fn entries(&self) -> &[FileId] {
        &self.entries
    }

    pub fn is_broken(&self) -> bool {
        self.entries.iter().any(|&entry| self.outlook.met_by(entry).iter().any(|met| met.is_certain))
    }

    /// On a tangle this small, trying again costs little.
    pub fn is_small(&self) -> bool {
        self.members.len() <= 8
    }

    pub fn start(&self) -> Trial {
        self.scored(self.base.clone(), Vec::new(), Arc::clone(&self.outlook), self.members.to_vec(), Vec::new())
    }

    fn scored(
        &self,
        state: State,
        steps: Vec<Step>,
        outlook: Arc<Outlook>,
        members: Vec<FileId>,
        risks: Vec<String>,
    ) -> Trial {
        let mut trial = Trial { state, steps, score: Score::default(), outlook, members, risks, is_proven: true };
        let (snapshot, outlook) = (&trial.state.snapshot, &trial.outlook);
        let certain =
            |first: FileId| outlook.met_by(first).iter().filter(|met| met.is_certain && !met.is_private(snapshot));
        let count = |is_wrong: &dyn Fn(FileId) -> bool| {
            trial.members.iter().filter(|&&file| self.level() < Verdict::Broken && is_wrong(file)).count()
        };
        trial.score = Score {
            broken: self.entries.iter().map(|&entry| certain(entry).count()).sum(),
            failing: count(&|file| outlook.crashes(file)),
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
        let has_hazards = self.members.iter().any(|&file| !self.outlook.met_by(file).is_empty());
        Context {
            snapshot: &state.snapshot,
            modules: state.modules(),
            base: self.base.modules(),
            members,
            has_hazards,
            pins: &self.planner.pins,
            renames: &self.planner.renames,
        }
    }

    /// Makes `moves` after those of `trial`, and proves the result. The error says why that cannot be done.
    pub fn extend(&self, trial: &Trial, moves: &[Move], leeway: Leeway) -> Result<Trial, Failure> {
        let (mut state, mut steps, mut members) = (trial.state.clone(), trial.steps.clone(), trial.members.clone());
        let mut pending = moves.to_vec();
        while !pending.is_empty() {
            state = self.make_some(&state, &members, &mut pending, &mut steps)?;
            members.extend(state.modules().ids().skip(self.base.modules().len() + members.len() - self.members.len()));
        }
        self.prove(trial, state, steps, members, leeway)
    }

    /// Makes a change to `trial` that is no move, and keeps it if the result is proven and as good.
    pub fn touch_up(&self, trial: Trial, change: &Change) -> Trial {
        let leeway = Leeway { allows_risk: !trial.risks.is_empty(), allows_new_hazards: false };
        let state = trial.state.with(&[change]).ok();
        let next =
            state.and_then(|state| self.prove(&trial, state, trial.steps.clone(), trial.members.clone(), leeway).ok());
        next.filter(|next| next.is_as_good_as(&trial)).unwrap_or(trial)
    }

    /// Proves `state`, which follows from the proven `trial`.
    fn prove(
        &self,
        trial: &Trial,
        state: State,
        steps: Vec<Step>,
        members: Vec<FileId>,
        leeway: Leeway,
    ) -> Result<Trial, Failure> {
        let mut risks: Vec<_> = steps.iter().flat_map(|step| step.risks.iter().cloned()).collect();
        risks.extend(self.blind_spot.clone());
        if let Some(risk) = risks.first().filter(|_| !leeway.allows_risk) {
            return Err(format!("it is risky: {risk}").into());
        }
        proof::check_statements(&trial.state, &state)?;
        proof::check_names(&trial.state, &state)?;
        let mut changed = state.modules().changed_since(self.base.modules());
        changed.retain(|file| members.binary_search(file).is_ok());
        let outlook = look(&state, &members, &self.above, &self.entries, &changed);
        let loading =
            proof::Loading { before: (self.base, &self.outlook), after: (&state, &outlook), entries: &self.entries };
        match loading.check(&changed, &steps) {
            Ok(()) => {}
            Err(reason) if !leeway.allows_new_hazards => return Err(Failure { reason, is_new_hazard: true }),
            Err(_) => {
                return Ok(Trial { is_proven: false, ..self.scored(state, steps, Arc::new(outlook), members, risks) });
            }
        }

        let order = self.order.get_or_init(|| Order::of(self.base, &self.outlook, &self.above, self.roots));
        let defers = steps.iter().any(|step| step.defers);
        if let Some(risk) =
            loading.satisfied_guard().or_else(|| order.difference(self.base, &state, &outlook, &members, defers))
        {
            if !leeway.allows_risk {
                return Err(format!("it is risky: {risk}").into());
            }
            risks.push(risk);
        }
        let mut seen = FxHashSet::default();
        risks.retain(|risk| seen.insert(risk.clone()));
        Ok(self.scored(state, steps, Arc::new(outlook), members, risks))
    }

    /// Makes those of the first `pending` moves that touch different files. The rest have to be proposed afresh.
    fn make_some(
        &self,
        state: &State,
        members: &[FileId],
        pending: &mut Vec<Move>,
        steps: &mut Vec<Step>,
    ) -> Result<State, String> {
        let mut tangled = search::cycles(members, |file| state.snapshot.targets(file)).concat();
        tangled.sort_unstable();
        let (modules, context) = (state.modules(), self.context(state, &tangled));
        // An edge may have gone with an earlier move. A move that needs a file yet to be made waits for it.
        pending.retain(|it| it.edge(modules).is_none_or(|(from, to)| state.snapshot.edge(from, to).is_some()));
        let mut claimed = FxHashSet::default();
        let is_up =
            |(index, it): &(usize, &Move)| it.edge(modules).map_or(*index == 0, |(from, _)| claimed.insert(from));
        let candidates: Vec<_> = pending
            .iter()
            .enumerate()
            .take_while(|(index, it)| *index == 0 || it.edge(modules).is_some())
            .filter(is_up)
            .map(|(index, it)| (index, it.among(pending, modules)))
            .collect();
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
        made.iter().rev().for_each(|&(index, _)| drop(pending.remove(index)));
        state.with(&changes)
    }

    pub fn solution(&self, trial: Trial) -> Solution {
        let (start, trial) = (self.start(), tidy::keep_imports_sorted(self, trial));
        let hazards = |trial: &Trial| trial.tangles().map(|tangle| tangle.hazards.len()).sum::<usize>();
        let files = |trial: &Trial| trial.tangles().map(|tangle| tangle.files.len()).sum::<usize>();
        let gain = Gain {
            hazards_cured: hazards(&start).saturating_sub(hazards(&trial)),
            hazards_left: hazards(&trial),
            cures_entry: start.score.broken > 0 && trial.score.broken == 0,
            files_freed: files(&start).saturating_sub(files(&trial)),
            files_left: files(&trial),
        };
        let (cost, score) = (trial.cost(), trial.score);
        let (worst_hazard, left) =
            (start.tangles().find_map(|it| it.hazards.first().cloned()), trial.tangles().cloned().collect());
        let Trial { state: after, steps, risks, .. } = trial;
        Solution {
            members: self.members.to_vec(),
            steps,
            before: start.state,
            after,
            gain,
            worst_hazard,
            left,
            risks,
            cost,
            score,
        }
    }
}

/// A change to the members can alter how they and what they load are entered, but not the cycles above them.
fn look(state: &State, members: &[FileId], above: &[FileId], entries: &[FileId], also_checked: &[FileId]) -> Outlook {
    let snapshot = &state.snapshot;
    let suspects = snapshot.loaded_by(members.iter().copied());
    let scope = snapshot.loaded_by(above.iter().chain(members).copied());
    let firsts = [above, members].concat();
    Outlook::new(snapshot, Question { scope: &scope, suspects: &suspects, entries, firsts: &firsts, also_checked })
}

fn blind_spot(state: &State, members: &[FileId]) -> Option<String> {
    let (modules, project) = (state.modules(), &state.modules().project);
    let unread =
        state.snapshot.loaded_by(members.iter().copied()).into_iter().find(|&file| modules[file].error.is_some());
    let governs =
        |config: &str| members.iter().any(|&file| paths::inside(paths::parent(config), &modules[file].path).is_some());
    let config = project.skipped.iter().find(|it| it.hides_toolchain && governs(&it.file));
    let unread = unread.map(|file| format!("the tangle loads {}, which could not be read", modules.shown(file)));
    unread.or(config.map(|it| format!("{} could not be read, so the toolchain is a guess", project.shown(&it.file))))
}
