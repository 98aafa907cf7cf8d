//! One place where a stack is used, with what the stack needs in order to read it.

use std::{
    cell::{OnceCell, RefCell},
    collections::BTreeMap,
    rc::Rc,
    sync::Arc,
};

use super::{Command, Stack, pages};
use crate::{
    config::{self, Value},
    project::{
        Build, Compiler, Compiles, Covers, Evidence, FileId, Importer, Package, Patterns, Project, Role, Tsconfig,
        is_source, paths,
    },
};

#[derive(PartialEq, Eq, Hash)]
pub struct Location {
    /// Where the tool is started, which is the config's own folder unless a script says otherwise.
    pub folder: String,
    pub config: Option<String>,
}

type Read = Result<Rc<Value>, String>;

/// Each config is worked out once for each folder that it is run from, however many stacks ask for it.
#[derive(Default)]
pub struct ConfigCache(RefCell<BTreeMap<(String, String), Read>>);

impl ConfigCache {
    /// Each file that could not be read, with the cause.
    pub fn into_failures(self) -> impl Iterator<Item = (String, String)> {
        self.0.into_inner().into_iter().filter_map(|((path, _), read)| Some((path, read.err()?)))
    }
}

pub struct Setup<'u> {
    pub project: &'u Project,
    pub folder: String,
    pub config_path: Option<String>,
    pub commands: Vec<&'u Command>,
    stack: &'static Stack,
    cache: &'u ConfigCache,
    config: OnceCell<Rc<Value>>,
}

impl<'u> Setup<'u> {
    pub(super) fn new(
        project: &'u Project,
        stack: &'static Stack,
        Location { folder, config }: Location,
        commands: Vec<&'u Command>,
        cache: &'u ConfigCache,
    ) -> Self {
        Self { project, folder, config_path: config, commands, stack, cache, config: OnceCell::new() }
    }

    /// Absent if there is none.
    pub fn config(&self) -> &Value {
        self.config.get_or_init(|| match (self.config_path.as_deref(), self.stack.manifest_field) {
            (Some(path), Some(field)) if paths::file_name(path) == "package.json" => Rc::new(self.manifest(field)),
            (path, _) => path.map(|path| self.read(path)).unwrap_or_default(),
        })
    }

    pub fn manifest(&self, field: &str) -> Value {
        self.package().map(|it| Value::from(&it.manifest[field])).unwrap_or_default()
    }

    /// The config at `path`, which is from the project's root.
    pub fn read(&self, path: &str) -> Rc<Value> {
        let read = || config::read(&self.project.root, path, self.working_folder()).map(Rc::new);
        self.cache
            .0
            .borrow_mut()
            .entry((path.into(), self.working_folder().into()))
            .or_insert_with(read)
            .clone()
            .unwrap_or_default()
    }

    /// Another config in this folder. A script's `name` may leave out its extension.
    pub fn sibling(&self, name: &str) -> Rc<Value> {
        let path = self.path(name);
        let script = || self.source(name).map(|file| self.project.files.path(file).to_string());
        let found = self.project.has_other(&path).then_some(path).or_else(script);
        found.map(|path| self.read(&path)).unwrap_or_default()
    }

    /// The folder that holds the config.
    pub fn config_folder(&self) -> &str {
        self.config_path.as_deref().map_or(&self.folder, paths::parent)
    }

    /// A config that is tucked away in a folder of its own is still run from its package.
    pub fn working_folder(&self) -> &str {
        let is_tucked_away = self.commands.is_empty()
            && matches!(paths::file_name(&self.folder), "config" | "configs" | "build" | "scripts" | "webpack");
        if is_tucked_away { self.package().map_or("", |it| &it.folder) } else { &self.folder }
    }

