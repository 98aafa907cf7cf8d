//! Which package a bare name means: one of the workspace, one from outside, or none that anything accounts for.

use std::sync::{Mutex, OnceLock, PoisonError};

use js_semver::{Range, Version};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Package, Project, Source, paths, walk};

const LOCKFILES: [&str; 6] =
    ["package-lock.json", "npm-shrinkwrap.json", "yarn.lock", "pnpm-lock.yaml", "bun.lock", "deno.lock"];

/// Whatever takes a look at the disk is worked out when it is first asked for.
#[derive(Default)]
pub struct Dependencies {
    /// The folder of each package, by its name.
    folders: FxHashMap<String, String>,
    /// What any manifest depends on.
    declared: FxHashSet<String>,
    lockfiles: OnceLock<Vec<String>>,
    /// The patterns of `declare module`.
    ambient: OnceLock<Vec<String>>,
    /// By the importer's package and the name.
    siblings: Mutex<FxHashMap<(String, String), Option<String>>>,
    /// By the name, and the importer's package or `/` for the lockfiles.
    accounted: Mutex<FxHashMap<(String, String), bool>>,
}

impl Dependencies {
    pub(super) fn new<'p>(packages: impl Iterator<Item = &'p Package>) -> Self {
        let mut packages: Vec<_> = packages.collect();
        packages.sort_by_key(|package| package.is_member);
        let typed = |name: &str| {
            let typed = name.strip_prefix("@types/")?;
            Some(if typed.contains("__") { format!("@{}", typed.replace("__", "/")) } else { typed.into() })
        };
        let names = packages.iter().flat_map(|package| package.dependencies());
        Self {
            folders: packages.iter().filter_map(|it| Some((it.name()?.into(), it.folder.clone()))).collect(),
            declared: names.map(|name| typed(name).unwrap_or(name.into())).collect(),
            ..Self::default()
        }
    }
}

/// The `@a/b` of `@a/b/c`.
pub fn package_name(specifier: &str) -> &str {
    let slashes = usize::from(specifier.starts_with('@') && !specifier.starts_with("@/"));
    specifier.match_indices('/').nth(slashes).map_or(specifier, |(at, _)| &specifier[..at])
}

fn remembered<T: Clone>(known: &Mutex<FxHashMap<(String, String), T>>, key: [&str; 2], find: impl FnOnce() -> T) -> T {
    let (key, lock) =
        ((key[0].to_string(), key[1].to_string()), || known.lock().unwrap_or_else(PoisonError::into_inner));
    let found = lock().get(&key).cloned();
    found.unwrap_or_else(|| {
        let found = find();
        lock().entry(key).or_insert(found).clone()
    })
}

impl Project {
    /// The project's own package that an importer in `own` gets by this name.
    pub(super) fn local_package<'p>(&'p self, own: Option<&'p Package>, name: &str) -> Option<&'p Package> {
        if let Some(own) = own.filter(|it| it.name() == Some(name) && !it.manifest["exports"].is_null()) {
            return Some(own);
        }
        let (home, range) = (own.map_or("", |it| &it.folder), own.and_then(|it| it.range_of(name)));
        if !self.dependencies.folders.contains_key(name) && !range.is_some_and(|it| it.contains(':')) {
            return None;
        }
        let folder = remembered(&self.dependencies.siblings, [home, name], || self.find_sibling(home, name, range))?;
        self.configs.package_in(&folder)
    }

    fn find_sibling(&self, home: &str, name: &str, range: Option<&str>) -> Option<String> {
        let (protocol, wanted) = range.map_or(("", "*"), |it| it.split_once(':').unwrap_or(("", it)));
        if matches!(protocol, "file" | "link" | "portal") || (protocol == "workspace" && paths::is_relative(wanted)) {
            return Some(paths::join(home, wanted));
        }
        // Yarn also takes a path from the workspace's root.
        if protocol == "workspace" && wanted.contains('/') && !wanted.contains('@') {
            return Some(paths::join("", wanted));
        }
        // `workspace:@a/b@*` and `npm:b@^1` give another package under this name.
        let (real_name, wanted) = wanted.rsplit_once('@').filter(|it| !it.0.is_empty()).unwrap_or((name, wanted));
        let folder = self.dependencies.folders.get(real_name)?;
        if protocol == "workspace" {
            return Some(folder.clone());
        }
        let mut installs = paths::ancestors(home).map(|at| self.root.join(at).join("node_modules").join(name));
        let installed = installs.find_map(|path| dunce::canonicalize(path).ok());
        let sibling = self.configs.package_around(folder)?;
        let is_linked = match installed {
            Some(real) if real == self.root.join(folder) => true,
            _ if !sibling.is_member || folder.is_empty() || real_name != name => false,
            _ if wanted == "*" || protocol == "catalog" => true,
            Some(_) => false,
            None => {
                let version = sibling.manifest["version"].as_str().and_then(|it| Version::parse(it).ok());
                let fits = Range::parse(wanted).ok().zip(version).is_none_or(|(range, it)| range.satisfies(&it));
                protocol.is_empty() && fits && !self.is_locked_at(name, wanted.trim_start_matches(['^', '~']))
            }
        };
        is_linked.then(|| folder.clone())
    }

    /// pnpm takes a plain range from the registry even where a sibling fits, and its lockfile then has that release.
    fn is_locked_at(&self, name: &str, version: &str) -> bool {
        let key = |quote| format!("\n  {quote}{name}@{version}{quote}:");
        self.has_other("pnpm-lock.yaml")
            && self.lockfiles().iter().any(|it| it.contains(&key("")) || it.contains(&key("'")))
    }

    /// Whether a manifest, a lockfile, a fact, a declaration or an installed folder says that there is such a package.
    pub(super) fn is_accounted_for(&self, home: &str, specifier: &str) -> bool {
        let name = package_name(specifier);
        let is_installed = || self.root.join(home).ancestors().any(|at| at.join("node_modules").join(name).exists());
        let is_locked = || {
            let keys = [format!("node_modules/{name}\""), format!("\"{name}@"), format!("'{name}@")];
            let keys = keys.into_iter().chain(["\n", "\n  ", " /"].map(|start| format!("{start}{name}@")));
            keys.into_iter().any(|key| self.lockfiles().iter().any(|text| text.contains(&key)))
        };
        self.dependencies.declared.contains(name)
            || self.settings.packages.about(specifier).is_hosted()
            || remembered(&self.dependencies.accounted, ["/", name], is_locked)
            || remembered(&self.dependencies.accounted, [home, name], is_installed)
            || self.ambient_modules().iter().any(|pattern| paths::match_star(pattern, specifier).is_some())
    }

    fn lockfiles(&self) -> &[String] {
        self.dependencies.lockfiles.get_or_init(|| self.texts_of(|path| LOCKFILES.contains(&paths::file_name(path))))
    }

    fn ambient_modules(&self) -> &[String] {
        self.dependencies.ambient.get_or_init(|| {
            let texts = self.texts_of(walk::is_declaration);
            let declared = texts.iter().flat_map(|text| text.split("declare module ").skip(1));
            let names = declared.filter_map(|rest| rest.strip_prefix(['"', '\''])?.split(['"', '\'']).next());
            names.filter(|&name| name != "*" && !walk::is_source(name)).map(String::from).collect()
        })
    }

    fn texts_of(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
        let wanted = self.others.iter().filter(|path| is_wanted(path));
        wanted.filter_map(|path| Some(Source::read(&self.root.join(path)).ok()?.text)).collect()
    }
}
