//! From a specifier to the source file that it names.
//!
//! Most specifiers are answered from the list of files, with no system call. The resolver crate
//! handles the rest: symlinks, folders with a package.json, and files that were not listed.

use std::path::{Path, PathBuf};

use oxc_resolver::{ResolveOptions, Resolver};

use super::{
    Alias, Conditions, FileId, Files, Package, Project, Surroundings, is_typescript, package_name, paths, walk,
};
use crate::packages::is_builtin;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Resolution {
    Source(FileId),
    /// A package, a builtin, an asset or an ignored file.
    External,
    /// A declaration file, which does not exist at run time.
    Declarations,
    /// A local import that leads nowhere, with the cause.
    Missing(String),
    /// A bare specifier that nothing accounts for. It is taken for a package, but may be an alias.
    Undeclared,
}

impl Resolution {
    pub fn file(&self) -> Option<FileId> {
        if let Self::Source(file) = self { Some(*file) } else { None }
    }
}

#[derive(Clone, Copy)]
pub struct Importer<'a> {
    pub path: &'a str,
    pub around: &'a Surroundings<'a>,
    pub files: &'a Files,
    /// `import` or `require`, for conditional exports.
    pub condition: &'a str,
}

impl<'a> Importer<'a> {
    pub(super) fn conditions(&self) -> Conditions<'a> {
        Conditions { how: self.condition, of_build: self.around.first_loader().map_or(&[], |it| &it.conditions) }
    }
}

pub fn disk_resolver() -> Resolver {
    let extensions = walk::SOURCE_EXTENSIONS.iter().chain(&["json", "node", "d.ts"]);
    let alias =
        |written: &str| (format!(".{written}"), stands_for(written, true).iter().map(|it| format!(".{it}")).collect());
    Resolver::new(ResolveOptions {
        extensions: extensions.map(|extension| format!(".{extension}")).collect(),
        extension_alias: ["js", "jsx", "mjs", "cjs"].map(alias).into(),
        condition_names: ["node", "import", "require"].map(String::from).into(),
        builtin_modules: true,
        node_path: false,
        ..ResolveOptions::default()
    })
}

impl Project {
    pub fn resolve(&self, importer: Importer<'_>, specifier: &str) -> Resolution {
        // `./worker.js?url` and `loader!./file` give something other than the module.
        let is_a_file = || {
            paths::is_relative(specifier)
                && self.probe(importer, &paths::join(paths::parent(importer.path), specifier)).is_some()
        };
        if specifier.contains('?') || (specifier.contains('!') && !is_a_file()) || specifier.is_empty() {
            return Resolution::External;
        }
        let resolution = if paths::is_relative(specifier) {
            let path = paths::join(paths::parent(importer.path), specifier);
            let folder_only = matches!(paths::file_name(specifier), "" | "." | "..");
            let listed = if folder_only { self.probe_folder(importer, &path) } else { self.probe(importer, &path) };
            listed.map_or_else(|| self.resolve_unlisted(importer, &path), Resolution::Source)
        } else {
            self.resolve_bare(importer, specifier)
        };
        match resolution {
            Resolution::Source(file) if self.has_browser_maps && importer.conditions().has("browser") => {
                self.for_browser(importer, file)
            }
            _ => resolution,
        }
    }

    fn resolve_bare(&self, importer: Importer<'_>, specifier: &str) -> Resolution {
        let around = importer.around;
        let mut missed = None;
        if let Some(file) = self.by_alias(importer, specifier, self.aliases.iter().chain(around.aliases()), &mut missed)
        {
            return Resolution::Source(file);
        }
        let mut base_urls = around.tsconfigs().filter_map(|tsconfig| tsconfig.base_url.as_deref());
        if let Some(file) = base_urls.find_map(|base| self.probe(importer, &paths::join(base, specifier))) {
            return Resolution::Source(file);
        }
        let in_package = self.resolve_package(importer, specifier);
        match in_package {
            None if is_builtin(specifier) || around.depends_on(package_name(specifier)) => return Resolution::External,
            None | Some(Resolution::Missing(_) | Resolution::External) => {}
            Some(found) => return found,
        }
        if let Some(file) = self.by_alias(importer, specifier, around.spare_aliases(), &mut missed) {
            return Resolution::Source(file);
        }
        let mut provided = around.nearby.iter().flat_map(|(_, build)| &build.provided);
        if provided.any(|pattern| paths::match_star(pattern, specifier).is_some()) {
            return Resolution::External;
        }
        in_package.unwrap_or_else(|| self.resolve_unknown(importer, specifier, missed.as_deref()))
    }

