//! Vite, and the plugins that add entries, pages or modules of their own.

use super::support::{Setup, Stack, resolving};
use crate::{
    config::Value,
    project::{Build, Role, paths},
};

pub const STACK: Stack =
    Stack { name: "vite", configs: &["vite.config.*"], commands: &["vite", "vp"], read, ..Stack::PLAIN };

/// The specifiers that a plugin answers, besides those that start with `virtual:`.
const VIRTUAL_MODULES: [(&str, &str); 6] = [
    ("unplugin-icons", "~icons/*"),
    ("vite-plugin-pages", "~pages"),
    ("vite-plugin-pages", "~*-pages"),
    ("unplugin-info", "~build/*"),
    ("unplugin-vue-router", "vue-router/auto*"),
    ("@unocss/vite", "uno.css"),
];
/// These have stacks of their own, which read this config too.
const FRAMEWORKS: [&str; 2] = ["@sveltejs/kit", "@react-router/dev"];

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let config = setup.config();
    if FRAMEWORKS.iter().any(|framework| config["plugins"].plugin(framework).is_some()) {
        return Vec::new();
    }
    let by_operand =
        setup.commands.iter().flat_map(|it| it.operands(&["--config", "-c", "--mode", "--outDir", "--base"]));
    let by_operand =
        by_operand.map(|it| setup.path(it)).find(|it| setup.project.has_other(&paths::join(it, "index.html")));
    let root = config["root"].path(&setup.folder).or(by_operand).unwrap_or(setup.folder.clone());

    let mut server = bundle(setup, config, &root);
    for path in setup.commands.iter().filter_map(|it| it.value(&["--ssr"])).chain(config["build"]["ssr"].text()) {
        server.start(setup.source_at(&Value::path_from(&root, path)).as_slice());
    }
    let mut client = bundle(setup, config, &root);
    if config["build"]["ssr"].as_bool() != Some(true) {
        resolving::for_browser(&mut client);
    }
    add_inputs(setup, &mut client, config, &root);
    if client.entries.is_empty() && server.entries.is_empty() {
        let is_for_tests = !config["test"].is_absent() && config["build"].is_absent() && setup.commands.is_empty();
        if is_for_tests {
            return vec![Build { aliases: client.aliases, provided: client.provided, ..setup.build(Role::Bundler) }];
        }
        setup.cover_for_want_of_entries(&mut client, &root);
        return vec![client];
    }
    [client, server].into_iter().filter(|it| !it.entries.is_empty()).collect()
}

/// A build with what `config` says of resolving.
pub fn bundle(setup: &Setup<'_>, config: &Value, root: &str) -> Build {
    let mut build = setup.bundle();
    read_resolving(setup, &mut build, config, root);
    build
}

pub fn read_resolving(setup: &Setup<'_>, build: &mut Build, config: &Value, root: &str) {
    let conditions = std::mem::take(&mut build.conditions);
    resolving::read_resolve(build, &config["resolve"], root);
    build.conditions.retain(|it| it != "node");
    build.conditions.extend(conditions);
    for (_, pattern) in VIRTUAL_MODULES.iter().filter(|(plugin, _)| setup.depends_on(plugin)) {
        resolving::provide(build, &[pattern]);
    }
    super::vue::read_plugins(setup, build, &config["plugins"], root);
}

pub fn add_inputs(setup: &Setup<'_>, build: &mut Build, config: &Value, root: &str) {
    let options = &config["build"];
    let input = options["rolldownOptions"]["input"].or(&options["rollupOptions"]["input"]).or(&options["lib"]["entry"]);
    let by_plugin = config["plugins"].plugin("laravel-vite-plugin").and_then(Value::as_call);
    let by_plugin = by_plugin.and_then(|call| call.arguments.first()).map(|it| it["input"].or(it));
    let page = Value::Text("index.html".into());
    setup.add_entries(build, "input", input.or(by_plugin.unwrap_or(&page)), root);
    // A library has no dev server, which would load each entry by itself.
    if options["lib"].is_set() && build.page_scripts.is_empty() {
        setup.add_bundle(
            build,
            input,
            options["rolldownOptions"]["output"].or(&options["rollupOptions"]["output"]),
            root,
        );
    }
}
