//! What is on disk: files, packages, settings, toolchains, and where specifiers lead.

mod aliases;
mod builds;
mod configs;
mod dependencies;
mod files;
mod formatter;
mod infer;
mod loaders;
mod outputs;
mod package;
pub mod paths;
mod patterns;
mod resolve;
mod settings;
mod source;
mod toolchain;
mod tsconfig;
mod walk;
mod workspace;

use std::{
    path::{Path, PathBuf},
    sync::{Mutex, OnceLock, PoisonError},
};

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::error::{Error, Result};
use dependencies::Dependencies;
pub use {
    aliases::Alias,
    builds::{AutoImports, Build, BuildId, Compiles, Covers, Entry, Evidence, Role},
    configs::{Configs, Surroundings},
    dependencies::package_name,
    files::{FileId, Files},
    formatter::{Formatter, NameOrder},
    infer::Dialect,
    loaders::Reach,
    package::{Conditions, Package},
    patterns::Patterns,
    resolve::{Importer, Resolution, is_asset},
    settings::{Settings, Verdict},
    source::{Encoding, Source, read_json},
    toolchain::{Compiler, CompilerOptions, Effect, Format, Toolchain, ToolchainName, Toolchains},
    tsconfig::Tsconfig,
    walk::{TYPESCRIPT, is_config, is_declaration, is_in_test_folder, is_named_as_test, is_source, is_typescript},
    workspace::checkout_around,
};

/// What the user asked to look at. Paths and globs are relative to the working folder.
#[derive(Default)]
pub struct Selection {
    pub paths: Vec<PathBuf>,
    pub entries: Vec<PathBuf>,
    pub excludes: Vec<String>,
    pub toolchain: Option<ToolchainName>,
}

/// A file that could not be used, and why.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Skipped {
    pub file: String,
    pub reason: String,
    /// It is a config that says how the files beside and below it are built.
    #[serde(skip)]
    pub hides_toolchain: bool,
    /// The file that it needs, and that is not there.
    #[serde(skip)]
    pub lacks: Option<String>,
}

impl Skipped {
    pub fn new(file: String, reason: String) -> Self {
        Self { file, reason, hides_toolchain: false, lacks: None }
    }

    pub fn of_config(file: String, reason: String) -> Self {
        Self { hides_toolchain: true, ..Self::new(file, reason) }
    }
}

/// The whole project is always read, since a cycle or an entry may lie outside the selected paths.
pub struct Project {
    pub root: PathBuf,
    pub files: Files,
    pub configs: Configs,
    pub settings: Settings,
    /// The entries that the user named.
    pub chosen_entries: Vec<FileId>,
    pub skipped: Vec<Skipped>,
    /// The user's own aliases, which come before any other.
    pub aliases: Vec<Alias>,
    /// The user has hidden some files, which may import any other.
    pub has_excludes: bool,
    working_folder: PathBuf,
    selected: Vec<String>,
    /// The listed files that are not sources, sorted.
    pub others: Vec<String>,
    forced_toolchain: Option<ToolchainName>,
    dependencies: Dependencies,
    has_browser_maps: bool,
    disk: oxc_resolver::Resolver,
    folded_paths: OnceLock<FxHashMap<String, FileId>>,
    hidden: Mutex<FxHashMap<String, bool>>,
}

impl Project {
    /// It has no builds until the stacks have looked at it.
    pub fn open(selection: &Selection) -> Result<Self> {
        let working_folder = canonical(Path::new("."))?;
        let mut selected = selection.paths.iter().map(|path| canonical(path)).collect::<Result<Vec<_>>>()?;
        if selected.is_empty() {
            selected.push(working_folder.clone());
        }
        let roots = selected.iter().map(|path| {
            workspace::find_root(path.parent().filter(|_| path.is_file()).unwrap_or(path), &working_folder)
        });
        let root = roots.reduce(|a, b| common_ancestor(&a, &b)).unwrap_or_default();
        let settings = Settings::read(&root)?;

        let here = paths::from_absolute(&root, &working_folder).unwrap_or_default();
        // Seen from above the root, a glob names the root's folder too.
        let root_from_here = paths::from_absolute(&working_folder, &root).unwrap_or_default();
        let from_flags: Vec<String> = selection
            .excludes
            .iter()
            .map(|glob| {
                if here.starts_with("..") {
                    paths::inside(&root_from_here, glob).unwrap_or(glob).into()
                } else {
                    glob.clone()
                }
            })
            .collect();
        let base = if here.starts_with("..") { "" } else { here.as_str() };
        let globs = from_flags.iter().map(|glob| (base, glob)).chain(settings.exclude.iter().map(|glob| ("", glob)));
        let mut listing = walk::list(&root, &walk::exclusions(globs)?);
        let mut skipped = std::mem::take(&mut listing.skipped);
        let configs = Configs::read(&root, &listing, &mut skipped);

        let has_browser_maps = configs.packages().any(|package| package.manifest["browser"].is_object());
        let mut project = Self {
            dependencies: Dependencies::new(configs.packages()),
            has_browser_maps,
            has_excludes: !(from_flags.is_empty() && settings.exclude.is_empty()),
            files: Files::new(listing.sources),
            others: listing.others,
            aliases: settings.aliases.iter().flat_map(|(name, to)| Alias::prefix(name, &paths::join("", to))).collect(),
            selected: selected.iter().filter_map(|path| paths::from_absolute(&root, path)).collect(),
            forced_toolchain: selection.toolchain.or(settings.toolchain),
            chosen_entries: Vec::new(),
            disk: resolve::disk_resolver(),
            folded_paths: OnceLock::new(),
            hidden: Mutex::default(),
            root,
            configs,
            settings,
            skipped,
            working_folder,
        };
        if !project.files.iter().any(|(_, path)| project.is_selected(path)) {
            let places: Vec<_> = selected.iter().map(|path| path.display().to_string()).collect();
            return Err(Error::new(
                format!("no source files in {}", places.join(", ")),
                "name a folder with JavaScript or TypeScript, and check .gitignore and --exclude",
            ));
        }
        let configured = |entry: &String| {
            project.file_named(&project.root.join(entry)).map_err(|error| error.caused_by("`entries` in unsnarl.toml"))
        };
        project.chosen_entries = match selection.entries.as_slice() {
            [] => project.settings.entries.iter().map(configured).collect::<Result<_>>()?,
            named => named.iter().map(|path| project.file_named(path)).collect::<Result<_>>()?,
        };
        Ok(project)
    }

