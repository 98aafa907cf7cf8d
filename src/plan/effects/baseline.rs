//! What the programs around one tangle do before any change, as far as a change to it could tell.
//!
//! Only the region, the files that share state with it, and the files that lead to either are played.

use std::{
    hash::{BuildHasher, Hash, Hasher},
    sync::{Arc, OnceLock},
};

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet, FxHasher};

use super::{
    actions::{Action, ActionId, Actions},
    constraints::{Constraint, Times, constraints},
    later_writes::LaterCode,
    package_users::PackageUsers,
    sharing::Sharing,
};
use crate::{
    graph::{Memo, Modules, search},
    load::{AccessKind, CellAccess, Encounter, How, LoadResults, Player, Program, Schedule, Snapshot, TraceStep},
    plan::state::State,
    project::FileId,
};

pub(super) const PROGRAMS_AT_A_TIME: usize = 16;
/// A mark with this bit stands for a request that leads into the region, by the file that it names.
const WAY_IN: u32 = 1 << 31;

pub struct Baseline {
    pub(super) actions: Actions,
    pub(super) constraints: Vec<Constraint>,
    /// The actions whose time can matter. No other has a mark.
    pub(super) timed: FixedBitSet,
    pub(super) schedule: Schedule,
    /// The tangle and all that it loads. A change to the tangle moves nothing else.
    pub(super) region: FixedBitSet,
    pub(super) runs: Vec<Run>,
    /// The files that are played at the right time. Another may be loaded earlier, by a file that is left out.
    pub(super) exact: Vec<FileId>,
    package_users: OnceLock<PackageUsers>,
    later_code: OnceLock<LaterCode>,
    changes_later: Memo<CellAccess, bool>,
    conflicts: Memo<CellAccess, Arc<[ActionId]>>,
}

pub(super) struct Run {
    pub program: Program,
    /// An earlier program enters the region through the same files, with the same accesses between them.
    pub is_repeat: bool,
    times: OnceLock<Times>,
    encounters: OnceLock<Vec<Encounter>>,
}

impl Baseline {
    pub fn new(
        state: &State,
        results: &LoadResults,
        sharing: &Sharing,
        members: &[FileId],
        programs: Vec<Program>,
    ) -> Self {
        let (snapshot, below) = (&*state.snapshot, state.snapshot.traced_from(members.iter().copied()));
        let mut region = FixedBitSet::with_capacity(snapshot.modules.len());
        region.extend(below.iter().map(|file| file.index()));
        let (mut scope, exact) = files_to_play(state, results, sharing, (members, &below), &programs);
        scope.extend(below);
        scope.sort_unstable();
        scope.dedup();
        snapshot.trace_all(&scope);
        let hazards =
            results.met.values().flatten().filter(|it| it.is_certain).map(|it| (it.loader, it.step)).collect();
        let actions = Actions::of(snapshot, &scope, &hazards);
        let constraints = constraints(&actions, |id| actions[id].files().iter().any(|it| region.contains(it.index())));

        let mut timed = FixedBitSet::with_capacity(actions.list.len());
        timed.extend(constraints.iter().flat_map(Constraint::actions).map(|id| id as usize));
        timed.extend(actions.of_hazard.values().map(|&id| id as usize));
        // A read in the region may be put off.
        let stands_out = |action: &Action| {
            action.accesses.iter().any(|it| it.kind.is_write() || it.kind == AccessKind::Guard)
                || action.files().iter().any(|it| region.contains(it.index()))
        };
        timed.extend(actions.list.iter().enumerate().filter(|(_, it)| stands_out(it)).map(|it| it.0));

        let mut baseline = Self {
            actions,
            constraints,
            timed,
            schedule: Schedule::default(),
            region,
            runs: Vec::new(),
            exact,
            package_users: OnceLock::new(),
            later_code: OnceLock::new(),
            changes_later: Memo::default(),
            conflicts: Memo::default(),
        };
        for &file in &scope {
            baseline.schedule_file(snapshot, file);
        }
        for file in baseline.exact.clone().into_iter().filter(|file| scope.binary_search(file).is_err()) {
            baseline.schedule_loads(snapshot, file);
        }
        baseline.schedule.set_groups(&results.groups);
        baseline.runs = baseline.tell_apart(programs);
        baseline
    }

