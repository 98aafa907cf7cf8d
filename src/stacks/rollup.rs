//! Rollup and Rolldown.

use super::support::{Setup, Stack, resolving};
use crate::{config::Value, project::Build};

pub const STACK: Stack = Stack {
    name: "rollup",
    configs: &["rollup.*", "rolldown.config.*"],
    commands: &["rollup", "rolldown"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    if setup.commands.is_empty() && setup.config_path.as_ref().is_none_or(|it| !it.contains(".config.")) {
        return Vec::new();
    }
    let (mut build, folder) = (setup.bundle(), setup.working_folder());
    for config in setup.config().items() {
        let plugin = |name| config["plugins"].plugin(name).unwrap_or(&Value::Absent);
        if plugin("@rollup/plugin-node-resolve")["browser"].is_set() || config["platform"].text() == Some("browser") {
            resolving::for_browser(&mut build);
        }
        resolving::read_aliases(&mut build, &plugin("@rollup/plugin-alias")["entries"], folder);
        resolving::read_resolve(&mut build, &config["resolve"], folder);
        resolving::provide(&mut build, &config["external"].texts());
        setup.add_entries(&mut build, "input", &config["input"], folder);
        setup.add_bundle(&mut build, &config["input"], &config["output"], folder);
    }
    // From version 5, Rollup takes its entries in the order of their names.
    let rollup = setup.package().and_then(|it| it.version_of(&setup.project.root, "rollup"));
    if rollup.is_some_and(|(major, _)| major >= 5) {
        for bundle in &mut build.bundles {
            bundle.sort_by_key(|&file| setup.project.files.path(file));
        }
    }
    for command in &setup.commands {
        let operands = command.operands(&["-c", "--config", "-o", "--file", "-d", "--dir", "-i", "--input"]);
        let inputs = operands.into_iter().chain(command.values(&["-i", "--input"]));
        for file in inputs.filter_map(|path| setup.source(path)) {
            build.start(&[file]);
            build.bundles.push(vec![file]);
        }
        if command.has("--preserveModules") {
            build.bundles.clear();
        }
    }
    setup.cover_for_want_of_entries(&mut build, folder);
    vec![build]
}