    /// The source file that the user means by `path`.
    pub fn file_named(&self, path: &Path) -> Result<FileId> {
        paths::from_absolute(&self.root, &canonical(path)?).and_then(|path| self.files.id(&path)).ok_or_else(|| {
            Error::new(
                format!("{} is not one of the project's source files", path.display()),
                "name a JavaScript or TypeScript file that is not ignored or excluded",
            )
        })
    }

    pub fn is_selected(&self, path: &str) -> bool {
        self.selected.iter().any(|folder| paths::inside(folder, path).is_some())
    }

    /// `path` as the user sees it: relative to the working folder.
    pub fn shown(&self, path: &str) -> String {
        if self.root == self.working_folder {
            return path.into();
        }
        paths::from_absolute(&self.working_folder, &self.root.join(paths::join("", path)))
            .unwrap_or_else(|| path.into())
    }

    /// Whether something is at `path` that was not listed, since git ignores it or the user excludes it.
    /// The first answer stands, so that a file which this run writes can be planned again under its name.
    pub fn was_hidden(&self, path: &str) -> bool {
        let mut known = self.hidden.lock().unwrap_or_else(PoisonError::into_inner);
        *known
            .entry(path.into())
            .or_insert_with(|| self.files.id(path).is_none() && self.root.join(path).symlink_metadata().is_ok())
    }

    /// Whether a file that is not a source was listed at `path`.
    pub fn has_other(&self, path: &str) -> bool {
        self.others.binary_search_by(|other| other.as_str().cmp(path)).is_ok()
    }

    /// The folder of the package or Nx project that `path` belongs to. Imports may not reach across two.
    pub fn unit_of<'p>(&self, path: &'p str) -> &'p str {
        let is_named_package = |folder| self.configs.package_in(folder).is_some_and(|it| it.name().is_some());
        let mut folders = paths::ancestors(paths::parent(path));
        folders
            .find(|folder| is_named_package(folder) || self.has_other(&paths::join(folder, "project.json")))
            .unwrap_or_default()
    }

    /// The name of that package, or else its folder.
    pub fn package_label<'p>(&'p self, path: &'p str) -> &'p str {
        let folder = self.unit_of(path);
        let package = self.configs.package_in(folder);
        package.map_or(if folder.is_empty() { "." } else { folder }, Package::label)
    }

    /// Whether it is an entry, and not by a guess.
    pub fn is_known_entry(&self, file: FileId) -> bool {
        self.chosen_entries.contains(&file) || self.configs.starts_of(file).next().is_some()
    }

    /// Whether it is an entry whose exports may be used by what starts it.
    pub fn gives_its_exports(&self, file: FileId) -> bool {
        self.chosen_entries.contains(&file)
            || self.configs.starts_of(file).any(|(it, _)| !it.page_scripts.contains(&file))
    }

    /// Whether a published package lets its users import the file through a `*` in its `exports`.
    pub fn is_exported_by_pattern(&self, path: &str) -> bool {
        self.package_of(path).is_some_and(|it| it.manifest["private"] != true && it.has_pattern_for(path))
    }

    pub fn package_of(&self, path: &str) -> Option<&Package> {
        self.configs.package_around(paths::parent(path))
    }

    /// The configuration that applies to a file on disk, or to a config.
    pub fn around(&self, path: &str) -> Surroundings<'_> {
        self.configs.around(path, self.files.id(path))
    }
}

/// A glob whose `*` stays within one folder.
pub fn glob(pattern: &str) -> std::result::Result<globset::Glob, globset::Error> {
    globset::GlobBuilder::new(pattern).literal_separator(true).build()
}

fn canonical(path: &Path) -> Result<PathBuf> {
    dunce::canonicalize(path)
        .map_err(|error| Error::new(format!("cannot open {}: {error}", path.display()), "check the path"))
}

fn common_ancestor(a: &Path, b: &Path) -> PathBuf {
    a.ancestors().find(|ancestor| b.starts_with(ancestor)).unwrap_or(a).to_path_buf()
}
