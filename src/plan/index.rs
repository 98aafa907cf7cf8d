//! What is worked out once for many tangles, so that each costs only as much as its surroundings.

use std::sync::Arc;

use super::{
    effects::{Sharing, has_accesses},
    state::State,
};
use crate::{load::Programs, project::FileId};

pub struct ProjectIndex {
    pub programs: Arc<Programs>,
    /// Empty if the tangles, and all that they load, use no state.
    pub sharing: Sharing,
}

impl ProjectIndex {
    /// For the tangles that have these `members`.
    pub fn of(state: &State, members: &[FileId]) -> Self {
        let (snapshot, programs, mut sharing) = (&state.snapshot, Arc::clone(state.programs()), Sharing::default());
        if snapshot.traced_from(members.iter().copied()).into_iter().any(|file| has_accesses(snapshot, file)) {
            let around = programs.among(snapshot, &snapshot.loading(members.iter().copied()));
            let starts = around.iter().flat_map(|it| &it.firsts).chain(members);
            sharing.add(state, &snapshot.traced_from(starts.copied()));
        }
        Self { programs, sharing }
    }

    pub fn include(&mut self, before: &State, after: &State) {
        self.sharing.add(after, &after.modules().changed_since(before.modules()));
    }
}
