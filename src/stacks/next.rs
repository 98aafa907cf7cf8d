//! Next. Each route is an entry, loaded after `_app` or after the layouts above it.

use super::{
    support::{Stack, Usage, resolving},
    webpack,
};
use crate::project::{Build, paths};

pub const STACK: Stack =
    Stack { name: "next", configs: &["next.config.*"], commands: &["next"], packages: &["next"], read, ..Stack::PLAIN };

/// What a route may have beside its page. Which of these come first is not known.
const APP_FILES: &str = "**/{layout,template,default,loading,error,global-error,not-found,global-not-found,forbidden,\
    unauthorized,sitemap,robots,manifest,icon,apple-icon,opengraph-image,twitter-image}";

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let (config, mut build) = (usage.config(), usage.bundle());
    webpack::read_resolving(&mut build, &config["webpack"], &usage.folder);
    for turbopack in [&config["turbopack"], &config["experimental"]["turbo"]] {
        resolving::read_aliases(&mut build, &turbopack["resolveAlias"], &usage.folder);
    }
    resolving::provide(&mut build, &["server-only", "client-only", "styled-jsx", "styled-jsx/*"]);
    let named = config["pageExtensions"].texts();
    let extensions = if named.is_empty() { "js,jsx,ts,tsx".into() } else { named.join(",") };
    // `src` counts only where the root has no routes of its own.
    let has_routes = |base: &String| ["pages", "app"].iter().any(|it| usage.has_sources_in(&paths::join(base, it)));
    let base = Some(usage.folder.clone()).filter(has_routes).unwrap_or(usage.path("src"));
    let (pages, app) = (paths::join(&base, "pages"), paths::join(&base, "app"));
    let shell = usage.matching(&pages, &[&format!("_app.{{{extensions}}}")]);
    usage.add_routes(&mut build, &pages, &format!("api/**/*.{{{extensions}}}"), &[], "");
    usage.add_routes(&mut build, &pages, &format!("**/*.{{{extensions}}}"), &shell, "");
    usage.add_routes(&mut build, &app, &format!("**/route.{{{extensions}}}"), &[], "");
    usage.add_routes(&mut build, &app, &format!("**/page.{{{extensions}}}"), &[], "layout");
    // A folder whose name starts with `_` has no routes.
    build.entries.retain(|entry| {
        paths::inside(&app, usage.project.files.path(entry.file)).is_none_or(|it| !format!("/{it}").contains("/_"))
    });
    build.loaded.push(paths::join(&globset::escape(&app), &format!("{APP_FILES}.{{{extensions}}}")));
    let hooks = format!("{{middleware,proxy,instrumentation,instrumentation-client}}.{{{extensions}}}");
    usage.add_routes(&mut build, &base, &hooks, &[], "");
    vec![Build { has_server_components: true, ..build }]
}