    /// `missed` gets the first path that an alias names in vain.
    fn by_alias<'a>(
        &self,
        importer: Importer<'_>,
        specifier: &str,
        aliases: impl Iterator<Item = &'a Alias>,
        missed: &mut Option<String>,
    ) -> Option<FileId> {
        for alias in aliases {
            for path in alias.expand(specifier) {
                if let Some(file) = self.probe(importer, &path) {
                    return Some(file);
                }
                if !alias.catches_all() && !path.contains("node_modules") {
                    missed.get_or_insert(path);
                }
            }
        }
        None
    }

    /// A bare specifier that leads to no source file. `missed` is where an alias says that it should be.
    fn resolve_unknown(&self, importer: Importer<'_>, specifier: &str, missed: Option<&str>) -> Resolution {
        let (name, home) = (package_name(specifier), importer.around.package.map_or("", |it| &it.folder));
        let is_installed = || self.on_disk(paths::parent(importer.path), specifier).is_some();
        if let Some(path) = missed {
            return match self.resolve_unlisted(importer, path) {
                Resolution::Missing(_) if is_installed() => Resolution::External,
                resolution => resolution,
            };
        }
        // Such as `npm:a`, `virtual:b` and a URL.
        let has_scheme = name.contains(':') || specifier.starts_with('/');
        if has_scheme || is_asset(specifier) {
            return Resolution::External;
        }
        // Some other package's dependency may share its name with one of this package's folders.
        let is_there = |base| self.probe(importer, &paths::join(&paths::join(home, base), specifier)).is_some();
        let means_a_file = name != specifier && (is_there("") || is_there("src")) && !is_installed();
        if !means_a_file && self.is_accounted_for(home, specifier) {
            Resolution::External
        } else {
            Resolution::Undeclared
        }
    }

    fn resolve_package(&self, importer: Importer<'_>, specifier: &str) -> Option<Resolution> {
        let (package, targets) = self.package_targets(importer, specifier)?;
        if let Some(file) = targets.iter().find_map(|target| self.source_of(importer, package, target)) {
            return Some(Resolution::Source(file));
        }
        // A package that is published in parts names their sources in its own tsconfig.
        let own_aliases = self.configs.tsconfig_in(&package.folder).into_iter().flat_map(|it| &it.aliases);
        if let Some(file) = self.by_alias(importer, specifier, own_aliases.filter(|it| !it.catches_all()), &mut None) {
            return Some(Resolution::Source(file));
        }
        Some(match targets.first() {
            Some(target) => self.resolve_unlisted(importer, target),
            None if specifier.starts_with('#') => return package.maps(specifier).then_some(Resolution::External),
            None => Resolution::Missing(format!("the `exports` of {} do not list it", package.label())),
        })
    }

    /// What the `browser` map of its package puts in the place of `file`.
    fn for_browser(&self, importer: Importer<'_>, file: FileId) -> Resolution {
        let path = importer.files.path(file);
        let Some(package) = self.package_of(path) else { return Resolution::Source(file) };
        let probe = |written: &str| self.probe(importer, &paths::join(&package.folder, written));
        let mut map = package.manifest["browser"].as_object().into_iter().flatten();
        match map.find(|(old, _)| paths::is_relative(old) && probe(old) == Some(file)) {
            Some((_, new)) => new.as_str().and_then(probe).map_or(Resolution::External, Resolution::Source),
            None => Resolution::Source(file),
        }
    }

    /// Whether package.json sends the specifier to one source file or another, by conditions.
    pub fn has_variants(&self, importer: Importer<'_>, specifier: &str) -> bool {
        self.package_sources(importer, specifier).is_some_and(|(package, targets)| {
            let is_conditional = specifier.starts_with('#') || !package.manifest["exports"].is_null();
            let code = targets.iter().filter(|it| is_conditional && !walk::is_declaration(it));
            let mut sources = code.filter_map(|target| self.source_of(importer, package, target));
            sources.next().is_some_and(|first| sources.any(|other| other != first))
        })
    }

    /// Whether a specifier that leads from `importer` to a source file is one that Node itself would not follow.
    pub fn is_alias(&self, importer: &str, specifier: &str) -> bool {
        let package = self.package_of(importer);
        !paths::is_relative(specifier)
            && !package.is_some_and(|it| it.maps(specifier))
            && self.local_package(package, package_name(specifier)).is_none()
    }

    /// Whether the specifier names what a package's build writes, which is only mapped back to the source `file`.
    pub fn leads_to_output(&self, importer: Importer<'_>, specifier: &str, file: FileId) -> bool {
        let targets = self.package_sources(importer, specifier).map(|(_, targets)| targets).unwrap_or_default();
        targets.iter().find(|it| !walk::is_declaration(it)).is_some_and(|it| self.probe(importer, it) != Some(file))
    }

    /// As [`Self::package_targets`], unless an alias takes the specifier first.
    fn package_sources<'p>(&'p self, importer: Importer<'p>, specifier: &str) -> Option<(&'p Package, Vec<String>)> {
        let aliases = self.aliases.iter().chain(importer.around.aliases());
        let is_left =
            !paths::is_relative(specifier) && self.by_alias(importer, specifier, aliases, &mut None).is_none();
        is_left.then(|| self.package_targets(importer, specifier))?
    }

    /// The project's own package that a specifier leads into, and the files that it may name there, best first.
    fn package_targets<'p>(&'p self, importer: Importer<'p>, specifier: &str) -> Option<(&'p Package, Vec<String>)> {
        Some(if specifier.starts_with('#') {
            let package = importer.around.package?;
            (package, package.imported(specifier, importer.conditions()))
        } else {
            let name = package_name(specifier);
            let package = self.local_package(importer.around.package, name)?;
            (package, package.exported(&format!(".{}", &specifier[name.len()..]), importer.conditions()))
        })
    }

    /// The listed source that `path` names, with an extension or an index file added as needed.
    pub fn probe(&self, importer: Importer<'_>, path: &str) -> Option<FileId> {
        let written = paths::extension(path);
        let from_typescript = is_typescript(importer.path);
        let swapped =
            find_with_extension(importer, paths::without_extension(path), stands_for(written, from_typescript));
        swapped
            .or_else(|| importer.files.id(path))
            .or_else(|| find_with_implied_extension(importer, path))
            .or_else(|| self.probe_folder(importer, path).filter(|_| !self.has_other(&format!("{path}.json"))))
    }

    pub(super) fn probe_folder(&self, importer: Importer<'_>, folder: &str) -> Option<FileId> {
        let package = self.configs.package_in(folder);
        let main = package.and_then(|package| package.manifest["main"].as_str()).map(|main| paths::join(folder, main));
        main.and_then(|main| importer.files.id(&main).or_else(|| find_with_implied_extension(importer, &main)))
            .or_else(|| find_with_implied_extension(importer, &paths::join(folder, "index")))
    }

    fn resolve_unlisted(&self, importer: Importer<'_>, path: &str) -> Resolution {
        if self.has_other(path) && !walk::is_declaration(path) {
            return Resolution::External;
        }
        let package = self.configs.package_around(paths::parent(path));
        if let Some(file) = package.and_then(|package| self.source_by_config(importer, package, path)) {
            return Resolution::Source(file);
        }
        let base = if walk::is_source(path) { paths::without_extension(path) } else { path };
        let is_declared =
            || [".d.ts", ".d.mts", ".d.cts", "/index.d.ts"].iter().any(|it| self.has_other(&format!("{base}{it}")));
        // Whether or not an asset is there, it is no source, so the disk need not be asked.
        let found = (!is_asset(path)).then(|| self.on_disk("", &format!("./{path}"))).flatten();
        match found {
            Some(found) if walk::is_declaration(&found) => Resolution::Declarations,
            Some(found) => importer.files.id(&found).map_or(Resolution::External, Resolution::Source),
            None if is_declared() => Resolution::Declarations,
            None if is_asset(path) || paths::file_name(path).starts_with('$') => Resolution::External,
            None => Resolution::Missing(match self.in_other_case(base) {
                Some(real) => format!("its letter case differs from that of {}", self.shown(real)),
                None => "no such file".into(),
            }),
        }
    }

    fn on_disk(&self, folder: &str, specifier: &str) -> Option<String> {
        paths::from_absolute(&self.root, &self.locate(&self.root.join(folder), specifier)?)
    }

    /// The file that Node would load, even outside the project.
    pub fn locate(&self, folder: &Path, specifier: &str) -> Option<PathBuf> {
        Some(self.disk.resolve(folder, specifier).ok()?.into_path_buf())
    }

    fn in_other_case(&self, base: &str) -> Option<&str> {
        let by_folded_path = self.folded_paths.get_or_init(|| {
            self.files.iter().map(|(file, path)| (paths::without_extension(path).to_lowercase(), file)).collect()
        });
        let folded = base.to_lowercase();
        let file = by_folded_path.get(&folded).or_else(|| by_folded_path.get(&format!("{folded}/index")))?;
        Some(&**self.files.path(*file)).filter(|real| !real.starts_with(base))
    }
}

