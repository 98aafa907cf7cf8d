//! Moves declarations, with what they need, to a new module that the old one re-exports.

mod jsdoc;
pub mod leftovers;
mod mocks;
mod moved_code;
mod name;
mod new_body;
mod new_head;
mod old_module;
mod order;
mod outward;
mod setters;
mod work;

use super::{Context, Cut, EarlyRead, Fit, Outcome, Proposal, Strategy, direct_import};
use crate::{
    graph::{End, named_imports::NamedImport},
    load::CellAccess,
    project::FileId,
    reasons::Refusal,
    syntax::{
        DeclarationKind, Imported, Name, Request, RequestKind,
        anatomy::{Position, Reference, Role},
    },
};
use moved_code::{MovedCode, Reach};
use old_module::Link;
use work::{Homes, Work};

pub const STRATEGY: Strategy = Strategy {
    name: "extract-shared",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: Some(merge),
    fallback: Some(move_ahead),
    oddness: 12,
    is_opt_in: false,
};

/// Moves what `from` takes from `to`. Where that will not do, moves the code that takes it.
fn cut(context: &Context<'_>, cut: &Cut) -> Outcome {
    let inward = move_what_is_taken(context, cut);
    if inward.as_ref().is_ok_and(|it| !it.fit.is_odd()) || !cut.also_from.is_empty() {
        return inward;
    }
    outward::move_users(context, cut).filter(|it| it.risks.is_empty() || inward.is_err()).map_or(inward, Ok)
}

fn move_what_is_taken(context: &Context<'_>, cut: &Cut) -> Outcome {
    let shallow = extract(context, cut, Reach::OneFile);
    let is_clean = |proposal: &Proposal| !proposal.instead.iter().any(|&file| context.is_member(file));
    if shallow.as_ref().is_ok_and(is_clean) {
        return shallow;
    }
    let is_own = |it: &CellAccess| {
        it.kind.is_write() && it.doubt.is_none() && it.cell.home().is_some_and(|it| it.file == cut.to)
    };
    let changes_its_own = context.snapshot.trace(cut.to).accesses().any(|(_, it)| is_own(it));
    let bare = changes_its_own.then(|| extract(context, cut, Reach::WithoutUsers).ok()).flatten();
    if let Some(bare) = bare.filter(is_clean) {
        return Ok(bare);
    } else if !cut.goes_deep {
        return shallow;
    }
    let has_variables = context.modules[cut.to].anatomy().references.iter().any(|it| it.role == Role::Write);
    let mut further = std::iter::once(Reach::Deep).chain(has_variables.then_some(Reach::WithoutWriters));
    further.find_map(|reach| extract(context, cut, reach).ok().filter(is_clean)).map_or(shallow, Ok)
}

