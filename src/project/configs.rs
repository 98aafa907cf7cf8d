//! The manifests, tsconfigs and builds of a project, by the folder that holds them.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::{
    Alias, Build, BuildId, Conditions, Entry, FileId, Formatter, Package, Role, Skipped, Source,
    loaders::Reach,
    package_name, paths, read_json, settings,
    tsconfig::{self, Tsconfig},
    walk::Listing,
    workspace::Workspace,
};

#[derive(Default)]
pub struct Folder {
    pub package: Option<Package>,
    pub tsconfig: Option<Tsconfig>,
    pub formatter: Option<Formatter>,
    builds: Vec<BuildId>,
}

#[derive(Default)]
pub struct Configs {
    folders: FxHashMap<String, Folder>,
    builds: Vec<Build>,
    /// Each with the builds that name it, and its places in their lists.
    entries: FxHashMap<FileId, Vec<(BuildId, usize)>>,
    pub reach: Reach,
}

impl Configs {
    pub fn read(root: &Path, listing: &Listing, skipped: &mut Vec<Skipped>) -> Self {
        let mut configs = Self::default();
        let workspace = Workspace::read(root);
        skipped.extend(workspace.skipped.clone());
        for path in listing.others.iter().chain(&listing.sources) {
            if let Err(reason) = configs.read_file(root, path, &workspace) {
                skipped.push(Skipped::of_config(path.clone(), reason));
            }
        }
        let is_unread = |path: &&String| paths::file_name(path) == settings::FILE_NAME && **path != settings::FILE_NAME;
        for path in listing.others.iter().filter(is_unread).filter(|path| workspace.lists(paths::parent(path))) {
            skipped.push(Skipped::new(
                path.clone(),
                "only the settings in the workspace's root are read; move these there".into(),
            ));
        }
        let mut tsconfigs = Vec::new();
        // In one folder, a later name overrides an earlier one.
        for name in ["tsconfig.base.json", "jsconfig.json", "tsconfig.json"] {
            let named = listing.others.iter().filter(|path| paths::file_name(path) == name);
            tsconfigs.extend(named.filter_map(|path| configs.read_tsconfig(root, path, skipped)));
        }
        for tsconfig in tsconfigs {
            let folder = configs.folder_mut(paths::parent(&tsconfig.path));
            folder.tsconfig = Some(tsconfig);
        }
        configs
    }

    pub fn read_tsconfig(&self, root: &Path, path: &str, skipped: &mut Vec<Skipped>) -> Option<Tsconfig> {
        let in_workspace = |specifier: &str| {
            let name = package_name(specifier);
            let (package, subpath) = (self.packages().find(|it| it.name() == Some(name))?, &specifier[name.len()..]);
            let mut exported = package.exported(&format!(".{subpath}"), Conditions::NODE_IMPORT).into_iter();
            exported.find(|it| paths::extension(it) == "json").or(Some(paths::join(&package.folder, subpath)))
        };
        let mut above = paths::ancestors(paths::parent(path)).filter_map(|at| self.folders.get(at)?.package.as_ref());
        let typescript = above.find_map(|package| package.typescript);
        tsconfig::Reader { root, in_workspace: &in_workspace, typescript, skipped }.read(path)
    }

    fn read_file(&mut self, root: &Path, path: &str, workspace: &Workspace) -> Result<(), String> {
        let json = || read_json(&root.join(path));
        let folder = paths::parent(path);
        let package = |manifest| Package::new(root, folder, manifest, workspace);
        match paths::file_name(path) {
            "package.json" => {
                let (package, here) = (package(json()?), self.folder_mut(folder));
                if !package.manifest["prettier"].is_null() {
                    here.formatter = Some(Formatter::read(&package.manifest["prettier"].to_string()));
                }
                here.package = Some(package);
            }
            // Its `name` and `exports` mean what they do in a package.json.
            "deno.json" | "deno.jsonc" => {
                let mut config = json()?;
                if config["name"].is_string() {
                    config["type"] = "module".into();
                    self.folder_mut(folder).package.get_or_insert(package(config));
                }
            }
            name if Formatter::is_config(name) => {
                let text = Source::read(&root.join(path)).unwrap_or_default().text;
                self.folder_mut(folder).formatter = Some(Formatter::read(&text));
            }
            _ => {}
        }
        Ok(())
    }

