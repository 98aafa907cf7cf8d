//! The traces of one snapshot, each made when it is first needed or taken over from an earlier version.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    step::{Detail, Trace},
    trace,
};
use crate::{graph::Modules, project::FileId};

/// Of a module's traces, the first and the latest few are the ones that come up again.
const TRACES_KEPT: usize = 4;
/// A planned rewrite traces few files, so room is made a page at a time.
const PAGE: usize = 256;

type Slot = OnceLock<Arc<Trace>>;

pub struct Traces {
    detail: Detail,
    pages: Vec<OnceLock<Vec<Slot>>>,
    /// The traces that any version of the project has needed, by the version of their module.
    earlier: Arc<Mutex<FxHashMap<u64, Vec<Arc<Trace>>>>>,
}

impl Traces {
    pub fn new(modules: &Modules, detail: Detail) -> Self {
        Self { detail, pages: Vec::new(), earlier: Arc::default() }.successor(modules)
    }

    /// Room for another version of the project, which shares what still holds with this one.
    pub fn successor(&self, modules: &Modules) -> Self {
        Self {
            detail: self.detail,
            pages: vec![OnceLock::new(); modules.len().div_ceil(PAGE)],
            earlier: Arc::clone(&self.earlier),
        }
    }

    pub fn get(&self, modules: &Modules, file: FileId) -> &Arc<Trace> {
        self.slot(file).get_or_init(|| self.reused(modules, file).unwrap_or_else(|| self.made(modules, file)))
    }

    /// Traces `files` in parallel.
    pub fn prepare(&self, modules: &Modules, files: &[FileId]) {
        let is_missing = |&file: &FileId| {
            let slot = self.slot(file);
            slot.get().is_none() && self.reused(modules, file).is_none_or(|trace| slot.set(trace).is_err())
        };
        let missing: Vec<_> = files.iter().copied().filter(is_missing).collect();
        missing.into_par_iter().with_max_len(4).for_each(|file| _ = self.get(modules, file));
    }

    /// Frees the traces of other texts, so that a long run of edits needs no more memory than one.
    pub fn keep_only(&self, modules: &Modules) {
        let versions: FxHashSet<_> = modules.iter().map(|(_, module)| module.version).collect();
        self.earlier.lock().unwrap_or_else(PoisonError::into_inner).retain(|version, _| versions.contains(version));
    }

    fn slot(&self, file: FileId) -> &Slot {
        &self.pages[file.index() / PAGE].get_or_init(|| vec![OnceLock::new(); PAGE])[file.index() % PAGE]
    }

    fn reused(&self, modules: &Modules, file: FileId) -> Option<Arc<Trace>> {
        let earlier = self.earlier.lock().unwrap_or_else(PoisonError::into_inner);
        earlier.get(&modules[file].version)?.iter().find(|trace| trace.holds_for(modules)).cloned()
    }

    fn made(&self, modules: &Modules, file: FileId) -> Arc<Trace> {
        let trace = Arc::new(trace::trace(modules, file, self.detail));
        let mut earlier = self.earlier.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = earlier.entry(modules[file].version).or_default();
        if kept.len() == TRACES_KEPT {
            kept.remove(1);
        }
        kept.push(Arc::clone(&trace));
        trace
    }
}
