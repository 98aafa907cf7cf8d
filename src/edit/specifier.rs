//! Spells the specifier for a file the way the importing file spells its others.

use super::groups;
use crate::{
    graph::{Module, Modules},
    project::{Conditions, FileId, Files, Importer, Package, Resolution, Surroundings, Toolchain, is_source, paths},
};

/// Spells specifiers for one importer, which may be a file that is yet to be created.
pub struct Specifiers<'m> {
    modules: &'m Modules,
    files: Files,
    from: String,
    /// The file whose habits are followed.
    model: &'m Module,
}

impl<'m> Specifiers<'m> {
    pub fn new(modules: &'m Modules, file: FileId) -> Self {
        Self { modules, files: modules.files.clone(), from: modules[file].path.to_string(), model: &modules[file] }
    }

    pub fn for_new_file(modules: &'m Modules, path: &str, model: FileId) -> Self {
        Self { from: path.into(), ..Self::new(modules, model) }
    }

    /// A specifier for the file at `path`, in the manner of the specifier `like`. None if the file is out of reach.
    pub fn to(&mut self, path: &str, like: &str) -> Option<String> {
        let target = self.files.id(path).unwrap_or_else(|| self.files.add(path));
        let project = &self.modules.project;
        let around = self.around();
        let resolve = |specifier: &str| {
            project.resolve(
                Importer { path: &self.from, around: &around, files: &self.files, condition: "import" },
                specifier,
            )
        };
        let spellings = self.spellings(path, like);
        let leads_there = |specifier: &String| resolve(specifier) == Resolution::Source(target);
        if project.unit_of(&self.from) != project.unit_of(path) {
            return self.public_specifiers(path).into_iter().find(leads_there);
        }

        let folder = paths::parent(&self.from);
        let in_full = if self.needs_extensions() { &spellings[spellings.len() - 1..] } else { &spellings[..] };
        let relative = in_full.iter().map(|spelling| match paths::relative(folder, spelling) {
            up if up.starts_with("..") => up.trim_end_matches('/').into(),
            same if same.is_empty() => ".".into(),
            down => format!("./{down}"),
        });
        let relative = relative.into_iter().find(leads_there);
        // Among imports that are kept in order, a relative one could not stand in the place of an alias.
        let may_turn_relative = || self.model.has_relative_import() && !groups::has_arranged_imports(self.model);
        if paths::is_relative(like) || (paths::parent(path) == folder && may_turn_relative()) {
            return relative;
        }
        let mut aliased: Vec<String> = Vec::new();
        for spelling in &spellings {
            aliased.extend(project.aliases.iter().chain(around.aliases()).flat_map(|it| it.spell(like, spelling)));
            let base_url = around.tsconfig.and_then(|tsconfig| tsconfig.base_url.as_deref());
            let from_base = base_url.filter(|base| {
                project
                    .probe(
                        Importer { path: &self.from, around: &around, files: &self.files, condition: "import" },
                        &paths::join(base, like),
                    )
                    .is_some()
            });
            aliased.extend(from_base.and_then(|base| paths::inside(base, spelling)).map(String::from));
        }
        // Node goes by package.json alone, whatever tsconfig.json allows.
        if let Some(package) = around.package.filter(|it| !it.imported(like, Conditions::NODE_IMPORT).is_empty()) {
            aliased.retain(|specifier| !package.imported(specifier, Conditions::NODE_IMPORT).is_empty());
        }
        // An alias for one index file marks a library, whose insides only its own files may import.
        let is_insider = || {
            resolve(like)
                .file()
                .is_none_or(|door| paths::inside(paths::parent(self.files.path(door)), &self.from).is_some())
        };
        aliased.into_iter().find(leads_there).or(relative.filter(|_| like.starts_with('#') || is_insider()))
    }

