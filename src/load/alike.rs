//! Files that enter the tangles through the same members, in the same order, meet the same hazards.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{
    load_graph::{LoadGraph, NONE, Op},
    step::How,
};
use crate::project::FileId;

/// More ways in than this are hardly shared by two files.
const MAX_WAYS: usize = 32;
const MAX_DEPTH: usize = 256;

/// The nodes at which a load first meets each group, or a module that sets or checks something.
type WaysIn = Vec<u32>;

/// `firsts` in lists, any of whose files stands for all of its list. Only files of one kind share a list.
pub fn alike_firsts<K: Hash + Eq>(
    graph: &LoadGraph,
    firsts: &[FileId],
    kind_of: impl Fn(FileId) -> K,
) -> Vec<Vec<FileId>> {
    let waits = graph.ops.iter().any(|op| matches!(op, Op::Await));
    let mut finder = Finder { graph, known: vec![None; graph.nodes.len()] };
    let mut lists: IndexMap<_, Vec<FileId>, FxBuildHasher> = IndexMap::default();
    for &first in firsts {
        // A file in a group stops at another crash than one outside does.
        let node = graph.node_of(first).filter(|&node| !waits && graph.nodes[node as usize].group == NONE);
        let ways = node.and_then(|node| finder.ways_in(node, 0));
        lists.entry((ways.ok_or(first), kind_of(first))).or_default().push(first);
    }
    lists.into_values().collect()
}

struct Finder<'f> {
    graph: &'f LoadGraph,
    #[expect(clippy::option_option, reason = "a node is unvisited, or has ways that cannot be told")]
    known: Vec<Option<Option<WaysIn>>>,
}

impl Finder<'_> {
    fn ways_in(&mut self, node: u32, depth: usize) -> Option<WaysIn> {
        if let Some(known) = &self.known[node as usize] {
            return known.clone();
        }
        // To meet it again before it is done is to be in a cycle that is no group.
        self.known[node as usize] = Some(None);
        let ways = self.find(node, depth);
        self.known[node as usize] = Some(ways.clone());
        ways
    }

    fn find(&mut self, node: u32, depth: usize) -> Option<WaysIn> {
        let graph = self.graph;
        let range = &graph.nodes[node as usize].ops;
        let ops = &graph.ops[range.start as usize..range.end as usize];
        let group = |node: u32| graph.nodes[node as usize].group;
        let only_loads =
            |op: &Op| matches!(op, Op::Join | Op::Load { is_certain: true, how: How::Import | How::Require, .. });
        if group(node) != NONE || !ops.iter().all(only_loads) {
            return Some(vec![node]);
        }
        let mut ways = WaysIn::new();
        for op in ops {
            let &Op::Load { node: target, .. } = op else { continue };
            for way in (depth < MAX_DEPTH).then(|| self.ways_in(target, depth + 1))?? {
                // Once one member of a group has loaded, all have.
                if !ways.iter().any(|&other| other == way || (group(way) != NONE && group(other) == group(way))) {
                    ways.push(way);
                }
            }
        }
        (ways.len() <= MAX_WAYS).then_some(ways)
    }
}
