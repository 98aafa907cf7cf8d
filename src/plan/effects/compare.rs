//! Holds each program's run against its baseline: nothing that it can see is lost, and conflicting actions keep their order.

use std::cell::OnceCell;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{
    actions::{Action, ActionId},
    baseline::{Baseline, PROGRAMS_AT_A_TIME, Run, play},
    constraints::{Constraint, Times},
    rewritten::Rewritten,
};
use crate::{
    load::{AccessKind, Cell, CellAccess, Encounter, LoadResults, Player, ProgramKind},
    plan::{
        blame::{Difference, Reordering},
        state::State,
    },
    project::FileId,
    reasons::{EffectChange, Risk, SharedCell, Site},
};

/// More than one lets the search drop several moves at once.
const DIFFERENCES_PER_PROGRAM: usize = 24;

/// How the first few programs that differ do so. `defers` if some file is now loaded later on purpose.
pub fn differences(
    baseline: &Baseline,
    (base, old_results): (&State, &LoadResults),
    (state, results): (&State, &LoadResults),
    defers: bool,
) -> Vec<Difference> {
    let rewritten = Rewritten::new(baseline, base, state, results);
    let is_outside = |file: &FileId| base.modules().has(*file) && !baseline.region.contains(file.index());
    let repeats_hold = !rewritten.changed.iter().any(is_outside);
    let runs: Vec<_> = baseline.runs.iter().filter(|run| !(run.is_repeat && repeats_hold)).collect();
    let compare = |player: &mut Player<'_>, run: &&Run| {
        let after = play(player, &run.program, baseline.actions.list.len() + rewritten.fresh.len());
        let (before, rewritten) = (baseline.times(run), &rewritten);
        let loaded = OnceCell::new();
        Comparison { baseline, rewritten, old_results, results, run, before, after, player, loaded, defers }
            .differences()
    };
    for some in runs.chunks(PROGRAMS_AT_A_TIME) {
        let found: Vec<_> = some.par_iter().with_min_len(4).map_init(|| rewritten.schedule.player(), compare).collect();
        let mut seen = FxHashSet::default();
        let found: Vec<_> = found.into_iter().flatten().filter(|it| seen.insert(it.cause.clone())).collect();
        if !found.is_empty() {
            return found;
        }
    }
    Vec::new()
}

struct Comparison<'c> {
    baseline: &'c Baseline,
    rewritten: &'c Rewritten<'c>,
    old_results: &'c LoadResults,
    results: &'c LoadResults,
    run: &'c Run,
    before: &'c Times,
    after: Times,
    player: &'c Player<'c>,
    /// All that the program loads now, whether or not it is played.
    loaded: OnceCell<Vec<FileId>>,
    defers: bool,
}

