//! tsconfig.json and jsconfig.json, with `extends` and `references` followed.
//!
//! The resolver crate reads these too, but it hides options that decide erasure, and gives up on a
//! config whose base is not installed.

use std::{path::Path, sync::OnceLock};

use globset::{GlobSet, GlobSetBuilder};
use oxc_resolver::{ResolveOptions, Resolver};
use serde_json::{Map, Value};

use super::{Alias, CompilerOptions, Format, Skipped, paths, read_json};

const MAX_CHAIN: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Tsconfig {
    pub path: String,
    /// `paths`, most specific first.
    pub aliases: Vec<Alias>,
    pub base_url: Option<String>,
    pub root_dir: Option<String>,
    pub out_dir: Option<String>,
    options: Map<String, Value>,
    /// The major version of the TypeScript that reads it, which decides the defaults.
    major: Option<u32>,
    /// Every file asks for these.
    summary: OnceLock<(CompilerOptions, Option<Format>)>,
    included: GlobSet,
    excluded: GlobSet,
    references: Vec<Tsconfig>,
}

/// A config merged over its bases. Each path in it is already relative to the project's root.
#[derive(Default)]
struct Merged {
    options: Map<String, Value>,
    lists: Map<String, Value>,
    paths_folder: String,
}

pub struct Reader<'a> {
    pub root: &'a Path,
    /// Finds a base in a package of the workspace, which need not be installed.
    pub in_workspace: &'a dyn Fn(&str) -> Option<String>,
    pub typescript: Option<(u32, u32)>,
    pub skipped: &'a mut Vec<Skipped>,
}

impl Reader<'_> {
    pub fn read(&mut self, path: &str) -> Option<Tsconfig> {
        self.read_with_references(path, true)
    }

    fn read_with_references(&mut self, path: &str, follow: bool) -> Option<Tsconfig> {
        let folder = paths::parent(path);
        let mut merged = Merged::default();
        let json = self.merge(path, folder, &mut merged, &mut Vec::new())?;
        let folder_option = |key: &str| merged.options.get(key).and_then(Value::as_str).map(String::from);
        let base_url = folder_option("baseUrl");
        let mut aliases = Vec::new();
        for (pattern, targets) in merged.options.get("paths").and_then(Value::as_object).into_iter().flatten() {
            let base = base_url.as_deref().unwrap_or(&merged.paths_folder);
            let targets = strings(targets).map(|target| anchor(base, folder, target)).collect();
            aliases.push(Alias::new(pattern, targets));
        }
        aliases.sort_by_key(|alias| std::cmp::Reverse(alias.pattern.find('*').unwrap_or(usize::MAX)));

        let referenced = json["references"].as_array().into_iter().flatten().filter_map(|entry| entry["path"].as_str());
        // A config in another folder is found from its own files, so only siblings are followed.
        let siblings = referenced
            .map(|entry| paths::join(folder, entry))
            .filter(|entry| follow && paths::extension(entry) == "json" && paths::file_name(entry) != "tsconfig.json");
        let references = siblings.filter_map(|entry| self.read_with_references(&entry, false)).collect();
        let list = |key: &str| merged.lists.get(key).into_iter().flat_map(strings);
        let everything =
            (!merged.lists.contains_key("include") && !merged.lists.contains_key("files")).then_some(folder);
        Some(Tsconfig {
            path: path.into(),
            aliases,
            base_url,
            root_dir: folder_option("rootDir"),
            out_dir: folder_option("outDir"),
            included: glob_set(list("include").chain(list("files")).chain(everything)),
            excluded: glob_set(list("exclude")),
            options: merged.options,
            summary: OnceLock::new(),
            major: self.typescript.map(|(major, _)| major),
            references,
        })
    }

    fn merge(&mut self, path: &str, leaf: &str, merged: &mut Merged, chain: &mut Vec<String>) -> Option<Value> {
        if chain.iter().any(|seen| seen == path) || chain.len() > MAX_CHAIN {
            return self.skip(path, "it extends itself");
        }
        let json = match read_json(&self.root.join(path)) {
            Ok(json) => json,
            Err(cause) => return self.skip(path, &cause),
        };
        let folder = paths::parent(path);
        chain.push(path.into());
        for base in strings(&json["extends"]) {
            if let Some(base) = self.find_base(folder, base) {
                self.merge(&base, leaf, merged, chain);
            } else {
                let reason = format!("its base `{base}` was not found, so those options are unknown");
                let lacks = Some(paths::join(folder, base));
                self.skipped.push(Skipped { lacks, ..Skipped::new(path.into(), reason) });
            }
        }
        chain.pop();
        for (key, value) in json["compilerOptions"].as_object().into_iter().flatten() {
            let value = match (key.as_str(), value.as_str()) {
                ("baseUrl" | "rootDir" | "outDir", Some(relative)) => anchor(folder, leaf, relative).into(),
                _ => value.clone(),
            };
            if key == "paths" {
                merged.paths_folder = folder.into();
            }
            merged.options.insert(key.clone(), value);
        }
        for key in ["include", "exclude", "files"].into_iter().filter(|key| json[key].is_array()) {
            merged.lists.insert(key.into(), strings(&json[key]).map(|glob| anchor(folder, leaf, glob)).collect());
        }
        Some(json)
    }

    fn find_base(&self, folder: &str, specifier: &str) -> Option<String> {
        let local = if paths::is_relative(specifier) {
            Some(paths::join(folder, specifier))
        } else {
            (self.in_workspace)(specifier)
        };
        let candidates =
            local.into_iter().flat_map(|path| [format!("{path}.json"), format!("{path}/tsconfig.json"), path]);
        candidates.into_iter().find(|path| self.root.join(path).is_file()).or_else(|| {
            let resolver = Resolver::new(ResolveOptions {
                extensions: vec![".json".into()],
                main_fields: vec!["tsconfig".into()],
                main_files: vec!["tsconfig".into()],
                condition_names: ["types", "require", "node"].map(String::from).into(),
                ..ResolveOptions::default()
            });
            paths::from_absolute(self.root, resolver.resolve(self.root.join(folder), specifier).ok()?.path())
        })
    }

    fn skip(&mut self, path: &str, reason: &str) -> Option<Value> {
        self.skipped.push(Skipped::of_config(path.into(), reason.into()));
        None
    }
}

