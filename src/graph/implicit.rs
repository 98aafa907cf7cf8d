//! The files that one loads with no statement for it: by a bundler's glob, or by a framework's auto-import.

use heck::ToLowerCamelCase;
use regress::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    project::{Build, BuildId, FileId, Importer, Patterns, Project, Surroundings, paths},
    syntax::{DeclarationKind, Export, FreeNames, Glob, Name, Outline, Span, Timing},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Implicit {
    /// The pattern, or the name's first use.
    pub site: Span,
    pub target: FileId,
    pub timing: Timing,
    pub binding: ImplicitBinding,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ImplicitBinding {
    None,
    /// The import at this site leads here in another build, or through a module that the build makes up.
    Uncertain,
    /// This export is read where the glob stands.
    Globbed(Name),
    /// A name that the file does not declare stands for this export.
    Named {
        local: Name,
        export: Name,
    },
}

/// For each build, what its files may use without importing it.
#[derive(Default)]
pub struct AutoImported(FxHashMap<BuildId, FxHashMap<Name, (FileId, Name)>>);

impl AutoImported {
    pub fn of<'o>(project: &Project, outline_of: impl Fn(FileId) -> &'o Outline) -> Self {
        let offered = |&file: &FileId| {
            let values = outline_of(file).exports.iter().filter(|(_, export)| {
                !matches!(
                    export,
                    Export::Local { kind: DeclarationKind::Type, .. } | Export::Forward { is_type: true, .. }
                )
            });
            values.map(move |(name, _)| {
                let path = project.files.path(file);
                let stem = if paths::stem(path) == "index" {
                    paths::file_name(paths::parent(path))
                } else {
                    paths::stem(path)
                };
                (if name == "default" { stem.to_lower_camel_case().into() } else { name.clone() }, (file, name.clone()))
            })
        };
        let names_of = |build: &Build| {
            let named =
                build.auto_imports.named.iter().map(|(name, file, export)| (name.into(), (*file, export.into())));
            build.auto_imports.exports_of.iter().flat_map(offered).chain(named).collect()
        };
        let builds = project.configs.builds().filter(|(_, build)| !build.auto_imports.is_empty());
        Self(builds.map(|(id, build)| (id, names_of(build))).collect())
    }

    pub fn used_by(&self, importer: Importer<'_>, text: &str, outline: &Outline) -> Vec<Implicit> {
        let around = importer.around;
        let is_resolver = |build| around.resolvers().any(|it| std::ptr::eq(it, build));
        let builds = around.nearby.iter().filter(|&&(_, build)| is_resolver(build));
        let builds: Vec<_> =
            builds.filter_map(|(id, build)| Some((&build.auto_imports.components, self.0.get(id)?))).collect();
        if builds.is_empty() {
            return Vec::new();
        }
        let FreeNames { mut values, mut tags } = if builds.iter().all(|it| it.1.is_empty()) {
            FreeNames::tags_of(importer.path, text, outline)
        } else {
            FreeNames::of(importer.path, text)
        };
        let mut seen = FxHashSet::default();
        tags.retain(|(name, _)| seen.insert(Name::from(format!("<{name}"))));
        values.retain(|(name, _)| seen.insert(name.clone()));
        let components = tags.into_iter().filter_map(|(name, site)| {
            let &(_, target) = builds.iter().flat_map(|it| it.0).find(|(known, _)| *known == name)?;
            Some(Implicit { site, target, timing: Timing::BeforeImports, binding: ImplicitBinding::None })
        });
        let names = values.into_iter().filter_map(|(local, site)| {
            let (target, export) = builds.iter().find_map(|it| it.1.get(&local))?.clone();
            Some(Implicit {
                site,
                target,
                timing: Timing::AfterImports,
                binding: ImplicitBinding::Named { local, export },
            })
        });
        components.chain(names).filter(|it| **importer.files.path(it.target) != *importer.path).collect()
    }
}

/// What `glob` matches, from the project's root.
pub fn patterns_of(project: &Project, importer: Importer<'_>, glob: &Glob) -> Patterns {
    let anchored = |pattern: &String| {
        let sign = if pattern.starts_with('!') { "!" } else { "" };
        let pattern = pattern.trim_start_matches('!');
        let (folder, rest) = pattern
            .split_at(paths::parent(&pattern[..pattern.find(['*', '{', '(', '[']).unwrap_or(pattern.len())]).len());
        let folder = if pattern.starts_with("**") { String::new() } else { folder_named(project, importer, folder)? };
        Some(format!("{sign}{}", paths::join(&globset::escape(&folder), rest)))
    };
    Patterns::new("", glob.patterns.iter().filter_map(anchored))
}

/// The regular expression of a `require.context`.
pub struct Filter {
    folder: String,
    regex: Regex,
}

impl Filter {
    pub fn of(project: &Project, importer: Importer<'_>, glob: &Glob) -> Option<Self> {
        let (folder, source) = glob.filter.as_ref()?;
        Some(Self { folder: folder_named(project, importer, folder)?, regex: Regex::new(source).ok()? })
    }

    pub fn passes(&self, path: &str) -> bool {
        self.regex.find(&format!("./{}", paths::inside(&self.folder, path).unwrap_or_default())).is_some()
    }
}

/// What `glob` loads, in order.
pub fn globbed(project: &Project, importer: Importer<'_>, glob: &Glob) -> Vec<Implicit> {
    let mut targets = patterns_of(project, importer, glob).sources(importer.files);
    if let Some(filter) = Filter::of(project, importer, glob) {
        targets.retain(|&file| filter.passes(importer.files.path(file)));
    }
    targets.retain(|&file| **importer.files.path(file) != *importer.path);
    let binding = glob.export.clone().map_or(ImplicitBinding::None, ImplicitBinding::Globbed);
    let implicit = |target| Implicit { site: glob.literal, target, timing: glob.timing, binding: binding.clone() };
    targets.into_iter().map(implicit).collect()
}

/// The folder that the start of a specifier stands for.
fn folder_named(project: &Project, importer: Importer<'_>, specifier: &str) -> Option<String> {
    let around = importer.around;
    if paths::is_relative(specifier) {
        return Some(paths::join(paths::parent(importer.path), specifier));
    }
    if specifier.starts_with('/') || specifier.is_empty() {
        return Some(paths::join(&around.first_loader()?.folder, specifier));
    }
    let inner = format!("{specifier}/_");
    let aliases = project.aliases.iter().chain(around.aliases()).chain(around.spare_aliases());
    let mut folders = aliases.flat_map(|alias| alias.expand(&inner)).map(|path| paths::parent(&path).to_string());
    folders.find(|folder| importer.files.under(folder).next().is_some())
}

/// The files that are imported by the made-up modules that `outline` imports.
pub fn gathered(around: &Surroundings<'_>, outline: &Outline) -> Vec<Implicit> {
    let mut found = Vec::new();
    for (module, targets) in around.resolvers().flat_map(|build| &build.gathers) {
        for request in outline.requests.iter().filter(|it| it.specifier == *module && it.may_load()) {
            let timing = Timing::of(request);
            let implicit =
                |&target| Implicit { site: request.literal, target, timing, binding: ImplicitBinding::Uncertain };
            found.extend(targets.iter().map(implicit));
        }
    }
    found
}
