//! Which files share state with a tangle while they load. A proof follows no others.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    edit::Origin,
    load::{AccessKind, Cell, CellAccess, Snapshot, TraceStep, external_loads},
    plan::state::State,
    project::FileId,
};

/// What the files of some programs use. It is only added to, which at worst makes a proof look at more.
#[derive(Default)]
pub struct Sharing {
    /// For each cell, the files that make each access to it: first the reads, then the writes.
    cells: FxHashMap<Cell<Origin>, [FxHashMap<CellAccess, Vec<FileId>>; 2]>,
    /// The files that import each package or asset whose loading does something.
    importers: FxHashMap<String, Vec<FileId>>,
    /// For each file, those that load it by calling a function, with no edge to show for it.
    callers: FxHashMap<FileId, Vec<FileId>>,
}

/// The files whose times of loading bear on one another.
#[derive(Default)]
pub struct Involved {
    /// Those of the region with an effect, or with a read of what something writes.
    pub live: Vec<FileId>,
    /// Those anywhere whose accesses conflict with theirs, or that may load the same package first.
    pub rivals: FxHashSet<FileId>,
}

impl Sharing {
    pub fn add(&mut self, state: &State, files: &[FileId]) {
        let snapshot = &state.snapshot;
        snapshot.trace_all(files);
        for &file in files {
            let note = |files: &mut Vec<FileId>| files.extend((files.last() != Some(&file)).then_some(file));
            visit_accesses(snapshot, file, |access, load| {
                let kinds = self.cells.entry(access.cell.clone().map(|it| state.draft.origin(it))).or_default();
                note(kinds[usize::from(access.kind.is_write())].entry(access.clone()).or_default());
                load.inspect(|&load| note(self.importers.entry(load.into()).or_default()));
            });
            for load in snapshot.trace(file).loads().filter(|it| snapshot.edge(file, it.target).is_none()) {
                note(self.callers.entry(load.target).or_default());
            }
        }
    }

    pub fn involved(&self, state: &State, region: &[FileId]) -> Involved {
        let (mut involved, mut seen, mut loads) = (Involved::default(), FxHashMap::default(), FxHashSet::default());
        for &file in region {
            let mut is_live = false;
            visit_accesses(&state.snapshot, file, |access, load| {
                let matters = *seen.entry(access.clone()).or_insert_with(|| {
                    let mut rivals = self.rivals_of(state, access).peekable();
                    let matters = rivals.peek().is_some() || access.kind.is_write() || access.kind == AccessKind::Guard;
                    involved.rivals.extend(rivals);
                    matters
                });
                is_live |= matters;
                if let Some(load) = load.filter(|&load| matters && loads.insert(load.to_string())) {
                    involved.rivals.extend(self.importers.get(load).into_iter().flatten());
                }
            });
            involved.live.extend(is_live.then_some(file));
        }
        involved
    }

    fn rivals_of(&self, state: &State, access: &CellAccess) -> impl Iterator<Item = FileId> {
        let kinds = self.cells.get(&access.cell.clone().map(|it| state.draft.origin(it))).into_iter();
        let others = kinds.flat_map(|kinds| &kinds[usize::from(!access.kind.is_write())..]).flatten();
        others.filter(|(other, _)| other.conflicts_with(access)).flat_map(|(_, files)| files).copied()
    }

    pub fn callers(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.callers.get(&file).into_iter().flatten().copied()
    }
}

/// Whether `file` uses any state at all.
pub fn has_accesses(snapshot: &Snapshot, file: FileId) -> bool {
    let mut found = false;
    visit_accesses(snapshot, file, |_, _| found = true);
    found
}

/// Visits each access, with the load of a package or an asset that makes it, if one does.
fn visit_accesses(snapshot: &Snapshot, file: FileId, mut visit: impl FnMut(&CellAccess, Option<&str>)) {
    let modules = &snapshot.modules;
    for step in &snapshot.trace(file).steps {
        match *step {
            TraceStep::Access(ref access) => visit(access, None),
            TraceStep::LoadExternal { file, request, is_bare } => {
                for load in external_loads(modules, file, request, is_bare) {
                    load.accesses.iter().for_each(|access| visit(access, Some(&load.identity)));
                }
            }
            _ => {}
        }
    }
}