    fn folder_mut(&mut self, folder: &str) -> &mut Folder {
        self.folders.entry(folder.into()).or_default()
    }

    pub fn add_build(&mut self, build: Build) {
        let id = BuildId(self.builds.len() as u32);
        self.folder_mut(&build.folder).builds.extend((!build.only_names_entries()).then_some(id));
        for (index, entry) in build.entries.iter().enumerate() {
            self.entries.entry(entry.file).or_default().push((id, index));
        }
        self.builds.push(build);
    }

    /// In no order.
    pub fn entries(&self) -> impl Iterator<Item = FileId> {
        self.entries.keys().copied()
    }

    /// Each way in which `file` is started.
    pub fn starts_of(&self, file: FileId) -> impl Iterator<Item = (&Build, &Entry)> {
        self.entries
            .get(&file)
            .into_iter()
            .flatten()
            .map(|&(id, index)| (self.build(id), &self.build(id).entries[index]))
    }

    /// The entries that come before `file` in each bundle, if it is only ever started from such bundles.
    pub fn ordered_by(&self, file: FileId) -> Vec<FileId> {
        let mut orders = Vec::new();
        for (build, _) in self.starts_of(file).filter(|(_, entry)| !entry.is_built) {
            let count = orders.len();
            orders.extend(build.bundles.iter().filter_map(|it| Some(&it[..it.iter().position(|&it| it == file)?])));
            if orders.len() == count {
                return Vec::new();
            }
        }
        orders.into_iter().min_by_key(|it| it.len()).unwrap_or_default().to_vec()
    }

    pub fn builds(&self) -> impl Iterator<Item = (BuildId, &Build)> {
        (0..).map(BuildId).zip(&self.builds)
    }

    pub fn builds_in(&self, folder: &str) -> impl Iterator<Item = &Build> {
        self.folders.get(folder).into_iter().flat_map(|it| &it.builds).map(|&id| self.build(id))
    }

    pub fn build(&self, id: BuildId) -> &Build {
        &self.builds[id.0 as usize]
    }

    /// Sorted by folder.
    pub fn packages(&self) -> impl Iterator<Item = &Package> {
        let mut packages: Vec<_> = self.folders.values().filter_map(|folder| folder.package.as_ref()).collect();
        packages.sort_by_key(|package| &package.folder);
        packages.into_iter()
    }

    /// The package that `folder` is, or lies in.
    pub fn package_around(&self, folder: &str) -> Option<&Package> {
        paths::ancestors(folder).find_map(|at| self.package_in(at))
    }

    pub fn package_in(&self, folder: &str) -> Option<&Package> {
        self.folders.get(folder)?.package.as_ref()
    }

    /// Those that files are nearest to, and those of the builds.
    pub fn tsconfigs(&self) -> impl Iterator<Item = &Tsconfig> {
        let mut nearest: Vec<_> = self.folders.values().filter_map(|folder| folder.tsconfig.as_ref()).collect();
        nearest.sort_by_key(|tsconfig| &tsconfig.path);
        nearest.into_iter().flat_map(Tsconfig::with_references).chain(self.builds.iter().filter_map(Build::tsconfig))
    }

    pub fn tsconfig_in(&self, folder: &str) -> Option<&Tsconfig> {
        self.folders.get(folder)?.tsconfig.as_ref()
    }

