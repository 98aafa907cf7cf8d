//! Whatever knows the project's files other than by importing a name: loaders, mocks, the module cache, augmentations.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    End, Module, Modules,
    implicit::{Filter, patterns_of},
    named::Named,
    replaced::replaced_files,
    search, stars,
};
use crate::{
    project::{FileId, Importer, Patterns, is_config, paths},
    syntax::{
        Boundary, Imported, Request, RequestKind,
        mentions::{Depth, Mention, OWN_FOLDER, may_have_mentions, mentions},
    },
};

#[derive(Default)]
pub struct Dependents {
    /// Each of these maps a file to one that does that to it.
    pub stubbed: FxHashMap<FileId, FileId>,
    pub reloaded: FxHashMap<FileId, FileId>,
    pub augmented: FxHashMap<FileId, FileId>,
    /// Each with the config that loads another file in its place.
    pub replaced: FxHashMap<FileId, String>,
    pub named: Named,
    /// For each file, those that hold its exports as one object.
    holders: FxHashMap<FileId, Vec<FileId>>,
    /// For each file that is there at the start, those that mock it by its path.
    pub(super) mockers: Vec<Vec<FileId>>,
    /// For each file, those that pass on all of its names.
    barrels: FxHashMap<FileId, Vec<FileId>>,
    listings: Vec<Listing>,
    /// The folders whose paths are used in some way that is not understood.
    suspected: Vec<Listing>,
    /// What a server loads before it meets `"use client"`, sorted.
    server_files: Vec<FileId>,
}

/// Something loads every file that matches.
pub struct Listing {
    glob: Patterns,
    filter: Option<Filter>,
    /// None for a package or a stack.
    pub by: Option<FileId>,
    /// That file's path, or the manifest or config that shows the other.
    pub source: String,
    /// What a stack has surely loaded by then.
    pub preloads: Vec<FileId>,
    /// The entries of that stack's build.
    pub entries: Vec<FileId>,
}

impl Listing {
    fn new(glob: &str, by: Option<FileId>, source: &str) -> Self {
        Self {
            glob: Patterns::new("", [glob]),
            filter: None,
            by,
            source: source.into(),
            preloads: Vec::new(),
            entries: Vec::new(),
        }
    }

    fn has(&self, path: &str) -> bool {
        self.glob.matches(path) && self.filter.as_ref().is_none_or(|it| it.passes(path))
    }
}

impl Dependents {
    pub fn of(modules: &Modules) -> Self {
        let mut dependents = Self { replaced: replaced_files(modules), ..Self::default() };
        dependents.add_requests(modules);
        let files: Vec<_> = modules.iter().collect();
        let scan = |module: &Module| mentions(&module.path, module.text(), &module.outline);
        let found: Vec<_> =
            files.par_iter().map(|(_, it)| may_have_mentions(it.text(), &it.outline).then(|| scan(it))).collect();
        let is_loader =
            |file: FileId| found[file.index()].as_ref().is_some_and(|it| it.contains(&Mention::LoadsByName));
        let mut top_folders = FxHashMap::default();
        for (&(file, module), mentions) in files.iter().zip(&found) {
            let has_loader = is_loader(file) || module.local_requests().any(|(.., target)| is_loader(target));
            let for_loader =
                (has_loader && mentions.is_none() && names_a_top_folder(modules, module, &mut top_folders))
                    .then(|| scan(module));
            for mention in mentions.iter().chain(&for_loader).flatten() {
                dependents.add_mention(modules, file, mention, has_loader);
            }
            let lists_unknown = mentions.as_ref().is_some_and(|it| it.contains(&Mention::ListsUnknown));
            for (.., target) in module.local_requests().filter(|_| lists_unknown) {
                for mention in found[target.index()].iter().flatten() {
                    if let Mention::Constant(path) = mention {
                        dependents.listings.extend(folder_listing(modules, target, path, None));
                    }
                }
            }
        }
        for (file, module) in modules.iter() {
            for glob in &module.outline.globs {
                let (around, files) = (&modules.around(file), &modules.files);
                let importer = Importer { path: &module.path, around, files, condition: "import" };
                let (filter, glob) =
                    (Filter::of(&modules.project, importer, glob), patterns_of(&modules.project, importer, glob));
                dependents.listings.push(Listing { glob, filter, ..Listing::new("", Some(file), &module.path) });
            }
        }
        dependents.named = Named::of(modules, &found);
        dependents.add_manifests(modules);
        dependents.server_files = dependents.find_server_files(modules);
        dependents
    }

