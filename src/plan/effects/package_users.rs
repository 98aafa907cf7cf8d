//! Which files can reach a package's hidden state.

use rustc_hash::FxHashMap;

use crate::{
    graph::Modules,
    load::is_data,
    project::{FileId, Resolution, paths},
};

#[derive(Default)]
pub struct PackageUsers {
    /// By the package whose state an import uses, in letters alone.
    known: FxHashMap<String, Vec<FileId>>,
    /// An unknown package may use any other.
    of_unknown: Vec<FileId>,
}

impl PackageUsers {
    pub fn among(modules: &Modules, files: impl Iterator<Item = FileId>) -> Self {
        let mut importers: FxHashMap<&str, Vec<FileId>> = FxHashMap::default();
        for file in files {
            let module = &modules[file];
            for (index, (request, target)) in module.outline.requests.iter().zip(&module.targets).enumerate() {
                let is_package = matches!(target, Resolution::External | Resolution::Undeclared)
                    && !paths::is_relative(&request.specifier);
                if is_package
                    && !is_data(&request.specifier)
                    && (modules.runs_at_load(file, index) || request.kind.is_late())
                {
                    importers.entry(&request.specifier).or_default().push(file);
                }
            }
        }
        let mut users = Self::default();
        for (specifier, files) in importers {
            let package = modules.project.settings.packages.about(specifier);
            match package.load {
                Some(_) => users.known.entry(letters(package.state)).or_default().extend(files),
                None => users.of_unknown.extend(files),
            }
        }
        users
    }

    /// A package that is made to work with another is named after it, as `react-i18next` is.
    pub fn of(&self, package: &str, with_unknown: bool) -> impl Iterator<Item = FileId> + use<'_> {
        let name = letters(package.split('/').next().unwrap_or(package));
        let related = self.known.iter().filter(move |(other, _)| other.contains(&name)).flat_map(|(_, files)| files);
        related.chain(self.of_unknown.iter().filter(move |_| with_unknown)).copied()
    }
}

fn letters(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).collect()
}
