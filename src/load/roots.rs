//! The files that loading starts from.

use rustc_hash::FxHashSet;

use super::Snapshot;
use crate::{
    project::{FileId, paths},
    syntax::RequestKind,
};

pub struct Roots {
    /// The files that verdicts are given for, sorted.
    pub entries: Vec<FileId>,
    /// Nothing asks for these files at all.
    unimported: Vec<bool>,
    /// Something asks for these only after it has loaded.
    loaded_later: Vec<bool>,
}

impl Roots {
    pub fn of(snapshot: &Snapshot) -> Self {
        let modules = &snapshot.modules;
        let project = &modules.project;
        let (mut unimported, mut loaded_later) = (vec![true; modules.len()], vec![false; modules.len()]);
        for (file, module) in modules.iter() {
            for (_, request, target) in
                module.local_requests().filter(|&(_, it, target)| it.kind != RequestKind::Mock && target != file)
            {
                unimported[target.index()] = false;
                loaded_later[target.index()] |=
                    matches!(request.kind, RequestKind::Dynamic { .. } | RequestKind::Require { in_function: true });
            }
        }
        for target in modules.ids().flat_map(|file| snapshot.targets(file)) {
            loaded_later[target.index()] = false;
        }
        let mut entries = project.chosen_entries.clone();
        if entries.is_empty() {
            let package = |file| project.package_of(modules.files.path(file)).map(|package| package.folder.as_str());
            let with_entries: FxHashSet<_> = project.declared_entries.iter().map(|&entry| package(entry)).collect();
            let is_entry = |&file: &FileId| {
                unimported[file.index()] && !snapshot.edges(file).is_empty() && !with_entries.contains(&package(file))
            };
            entries.extend(project.declared_entries.iter().copied().chain(modules.ids().filter(is_entry)));
        }
        entries.sort_unstable();
        entries.dedup();
        Self { entries, unimported, loaded_later }
    }

    pub fn is_entry(&self, file: FileId) -> bool {
        self.entries.binary_search(&file).is_ok()
    }

    /// Nothing imports or names `file` and it has no effect, so it may well be a library file that nobody loads first.
    pub fn is_stray(&self, snapshot: &Snapshot, file: FileId) -> bool {
        let project = &snapshot.modules.project;
        self.unimported.get(file.index()) == Some(&true)
            && !project.chosen_entries.contains(&file)
            && !project.declared_entries.contains(&file)
            && !is_test(&snapshot.modules[file].path)
            && !snapshot.has_effects(file)
    }

    /// Those of `files` whose order of effects must be kept: entries, scripts and tests, and what is loaded on demand.
    pub fn programs_among(&self, snapshot: &Snapshot, files: &[FileId]) -> Vec<FileId> {
        let flag = |flags: &[bool], file: FileId| flags.get(file.index()) == Some(&true);
        let project = &snapshot.modules.project;
        let is_named = |file: FileId| {
            self.is_entry(file)
                || project.declared_entries.contains(&file)
                || flag(&self.loaded_later, file)
                || is_test(&snapshot.modules[file].path)
        };
        let mut programs: Vec<_> =
            files.iter().copied().filter(|&file| is_named(file) || flag(&self.unimported, file)).collect();
        snapshot.trace_all(&programs);
        programs.retain(|&file| is_named(file) || snapshot.has_effects(file));
        programs
    }
}

/// A test runner loads these by name, whether or not another test imports them.
fn is_test(path: &str) -> bool {
    matches!(paths::extension(paths::stem(path)), "test" | "spec")
}
