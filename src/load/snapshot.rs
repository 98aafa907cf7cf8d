//! One version of the project's sources, with its load-time edges.

use std::{collections::BTreeMap, sync::Arc};

use rayon::prelude::*;

use super::{
    Cell, CellAccess,
    step::{Check, Detail, Trace},
    traces::Traces,
};
use crate::{
    graph::{Edge, Importers, Modules, SharedVec, search},
    project::FileId,
    syntax::{RequestKind, Span},
};

pub struct Snapshot {
    pub modules: Modules,
    edges: SharedVec<Arc<[Edge]>>,
    importers: Importers,
    /// The files with a top-level `await`, sorted.
    awaiting: Arc<[FileId]>,
    traces: Traces,
    /// The files whose edges include those made by the functions that they call, with the traces that showed them.
    followed: BTreeMap<FileId, Arc<Trace>>,
    /// Edges that exist only because their target calls the function that holds them.
    call_backs: Vec<(FileId, Edge)>,
}

impl Snapshot {
    pub fn new(modules: Modules, detail: Detail) -> Self {
        Self::with_traces(Traces::new(&modules, detail), modules)
    }

    fn with_traces(traces: Traces, modules: Modules) -> Self {
        let files: Vec<_> = modules.ids().collect();
        let edges: Vec<Arc<[Edge]>> = files.par_iter().map(|&file| modules.static_edges(file).into()).collect();
        let mut snapshot = Self {
            importers: Importers::new(files.len(), |file| edges[file.index()].iter().map(|edge| edge.to)),
            awaiting: files.iter().copied().filter(|&file| modules[file].outline.has_top_level_await).collect(),
            traces,
            modules,
            edges: edges.into(),
            followed: BTreeMap::new(),
            call_backs: Vec::new(),
        };
        // Calls are followed only where a deferred load could close a cycle, or start one.
        let mut deep: Vec<_> =
            files.iter().copied().filter(|&file| snapshot.deferred_targets(file).next().is_some()).collect();
        if !deep.is_empty() {
            deep.extend(snapshot.possibly_tangled(&files));
        }
        let static_edges = snapshot.edges.clone();
        snapshot.follow_calls(deep);
        snapshot.update_importers(&static_edges);
        snapshot
    }

    /// The snapshot of `modules`, a rewrite of this one's. Only what the rewrite touches is worked out again.
    pub fn updated(&self, modules: Modules) -> Self {
        let changed = modules.changed_since(&self.modules);
        let unchanged = self.awaiting.iter().filter(|file| changed.binary_search(file).is_err());
        let mut awaiting: Vec<_> = unchanged
            .chain(changed.iter().filter(|&&file| modules[file].outline.has_top_level_await))
            .copied()
            .collect();
        awaiting.sort_unstable();
        let mut next = Self {
            importers: self.importers.clone(),
            awaiting: awaiting.into(),
            traces: self.traces.successor(&modules),
            modules,
            edges: self.edges.clone(),
            followed: self.followed.clone(),
            call_backs: Vec::new(),
        };
        for (from, edge) in &self.call_backs {
            let others = next.edges(*from).iter().filter(|other| other.site != edge.site).copied().collect();
            next.edges.set(from.index(), others);
        }
        for &file in &changed {
            next.edges.set(file.index(), next.modules.static_edges(file).into());
        }
        let mut stale: Vec<_> =
            next.followed.iter().filter(|(_, trace)| !trace.holds_for(&next.modules)).map(|(&file, _)| file).collect();
        // Code that has moved takes its calls along.
        if changed.iter().any(|&file| next.follows_calls(file) || next.deferred_targets(file).next().is_some()) {
            let below =
                search::reachable(next.modules.len(), changed.iter().copied(), |file| next.possible_targets(file));
            stale.extend(
                changed.into_iter().chain(next.possibly_tangled(&below)).filter(|&file| !next.follows_calls(file)),
            );
        }
        next.follow_calls(stale);
        next.update_importers(&self.edges);
        next
    }

