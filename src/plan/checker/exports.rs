//! Every file exports what anything may take from it, with the same meaning.

use rustc_hash::FxHashSet;

use super::meaning::export_meaning;
use crate::{
    graph::{Module, named_imports::imports_of_name, search, stars},
    plan::state::State,
    project::FileId,
    reasons::{Refusal, Site},
    syntax::{DeclarationKind, Name, RequestKind, anatomy::Shape},
};

pub fn check(before: &State, after: &State, file: FileId) -> Result<(), Refusal> {
    let (old, new) = (&before.modules()[file], &after.modules()[file]);
    let kept = names_of(new);
    let is_lost = |name: &&Name| {
        let describe = |state: &State| {
            let route = state.modules().past_copies(state.modules().route_export(file, name));
            (export_meaning(state, file, name), route.kind() == Some(DeclarationKind::Type))
        };
        if kept.contains(name) {
            describe(before) != describe(after)
        } else {
            imports_of_name(after.modules(), file, name).is_none_or(|it| !it.is_empty())
        }
    };
    let lost = names_of(old).into_iter().filter(is_lost).min().cloned();
    match lost.or_else(|| (!starred(old).eq(starred(new))).then(|| "*".into())) {
        Some(name) => Err(Refusal::ExportChanges { file: Site::file(after.modules(), file), name }),
        None => check_barrels(before, after, file),
    }
}

/// Those of `export` statements, and those that the top level puts on `module.exports`.
fn names_of(module: &Module) -> FxHashSet<&Name> {
    let mut names: FxHashSet<_> = module.outline.exports.keys().collect();
    for statement in module.anatomy().statements.iter().filter(|_| !module.has_es_exports()) {
        if let Shape::CommonJsExport { key, properties, .. } = &statement.shape {
            names.extend(key.iter().chain(properties.iter().map(|(key, _)| key)));
        }
    }
    names
}

fn starred(module: &Module) -> impl Iterator<Item = &Name> {
    module.outline.requests.iter().filter(|it| it.kind == RequestKind::Star).map(|it| &it.specifier)
}

/// A barrel that gets one name from two stars loses it, or fails to link.
fn check_barrels(before: &State, after: &State, file: FileId) -> Result<(), Refusal> {
    let modules = after.modules();
    let added =
        modules[file].outline.exports.keys().filter(|name| !before.modules()[file].outline.exports.contains_key(*name));
    if added.clone().next().is_none() {
        return Ok(());
    }
    let starring = |file| modules.requesters(file).filter(move |&it| stars(&modules[it]).any(|(_, to)| to == file));
    let mut elsewhere = FxHashSet::default();
    let mut seen = FxHashSet::from_iter([file]);
    for barrel in search::reachable(modules.len(), [file], starring) {
        modules.visit_star_exports(barrel, &mut seen, |name| _ = elsewhere.insert(name));
    }
    added.filter(|name| elsewhere.contains(name)).min().map_or(Ok(()), |it| Err(Refusal::AmbiguousInBarrel(it.clone())))
}
