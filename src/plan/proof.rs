//! What must hold of every rewrite, whichever strategy made it. Each error is a reason for the user.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{State, Step};
use crate::{
    edit::Origin,
    graph::{End, Modules, Place},
    load::{Hazard, Met, Outlook},
    project::{FileId, Resolution, paths},
    syntax::{
        DEFAULT_EXPORT, DeclarationKind, Name,
        anatomy::{Reference, Role, Shape},
    },
};

/// Every touched file parses, and no import in it has stopped resolving.
pub fn check_syntax(before: &Modules, after: &Modules) -> Result<(), String> {
    let unresolved = |modules: &Modules, file: FileId| {
        modules[file].targets.iter().filter(|it| matches!(it, Resolution::Missing(_))).count()
    };
    for file in after.changed_since(before) {
        let is_new = file.index() >= before.len();
        if let Some(error) = &after[file].error {
            return Err(format!("{} would not parse: {}", after.shown(file), error.cause));
        }
        if unresolved(after, file) > if is_new { 0 } else { unresolved(before, file) } {
            return Err(format!("an import in {} would not resolve", after.shown(file)));
        }
        if !is_new && after[file].toolchain != before[file].toolchain {
            return Err(format!("{} would be built differently", after.shown(file)));
        }
    }
    Ok(())
}

/// What a name stands for, in terms that survive a move.
#[derive(PartialEq, Eq)]
enum Meaning {
    Declaration(Origin),
    Module(FileId),
    Outside(String, Option<Name>),
    Global(Name),
}

/// Every name means what it did, and every file exports what it did.
pub fn check_text(before: &State, after: &State) -> Result<(), String> {
    let changed = after.modules().changed_since(before.modules());
    let old_files: Vec<_> = changed.iter().copied().filter(|file| file.index() < before.modules().len()).collect();
    let old_references = |&file: &FileId| {
        let references = before.modules()[file].anatomy().references.iter().filter(|it| it.role != Role::Comment);
        references
            .map(move |it| ((before.draft.origin(Place { file, offset: it.span.start }), &it.name), (file, it)))
            .collect::<Vec<_>>()
    };
    let old: FxHashMap<_, _> = old_files.par_iter().flat_map_iter(old_references).collect();
    let check_file = |&file: &FileId| {
        let (module, name) = (&after.modules()[file], after.modules().shown(file));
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
                    return Err(format!("{name} could no longer use `{}` as it does", reference.name));
                }
            }
            let key = (old_file, &reference.name, member_key(reference));
            if agreed.insert(key) && !means_the_same((before, old_file, old_reference), (after, file, reference)) {
                return Err(format!("`{}` would mean something else in {name}", reference.name));
            }
        }
        if file.index() < before.modules().len() {
            check_exports(before, after, file).and_then(|()| check_accepted(before, after, file))
        } else {
            Ok(())
        }
    };
    changed.par_iter().map(check_file).find_first(Result::is_err).unwrap_or(Ok(()))
}

/// An import that a comment accepts stays as it is.
fn check_accepted(before: &State, after: &State, file: FileId) -> Result<(), String> {
    let [old, new] = [before, after].map(|state| {
        let module = &state.modules()[file];
        let accepted = module.outline.requests.iter().filter(|request| request.is_accepted);
        accepted
            .map(|request| request.declarator.unwrap_or(request.statement).source_text(module.text()))
            .collect::<Vec<_>>()
    });
    if old == new {
        Ok(())
    } else {
        Err(format!("a comment accepts an import in {} that would change", after.modules().shown(file)))
    }
}

fn check_exports(before: &State, after: &State, file: FileId) -> Result<(), String> {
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
        if !after.modules()[file].outline.exports.contains_key(name) || describe(before) != describe(after) {
            return Err(format!("{} would no longer export the same `{name}`", after.modules().shown(file)));
        }
    }
    Ok(())
}

