//! What is worked out once for the whole project, so that each tangle costs only as much as its surroundings.

use super::state::State;
use crate::{
    graph::search::{self, Importers},
    load::Programs,
    project::FileId,
};

pub struct ProjectIndex {
    pub programs: Programs,
    /// Edges that a solution has cut stay, which only makes a later proof look at more.
    pub importers: Importers,
}

impl ProjectIndex {
    pub fn of(state: &State) -> Self {
        Self {
            programs: Programs::of(&state.snapshot),
            importers: state.snapshot.importers_among(state.modules().ids()),
        }
    }

    pub fn include(&mut self, before: &State, after: &State) {
        for file in after.modules().changed_since(before.modules()) {
            self.importers.add(file, after.snapshot.targets(file));
        }
    }

    /// `members` and every file that loads one, sorted.
    pub fn above(&self, state: &State, members: &[FileId]) -> Vec<FileId> {
        search::reachable(state.modules().len(), members.iter().copied(), |file| self.importers.of(file))
    }
}
