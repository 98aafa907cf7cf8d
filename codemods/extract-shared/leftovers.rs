//! Deals with the re-exports that moves have left behind, and with the files that still import through them.

use std::collections::BTreeMap;

use crate::{
    codemods::{Context, direct_import},
    edit::{Change, Imports, Wanted},
    graph::{
        Modules,
        takers::{Taker, takers},
    },
    project::FileId,
    syntax::{Export, Name, RequestKind},
};

/// So many importers may be pointed at a new file to spare a re-export.
pub const FEW_TAKERS: usize = 10;

/// Removes each such re-export that at most `max_takers` files use, and has those import from the new place.
pub fn remove(context: &Context<'_>, max_takers: usize) -> Vec<Change> {
    let mut edits = Edits { modules: context.modules, imports: BTreeMap::new() };
    for (leftover, name) in leftovers(context) {
        let few = takers(context.modules, leftover.file, name).filter(|it| it.len() <= max_takers);
        let redirects = few.and_then(|it| it.into_iter().map(|it| redirect(context, it)).collect::<Option<Vec<_>>>());
        let Some(redirects) = redirects else { continue };
        edits.of(leftover.file).remove(leftover.request, leftover.binding);
        edits.redirect(redirects);
    }
    edits.finish()
}

/// Where a re-export has to stay but most of its package has gone over to the new place, a change for each of the few others.
pub fn bypass(context: &Context<'_>) -> Vec<Change> {
    let (modules, leftovers) = (context.modules, leftovers(context));
    let mut edits = Edits { modules, imports: BTreeMap::new() };
    let home = |it: &Taker| modules[it.file].targets[it.request].file();
    for same in leftovers.chunk_by(|(a, _), (b, _)| a.file == b.file && home(a) == home(b)) {
        let (old, new, mut gone_over, mut stragglers) = (same[0].0.file, home(&same[0].0), 0, Vec::new());
        let unit = |file: FileId| modules.project.unit_of(&modules[file].path);
        for (file, module) in modules.iter().filter(|&(file, _)| file != old) {
            for (index, request, target) in module.local_requests().filter(|it| it.1.kind == RequestKind::Import) {
                gone_over += usize::from(Some(target) == new);
                let bindings = request.bindings.iter().enumerate().filter(|_| target == old && unit(file) == unit(old));
                let moved = bindings.filter(|(_, it)| same.iter().any(|(_, name)| it.imported.name() == Some(name)));
                stragglers.extend(moved.map(|(binding, _)| Taker { file, request: index, binding }));
            }
        }
        if stragglers.chunk_by(|a, b| a.file == b.file).count() <= gone_over.min(FEW_TAKERS) {
            edits.redirect(stragglers.into_iter().filter_map(|it| redirect(context, it)));
        }
    }
    edits.finish()
}

/// Each re-export of a name that its file used to declare.
fn leftovers<'c>(context: &Context<'c>) -> Vec<(Taker, &'c Name)> {
    let (base, modules, mut found) = (context.base, context.modules, Vec::new());
    for file in modules.changed_since(base).into_iter().filter(|&file| base.has(file)) {
        let requests = modules[file].outline.requests.iter().enumerate();
        for (request, it) in requests.filter(|(_, it)| it.kind == RequestKind::ReExport) {
            let names = it.bindings.iter().map(|it| &it.local).enumerate();
            let moved =
                names.filter(|(_, name)| matches!(base[file].outline.exports.get(*name), Some(Export::Local { .. })));
            found.extend(moved.map(|(binding, name)| (Taker { file, request, binding }, name)));
        }
    }
    found
}

fn redirect(context: &Context<'_>, taker: Taker) -> Option<(Taker, Wanted)> {
    let shortcut = direct_import::shortcut(context, taker.file, taker.request, taker.binding).ok()?;
    shortcut.risks.is_empty().then_some((taker, shortcut.wanted))
}

struct Edits<'e> {
    modules: &'e Modules,
    imports: BTreeMap<FileId, Imports<'e>>,
}

impl<'e> Edits<'e> {
    fn of(&mut self, file: FileId) -> &mut Imports<'e> {
        self.imports.entry(file).or_insert_with(|| Imports::new(self.modules, file))
    }

    fn redirect(&mut self, redirects: impl IntoIterator<Item = (Taker, Wanted)>) {
        for (taker, wanted) in redirects {
            self.of(taker.file).swap(taker.request, taker.binding, wanted);
        }
    }

    /// One change for each file.
    fn finish(self) -> Vec<Change> {
        let finished = |imports: Imports<'_>| {
            let mut change = Change::default();
            imports.finish(&mut change);
            change
        };
        self.imports.into_values().map(finished).collect()
    }
}
