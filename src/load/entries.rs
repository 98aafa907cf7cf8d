//! The files that verdicts are given for.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::{LoadResults, Snapshot, Starter, Tangle};
use crate::{
    graph::{Module, search},
    project::{FileId, is_config, is_in_test_folder, paths},
};

/// Those that the user or a stack names, and those that are guessed. Sorted.
pub fn entries(snapshot: &Snapshot) -> Vec<FileId> {
    with_guesses(snapshot, &guessed_entries(snapshot))
}

/// Every tangle of the project, worst first.
pub fn tangles(snapshot: &Snapshot) -> Vec<Tangle> {
    // To find the folder loaders takes a second look at many files, so it waits until a verdict is at stake.
    let candidates = candidates(snapshot);
    let mut programs = with_guesses(snapshot, &candidates);
    let mut results = LoadResults::of_project(snapshot, &programs);
    if candidates.iter().any(|&file| !results.met_by(file).is_empty() && is_loaded_by_name(snapshot, file)) {
        programs = entries(snapshot);
        results = LoadResults::of_project(snapshot, &programs);
    }
    note_lazy_parts(snapshot, &programs, &mut results);
    results.tangles
}

/// A tangle that no entry loads is entered by whichever lazily loaded file asks for it first.
fn note_lazy_parts(snapshot: &Snapshot, entries: &[FileId], results: &mut LoadResults) {
    let (modules, loaded) = (&snapshot.modules, LazyCell::new(|| snapshot.loaded_by(entries.iter().copied())));
    let is_unmet = |it: &Tangle| {
        it.own_hazards().next().is_some_and(|it| it.starter == Starter::Member && it.met.is_certain)
            && loaded.binary_search(&it.files[0]).is_err()
    };
    let mut open: Vec<_> = (0..results.tangles.len()).filter(|&it| is_unmet(&results.tangles[it])).collect();
    let onward = |file: FileId| snapshot.targets(file).chain(modules[file].late_targets());
    let askers =
        if open.is_empty() { Vec::new() } else { search::reachable(modules.len(), entries.iter().copied(), onward) };
    for (asker, part) in
        askers.into_iter().flat_map(|asker| modules[asker].late_targets().map(move |part| (asker, part)))
    {
        if open.is_empty() || !results.leads_to_a_tangle(part) {
            continue;
        }
        let firsts: Vec<_> = [asker, part].into_iter().filter(|&it| results.leads_to_a_tangle(it)).collect();
        let by_asker = results.load_in_order(&firsts[..firsts.len() - 1]).len();
        let sites: Vec<_> = results
            .load_in_order(&firsts)
            .iter()
            .skip(by_asker)
            .filter(|it| it.is_certain)
            .map(|it| it.site(snapshot))
            .collect();
        open.retain(|&index| {
            let hazards = &results.tangles[index].hazards;
            let is_own = |at: &usize| results.tangles[index].contains(hazards[*at].met.loader);
            let Some(met) = sites.iter().find_map(|&site| hazards.iter().position(|it| it.site == site).filter(is_own))
            else {
                return true;
            };
            let loading = results.loading_at(snapshot, &hazards[met]);
            let hazards = &mut results.tangles[index].hazards;
            (hazards[met].lazy_part, hazards[met].loading) = (Some(part), loading);
            hazards[..=met].rotate_right(1);
            false
        });
    }
}

/// In each package with no known program, the files that nothing but a test imports or loads.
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
    let is_for_tests = |module: &Module| module.is_test || is_in_test_folder(&module.path);
    let could_be_one = |&file: &FileId| {
        let module = &modules[file];
        let is_template = || module.path.split('/').any(|it| matches!(it, "template" | "templates" | "fixtures"));
        let is_for_a_tool = || is_for_tests(module) || is_config(module.file_name());
        let is_accounted_for = project.is_known_entry(file) || with_programs.contains(package(&module.path));
        !(snapshot.edges(file).is_empty()
            || is_accounted_for
            || module.is_component()
            || is_for_a_tool()
            || is_template())
    };
    // A folder's index is a way in from outside, even if the files that it gathers import it back.
    let gathers =
        |index: &str, path: &str| paths::stem(index) == "index" && paths::inside(paths::parent(index), path).is_some();
    let mut is_gathering = vec![false; modules.len()];
    let unimported = modules.unimported_by(|importer, target| {
        let counts = !is_for_tests(importer);
        let is_gathered = counts && gathers(&modules[target].path, &importer.path);
        is_gathering[target.index()] |= is_gathered;
        counts && !is_gathered
    });
    let (doors, mut found): (Vec<_>, Vec<_>) =
        unimported.into_iter().filter(could_be_one).partition(|file| is_gathering[file.index()]);
    if !doors.is_empty() {
        let loaded = snapshot.loaded_by(found.iter().copied());
        found.extend(doors.into_iter().filter(|file| loaded.binary_search(file).is_err()));
    }
    found
}
