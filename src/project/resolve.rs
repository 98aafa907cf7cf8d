//! From a specifier to the source file that it names.
//!
//! Most specifiers are answered from the list of files, with no system call. The resolver crate
//! handles the rest: symlinks, folders with a package.json, and files that were not listed.

use oxc_resolver::{ResolveOptions, Resolver};

use super::{FileId, Files, Package, Project, Surroundings, paths, walk};
use crate::packages::is_builtin;

/// Folders that builds are commonly written to, or that name one format of a build.
const OUTPUT_FOLDERS: [&str; 12] =
    ["dist", "lib", "build", "out", "esm", "cjs", "es", "mjs", "commonjs", "module", "types", "src"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Resolution {
    Source(FileId),
    /// A package, a builtin, an asset or an ignored file.
    External,
    /// A declaration file, which does not exist at run time.
    Declarations,
    /// A local import that leads nowhere, with the cause.
    Missing(String),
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
        if specifier.contains(['?', '!']) || specifier.is_empty() {
            return Resolution::External;
        }
        if paths::is_relative(specifier) {
            let path = paths::join(paths::parent(importer.path), specifier);
            let folder_only = matches!(paths::file_name(specifier), "" | "." | "..");
            let listed = if folder_only { self.probe_folder(importer, &path) } else { self.probe(importer, &path) };
            return listed.map_or_else(|| self.resolve_unlisted(importer, &path), Resolution::Source);
        }
        let mut aliased = None;
        for alias in self.aliases.iter().chain(importer.around.aliases()) {
            for path in alias.expand(specifier) {
                if let Some(file) = self.probe(importer, &path) {
                    return Resolution::Source(file);
                }
                // A catch-all pattern also matches the names of installed packages.
                if !alias.pattern.starts_with('*') && !path.contains("node_modules") {
                    aliased.get_or_insert(path);
                }
            }
        }
        let base_url = importer.around.tsconfig.and_then(|tsconfig| tsconfig.base_url.as_deref());
        if let Some(file) = base_url.and_then(|base| self.probe(importer, &paths::join(base, specifier))) {
            return Resolution::Source(file);
        }
        match (self.resolve_package(importer, specifier), aliased) {
            (Some(resolution), _) => resolution,
            (None, Some(path)) => match self.resolve_unlisted(importer, &path) {
                Resolution::Missing(_) if self.on_disk(paths::parent(importer.path), specifier).is_some() => {
                    Resolution::External
                }
                resolution => resolution,
            },
            (None, None) => self.resolve_unknown(importer, specifier),
        }
    }

    /// A bare specifier that no config explains names a package, unless it plainly means a file of the project.
    fn resolve_unknown(&self, importer: Importer<'_>, specifier: &str) -> Resolution {
        let Some((head, _)) = specifier.split_once('/').filter(|_| !is_asset(specifier)) else {
            return Resolution::External;
        };
        let means_a_file = || {
            let home = importer.around.package.map_or("", |package| &package.folder);
            let is_there =
                |base: &str| self.probe(importer, &paths::join(&paths::join(home, base), specifier)).is_some();
            !head.starts_with('@')
                && !importer.around.depends_on(head)
                && !is_builtin(specifier)
                && (is_there("") || is_there("src"))
                && self.on_disk(paths::parent(importer.path), specifier).is_none()
        };
        if matches!(head, "@" | "~") || means_a_file() {
            return Resolution::Missing(
                "no config that was read defines this alias; add it to `aliases` in unsnarl.toml".into(),
            );
        }
        Resolution::External
    }

    fn resolve_package(&self, importer: Importer<'_>, specifier: &str) -> Option<Resolution> {
        let (package, targets) = self.package_targets(importer, specifier)?;
        if let Some(file) = targets.iter().find_map(|target| self.source_of(importer, package, target)) {
            return Some(Resolution::Source(file));
        }
        Some(match targets.first() {
            Some(target) => self.resolve_unlisted(importer, target),
            None if specifier.starts_with('#') => Resolution::External,
            None => Resolution::Missing(format!("the `exports` of {} do not list it", package.label())),
        })
    }

    /// Whether package.json sends the specifier to one source file or another, by conditions that are not known here.
    pub fn has_variants(&self, importer: Importer<'_>, specifier: &str) -> bool {
        let is_aliased =
            || self.aliases.iter().chain(importer.around.aliases()).any(|it| it.expand(specifier).next().is_some());
        let found =
            (!paths::is_relative(specifier) && !is_aliased()).then(|| self.package_targets(importer, specifier));
        found.flatten().is_some_and(|(package, targets)| {
            let is_conditional = specifier.starts_with('#') || !package.manifest["exports"].is_null();
            let code = targets.iter().filter(|it| is_conditional && !walk::is_declaration(it));
            let mut sources = code.filter_map(|target| self.source_of(importer, package, target));
            sources.next().is_some_and(|first| sources.any(|other| other != first))
        })
    }

    /// The project's own package that a specifier leads into, and the files that it may name there, best first.
    fn package_targets<'p>(&'p self, importer: Importer<'p>, specifier: &str) -> Option<(&'p Package, Vec<String>)> {
        Some(if specifier.starts_with('#') {
            let package = importer.around.package?;
            (package, package.imported(specifier, importer.condition))
        } else {
            let name_parts = if specifier.starts_with('@') { 2 } else { 1 };
            let name_end = specifier.match_indices('/').nth(name_parts - 1).map_or(specifier.len(), |(at, _)| at);
            let package = self.local_package(importer, &specifier[..name_end])?;
            (package, package.exported(&format!(".{}", &specifier[name_end..]), importer.condition))
        })
    }

    /// The project's own package of this name, if that is what the importer would get.
    fn local_package<'p>(&'p self, importer: Importer<'p>, name: &str) -> Option<&'p Package> {
        let refers_to_itself = |it: &&Package| it.name() == Some(name) && !it.manifest["exports"].is_null();
        importer.around.package.filter(refers_to_itself).or_else(|| {
            let package = self.configs.around(self.manifests_by_name.get(name)?).package?;
            let is_linked = || {
                let mut links = paths::ancestors(paths::parent(importer.path))
                    .map(|at| self.root.join(at).join("node_modules").join(name));
                links.find_map(|link| dunce::canonicalize(link).ok()) == Some(self.root.join(&package.folder))
            };
            ((package.is_member && !package.folder.is_empty()) || is_linked()).then_some(package)
        })
    }

    /// The source that the published file `target` is built from, or the file itself.
    pub fn source_of(&self, importer: Importer<'_>, package: &Package, target: &str) -> Option<FileId> {
        let target = if walk::is_declaration(target) {
            paths::without_extension(paths::without_extension(target))
        } else {
            target
        };
        let any_extension = |path: &str| {
            let is_script = walk::is_source(path);
            self.probe(importer, path)
                .or_else(|| self.probe(importer, is_script.then(|| paths::without_extension(path))?))
        };
        let around = self.configs.around(&paths::join(&package.folder, "package.json"));
        for tsconfig in
            around.own_folders().iter().filter_map(|it| it.tsconfig.as_ref()).flat_map(super::Tsconfig::with_references)
        {
            let Some(built) = tsconfig.out_dir.as_deref().and_then(|out| paths::inside(out, target)) else { continue };
            let roots =
                [tsconfig.root_dir.clone(), Some(paths::join(&package.folder, "src")), Some(package.folder.clone())];
            if let Some(file) = roots.iter().flatten().find_map(|root| any_extension(&paths::join(root, built))) {
                return Some(file);
            }
        }
        let mut rest = paths::inside(&package.folder, target)?;
        let as_written = self.probe(importer, target);
        if as_written.is_some() && !rest.starts_with("dist/") && !rest.starts_with("build/") {
            return as_written;
        }
        loop {
            let guess = |folder: &str| any_extension(&paths::join(&paths::join(&package.folder, folder), rest));
            if let Some(file) =
                guess("src").or_else(|| guess("source")).or_else(|| guess("").filter(|&it| Some(it) != as_written))
            {
                return Some(file);
            }
            match rest.split_once('/') {
                Some((folder, below)) if OUTPUT_FOLDERS.contains(&folder) => rest = below,
                _ => break,
            }
        }
        // A bundle is often named after its package rather than its source.
        let is_main = package.exported(".", importer.condition).iter().any(|main| main == target);
        as_written.or_else(|| self.probe_folder(importer, &paths::join(&package.folder, "src")).filter(|_| is_main))
    }

    /// The listed source that `path` names, with an extension or an index file added as needed.
    pub fn probe(&self, importer: Importer<'_>, path: &str) -> Option<FileId> {
        let written = paths::extension(path);
        let from_typescript = paths::extension(importer.path).contains("ts");
        let swapped =
            find_with_extension(importer, paths::without_extension(path), stands_for(written, from_typescript));
        swapped
            .or_else(|| importer.files.id(path))
            .or_else(|| find_with_extension(importer, path, implied_extensions(from_typescript)))
            .or_else(|| self.probe_folder(importer, path).filter(|_| !self.has_other(&format!("{path}.json"))))
    }

    fn probe_folder(&self, importer: Importer<'_>, folder: &str) -> Option<FileId> {
        let manifest = paths::join(folder, "package.json");
        let package = self.has_other(&manifest).then(|| self.configs.around(&manifest).package).flatten();
        let main = package.and_then(|package| package.manifest["main"].as_str()).map(|main| paths::join(folder, main));
        let extensions = implied_extensions(paths::extension(importer.path).contains("ts"));
        main.and_then(|main| importer.files.id(&main).or_else(|| find_with_extension(importer, &main, extensions)))
            .or_else(|| find_with_extension(importer, &paths::join(folder, "index"), extensions))
    }

    fn resolve_unlisted(&self, importer: Importer<'_>, path: &str) -> Resolution {
        if self.has_other(path) && !walk::is_declaration(path) {
            return Resolution::External;
        }
        let base = if walk::is_source(path) { paths::without_extension(path) } else { path };
        let is_declared =
            || [".d.ts", ".d.mts", ".d.cts", "/index.d.ts"].iter().any(|it| self.has_other(&format!("{base}{it}")));
        match self.on_disk("", &format!("./{path}")) {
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
        paths::from_absolute(&self.root, self.disk.resolve(self.root.join(folder), specifier).ok()?.path())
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

fn find_with_extension(importer: Importer<'_>, base: &str, extensions: &[&str]) -> Option<FileId> {
    let mut path = String::with_capacity(base.len() + 8);
    extensions.iter().find_map(|extension| {
        path.clear();
        path.extend([base, ".", extension]);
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
    const ASSETS: &str = "css scss sass less styl pcss json svg png jpg jpeg gif webp avif ico woff woff2 ttf otf \
        mp3 mp4 webm wav wasm node html md mdx txt yaml yml toml graphql gql glsl wgsl";
    ASSETS.split(' ').any(|asset| asset == paths::extension(path))
}
