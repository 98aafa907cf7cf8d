//! SvelteKit. Each route is an entry, loaded after the hooks and the layouts above it.

use super::{
    support::{Stack, Usage, resolving},
    vite,
};
use crate::{
    config::Value,
    project::{Build, paths},
};

pub const STACK: Stack =
    Stack { name: "sveltekit", configs: &["svelte.config.*"], packages: &["@sveltejs/kit"], read, ..Stack::PLAIN };

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let (kit, mut build) = (options(usage), bundle(usage));
    if kit.is_absent() && !usage.depends_on("@sveltejs/kit") {
        return Vec::new();
    }
    let sources = usage.path(kit["files"]["src"].text().unwrap_or("src"));
    let routes = kit["files"]["routes"].path(&usage.folder).unwrap_or(paths::join(&sources, "routes"));
    let hooks =
        |names: &[&str]| names.iter().filter_map(|it| usage.source_at(&paths::join(&sources, it))).collect::<Vec<_>>();
    build.start(&hooks(&["hooks.client"]));
    build.start(&hooks(&["service-worker"]));
    let on_server = hooks(&["instrumentation.server", "hooks.server", "hooks"]);
    usage.add_routes(&mut build, &routes, "**/+server.*", &on_server, "");
    usage.add_routes(&mut build, &routes, "**/+*", &on_server, "+layout");
    build.loaded.push(paths::join(&globset::escape(&sources), "params/*"));
    vec![build]
}

/// From `svelte.config.js`, or since SvelteKit 3 from the Vite plugin.
fn options(usage: &Usage<'_>) -> Value {
    let vite = usage.sibling("vite.config");
    let by_plugin =
        vite["plugins"].plugin("@sveltejs/kit").and_then(Value::as_call).and_then(|it| it.arguments.first());
    by_plugin.unwrap_or(&usage.sibling("svelte.config")["kit"]).clone()
}

pub fn library_folder(usage: &Usage<'_>) -> String {
    usage.path(options(usage)["files"]["lib"].text().unwrap_or("src/lib"))
}

pub fn bundle(usage: &Usage<'_>) -> Build {
    let mut build = vite::bundle(usage, &usage.sibling("vite.config"), &usage.folder);
    // So says the tsconfig that SvelteKit writes, which a checkout lacks.
    build.compiles.iter_mut().for_each(|it| it.verbatim = Some(true));
    build.generates = Some(usage.path(options(usage)["outDir"].text().unwrap_or(".svelte-kit")));
    build.conditions.extend(["svelte", "node"].map(String::from));
    resolving::read_path_aliases(&mut build, &options(usage)["alias"], &usage.folder);
    resolving::alias(&mut build, "$lib", &library_folder(usage));
    resolving::provide(&mut build, &["$app/*", "$env/*", "$service-worker"]);
    build
}
