//! Finds the baseline's actions again in the rewritten sources.

use std::{
    collections::VecDeque,
    mem::discriminant,
    sync::{Arc, OnceLock},
};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    actions::{Action, ActionId},
    baseline::Baseline,
    package_users::PackageUsers,
};
use crate::{
    edit::Origin,
    graph::{Place, search},
    load::{Cell, CellAccess, FileSchedule, LoadResults, Schedule, TraceStep, external_loads},
    plan::state::State,
    project::FileId,
};

pub struct Rewritten<'r> {
    baseline: &'r Baseline,
    pub base: &'r State,
    pub state: &'r State,
    pub changed: Vec<FileId>,
    pub schedule: Schedule,
    /// What no statement of the baseline does. Their ids follow the baseline's.
    pub fresh: Vec<Action>,
    /// Where the actions of the rescheduled files are now. None for one whose statement is gone.
    places: FxHashMap<ActionId, Option<Place>>,
    loaded_late: OnceLock<Vec<FileId>>,
}

impl<'r> Rewritten<'r> {
    pub fn new(baseline: &'r Baseline, base: &'r State, state: &'r State, results: &LoadResults) -> Self {
        let (old, new) = (&base.snapshot, &state.snapshot);
        let changed = new.modules.changed_since(&old.modules);
        let is_known = |file: FileId| baseline.actions.of_file.contains_key(&file);
        // A file that calls into a changed one may load other files by doing so.
        let calls_differ = |&file: &FileId| {
            is_known(file) && changed.binary_search(&file).is_err() && !Arc::ptr_eq(old.trace(file), new.trace(file))
        };
        let mut pending: Vec<_> = changed.iter().copied().chain(new.call_followers().filter(calls_differ)).collect();
        let mut is_pending: FxHashSet<_> = pending.iter().copied().collect();
        new.trace_all(&pending);

        let mut statements: FxHashMap<Origin, VecDeque<ActionId>> = FxHashMap::default();
        let mut places = FxHashMap::default();
        for (&file, starts) in pending.iter().filter_map(|file| baseline.actions.of_file.get_key_value(file)) {
            let offsets = old.modules[file].code().body.iter().map(|it| it.start);
            statements.extend(offsets.map(|offset| (base.draft.origin(Place { file, offset }), VecDeque::new())));
            for &(_, id) in starts.iter().filter(|&&(_, id)| !baseline.actions[id].is_load()) {
                statements.entry(base.draft.origin(baseline.actions[id].place)).or_default().push_back(id);
                places.insert(id, None);
            }
        }

        let mut schedule = baseline.schedule.clone();
        let mut matcher = Matcher { baseline, state, statements, places, fresh: Vec::new() };
        let mut next = 0;
        while let Some(&file) = pending.get(next) {
            // What the baseline has left out shares nothing with the region, unless it now joins it.
            let was_left_out = |target| is_known(file) && old.trace(file).loads().any(|it| it.target == target);
            let targets = new.trace(file).loads().map(|load| load.target);
            pending.extend(targets.filter(|&it| !is_known(it) && !was_left_out(it) && is_pending.insert(it)));
            matcher.schedule_file(file, &mut schedule.start(file));
            next += 1;
        }
        schedule.set_groups(&results.groups);
        let Matcher { places, fresh, .. } = matcher;
        Self { baseline, base, state, changed, schedule, fresh, places, loaded_late: OnceLock::new() }
    }

    pub fn place_of(&self, id: ActionId) -> Option<Place> {
        self.places.get(&id).copied().unwrap_or(Some(self.baseline.actions[id].place))
    }

    /// The file that now makes a cell of the baseline, if that is one of the project's.
    pub fn home_of(&self, cell: &Cell) -> Option<FileId> {
        let home = cell.home()?;
        if matches!(cell, Cell::Exports(_)) || self.changed.binary_search(&home.file).is_err() {
            return Some(home.file);
        }
        let origin = self.base.draft.origin(home);
        Some(self.changed.iter().copied().find(|&file| self.state.draft.holds(file, origin)).unwrap_or(home.file))
    }

