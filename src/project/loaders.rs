//! Which builds load a file: those whose entries reach it, those that cover it, and failing both the likeliest nearby.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Build, BuildId, Configs, Evidence, FileId, Role, Surroundings, is_typescript, paths, walk::is_named_as_test,
};

/// What following the imports has shown. It is empty until they have been read.
#[derive(Default, PartialEq, Eq)]
pub struct Reach {
    /// For each file, the builds whose entries lead to it.
    pub reached: Vec<Vec<BuildId>>,
    /// For a file that no entry leads to, the builds that reach all that it imports.
    pub inferred: FxHashMap<FileId, Vec<BuildId>>,
    /// The likely builds for which an entry has shown which files they take.
    pub shown: FxHashSet<BuildId>,
    /// For a package's folder, the builds from elsewhere that reach into it.
    pub guests: FxHashMap<String, Vec<BuildId>>,
}

impl Reach {
    pub(super) fn guests_of(&self, package: &str) -> &[BuildId] {
        self.guests.get(package).map_or(&[], Vec::as_slice)
    }

    pub(super) fn choose_loaders<'c>(
        &self,
        configs: &'c Configs,
        path: &str,
        like: Option<FileId>,
        around: &mut Surroundings<'c>,
    ) {
        let evidence = |id, build: &Build| if self.shown.contains(&id) { Evidence::Run } else { build.evidence };
        let covers = |build: &Build| build.role != Role::TestRunner && build.covers(path, around.tsconfig);
        let usable = |ids: Option<&Vec<BuildId>>| {
            let builds = ids.into_iter().flatten().map(|&id| (id, configs.build(id)));
            builds.filter(|(_, build)| build.can_compile(path)).collect::<Vec<_>>()
        };
        let mut chosen = usable(like.and_then(|file| self.reached.get(file.index())));
        let is_reached = !chosen.is_empty();
        let is_sure = |&(id, build): &(BuildId, &Build)| {
            build.evidence <= Evidence::Likely && !self.shown.contains(&id) && covers(build)
        };
        let covering: Vec<_> = around.nearby.iter().copied().filter(is_sure).collect();
        let is_known = is_reached || covering.iter().any(|(_, build)| build.evidence == Evidence::Run);
        if !is_known {
            chosen = usable(like.and_then(|file| self.inferred.get(&file)));
        }
        chosen.extend(covering);
        if chosen.iter().all(|&(id, build)| evidence(id, build) > Evidence::Run) {
            chosen.extend(by_location(path, around).into_iter().filter(|(_, build)| !is_reached || covers(build)));
        }
        // A compiler that is merely set up gives way to one that a script runs on the same file.
        if chosen.iter().any(|(_, build)| build.role == Role::Compiler && build.evidence == Evidence::Run) {
            chosen.retain(|&(id, build)| build.role != Role::Compiler || evidence(id, build) == Evidence::Run);
        }
        chosen.sort_by_key(|(id, _)| *id);
        chosen.dedup_by_key(|(id, _)| *id);
        let is_guessed = !is_known && chosen.len() > 1;
        chosen.sort_by_key(|&(id, build)| (evidence(id, build), build.role));

        let mut loaders: Vec<_> = chosen.into_iter().map(|(_, build)| Some(build)).collect();
        if loaders.is_empty() {
            loaders.push(None);
        }
        let variants = around.nearby.iter().filter(|(_, it)| it.evidence == Evidence::Variant && covers(it));
        loaders.extend(variants.map(|&(_, build)| Some(build)));
        let runners = || around.nearby.iter().map(|&(_, it)| it).filter(|it| it.role == Role::TestRunner);
        let runner =
            runners().find(|it| it.tests.matches(path) || like.is_some_and(|file| it.set_up_files.contains(&file)));
        if let Some(runner) = runner.filter(|it| it.can_compile(path)) {
            loaders.insert(0, Some(runner));
        } else {
            loaders.extend(runners().filter(|it| it.can_compile(path)).map(Some));
        }
        around.is_guessed = is_guessed && runner.is_none();
        around.is_test = runner.is_some() || is_named_as_test(path);
        around.runner = runner.or_else(|| runners().next().filter(|_| is_named_as_test(path)));
        around.loaders = loaders;
    }
}

/// The builds that may load a file of which nothing else is known: all that are in use, or else the likeliest.
fn by_location<'c>(path: &str, around: &Surroundings<'c>) -> Vec<(BuildId, &'c Build)> {
    let package = around.package.map_or("", |it| &it.folder);
    let chance = |build: &Build| match build.role {
        Role::TestRunner => None,
        _ if build.covers(path, around.tsconfig) => Some(build.evidence),
        _ if !build.can_compile(path) || paths::inside(package, &build.folder).is_none() => None,
        // Such a file beside a bundled application is a script or a config.
        _ if matches!(paths::extension(path), "mjs" | "cjs") => None,
        Role::Bundler => Some(build.evidence),
        Role::Runtime if is_typescript(path) => Some(Evidence::Faint),
        Role::Runtime | Role::Compiler => None,
    };
    let fitting = around.nearby.iter().filter_map(|&(id, build)| Some((chance(build)?, id, build)));
    let mut fitting: Vec<_> = fitting.filter(|it| it.0 < Evidence::Variant).collect();
    fitting.sort_by_key(|it| it.0);
    fitting.truncate(fitting.partition_point(|it| it.0 <= Evidence::Likely).max(1));
    fitting.into_iter().map(|(_, id, build)| (id, build)).collect()
}
