//! Chooses a cheap set of edges to cut: a weighted feedback arc set in which some edges cannot be
//! cut, and cutting others puts new edges in their place.
//!
//! Cutting everything that can be cut shows which files can be freed at all. The rest is finding
//! the cheapest cuts that free the same files.

use std::collections::VecDeque;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::search;
use crate::project::FileId;

/// With at most this many combinations of cuts, all are tried.
const MAX_COMBINATIONS: usize = 2048;
/// How many nodes and links are visited in search of cuts that do not pay. After that, the rest stand or fall together.
const MAX_VISITS: usize = 8_000_000;

/// Nodes are numbered from 0.
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub cuts: Vec<Cut>,
}

pub struct Cut {
    pub cost: u64,
    /// The part of the cost that is the size of its diff.
    pub lines: u64,
    /// What `from` depends on afterwards, in place of `to`.
    pub instead: Vec<usize>,
}

/// For each link, the index of its chosen cut, if any.
pub type Choice = Vec<Option<usize>>;

pub fn choose(nodes: usize, links: &[Link]) -> Choice {
    let everything: Choice = links.iter().map(Link::strongest).collect();
    let stuck = tangled(nodes, links, &everything);
    let combinations = links.iter().try_fold(1_usize, |count, link| count.checked_mul(link.cuts.len() + 1));
    if let Some(combinations) = combinations.filter(|&count| count <= MAX_COMBINATIONS && nodes <= 64) {
        return cheapest_of_all(nodes, links, combinations);
    }
    let rank = arrangement(nodes, links);
    let cost = |index: usize| std::cmp::Reverse(links[index].cuts.iter().map(|cut| cut.cost).min());
    let mut dearest_first: Vec<_> = (0..links.len()).collect();
    dearest_first.sort_by_key(|&index| cost(index));
    let mut forward_first = dearest_first.clone();
    forward_first.sort_by_key(|&index| rank[links[index].from] > rank[links[index].to]);
    let restore = |order: &[usize]| restore(links, everything.clone(), &stuck, order);
    let (first, second) = rayon::join(|| restore(&forward_first), || restore(&dearest_first));
    if total_cost(links, &first) <= total_cost(links, &second) { first } else { second }
}

/// The cuts of the imports of one node that free the most for their `price`, if that is a good part of the tangle.
pub fn around_a_hub(nodes: usize, links: &[Link], price: u64) -> Option<Choice> {
    const HUBS_TRIED: usize = 48;
    let mut importers = vec![Vec::new(); nodes];
    links.iter().enumerate().filter(|(_, it)| !it.cuts.is_empty()).for_each(|(index, it)| importers[it.to].push(index));
    let imports = |node: usize| links.iter().filter(|it| it.from == node).count();
    let mut hubs: Vec<_> = (0..nodes).filter(|&node| !importers[node].is_empty()).collect();
    hubs.sort_by_cached_key(|&node| std::cmp::Reverse(importers[node].len() * imports(node)));
    let gain = |&hub: &usize| {
        let mut choice = vec![None; links.len()];
        importers[hub].iter().for_each(|&index| choice[index] = links[index].strongest());
        let stuck = tangled(nodes, links, &choice);
        let freed = stuck.iter().filter(|&&it| !it).count();
        let choice = (freed * 4 >= nodes).then(|| restore(links, choice, &stuck, &importers[hub]))?;
        Some(((freed as u64 * price).checked_sub(total_cost(links, &choice))?, choice))
    };
    hubs[..hubs.len().min(HUBS_TRIED)].iter().filter_map(gain).max_by_key(|it| it.0).map(|it| it.1)
}

pub fn count_tangled(nodes: usize, links: &[Link], choice: &Choice) -> usize {
    tangled(nodes, links, choice).iter().filter(|&&it| it).count()
}

pub fn ends_the_tangle(nodes: usize, links: &[Link], choice: &Choice) -> bool {
    !tangled(nodes, links, choice).contains(&true)
}

/// What some cuts that were given up would have freed and changed.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Unpaid {
    pub files: usize,
    pub lines: u64,
}

/// Takes back the cuts that change more than `price` lines for each file that they free, unless all together end the tangle.
pub fn drop_unpaid(nodes: usize, links: &[Link], choice: &mut Choice, price: u64) -> Unpaid {
    let measure = |choice: &Choice| {
        let lines = links.iter().zip(choice).filter_map(|(link, cut)| Some(link.cuts[(*cut)?].lines)).sum::<u64>();
        (count_tangled(nodes, links, choice), lines)
    };
    let burden = |(files, lines): (usize, u64)| files as u64 * price + lines;
    let whole = measure(choice);
    if whole.0 == 0 {
        return Unpaid::default();
    }
    let (mut current, mut least, mut visits) = (choice.clone(), whole, 0);
    // The way down goes on past a step that loses, since a cut may pay only for the sake of others that do not.
    while current.iter().any(Option::is_some) {
        let made: Vec<_> = (0..links.len()).filter(|&index| current[index].is_some()).collect();
        visits += made.len() * (nodes + links.len());
        let steps = made.into_par_iter().filter(|_| visits <= MAX_VISITS).map(|it| without(nodes, links, &current, it));
        current = steps.min_by_key(|next| burden(measure(next))).unwrap_or(vec![None; links.len()]);
        let now = measure(&current);
        if burden(now) < burden(least) {
            (least, *choice) = (now, current.clone());
        }
    }
    Unpaid { files: least.0.saturating_sub(whole.0), lines: whole.1 - least.1 }
}

