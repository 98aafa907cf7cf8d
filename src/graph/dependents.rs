//! Whatever knows the project's files other than by importing a name: loaders, mocks, the module cache, augmentations.

use globset::GlobMatcher;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{End, Module, Modules, stars};
use crate::{
    project::{self, FileId, Importer, paths},
    syntax::{
        Imported, Name, Request, RequestKind,
        mentions::{Depth, Mention, OWN_FOLDER, mentions},
    },
};

#[derive(Default)]
pub struct Dependents {
    /// Each of these maps a file to one that does that to it.
    pub mocked: FxHashMap<FileId, FileId>,
    pub reloaded: FxHashMap<FileId, FileId>,
    pub augmented: FxHashMap<FileId, FileId>,
    /// For each file, those that hold its exports as one object, with their name for it if they have one.
    holders: FxHashMap<FileId, Vec<(FileId, Option<Name>)>>,
    /// For each file, those that pass on all of its names.
    barrels: FxHashMap<FileId, Vec<FileId>>,
    listings: Vec<Listing>,
    /// Each with the folder whose tests it prepares.
    set_up_files: Vec<(String, FileId)>,
}

/// Something loads every file that matches.
pub struct Listing {
    glob: GlobMatcher,
    /// None for a package.
    pub by: Option<FileId>,
    /// That file's path, or the manifest that depends on the package.
    pub source: String,
}

impl Dependents {
    pub fn of(modules: &Modules) -> Self {
        let mut dependents = Self::default();
        dependents.add_requests(modules);
        let files: Vec<_> = modules.iter().collect();
        let found: Vec<_> = files.par_iter().map(|(_, module)| mentions(&module.path, module.text())).collect();
        for (&(file, _), mentions) in files.iter().zip(found) {
            mentions.into_iter().for_each(|mention| dependents.add_mention(modules, file, mention));
        }
        dependents.add_manifests(modules);
        dependents
    }

    fn add_requests(&mut self, modules: &Modules) {
        let is_namespace = |request: &Request| request.bindings.iter().any(|it| it.imported == Imported::Namespace);
        let requests = || modules.iter().flat_map(|(_, module)| &module.outline.requests);
        let passed_on = requests().filter(|it| it.kind == RequestKind::ReExport && is_namespace(it));
        let namespaces: FxHashSet<_> = passed_on.flat_map(|it| &it.bindings).map(|it| it.local.as_str()).collect();
        for (file, module) in modules.iter() {
            stars(module).for_each(|(_, target)| self.barrels.entry(target).or_default().push(file));
            for (index, request, target) in module.local_requests() {
                match request.kind {
                    RequestKind::Augment => _ = self.augmented.insert(target, file),
                    RequestKind::Mock => _ = self.mocked.insert(target, file),
                    RequestKind::Require { .. } if request.declarator.is_none() => {
                        self.holders.entry(target).or_default().push((file, None));
                    }
                    _ => {}
                }
                for (position, binding) in request.bindings.iter().enumerate() {
                    if binding.imported.name().is_none_or(|name| namespaces.contains(name))
                        && let End::Namespace(held) = modules.route(file, index, position).end
                    {
                        self.holders.entry(held).or_default().push((file, Some(binding.local.clone())));
                        self.mocked.extend(is_spied(module, &binding.local).then_some((held, file)));
                    }
                }
            }
        }
    }

