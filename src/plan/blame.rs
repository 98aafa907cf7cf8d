//! Guesses which of several moves made a proof fail, which spares trying them half by half.

use super::{moves::Move, state::State};
use crate::{graph::search, project::FileId, reasons::Risk};

/// A way in which a program may no longer do what it did.
pub struct Difference {
    pub risk: Risk,
    pub cause: Reordering,
}

/// How a program's order of loading has changed for the worse.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reordering {
    pub firsts: Vec<FileId>,
    /// The first of these to be loaded now comes too late, or not at all.
    pub delayed: Vec<FileId>,
    /// The first of these now comes too early.
    pub advanced: Vec<FileId>,
}

impl Reordering {
    /// The indices of the likeliest of `moves`, which lead from `before` to `after`.
    pub fn suspects(&self, before: &State, after: &State, moves: &[Move]) -> Vec<usize> {
        let way_to = |state: &State, files: &[FileId]| {
            let (count, targets) = (state.modules().len(), |file| state.snapshot.targets(file));
            let chain = search::depth_first_chain(count, &self.firsts, |file| files.contains(&file), targets);
            chain.windows(2).map(|pair| (pair[0], pair[1])).collect::<Vec<_>>()
        };
        let those = |is_suspect: &dyn Fn(FileId, FileId) -> bool| {
            let edges = moves.iter().map(|it| it.edge(after.modules())).enumerate();
            let found: Vec<_> =
                edges.filter(|(_, edge)| edge.is_some_and(|(from, to)| is_suspect(from, to))).map(|it| it.0).collect();
            (!found.is_empty()).then_some(found)
        };
        let cut_on_the_way_to = |files: &[FileId]| {
            let way = way_to(before, files);
            those(&|from, to| way.contains(&(from, to)))
        };
        let shortcuts = || {
            let is_new = |&(from, to): &(FileId, FileId)| {
                !before.modules().has(from) || before.snapshot.edge(from, to).is_none()
            };
            let way = way_to(after, &self.advanced);
            let edited: Vec<_> = way.into_iter().filter(is_new).map(|(from, _)| from).collect();
            those(&|from, _| edited.contains(&from)).or_else(|| those(&|_, to| edited.contains(&to)))
        };
        cut_on_the_way_to(&self.delayed)
            .or_else(shortcuts)
            .or_else(|| cut_on_the_way_to(&self.advanced))
            .unwrap_or_default()
    }
}
