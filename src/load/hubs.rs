//! The few imports that hold most of a large tangle together. This looks at the graph alone, and proves nothing.

use std::{cmp::Reverse, collections::BTreeMap};

use fixedbitset::FixedBitSet;
use petgraph::{
    Direction,
    algo::kosaraju_scc,
    graph::{DiGraph, EdgeIndex, EdgeReference, NodeIndex},
    visit::{EdgeFiltered, EdgeRef},
};

use super::{Snapshot, Tangle};
use crate::{
    graph::{Edge, Modules},
    project::{FileId, paths},
    syntax::Name,
};

/// A smaller tangle is told best by its cycle.
const LARGE: usize = 8;
const HUBS: usize = 3;
/// Each costs a pass over the graph.
const CANDIDATES_TRIED: usize = 24;

pub struct Hub {
    /// The file that is imported.
    pub file: FileId,
    pub kind: HubKind,
    /// The imports that would go, each with its importer.
    pub edges: Vec<(FileId, Edge)>,
    /// The files that come free without them, once the hubs before it are gone.
    pub frees: usize,
}

#[derive(Clone)]
pub enum HubKind {
    /// These declarations, which are not what their file is named after, could live elsewhere.
    Declarations(Vec<Name>),
    /// The file only passes on what these imports take.
    Barrel,
    Import,
}

/// A hub that has yet to show what it frees.
struct Candidate {
    hub: Hub,
    removed: Vec<EdgeIndex>,
    /// The direct imports that would replace those of a barrel.
    added: Vec<EdgeIndex>,
}

/// The tangle, with room for edges that do not exist yet.
struct Network {
    graph: DiGraph<(), ()>,
    present: FixedBitSet,
}

/// The strongest first. A small tangle has none.
pub fn hubs(snapshot: &Snapshot, tangle: &Tangle) -> Vec<Hub> {
    if tangle.files.len() < LARGE {
        return Vec::new();
    }
    let (mut network, mut candidates) = candidates(snapshot, tangle);
    let mut hubs: Vec<Hub> = Vec::new();
    while hubs.len() < HUBS {
        let groups = network.cycles(&network.present);
        let tangled: usize = groups.iter().map(Vec::len).sum();
        let Some(largest) = groups.iter().max_by_key(|it| it.len()) else { break };
        let load = network.load_of_edges(largest);
        candidates.sort_by_cached_key(|it| Reverse(it.removed.iter().map(|edge| load[edge.index()]).sum::<usize>()));
        let frees = |it: &Candidate| {
            tangled.saturating_sub(network.cycles(&it.applied_to(&network.present)).iter().map(Vec::len).sum())
        };
        let gains = candidates.iter().take(CANDIDATES_TRIED).map(frees).enumerate();
        // Where a declaration and an import of a whole file do about as much, the declaration is what is out of place.
        let weight = |index: usize| if matches!(candidates[index].hub.kind, HubKind::Import) { 3 } else { 4 };
        let best = gains.max_by_key(|&(index, gain)| (gain * weight(index), Reverse(candidates[index].removed.len())));
        let Some((index, frees)) = best.filter(|&(_, gain)| gain > 1 && gain * 20 >= tangle.files.len()) else { break };
        let best = candidates.remove(index);
        network.present = best.applied_to(&network.present);
        hubs.push(Hub { frees, ..best.hub });
    }
    hubs
}

