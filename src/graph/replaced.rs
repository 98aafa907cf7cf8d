//! The files in whose place some build or test runner loads another.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Modules;
use crate::project::{Build, FileId, Importer, paths};

/// Each with the config that says so.
pub fn replaced_files(modules: &Modules) -> FxHashMap<FileId, String> {
    let builds = || modules.project.configs.builds().map(|(_, build)| build);
    let mut replaced = FxHashMap::default();
    for (build, path) in builds().flat_map(|build| build.replaced.iter().map(move |path| (build, path))) {
        let is_it = |it: &&str| paths::inside(path, it).is_some() || paths::without_extension(it) == path;
        let files = modules.files.under(paths::parent(path)).filter(is_it).filter_map(|it| modules.files.id(it));
        replaced.extend(files.map(|file| (file, build.source.clone())));
    }
    if builds().any(|build| !build.aliases.is_empty()) {
        let files: Vec<_> = modules.ids().collect();
        replaced.extend(files.par_iter().flat_map_iter(|&file| aliased_away(modules, file)).collect::<Vec<_>>());
    }
    replaced
}

/// What `file` imports, where the aliases of one of its builds lead somewhere else.
fn aliased_away(modules: &Modules, file: FileId) -> Vec<(FileId, String)> {
    let (module, around) = (&modules[file], modules.around(file));
    let importer = Importer { path: &module.path, around: &around, files: &modules.files, condition: "import" };
    let mut found = Vec::new();
    for (_, request, target) in module.local_requests().filter(|(_, request, _)| request.may_load()) {
        let leads_elsewhere = |build: &&&Build| {
            let mut paths =
                build.aliases.iter().filter(|it| !it.catches_all()).flat_map(|it| it.expand(&request.specifier));
            paths.any(|path| modules.project.probe(importer, &path).is_some_and(|other| other != target))
        };
        found.extend(around.loaders.iter().flatten().find(leads_elsewhere).map(|build| (target, build.source.clone())));
    }
    found
}