    /// The files through which a program may reach a package's state.
    pub fn users_of(&self, package: &str, with_unknown: bool) -> Vec<FileId> {
        let modules = self.state.modules();
        let unchanged = self
            .baseline
            .package_users(self.base.modules())
            .of(package, with_unknown)
            .filter(|file| self.changed.binary_search(file).is_err());
        let changed = PackageUsers::among(modules, self.changed.iter().copied());
        unchanged.chain(changed.of(package, with_unknown)).collect()
    }

    /// Whether an `import()` or a `require` in a function may lead to `file`.
    pub fn may_load_late(&self, file: FileId) -> bool {
        let loaded_late = self.loaded_late.get_or_init(|| {
            let (snapshot, modules) = (&self.state.snapshot, self.state.modules());
            let targets = modules.iter().flat_map(|(_, module)| module.late_targets());
            search::reachable(modules.len(), targets, |file| snapshot.targets(file))
        });
        loaded_late.binary_search(&file).is_ok()
    }
}

struct Matcher<'m> {
    baseline: &'m Baseline,
    state: &'m State,
    /// The actions of each statement of the baseline that may have moved.
    statements: FxHashMap<Origin, VecDeque<ActionId>>,
    places: FxHashMap<ActionId, Option<Place>>,
    fresh: Vec<Action>,
}

impl Matcher<'_> {
    fn schedule_file(&mut self, file: FileId, schedule: &mut FileSchedule<'_>) {
        let (state, actions) = (self.state, &self.baseline.actions);
        let mut place = Place { file, offset: 0 };
        // What the running statement has yet to do, if the baseline has it.
        let mut expected: Option<VecDeque<ActionId>> = None;
        let mut is_under_way = false;
        for step in &state.snapshot.trace(file).steps {
            match step {
                &TraceStep::Statement(offset) => {
                    expected.into_iter().flatten().for_each(|id| self.found(id, place, schedule));
                    (place.offset, is_under_way) = (offset, false);
                    expected = self.statements.remove(&state.draft.origin(place));
                }
                TraceStep::Access(access) => match &mut expected {
                    Some(_) if is_under_way => {}
                    Some(expected) => {
                        let starts_here =
                            |id: &mut ActionId| actions[*id].accesses.first().is_none_or(|it| is_alike(it, access));
                        if let Some(id) = expected.pop_front_if(starts_here) {
                            self.found(id, place, schedule);
                            is_under_way = true;
                        }
                    }
                    None => self.add_fresh(
                        Action { accesses: vec![(**access).clone()], ..Action::of_statement(place) },
                        schedule,
                    ),
                },
                &TraceStep::LoadExternal { file: holder, request, is_bare } => {
                    let modules = state.modules();
                    for load in external_loads(modules, holder, request, is_bare) {
                        is_under_way = false;
                        match actions.loads.get(&load.identity) {
                            Some(&id) => self.mark(id, schedule),
                            None => self
                                .add_fresh(Action { place, accesses: load.accesses, importers: vec![file] }, schedule),
                        }
                    }
                }
                _ => is_under_way &= !schedule.follow(step),
            }
        }
        expected.into_iter().flatten().for_each(|id| self.found(id, place, schedule));
    }

    fn found(&mut self, id: ActionId, place: Place, schedule: &mut FileSchedule<'_>) {
        self.places.insert(id, Some(place));
        self.mark(id, schedule);
    }

    fn mark(&self, id: ActionId, schedule: &mut FileSchedule<'_>) {
        if self.baseline.timed.contains(id as usize) {
            schedule.mark(id);
        }
    }

    fn add_fresh(&mut self, action: Action, schedule: &mut FileSchedule<'_>) {
        schedule.mark((self.baseline.actions.list.len() + self.fresh.len()) as ActionId);
        self.fresh.push(action);
    }
}

/// The same but for where the cell is made, which may have moved.
fn is_alike(old: &CellAccess, new: &CellAccess) -> bool {
    discriminant(&old.cell) == discriminant(&new.cell) && old.kind == new.kind
}
