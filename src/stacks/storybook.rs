//! Storybook. Each story is loaded after `preview`.

use super::{
    support::{Setup, Stack, resolving},
    webpack,
};
use crate::{
    config::Value,
    project::{Build, Patterns, Role, paths},
};

pub const STACK: Stack = Stack { name: "storybook", configs: &[".storybook/main.*"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let (config, package) = (setup.config(), paths::parent(&setup.folder));
    let mut build = Build { folder: package.into(), ..setup.build(Role::TestRunner) };
    resolving::read_resolve(&mut build, &config["viteFinal"]["resolve"], package);
    webpack::read_resolving(&mut build, &config["webpackFinal"], package);
    let glob = |story: &Value| match story["directory"].text() {
        Some(folder) => Some(paths::join(folder, story["files"].text().unwrap_or("**/*.stories.*"))),
        None => story.text().map(String::from),
    };
    build.tests = Patterns::new(&setup.folder, config["stories"].items().into_iter().filter_map(glob));
    build.set_up_files.extend(setup.source("preview"));
    vec![build]
}
