//! Astro. Each page is an entry, loaded after the middleware.

use super::{
    support::{Stack, Usage, pages},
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

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let config = usage.config();
    let root = config["root"].path(&usage.folder).unwrap_or(usage.folder.clone());
    let sources = config["srcDir"].path(&root).unwrap_or(paths::join(&root, "src"));
    let mut build = vite::bundle(usage, &config["vite"], &root);
    let source = |name| usage.source_at(&paths::join(&sources, name));
    // A name that starts with `_` is no page.
    usage.add_routes(&mut build, &paths::join(&sources, "pages"), "**/[!_]*", source("middleware").as_slice(), "");
    build.entries.retain(|entry| !usage.project.files.path(entry.file).contains("/_"));
    // What a component has in a script tag runs in the browser, on its own.
    for file in usage.matching(&sources, &["**/*.astro"]) {
        build.start(&pages::scripts(usage, usage.project.files.path(file), &root));
    }
    for name in ["content.config", "content/config", "actions"] {
        build.start(source(name).as_slice());
    }
    vec![build]
}
