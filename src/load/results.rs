//! Finds the tangles, loads each entry and each member first, and gives the verdicts.

use std::{cmp::Reverse, ops::ControlFlow};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    Encounter, Hazard, Snapshot, Starter,
    alike::alike_firsts,
    load_graph::{Inputs, Linking, LoadGraph, Op},
    run::{Event, Runner},
};
use crate::{
    graph::{Edge, ImplicitBinding, search},
    project::{FileId, Verdict},
    syntax::RequestKind,
};

/// Finding what is loading at a hazard takes a run of its own.
const HAZARDS_WITH_CHAINS: usize = 8;
/// Building the graph takes about this many steps for a file.
const STEPS_PER_FILE: usize = 200;

#[derive(Clone, Debug)]
pub struct Tangle {
    pub verdict: Verdict,
    /// Sorted.
    pub files: Vec<FileId>,
    /// The members that throw when they are loaded first.
    pub fails_first: Vec<FileId>,
    /// Every member certainly meets one of its hazards when loaded first, so no order of loading works.
    pub is_never_sound: bool,
    /// The most pressing first, and its own before those of the tangles that it loads.
    pub hazards: Vec<Hazard>,
}

/// A file whose loading meets a hazard, and what kind of file it is.
type Sighting = (FileId, Encounter, Starter);

/// What to simulate. The scope and the entries are sorted.
#[derive(Clone, Copy)]
pub struct LoadQuery<'q> {
    /// The files among which tangles are looked for. Closed under edges.
    pub scope: &'q [FileId],
    /// The files from which loading starts; none for any.
    pub starts: Option<&'q [FileId]>,
    pub entries: &'q [FileId],
    /// Files to load first, besides the entries and the tangles' members.
    pub firsts: &'q [FileId],
    /// Files whose early reads of their own variables count, although they are in no tangle.
    pub also_checked: &'q [FileId],
}

pub struct LoadResults {
    /// Worst first.
    pub tangles: Vec<Tangle>,
    /// The strongly connected groups, with the accepted edges counted.
    pub groups: Vec<Vec<FileId>>,
    /// For each first file that meets any, its hazards. Only an entry's list goes on past a crash.
    pub met: FxHashMap<FileId, Vec<Encounter>>,
    /// About how much work it was.
    pub steps_run: usize,
    graph: LoadGraph,
}

impl LoadResults {
    pub fn of_project(snapshot: &Snapshot, entries: &[FileId]) -> Self {
        let scope: Vec<_> = snapshot.modules.ids().collect();
        let tests: Vec<_> = scope.iter().copied().filter(|&file| snapshot.modules[file].is_test).collect();
        Self::new(snapshot, LoadQuery { scope: &scope, starts: None, entries, firsts: &tests, also_checked: &[] })
    }

