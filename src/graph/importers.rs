//! The edges of a graph read backwards, kept up to date from one version of the project to the next.

use std::{collections::BTreeMap, sync::Arc};

use super::SharedVec;
use crate::project::FileId;

/// For each file, those that lead directly to it, sorted.
#[derive(Clone)]
pub struct Importers(SharedVec<Arc<[FileId]>>);

impl Importers {
    pub fn new<Targets: Iterator<Item = FileId>>(count: usize, targets: impl Fn(FileId) -> Targets) -> Self {
        let mut lists = vec![Vec::new(); count];
        for file in (0..count as u32).map(FileId) {
            for target in targets(file) {
                let list = &mut lists[target.index()];
                list.extend((list.last() != Some(&file)).then_some(file));
            }
        }
        Self(lists.into_iter().map(Arc::from).collect::<Vec<_>>().into())
    }

    /// The same for a version with `count` files, in which only the `changed` ones lead elsewhere. Those are sorted.
    pub fn updated<Targets: Iterator<Item = FileId>>(
        &self,
        count: usize,
        changed: &[FileId],
        [old, new]: [&dyn Fn(FileId) -> Targets; 2],
    ) -> Self {
        let mut next = self.0.clone();
        (self.0.len()..count).for_each(|index| next.set(index, Arc::default()));
        let mut gained: BTreeMap<FileId, Vec<FileId>> = BTreeMap::new();
        for &file in changed {
            for target in (file.index() < self.0.len()).then(|| old(file)).into_iter().flatten() {
                gained.entry(target).or_default();
            }
            new(file).for_each(|target| gained.entry(target).or_default().push(file));
        }
        for (target, mut list) in gained {
            list.extend(next[target.index()].iter().filter(|it| changed.binary_search(it).is_err()));
            list.sort_unstable();
            list.dedup();
            if *next[target.index()] != list {
                next.set(target.index(), list.into());
            }
        }
        Self(next)
    }

    pub fn of(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.0[file.index()].iter().copied()
    }
}
