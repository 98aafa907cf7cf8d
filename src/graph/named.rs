//! The files whose paths stand in strings, comments and scripts. Whatever takes such a path may use the file in any way.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Module, Modules};
use crate::{
    project::{FileId, Importer, Resolution, Source, is_config, is_declaration, is_in_test_folder, is_source, paths},
    syntax::mentions::{Mention, OWN_FOLDER},
};

#[derive(Default)]
pub struct Named {
    /// Any of their exports may be taken unseen.
    pub files: FxHashSet<FileId>,
    /// Those that may be loaded with nothing before them.
    pub started: FxHashSet<FileId>,
    /// Those that are handed to a call which is not understood, each with the file that does so. It may replace them.
    pub handed: FxHashMap<FileId, FileId>,
    /// For a file that is named in a type, the exports that are meant. An empty name stands for all of them.
    pub in_types: FxHashMap<FileId, Vec<String>>,
    /// The files with an import that leads nowhere, or that has a computed specifier.
    pub loose: Vec<FileId>,
    /// The packages that import an ignored file. Such a file, mostly a generated one, may import anything in its turn.
    pub with_hidden_files: FxHashSet<String>,
    pub has_unread_file: bool,
    other_importers: OnceLock<Vec<(String, Option<String>)>>,
}

impl Named {
    /// `mentions` are by file.
    pub fn of(modules: &Modules, mentions: &[Option<Vec<Mention>>]) -> Self {
        let mut named = Self::default();
        let words: FxHashSet<_> =
            modules.iter().flat_map(|(_, it)| it.path.rsplit('/').take(2)).map(paths::first_word).collect();
        for ((file, module), mentions) in modules.iter().zip(mentions) {
            let resolve =
                |path: &str| words.contains(paths::first_word(path)).then(|| file_named(modules, file, path))?;
            named.add_mentions(modules, file, mentions.as_deref().unwrap_or_default(), resolve);
            if imports_an_ignored_file(module) {
                named.with_hidden_files.insert(modules.project.unit_of(&module.path).into());
            }
        }
        named.add_scripts(modules);
        named
    }

    fn add_mentions(
        &mut self,
        modules: &Modules,
        file: FileId,
        mentions: &[Mention],
        resolve: impl Fn(&str) -> Option<FileId>,
    ) {
        let module = &modules[file];
        let is_for_tests = module.is_test || is_in_test_folder(&module.path);
        // A tool's config names files to build, lint or start, and its stack has said what that means.
        let is_understood = is_config(module.file_name());
        for mention in mentions {
            match mention {
                Mention::Named(path) if let Some(target) = resolve(path).filter(|&it| it != file) => {
                    self.files.insert(target);
                    self.started.extend((!is_understood && !is_for_tests).then_some(target));
                }
                Mention::Handed { path, .. } if !is_understood => {
                    // Outside tests, a package's public name is mostly text for the code that it generates.
                    let is_public = |target| !paths::is_relative(path) && modules.project.is_known_entry(target);
                    let target = resolve(path).filter(|&it| it != file && (is_for_tests || !is_public(it)));
                    self.handed.extend(target.map(|target| (target, file)));
                }
                Mention::InType { specifier, name } if let Some(target) = resolve(specifier) => {
                    self.in_types.entry(target).or_default().push(name.clone());
                }
                _ => {}
            }
        }
        let leads_nowhere = |it: &Resolution| matches!(it, Resolution::Missing(_) | Resolution::Undeclared);
        let is_loose = module.targets.iter().any(leads_nowhere) || mentions.contains(&Mention::LoadsByName);
        self.loose.extend(is_loose.then_some(file));
        self.has_unread_file |= module.error.is_some();
    }

    /// Whether a file in `folder` that is not read as a source may import `name`.
    pub fn is_named_outside_the_sources(&self, modules: &Modules, folder: &str, name: &str) -> bool {
        let mut others = self.other_importers.get_or_init(|| other_importers(modules)).iter();
        others.any(|(path, text)| {
            paths::inside(folder, path).is_some() && text.as_ref().is_none_or(|it| it.contains(name))
        })
    }

    fn add_scripts(&mut self, modules: &Modules) {
        let project = &modules.project;
        for package in project.configs.packages() {
            let manifest = paths::join(&package.folder, "package.json");
            let around = project.around(&manifest);
            let importer = Importer { path: &manifest, around: &around, files: &modules.files, condition: "import" };
            let scripts = package.manifest["scripts"].as_object().into_iter().flat_map(|it| it.values());
            let words = scripts
                .filter_map(|it| it.as_str())
                .flat_map(|it| it.split([' ', '=', '"', '\'', '(', ')', ',', ';', '\\']));
            for path in words.filter(|it| is_source(it) || it.contains('/')).map(|it| paths::join(&package.folder, it))
            {
                let file = project.source_of(importer, package, &path).or_else(|| project.probe(importer, &path));
                let file = file.filter(|_| modules.files.under(&path).next().is_none());
                self.files.extend(file);
                self.started.extend(file);
            }
        }
    }
}

/// The source file that `path` means in `file`: as a specifier, or from the folder of its package.
fn file_named(modules: &Modules, file: FileId, path: &str) -> Option<FileId> {
    let (project, module, around) = (&modules.project, &modules[file], modules.around(file));
    let importer = Importer { path: &module.path, around: &around, files: &modules.files, condition: "import" };
    let from_package = || modules.files.id(&paths::join(project.unit_of(&module.path), path));
    match path.strip_prefix(OWN_FOLDER) {
        Some(rest) => project.probe(importer, &paths::join(paths::parent(&module.path), rest.trim_start_matches('/'))),
        None => project.resolve(importer, path).file().or_else(from_package),
    }
}

fn imports_an_ignored_file(module: &Module) -> bool {
    module.outline.requests.iter().zip(&module.targets).any(|(it, target)| {
        let path = it.specifier.split('?').next().unwrap_or_default();
        *target == Resolution::External
            && paths::is_relative(path)
            && (is_source(path) || paths::extension(path).is_empty())
    })
}

/// Pages and declarations may import too, and are not read as sources. Each has its text, if it can be read.
fn other_importers(modules: &Modules) -> Vec<(String, Option<String>)> {
    let may_import = |path: &&String| {
        is_declaration(path) || matches!(paths::extension(path), "mdx" | "md" | "svx" | "html" | "marko")
    };
    let read = |path: &String| (path.clone(), Source::read(&modules.project.root.join(path)).ok().map(|it| it.text));
    modules.project.others.iter().filter(may_import).map(read).collect()
}