    fn add_requests(&mut self, modules: &Modules) {
        self.mockers = vec![Vec::new(); modules.len()];
        for (by, module) in modules.iter() {
            for (.., target) in module.local_requests().filter(|it| it.1.kind == RequestKind::Mock) {
                let mockers = &mut self.mockers[target.index()];
                mockers.extend((mockers.last() != Some(&by)).then_some(by));
            }
        }
        let is_namespace = |request: &Request| request.bindings.iter().any(|it| it.imported == Imported::Namespace);
        let requests = || modules.iter().flat_map(|(_, module)| &module.outline.requests);
        let passed_on = requests().filter(|it| it.kind == RequestKind::ReExport && is_namespace(it));
        let namespaces: FxHashSet<_> = passed_on.flat_map(|it| &it.bindings).map(|it| it.local.as_str()).collect();
        for (file, module) in modules.iter() {
            stars(module).for_each(|(_, target)| self.barrels.entry(target).or_default().push(file));
            for (index, request, target) in module.local_requests() {
                match request.kind {
                    RequestKind::Augment => _ = self.augmented.insert(target, file),
                    RequestKind::Require { .. } | RequestKind::Dynamic { .. } if request.declarator.is_none() => {
                        self.holders.entry(target).or_default().push(file);
                    }
                    _ => {}
                }
                for (position, binding) in request.bindings.iter().enumerate() {
                    if binding.imported.name().is_none_or(|name| namespaces.contains(name))
                        && let End::Namespace(held) = modules.route(file, index, position).end
                    {
                        self.holders.entry(held).or_default().push(file);
                    }
                }
            }
        }
    }

    /// `has_loader` if the file, or one that it imports, loads modules by computed names.
    fn add_mention(&mut self, modules: &Modules, file: FileId, mention: &Mention, has_loader: bool) {
        let (project, module) = (&modules.project, &modules[file]);
        let around = modules.around(file);
        let importer = Importer { path: &module.path, around: &around, files: &modules.files, condition: "require" };
        let resolve = |specifier: &str| project.resolve(importer, &specifier.replace(OWN_FOLDER, ".")).file();
        match mention {
            Mention::Stubbed(specifier) => {
                // Its imports are replaced by their specifiers, so each of those has to stay too.
                let stubbed = resolve(specifier).into_iter();
                let with_imports = stubbed.flat_map(|it| modules[it].local_requests().map(|it| it.2).chain([it]));
                self.stubbed.extend(with_imports.map(|target| (target, file)));
            }
            Mention::Reloaded(specifier) => self.reloaded.extend(resolve(specifier).map(|target| (target, file))),
            Mention::ClearsCache => self.reloaded.extend(module.local_requests().map(|(.., target)| (target, file))),
            Mention::Listed { path, depth } => self.listings.extend(folder_listing(modules, file, path, Some(*depth))),
            // A tool's config names folders to build, lint or alias, which a new file belongs in.
            Mention::Handed { path, is_for_loader }
                if (*is_for_loader || has_loader) && !is_config(module.file_name()) =>
            {
                self.listings.extend(folder_listing(modules, file, path, None));
            }
            Mention::MocksAll => self.mock_all(modules, project.unit_of(&module.path), file),
            // Whoever has a folder's path may list it, though that is not seen.
            Mention::Handed { path, .. } | Mention::Named(path)
                if (has_loader || matches!(mention, Mention::Handed { .. }))
                    && path.starts_with(OWN_FOLDER)
                    && !is_config(module.file_name()) =>
            {
                // A folder with an entry in it is one to build, serve or publish.
                let has_entry = |it: &Listing| project.configs.entries().any(|entry| it.has(&modules[entry].path));
                self.suspected.extend(folder_listing(modules, file, path, None).filter(|it| !has_entry(it)));
            }
            _ => {}
        }
    }

    /// Jest's `automock` replaces every module that a test does not ask for as it is.
    fn mock_all(&mut self, modules: &Modules, folder: &str, by: FileId) {
        let files = modules.files.under(folder).filter_map(|path| modules.files.id(path));
        self.stubbed.extend(files.map(|file| (file, by)));
    }

    fn add_manifests(&mut self, modules: &Modules) {
        let project = &modules.project;
        for package in project.configs.packages() {
            let manifest = paths::join(&package.folder, "package.json");
            for glob in package.dependencies().flat_map(|name| project.settings.packages.about(name).loaded_files()) {
                self.listings.push(Listing::new(
                    &paths::join(&globset::escape(&package.folder), glob),
                    None,
                    &manifest,
                ));
            }
        }
        for (_, build) in project.configs.builds() {
            let (glob, source) = (Patterns::new("", &build.loaded), build.source.clone());
            let listing = Listing {
                glob,
                filter: None,
                by: None,
                source,
                preloads: build.started_with.clone(),
                entries: build.entries.iter().map(|it| it.file).collect(),
            };
            self.listings.extend((!build.loaded.is_empty()).then_some(listing));
            let tests = modules.iter().filter(|(_, it)| it.is_test && paths::inside(&build.folder, &it.path).is_some());
            if let Some((test, _)) = build.mocks_all.then(|| { tests }.next()).flatten() {
                self.mock_all(modules, &build.folder, test);
            }
        }
    }

