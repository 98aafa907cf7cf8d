//! Takes away the re-exports that moves have left behind, where nothing can need them.

use std::collections::BTreeMap;

use crate::{
    codemods::{Context, direct_import},
    edit::{Change, Imports},
    graph::takers::{Taker, takers},
    project::FileId,
    syntax::{Export, RequestKind},
};

/// So many importers may be pointed at a new file to spare a re-export.
pub const FEW_TAKERS: usize = 10;

/// Removes each such re-export that at most `max_takers` files use, and has those import from the new place.
pub fn remove(context: &Context<'_>, max_takers: usize) -> Option<Change> {
    let (base, modules) = (context.base, context.modules);
    let mut imports: BTreeMap<FileId, Imports<'_>> = BTreeMap::new();
    for file in modules.changed_since(base).into_iter().filter(|&file| base.has(file)) {
        let requests = modules[file].outline.requests.iter().enumerate();
        for (index, request) in requests.filter(|(_, it)| it.kind == RequestKind::ReExport) {
            for (position, binding) in request.bindings.iter().enumerate() {
                let was_declared = matches!(base[file].outline.exports.get(&binding.local), Some(Export::Local { .. }));
                let takers = was_declared.then(|| takers(modules, file, &binding.local)).flatten();
                let redirect = |it: Taker| {
                    let shortcut = direct_import::shortcut(context, it.file, it.request, it.binding).ok()?;
                    shortcut.risks.is_empty().then_some((it, shortcut.wanted))
                };
                let few = takers.filter(|it| it.len() <= max_takers);
                let Some(redirects) = few.and_then(|it| it.into_iter().map(redirect).collect::<Option<Vec<_>>>())
                else {
                    continue;
                };
                imports.entry(file).or_insert_with(|| Imports::new(modules, file)).remove(index, position);
                for (it, wanted) in redirects {
                    imports
                        .entry(it.file)
                        .or_insert_with(|| Imports::new(modules, it.file))
                        .swap(it.request, it.binding, wanted);
                }
            }
        }
    }
    let mut change = Change::default();
    let has_edits = !imports.is_empty();
    for it in imports.into_values() {
        it.finish(&mut change);
    }
    has_edits.then_some(change)
}