    /// The importers are still those of the `earlier` edges.
    fn update_importers(&mut self, earlier: &SharedVec<Arc<[Edge]>>) {
        fn targets(edges: &SharedVec<Arc<[Edge]>>, file: FileId) -> impl Iterator<Item = FileId> {
            edges[file.index()].iter().map(|edge| edge.to)
        }
        let differs = |&index: &usize| index >= earlier.len() || !Arc::ptr_eq(&earlier[index], &self.edges[index]);
        let changed: Vec<_> = self.edges.unshared_with(earlier).filter(differs).map(|it| FileId(it as u32)).collect();
        let (old, new) = (|file| targets(earlier, file), |file| targets(&self.edges, file));
        self.importers = self.importers.updated(self.modules.len(), &changed, [&old, &new]);
    }

    /// Unlike a rewrite, an edit may change what the file's importers erase, so every edge is worked out again. Only the traces are kept.
    pub fn after_edit(&self, modules: Modules) -> Self {
        self.traces.keep_only(&modules);
        Self::with_traces(self.traces.successor(&modules), modules)
    }

    fn follow_calls(&mut self, mut files: Vec<FileId>) {
        files.sort_unstable();
        files.dedup();
        let edges_of = |&file: &FileId| {
            let mut edges = self.modules.static_edges(file);
            for load in self.trace(file).loads() {
                if !edges.iter().any(|edge| edge.site == load.site) {
                    let outline = &self.modules[load.site.file].outline;
                    let is_accepted = outline.request_written_at(load.site.offset).is_some_and(|it| it.is_accepted);
                    edges.push(Edge { to: load.target, site: load.site, is_accepted });
                }
            }
            edges
        };
        let edges: Vec<_> = files.par_iter().map(edges_of).collect();
        for (file, edges) in files.into_iter().zip(edges) {
            self.edges.set(file.index(), edges.into());
            self.followed.insert(file, Arc::clone(self.trace(file)));
        }
        let mut call_backs: Vec<_> = self.followed.keys().flat_map(|&file| self.harmful_call_backs(file)).collect();
        call_backs.retain(|&(from, edge)| self.edges(from).iter().all(|other| other.site != edge.site));
        for &(from, edge) in &call_backs {
            let all = self.edges(from).iter().copied().chain([edge]).collect();
            self.edges.set(from.index(), all);
        }
        self.call_backs = call_backs;
    }

    /// While it loads, `file` may call a function elsewhere that loads `file` itself. If that goes wrong, it is a cycle.
    fn harmful_call_backs(&self, file: FileId) -> impl Iterator<Item = (FileId, Edge)> {
        let goes_wrong = move |callee: FileId| {
            let reads_caller = |check: &Check| {
                !check.is_speculative
                    && check.read.site.file == callee
                    && check.needs.iter().any(|need| need.milestone.file == file)
            };
            self.modules[file].toolchain().is_native_esm() || self.trace(file).checks().any(reads_caller)
        };
        let back = self.edges(file).iter().filter(move |edge| edge.to == file && edge.site.file != file);
        back.filter(move |edge| goes_wrong(edge.site.file)).map(|&edge| (edge.site.file, edge))
    }

    /// Those of `files` that would be in a cycle if every deferred load ran.
    fn possibly_tangled(&self, files: &[FileId]) -> Vec<FileId> {
        search::cycles(files, |file| self.possible_targets(file)).concat()
    }

    fn possible_targets(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.targets(file).chain(self.deferred_targets(file))
    }

    /// The files that a function of `file` may load.
    fn deferred_targets(&self, file: FileId) -> impl Iterator<Item = FileId> {
        let module = &self.modules[file];
        module.local_requests().filter_map(|(_, request, target)| match request.kind {
            RequestKind::Require { in_function: true } | RequestKind::Defer => Some(target),
            RequestKind::Dynamic { awaited_at_load: false } if module.outline.has_top_level_await => Some(target),
            _ => None,
        })
    }

