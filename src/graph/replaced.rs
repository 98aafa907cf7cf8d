//! The files in whose place some build or test runner loads another.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Modules;
use crate::project::{Build, FileId, Files, Importer, paths};

/// React Native and some bundler set-ups swap `a.js` for `a.ios.js` and the like.
pub const PLATFORMS: [&str; 6] = ["ios", "android", "native", "web", "macos", "windows"];

/// The other files that stand for the same module as `file`, on other platforms.
pub fn platform_twins(files: &Files, file: FileId) -> Vec<FileId> {
    let base = paths::without_extension(files.path(file));
    let base = base.rsplit_once('.').filter(|(_, suffix)| PLATFORMS.contains(suffix)).map_or(base, |it| it.0);
    let on_platforms = PLATFORMS.iter().map(|platform| format!("{base}.{platform}")).filter(|it| files.has_stem(it));
    let mut stems: Vec<_> = on_platforms.collect();
    stems.extend((!stems.is_empty()).then(|| base.into()));
    let paths = stems.iter().flat_map(|stem| ["ts", "tsx", "js", "jsx"].map(|ending| format!("{stem}.{ending}")));
    paths.filter_map(|path| files.id(&path)).filter(|&twin| twin != file).collect()
}

/// What Metro loads for `file`, or for one of its twins, on iOS and on Android.
pub fn on_phones(files: &Files, file: FileId) -> Vec<FileId> {
    let all = [platform_twins(files, file), vec![file]].concat();
    let platform = |file: FileId| Some(paths::suffix(files.path(file))).filter(|it| PLATFORMS.contains(it));
    let on = |phone| {
        [Some(phone), Some("native"), None].into_iter().find_map(|it| all.iter().find(|&&file| platform(file) == it))
    };
    let mut loaded: Vec<_> = ["ios", "android"].into_iter().filter_map(on).copied().collect();
    loaded.dedup();
    loaded
}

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