    fn schedule_file(&mut self, snapshot: &Snapshot, file: FileId) {
        let mut schedule = self.schedule.start(file);
        let mut starts = self.actions.of_file[&file].iter().peekable();
        for (index, step) in (0..).zip(&snapshot.trace(file).steps) {
            while let Some(&(_, action)) = starts.next_if(|it| it.0 == index) {
                if self.timed.contains(action as usize) {
                    schedule.mark(action);
                }
            }
            if let TraceStep::Load(load) = step
                && !self.region.contains(file.index())
                && self.region.contains(load.target.index())
            {
                schedule.mark(WAY_IN | load.target.0);
            }
            schedule.follow(step);
        }
    }

    /// A file that only leads to those that matter needs no trace.
    fn schedule_loads(&mut self, snapshot: &Snapshot, file: FileId) {
        let (mut schedule, how) = (self.schedule.start(file), How::of_statements(&snapshot.modules[file]));
        for target in snapshot.targets(file) {
            if self.region.contains(target.index()) {
                schedule.mark(WAY_IN | target.0);
            } else if self.exact.binary_search(&target).is_err() {
                continue;
            }
            schedule.load(target, how);
        }
        schedule.follow(&TraceStep::Join);
    }

    fn tell_apart(&self, programs: Vec<Program>) -> Vec<Run> {
        // What a statement outside the region does to cells that no constraint is about makes no difference.
        let contested: FxHashSet<_> = self.constraints.iter().map(|it| &it.cell).collect();
        let likeness = |id: usize| {
            let action = &self.actions.list[id];
            let accesses: Vec<_> = action.accesses.iter().filter(|it| contested.contains(&it.cell)).collect();
            let likeness =
                if action.is_load() { FxBuildHasher.hash_one(id) } else { FxBuildHasher.hash_one(&accesses) };
            (action.is_load() || !accesses.is_empty()).then_some((id as u32, likeness))
        };
        let likenesses: FxHashMap<_, _> = self.timed.ones().filter_map(likeness).collect();
        let signature = |player: &mut Player<'_>, program: &Program| {
            let (mut hasher, mut seen, mut last) = (FxHasher::default(), FxHashSet::default(), None);
            let inside = program.firsts.iter().any(|it| self.region.contains(it.index()));
            (program.kind, inside.then_some(&program.firsts)).hash(&mut hasher);
            player.play(&program.firsts, |file, mark| {
                if !self.region.contains(file.index()) && seen.insert(mark) {
                    let next = if mark & WAY_IN == 0 { likenesses.get(&mark).copied() } else { Some(mark.into()) };
                    if next.is_some() && std::mem::replace(&mut last, next) != next {
                        next.hash(&mut hasher);
                    }
                }
            });
            hasher.finish()
        };
        let signatures: Vec<_> =
            programs.par_iter().with_min_len(8).map_init(|| self.schedule.player(), signature).collect();
        let mut seen = FxHashSet::default();
        let run = |(program, signature)| Run {
            program,
            is_repeat: !seen.insert(signature),
            times: OnceLock::new(),
            encounters: OnceLock::new(),
        };
        programs.into_iter().zip(signatures).map(run).collect()
    }

    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        self.runs.iter().filter(|run| !run.is_repeat).map(|run| &run.program)
    }

    pub fn all_programs(&self) -> impl Iterator<Item = &Program> {
        self.runs.iter().map(|run| &run.program)
    }

    /// About how much work it is to hold a trial against this. One that differs is found out early.
    pub fn steps_to_compare(&self, is_same: bool) -> usize {
        let programs = if is_same { self.programs().count() } else { self.programs().count().min(PROGRAMS_AT_A_TIME) };
        programs * self.schedule.len()
    }

    pub(super) fn may_change_later(&self, base: &State, read: &CellAccess) -> bool {
        self.changes_later
            .get_or_insert_with(read, || self.later_code.get_or_init(|| LaterCode::of(base)).may_change(read))
    }

    pub(super) fn package_users(&self, modules: &Modules) -> &PackageUsers {
        self.package_users.get_or_init(|| PackageUsers::among(modules, modules.ids()))
    }

    pub(super) fn times<'r>(&self, run: &'r Run) -> &'r Times {
        run.times.get_or_init(|| play(&mut self.schedule.player(), &run.program, self.actions.list.len()))
    }

    /// The actions that conflict with an access which some action in the region makes.
    pub(super) fn conflicting(&self, access: &CellAccess) -> impl Iterator<Item = ActionId> + use<> {
        let conflicts = |other: &CellAccess| other.cell == access.cell && other.conflicts_with(access);
        let find = || {
            let on_cell = self.constraints.iter().filter(|it| it.cell == access.cell).flat_map(Constraint::actions);
            on_cell.filter(|&id| self.actions[id].accesses.iter().any(conflicts)).collect()
        };
        let found = self.conflicts.get_or_insert_with(access, find);
        (0..found.len()).map(move |index| found[index])
    }
}

