//! Who takes a name from a file, where all who could are in sight.

use super::{Module, Modules};
use crate::{
    project::{AutoImports, FileId, Package, Project, Resolution, Role, paths},
    syntax::RequestKind,
};

/// One binding of one file's request.
#[derive(Clone, Copy)]
pub struct NamedImport {
    pub file: FileId,
    pub request: usize,
    pub binding: usize,
}

/// Every import or re-export of `name` from `file`. None if the file is public, or something may take it unseen.
pub fn imports_of_name(modules: &Modules, file: FileId, name: &str) -> Option<Vec<NamedImport>> {
    let (project, named, path) = (&modules.project, &modules.dependents().named, &modules[file].path);
    let is_in_a_type = named.in_types.get(&file).is_some_and(|it| it.iter().any(|it| it.is_empty() || it == name));
    if project.has_excludes
        || named.has_unread_file
        || is_in_a_type
        || !is_private(modules, file)
        || named.with_hidden_files.contains(project.unit_of(path))
        || named.loose.iter().any(|&it| may_take_unseen(&modules[it], name))
        || named.is_named_outside_the_sources(modules, project.package_of(path).map_or("", |it| &it.folder), name)
    {
        return None;
    }
    let mut imports = Vec::new();
    for other in modules.requesters(file) {
        let module = &modules[other];
        if module.implicit.iter().any(|it| it.target == file) {
            return None;
        }
        for (index, request, _) in module.local_requests().filter(|&(.., target)| target == file) {
            if !matches!(request.kind, RequestKind::Import | RequestKind::ReExport | RequestKind::Bare) {
                return None;
            }
            for (binding, it) in request.bindings.iter().enumerate() {
                imports.extend((it.imported.name()? == name).then_some(NamedImport {
                    file: other,
                    request: index,
                    binding,
                }));
            }
        }
    }
    Some(imports)
}

/// Whether a type such as `typeof import('./file')` may stand for all that the file exports.
pub fn is_a_type_as_a_whole(modules: &Modules, file: FileId) -> bool {
    modules.dependents().named.in_types.get(&file).is_some_and(|names| names.iter().any(String::is_empty))
}

/// Whether it may take `name` by an import that leads nowhere, or has a computed specifier.
fn may_take_unseen(module: &Module, name: &str) -> bool {
    let requests = module.outline.requests.iter().zip(&module.targets);
    let unresolved = requests.filter(|(_, it)| matches!(it, Resolution::Missing(_) | Resolution::Undeclared));
    unresolved.flat_map(|(it, _)| &it.bindings).any(|it| it.imported.name() == Some(name))
        || module.uses_with(name).is_some_and(|it| it.first_through(name).is_some())
}

/// Only an application's bundler loads it, so nothing outside the project can import it.
pub fn is_private(modules: &Modules, file: FileId) -> bool {
    let (project, path, around) = (&modules.project, &modules[file].path, modules.around(file));
    let Some(package) = project.package_of(path) else { return false };
    let is_unpublished =
        package.manifest["private"] == true || package.name().is_none() || offers_nothing(project, package);
    let is_offered = |it: &AutoImports| it.exports_of.contains(&file) || it.named.iter().any(|named| named.1 == file);
    let is_bundled = around
        .first_loader()
        .is_some_and(|it| it.role == Role::Bundler && it.has_program() && !is_offered(&it.auto_imports));
    let dependents = modules.dependents();
    let is_in_a_bundle = is_unpublished && is_bundled && dependents.listing(path).is_none();
    is_in_a_bundle
        && !project.gives_its_exports(file)
        && !dependents.named.files.contains(&file)
        && !modules[file].is_test
        && modules.mocker_of(file).is_none()
}

/// An application often has a name and forgets `private`, but then says nothing of how to import it.
fn offers_nothing(project: &Project, package: &Package) -> bool {
    const FIELDS: [&str; 11] = [
        "main",
        "module",
        "exports",
        "browser",
        "svelte",
        "source",
        "types",
        "typings",
        "files",
        "publishConfig",
        "peerDependencies",
    ];
    FIELDS.iter().all(|field| package.manifest[field].is_null())
        && project.files.id(&paths::join(&package.folder, "index.js")).is_none()
}
