//! Vitest, whose module runner looks each import up when it is used.

use super::{
    support::{Setup, Stack, resolving},
    vite,
};
use crate::{
    config::Value,
    project::{Build, Compiler, Compiles, Patterns, Role},
};

pub const STACK: Stack = Stack {
    name: "vitest",
    configs: &["vitest.*"],
    commands: &["vitest"],
    packages: &["vitest", "vite-plus"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let is_config = |path: &String| [".config.", ".workspace."].iter().any(|it| path.contains(it));
    let of_vite;
    let config = match &setup.config_path {
        Some(path) if is_config(path) || !setup.commands.is_empty() && setup.config()["test"].is_set() => {
            setup.config()
        }
        Some(_) if setup.commands.is_empty() => return Vec::new(),
        _ => {
            of_vite = setup.sibling("vite.config");
            &of_vite
        }
    };
    let listed =
        config["test"]["projects"].or(&config["test"]["workspace"]).items().into_iter().chain(config.elements());
    let projects: Vec<_> = listed.filter(|it| it["test"].is_set()).map(|it| build(setup, it, config)).collect();
    if projects.is_empty() { vec![build(setup, config, &Value::Absent)] } else { projects }
}

fn build(setup: &Setup<'_>, config: &Value, outer: &Value) -> Build {
    let root = config["test"]["root"].or(&config["root"]).path(&setup.folder).unwrap_or(setup.folder.clone());
    let mut build = Build { compiles: Some(Compiles::new(Compiler::Vitest, None)), ..setup.build(Role::TestRunner) };
    for config in [config, outer] {
        resolving::read_aliases(&mut build, &config["test"]["alias"], &root);
        vite::read_resolving(setup, &mut build, config, &root);
    }
    build.loaded.clear();
    let inherited = if config["extends"].is_set() { &outer["test"] } else { &Value::Absent };
    let set_up = [inherited, &config["test"]].into_iter().flat_map(|test| test["setupFiles"].paths(&root));
    build.set_up_files.extend(set_up.filter_map(|path| setup.source_at(&path)));
    let named = config["test"]["include"].or(&inherited["include"]).texts();
    let left_out = config["test"]["exclude"].texts().into_iter().map(|glob| format!("!{glob}"));
    let globs = if named.is_empty() { vec!["**/*.{test,spec}.*"] } else { named };
    build.tests = Patterns::new(&root, globs.into_iter().map(String::from).chain(left_out));
    build
}