impl Tsconfig {
    /// The config that compiles `file`: a referenced one that includes it, or else this one.
    pub fn for_file(&self, file: &str) -> &Self {
        self.references.iter().find(|config| config.compiles(file)).unwrap_or(self)
    }

    pub fn compiles(&self, file: &str) -> bool {
        self.included.is_match(file) && !self.excluded.is_match(file)
    }

    /// As a flag on the command line does.
    pub fn set_option(&mut self, key: &str, value: Value) {
        self.options.insert(key.into(), value);
        self.summary = OnceLock::new();
    }

    pub fn emits(&self) -> bool {
        !self.flag("noEmit") && !self.flag("emitDeclarationOnly") && !self.path.ends_with("jsconfig.json")
    }

    /// None where it goes by package.json.
    pub fn format(&self) -> Option<Format> {
        self.summary().1
    }

    pub fn compiler_options(&self) -> CompilerOptions {
        self.summary().0
    }

    fn summary(&self) -> (CompilerOptions, Option<Format>) {
        *self.summary.get_or_init(|| (self.read_options(), self.read_format()))
    }

    fn read_format(&self) -> Option<Format> {
        match self.text("module").map(str::to_ascii_lowercase).as_deref() {
            Some("commonjs" | "umd" | "amd") => Some(Format::CommonJs),
            Some(module) => (!module.starts_with("node")).then_some(Format::Esm),
            // Without `module`, tsc goes by the target.
            None => self.decides_format().then_some(if self.targets_es5() { Format::CommonJs } else { Format::Esm }),
        }
    }

    pub fn decides_format(&self) -> bool {
        self.text("module").is_some() || self.text("target").is_some() || self.major.is_some()
    }

    fn targets_es5(&self) -> bool {
        let is_for_node = self.text("module").is_some_and(|it| it.to_ascii_lowercase().starts_with("node"));
        let by_default = self.major.is_some_and(|major| major < 6) && !is_for_node;
        self.text("target").map_or(by_default, |_| self.is_one_of("target", &["es3", "es5"]))
    }

    /// TypeScript 6 turned `strict` on and `types` off.
    fn has_new_defaults(&self) -> bool {
        self.major.is_some_and(|major| major >= 6)
    }

    pub fn with_references(&self) -> impl Iterator<Item = &Self> {
        self.references.iter().chain([self])
    }

    pub fn includes(&self, file: &str) -> bool {
        self.included.is_match(file)
    }

    /// Whether `types` lets in the global declarations of this `@types` package.
    pub fn admits_types(&self, package: &str) -> bool {
        let admits = |types| strings(types).any(|name| name == package || name == "*");
        self.options.get("types").map_or(!self.has_new_defaults(), admits)
    }

    pub fn flag(&self, key: &str) -> bool {
        self.options.get(key).is_some_and(|value| value == true)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.options.get(key)?.as_str()
    }

    pub fn is_one_of(&self, key: &str, values: &[&str]) -> bool {
        self.text(key).is_some_and(|text| values.iter().any(|value| text.eq_ignore_ascii_case(value)))
    }

    fn read_options(&self) -> CompilerOptions {
        let null_checks = ["strictNullChecks", "strict"].iter().find_map(|&key| self.options.get(key)?.as_bool());
        CompilerOptions {
            verbatim: self.flag("verbatimModuleSyntax")
                || self.is_one_of("importsNotUsedAsValues", &["preserve", "error"]),
            preserve_value_imports: self.flag("preserveValueImports"),
            isolated_modules: self.flag("isolatedModules") || self.flag("verbatimModuleSyntax"),
            preserve_const_enums: self.flag("preserveConstEnums"),
            decorator_metadata: self.flag("emitDecoratorMetadata"),
            strict_null_checks: null_checks.unwrap_or(self.has_new_defaults()),
            declarations: self.flag("declaration") || self.flag("composite"),
            isolated_declarations: self.flag("isolatedDeclarations"),
            strip_internal: self.flag("stripInternal"),
            check_js: self.flag("checkJs"),
            targets_es5: self.targets_es5(),
            classic_jsx: !self.is_one_of("jsx", &["react-jsx", "react-jsxdev"]),
            ..CompilerOptions::default()
        }
    }
}

fn strings(value: &Value) -> impl Iterator<Item = &str> {
    value.as_array().into_iter().flatten().chain([value]).filter_map(Value::as_str)
}

/// A path in a config is relative to that config, unless it starts from the config that extends it.
fn anchor(folder: &str, leaf: &str, path: &str) -> String {
    let path = path.replace('\\', "/");
    path.strip_prefix("${configDir}").map_or_else(|| paths::join(folder, &path), |rest| paths::join(leaf, rest))
}

fn glob_set<'g>(globs: impl Iterator<Item = &'g str>) -> GlobSet {
    let mut set = GlobSetBuilder::new();
    for glob in globs.flat_map(|glob| [glob.to_string(), paths::join(glob, "**")]) {
        if let Ok(glob) = super::glob(&glob) {
            set.add(glob);
        }
    }
    set.build().unwrap_or_default()
}