/// `choice` without the cut at `index`, nor those that are then inside a cycle anyway.
fn without(nodes: usize, links: &[Link], choice: &Choice, index: usize) -> Choice {
    let mut choice = choice.clone();
    choice[index] = None;
    let groups = groups(nodes, links, &choice);
    for (link, cut) in links.iter().zip(&mut choice) {
        cut.take_if(|_| groups[link.from].is_some() && groups[link.from] == groups[link.to]);
    }
    choice
}

fn cheapest_of_all(nodes: usize, links: &[Link], combinations: usize) -> Choice {
    let decode = |mut code: usize| -> Choice {
        let digit = |link: &Link| {
            let digit = code % (link.cuts.len() + 1);
            code /= link.cuts.len() + 1;
            digit.checked_sub(1)
        };
        links.iter().map(digit).collect()
    };
    let measure = |choice: &Choice| (count_tangled(nodes, links, choice), total_cost(links, choice));
    (0..combinations).map(decode).min_by_key(measure).unwrap_or_default()
}

/// Takes back each cut, or swaps it for a cheaper one, wherever that tangles no file that could be free.
fn restore(links: &[Link], mut choice: Choice, stuck: &[bool], order: &[usize]) -> Choice {
    let mut graph = Adjacency::of(stuck.len(), links, &choice);
    for &index in order {
        let (link, Some(current)) = (&links[index], choice[index]) else { continue };
        let mut cheaper: Vec<_> =
            (0..link.cuts.len()).filter(|&cut| link.cuts[cut].cost < link.cuts[current].cost).map(Some).collect();
        cheaper.sort_by_key(|cut| cut.map(|cut| link.cuts[cut].cost));
        let is_enough =
            |cut: &Option<usize>| link.targets(*cut).iter().all(|&to| !graph.would_tangle(link.from, to, stuck));
        if let Some(cut) = std::iter::once(None).chain(cheaper).find(is_enough) {
            link.targets(Some(current)).iter().for_each(|&to| graph.remove(link.from, to));
            link.targets(cut).iter().for_each(|&to| graph.add(link.from, to));
            choice[index] = cut;
        }
    }
    choice
}

/// Each node's rank in an order that leaves little weight pointing backwards (Eades, Lin and Smyth).
fn arrangement(nodes: usize, links: &[Link]) -> Vec<usize> {
    const UNBREAKABLE: i64 = 1 << 32;
    let (mut outgoing, mut incoming) = (vec![0_i64; nodes], vec![0_i64; nodes]);
    let mut touching = vec![Vec::new(); nodes];
    for link in links {
        let weight = link.cuts.iter().filter_map(|cut| i64::try_from(cut.cost + 1).ok()).min().unwrap_or(UNBREAKABLE);
        outgoing[link.from] += weight;
        incoming[link.to] += weight;
        touching[link.from].push((link, weight));
        touching[link.to].push((link, weight));
    }
    let mut rank: Vec<Option<usize>> = vec![None; nodes];
    let (mut front, mut back, mut ends) = (0, nodes, Vec::new());
    let most_outgoing = |rank: &[Option<usize>], outgoing: &[i64], incoming: &[i64]| {
        (0..nodes).filter(|&node| rank[node].is_none()).max_by_key(|&node| outgoing[node] - incoming[node])
    };
    while let Some(node) = ends.pop().or_else(|| most_outgoing(&rank, &outgoing, &incoming)) {
        if rank[node].is_some() {
            continue;
        }
        if outgoing[node] == 0 {
            back -= 1;
            rank[node] = Some(back);
        } else {
            rank[node] = Some(front);
            front += 1;
        }
        for &(link, weight) in &touching[node] {
            let (other, remaining) =
                if link.from == node { (link.to, &mut incoming) } else { (link.from, &mut outgoing) };
            remaining[other] -= weight;
            ends.extend((remaining[other] == 0).then_some(other));
        }
    }
    rank.into_iter().flatten().collect()
}

fn total_cost(links: &[Link], choice: &Choice) -> u64 {
    links.iter().zip(choice).filter_map(|(link, cut)| Some(link.cuts[(*cut)?].cost)).sum()
}

/// Whether each node is on a cycle after these cuts.
fn tangled(nodes: usize, links: &[Link], choice: &Choice) -> Vec<bool> {
    groups(nodes, links, choice).iter().map(Option::is_some).collect()
}