fn member_key(reference: &Reference) -> Option<&Name> {
    if let crate::syntax::anatomy::Position::Member { key, .. } = &reference.position { Some(key) } else { None }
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
            let value = anatomy.statements.iter().find_map(|statement| match &statement.shape {
                Shape::CommonJsExport { key: Some(key), value, .. } if key == name => Some(*value),
                Shape::CommonJsExport { properties, .. } => {
                    properties.iter().find(|(key, _)| key == name).map(|(_, value)| *value)
                }
                _ => None,
            });
            match value.map(|value| (value, anatomy.references_in(value))) {
                Some((value, [variable])) if variable.span == value && !variable.is_global => {
                    meaning(state, file, &variable.name, depth)
                }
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

/// How the project loads before and after.
pub struct Loading<'l> {
    pub before: (&'l State, &'l Outlook),
    pub after: (&'l State, &'l Outlook),
    pub entries: &'l [FileId],
}

impl Loading<'_> {
    /// No file joins a tangle, and no order of loading meets a hazard that it did not.
    pub fn check(&self, changed: &[FileId], steps: &[Step]) -> Result<(), String> {
        let ((old_state, old), (state, new)) = (self.before, self.after);
        let modules = state.modules();
        let is_new = |file: FileId| file.index() >= old_state.modules().len();
        let was_tangled: FxHashSet<_> = old.groups.iter().flatten().collect();
        if let Some(&file) = new.groups.iter().flatten().find(|&file| !is_new(*file) && !was_tangled.contains(file)) {
            return Err(format!("{} would join the tangle", modules.shown(file)));
        }

        let mut firsts: Vec<_> = new.met.keys().copied().collect();
        firsts.sort_unstable_by_key(|first| (self.entries.binary_search(first).is_err(), *first));
        let any_old: Vec<Met> = if firsts.iter().any(|&first| is_new(first)) {
            old.met.values().flatten().copied().collect()
        } else {
            Vec::new()
        };
        for first in firsts {
            let known = self.known(if is_new(first) { &any_old } else { old.met_by(first) });
            // A file that throws when loaded first, and is no entry, can do no worse by throwing elsewhere.
            let is_lost = old.crashes(first) && self.entries.binary_search(&first).is_err();
            for met in new.met_by(first) {
                let has_only_moved = met.owner == met.loader && changed.contains(&met.loader) && is_new(met.loader);
                if has_only_moved || (!is_lost && !self.is_known(met, &known)) {
                    return Err(self.describe(met, &[first]));
                }
            }
        }
        self.check_deferred_loads(steps)
    }

    /// A deferred file is loaded when all else is, and that order has to work too.
    fn check_deferred_loads(&self, steps: &[Step]) -> Result<(), String> {
        const ENTRIES_TRIED: usize = 8;
        let ((_, old), (state, new)) = (self.before, self.after);
        for (from, to) in steps.iter().filter(|step| step.defers).filter_map(|step| step.origin.edge(state.modules())) {
            for &first in self
                .entries
                .iter()
                .take(ENTRIES_TRIED)
                .chain([&from])
                .filter(|&&first| !new.crashes(first) && !new.met_by(to).is_empty())
            {
                let (order, known) = ([first, from, to], self.known(old.met_by(first)));
                if let Some(met) = new
                    .load_in_order(&order)
                    .iter()
                    .skip(new.met_by(first).len())
                    .find(|met| !self.is_known(met, &known))
                {
                    return Err(self.describe(met, &[first, to]));
                }
            }
        }
        Ok(())
    }

    /// For each site, whether a hazard there throws and whether it is certain.
    fn known(&self, met: &[Met]) -> FxHashMap<Origin, (bool, bool)> {
        let state = self.before.0;
        let mut known: FxHashMap<_, (bool, bool)> = FxHashMap::default();
        for met in met {
            let worst = known.entry(state.draft.origin(met.site(&state.snapshot))).or_default();
            *worst = (worst.0 || met.throws, worst.1 || met.is_certain);
        }
        known
    }

    fn is_known(&self, met: &Met, known: &FxHashMap<Origin, (bool, bool)>) -> bool {
        let state = self.after.0;
        known
            .get(&state.draft.origin(met.site(&state.snapshot)))
            .is_some_and(|&(throws, is_certain)| (throws || !met.throws) && (is_certain || !met.is_certain))
    }

    fn describe(&self, met: &Met, firsts: &[FileId]) -> String {
        let (snapshot, modules) = (&self.after.0.snapshot, self.after.0.modules());
        let hazard = Hazard::new(snapshot, *met, firsts[0], false);
        let order: Vec<_> = firsts.iter().map(|&file| modules.shown(file)).collect();
        format!(
            "loading {} would read `{}` too early in {}",
            order.join(" and later "),
            hazard.binding,
            modules.shown(hazard.site.file)
        )
    }
}
