//! Every name means what it did, and every new one means something.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Rewrite,
    meaning::{Meaning, export_meaning, meaning},
};
use crate::{
    graph::{End, Modules, Place, Route},
    plan::state::State,
    project::FileId,
    reasons::{Refusal, Site},
    syntax::{
        Name, RequestKind,
        anatomy::{Position, Reference, Role},
    },
};

pub fn check(rewrite: &Rewrite<'_>) -> Result<(), Refusal> {
    let (&Rewrite { before, after, ref changed, .. }, old_files) = (rewrite, rewrite.old_files().collect::<Vec<_>>());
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
                if is_known(rewrite, file, reference) {
                    continue;
                }
                return Err(Refusal::UseBreaks {
                    file: Site::file(after.modules(), file),
                    name: reference.name.clone(),
                });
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
            let is_meant =
                || !reference.is_global && rewrite.changes.iter().any(|it| it.rebinds(file, &reference.name));
            if agreed.insert(key)
                && !is_meant()
                && !means_the_same((before, old_file, old_reference), (after, file, reference))
            {
                return Err(Refusal::MeaningChanges {
                    name: reference.name.clone(),
                    file: Site::file(after.modules(), file),
                });
            }
        }
        dangling_import(rewrite, file).map_or(Ok(()), |name| {
            Err(Refusal::UseBreaks { file: Site::file(after.modules(), file), name: name.clone() })
        })
    };
    changed.par_iter().map(check_file).find_first(Result::is_err).unwrap_or(Ok(()))
}

/// A name that a strategy has written is declared, or is a global that the language or the old file knows.
fn is_known(rewrite: &Rewrite<'_>, file: FileId, reference: &Reference) -> bool {
    const PROVIDED: [&str; 5] = ["require", "module", "exports", "ReturnType", "InstanceType"];
    let (name, before) = (reference.name.as_str(), rewrite.before.modules());
    let was_used = || before.has(file) && before[file].anatomy().references_to(name).any(|it| it.is_global);
    !reference.is_global
        || PROVIDED.contains(&name)
        || javascript_globals::GLOBALS.get("builtin").is_some_and(|it| it.contains_key(name))
        || was_used()
}

/// An import that a strategy has written, of a name that is not exported.
fn dangling_import<'r>(rewrite: &Rewrite<'r>, file: FileId) -> Option<&'r Name> {
    let (before, after) = (rewrite.before.modules(), rewrite.after.modules());
    let is_dangling = |modules: &Modules, file, (request, binding)| match modules.route(file, request, binding) {
        Route { end: End::Unknown, hops } => hops.is_empty(),
        Route { end: End::CommonJs { file, name }, .. } => {
            !before.has(file) && modules[file].anatomy().commonjs_exports(name).next().is_none()
        }
        _ => false,
    };
    let dangled = |name: &str| {
        let mut imports = rewrite.old_files().filter_map(|file| Some((file, before[file].outline.import_of(name)?)));
        imports.any(|(file, import)| is_dangling(before, file, import))
    };
    let requests = after[file].local_requests().filter(|it| it.1.kind != RequestKind::ReExport);
    let mut bindings = requests.flat_map(|(index, it, _)| {
        it.bindings.iter().enumerate().map(move |(position, it)| ((index, position), &it.local))
    });
    bindings.find(|&(import, name)| is_dangling(after, file, import) && !dangled(name)).map(|it| it.1)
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