    /// The configuration that applies to `path`, which is loaded by whatever loads the file `like`.
    pub fn around(&self, path: &str, like: Option<FileId>) -> Surroundings<'_> {
        let folders: Vec<_> = paths::ancestors(paths::parent(path)).filter_map(|at| self.folders.get(at)).collect();
        let tsconfigs = || folders.iter().filter_map(|folder| Some(folder.tsconfig.as_ref()?.for_file(path)));
        // A file that no config includes is still compiled by the nearest one once it is imported.
        let tsconfig = match tsconfigs().count() {
            0 | 1 => tsconfigs().next(),
            _ => tsconfigs()
                .find(|tsconfig| tsconfig.includes(path) && !tsconfig.path.ends_with(".base.json"))
                .or(tsconfigs().next()),
        };
        let package = folders.iter().find_map(|folder| folder.package.as_ref());
        let located = folders.iter().flat_map(|folder| &folder.builds);
        let guests = self.reach.guests_of(package.map_or("", |it| &it.folder));
        let nearby: Vec<_> = located.chain(guests).map(|&id| (id, self.build(id))).collect();
        let mut around = Surroundings {
            package,
            tsconfig,
            folders,
            nearby,
            loaders: Vec::new(),
            is_guessed: false,
            is_test: false,
            runner: None,
        };
        self.reach.choose_loaders(self, path, like, &mut around);
        around
    }
}

#[derive(Clone)]
pub struct Surroundings<'c> {
    pub package: Option<&'c Package>,
    /// The nearest one. A build may have another.
    pub tsconfig: Option<&'c Tsconfig>,
    /// Nearest first.
    pub folders: Vec<&'c Folder>,
    /// The builds of those folders, then those from elsewhere that reach into the package.
    pub nearby: Vec<(BuildId, &'c Build)>,
    /// The builds that load the file. Its verdict is given for the first; none means that Node loads it as it is.
    pub loaders: Vec<Option<&'c Build>>,
    /// Several could be the first, and nothing shows which.
    pub is_guessed: bool,
    /// It is a test, a story or a set-up file.
    pub is_test: bool,
    pub runner: Option<&'c Build>,
}

impl<'c> Surroundings<'c> {
    /// The file's package, then those around it.
    pub fn packages(&self) -> impl Iterator<Item = &'c Package> {
        self.folders.iter().filter_map(|folder| folder.package.as_ref())
    }

    pub fn depends_on(&self, name: &str) -> bool {
        self.packages().any(|package| package.depends_on(name))
    }

    /// The tsconfig of each build that loads the file.
    pub fn tsconfigs(&self) -> impl Iterator<Item = &'c Tsconfig> {
        self.loaders.iter().flatten().filter_map(|it| it.tsconfig()).chain(self.tsconfig)
    }

    pub fn has_node_types(&self) -> bool {
        self.depends_on("@types/node") && self.tsconfigs().all(|tsconfig| tsconfig.admits_types("node"))
    }

    /// A build that compiles this file, `model`, and would not compile a new one at `path`.
    pub fn would_miss(&self, model: &str, path: &str) -> Option<&'c Build> {
        self.loaders.iter().flatten().copied().find(|build| build.would_miss(model, path))
    }

    pub fn first_loader(&self) -> Option<&'c Build> {
        self.loaders.first().copied().flatten()
    }

    /// The builds whose rules the file's specifiers certainly follow.
    pub fn resolvers(&self) -> impl Iterator<Item = &'c Build> {
        self.loaders.iter().flatten().copied().filter(|it| self.is_test || it.role != Role::TestRunner)
    }

    pub fn aliases(&self) -> impl Iterator<Item = &'c Alias> {
        self.tsconfigs().flat_map(|it| &it.aliases).chain(self.resolvers().flat_map(|it| &it.aliases))
    }

    /// Those of any build nearby, for a specifier that nothing else explains.
    pub fn spare_aliases(&self) -> impl Iterator<Item = &'c Alias> {
        self.nearby.iter().flat_map(|(_, build)| &build.aliases)
    }
}
