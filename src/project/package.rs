//! What a package.json says, and the tools that it shows the package to use.

use std::path::Path;

use serde_json::Value;

use super::{Alias, paths, workspace::Workspace};

const DEPENDENCY_FIELDS: [&str; 4] = ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

#[derive(Debug)]
pub struct Package {
    pub folder: String,
    pub manifest: Value,
    /// The root, or listed in its workspace.
    pub is_member: bool,
    /// Major and minor version, where TypeScript is installed or pinned.
    pub typescript: Option<(u32, u32)>,
    pub ships_types: bool,
}

/// The conditions of `exports` and `imports` that hold for an importer.
#[derive(Clone, Copy)]
pub struct Conditions<'c> {
    /// `import` or `require`.
    pub how: &'c str,
    /// Node's own hold if there are none.
    pub of_build: &'c [String],
}

impl Conditions<'_> {
    pub const NODE_IMPORT: Self = Self { how: "import", of_build: &[] };

    pub fn has(self, condition: &str) -> bool {
        let of_node = || self.of_build.is_empty() && matches!(condition, "node" | "module-sync");
        condition == self.how || condition == "default" || of_node() || self.of_build.iter().any(|it| it == condition)
    }
}

impl Package {
    pub(super) fn new(root: &Path, folder: &str, mut manifest: Value, workspace: &Workspace) -> Self {
        for field in DEPENDENCY_FIELDS {
            for (name, range) in manifest.get_mut(field).and_then(Value::as_object_mut).into_iter().flatten() {
                if let Some(listed) = range.as_str().and_then(|range| workspace.in_catalog(name, range)) {
                    *range = listed.into();
                }
            }
        }
        let is_member = workspace.lists(folder) || folder.is_empty();
        let ships_types = ["types", "typings"].iter().any(|field| manifest[field].is_string())
            || manifest["exports"].to_string().contains(".d.");
        let mut package = Self { folder: folder.into(), manifest, is_member, typescript: None, ships_types };
        package.typescript = package.version_of(root, "typescript");
        package
    }

    pub fn name(&self) -> Option<&str> {
        self.manifest["name"].as_str()
    }

    /// Its name, or else its folder.
    pub fn label(&self) -> &str {
        self.name().unwrap_or(if self.folder.is_empty() { "." } else { &self.folder })
    }

    pub fn is_module(&self) -> bool {
        self.manifest["type"] == "module"
    }

    pub fn depends_on(&self, name: &str) -> bool {
        self.range_of(name).is_some()
    }

    pub fn dependencies(&self) -> impl Iterator<Item = &str> {
        DEPENDENCY_FIELDS
            .iter()
            .filter_map(|field| self.manifest[field].as_object())
            .flat_map(|it| it.keys().map(String::as_str))
    }

    pub(super) fn range_of(&self, name: &str) -> Option<&str> {
        DEPENDENCY_FIELDS.iter().find_map(|field| self.manifest[field][name].as_str())
    }

    /// The installed version of a dependency, or else the newest that its range is sure to allow.
    pub fn version_of(&self, root: &Path, name: &str) -> Option<(u32, u32)> {
        let range = self.range_of(name)?;
        let installed = paths::ancestors(&self.folder).find_map(|folder| {
            super::read_json(&root.join(folder).join("node_modules").join(name).join("package.json")).ok()
        });
        let version = installed.as_ref().and_then(|manifest| manifest["version"].as_str()).unwrap_or(range);
        // An alias such as `npm:typescript@6` has its range last.
        let version = version.rsplit('@').next().unwrap_or(version);
        let mut numbers = version.trim_start_matches(['^', '~', '=', 'v']).split('.').map(str::parse);
        let major = numbers.next()?.ok()?;
        let minor = numbers.next().and_then(Result::ok).filter(|_| !version.starts_with('^'));
        Some((major, minor.unwrap_or(u32::MAX)))
    }

    /// The same sources are also published as ES modules.
    pub fn ships_esm(&self) -> bool {
        fn has_condition(exports: &Value) -> bool {
            let is_esm = |(key, target): (&String, &Value)| key == "import" || key == "module" || has_condition(target);
            exports.as_object().is_some_and(|map| map.iter().any(is_esm))
        }
        self.manifest["module"].is_string() || has_condition(&self.manifest["exports"])
    }

    /// The files, as published, that a program can start from.
    pub fn entry_points(&self) -> Vec<String> {
        let mut targets = Vec::new();
        for field in ["main", "module", "source", "exports", "bin"] {
            collect_targets(&self.manifest[field], None, &mut targets);
        }
        targets
            .into_iter()
            .filter(|target| !target.contains('*'))
            .map(|target| paths::join(&self.folder, target))
            .collect()
    }

    pub(super) fn has_pattern_for(&self, path: &str) -> bool {
        let mut targets = Vec::new();
        collect_targets(&self.manifest["exports"], None, &mut targets);
        targets.iter().any(|it| it.contains('*') && paths::match_star(&paths::join(&self.folder, it), path).is_some())
    }

