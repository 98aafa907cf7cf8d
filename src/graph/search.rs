//! Graph searches over dense ids. None of them recurses, so a chain of any length is fine.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petgraph::{
    algo::kosaraju_scc,
    graph::{DiGraph, NodeIndex},
};
use rustc_hash::FxHashMap;

use crate::project::FileId;

/// The strongly connected groups of two or more among `files`, each sorted, in the order of their first files.
pub fn cycles<Targets: Iterator<Item = FileId>>(
    files: &[FileId],
    targets: impl Fn(FileId) -> Targets,
) -> Vec<Vec<FileId>> {
    let mut graph = DiGraph::<FileId, ()>::with_capacity(files.len(), files.len() * 4);
    let nodes: FxHashMap<FileId, NodeIndex> = files.iter().map(|&file| (file, graph.add_node(file))).collect();
    for (from, &file) in files.iter().enumerate() {
        for &to in targets(file).filter_map(|target| nodes.get(&target)) {
            graph.add_edge(NodeIndex::new(from), to, ());
        }
    }
    let groups = kosaraju_scc(&graph).into_iter().filter(|group| group.len() > 1);
    let mut groups: Vec<Vec<FileId>> =
        groups.map(|group| group.into_iter().map(|node| graph[node]).collect()).collect();
    for group in &mut groups {
        group.sort_unstable();
    }
    groups.sort_unstable();
    groups
}

/// `starts` and everything that they lead to, sorted. `count` bounds the ids.
pub fn reachable<Targets: Iterator<Item = FileId>>(
    count: usize,
    starts: impl IntoIterator<Item = FileId>,
    targets: impl Fn(FileId) -> Targets,
) -> Vec<FileId> {
    let mut seen = FixedBitSet::with_capacity(count);
    let mut is_new = |file: &FileId| !seen.put(file.index());
    let mut found: Vec<_> = starts.into_iter().filter(&mut is_new).collect();
    let mut next = 0;
    while let Some(&file) = found.get(next) {
        found.extend(targets(file).filter(&mut is_new));
        next += 1;
    }
    found.sort_unstable();
    found
}

/// The shortest chain of at least one step from `from` to `to`, with both ends.
pub fn shortest_chain<Targets: Iterator<Item = FileId>>(
    from: FileId,
    to: FileId,
    targets: impl Fn(FileId) -> Targets,
) -> Option<Vec<FileId>> {
    let mut came_from = FxHashMap::from_iter([(from, from)]);
    let mut queue = VecDeque::from([from]);
    while let Some(file) = queue.pop_front() {
        for target in targets(file).filter(|&target| target != file) {
            if target == to {
                let back = std::iter::successors(Some(file), |&at| (at != from).then(|| came_from[&at]));
                let mut chain: Vec<_> = std::iter::once(to).chain(back).collect();
                chain.reverse();
                return Some(chain);
            }
            came_from.entry(target).or_insert_with(|| {
                queue.push_back(target);
                file
            });
        }
    }
    None
}

/// The files that are open when a depth-first walk from `starts` first meets one that `is_wanted`, with that one.
pub fn depth_first_chain<Targets: Iterator<Item = FileId>>(
    count: usize,
    starts: &[FileId],
    is_wanted: impl Fn(FileId) -> bool,
    targets: impl Fn(FileId) -> Targets,
) -> Vec<FileId> {
    let (mut seen, mut starts) = (FixedBitSet::with_capacity(count), starts.iter().copied());
    let mut open: Vec<(FileId, Targets)> = Vec::new();
    loop {
        match open.last_mut().map_or_else(|| starts.next(), |(_, targets)| targets.next()) {
            Some(file) if is_wanted(file) => return open.into_iter().map(|(file, _)| file).chain([file]).collect(),
            Some(file) if !seen.put(file.index()) => open.push((file, targets(file))),
            None if open.pop().is_none() => return Vec::new(),
            _ => {}
        }
    }
}