    pub fn new(snapshot: &Snapshot, query: LoadQuery<'_>) -> Self {
        let LoadQuery { scope, starts, entries, firsts, also_checked } = query;
        let groups = search::cycles(scope, |file| snapshot.targets(file));
        let graph = LoadGraph::new(&Inputs { snapshot, scope, starts, groups: &groups, also_checked });
        let mut firsts: Vec<_> = groups
            .iter()
            .flatten()
            .chain(entries)
            .chain(firsts)
            .copied()
            .filter(|&it| graph.node_of(it).is_some())
            .collect();
        firsts.sort_unstable();
        firsts.dedup();
        let is_entry = |first: FileId| entries.binary_search(&first).is_ok();
        let modules = &snapshot.modules;
        let kind_of = |first| {
            let module = &modules[first];
            (is_entry(first), &module.preloads, &module.ordered_by, Linking::of(module))
        };
        let alike = alike_firsts(&graph, &firsts, kind_of);
        let load_first = |runner: &mut Runner<'_>, alike: &Vec<FileId>| {
            let mut met = Vec::new();
            for files in modules[alike[0]].bundled_starts(alike[0]) {
                met.extend(hazards_from(&graph, runner, &files[..files.len() - 1], &alike[..1], is_entry(alike[0])));
            }
            alike.iter().filter(|_| !met.is_empty()).map(|&first| (first, met.clone())).collect::<Vec<_>>()
        };
        let met =
            alike.par_iter().with_min_len(16).map_init(|| Runner::new(&graph), load_first).flatten_iter().collect();
        let steps_run = scope.len().max(graph.nodes.len()) * STEPS_PER_FILE + alike.len() * graph.ops.len() / 2;
        let mut results = Self { tangles: Vec::new(), groups, met, steps_run, graph };
        results.tangles = results.judge(snapshot, entries);
        results
    }

    /// The hazards met when these files are loaded one after another.
    pub fn load_in_order(&self, files: &[FileId]) -> Vec<Encounter> {
        hazards_from(&self.graph, &mut Runner::new(&self.graph), &[], files, true)
    }

    /// The hazards in callbacks that may or may not run, when these files are loaded one after another.
    pub fn possible_hazards(&self, files: &[FileId]) -> Vec<Encounter> {
        let mut found = Vec::new();
        Runner::new(&self.graph).run(files, |event| {
            if let Event::PossibleHazard(met) = event {
                found.push(met);
            }
            ControlFlow::Continue(())
        });
        found
    }

    /// Whether loading `file` can reach any tangle.
    pub(super) fn leads_to_a_tangle(&self, file: FileId) -> bool {
        self.graph.node_of(file).is_some()
    }

    pub fn has_possible_hazards(&self) -> bool {
        self.graph.ops.iter().any(|op| matches!(op, Op::Check { is_speculative: true, .. }))
    }

    pub fn met_by(&self, first: FileId) -> &[Encounter] {
        self.met.get(&first).map_or(&[], Vec::as_slice)
    }

    pub fn crashes(&self, first: FileId) -> bool {
        self.met_by(first).iter().any(|met| met.crashes)
    }

    fn judge(&self, snapshot: &Snapshot, entries: &[FileId]) -> Vec<Tangle> {
        let mut tests: Vec<_> = self.met.keys().copied().filter(|&file| snapshot.modules[file].is_test).collect();
        tests.sort_unstable();
        let mut met_by_programs = vec![Vec::new(); self.groups.len()];
        let programs =
            entries.iter().map(|&it| (it, Starter::Entry)).chain(tests.iter().map(|&it| (it, Starter::Test)));
        for (first, starter) in programs {
            for &met in self.met_by(first) {
                let group = group_of(&self.graph, met.loader) as usize;
                if self
                    .groups
                    .get(group)
                    .is_some_and(|files| starter == Starter::Entry || !may_lack_the_cycle(snapshot, first, files))
                {
                    met_by_programs[group].push((first, met, starter));
                }
            }
        }
        let judge_group = |(files, from_programs): (&Vec<FileId>, &Vec<Sighting>)| {
            let whole = self.tangle(snapshot, files.clone(), from_programs);
            let has_accepted_edge = files.iter().any(|&file| snapshot.edges(file).iter().any(|edge| edge.is_accepted));
            // A comment accepts a cycle, but not a crash.
            if whole.verdict == Verdict::Broken || !has_accepted_edge {
                return vec![whole];
            }
            let parts = search::cycles(files, |file| snapshot.open_targets(file));
            parts.into_iter().map(|part| self.tangle(snapshot, part, from_programs)).collect()
        };
        let mut tangles: Vec<_> = self.groups.iter().zip(&met_by_programs).flat_map(judge_group).collect();
        tangles.sort_by_key(|tangle| (Reverse(tangle.verdict), Reverse(tangle.files.len()), tangle.files[0]));
        tangles
    }

    fn tangle(&self, snapshot: &Snapshot, files: Vec<FileId>, from_programs: &[Sighting]) -> Tangle {
        let is_member = |file: FileId| files.binary_search(&file).is_ok();
        let from_programs = from_programs.iter().copied().filter(|(_, met, _)| is_member(met.loader));
        // A member also fails by loading another tangle that fails.
        let from_members = snapshot.modules.files.in_path_order(&files).into_iter().flat_map(|first| {
            self.met_by(first)
                .iter()
                .filter(|met| is_member(met.loader) || met.crashes)
                .map(move |&met| (first, met, Starter::Member))
        });
        let weight = |met: &Encounter, starter: Starter| {
            (starter == Starter::Entry && met.is_certain, met.is_certain, starter, met.throws)
        };
        let mut by_step: FxHashMap<(FileId, u32), usize> = FxHashMap::default();
        let mut sightings: Vec<Sighting> = Vec::new();
        for sighting @ (_, met, starter) in from_programs.chain(from_members) {
            let index = *by_step.entry((met.loader, met.step)).or_insert(sightings.len());
            match sightings.get_mut(index) {
                Some(known) if weight(&known.1, known.2) < weight(&met, starter) => *known = sighting,
                Some(_) => {}
                None => sightings.push(sighting),
            }
        }
        sightings.retain(|(_, met, _)| !met.is_private(snapshot));
        sightings.sort_by_key(|(_, met, starter)| Reverse((is_member(met.loader), weight(met, *starter))));
        let mut seen = rustc_hash::FxHashSet::default();
        sightings.retain(|(_, met, _)| seen.insert(met.site(snapshot)));

        let mut hazards: Vec<_> =
            sightings.into_iter().map(|(first, met, starter)| Hazard::new(snapshot, met, first, starter)).collect();
        for hazard in hazards.iter_mut().take(HAZARDS_WITH_CHAINS) {
            hazard.loading = self.loading_at(snapshot, hazard);
        }
        let verdict = match hazards.first() {
            Some(worst) if worst.breaks_an_entry() => Verdict::Broken,
            Some(_) => Verdict::Fragile,
            None => Verdict::Harmless,
        };
        let is_own = |met: &Encounter| met.is_certain && is_member(met.loader) && !met.is_private(snapshot);
        Tangle {
            verdict,
            is_never_sound: files.iter().all(|&file| self.met_by(file).iter().any(is_own)),
            fails_first: files.iter().copied().filter(|&file| self.crashes(file)).collect(),
            files,
            hazards,
        }
    }

    /// The modules that are loading when `hazard` is met.
    pub fn loading_at(&self, snapshot: &Snapshot, hazard: &Hazard) -> Vec<FileId> {
        let (mut runner, mut loading) = (Runner::new(&self.graph), Vec::new());
        for files in snapshot.modules[hazard.first].bundled_starts(hazard.first) {
            runner.run(&files, |event| match event {
                Event::Hazard(met, stack) if (met.loader, met.step) == (hazard.met.loader, hazard.met.step) => {
                    loading.extend(stack.iter().map(|it| self.graph.nodes[it.node as usize].file));
                    ControlFlow::Break(())
                }
                _ => ControlFlow::Continue(()),
            });
            if !loading.is_empty() {
                break;
            }
        }
        loading
    }
}

