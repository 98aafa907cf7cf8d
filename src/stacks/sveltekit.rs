//! SvelteKit. Each route is an entry, loaded after the hooks and the layouts above it.

use super::{
    support::{Setup, Stack, resolving},
    vite,
};
use crate::{
    config::Value,
    project::{Build, paths},
};

pub const STACK: Stack =
    Stack { name: "sveltekit", configs: &["svelte.config.*"], packages: &["@sveltejs/kit"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let (kit, mut build) = (options(setup), bundle(setup));
    if kit.is_absent() && !setup.depends_on("@sveltejs/kit") {
        return Vec::new();
    }
    let sources = setup.path(kit["files"]["src"].text().unwrap_or("src"));
    let routes = kit["files"]["routes"].path(&setup.folder).unwrap_or(paths::join(&sources, "routes"));
    let hooks =
        |names: &[&str]| names.iter().filter_map(|it| setup.source_at(&paths::join(&sources, it))).collect::<Vec<_>>();
    build.start(&hooks(&["hooks.client"]));
    build.start(&hooks(&["service-worker"]));
    let on_server = hooks(&["instrumentation.server", "hooks.server", "hooks"]);
    setup.add_routes(&mut build, &routes, "**/+server.*", &on_server, "");
    setup.add_routes(&mut build, &routes, "**/+*", &on_server, "+layout");
    build.loaded.push(paths::join(&globset::escape(&sources), "params/*"));
    vec![build]
}

/// From `svelte.config.js`, or since SvelteKit 3 from the Vite plugin.
fn options(setup: &Setup<'_>) -> Value {
    let vite = setup.sibling("vite.config");
    let by_plugin =
        vite["plugins"].plugin("@sveltejs/kit").and_then(Value::as_call).and_then(|it| it.arguments.first());
    by_plugin.unwrap_or(&setup.sibling("svelte.config")["kit"]).clone()
}

pub fn library_folder(setup: &Setup<'_>) -> String {
    setup.path(options(setup)["files"]["lib"].text().unwrap_or("src/lib"))
}

pub fn bundle(setup: &Setup<'_>) -> Build {
    let mut build = vite::bundle(setup, &setup.sibling("vite.config"), &setup.folder);
    // So says the tsconfig that SvelteKit writes, which a checkout lacks.
    build.compiles.iter_mut().for_each(|it| it.verbatim = Some(true));
    build.generates = Some(setup.path(options(setup)["outDir"].text().unwrap_or(".svelte-kit")));
    build.side_suffixes = &["server"];
    build.conditions.extend(["svelte", "node"].map(String::from));
    resolving::read_path_aliases(&mut build, &options(setup)["alias"], &setup.folder);
    resolving::alias(&mut build, "$lib", &library_folder(setup));
    resolving::provide(&mut build, &["$app/*", "$env/*", "$service-worker"]);
    build
}
