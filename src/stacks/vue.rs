//! Vue's command line, and the plugins that register a Vue application's components and pages.
//!
//! What Vue's compiler does inside a component's file is in `syntax/component.rs`.

use heck::ToSnakeCase;

use super::support::{Setup, Stack, resolving};
use crate::{
    config::Value,
    project::{Build, FileId, paths},
};

pub const STACK: Stack =
    Stack { name: "vue", configs: &["vue.config.*"], commands: &["vue-cli-service"], read, ..Stack::PLAIN };

/// Each plugin with its option for the pages' folders, and the module that has the routes.
const ROUTERS: [(&str, &str, &str); 4] = [
    ("vite-plugin-pages", "dirs", "~pages"),
    ("vite-plugin-pages", "dirs", "virtual:generated-pages"),
    ("unplugin-vue-router", "routesFolder", "vue-router/auto-routes"),
    ("vue-router", "routesFolder", "vue-router/auto-routes"),
];

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let (config, mut build) = (setup.config(), setup.bundle());
    resolving::for_browser(&mut build);
    resolving::read_resolve(&mut build, &config["configureWebpack"]["resolve"], &setup.folder);
    resolving::alias(&mut build, "@", &setup.path("src"));
    read_plugins(setup, &mut build, &config["configureWebpack"]["plugins"], &setup.folder);
    for (_, page) in config["pages"].entries() {
        setup.add_entries(&mut build, "pages", page["entry"].or(page), &setup.folder);
    }
    build.start(setup.source("src/main").as_slice());
    vec![build]
}

pub fn read_plugins(setup: &Setup<'_>, build: &mut Build, plugins: &Value, root: &str) {
    let folders = |options: &Value, key: &str, default: &str| {
        let items = options[key].items().into_iter();
        let named: Vec<_> = items.filter_map(|it| it["dir"].or(&it["src"]).or(it).path(root)).collect();
        if named.is_empty() { vec![paths::join(root, default)] } else { named }
    };
    if let Some(options) = plugins.plugin("unplugin-vue-components") {
        for folder in folders(options, "dirs", "src/components") {
            register_components(setup, build, &folder, options["directoryAsNamespace"].is_set());
        }
    }
    for folder in plugins.plugin("unplugin-auto-import").map(|it| it["dirs"].paths(root)).unwrap_or_default() {
        let glob = if folder.contains('*') { folder } else { paths::join(&globset::escape(&folder), "*") };
        register_exports(setup, build, glob);
    }
    for (plugin, key, module) in ROUTERS {
        let Some(options) = plugins.plugin(plugin) else { continue };
        let pages: Vec<_> =
            folders(options, key, "src/pages").iter().map(|it| paths::join(&globset::escape(it), "**/*.vue")).collect();
        if options["importMode"].text() == Some("sync") {
            build.gathers.push((module, pages.iter().flat_map(|glob| setup.matching("", &[glob])).collect()));
        }
        build.loaded.extend(pages);
    }
    if let Some(options) = plugins.plugin("vite-plugin-vue-layouts") {
        let layouts = folders(options, "layoutsDirs", "src/layouts");
        build.loaded.extend(layouts.iter().map(|folder| paths::join(&globset::escape(folder), "**")));
    }
}

/// Whatever the files that match export may be used without an import.
pub fn register_exports(setup: &Setup<'_>, build: &mut Build, glob: String) {
    build.auto_imports.exports_of.extend(setup.matching("", &[&glob]));
    build.loaded.push(glob);
}

/// With `is_prefixed`, `base/form/Input.vue` is `<BaseFormInput>`.
pub fn register_components(setup: &Setup<'_>, build: &mut Build, folder: &str, is_prefixed: bool) {
    let named = |file: FileId| {
        let path = paths::inside(folder, setup.project.files.path(file)).unwrap_or_default();
        (component_name(path, is_prefixed), file)
    };
    build.auto_imports.components.extend(setup.matching(folder, &["**/*.vue"]).into_iter().map(named));
    build.loaded.push(paths::join(&globset::escape(folder), "**/*.vue"));
}

/// In lower case and without dashes. What the folders end with is not said again by the file's name.
fn component_name(path: &str, is_prefixed: bool) -> String {
    let words = |text: &str| text.to_snake_case().split('_').map(String::from).collect::<Vec<_>>();
    let (folder, name) = match paths::first_word(path) {
        "index" => (paths::parent(paths::parent(path)), paths::file_name(paths::parent(path))),
        name => (paths::parent(path), name),
    };
    let (prefix, name) = (if is_prefixed { words(folder) } else { Vec::new() }, words(name));
    let kept = (0..=prefix.len()).find(|&at| name.starts_with(&prefix[at..])).unwrap_or_default();
    prefix[..kept].concat() + &name.concat()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_component_is_named_after_its_folders_without_saying_one_twice() {
        for (path, name) in [
            ("base/form/Input.vue", "baseforminput"),
            ("status/StatusCard.client.vue", "statuscard"),
            ("user-menu/index.vue", "usermenu"),
        ] {
            assert_eq!(super::component_name(path, true), name);
        }
        assert_eq!(super::component_name("base/form/Input.vue", false), "input");
    }
}
