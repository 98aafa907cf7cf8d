//! React Router as a framework. Each route of `routes.ts` is an entry, loaded after the root and its parents.

use super::{
    support::{Setup, Stack},
    vite,
};
use crate::{
    config::Value,
    project::{Build, FileId, is_source, paths},
};

pub const STACK: Stack = Stack {
    name: "react-router",
    configs: &["react-router.config.*"],
    commands: &["react-router"],
    packages: &["@react-router/dev"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let app = setup.path(setup.config()["appDirectory"].text().unwrap_or("app"));
    let mut build = vite::bundle(setup, &setup.sibling("vite.config"), &setup.folder);
    build.provided.push("*/+types/*".into());
    build.side_suffixes = &["server", "client"];
    let source = |name| setup.source_at(&paths::join(&app, name));
    build.start(source("entry.client").as_slice());
    let before: Vec<_> = ["entry.server", "root"].into_iter().filter_map(source).collect();
    build.start(&before);
    let routes = source("routes").map(|file| setup.read(setup.project.files.path(file))).unwrap_or_default();
    add_routes(setup, &mut build, &routes, &app, &before);
    // Routes that are found by their names have parents that are not known here.
    build.loaded.push(paths::join(&globset::escape(&app), "routes/**"));
    vec![build]
}

/// A route is made by `route`, `index`, `layout` or `prefix`, or written out as `file` and `children`.
fn add_routes(setup: &Setup<'_>, build: &mut Build, routes: &Value, app: &str, before: &[FileId]) {
    for route in routes.items() {
        let parts: Vec<_> =
            route.as_call().map_or(vec![&route["file"], &route["children"]], |it| it.arguments.iter().collect());
        let is_written_out = route.as_call().is_none_or(|it| it.package.starts_with("@react-router/dev"));
        if !is_written_out || (route.as_call().is_none() && route.unknown_at().is_some()) {
            build.unread.push(("routes", route.unknown_at().map_or(paths::join(app, "routes"), String::from)));
        }
        let file = parts.iter().filter_map(|it| it.path(app)).rfind(|path| is_source(path));
        let chain: Vec<_> = before.iter().copied().chain(file.and_then(|path| setup.source_at(&path))).collect();
        build.start(&chain);
        for children in parts.into_iter().filter(|it| !it.elements().is_empty()) {
            add_routes(setup, build, children, app, &chain);
        }
    }
}