    pub fn package(&self) -> Option<&'u Package> {
        self.project.configs.package_around(&self.folder)
    }

    fn packages(&self) -> impl Iterator<Item = &'u Package> {
        paths::ancestors(&self.folder).filter_map(|folder| self.project.configs.package_around(folder))
    }

    pub fn depends_on(&self, name: &str) -> bool {
        self.packages().any(|package| package.depends_on(name))
    }

    pub fn major_version(&self, name: &str) -> Option<u32> {
        self.packages().find_map(|package| package.version_of(&self.project.root, name)).map(|(major, _)| major)
    }

    /// `path` from the project's root, where it starts from this folder.
    pub fn path(&self, path: &str) -> String {
        Value::path_from(&self.folder, path)
    }

    pub fn has_sources_in(&self, folder: &str) -> bool {
        self.project.files.under(folder).next().is_some()
    }

    pub fn source(&self, path: &str) -> Option<FileId> {
        self.source_at(&self.path(path))
    }

    /// The source file at `path` from the project's root, with an extension or an index file added as needed.
    pub fn source_at(&self, path: &str) -> Option<FileId> {
        self.as_importer(|importer| self.project.probe(importer, path))
    }

    /// The source that what a script starts is built from, and whether that is some other file.
    pub fn started_source(&self, path: &str) -> Option<(FileId, bool)> {
        let path = self.path(path);
        let package = self.project.configs.package_around(paths::parent(&path));
        let built = package.and_then(|package| self.as_importer(|it| self.project.source_of(it, package, &path)));
        let file = built.or_else(|| self.source_at(&path))?;
        let found = &**self.project.files.path(file);
        Some((file, found != path && (is_source(&path) || !found.starts_with(&path))))
    }

    /// The sources of the package's files at these paths from the project's root.
    pub fn published_sources(&self, targets: &[String]) -> Vec<FileId> {
        let Some(package) = self.package() else { return Vec::new() };
        self.as_importer(|importer| {
            targets.iter().filter_map(|it| self.project.source_of(importer, package, it)).collect()
        })
    }

    /// The source that `specifier` leads to from this folder.
    pub fn imported(&self, specifier: &str) -> Option<FileId> {
        self.as_importer(|importer| self.project.resolve(importer, specifier).file())
    }

    fn as_importer<R>(&self, run: impl FnOnce(Importer<'_>) -> R) -> R {
        let path = paths::join(&self.folder, "package.json");
        let around = self.project.around(&path);
        run(Importer { path: &path, around: &around, files: &self.project.files, condition: "import" })
    }

    /// The sources in `folder` that match, in the order of their paths.
    pub fn matching(&self, folder: &str, globs: &[&str]) -> Vec<FileId> {
        Patterns::new(folder, globs).sources(&self.project.files)
    }

    /// The tsconfig at `path` from the project's root, if there is one.
    pub fn tsconfig_at(&self, path: &str) -> Option<Arc<Tsconfig>> {
        let Project { configs, root, .. } = self.project;
        let path = if root.join(path).is_dir() { paths::join(path, "tsconfig.json") } else { path.into() };
        let known = configs.tsconfig_in(paths::parent(&path)).filter(|it| it.path == path).cloned();
        known.or_else(|| configs.read_tsconfig(root, &path, &mut Vec::new())).map(Arc::new)
    }

    /// A build that knows only where it is from.
    pub fn build(&self, role: Role) -> Build {
        let source = self.config_path.clone().or(self.commands.first().map(|it| it.source.clone()));
        Build {
            stack: self.stack.name,
            source: source.unwrap_or(paths::join(&self.folder, "package.json")),
            script: self.commands.first().map(|it| it.script.clone()),
            folder: self.working_folder().into(),
            role,
            ..Build::default()
        }
    }

    pub fn build_for(&self, command: &Command, role: Role) -> Build {
        Build { source: command.source.clone(), script: Some(command.script.clone()), ..self.build(role) }
    }

    /// A build whose output links as ES modules do.
    pub fn bundle(&self) -> Build {
        Build { compiles: Some(Compiles::new(Compiler::Bundler, None)), ..self.build(Role::Bundler) }
    }

    /// A bundler whose entries are not known may take any file in `folder`. Without a config, that is a mere possibility.
    pub fn cover_for_want_of_entries(&self, build: &mut Build, folder: &str) {
        if build.entries.is_empty() && build.role == Role::Bundler {
            build.evidence = if self.config_path.is_some() { Evidence::Likely } else { Evidence::Variant };
            build.covers = Covers::Paths(vec![folder.into()]);
        }
    }

    /// Adds each file, page or glob in `value` as an entry of its own. `base` is where relative paths start.
    pub fn add_entries(&self, build: &mut Build, setting: &'static str, value: &Value, base: &str) {
        let items = value.items().into_iter();
        for item in items.flat_map(|it| {
            if it.entries().next().is_some() { it.entries().flat_map(|it| it.1.items()).collect() } else { vec![it] }
        }) {
            build.unread.extend(item.unknown_at().map(|place| (setting, place.into())));
            match item.path(base) {
                Some(page) if paths::extension(&page) == "html" => {
                    build.start_from_page(&pages::scripts(self, &page, base));
                }
                Some(glob) if glob.contains(['*', '{']) => {
                    self.matching("", &[&glob]).into_iter().for_each(|file| build.start(&[file]));
                }
                path => build.start(path.and_then(|path| self.source_at(&path)).as_slice()),
            }
        }
    }

    /// Notes that the entries in `input` go into one bundle, unless `output` keeps each file apart.
    pub fn add_bundle(&self, build: &mut Build, input: &Value, output: &Value, base: &str) {
        let mut own = Build::default();
        self.add_entries(&mut own, "input", input, base);
        let files: Vec<_> = own.entries.iter().map(|it| it.file).collect();
        let keeps_files = output.items().iter().any(|it| it["preserveModules"].is_set());
        build.bundles.extend(files.chunks(if keeps_files { 1 } else { files.len().max(1) }).map(<[_]>::to_vec));
    }

    /// Adds each source in `folder` that matches `glob` as an entry that is loaded after `before`, and after the file
    /// called `layout` in each folder on the way to it.
    pub fn add_routes(&self, build: &mut Build, folder: &str, glob: &str, before: &[FileId], layout: &str) {
        build.start(before);
        build.loaded.push(paths::join(&globset::escape(folder), glob));
        for file in self.matching(folder, &[glob]) {
            let path = self.project.files.path(file);
            let on_the_way = paths::ancestors(paths::parent(path)).filter(|it| paths::inside(folder, it).is_some());
            let layouts = on_the_way.filter(|_| !layout.is_empty()).flat_map(|it| self.layouts_in(it, layout));
            let mut layouts: Vec<_> = layouts.filter(|&it| it != file).collect();
            layouts.reverse();
            if !self.project.around(path).is_test {
                build.start(&[before, &layouts, &[file]].concat());
            }
        }
    }

    fn layouts_in(&self, folder: &str, layout: &str) -> Vec<FileId> {
        let with_ending = |ending| self.project.files.id(&paths::join(folder, &format!("{layout}.{ending}")));
        ["svelte", "tsx", "jsx", "ts", "js", "server.ts", "server.js"].into_iter().filter_map(with_ending).collect()
    }
}
