//! Whatever else knows the changed files is content: loaders, mocks, the module cache, and code that lists exports.

use crate::{
    graph::{Dependents, Module, Modules, Place, search},
    project::FileId,
    reasons::{Risk, Site},
    syntax::{
        Export, Name, Request, RequestKind,
        anatomy::{Position, Reference, Role},
    },
};

/// Each risk, with the changed file that it is about.
pub fn dependents_risks(
    dependents: &Dependents,
    before: &Modules,
    after: &Modules,
    changed: &[FileId],
) -> Vec<(FileId, Risk)> {
    let of_file = |&file: &FileId| risks_of(dependents, before, after, file).into_iter().map(move |risk| (file, risk));
    changed.iter().flat_map(of_file).collect()
}

fn risks_of(dependents: &Dependents, before: &Modules, after: &Modules, file: FileId) -> Vec<Risk> {
    let mut risks = Vec::new();
    let (site, by) = (|| Site::file(after, file), |other: &FileId| Site::file(after, *other));
    if !before.has(file) {
        let listing = dependents.listing(&after[file].path);
        risks.extend(listing.map(|it| Risk::LoadedWithItsFolder { by: Site::path(after, &it.source), file: site() }));
        return risks;
    }
    risks.extend(dependents.reloaded.get(&file).map(|it| Risk::ReloadedFromCache { by: by(it), file: site() }));
    let (old, new) = (&before[file], &after[file]);
    risks.extend(old.is_generated().then(|| Risk::Generated(site())));
    let added = new.outline.exports.keys().filter(|name| !old.outline.exports.contains_key(*name)).min();
    if let Some((name, test)) = added.zip(dependents.mocked.get(&file)) {
        risks.push(Risk::MockLacksExport { by: by(test), file: site(), name: name.clone() });
    }
    if added.is_some() || changes_order(old, new) {
        let at = place_that_lists(dependents, after, file);
        risks.extend(at.map(|at| Risk::ExportsListed { at: Site::line(after, at), file: site() }));
    }
    risks
}

/// A real namespace sorts its keys. An exports object has them in the order in which the compiler sets them up.
fn changes_order(old: &Module, new: &Module) -> bool {
    fn passed_on(module: &Module) -> Vec<&Name> {
        let position = |export: &Export| match *export {
            Export::Forward { request, binding, is_type: false } => Some((request, binding)),
            _ => None,
        };
        let mut names: Vec<_> =
            module.outline.exports.iter().filter_map(|(name, it)| Some((position(it)?, name))).collect();
        names.sort_unstable();
        names.into_iter().map(|(_, name)| name).collect()
    }
    new.toolchain().links_late() && passed_on(old) != passed_on(new)
}

/// Where the exports of `file` are used as a whole, there or in a barrel that passes them all on.
fn place_that_lists(dependents: &Dependents, modules: &Modules, file: FileId) -> Option<Place> {
    let held = search::reachable(modules.len(), [file], |file| dependents.barrels(file));
    let mut holders = held.iter().flat_map(|&held| dependents.holders(held).iter().map(move |it| (held, it)));
    holders.find_map(|(held, &(holder, ref name))| {
        let module = &modules[holder];
        let picks_a_member = |end: u32| module.text()[end as usize..].trim_start().starts_with(['.', '[']);
        let is_whole = |it: &&Reference| {
            it.role == Role::Value && !matches!(it.position, Position::Member { .. }) && !picks_a_member(it.span.end)
        };
        let span = if let Some(name) = name {
            module.anatomy().references_to(name).find(is_whole)?.span
        } else {
            let is_handed_on = |request: &Request| {
                let (before, after) =
                    (module.text()[..request.statement.start as usize].trim_end(), request.statement.end);
                let rest = &module.text()[after as usize..];
                match request.kind {
                    RequestKind::Require { .. } => before.ends_with(['(', ',', '.', ':']) && !picks_a_member(after),
                    RequestKind::Dynamic { .. } if rest.starts_with(".then(") => !rest.starts_with(".then(({"),
                    RequestKind::Dynamic { .. } => {
                        before.ends_with("await") && !before.ends_with("} = await") && !rest.starts_with(").")
                    }
                    _ => false,
                }
            };
            module.local_requests().find(|&(_, it, target)| target == held && is_handed_on(it))?.1.statement
        };
        Some(Place { file: holder, offset: span.start })
    })
}