    fn add_mention(&mut self, modules: &Modules, file: FileId, mention: Mention) {
        let (project, module) = (&modules.project, &modules[file]);
        let (folder, around) = (paths::parent(&module.path), project.configs.around(&module.path));
        let importer = Importer { path: &module.path, around: &around, files: &modules.files, condition: "require" };
        let resolve = |specifier: &str| project.resolve(importer, &specifier.replace(OWN_FOLDER, ".")).file();
        match mention {
            Mention::Stubbed(specifier) => {
                // Its imports are replaced by their specifiers, so each of those has to stay too.
                let stubbed = resolve(&specifier).into_iter();
                let with_imports = stubbed.flat_map(|it| modules[it].local_requests().map(|it| it.2).chain([it]));
                self.mocked.extend(with_imports.map(|target| (target, file)));
            }
            Mention::Reloaded(specifier) => self.reloaded.extend(resolve(&specifier).map(|target| (target, file))),
            Mention::ClearsCache => self.reloaded.extend(module.late_targets().map(|target| (target, file))),
            Mention::SetUp(path) => {
                let path = paths::join(folder, &path.replace(OWN_FOLDER, ".").replace("<rootDir>", "."));
                self.set_up_files.extend(project.probe(importer, &path).map(|found| (folder.into(), found)));
            }
            Mention::Listed { depth: Depth::Unknown, .. } if is_config(module.file_name()) => {}
            Mention::Listed { path, depth } => {
                let package = around.package.map_or("", |package| &package.folder);
                let path = match path.strip_prefix(OWN_FOLDER) {
                    Some(rest) => paths::join(folder, rest.trim_start_matches('/')),
                    None if path.is_empty() || path.starts_with(['*', '!']) => return,
                    None => paths::join(package, path.trim_start_matches('/')),
                };
                let is_above = paths::inside(&path, folder).is_some();
                let glob = match depth {
                    _ if path.contains('*') => path,
                    _ if modules.files.under(&path).next().is_none() => return,
                    // A folder further up is handed on as the place where other things are.
                    Depth::Unknown if is_above && path != folder => return,
                    Depth::Unknown if !is_above => paths::join(&escaped(&path), "**"),
                    Depth::Recursive => paths::join(&escaped(&path), "**"),
                    Depth::Flat | Depth::Unknown => paths::join(&escaped(&path), "*"),
                };
                self.add_listing(&glob, Some(file), &module.path);
            }
        }
    }

    fn add_manifests(&mut self, modules: &Modules) {
        let project = &modules.project;
        let mut packages: Vec<_> = project.configs.packages().collect();
        packages.sort_by_key(|package| &package.folder);
        for package in packages {
            let manifest = paths::join(&package.folder, "package.json");
            for glob in package.dependencies().flat_map(|name| project.settings.packages.about(name).loaded_files()) {
                self.add_listing(&paths::join(&escaped(&package.folder), glob), None, &manifest);
            }
            let lists = ["setupFiles", "setupFilesAfterEnv"].map(|key| package.manifest["jest"][key].as_array());
            for path in lists.into_iter().flatten().flatten().filter_map(|it| it.as_str()) {
                let file = modules.files.id(&paths::join(&package.folder, &path.replace("<rootDir>", ".")));
                self.set_up_files.extend(file.map(|file| (package.folder.clone(), file)));
            }
        }
    }

    fn add_listing(&mut self, glob: &str, by: Option<FileId>, source: &str) {
        let glob = project::glob(glob).map(|glob| glob.compile_matcher());
        self.listings.extend(glob.map(|glob| Listing { glob, by, source: source.into() }));
    }

    /// What would load a file at `path` without being told of it.
    pub fn listing(&self, path: &str) -> Option<&Listing> {
        self.listings.iter().find(|it| it.glob.is_match(path))
    }

    pub fn set_up_files(&self, test: &str) -> impl Iterator<Item = FileId> {
        self.set_up_files.iter().filter(move |(folder, _)| paths::inside(folder, test).is_some()).map(|&(_, file)| file)
    }

    pub fn is_set_up_file(&self, file: FileId) -> bool {
        self.set_up_files.iter().any(|&(_, other)| other == file)
    }

    pub fn holders(&self, file: FileId) -> &[(FileId, Option<Name>)] {
        self.holders.get(&file).map_or(&[], Vec::as_slice)
    }

    pub fn barrels(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.barrels.get(&file).into_iter().flatten().copied()
    }
}

fn is_spied(module: &Module, name: &str) -> bool {
    ["spyOn(", "stub(", "spy(", "method("].iter().any(|spy| module.text().contains(&format!("{spy}{name},")))
}

/// A tool's config names folders to build, lint or alias, which a new file belongs in.
fn is_config(name: &str) -> bool {
    name.starts_with('.') || name.split('.').skip(1).any(|part| matches!(part, "config" | "conf" | "workspace"))
}

fn escaped(path: &str) -> String {
    globset::escape(path)
}
