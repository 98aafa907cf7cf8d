//! The files that verdicts are given for.

use rustc_hash::FxHashSet;

use super::Snapshot;
use crate::project::{FileId, is_test};

/// Those that the user or a manifest names. A package that has none gets the files that nothing imports. Sorted.
pub fn entries(snapshot: &Snapshot) -> Vec<FileId> {
    let modules = &snapshot.modules;
    let project = &modules.project;
    let mut entries = project.chosen_entries.clone();
    if entries.is_empty() {
        let package = |file| project.package_of(modules.files.path(file)).map(|package| package.folder.as_str());
        let with_entries: FxHashSet<_> = project.declared_entries.iter().map(|&entry| package(entry)).collect();
        let is_entry = |&file: &FileId| {
            !snapshot.edges(file).is_empty() && !with_entries.contains(&package(file)) && !is_test(&modules[file].path)
        };
        entries
            .extend(project.declared_entries.iter().copied().chain(modules.unimported().into_iter().filter(is_entry)));
    }
    entries.sort_unstable();
    entries.dedup();
    entries
}
