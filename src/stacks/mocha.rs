//! Mocha.

use super::{
    node_hooks,
    support::{Setup, Stack},
};
use crate::project::{Build, Patterns, Role, is_source, paths};

pub const STACK: Stack = Stack {
    name: "mocha",
    configs: &[".mocharc.*"],
    manifest_field: Some("mocha"),
    commands: &["mocha", "ts-mocha"],
    config_flags: &["--config"],
    packages: &["mocha"],
    read,
};

const VALUED: [&str; 14] = [
    "--config",
    "--file",
    "--reporter",
    "-R",
    "--timeout",
    "-t",
    "--ui",
    "-u",
    "--grep",
    "-g",
    "--extension",
    "--ignore",
    "--exclude",
    "-p",
];

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let config = setup.config();
    let setting = |keys: &[&str], flags: &[&str]| -> Vec<&str> {
        let by_flag = setup.commands.iter().flat_map(|it| it.values(flags));
        keys.iter().flat_map(|key| config[key].texts()).chain(by_flag).collect()
    };
    let required = setting(&["require", "import", "loader"], &node_hooks::FLAGS);
    let by_name = setup.commands.iter().any(|it| it.program == "ts-mocha").then_some("ts-node/register");
    let required: Vec<_> = required.into_iter().chain(by_name).collect();
    let mut build = Build {
        compiles: node_hooks::compiles(setup, setup.commands.first().copied(), &required),
        ..setup.build(Role::TestRunner)
    };
    build
        .set_up_files
        .extend(required.into_iter().chain(setting(&["file"], &["--file"])).filter_map(|it| setup.source(it)));

    let operands = setup.commands.iter().flat_map(|it| it.operands(&[&VALUED[..], &node_hooks::FLAGS].concat()));
    let mut specs: Vec<_> = setting(&["spec"], &["--spec"]).into_iter().chain(operands).collect();
    if specs.is_empty() {
        specs.push("test");
    }
    let is_recursive = config["recursive"].is_set() || setup.commands.iter().any(|it| it.has("--recursive"));
    let glob = |spec: &str| {
        if spec.contains('*') || is_source(spec) {
            spec.into()
        } else {
            paths::join(spec, if is_recursive { "**" } else { "*" })
        }
    };
    vec![node_hooks::or_type_stripping(
        setup,
        Build { tests: Patterns::new(&setup.folder, specs.into_iter().map(glob)), ..build },
    )]
}