    /// A server starts from the routes of a package's framework, or for want of those from anything that nothing imports.
    fn find_server_files(&self, modules: &Modules) -> Vec<FileId> {
        let is_client = |file: FileId| modules[file].outline.boundary == Some(Boundary::Client);
        if !modules.ids().any(is_client) {
            return Vec::new();
        }
        let unit = |file: FileId| modules.project.unit_of(&modules[file].path);
        let routes: Vec<_> =
            modules.ids().filter(|&file| self.listing(&modules[file].path).is_some_and(|it| it.by.is_none())).collect();
        let with_routes: FxHashSet<_> = routes.iter().map(|&file| unit(file)).collect();
        let others =
            modules.unimported().into_iter().filter(|&it| !with_routes.contains(unit(it)) && !modules[it].is_test);
        let configs = &modules.project.configs;
        let published = configs.entries().filter(|&it| configs.starts_of(it).any(|(_, entry)| entry.is_built));
        let starts = routes.into_iter().chain(others).chain(published);
        let imports = |file: FileId| {
            let loaded = modules.static_edges(file).into_iter().map(|edge| edge.to).chain(modules[file].late_targets());
            loaded.filter(move |&target| !is_client(target))
        };
        search::reachable(modules.len(), starts.filter(|&file| !is_client(file)), imports)
    }

    pub fn has_boundaries(&self) -> bool {
        !self.server_files.is_empty()
    }

    pub fn may_run_on_server(&self, modules: &Modules, file: FileId) -> bool {
        let is_unknown = !modules.is_on_disk(file) && modules[file].outline.boundary != Some(Boundary::Client);
        is_unknown || self.server_files.binary_search(&file).is_ok()
    }

    /// What would load a file at `path` without being told of it.
    pub fn listing(&self, path: &str) -> Option<&Listing> {
        self.listings.iter().find(|it| it.has(path))
    }

    /// The same, or what might.
    pub fn possible_listing(&self, path: &str) -> Option<&Listing> {
        self.listings.iter().chain(&self.suspected).find(|it| it.has(path))
    }

    pub fn holders(&self, file: FileId) -> &[FileId] {
        self.holders.get(&file).map_or(&[], Vec::as_slice)
    }

    pub fn barrels(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.barrels.get(&file).into_iter().flatten().copied()
    }
}

/// With no clue of its own folder, a file can hand a loader only a path from its package's. `known` are those by package.
fn names_a_top_folder<'m>(
    modules: &'m Modules,
    module: &Module,
    known: &mut FxHashMap<&'m str, FxHashSet<&'m str>>,
) -> bool {
    let package = modules.project.package_of(&module.path).map_or("", |it| &it.folder);
    let top_folder = |path: &'m str| Some(paths::inside(package, path)?.split_once('/')?.0);
    let folders = known.entry(package).or_insert_with(|| modules.files.under(package).filter_map(top_folder).collect());
    let text = module.text();
    let starts = memchr::memchr3_iter(b'"', b'\'', b'`', text.as_bytes())
        .map(|at| text[at + 1..].trim_start_matches(['.', '/']));
    starts.filter_map(|rest| rest.split(['/', '"', '\'', '`', '\n']).next()).any(|name| folders.contains(name))
}

/// `depth` is none where other code does the listing.
fn folder_listing(modules: &Modules, file: FileId, path: &str, depth: Option<Depth>) -> Option<Listing> {
    let source = &*modules[file].path;
    let (folder, package) = (paths::parent(source), modules.project.package_of(source).map_or("", |it| &it.folder));
    let (start, rest) = path.strip_prefix(OWN_FOLDER).map_or((package, path), |rest| (folder, rest));
    let is_vague = rest.trim_start_matches(['.', '/']).chars().next().is_none_or(|first| "*!".contains(first));
    if is_vague && !path.starts_with(OWN_FOLDER) {
        return None;
    }
    let rest = rest.trim_start_matches('/');
    // A folder may be called `[id]`.
    let (plain, pattern) = rest.split_at(rest.find(['*', '{']).unwrap_or(rest.len()));
    let (path, glob) =
        (paths::join(start, rest), paths::join(&globset::escape(start), &(globset::escape(plain) + pattern)));
    let is_above = paths::inside(&path, folder).is_some();
    let glob = match depth {
        // A folder and one unknown name make the path of a file, unless they are listed or loaded.
        None if glob.ends_with("/*") || glob == "*" => return None,
        _ if glob.contains('*') => glob,
        _ if modules.files.under(&path).next().is_none() => return None,
        // A folder further up is handed on as the place where other things are.
        None if is_above && path != folder => return None,
        None if is_above => paths::join(&glob, "*"),
        Some(Depth::Flat) => paths::join(&glob, "*"),
        Some(Depth::Recursive) | None => paths::join(&glob, "**"),
    };
    Some(Listing::new(&glob, Some(file), source))
}
