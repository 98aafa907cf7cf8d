//! Which tangles cannot affect each other, and so may be planned at the same time on the same sources.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{effects::Sharing, solution::Solution, state::State};
use crate::{
    load::Tangle,
    project::{FileId, paths},
};

/// Each tangle comes in the wave after the last that has an earlier tangle which it could affect, or be affected by.
pub fn waves<'t>(state: &State, sharing: &Sharing, all: &[Tangle], wanted: Vec<&'t Tangle>) -> Vec<Vec<&'t Tangle>> {
    let tangled: FxHashSet<_> = all.iter().flat_map(|it| &it.files).collect();
    // For each file, how many waves there are up to the last that may move it, and the last whose proof looks at it.
    let (mut moved, mut seen) = (FxHashMap::default(), FxHashMap::default());
    let mut waves: Vec<Vec<_>> = Vec::new();
    for tangle in wanted {
        let mut looked_at = state.snapshot.traced_from(tangle.files.iter().copied());
        let involved = sharing.involved(state, &looked_at);
        let moving: Vec<_> =
            looked_at.iter().copied().filter(|file| tangled.contains(file)).chain(involved.live).collect();
        looked_at.extend(involved.rivals);
        let earlier = looked_at.iter().map(|file| moved.get(file)).chain(moving.iter().map(|file| seen.get(file)));
        let wave = earlier.flatten().copied().max().unwrap_or(0);
        moved.extend(moving.into_iter().map(|file| (file, wave + 1)));
        for file in looked_at {
            seen.entry(file).and_modify(|last: &mut usize| *last = (wave + 1).max(*last)).or_insert(wave + 1);
        }
        waves.resize_with(waves.len().max(wave + 1), Vec::new);
        waves[wave].push(tangle);
    }
    waves
}

/// What the solutions of one wave have laid hands on. A solution may reach beyond its tangle, to an importer or a type.
#[derive(Default)]
pub struct Claims {
    edited: FxHashSet<FileId>,
    imported: FxHashSet<FileId>,
    /// The new files' paths, in lower case and without their extensions.
    created: FxHashSet<String>,
}

impl Claims {
    /// False, and nothing is claimed, if `solution` would get in the way of an earlier one.
    pub fn take(&mut self, solution: &Solution) -> bool {
        let (before, after) = (solution.before.modules(), solution.after.modules());
        let changed = after.changed_since(before);
        let is_added =
            |file: FileId, target: FileId| !before.has(file) || before[file].named_targets().all(|it| it != target);
        let added = changed.iter().flat_map(|&file| after[file].named_targets().filter(move |&it| is_added(file, it)));
        let imported: Vec<_> = added.filter(|&it| before.has(it)).collect();
        let (edited, created) = changed.split_at(changed.partition_point(|&file| before.has(file)));
        let created: Vec<_> =
            created.iter().map(|&it| paths::without_extension(&after[it].path).to_lowercase()).collect();
        let is_free = !edited.iter().any(|it| self.edited.contains(it) || self.imported.contains(it))
            && !imported.iter().any(|it| self.edited.contains(it))
            && !created.iter().any(|it| self.created.contains(it));
        if is_free {
            self.edited.extend(edited);
            self.imported.extend(imported);
            self.created.extend(created);
        }
        is_free
    }
}
