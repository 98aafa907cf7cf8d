//! Deals with the re-exports that moves have left behind, and with the files that still import through them.

use std::collections::BTreeSet;

use crate::{
    codemods::{Context, direct_import},
    edit::{Change, ImportsByFile, Wanted},
    graph::named_imports::{NamedImport, imports_of_name},
    project::{FileId, paths},
    syntax::{Binding, Export, Name, RequestKind},
};

/// So many importers may be pointed at a new file to spare a re-export.
pub const FEW_IMPORTERS: usize = 10;

/// Removes each such re-export that at most `max_importers` files use, and has those import from the new place.
pub fn remove(context: &Context<'_>, max_importers: usize) -> Vec<Change> {
    let mut edits = ImportsByFile::new(context.modules);
    for leftover in leftovers(context) {
        let few = imports_of_name(context.modules, leftover.file, leftover.name).filter(|it| it.len() <= max_importers);
        let redirects = few.and_then(|it| it.into_iter().map(|it| redirect(context, it)).collect::<Option<Vec<_>>>());
        let Some(redirects) = redirects else { continue };
        edits.of(leftover.file).remove(leftover.request, leftover.binding);
        swap_all(&mut edits, redirects);
    }
    edits.into_changes()
}

/// Where a re-export has to stay but most of its package has gone over to the new place, a change for each of the few others.
pub fn bypass(context: &Context<'_>) -> Vec<Change> {
    let (modules, mut edits) = (context.modules, ImportsByFile::new(context.modules));
    let unit = |file: FileId| modules.project.unit_of(&modules[file].path);
    for same in leftovers(context).chunk_by(|a, b| (a.file, a.home) == (b.file, b.home)) {
        let Leftover { file: old, home, .. } = same[0];
        let is_moved = |it: &Binding| same.iter().any(|leftover| it.imported.name() == Some(leftover.name));
        let (mut gone_over, mut stragglers) = (0, Vec::new());
        let users: BTreeSet<_> = [old].into_iter().chain(home).flat_map(|it| modules.requesters(it)).collect();
        for file in users.into_iter().filter(|&it| it != old && paths::inside(unit(old), &modules[it].path).is_some()) {
            let imports = modules[file].local_requests().filter(|it| it.1.kind == RequestKind::Import);
            for (index, request, target) in imports.filter(|it| it.2 == old || Some(it.2) == home) {
                let moved = request.bindings.iter().enumerate().filter(|(_, it)| is_moved(it));
                let mut imports = moved.map(|(binding, _)| NamedImport { file, request: index, binding });
                if target != old {
                    gone_over += usize::from(imports.next().is_some());
                } else if unit(file) == unit(old) {
                    stragglers.extend(imports);
                }
            }
        }
        if stragglers.chunk_by(|a, b| a.file == b.file).count() <= gone_over.min(FEW_IMPORTERS) {
            swap_all(&mut edits, stragglers.into_iter().filter_map(|it| redirect(context, it)));
        }
    }
    edits.into_changes()
}

/// A re-export of a name that its file used to declare.
struct Leftover<'l> {
    file: FileId,
    request: usize,
    binding: usize,
    name: &'l Name,
    home: Option<FileId>,
}

fn leftovers<'c>(context: &Context<'c>) -> Vec<Leftover<'c>> {
    let (base, modules, mut found) = (context.base, context.modules, Vec::new());
    for file in modules.edited_since(base) {
        let requests = modules[file].outline.requests.iter().enumerate();
        for (request, it) in requests.filter(|(_, it)| it.kind == RequestKind::ReExport) {
            let (names, home) =
                (it.bindings.iter().map(|it| &it.local).enumerate(), modules[file].targets[request].file());
            let moved =
                names.filter(|(_, name)| matches!(base[file].outline.exports.get(*name), Some(Export::Local { .. })));
            found.extend(moved.map(|(binding, name)| Leftover { file, request, binding, name, home }));
        }
    }
    found
}

fn redirect(context: &Context<'_>, import: NamedImport) -> Option<(NamedImport, Wanted)> {
    let shortcut = direct_import::shortcut(context, import.file, import.request, import.binding).ok()?;
    shortcut.risks.is_empty().then_some((import, shortcut.wanted))
}

fn swap_all(edits: &mut ImportsByFile<'_>, redirects: impl IntoIterator<Item = (NamedImport, Wanted)>) {
    for (import, wanted) in redirects {
        edits.of(import.file).swap(import.request, import.binding, wanted);
    }
}
