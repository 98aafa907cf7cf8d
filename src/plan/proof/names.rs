//! Every name means what it did, and every file exports what anything may take from it.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    edit::Origin,
    graph::{End, Modules, Place, search, stars, takers::takers},
    plan::state::State,
    project::{FileId, paths},
    reasons::{Refusal, Site},
    syntax::{
        DEFAULT_EXPORT, DeclarationKind, Name,
        anatomy::{Position, Reference, Role, Shape},
    },
};

/// What a name stands for, in terms that survive a move.
#[derive(PartialEq, Eq)]
enum Meaning {
    Declaration(Origin),
    Module(FileId),
    Outside(String, Option<Name>),
    Global(Name),
}

pub fn check_names(before: &State, after: &State) -> Result<(), Refusal> {
    let changed = after.modules().changed_since(before.modules());
    let old_files: Vec<_> = changed.iter().copied().filter(|file| before.modules().has(*file)).collect();
    let old_references = |&file: &FileId| {
        let references = before.modules()[file].anatomy().references.iter().filter(|it| it.role != Role::Comment);
        references
            .map(move |it| ((before.draft.origin(Place { file, offset: it.span.start }), &it.name), (file, it)))
            .collect::<Vec<_>>()
    };
    let old: FxHashMap<_, _> = old_files.par_iter().flat_map_iter(old_references).collect();
    let check_file = |&file: &FileId| {
        let module = &after.modules()[file];
        let mut agreed = FxHashSet::default();
        for reference in module.anatomy().references.iter().filter(|it| it.role != Role::Comment) {
            let Some(&(old_file, old_reference)) =
                old.get(&(after.draft.origin(Place { file, offset: reference.span.start }), &reference.name))
            else {
                continue;
            };
            let import = module
                .outline
                .import_of(&reference.name)
                .filter(|_| reference.role == Role::Write || reference.role == Role::Value);
            if let Some((request, binding)) = import {
                let request = &module.outline.requests[request];
                let was_import = before.modules()[old_file].outline.import_of(&reference.name).is_some();
                if (reference.role == Role::Write && !was_import)
                    || (reference.role == Role::Value
                        && (request.is_type || request.bindings[binding].is_type)
                        && !reference.span.is_empty())
                {
                    return Err(Refusal::UseBreaks {
                        file: Site::file(after.modules(), file),
                        name: reference.name.clone(),
                    });
                }
            }
            let key = (old_file, &reference.name, member_key(reference));
            if agreed.insert(key) && !means_the_same((before, old_file, old_reference), (after, file, reference)) {
                return Err(Refusal::MeaningChanges {
                    name: reference.name.clone(),
                    file: Site::file(after.modules(), file),
                });
            }
        }
        if before.modules().has(file) { check_exports(before, after, file) } else { Ok(()) }
    };
    changed.par_iter().map(check_file).find_first(Result::is_err).unwrap_or(Ok(()))
}

fn check_exports(before: &State, after: &State, file: FileId) -> Result<(), Refusal> {
    let mut names: Vec<_> = before.modules()[file].outline.exports.keys().collect();
    names.sort_unstable();
    for name in names {
        let describe = |state: &State| {
            let route = state.modules().route_export(file, name);
            (
                export_meaning(state, file, name),
                state.modules().past_copies(route).kind() == Some(DeclarationKind::Type),
            )
        };
        let is_kept = if after.modules()[file].outline.exports.contains_key(name) {
            describe(before) == describe(after)
        } else {
            takers(after.modules(), file, name).is_some_and(|it| it.is_empty())
        };
        if !is_kept {
            return Err(Refusal::ExportChanges { file: Site::file(after.modules(), file), name: name.clone() });
        }
    }
    // A barrel that gets one name from two stars loses it, or fails to link.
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

fn member_key(reference: &Reference) -> Option<&Name> {
    if let Position::Member { key, .. } = &reference.position { Some(key) } else { None }
}

type Use<'u> = (&'u State, FileId, &'u Reference);

/// A whole module may be swapped for another, as long as the member that is read off it stays the same.
fn means_the_same(old: Use<'_>, new: Use<'_>) -> bool {
    let meaning = |(state, file, it): Use<'_>| {
        if it.is_global { Meaning::Global(it.name.clone()) } else { meaning(state, file, &it.name, 0) }
    };
    match (meaning(old), meaning(new), member_key(new.2)) {
        (Meaning::Module(was), Meaning::Module(is), Some(key)) if was != is => {
            export_meaning(old.0, was, key) == export_meaning(new.0, is, key)
        }
        // A file may come to declare the `require` that it used as a global.
        (Meaning::Global(name), Meaning::Declaration(_), _) => name == "require",
        (was, is, _) => was == is,
    }
}

fn meaning(state: &State, file: FileId, name: &str, depth: usize) -> Meaning {
    let (modules, module) = (state.modules(), &state.modules()[file]);
    let Some((request, binding)) = module.outline.import_of(name) else {
        let anatomy = module.anatomy();
        let default =
            || anatomy.statements.iter().find(|it| name == DEFAULT_EXPORT && matches!(it.shape, Shape::DefaultValue));
        // Of merged declarations, one with a value identifies them all.
        let declared = anatomy
            .declarations_of(name)
            .min_by_key(|(_, it)| it.kind == DeclarationKind::Type)
            .map(|(_, it)| it.span.start);
        let offset = declared.or_else(|| Some(default()?.export_keywords.end));
        return offset.map_or(Meaning::Global(name.into()), |offset| {
            Meaning::Declaration(state.draft.origin(Place { file, offset }))
        });
    };
    let imported = module.outline.requests[request].bindings[binding].imported.name();
    match (module.targets[request].file(), imported) {
        (Some(target), Some(name)) if depth < 32 => export_meaning_within(state, target, name, depth + 1),
        (Some(target), _) => Meaning::Module(target),
        (None, _) => outside(modules, file, request, imported),
    }
}

fn export_meaning(state: &State, file: FileId, name: &str) -> Meaning {
    export_meaning_within(state, file, name, 0)
}

fn export_meaning_within(state: &State, file: FileId, name: &str, depth: usize) -> Meaning {
    let modules = state.modules();
    let route = modules.past_copies(modules.route_export(file, name));
    match (route.end, route.hops.last()) {
        (End::Declared { file, local, copy_of, .. }, _) => meaning(state, file, copy_of.unwrap_or(local), depth),
        (End::Namespace(file), _) => Meaning::Module(file),
        (End::Outside, Some(hop)) => outside(modules, hop.file, hop.request, hop.asks_for),
        (End::CommonJs { file, name }, _) => {
            let anatomy = modules[file].anatomy();
            let value = anatomy.commonjs_exports(name).next().map(|(_, value)| value);
            match value.map(|value| (value, anatomy.variable_at(value))) {
                Some((_, Some(variable))) if !variable.is_global => meaning(state, file, &variable.name, depth),
                Some((value, _)) => Meaning::Declaration(state.draft.origin(Place { file, offset: value.start })),
                None => Meaning::Outside(modules[file].path.to_string(), Some(name.into())),
            }
        }
        (End::Outside | End::Unknown, hop) => {
            Meaning::Outside(modules[hop.map_or(file, |hop| hop.file)].path.to_string(), Some(name.into()))
        }
    }
}

fn outside(modules: &Modules, file: FileId, request: usize, name: Option<&str>) -> Meaning {
    let specifier = &modules[file].outline.requests[request].specifier;
    Meaning::Outside(paths::anchored(&modules[file].path, specifier), name.map(Name::from))
}