fn find_with_implied_extension(importer: Importer<'_>, base: &str) -> Option<FileId> {
    let preferred = importer.around.first_loader().map_or(&[][..], |build| &build.extensions);
    let usual = implied_extensions(is_typescript(importer.path));
    find_with_extension(importer, base, preferred).or_else(|| find_with_extension(importer, base, usual))
}

fn find_with_extension(importer: Importer<'_>, base: &str, extensions: &[impl AsRef<str>]) -> Option<FileId> {
    if extensions.is_empty() || !importer.files.may_extend(base) {
        return None;
    }
    let mut path = String::with_capacity(base.len() + 8);
    extensions.iter().find_map(|extension| {
        path.clear();
        path.extend([base, ".", extension.as_ref()]);
        importer.files.id(&path)
    })
}

/// The extensions that a written one may stand for. TypeScript prefers its own sources to output lying beside them.
fn stands_for(written: &str, from_typescript: bool) -> &'static [&'static str] {
    match (written, from_typescript) {
        ("js", true) => &["ts", "tsx", "js", "jsx"],
        ("js", false) => &["js", "ts", "tsx", "jsx"],
        ("jsx", _) => &["jsx", "tsx", "ts"],
        ("mjs", true) => &["mts", "mjs"],
        ("mjs", false) => &["mjs", "mts"],
        ("cjs", true) => &["cts", "cjs"],
        ("cjs", false) => &["cjs", "cts"],
        _ => &[],
    }
}

fn implied_extensions(from_typescript: bool) -> &'static [&'static str] {
    if from_typescript {
        &["ts", "tsx", "js", "jsx", "mts", "mjs", "cts", "cjs", "vue"]
    } else {
        &["js", "jsx", "ts", "tsx", "mjs", "cjs", "mts", "cts", "vue"]
    }
}

/// Assets are often generated or absent from a checkout, and never part of a cycle.
pub fn is_asset(path: &str) -> bool {
    #[rustfmt::skip]
    const ASSETS: [&str; 36] = [
        "css", "scss", "sass", "less", "styl", "pcss", "json", "svg", "png", "jpg", "jpeg", "gif", "webp", "avif", "ico",
        "woff", "woff2", "ttf", "otf", "mp3", "mp4", "webm", "wav", "wasm", "node", "html", "md", "mdx", "txt", "yaml",
        "yml", "toml", "graphql", "gql", "glsl", "wgsl",
    ];
    ASSETS.contains(&paths::extension(path))
}