    pub fn edges(&self, file: FileId) -> &[Edge] {
        &self.edges[file.index()]
    }

    pub fn edge(&self, from: FileId, to: FileId) -> Option<&Edge> {
        self.edges(from).iter().find(|edge| edge.to == to)
    }

    pub fn targets(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.edges(file).iter().map(|edge| edge.to)
    }

    /// The targets of the edges that no comment accepts.
    pub fn open_targets(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.edges(file).iter().filter(|edge| !edge.is_accepted).map(|edge| edge.to)
    }

    /// `starts` and every file that they load, sorted.
    pub fn loaded_by(&self, starts: impl IntoIterator<Item = FileId>) -> Vec<FileId> {
        search::reachable(self.modules.len(), starts, |file| self.targets(file))
    }

    /// The files with an edge to `file`, sorted.
    pub fn importers(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.importers.of(file)
    }

    /// `files` and every file that loads one, sorted.
    pub fn loading(&self, files: impl IntoIterator<Item = FileId>) -> Vec<FileId> {
        search::reachable(self.modules.len(), files, |file| self.importers(file))
    }

    /// The files with a top-level `await` among those that `starts` load, or without any starts in the whole project.
    pub fn awaiting(&self, starts: Option<&[FileId]>) -> Vec<FileId> {
        let loaded = starts.filter(|_| !self.awaiting.is_empty()).map(|it| self.loaded_by(it.iter().copied()));
        let is_loaded = |file: &FileId| loaded.as_ref().is_none_or(|it| it.binary_search(file).is_ok());
        self.awaiting.iter().copied().filter(is_loaded).collect()
    }

    pub fn trace(&self, file: FileId) -> &Arc<Trace> {
        self.traces.get(&self.modules, file)
    }

    pub fn trace_all(&self, files: &[FileId]) {
        self.traces.prepare(&self.modules, files);
    }

    pub(super) fn follows_calls(&self, file: FileId) -> bool {
        self.followed.contains_key(&file)
    }

    /// The files whose edges include those made by the functions that they call.
    pub fn call_followers(&self) -> impl Iterator<Item = FileId> {
        self.followed.keys().copied()
    }

    /// The effort of the traces that this rewrite of `earlier` has needed anew, whether or not they were at hand.
    pub fn retraced_since(&self, earlier: &Self, groups: &[Vec<FileId>]) -> usize {
        let others = groups.iter().flatten().copied().filter(|&file| !self.follows_calls(file));
        let traces = self.call_followers().chain(others).map(|file| self.trace(file));
        traces.filter(|trace| !trace.holds_for(&earlier.modules)).map(|trace| trace.effort).sum()
    }

    /// Traces `starts` and every file that a trace loads, and gives them all, sorted.
    pub fn traced_from(&self, starts: impl Iterator<Item = FileId> + Clone) -> Vec<FileId> {
        self.trace_all(&self.loaded_by(starts.clone()));
        search::reachable(self.modules.len(), starts, |file| self.trace(file).loads().map(|load| load.target))
    }

    /// Where the top-level statements start that certainly change what the statement at `span` of `file` makes.
    pub fn writers_of(&self, file: FileId, span: Span) -> Vec<u32> {
        let is_made_there = |cell: &Cell| match cell {
            Cell::Variable(home) | Cell::Object(home) => {
                home.file == file && (span.start..span.end).contains(&home.offset)
            }
            _ => false,
        };
        let changes_it = |it: &CellAccess| it.kind.is_write() && it.doubt.is_none() && is_made_there(&it.cell);
        self.trace(file).accesses().filter(|(_, access)| changes_it(access)).map(|(statement, _)| statement).collect()
    }

    /// Whether loading `file` is known to change something that is not its own.
    pub fn has_effects(&self, file: FileId) -> bool {
        self.trace(file).accesses().any(|(_, it)| it.doubt.is_none() && it.kind.is_write() && it.is_felt_beyond(file))
    }
}