/// The files whose statements matter, and then those with all that lead to them, sorted.
fn files_to_play(
    state: &State,
    results: &LoadResults,
    sharing: &Sharing,
    (members, region): (&[FileId], &[FileId]),
    programs: &[Program],
) -> (Vec<FileId>, Vec<FileId>) {
    let (snapshot, modules) = (&state.snapshot, state.modules());
    let involved = sharing.involved(state, region);
    let mut watched: Vec<_> = results.groups.iter().flatten().chain(members).chain(&involved.live).copied().collect();
    let is_alone = watched.iter().all(|file| members.binary_search(file).is_ok()) && involved.live.is_empty();
    let starts: Vec<_> = programs.iter().flat_map(|it| &it.firsts).copied().collect();
    if !is_alone {
        watched.extend(involved.rivals.into_iter().chain(snapshot.awaiting(Some(&starts))));
    }
    let loaders = |file| snapshot.importers(file).chain(sharing.callers(file));
    let mut leading = search::reachable(modules.len(), watched.iter().copied(), loaders);
    watched.extend(leading.iter().flat_map(|&file| sharing.callers(file)));
    // A change may point these at another file.
    watched.extend(members.iter().flat_map(|&file| modules.requesters(file)));
    watched.extend(starts.iter().filter(|&&file| !results.met_by(file).is_empty()));
    if !is_alone {
        let called: Vec<_> = leading.iter().copied().filter(|&file| sharing.callers(file).next().is_some()).collect();
        let loaded = snapshot.loaded_by(starts.into_iter().chain(called));
        leading.retain(|file| loaded.binary_search(file).is_ok());
    }
    watched.retain(|file| leading.binary_search(file).is_ok());
    (watched, leading)
}

impl Run {
    /// The hazards that it certainly meets.
    pub fn encounters(&self, results: &LoadResults) -> &[Encounter] {
        let certain = || results.load_in_order(&self.program.firsts).into_iter().filter(|it| it.is_certain).collect();
        self.encounters.get_or_init(certain)
    }
}

pub(super) fn play(player: &mut Player<'_>, program: &Program, actions: usize) -> Times {
    let (mut times, mut now) = (vec![0; actions], 0);
    player.play(&program.firsts, |_, mark| {
        if let Some(time @ 0) = times.get_mut(mark as usize) {
            now += 1;
            *time = now;
        }
    });
    times
}
