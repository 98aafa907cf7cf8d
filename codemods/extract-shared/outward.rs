//! Moves the few declarations that need the other end of an edge out of their file, where only files outside the tangle use them.

use super::{Link, MovedCode, Reach, Work, leftovers::FEW_IMPORTERS, value_requests};
use crate::{
    codemods::{Context, Cut, Proposal},
    graph::named_imports::{imports_of_name, is_private},
    syntax::RequestKind,
};

/// A re-export would bring the edge back, so all who import the declarations have to be in sight.
pub fn move_users(context: &Context<'_>, &Cut { from, to, .. }: &Cut) -> Option<Proposal> {
    let (modules, module) = (context.modules, &context.modules[from]);
    let requests = value_requests(context, from, to).ok()?;
    if !context.base.has(from)
        || !is_private(modules, from)
        || requests.iter().any(|it| it.1.kind != RequestKind::Import)
    {
        return None;
    }
    let (anatomy, mut moving) = (module.anatomy(), MovedCode::new(context, Reach::Outward));
    let mut pending: Vec<_> = requests.iter().flat_map(|(_, it)| &it.bindings).map(|it| it.local.as_str()).collect();
    while let Some(name) = pending.pop() {
        for reference in anatomy.references_to(name).filter(|it| it.role.is_runtime()) {
            let index = anatomy.statement_at(reference.span.start);
            let names = MovedCode::names_of(&anatomy.statements[index]);
            if !names.first().is_some_and(|name| moving.moves(from, name)) {
                moving.take_reader(from, index).ok()?;
                pending.extend(names);
            }
        }
    }
    moving.close().ok()?;
    moving.want_only_exports(from);
    moving.check_worth_moving(from, &[]).ok()?;
    let mut declared: Vec<_> = moving.statements(from).flat_map(MovedCode::names_of).collect();
    declared.dedup();
    let is_still_used = |name: &&str| moving.is_used_outside(from, name);
    if moving.main_names().is_empty() || moving.takes_core_of(from) || declared.iter().any(is_still_used) {
        return None;
    }
    let exported: Vec<_> = declared.into_iter().filter(|name| module.outline.export_of(name).is_some()).collect();
    let is_taken_by = |&member| {
        let requests = modules[member].local_requests().filter(|&(.., target)| target == from);
        let mut bindings = requests.flat_map(|(_, request, _)| &request.bindings);
        bindings.any(|it| it.imported.name().is_none_or(|name| exported.contains(&name)))
    };
    if context.members.iter().any(is_taken_by) {
        return None;
    }
    let mut redirects = Vec::new();
    for name in exported {
        redirects.extend(imports_of_name(modules, from, name)?.into_iter().map(|import| (import, name)));
    }
    if redirects.is_empty() || redirects.len() > FEW_IMPORTERS {
        return None;
    }
    let mut work = Work::new(context, Link::None);
    let homes = work.relocate(vec![(from, moving)]).ok()?;
    for (import, name) in redirects {
        work.redirect(import.file, import.request, import.binding, homes.path_of(from)?, Some(name.into())).ok()?;
    }
    for (index, _) in requests.iter().filter(|_| module.toolchains.any(|it| it.options.verbatim)) {
        work.imports_of(from).mark_rest_as_types(*index);
    }
    // The old file does not load the new one.
    Some(Proposal { instead: Vec::new(), ..work.finish() })
}
