//! The files that verdicts are given for.

use rustc_hash::FxHashSet;

use super::Snapshot;
use crate::{
    graph::search,
    project::{FileId, is_config, is_in_test_folder},
};

/// Those that the user or a stack names, and those that are guessed. Sorted.
pub fn entries(snapshot: &Snapshot) -> Vec<FileId> {
    let project = &snapshot.modules.project;
    let mut entries = project.chosen_entries.clone();
    if entries.is_empty() {
        entries.extend(
            project.configs.entries().chain(guesses_where(snapshot, |guesses| leading_to_cycles(snapshot, guesses))),
        );
    }
    entries.sort_unstable();
    entries.dedup();
    entries
}

/// In each package with no known program, the files that nothing imports or loads.
pub fn guessed_entries(snapshot: &Snapshot) -> Vec<FileId> {
    guesses_where(snapshot, |all| all)
}

/// To find the folder loaders takes a second look at many files, so it is done only for what `narrow` leaves.
fn guesses_where(snapshot: &Snapshot, narrow: impl FnOnce(Vec<FileId>) -> Vec<FileId>) -> Vec<FileId> {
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
    let mut guesses = narrow(modules.unimported().into_iter().filter(could_be_one).collect());
    guesses.retain(|&file| modules.dependents().listing(&modules[file].path).is_none());
    guesses
}

fn leading_to_cycles(snapshot: &Snapshot, files: Vec<FileId>) -> Vec<FileId> {
    let below = snapshot.loaded_by(files.iter().copied());
    let importers = snapshot.importers_among(below.iter().copied());
    let tangled = search::cycles(&below, |file| snapshot.targets(file)).concat();
    let above = search::reachable(snapshot.modules.len(), tangled, |file| importers.of(file));
    files.into_iter().filter(|file| above.binary_search(file).is_ok()).collect()
}