fn extract(context: &Context<'_>, cut: &Cut, reach: Reach) -> Outcome {
    let (modules, to) = (context.modules, cut.to);
    let users: Vec<_> = std::iter::once(cut.from).chain(cut.also_from.iter().copied()).collect();
    let (mut moving, mut work) = (MovedCode::new(context, reach), Work::new(context, Link::Usual));
    let (mut taken, mut forwarded, mut keeps_old_name) = (Vec::new(), Vec::new(), false);
    for &user in &users {
        for (index, request) in value_requests(context, user, to)? {
            for (position, binding) in request.bindings.iter().enumerate() {
                let is_value = binding.usage.may_need_value() || binding.usage.in_type_key;
                let is_value = is_value
                    && !binding.is_type
                    && modules.imported_kind(user, index, position) != Some(DeclarationKind::Type);
                match &binding.imported {
                    _ if !is_value => {}
                    Imported::Name(_) if !modules.past_copies(modules.route(user, index, position)).hops.is_empty() => {
                        let shortcut = direct_import::shortcut(context, user, index, position)?;
                        let home = shortcut.target.filter(|&it| reach == Reach::Deep && context.is_member(it));
                        if let Some((home, name)) = home.zip(shortcut.wanted.imported.name()) {
                            taken.push((user, index, position, home, Some(moving.take_export(home, name)?)));
                            work.proposal.risks.extend(shortcut.risks);
                        } else {
                            forwarded.push((user, index, position, shortcut));
                        }
                        work.worsen_fit(Fit::Odd.when(direct_import::orders_its_files(context, to)));
                    }
                    Imported::Name(name) => {
                        taken.push((user, index, position, to, Some(moving.take_export(to, name)?)));
                    }
                    Imported::Namespace => {
                        for key in keys_used(context, user, &binding.local, to)? {
                            context.check_never_replaced(to, &key)?;
                            if moving.take_export(to, &key)? != key {
                                return Err(Refusal::ReadUnderOtherName { file: context.file(user), key });
                            }
                        }
                        taken.push((user, index, position, to, None));
                        keeps_old_name = true;
                    }
                }
            }
        }
    }
    let is_new = |file: Option<FileId>| file.is_some_and(|file| !context.base.has(file));
    if taken.is_empty() && !forwarded.iter().any(|it| is_new(it.3.target)) {
        return Err(Refusal::DeclaresNothingTaken { to: context.file(to), from: context.file(cut.from) });
    }

    work.proposal.title =
        format!("import what {} needs of {} from where it has moved", context.name(cut.from), context.name(to));
    // A variable named after the old module would hold the new one.
    work.worsen_fit(Fit::LastResort.when(keeps_old_name));
    if !taken.is_empty() {
        moving.close()?;
        work.worsen_fit(Fit::Odd.when(reach == Reach::WithoutWriters));
        work.worsen_fit(Fit::Odd.when(moving.files().any(|file| moving.takes_core_of(file))));
        let parts: Vec<_> = moving.files().map(|file| (file, moving.of_file(file))).collect();
        for (file, part) in &parts {
            part.check_worth_moving(*file, if reach == Reach::Deep { &[] } else { &users })?;
        }
        let neighbour = |file| if file == to && work.is_across(cut.from, to) { cut.from } else { file };
        let parts = parts.into_iter().map(|(file, part)| (neighbour(file), part)).collect();
        let homes = work.relocate(parts)?;
        if let [(path, part)] = &homes.0[..] {
            for NamedImport { file: user, request, binding } in mocks::follow(&mut work, part, to, path)? {
                let name = modules[user].outline.requests[request].bindings[binding].imported.name();
                let import = (user, request, binding, to, name.map(Name::from));
                taken.extend((!taken.contains(&import)).then_some(import));
            }
        }
        for (user, index, position, home, name) in taken {
            let path = homes.path_of(home).unwrap_or_default();
            let local = &modules[user].outline.requests[index].bindings[position].local;
            let has_left = |(_, part): &(String, MovedCode<'_>)| {
                part.references(user).any(|it| it.name == *local) && !part.is_used_outside(user, local)
            };
            if !homes.0.iter().any(has_left) {
                work.redirect(user, index, position, path, name)?;
            }
        }
    }
    for (user, index, position, shortcut) in forwarded {
        work.proposal.instead.extend(shortcut.target);
        work.proposal.risks.extend(shortcut.risks);
        work.imports_of(user).swap(index, position, shortcut.wanted);
    }
    for &user in users.iter().filter(|&&user| modules[user].toolchains.any(|it| it.options.verbatim)) {
        for (index, _) in value_requests(context, user, to)? {
            work.imports_of(user).mark_rest_as_types(index);
        }
    }
    Ok(work.finish())
}

/// Has the owner re-export the declaration before it loads the cycle. No import goes, so no other file changes its turn.
fn move_ahead(context: &Context<'_>, read: &EarlyRead) -> Outcome {
    let modules = context.modules;
    let import = modules[read.reader].outline.import_of(&read.binding);
    let exported = match import.map(|(request, binding)| modules.route(read.reader, request, binding).end) {
        Some(End::Declared { file, local, .. }) => modules[file].outline.export_of(local).map(|name| (file, name)),
        _ => None,
    };
    let (owner, name) = exported.ok_or_else(|| Refusal::NotAnImportedDeclaration(read.binding.clone()))?;
    let mut moving = MovedCode::new(context, Reach::OneFile);
    moving.take_export(owner, name)?;
    moving.close()?;
    moving.check_worth_moving(owner, context.members)?;
    let mut work = Work::new(context, Link::First);
    work.worsen_fit(Fit::Odd.when(!read.is_met || moving.takes_core_of(owner)));
    work.relocate(vec![(owner, moving)])?;
    work.proposal.title.push_str(", and re-export from there first");
    Ok(work.finish())
}

