//! Gathers the edits to the imports of several files, so that each file's are written once.

use std::collections::BTreeMap;

use super::{Change, Imports};
use crate::{graph::Modules, project::FileId};

pub struct ImportsByFile<'m> {
    modules: &'m Modules,
    imports: BTreeMap<FileId, Imports<'m>>,
}

impl<'m> ImportsByFile<'m> {
    pub fn new(modules: &'m Modules) -> Self {
        Self { modules, imports: BTreeMap::new() }
    }

    pub fn of(&mut self, file: FileId) -> &mut Imports<'m> {
        self.imports.entry(file).or_insert_with(|| Imports::new(self.modules, file))
    }

    pub fn finish(self, change: &mut Change) {
        self.imports.into_values().for_each(|imports| imports.finish(change));
    }

    /// One change for each file.
    pub fn into_changes(self) -> Vec<Change> {
        let finished = |imports: Imports<'_>| {
            let mut change = Change::default();
            imports.finish(&mut change);
            change
        };
        self.imports.into_values().map(finished).collect()
    }
}