    fn around(&self) -> Surroundings<'m> {
        self.modules.project.configs.around(&self.from, Some(self.model.loaded_like))
    }

    /// Whether Node itself resolves this file's relative imports, and so adds no extension or index file.
    fn needs_extensions(&self) -> bool {
        let (model, around) = (self.model, self.around());
        let is_module = paths::extension(&self.from).starts_with('m') || around.package.is_some_and(Package::is_module);
        let is_lenient =
            around.tsconfig.is_some_and(|it| model.is_typescript() && it.is_one_of("moduleResolution", &["bundler"]));
        let leaves_one_out = model
            .local_requests()
            .any(|(_, it, _)| paths::is_relative(&it.specifier) && !it.is_type && !is_source(&it.specifier));
        model.toolchains.any(Toolchain::is_native_esm) && is_module && !is_lenient && !leaves_one_out
    }

    /// `path` with its extension as `like` or else this file would write it, best first.
    fn spellings(&self, path: &str, like: &str) -> Vec<String> {
        let (base, extension) = (paths::without_extension(path), paths::extension(path));
        let local = self.model.local_requests().filter(|&(_, request, target)| {
            // The name of a package or a folder says nothing of how files are named.
            paths::first_word(&request.specifier) == paths::first_word(&self.modules[target].path)
        });
        let mut written: Vec<_> = local.map(|(_, request, _)| request.specifier.as_str()).collect();
        written.sort_by_key(|&it| (it != like, !paths::is_relative(it)));
        let written = || {
            written
                .iter()
                .map(|it| paths::extension(it))
                .filter(|extension| !matches!(*extension, "vue" | "svelte" | "astro"))
        };
        let names_typescript = written().any(|it| matches!(it, "ts" | "tsx" | "mts" | "cts"));
        let compiled = match extension {
            "ts" | "tsx" if !names_typescript => "js",
            "mts" if !names_typescript => "mjs",
            "cts" if !names_typescript => "cjs",
            other => other,
        };
        let names_folder = self
            .model
            .local_requests()
            .any(|(_, it, _)| paths::is_relative(&it.specifier) && !is_source(&it.specifier));
        let names_extension = written()
            .next()
            .map_or(self.model.toolchain().is_native_esm() && !names_folder, |it| is_source(&format!("a.{it}")));
        let mut spellings = Vec::new();
        if !names_extension && matches!(extension, "ts" | "tsx" | "js" | "jsx") {
            spellings.extend((paths::file_name(base) == "index").then(|| paths::parent(base).to_string()));
            spellings.push(base.into());
        }
        spellings.push(format!("{base}.{compiled}"));
        spellings
    }

    /// The names by which another package offers its files, if this one depends on it.
    fn public_specifiers(&self, path: &str) -> Vec<String> {
        let project = &self.modules.project;
        let mut known: Vec<String> =
            self.model.outline.requests.iter().map(|request| request.specifier.to_string()).collect();
        known.retain(|specifier| !paths::is_relative(specifier));
        let Some((package, name)) = project.package_of(path).and_then(|package| Some((package, package.name()?)))
        else {
            return known;
        };
        let is_declared = project.package_of(&self.from).is_some_and(|own| own.depends_on(name));
        if is_declared || known.iter().any(|specifier| paths::inside(name, specifier).is_some()) {
            let subpaths = package.manifest["exports"]
                .as_object()
                .into_iter()
                .flatten()
                .filter_map(|(key, _)| key.strip_prefix('.'));
            let inner = paths::inside(&package.folder, path).unwrap_or(path);
            let stars = [inner, inner.strip_prefix("src/").unwrap_or(inner), paths::file_name(inner)];
            let stars: Vec<_> = stars.into_iter().flat_map(|star| [paths::without_extension(star), star]).collect();
            let subpaths = subpaths.flat_map(|subpath| stars.iter().map(move |star| subpath.replace('*', star)));
            // Node adds no extension to what `exports` gives, and finds only what is published.
            let is_published = |subpath: &String| {
                let targets = package.exported(&format!(".{subpath}"), Conditions::NODE_IMPORT);
                targets.first().is_some_and(|target| is_source(target) && package.publishes(target))
            };
            // An alias takes a specifier before the package can.
            let around = self.around();
            let importer = Importer { path: &self.from, around: &around, files: &self.files, condition: "import" };
            let is_left_to_it = |specifier: &String| {
                let aliases = project.aliases.iter().chain(around.aliases()).filter(|it| !it.catches_all());
                let mut aliased = aliases.flat_map(|alias| alias.expand(specifier)).peekable();
                aliased.peek().is_none() || aliased.any(|path| project.probe(importer, &path).is_some())
            };
            known.extend(subpaths.filter(is_published).map(|subpath| format!("{name}{subpath}")).filter(is_left_to_it));
            known.push(name.into());
        }
        known
    }
}

/// The relative `specifier` of the file at `old`, as seen from the file at `new`.
pub fn rebase(old: &str, new: &str, specifier: &str) -> String {
    if !paths::is_relative(specifier) || paths::parent(old) == paths::parent(new) {
        return specifier.into();
    }
    let relative = paths::relative(paths::parent(new), &paths::join(paths::parent(old), specifier));
    if relative.starts_with("..") { relative } else { format!("./{relative}") }
}
