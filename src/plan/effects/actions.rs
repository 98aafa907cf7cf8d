//! Splits traces into the pieces whose order a change could alter.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    graph::Place,
    load::{CellAccess, Snapshot, TraceStep, external_loads},
    project::FileId,
};

pub type ActionId = u32;

/// As much of a top-level statement as runs before it lets another module run; or the first load of a package or asset.
pub struct Action {
    /// The statement, or an import of what is loaded.
    pub place: Place,
    pub accesses: Vec<CellAccess>,
    /// For a load, the files that ask for it.
    pub importers: Vec<FileId>,
}

impl Action {
    pub fn of_statement(place: Place) -> Self {
        Self { place, accesses: Vec::new(), importers: Vec::new() }
    }

    pub fn is_load(&self) -> bool {
        !self.importers.is_empty()
    }

    /// The files in which it may run.
    pub fn files(&self) -> &[FileId] {
        if self.is_load() { &self.importers } else { std::slice::from_ref(&self.place.file) }
    }
}

#[derive(Default)]
pub struct Actions {
    pub list: Vec<Action>,
    /// For each file, its actions and the index of the step at which each starts.
    pub of_file: FxHashMap<FileId, Vec<(u32, ActionId)>>,
    pub loads: FxHashMap<String, ActionId>,
    /// The action that each step with a hazard is part of.
    pub of_hazard: FxHashMap<(FileId, u32), ActionId>,
}

impl Actions {
    pub fn of(snapshot: &Snapshot, files: &[FileId], hazards: &FxHashSet<(FileId, u32)>) -> Self {
        let mut actions = Self::default();
        let loaders: FxHashSet<_> = hazards.iter().map(|&(file, _)| file).collect();
        for &file in files {
            actions.add_file(snapshot, file, loaders.contains(&file).then_some(hazards));
        }
        actions
    }

    fn add_file(&mut self, snapshot: &Snapshot, file: FileId, hazards: Option<&FxHashSet<(FileId, u32)>>) {
        let (mut place, mut current, mut starts) = (Place { file, offset: 0 }, None, Vec::new());
        for (index, step) in (0..).zip(&snapshot.trace(file).steps) {
            let is_hazard = hazards.is_some_and(|it| it.contains(&(file, index)));
            if current.is_none() && (is_hazard || matches!(step, TraceStep::Access(_))) {
                current = Some(self.list.len() as ActionId);
                starts.extend(current.map(|action| (index, action)));
                self.list.push(Action::of_statement(place));
            }
            match (step, current) {
                (TraceStep::Access(access), Some(action)) => {
                    self.list[action as usize].accesses.push((**access).clone());
                }
                (_, Some(action)) if is_hazard => _ = self.of_hazard.insert((file, index), action),
                _ => {}
            }
            match *step {
                TraceStep::Statement(offset) => (place.offset, current) = (offset, None),
                TraceStep::LoadExternal { file: holder, request, is_bare } => {
                    let loads = self.add_loads(snapshot, file, (holder, request), is_bare);
                    current = current.filter(|_| loads.is_empty());
                    starts.extend(loads.into_iter().map(|action| (index, action)));
                }
                TraceStep::Load(_) | TraceStep::Join | TraceStep::Await => current = None,
                TraceStep::Access(_) | TraceStep::Set(_) | TraceStep::Check(_) => {}
            }
        }
        self.of_file.insert(file, starts);
    }

    fn add_loads(
        &mut self,
        snapshot: &Snapshot,
        importer: FileId,
        request: (FileId, usize),
        is_bare: bool,
    ) -> Vec<ActionId> {
        let module = &snapshot.modules[request.0];
        let place = Place { file: request.0, offset: module.outline.requests[request.1].literal.start };
        let mut ids = Vec::new();
        for load in external_loads(&snapshot.modules, request.0, request.1, is_bare) {
            let id = *self.loads.entry(load.identity).or_insert(self.list.len() as ActionId);
            if id as usize == self.list.len() {
                self.list.push(Action::of_statement(place));
            }
            let action = &mut self.list[id as usize];
            // A bare import shows that loading it has an effect, wherever it is loaded first.
            if is_bare || action.importers.is_empty() {
                (action.place, action.accesses) = (place, load.accesses);
            }
            action.importers.push(importer);
            ids.push(id);
        }
        ids
    }
}

impl std::ops::Index<ActionId> for Actions {
    type Output = Action;

    fn index(&self, id: ActionId) -> &Action {
        &self.list[id as usize]
    }
}
