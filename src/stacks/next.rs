//! Next. Each route is an entry, loaded after `_app` or after the layouts above it.

use super::{
    support::{Setup, Stack, resolving},
    webpack,
};
use crate::project::{Build, paths};

pub const STACK: Stack =
    Stack { name: "next", configs: &["next.config.*"], commands: &["next"], packages: &["next"], read, ..Stack::PLAIN };

/// What a route may have beside its page. Which of these come first is not known.
const APP_FILES: &str = "**/{layout,template,default,loading,error,global-error,not-found,global-not-found,forbidden,\
    unauthorized,sitemap,robots,manifest,icon,apple-icon,opengraph-image,twitter-image}";

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let (config, mut build) = (setup.config(), setup.bundle());
    webpack::read_resolving(&mut build, &config["webpack"], &setup.folder);
    for turbopack in [&config["turbopack"], &config["experimental"]["turbo"]] {
        resolving::read_aliases(&mut build, &turbopack["resolveAlias"], &setup.folder);
    }
    resolving::provide(&mut build, &["server-only", "client-only", "styled-jsx", "styled-jsx/*"]);
    let named = config["pageExtensions"].texts();
    let extensions = if named.is_empty() { "js,jsx,ts,tsx".into() } else { named.join(",") };
    // `src` counts only where the root has no routes of its own.
    let has_routes = |base: &String| ["pages", "app"].iter().any(|it| setup.has_sources_in(&paths::join(base, it)));
    let base = Some(setup.folder.clone()).filter(has_routes).unwrap_or(setup.path("src"));
    let (pages, app) = (paths::join(&base, "pages"), paths::join(&base, "app"));
    let shell = setup.matching(&pages, &[&format!("_app.{{{extensions}}}")]);
    setup.add_routes(&mut build, &pages, &format!("api/**/*.{{{extensions}}}"), &[], "");
    setup.add_routes(&mut build, &pages, &format!("**/*.{{{extensions}}}"), &shell, "");
    setup.add_routes(&mut build, &app, &format!("**/route.{{{extensions}}}"), &[], "");
    setup.add_routes(&mut build, &app, &format!("**/page.{{{extensions}}}"), &[], "layout");
    // A folder whose name starts with `_` has no routes.
    build.entries.retain(|entry| {
        paths::inside(&app, setup.project.files.path(entry.file)).is_none_or(|it| !format!("/{it}").contains("/_"))
    });
    build.loaded.push(paths::join(&globset::escape(&app), &format!("{APP_FILES}.{{{extensions}}}")));
    let hooks = format!("{{middleware,proxy,instrumentation,instrumentation-client}}.{{{extensions}}}");
    setup.add_routes(&mut build, &base, &hooks, &[], "");
    for (_, added) in config["webpack"]["entry"].entries() {
        let files = added["import"].or(added).paths(&setup.folder).into_iter();
        build.start(&files.filter_map(|path| setup.source_at(&path)).collect::<Vec<_>>());
    }
    vec![Build { has_server_components: true, ..build }]
}
