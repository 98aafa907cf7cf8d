//! The files that verdicts are given for.

use rustc_hash::FxHashSet;

use super::{LoadResults, Snapshot, Tangle};
use crate::project::{FileId, is_config, is_in_test_folder};

/// Those that the user or a stack names, and those that are guessed. Sorted.
pub fn entries(snapshot: &Snapshot) -> Vec<FileId> {
    with_guesses(snapshot, &guessed_entries(snapshot))
}

/// Every tangle of the project, worst first.
pub fn tangles(snapshot: &Snapshot) -> Vec<Tangle> {
    // To find the folder loaders takes a second look at many files, so it waits until a verdict is at stake.
    let candidates = candidates(snapshot);
    let results = LoadResults::of_project(snapshot, &with_guesses(snapshot, &candidates));
    if candidates.iter().any(|&file| !results.met_by(file).is_empty() && is_loaded_by_name(snapshot, file)) {
        return LoadResults::of_project(snapshot, &entries(snapshot)).tangles;
    }
    results.tangles
}

/// In each package with no known program, the files that nothing imports or loads.
pub fn guessed_entries(snapshot: &Snapshot) -> Vec<FileId> {
    candidates(snapshot).into_iter().filter(|&file| !is_loaded_by_name(snapshot, file)).collect()
}

fn with_guesses(snapshot: &Snapshot, guesses: &[FileId]) -> Vec<FileId> {
    let project = &snapshot.modules.project;
    let mut entries = project.chosen_entries.clone();
    if entries.is_empty() {
        entries.extend(project.configs.entries().chain(guesses.iter().copied()));
    }
    entries.sort_unstable();
    entries.dedup();
    entries
}

fn is_loaded_by_name(snapshot: &Snapshot, file: FileId) -> bool {
    snapshot.modules.dependents().listing(&snapshot.modules[file].path).is_some()
}

fn candidates(snapshot: &Snapshot) -> Vec<FileId> {
    let (modules, project) = (&snapshot.modules, &snapshot.modules.project);
    let package = |path: &str| project.package_of(path).map_or("", |it| &it.folder);
    let mut with_programs: FxHashSet<_> = project.configs.reach.guests.keys().map(String::as_str).collect();
    for (_, build) in project.configs.builds().filter(|(_, build)| build.has_program()) {
        with_programs.extend(build.entries.iter().map(|it| package(modules.files.path(it.file))));
        with_programs.extend(build.loaded.first().map(|_| package(&build.source)));
    }
    let could_be_one = |&file: &FileId| {
        let module = &modules[file];
        let is_template = || module.path.split('/').any(|it| matches!(it, "template" | "templates" | "fixtures"));
        let is_for_a_tool = || module.is_test || is_config(module.file_name()) || is_in_test_folder(&module.path);
        let is_accounted_for = project.is_known_entry(file) || with_programs.contains(package(&module.path));
        !(snapshot.edges(file).is_empty()
            || is_accounted_for
            || module.is_component()
            || is_for_a_tool()
            || is_template())
    };
    modules.unimported().into_iter().filter(could_be_one).collect()
}
