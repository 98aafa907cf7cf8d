//! Jest, which loads everything as CommonJS unless Node is told otherwise.

use super::{
    babel,
    support::{Setup, Stack, resolving},
    swc, ts_node,
};
use crate::{
    config::Value,
    project::{Alias, Build, Compiles, Format, Patterns, Role, paths},
};

pub const STACK: Stack = Stack {
    name: "jest",
    configs: &["jest.config.*"],
    manifest_field: Some("jest"),
    commands: &["jest"],
    packages: &["jest"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let inline = setup.config()["projects"].items().into_iter().filter(|it| it.entries().next().is_some());
    let projects: Vec<_> = inline.map(|project| build(setup, project)).collect();
    if projects.is_empty() { vec![build(setup, setup.config())] } else { projects }
}

fn build(setup: &Setup<'_>, config: &Value) -> Build {
    let root = config["rootDir"].path(setup.config_folder()).unwrap_or(setup.config_folder().into());
    let path = |text: &str| Value::path_from(&root, &text.replace("<rootDir>", "."));
    let mut build = Build { compiles: compiles(setup, config), ..setup.build(Role::TestRunner) };
    build.tests = match (config["testMatch"].texts(), config["testRegex"].texts()) {
        (globs, _) if !globs.is_empty() => Patterns::new(&root, globs.iter().map(|it| it.replace("<rootDir>", "."))),
        (_, regexes) if !regexes.is_empty() => Patterns::of_regexes(&regexes),
        _ => Patterns::new(&root, ["**/__tests__/**", "**/{,*.}{spec,test}.*"]),
    };
    build.mocks_all = config["automock"].is_set() || setup.commands.iter().any(|it| it.has("--automock"));
    let set_up = ["setupFiles", "setupFilesAfterEnv"].into_iter().flat_map(|key| config[key].texts());
    build.set_up_files.extend(set_up.filter_map(|it| setup.source_at(&path(it))));

    let mapper = &config["moduleNameMapper"];
    let values = mapper.entries().map(|(_, it)| it).chain([mapper]);
    build.unread.extend(values.filter_map(Value::unknown_at).map(|place| ("moduleNameMapper", place.into())));
    for (source, targets) in mapper.entries() {
        let is_path = |it: &&str| it.starts_with("<rootDir>") || (Value::is_anchored(it) && !paths::is_relative(it));
        let targets: Vec<_> = targets.texts().into_iter().filter(is_path).map(path).collect();
        if targets.is_empty() {
            resolving::provide(&mut build, &[source.trim_matches(['^', '$'])]);
        }
        // A pattern for a file's ending stands in for styles and images.
        build.aliases.extend(Alias::replacing_whole(source, targets).filter(|_| !source.contains(r"\.(")));
    }
    let roots = ["modulePaths", "moduleDirectories"].into_iter().flat_map(|key| config[key].texts());
    build.aliases.extend(roots.filter(|it| !it.contains("node_modules")).map(|it| Alias::root(&path(it))));
    build
}

/// None where Jest leaves ES modules to Node.
fn compiles(setup: &Setup<'_>, config: &Value) -> Option<Compiles> {
    let is_esm = setup.commands.iter().flat_map(|it| &it.node_options).any(|it| it == "--experimental-vm-modules");
    let uses = |name| {
        config["preset"].mentions(name) || config["transform"].mentions(name) || config.unknown_spread().mentions(name)
    };
    match () {
        () if is_esm => None,
        () if uses("ts-jest") || uses("jest-preset-angular") => Some(ts_node::compiles(Format::CommonJs)),
        () if uses("swc") => Some(swc::as_hook(Format::CommonJs)),
        () => Some(babel::as_hook(setup)),
    }
}