/// Moves small declarations that need each other into one file, in an order that works.
fn merge(context: &Context<'_>, read: &EarlyRead) -> Outcome {
    let modules = context.modules;
    let (reader, anatomy) = (read.reader, modules[read.reader].anatomy());
    let mut moving = MovedCode::new(context, Reach::Merged);
    let early = anatomy.references_to(&read.binding).filter(|it| it.role.is_runtime() && it.function.is_none());
    for reference in early.filter(|_| modules[reader].outline.import_of(&read.binding).is_some()) {
        moving.take_reader(reader, anatomy.statement_at(reference.span.start))?;
    }
    moving.close()?;
    if moving.files().count() < 2 {
        return Err(Refusal::NoDeclarationReads { file: context.file(reader), name: read.binding.clone() });
    }
    moving.check_can_share_a_file()?;
    // A family of classes often shares a file. For other code, only a crash is reason to leave a stub.
    if !moving.has_a_class() && !read.is_met {
        moving.files().try_for_each(|file| moving.check_leaves_code(file))?;
    }

    let mut work = Work::new(context, Link::Usual);
    // Where one side can move alone, the two have no reason to share a file.
    work.worsen_fit(Fit::LastResort);
    let home = moving.files().find(|&file| file == read.owner).unwrap_or(reader);
    let homes = work.relocate(vec![(home, moving)])?;
    let (path, moving) = &homes.0[0];
    for &user in context.members {
        for (index, request, _) in modules[user]
            .local_requests()
            .filter(|(_, request, _)| request.kind == RequestKind::Import && !request.is_type)
        {
            for position in 0..request.bindings.len() {
                if let End::Declared { file, local, .. } = modules.past_copies(modules.route(user, index, position)).end
                    && moving.moves(file, local)
                    && moving.is_used_outside(user, &request.bindings[position].local)
                {
                    work.redirect(user, index, position, path, Some(local.into()))?;
                }
            }
        }
    }
    Ok(work.finish())
}

/// As [`Context::requests`], but a top-level `const a = await import('a')` is not rewritten either.
fn value_requests<'c>(context: &Context<'c>, from: FileId, to: FileId) -> Result<Vec<(usize, &'c Request)>, Refusal> {
    let requests = context.requests(from, to)?;
    requests.iter().try_for_each(|(_, request)| context.check_has_no_variants(from, request))?;
    let is_mixed =
        |(_, request): &(usize, &Request)| request.kind == RequestKind::Import && !context.modules[to].has_es_exports();
    if requests.iter().any(is_mixed) {
        return Err(Refusal::MixedFormats { from: context.file(from), to: context.file(to) });
    }
    Ok(requests)
}

/// The names that `user` reads off a whole module, if that is all it does with it.
fn keys_used(context: &Context<'_>, user: FileId, namespace: &str, to: FileId) -> Result<Vec<Name>, Refusal> {
    let module = &context.modules[user];
    let key = |reference: &Reference| match &reference.position {
        Position::Member { key, is_written: false, .. } => Ok(key.clone()),
        _ => Err(Refusal::UsedAsWhole { file: context.file(to), at: context.line(user, reference.span.start) }),
    };
    let keys: Vec<_> = module
        .anatomy()
        .references_to(namespace)
        .filter(|it| it.role != Role::Comment)
        .map(key)
        .collect::<Result<_, _>>()?;
    if keys.is_empty() || module.is_component() {
        return Err(Refusal::TakenAsWhole { from: context.file(user), to: context.file(to) });
    }
    Ok(keys)
}
