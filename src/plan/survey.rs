//! What is worked out once for the whole project, so that each tangle costs only as much as its surroundings.

use super::{Solution, State};
use crate::{
    graph::search::{self, Importers},
    load::Roots,
    project::FileId,
};

pub struct Survey {
    pub roots: Roots,
    /// Edges that a solution has cut stay, which only makes a later proof look at more.
    importers: Importers,
}

impl Survey {
    pub fn of(state: &State) -> Self {
        Self { roots: Roots::of(&state.snapshot), importers: state.snapshot.importers_among(state.modules().ids()) }
    }

    pub fn include(&mut self, solution: &Solution) {
        for file in solution.after.modules().changed_since(solution.before.modules()) {
            self.importers.add(file, solution.after.snapshot.targets(file));
        }
    }

    /// `members` and every file that loads one, sorted.
    pub fn above(&self, state: &State, members: &[FileId]) -> Vec<FileId> {
        search::reachable(state.modules().len(), members.iter().copied(), |file| self.importers.of(file))
    }
}
