//! Finds where each stack is used: by a config file, by a script, or by a dependency alone.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{
    Command, Setup, Stack, scripts,
    setup::{ConfigCache, Location},
};
use crate::project::{
    Build, Evidence, Patterns, Project, Role, Skipped, is_in_test_folder, is_named_as_test, is_source, is_typescript,
    paths,
};

pub fn add_builds(project: &mut Project, stacks: &[&'static Stack]) {
    let programs: Vec<_> = stacks.iter().flat_map(|stack| stack.commands).copied().collect();
    let (commands, configs) = (scripts::commands(project, &programs), find_configs(project, stacks));
    let cache = ConfigCache::default();
    for (&stack, configs) in stacks.iter().zip(configs) {
        let setup = |(place, commands)| Setup::new(project, stack, place, commands, &cache);
        let places = places_of(project, stack, configs, &commands);
        let builds: Vec<_> = places.into_iter().flat_map(|it| builds_of(stack, &setup(it))).collect();
        for build in builds {
            project.configs.add_build(build);
        }
    }
    let generated: Vec<_> = project.configs.builds().filter_map(|(_, build)| build.generates.as_deref()).collect();
    let is_generated = |path: &str| generated.iter().any(|folder| paths::inside(folder, path).is_some());
    project.skipped.retain(|it| !is_generated(it.lacks.as_ref().unwrap_or(&it.file)));
    // A script that does not parse is reported with the other sources.
    let failures = cache.into_failures().filter(|(file, _)| !is_source(file));
    project.skipped.extend(failures.map(|(file, reason)| Skipped::of_config(file, reason)));
}

fn builds_of(stack: &Stack, setup: &Setup<'_>) -> Vec<Build> {
    let mut builds = (stack.read)(setup);
    // A library may depend on a framework only to serve it.
    if setup.config_path.is_none() && setup.commands.is_empty() {
        let is_bundler =
            |it: &Build| it.role == Role::Bundler && it.evidence == Evidence::Run && !it.entries.is_empty();
        let has_another = setup.project.configs.builds_in(&setup.folder).any(is_bundler);
        for idle in builds.iter_mut().filter(|it| it.role == Role::Bundler && (has_another || it.entries.is_empty())) {
            (idle.evidence, idle.entries) = (idle.evidence.max(Evidence::Faint), Vec::new());
        }
    }
    builds.into_iter().map(|build| as_runner_if_for_tests(setup.project, build)).collect()
}

/// A test is no entry, even if a script or a page starts it by itself.
fn as_runner_if_for_tests(project: &Project, build: Build) -> Build {
    let Some(last) = build.entries.last().filter(|_| {
        build.role == Role::Runtime && (build.script.is_some() || build.entries.iter().all(|it| !it.is_built))
    }) else {
        return build;
    };
    let path = project.files.path(last.file);
    let is_test =
        |path: &str| is_named_as_test(path) || paths::inside(&build.folder, path).is_some_and(is_in_test_folder);
    if !is_test(path) && !is_test(&build.source) {
        return build;
    }
    let tests = Patterns::new("", is_test(path).then(|| globset::escape(path)));
    let compiles = build.compiles.clone().filter(|_| !last.is_built && is_typescript(path));
    Build { role: Role::TestRunner, compiles, tests, set_up_files: last.preloads.clone(), entries: Vec::new(), ..build }
}

/// For each stack, the files that are named as its configs are.
fn find_configs(project: &Project, stacks: &[&Stack]) -> Vec<Vec<String>> {
    let mut patterns: FxHashMap<&str, Vec<(usize, &str)>> = FxHashMap::default();
    for (index, stack) in stacks.iter().enumerate() {
        for &pattern in stack.configs {
            let name = paths::file_name(pattern);
            let key = if name.starts_with('*') { paths::extension(name) } else { first_word(name) };
            patterns.entry(key).or_default().push((index, pattern));
        }
    }
    let mut found = vec![Vec::new(); stacks.len()];
    for path in project.others.iter().map(String::as_str).chain(project.files.iter().map(|(_, path)| &**path)) {
        let name = paths::file_name(path);
        for &(index, pattern) in
            [first_word(name), paths::extension(name)].iter().filter_map(|it| patterns.get(it)).flatten()
        {
            let is_in_folder = paths::parent(path).ends_with(paths::parent(pattern));
            let is_readable = is_source(name)
                || !pattern.ends_with('*')
                || ["json", "yml", "yaml"].iter().any(|it| paths::extension(name).starts_with(it));
            if is_in_folder && is_readable && paths::match_star(paths::file_name(pattern), name).is_some() {
                found[index].push(path.to_string());
            }
        }
    }
    found
}

/// What a name has before its first dot, not counting one that it starts with.
fn first_word(name: &str) -> &str {
    name.bytes().skip(1).position(|byte| byte == b'.').map_or(name, |at| &name[..=at])
}

fn places_of<'c>(
    project: &Project,
    stack: &Stack,
    configs: Vec<String>,
    commands: &'c [Command],
) -> IndexMap<Location, Vec<&'c Command>> {
    let in_own_folder = |path: String| Location { folder: paths::parent(&path).into(), config: Some(path) };
    let has_field =
        |manifest: &serde_json::Value| stack.manifest_field.is_some_and(|field| manifest.get(field).is_some());
    let in_manifests = project.configs.packages().filter(|package| has_field(&package.manifest));
    let by_name = configs.into_iter().chain(in_manifests.map(|package| paths::join(&package.folder, "package.json")));
    let by_name: Vec<_> = by_name.map(in_own_folder).collect();

    let mut places: IndexMap<Location, Vec<&Command>> = IndexMap::new();
    for command in commands.iter().filter(|it| stack.commands.contains(&it.program.as_str())) {
        let named = command.path(stack.config_flags).filter(|it| project.root.join(it).exists());
        // The plainest name is the one that a tool looks for.
        let usual = by_name.iter().filter(|it| it.folder == command.folder).filter_map(|it| it.config.as_ref());
        let config = named.or(usual.min_by_key(|it| (!it.contains(".config."), it.len())).cloned());
        places.entry(Location { folder: command.folder.clone(), config }).or_default().push(command);
    }
    for place in by_name {
        if places.keys().all(|known| known.config != place.config) {
            places.insert(place, Vec::new());
        }
    }
    for package in project.configs.packages().filter(|it| stack.packages.iter().any(|name| it.depends_on(name))) {
        if places.keys().all(|known| paths::inside(&package.folder, &known.folder).is_none()) {
            places.insert(Location { folder: package.folder.clone(), config: None }, Vec::new());
        }
    }
    places
}