impl Tangle {
    pub fn contains(&self, file: FileId) -> bool {
        self.files.binary_search(&file).is_ok()
    }

    /// The hazards that loading its own files meets, rather than a tangle further down.
    pub fn own_hazards(&self) -> impl Iterator<Item = &Hazard> {
        self.hazards.iter().filter(|it| self.contains(it.met.loader))
    }

    /// The edges between its files.
    pub fn edges<'t>(&'t self, snapshot: &'t Snapshot) -> impl Iterator<Item = (FileId, &'t Edge)> {
        let all = self.files.iter().flat_map(|&from| snapshot.edges(from).iter().map(move |edge| (from, edge)));
        all.filter(|&(from, edge)| edge.to != from && self.contains(edge.to))
    }

    /// The cycle to show: a shortest one through the worst hazard, or else the shortest that a few tries find.
    pub fn cycle(&self, snapshot: &Snapshot) -> Vec<FileId> {
        const TRIES: usize = 32;
        let through = |file| {
            let mut chain =
                search::shortest_chain(file, file, |file| snapshot.targets(file).filter(|&it| self.contains(it)))?;
            chain.pop().and(Some(chain))
        };
        let mut at_hazard =
            self.hazards.iter().take(1).flat_map(|it| [it.met.owner, it.met.loader]).filter(|&it| self.contains(it));
        let shortest = || self.files.iter().take(TRIES).filter_map(|&file| through(file)).min_by_key(Vec::len);
        let around_hazard = at_hazard.next().zip(at_hazard.next()).filter(|(owner, loader)| owner != loader).and_then(
            |(owner, loader)| {
                let chain = |from, to| {
                    search::shortest_chain(from, to, |file| snapshot.targets(file).filter(|&it| self.contains(it)))
                };
                let (there, back) = (chain(owner, loader)?, chain(loader, owner)?);
                let detour = &back[1..back.len() - 1];
                detour.iter().all(|file| !there.contains(file)).then(|| [&there[..], detour].concat())
            },
        );
        let through_loader =
            || self.hazards.first().filter(|it| self.contains(it.met.loader)).and_then(|it| through(it.met.loader));
        around_hazard.or_else(through_loader).or_else(shortest).unwrap_or_default()
    }
}

/// A test may replace a member, and its runner may not know the auto-imports that join the members.
fn may_lack_the_cycle(snapshot: &Snapshot, test: FileId, files: &[FileId]) -> bool {
    let (modules, is_member) = (&snapshot.modules, |file| files.binary_search(&file).is_ok());
    let mut requests = modules[test].starts(test).into_iter().flatten().flat_map(|file| modules[file].local_requests());
    let mut implicit = files.iter().flat_map(|&file| &modules[file].implicit);
    requests.any(|(_, request, target)| request.kind == RequestKind::Mock && is_member(target))
        || (implicit.any(|it| matches!(it.binding, ImplicitBinding::Named { .. }) && is_member(it.target))
            && modules.around(test).runner.is_some_and(|it| it.auto_imports.is_empty()))
}

fn group_of(graph: &LoadGraph, file: FileId) -> u32 {
    graph.node_of(file).map_or(super::load_graph::NONE, |node| graph.nodes[node as usize].group)
}

/// A crash in another tangle hides nothing of the first file's own, so the run goes on past it. What `preloads` meet is their own.
fn hazards_from(
    graph: &LoadGraph,
    runner: &mut Runner<'_>,
    preloads: &[FileId],
    firsts: &[FileId],
    to_the_end: bool,
) -> Vec<Encounter> {
    let group = firsts.first().map(|&first| group_of(graph, first));
    let mut found = Vec::new();
    runner.run(&[preloads, firsts].concat(), |event| {
        let Event::Hazard(met, stack) = event else { return ControlFlow::Continue(()) };
        if stack.first().is_some_and(|it| preloads.contains(&graph.nodes[it.node as usize].file)) {
            return ControlFlow::Continue(());
        }
        found.push(met);
        let is_own = group == Some(super::load_graph::NONE) || group == Some(group_of(graph, met.loader));
        if met.crashes && is_own && !to_the_end { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    found
}