fn candidates(snapshot: &Snapshot, tangle: &Tangle) -> (Network, Vec<Candidate>) {
    let modules = &snapshot.modules;
    let node = |file: FileId| tangle.files.binary_search(&file).ok().map(NodeIndex::new);
    let mut graph = DiGraph::new();
    tangle.files.iter().for_each(|_| _ = graph.add_node(()));
    let (mut existing, mut all) = (Vec::new(), Vec::new());
    let mut by_target: BTreeMap<(FileId, bool), Candidate> = BTreeMap::new();
    let of = |file, kind| Candidate {
        hub: Hub { file, kind, edges: Vec::new(), frees: 0 },
        removed: Vec::new(),
        added: Vec::new(),
    };
    for (from, &edge) in tangle.edges(snapshot) {
        let Some((source, target)) = node(from).zip(node(edge.to)) else { continue };
        let index = graph.add_edge(source, target, ());
        existing.push(index.index());
        let mut alone = of(edge.to, HubKind::Import);
        alone.take(from, edge, index);
        all.push(alone);

        let Some(taken) = taken_by(modules, &edge) else { continue };
        if taken.iter().all(|&(_, home)| home != Some(edge.to)) {
            let barrel = by_target.entry((edge.to, true)).or_insert_with(|| of(edge.to, HubKind::Barrel));
            barrel.take(from, edge, index);
            let homes = taken.iter().filter_map(|&(_, home)| node(home?));
            barrel.added.extend(homes.map(|home| graph.add_edge(source, home, ())));
        } else if taken
            .iter()
            .all(|&(name, home)| home == Some(edge.to) && !is_main_export(&modules[edge.to].path, name))
        {
            let side =
                by_target.entry((edge.to, false)).or_insert_with(|| of(edge.to, HubKind::Declarations(Vec::new())));
            side.take(from, edge, index);
            if let HubKind::Declarations(names) = &mut side.hub.kind {
                names.extend(taken.iter().map(|&(name, _)| Name::from(name)));
            }
        }
    }
    for it in by_target.values_mut() {
        if let HubKind::Declarations(names) = &mut it.hub.kind {
            *names = commonest_first(std::mem::take(names));
        }
    }
    // To take all that a file exports is to take the file, unless it is there to be run.
    let is_the_whole_file = |it: &Candidate| {
        matches!(&it.hub.kind, HubKind::Declarations(names) if names.len() >= modules[it.hub.file].outline.exports.len())
            && !modules.project.is_known_entry(it.hub.file)
            && it.removed.len() > 1
            && modules[it.hub.file].outline.exports.len() > 1
    };
    let mut present = FixedBitSet::with_capacity(graph.edge_count());
    present.extend(existing);
    (Network { graph, present }, by_target.into_values().filter(|it| !is_the_whole_file(it)).chain(all).collect())
}

/// The values that an import names, each with the file that declares it. None if it takes a module as a whole.
fn taken_by<'m>(modules: &'m Modules, edge: &Edge) -> Option<Vec<(&'m str, Option<FileId>)>> {
    let outline = &modules[edge.site.file].outline;
    let request = outline.request_at(edge.site.offset)?;
    let values = outline.requests[request]
        .bindings
        .iter()
        .enumerate()
        .filter(|(_, it)| !it.is_type && it.usage.may_need_value());
    let taken =
        values.map(|(index, it)| Some((it.imported.name()?, modules.route(edge.site.file, request, index).home())));
    taken.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())
}

fn is_main_export(path: &str, name: &str) -> bool {
    name == "default" || paths::is_named_after(path, name)
}

fn commonest_first(mut names: Vec<Name>) -> Vec<Name> {
    names.sort_unstable();
    let mut runs: Vec<_> = names.chunk_by(PartialEq::eq).collect();
    runs.sort_by_key(|run| Reverse(run.len()));
    runs.into_iter().map(|run| run[0].clone()).collect()
}

impl Candidate {
    fn take(&mut self, from: FileId, edge: Edge, index: EdgeIndex) {
        self.hub.edges.push((from, edge));
        self.removed.push(index);
    }

    fn applied_to(&self, present: &FixedBitSet) -> FixedBitSet {
        let mut next = present.clone();
        self.removed.iter().for_each(|edge| next.remove(edge.index()));
        next.extend(self.added.iter().map(|edge| edge.index()));
        next
    }
}

impl Network {
    fn cycles(&self, present: &FixedBitSet) -> Vec<Vec<NodeIndex>> {
        let graph = EdgeFiltered(&self.graph, |edge: EdgeReference<'_, ()>| present.contains(edge.id().index()));
        kosaraju_scc(&graph).into_iter().filter(|group| group.len() > 1).collect()
    }

    /// For each edge, how many files of `group` have it on their shortest way from or to a few of them.
    fn load_of_edges(&self, group: &[NodeIndex]) -> Vec<usize> {
        const ROOTS: usize = 4;
        let mut load = vec![0; self.graph.edge_count()];
        for &root in group.iter().step_by(group.len().div_ceil(ROOTS)) {
            for direction in [Direction::Outgoing, Direction::Incoming] {
                let mut unseen = FixedBitSet::with_capacity(self.graph.node_count());
                unseen.extend(group.iter().filter(|&&it| it != root).map(|it| it.index()));
                // Each file, with the edge by which it was found and the position of the file before it.
                let mut tree = vec![(root, None)];
                for position in 0..group.len() {
                    let Some(&(node, _)) = tree.get(position) else { break };
                    for edge in
                        self.graph.edges_directed(node, direction).filter(|it| self.present.contains(it.id().index()))
                    {
                        let next = if direction == Direction::Outgoing { edge.target() } else { edge.source() };
                        if unseen.contains(next.index()) {
                            unseen.remove(next.index());
                            tree.push((next, Some((edge.id(), position))));
                        }
                    }
                }
                let mut below = vec![1; tree.len()];
                for (position, (edge, parent)) in tree.iter().enumerate().rev().filter_map(|(at, it)| Some((at, it.1?)))
                {
                    below[parent] += below[position];
                    load[edge.index()] += below[position];
                }
            }
        }
        load
    }
}