impl Comparison<'_> {
    fn differences(&self) -> Vec<Difference> {
        let timed = || self.baseline.timed.ones().map(|id| (id as ActionId, self.before[id] > 0, self.after[id] > 0));
        let lost = timed().filter(|&(_, was, is)| was && !is).filter_map(|(id, ..)| self.lost(id));
        let gained = timed().filter(|&(_, was, is)| is && !was).filter_map(|(id, ..)| self.gained(id));
        let fresh = self.rewritten.fresh.iter().zip(&self.after[self.before.len()..]).filter(|(_, time)| **time > 0);
        let fresh = fresh.filter_map(|(action, &time)| self.fresh(action, time));
        let found: Vec<_> = lost
            .chain(gained)
            .chain(fresh)
            .chain(self.swapped())
            .chain(self.unfinished())
            .take(DIFFERENCES_PER_PROGRAM)
            .collect();
        let is_unused = || self.run.program.kind == ProgramKind::Stray && self.encounters().iter().any(|it| it.crashes);
        if found.is_empty() || is_unused() { Vec::new() } else { found }
    }

    fn encounters(&self) -> &[Encounter] {
        self.run.encounters(self.old_results)
    }

    fn is_loaded(&self, file: FileId) -> bool {
        let all = || self.rewritten.state.snapshot.loaded_by(self.run.program.firsts.iter().copied());
        self.player.has_loaded(file)
            || (self.baseline.exact.binary_search(&file).is_err()
                && self.loaded.get_or_init(all).binary_search(&file).is_ok())
    }

    fn action_of(&self, encounter: &Encounter) -> Option<ActionId> {
        self.baseline.actions.of_hazard.get(&(encounter.loader, encounter.step)).copied()
    }

    /// A test does not depend on how anything looks, nor is it held to what is only possible.
    fn binds(&self, access: &CellAccess) -> bool {
        self.run.program.kind != ProgramKind::Test || (access.doubt.is_none() && access.cell != Cell::Styles)
    }

    /// The first access by which the program can tell whether the action runs.
    fn visible_access(&self, id: ActionId) -> Option<&CellAccess> {
        let file = self.rewritten.place_of(id).map(|place| place.file);
        let files =
            if self.baseline.actions[id].is_load() { self.baseline.actions[id].files() } else { file.as_slice() };
        let is_reached = |user: FileId| {
            let comes_with_it = || {
                let loaded = self.rewritten.state.snapshot.loaded_by([user]);
                files.iter().any(|file| loaded.binary_search(file).is_ok())
            };
            self.is_loaded(user) || (self.rewritten.may_load_late(user) && !comes_with_it())
        };
        self.baseline.actions[id].accesses.iter().filter(|it| self.binds(it)).find(|access| match access.kind {
            AccessKind::Read | AccessKind::ReadStandard => false,
            // A test may stop loading a file that only acts on the outside.
            _ if access.cell == Cell::Outside && self.run.program.kind == ProgramKind::Test => false,
            AccessKind::Guard | AccessKind::Start => true,
            // Only the files that import a scoped stylesheet know its class names.
            AccessKind::Register if access.cell == Cell::Styles => false,
            AccessKind::Write | AccessKind::Register => match (&access.cell, self.rewritten.home_of(&access.cell)) {
                (Cell::Package(name), _) => self
                    .rewritten
                    .users_of(name, self.run.program.kind != ProgramKind::Test)
                    .into_iter()
                    .any(is_reached),
                (_, home) => home.is_none_or(|home| Some(home) != file && is_reached(home)),
            },
        })
    }

    fn lost(&self, id: ActionId) -> Option<Difference> {
        let action = &self.baseline.actions[id];
        let cause = || self.reordering(action.files(), &[]);
        if let Some(access) = self.visible_access(id) {
            return Some(self.difference(EffectChange::Lost(self.old_site(id)), &[access], cause()));
        }
        if self.is_dropped_crash(id) {
            return Some(Difference { risk: Risk::CrashDropped(self.old_site(id)), cause: cause() });
        }
        let is_loaded_anyway = |file: &FileId| !self.player.has_loaded(*file) && self.is_loaded(*file);
        if !self.defers || action.files().iter().any(is_loaded_anyway) {
            return None;
        }
        // A deferred module reads what is there when it is first used, rather than what was there at load.
        let is_own = |it: &CellAccess| it.cell.home().is_some_and(|home| home.file == action.place.file);
        action.accesses.iter().filter(|it| !it.kind.is_write() && self.binds(it) && !is_own(it)).find_map(|read| {
            let is_later = |&other: &ActionId| {
                let is_deferred_too = self.after[other as usize] == 0;
                self.before[other as usize] > self.before[id as usize] && !is_deferred_too
            };
            let write = self.baseline.conflicting(read).find(is_later);
            // A test or a lazy part that misloads today has no right value to keep.
            let may_change = || {
                self.baseline.may_change_later(self.rewritten.base, read)
                    && (self.run.program.kind == ProgramKind::Entry || self.encounters().is_empty())
            };
            (write.is_some() || may_change()).then(|| {
                let mut accesses = write.iter().flat_map(|&other| &self.baseline.actions[other].accesses);
                let access = accesses.find(|it| it.cell == read.cell && it.conflicts_with(read)).unwrap_or(read);
                let change =
                    EffectChange::Postponed { read: self.old_site(id), write: write.map(|it| self.old_site(it)) };
                self.difference(change, &[read, access], cause())
            })
        })
    }

    /// A cure has to make the statement work, not stop loading it. In an entry of its own, no crash can hide.
    fn is_dropped_crash(&self, id: ActionId) -> bool {
        let is_entry = |file| self.rewritten.base.modules().project.is_known_entry(file);
        self.run.program.kind == ProgramKind::Entry
            && self.encounters().iter().any(|it| it.crashes && self.action_of(it) == Some(id))
            && self
                .rewritten
                .place_of(id)
                .is_some_and(|it| !self.rewritten.may_load_late(it.file) && !is_entry(it.file))
    }

    fn gained(&self, id: ActionId) -> Option<Difference> {
        let (access, place) = (self.visible_access(id)?, self.rewritten.place_of(id)?);
        // What a deadlock kept from running was meant to run.
        let was_loaded = || {
            let loaded = self.rewritten.base.snapshot.loaded_by(self.run.program.firsts.iter().copied());
            self.baseline.actions[id].files().iter().any(|file| loaded.contains(file))
        };
        if self.encounters().iter().any(|it| it.crashes) && was_loaded() {
            return None;
        }
        let change = EffectChange::Gained(Site::line(self.rewritten.state.modules(), place));
        Some(self.difference(change, &[access], self.reordering(&[], &self.new_files(id))))
    }

    /// Code that a strategy wrote, or that no program loaded, may do what concerns its own file alone.
    fn fresh(&self, action: &Action, time: u32) -> Option<Difference> {
        let Rewritten { base, state, .. } = self.rewritten;
        let is_overtaking = |access: &CellAccess| {
            let cell = access.cell.clone().map(|place| state.draft.origin(place));
            let writes_it = |other: &CellAccess| {
                other.kind.is_write()
                    && other.conflicts_with(access)
                    && self.binds(other)
                    && other.cell.clone().map(|place| base.draft.origin(place)) == cell
            };
            let mut later = self.baseline.timed.ones().filter(|&id| self.after[id] > time);
            later.any(|id| self.baseline.actions.list[id].accesses.iter().any(writes_it))
        };
        // That a new variable is filled in time is proved apart.
        let is_new = |it: &CellAccess| matches!(it.cell, Cell::Variable(home) if state.draft.is_written_since(&base.draft, home));
        let mut accesses = action.accesses.iter().filter(|it| self.binds(it) && !is_new(it));
        let access = accesses.find(|it| it.is_felt_beyond(action.place.file) || is_overtaking(it))?;
        let (program, site) = (self.program(), Site::line(state.modules(), action.place));
        let (change, cell) = (EffectChange::Gained(site), SharedCell::of(state.modules(), &[access]));
        Some(Difference {
            risk: Risk::Effect { program, change: change.into(), cell: cell.into() },
            cause: self.reordering(&[], action.files()),
        })
    }

    fn swapped(&self) -> impl Iterator<Item = Difference> {
        let is_test = self.run.program.kind == ProgramKind::Test;
        let constraints = if self.keeps_its_order() { &[] } else { &self.baseline.constraints[..] };
        let binding = constraints.iter().filter(move |it| !(is_test && (it.is_doubted || it.cell == Cell::Styles)));
        binding.filter_map(move |constraint| {
            let matters = |first, second| !self.is_excused_by_hazard(constraint, first, second);
            let (first, second) = constraint.swapped(self.before, &self.after, matters)?;
            let on_cell = |id: ActionId| {
                self.baseline.actions[id].accesses.iter().filter(|it| it.cell == constraint.cell && self.binds(it))
            };
            let pairs = on_cell(first).flat_map(|a| on_cell(second).map(move |b| [a, b]));
            let accesses =
                pairs.filter(|[a, b]| a.conflicts_with(b)).min_by_key(|it| it.map(|it| it.doubt.is_some()))?;
            let change = EffectChange::Swapped { first: self.old_site(first), second: self.old_site(second) };
            let cause = self.reordering(self.baseline.actions[first].files(), &self.new_files(second));
            Some(self.difference(change, &accesses, cause))
        })
    }

    /// A read that came too early has to see all that the other module does to the value, once it finds one.
    fn unfinished(&self) -> impl Iterator<Item = Difference> {
        let has_hazards = !self.baseline.actions.of_hazard.is_empty();
        let encounters = if has_hazards { self.encounters() } else { &[] };
        encounters.iter().filter(|it| it.owner != it.loader).filter_map(|encounter| {
            let (id, actions) = (self.action_of(encounter)?, &self.baseline.actions);
            let runs_later = |&other: &ActionId| {
                let (now, then) = (self.after[id as usize], self.after[other as usize]);
                actions[other].place.file == encounter.owner && now > 0 && then > now
            };
            let is_owners = |it: &&CellAccess| {
                let is_changed_too =
                    actions[id].accesses.iter().any(|other| other.cell == it.cell && other.kind.is_write());
                matches!(it.cell, Cell::Object(home) if home.file == encounter.owner)
                    && it.doubt.is_none()
                    && !is_changed_too
            };
            let mut reads = actions[id].accesses.iter().filter(is_owners);
            let (read, write) =
                reads.find_map(|read| Some((read, self.baseline.conflicting(read).find(runs_later)?)))?;
            let place = self.rewritten.place_of(id)?;
            let is_still_early = |it: &Encounter| it.is_certain && it.loader == place.file;
            if self.results.load_in_order(&self.run.program.firsts).iter().any(is_still_early) {
                return None;
            }
            let change = EffectChange::Unfinished { read: self.old_site(id), write: self.old_site(write) };
            Some(self.difference(change, &[read], self.reordering(&[encounter.owner], &[place.file])))
        })
    }

    fn keeps_its_order(&self) -> bool {
        let mut in_old_order = vec![0; self.before.len() + 1];
        self.baseline.timed.ones().for_each(|id| in_old_order[self.before[id] as usize] = self.after[id]);
        in_old_order[1..].iter().filter(|&&time| time > 0).is_sorted()
    }

    /// A cure runs a module earlier. From the hazard on, order binds only where the sources themselves state it.
    fn is_excused_by_hazard(&self, constraint: &Constraint, first: ActionId, second: ActionId) -> bool {
        let (earlier, later, cell) = (&self.baseline.actions[first], &self.baseline.actions[second], &constraint.cell);
        let is_in_its_cycle = |file: FileId| {
            self.old_results.groups.iter().any(|it| it.contains(&file) && it.contains(&later.place.file))
        };
        let is_set_up = matches!(cell, Cell::Env | Cell::Globals) && !constraint.is_doubted;
        let key = |action: &Action| {
            let registers = |it: &&CellAccess| it.cell == *cell && it.kind.is_write();
            let mut keys = action
                .accesses
                .iter()
                .filter(registers)
                .map(|it| it.key.clone().filter(|_| it.kind == AccessKind::Register));
            keys.next().flatten().filter(|first| keys.all(|other| other.as_ref() == Some(first)))
        };
        let register_apart = key(earlier).zip(key(later)).is_some_and(|(a, b)| a != b);
        // The module that came too early has to wait for the one that it needs, and for what that loads.
        let has_to_wait = |it: &Encounter| {
            let is_from_there_on =
                self.action_of(it).is_some_and(|id| self.before[id as usize] <= self.before[first as usize]);
            let is_needed = later.place.file == it.owner || (it.crashes && !is_in_its_cycle(it.owner));
            let is_owners = cell.home().is_some_and(|home| home.file == it.owner);
            // A statement that takes the owner's value had none to work on, so its old place says nothing.
            let takes_its_value = || {
                let mut homes = earlier.accesses.iter().filter_map(|it| it.cell.home());
                it.is_certain && is_from_there_on && cell.home().is_some() && homes.any(|home| home.file == it.owner)
            };
            earlier.place.file == it.loader
                && it.owner != it.loader
                && (is_owners
                    || ((register_apart || takes_its_value()) && later.place.file == it.owner)
                    || (it.crashes && is_from_there_on && is_needed && !is_set_up))
        };
        if self.encounters().iter().any(has_to_wait) {
            return true;
        }
        let crash = self.encounters().iter().find(|it| it.crashes).and_then(|it| self.action_of(it));
        if crash.is_none_or(|crash| self.before[second as usize] < self.before[crash as usize]) {
            return false;
        }
        let snapshot = &self.rewritten.base.snapshot;
        // A check that stops the program comes before all that loads its file, by however long a way.
        let is_check = earlier.accesses.iter().any(|it| it.kind == AccessKind::Guard);
        let loads = |file: FileId| {
            snapshot.edge(later.place.file, file).is_some()
                || (is_check && snapshot.loaded_by([later.place.file]).binary_search(&file).is_ok())
        };
        let comes_first = |&file: &FileId| file == later.place.file || (loads(file) && !is_in_its_cycle(file));
        let only_read = !earlier.accesses.iter().any(|it| it.cell == *cell && it.kind.is_write());
        // The two never ran in their old order, so a mere doubt about a package is no reason to keep it.
        let is_mere_doubt = earlier.is_load() && earlier.accesses.iter().all(|it| it.doubt.is_some());
        (*cell == Cell::Outside || only_read || is_mere_doubt) && !earlier.files().iter().any(comes_first)
    }

    fn new_files(&self, id: ActionId) -> Vec<FileId> {
        let action = &self.baseline.actions[id];
        let moved_to = self.rewritten.place_of(id).filter(|_| !action.is_load());
        moved_to.map_or_else(|| action.importers.clone(), |place| vec![place.file])
    }

    fn old_site(&self, id: ActionId) -> Site {
        Site::line(self.rewritten.base.modules(), self.baseline.actions[id].place)
    }

    fn program(&self) -> Site {
        Site::file(self.rewritten.base.modules(), self.run.program.firsts[self.run.program.firsts.len() - 1])
    }

    fn reordering(&self, delayed: &[FileId], advanced: &[FileId]) -> Reordering {
        Reordering { firsts: self.run.program.firsts.clone(), delayed: delayed.into(), advanced: advanced.into() }
    }

    fn difference(&self, change: EffectChange, accesses: &[&CellAccess], cause: Reordering) -> Difference {
        let cell = SharedCell::of(self.rewritten.base.modules(), accesses);
        Difference { risk: Risk::Effect { program: self.program(), change: change.into(), cell: cell.into() }, cause }
    }
}
