//! Astro. Each page is an entry, loaded after the middleware.

use super::{
    support::{Setup, Stack, pages},
    vite,
};
use crate::project::{Build, paths};

pub const STACK: Stack = Stack {
    name: "astro",
    configs: &["astro.config.*"],
    commands: &["astro"],
    packages: &["astro"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let config = setup.config();
    let root = config["root"].path(&setup.folder).unwrap_or(setup.folder.clone());
    let sources = config["srcDir"].path(&root).unwrap_or(paths::join(&root, "src"));
    let mut build = vite::bundle(setup, &config["vite"], &root);
    let source = |name| setup.source_at(&paths::join(&sources, name));
    // A name that starts with `_` is no page.
    setup.add_routes(&mut build, &paths::join(&sources, "pages"), "**/[!_]*", source("middleware").as_slice(), "");
    build.entries.retain(|entry| !setup.project.files.path(entry.file).contains("/_"));
    // What a component has in a script tag runs in the browser, on its own.
    for file in setup.matching(&sources, &["**/*.astro"]) {
        build.start(&pages::scripts(setup, setup.project.files.path(file), &root));
    }
    for name in ["content.config", "content/config", "actions"] {
        build.start(source(name).as_slice());
    }
    vec![build]
}
