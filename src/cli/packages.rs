//! Splits a monorepo's changes by package, so that one package's patch or trouble stands apart from the others'.

use std::collections::{BTreeMap, BTreeSet};

use super::{job::Job, keep::Keeper};
use crate::{
    error::{Error, Result},
    graph::Modules,
    plan::{Plan, Planner, Solution},
    project::paths,
    repo::{self, FileChange},
    report::words,
};

/// `changes` by package, each group under a name fit for a file. Packages that one solution spans stay together.
pub fn independent_groups(
    modules: &Modules,
    solutions: &[Solution],
    changes: Vec<FileChange>,
) -> BTreeMap<String, Vec<FileChange>> {
    let mut named = BTreeMap::new();
    for (packages, changes) in by_packages(modules, solutions, changes) {
        let safe = |package: &String| {
            package.trim_start_matches('@').replace(|it: char| !it.is_alphanumeric() && it != '-' && it != '_', "-")
        };
        let names: Vec<_> =
            packages.iter().take(4).map(|package| if package == "." { "root".into() } else { safe(package) }).collect();
        let mut name = names.join("+");
        while named.contains_key(&name) {
            name.push('_');
        }
        named.insert(name, changes);
    }
    named
}

fn by_packages(
    modules: &Modules,
    solutions: &[Solution],
    changes: Vec<FileChange>,
) -> Vec<(BTreeSet<String>, Vec<FileChange>)> {
    let project = &modules.project;
    let mut groups: Vec<(BTreeSet<String>, Vec<FileChange>)> = Vec::new();
    for solution in solutions {
        let after = solution.after.modules();
        let mut packages: BTreeSet<_> = words::packages(after, &after.changed_since(solution.before.modules()))
            .into_iter()
            .map(String::from)
            .collect();
        let overlapping: Vec<_> = groups.extract_if(.., |(other, _)| !other.is_disjoint(&packages)).collect();
        packages.extend(overlapping.into_iter().flat_map(|(other, _)| other));
        groups.push((packages, Vec::new()));
    }
    for change in changes {
        let path = paths::from_absolute(&project.root, &change.path).unwrap_or_default();
        if let Some((_, group)) =
            groups.iter_mut().find(|(packages, _)| packages.contains(project.package_label(&path)))
        {
            group.push(change);
        }
    }
    groups
}

/// Plans for every package that may be written to, and says why the others may not. An error if none may.
pub fn writable_plan(job: &Job, planner: &Planner, keeper: &Keeper<'_>) -> Result<(Plan, Vec<Error>)> {
    let modules = job.state.modules();
    let plan = job.plan(planner, &job.state, |_, _| true);
    let changes = plan.solutions.last().map(|last| repo::changes(modules, last.after.modules())).unwrap_or_default();
    let Err(refusal) = keeper.check(&changes) else { return Ok((plan, Vec::new())) };
    let groups = by_packages(modules, &plan.solutions, changes);
    let (refused, refusals): (Vec<_>, Vec<_>) =
        groups.iter().filter_map(|(packages, changes)| Some((packages, keeper.check(changes).err()?))).unzip();
    if refused.len() == groups.len() {
        return Err(refusal);
    }
    let is_refused = |package: &&str| refused.iter().any(|packages| packages.contains(*package));
    Ok((
        job.plan(planner, &job.state, |state, tangle| {
            !words::packages(state.modules(), &tangle.files).iter().any(is_refused)
        }),
        refusals,
    ))
}
