//! The files that verdicts are given for.

use rustc_hash::FxHashSet;

use super::Snapshot;
use crate::{
    graph::Modules,
    project::{FileId, paths},
    syntax::RequestKind,
};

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
            .extend(project.declared_entries.iter().copied().chain(unimported(modules).into_iter().filter(is_entry)));
    }
    entries.sort_unstable();
    entries.dedup();
    entries
}

/// The files that nothing asks for at all, sorted.
pub(super) fn unimported(modules: &Modules) -> Vec<FileId> {
    let mut is_imported = vec![false; modules.len()];
    for (file, module) in modules.iter() {
        for (_, request, target) in module.local_requests() {
            is_imported[target.index()] |= request.kind != RequestKind::Mock && target != file;
        }
    }
    modules.ids().filter(|file| !is_imported[file.index()]).collect()
}

/// A runner loads these by name, whether or not another test imports them.
pub(super) fn is_test(path: &str) -> bool {
    let suffix = paths::extension(paths::stem(path));
    matches!(suffix, "test" | "spec" | "e2e-spec" | "cy" | "bench" | "stories" | "story")
}
