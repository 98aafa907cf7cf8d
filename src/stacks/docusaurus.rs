//! Docusaurus. Each page is an entry, and the theme's files are loaded by name.

use super::support::{Setup, Stack, resolving};
use crate::project::{Build, paths};

pub const STACK: Stack = Stack {
    name: "docusaurus",
    configs: &["docusaurus.config.*"],
    commands: &["docusaurus"],
    packages: &["@docusaurus/core"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let (mut build, theme) = (setup.bundle(), setup.path("src/theme"));
    resolving::for_browser(&mut build);
    resolving::alias(&mut build, "@site", &setup.folder);
    resolving::alias(&mut build, "@theme", &theme);
    resolving::provide(
        &mut build,
        &["@theme/*", "@theme-original/*", "@theme-init/*", "@docusaurus/*", "@generated/*"],
    );
    let clients = setup.config()["clientModules"].texts().into_iter();
    let before: Vec<_> = clients.chain(["src/theme/Root"]).filter_map(|it| setup.source(it)).collect();
    // A name that starts with `_` is no page.
    setup.add_routes(&mut build, &setup.path("src/pages"), "**/[!_]*", &before, "");
    build.entries.retain(|entry| !setup.project.files.path(entry.file).contains("/_"));
    build.loaded.push(paths::join(&globset::escape(&theme), "**"));
    vec![build]
}
