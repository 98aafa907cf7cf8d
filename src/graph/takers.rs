//! Who takes a name from a file, where all who could are in sight.

use super::{Module, Modules};
use crate::{
    project::{
        AutoImports, FileId, Package, Project, Resolution, Role, Source, is_config, is_declaration, is_source, paths,
    },
    syntax::{Request, RequestKind},
};

/// One binding of one file's request.
#[derive(Clone, Copy)]
pub struct Taker {
    pub file: FileId,
    pub request: usize,
    pub binding: usize,
}

/// Every import or re-export of `name` from `file`. None if the file is public, or something may take it unseen.
pub fn takers(modules: &Modules, file: FileId, name: &str) -> Option<Vec<Taker>> {
    if modules.project.has_excludes || !is_private(modules, file) || is_named_outside_the_sources(modules, file, name) {
        return None;
    }
    let (mut takers, in_a_type) = (Vec::new(), format!(").{name}"));
    let path = &modules[file].path;
    for (other, module) in modules.iter() {
        let is_implicit = module.implicit.iter().any(|it| it.target == file);
        let may_take_it =
            module.text().contains(&in_a_type) || (module.text().contains(name) && may_take_unseen(module, name));
        let is_configured = is_config(paths::file_name(&module.path)) && may_name(module.text(), path);
        let hides_one =
            imports_an_ignored_file(module) && modules.project.unit_of(&module.path) == modules.project.unit_of(path);
        if module.error.is_some() || is_implicit || may_take_it || is_configured || hides_one {
            return None;
        }
        for (index, request, _) in module.local_requests().filter(|&(.., target)| target == file) {
            if !matches!(request.kind, RequestKind::Import | RequestKind::ReExport | RequestKind::Bare) {
                return None;
            }
            for (binding, it) in request.bindings.iter().enumerate() {
                takers.extend((it.imported.name()? == name).then_some(Taker { file: other, request: index, binding }));
            }
        }
    }
    Some(takers)
}

/// Whether a type such as `typeof import('./file')` may stand for all that the file exports.
pub fn is_a_type_as_a_whole(modules: &Modules, file: FileId) -> bool {
    let names_it = |text: &str| {
        let mut specifiers = text.split("typeof import(").skip(1).filter_map(|rest| rest.split_once(')'));
        specifiers.any(|(specifier, rest)| !rest.starts_with('.') && may_name(specifier, &modules[file].path))
    };
    modules.iter().any(|(_, module)| names_it(module.text()))
}

/// Whether `text` may hold a specifier for the file at `path`.
fn may_name(text: &str, path: &str) -> bool {
    let known_as = if paths::stem(path) == "index" { paths::file_name(paths::parent(path)) } else { paths::stem(path) };
    text.match_indices(&format!("/{known_as}")).any(|(at, it)| text[at + it.len()..].starts_with(['.', '/', '\'', '"']))
}

/// Such a file, which is mostly a generated one, may import anything in its turn.
fn imports_an_ignored_file(module: &Module) -> bool {
    let mut requests = module.outline.requests.iter().zip(module.targets.iter());
    requests.any(|(it, target)| {
        let path = it.specifier.split('?').next().unwrap_or_default();
        matches!(target, Resolution::External)
            && paths::is_relative(path)
            && (is_source(path) || paths::extension(path).is_empty())
    })
}

/// Whether it may take `name` by an import that leads nowhere, stands in JSDoc, or has a computed specifier.
fn may_take_unseen(module: &Module, name: &str) -> bool {
    let followed = module.outline.requests.iter().filter(|it| matches!(it.kind, RequestKind::Dynamic { .. })).count();
    let could_take = |it: &Request| {
        it.bindings.is_empty() || it.bindings.iter().any(|it| it.imported.name().is_none_or(|it| it == name))
    };
    let mut requests = module.outline.requests.iter().zip(module.targets.iter());
    requests.any(|(it, target)| matches!(target, Resolution::Missing(_) | Resolution::Undeclared) && could_take(it))
        || module.text().contains("* @import")
        || !module.outline.globs.is_empty()
        || module.text().matches("import(").count() > followed
}

/// Only an application's bundler or a test runner loads it, so nothing outside the project can import it.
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
    let is_own_test = around.is_test && (is_unpublished || !package.publishes(path));
    (is_in_a_bundle || is_own_test) && !project.gives_its_exports(file) && !dependents.mocked.contains_key(&file)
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

/// Pages, declarations and the scripts of package.json may import too, and are not read as sources.
fn is_named_outside_the_sources(modules: &Modules, file: FileId, name: &str) -> bool {
    let project = &modules.project;
    let package = project.package_of(&modules[file].path);
    let folder = package.map_or("", |it| &it.folder);
    let may_import = |path: &&String| {
        paths::inside(folder, path).is_some()
            && (is_declaration(path) || matches!(paths::extension(path), "mdx" | "md" | "svx" | "html" | "marko"))
    };
    let names_it = |path: &String| Source::read(&project.root.join(path)).map_or(true, |it| it.text.contains(name));
    let scripts = package.and_then(|it| it.manifest["scripts"].as_object()).into_iter().flat_map(|it| it.values());
    let mut commands = scripts.filter_map(|it| it.as_str());
    commands.any(|it| it.contains(name) && may_name(it, &modules[file].path))
        || project.others.iter().filter(may_import).any(names_it)
}