    /// The files that `subpath` (`.` or `./x`) of this package may name, best first.
    pub fn exported(&self, subpath: &str, conditions: Conditions<'_>) -> Vec<String> {
        let exports = &self.manifest["exports"];
        let has_subpaths = exports.as_object().is_some_and(|map| map.keys().any(|key| key.starts_with('.')));
        if has_subpaths {
            return self.look_up(exports, subpath, conditions);
        }
        let mut targets = Vec::new();
        match (subpath, exports) {
            (".", Value::Null) => {
                let fields = ["browser", "source", "main", "module"];
                let fields = &fields[usize::from(!conditions.has("browser"))..];
                targets.extend(fields.iter().filter_map(|field| self.manifest[field].as_str()));
                targets.push("index");
            }
            (".", _) => collect_targets(exports, Some(conditions), &mut targets),
            (_, Value::Null) => targets.push(subpath),
            _ => {}
        }
        targets.into_iter().map(|target| paths::join(&self.folder, target)).collect()
    }

    /// The files that a `#name` specifier may name, best first.
    pub fn imported(&self, specifier: &str, conditions: Conditions<'_>) -> Vec<String> {
        self.look_up(&self.manifest["imports"], specifier, conditions)
    }

    /// Each key of `imports` that leads to files, with those under any condition.
    pub fn import_aliases(&self) -> Vec<Alias> {
        let keys = self.manifest["imports"].as_object().into_iter().flat_map(|map| map.keys());
        let aliases = keys.map(|key| Alias::new(key, self.imported(key, Conditions::NODE_IMPORT)));
        aliases.filter(|alias| !alias.targets.is_empty()).collect()
    }

    /// Whether `imports` has the specifier, whatever it leads to.
    pub(super) fn maps(&self, specifier: &str) -> bool {
        let mut keys = self.manifest["imports"].as_object().into_iter().flat_map(|map| map.keys());
        keys.any(|key| paths::match_star(key, specifier).is_some())
    }

    fn look_up(&self, map: &Value, subpath: &str, conditions: Conditions<'_>) -> Vec<String> {
        let matches = map.as_object().into_iter().flatten();
        let best = matches
            .filter_map(|(key, target)| Some((key, target, paths::match_star(key, subpath)?)))
            .max_by_key(|(key, ..)| (key.find('*').unwrap_or(usize::MAX), key.len()));
        let Some((_, target, star)) = best else { return Vec::new() };
        let mut targets = Vec::new();
        collect_targets(target, Some(conditions), &mut targets);
        let local = targets.into_iter().filter(|target| paths::is_relative(target));
        local.map(|target| paths::join(&self.folder, &target.replace('*', star))).collect()
    }

    /// Whether `sideEffects` lets a bundler drop this file when none of its exports is used.
    pub fn declares_pure(&self, path: &str) -> bool {
        match &self.manifest["sideEffects"] {
            Value::Bool(has_effects) => !has_effects,
            Value::Array(globs) => !globs.iter().filter_map(Value::as_str).any(|glob| self.glob_matches(glob, path)),
            _ => false,
        }
    }

    /// Whether `files` takes in what is at `path`.
    pub fn publishes(&self, path: &str) -> bool {
        let takes_in = |entry: &str| {
            paths::inside(&paths::join(&self.folder, entry), path).is_some() || self.glob_matches(entry, path)
        };
        self.manifest["files"].as_array().is_none_or(|files| files.iter().filter_map(Value::as_str).any(takes_in))
    }

    /// The field that names this very file, and so would miss a new sibling.
    pub fn field_naming(&self, path: &str) -> Option<&'static str> {
        let names_file = |entry: &str| paths::join(&self.folder, entry) == path;
        let mut published = self.manifest["files"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let mut replaced = self.manifest["browser"].as_object().into_iter().flatten();
        if published.any(names_file) {
            Some("files")
        } else {
            replaced.any(|(entry, _)| names_file(entry)).then_some("browser")
        }
    }

    fn glob_matches(&self, glob: &str, path: &str) -> bool {
        let glob = if glob.contains('/') { paths::join(&self.folder, glob) } else { format!("**/{glob}") };
        super::glob(&glob).is_ok_and(|glob| glob.compile_matcher().is_match(path))
    }
}

/// Every path in a conditional target: first those that `conditions` take, then the rest,
/// one of which may name the source of a build that is absent.
fn collect_targets<'v>(target: &'v Value, conditions: Option<Conditions<'_>>, targets: &mut Vec<&'v str>) {
    match target {
        Value::String(path) => targets.push(path),
        Value::Array(choices) => choices.iter().for_each(|choice| collect_targets(choice, conditions, targets)),
        Value::Object(map) => {
            let applies = |key: &str| conditions.is_none_or(|conditions| conditions.has(key));
            let (taken, others): (Vec<_>, Vec<_>) = map.iter().partition(|(key, _)| applies(key));
            for (_, choice) in taken.into_iter().chain(others) {
                collect_targets(choice, conditions, targets);
            }
        }
        _ => {}
    }
}
