//! Whatever else knows the changed files is content: loaders, mocks, the module cache, and code that lists exports.

use crate::{
    graph::{Dependents, Module, Modules, Place, Reached},
    project::FileId,
    reasons::{Risk, Site},
    syntax::{DeclarationKind, Export, Name, uses::UseKind},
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
        let listing = dependents.possible_listing(&after[file].path);
        risks.extend(listing.map(|it| Risk::LoadedWithItsFolder { by: Site::path(after, &it.source), file: site() }));
        return risks;
    }
    risks.extend(dependents.reloaded.get(&file).map(|it| Risk::ReloadedFromCache { by: by(it), file: site() }));
    let (old, new) = (&before[file], &after[file]);
    risks.extend(old.is_generated().then(|| Risk::Generated(site())));
    let added = new.outline.exports.keys().filter(|name| !old.outline.exports.contains_key(*name)).min();
    if let Some((name, test)) = added.and_then(|name| Some((name, before.mocker_of(file)?))) {
        risks.push(Risk::MockLacksExport { by: by(&test), file: site(), name: name.clone() });
    }
    if old.is_test || dependents.listing(&old.path).is_some_and(|it| it.by.is_none()) {
        risks.extend(moved_export(old, new).map(|name| Risk::ReadByTool { file: site(), name: name.clone() }));
    }
    if added.is_some() || changes_order(old, new) {
        let at = place_that_lists(after, file, added.is_some());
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

/// A value that the file declared and exported, and no longer declares.
fn moved_export<'m>(old: &'m Module, new: &Module) -> Option<&'m Name> {
    let is_declared = |it: &Export| matches!(it, Export::Local { kind, .. } if *kind != DeclarationKind::Type);
    let declared = old.outline.exports.iter().filter(|(_, export)| is_declared(export)).map(|(name, _)| name);
    declared.filter(|name| !new.outline.exports.get(*name).is_some_and(is_declared)).min()
}

/// Where the exports of `file` are used as a whole, there or in a barrel that passes them all on.
fn place_that_lists(modules: &Modules, file: FileId, has_more: bool) -> Option<Place> {
    // A test hands a module on in order to mock it, and to that the order is nothing.
    let minds = |it: &Reached<'_>| has_more || !(modules[it.file].is_test && it.is_escape());
    let mut uses = modules.uses_of_exports(file).into_iter().filter(|it| it.file != file && minds(it));
    uses.find(|it| {
        (it.is_escape() && !matches!(it.usage.kind, UseKind::Escaped(Some(_))))
            || (it.inner == Some(&[]) && it.usage.kind == UseKind::Listed)
    })
    .map(|it| it.place())
}
