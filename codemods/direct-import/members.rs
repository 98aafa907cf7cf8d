//! Turns a barrel that is imported whole, for the sake of a few members, into imports of those.

use std::collections::BTreeMap;

use super::{Shortcut, shortcut_along};
use crate::{
    codemods::Context,
    edit::{Form, Wanted},
    graph::End,
    project::FileId,
    syntax::{
        DeclarationKind, Imported, Name, RequestKind, Span,
        anatomy::{Declared, Feature, Position},
    },
};

/// With more, the prefix is the author's style.
const MAX_USES: usize = 12;

pub struct Members {
    pub shortcuts: Vec<Shortcut>,
    /// Each `namespace.name`, with that name.
    pub uses: Vec<(Span, Name)>,
}

/// None unless each use names a member whose name is free in `from`, or already means the same.
pub fn members(context: &Context<'_>, from: FileId, index: usize, binding: usize) -> Option<Members> {
    let (modules, module) = (context.modules, &context.modules[from]);
    let (request, anatomy, barrel) = (&module.outline.requests[index], module.anatomy(), module.targets[index].file()?);
    let whole = Wanted::existing(request, binding);
    if whole.imported != Imported::Namespace
        || whole.form != Form::Import
        || request.kind != RequestKind::Import
        || module.is_component()
    {
        return None;
    }
    context.check_has_no_variants(from, request).ok()?;
    let (mut by_name, mut uses) = (BTreeMap::new(), Vec::new());
    for reference in anatomy.references_to(&whole.local) {
        let Position::Member { span, key, is_written: false, .. } = &reference.position else { return None };
        uses.push((*span, key.clone()));
        by_name.entry(key).or_insert_with(|| modules.past_copies(modules.route_export(barrel, key)));
    }
    let mut shortcuts = Vec::new();
    for (name, route) in by_name {
        // A function would no longer get the barrel as its `this`.
        if let End::Declared { file, local, .. } = route.end {
            let home = modules[file].anatomy();
            let is_function = |it: &Declared| it.kind != DeclarationKind::Class;
            if home
                .declarations_of(local)
                .any(|(at, it)| is_function(it) && home.has(home.statements[at].span, Feature::This))
            {
                return None;
            }
        }
        match module.outline.import_of(name) {
            Some((request, binding))
                if modules.past_copies(modules.route(from, request, binding)).end == route.end
                    && !anatomy.inner_names.contains(name) => {}
            _ if name != "default" && anatomy.fresh_name(name) == *name => {
                let wanted = Wanted { imported: Imported::Name(name.clone()), local: name.clone(), ..whole.clone() };
                shortcuts.push(shortcut_along(context, from, index, wanted, &route).ok()?);
            }
            _ => return None,
        }
    }
    (1..=MAX_USES).contains(&uses.len()).then_some(Members { shortcuts, uses })
}