/// For each node, which of the strongly connected groups it is in after these cuts.
fn groups(nodes: usize, links: &[Link], choice: &Choice) -> Vec<Option<usize>> {
    let graph = Adjacency::of(nodes, links, choice);
    let ids: Vec<_> = (0..nodes as u32).map(FileId).collect();
    let cycles = search::cycles(&ids, |file| graph.forward[file.index()].iter().map(|&to| FileId(to as u32)));
    let mut groups = vec![None; nodes];
    for (group, files) in cycles.iter().enumerate() {
        for file in files {
            groups[file.index()] = Some(group);
        }
    }
    groups
}

impl Link {
    fn strongest(&self) -> Option<usize> {
        (0..self.cuts.len()).min_by_key(|&cut| (self.cuts[cut].instead.len(), self.cuts[cut].cost))
    }

    fn targets(&self, cut: Option<usize>) -> &[usize] {
        cut.map_or(std::slice::from_ref(&self.to), |cut| &self.cuts[cut].instead)
    }
}

struct Adjacency {
    forward: Vec<Vec<usize>>,
    backward: Vec<Vec<usize>>,
}

impl Adjacency {
    fn of(nodes: usize, links: &[Link], choice: &Choice) -> Self {
        let mut graph = Self { forward: vec![Vec::new(); nodes], backward: vec![Vec::new(); nodes] };
        for (link, &cut) in links.iter().zip(choice) {
            link.targets(cut).iter().for_each(|&to| graph.add(link.from, to));
        }
        graph
    }

    fn add(&mut self, from: usize, to: usize) {
        self.forward[from].push(to);
        self.backward[to].push(from);
    }

    fn remove(&mut self, from: usize, to: usize) {
        for (list, node) in [(&mut self.forward[from], to), (&mut self.backward[to], from)] {
            if let Some(index) = list.iter().position(|&other| other == node) {
                list.swap_remove(index);
            }
        }
    }

    /// Whether an edge would close a cycle through a node that is not stuck in one anyway.
    fn would_tangle(&self, from: usize, to: usize, stuck: &[bool]) -> bool {
        // Both ends search in turns, so the work is that of the smaller side.
        let mut floods = [Flood::new(&self.forward, to), Flood::new(&self.backward, from)];
        let side = loop {
            let side = usize::from(floods[1].work < floods[0].work);
            let Some(node) = floods[side].step(|_| true) else { break side };
            if floods[1 - side].seen.contains(&node) && !(stuck[node] && stuck[from] && stuck[to]) {
                return true;
            }
        };
        // That side has all the nodes of the cycles, and those that the other end reaches within it are on one.
        let (within, end) = (&floods[side].seen, [from, to][side]);
        let mut back = Flood::new(floods[1 - side].neighbours, end);
        within.contains(&end) && std::iter::from_fn(|| back.step(|it| within.contains(&it))).any(|node| !stuck[node])
    }
}

struct Flood<'f> {
    neighbours: &'f [Vec<usize>],
    seen: FxHashSet<usize>,
    pending: VecDeque<usize>,
    /// How many edges it will have followed after its next step.
    work: usize,
}

impl<'f> Flood<'f> {
    fn new(neighbours: &'f [Vec<usize>], start: usize) -> Self {
        Self { neighbours, seen: FxHashSet::from_iter([start]), pending: [start].into(), work: neighbours[start].len() }
    }

    fn step(&mut self, may_enter: impl Fn(usize) -> bool) -> Option<usize> {
        let node = self.pending.pop_front()?;
        self.pending.extend(self.neighbours[node].iter().filter(|&&next| may_enter(next) && self.seen.insert(next)));
        self.work += self.pending.front().map_or(0, |&next| self.neighbours[next].len() + 1);
        Some(node)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn link(from: usize, to: usize, cost: Option<u64>) -> Link {
        Link { from, to, cuts: cost.map(|cost| Cut { cost, lines: cost, instead: Vec::new() }).into_iter().collect() }
    }

    #[test]
    fn one_dear_cut_beats_many_cheap_ones() {
        for spokes in [3, 40] {
            let mut links = vec![link(0, 1, Some(5))];
            for spoke in 2..2 + spokes {
                links.extend([link(1, spoke, Some(2)), link(spoke, 0, Some(2))]);
            }
            assert_eq!(total_cost(&links, &choose(spokes + 2, &links)), 5);
        }
    }

    #[test]
    fn a_cut_stays_only_if_it_pays_or_ends_the_tangle() {
        let spoke = |node, cost| [link(0, node, None), link(node, 0, cost)];
        let mut links: Vec<_> = [spoke(1, Some(5)), spoke(2, Some(90))].into_iter().flatten().collect();
        assert_eq!(drop_unpaid(3, &links, &mut choose(3, &links), 20), Unpaid::default());
        links.extend(spoke(3, None));
        let mut choice = choose(4, &links);
        assert_eq!(drop_unpaid(4, &links, &mut choice, 20), Unpaid { files: 1, lines: 90 });
        assert_eq!(total_cost(&links, &choice), 5);
    }

    #[test]
    fn nothing_is_cut_inside_a_cycle_that_must_stay() {
        let links = [link(0, 1, None), link(1, 2, None), link(2, 0, None), link(1, 0, Some(1))];
        assert_eq!(choose(3, &links), [None; 4]);
    }
}
