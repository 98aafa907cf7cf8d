//! Mocha.

use super::{
    hooks,
    support::{Stack, Usage},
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

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let config = usage.config();
    let setting = |keys: &[&str], flags: &[&str]| -> Vec<&str> {
        let by_flag = usage.commands.iter().flat_map(|it| it.values(flags));
        keys.iter().flat_map(|key| config[key].texts()).chain(by_flag).collect()
    };
    let required = setting(&["require", "import", "loader"], &hooks::FLAGS);
    let by_name = usage.commands.iter().any(|it| it.program == "ts-mocha").then_some("ts-node/register");
    let required: Vec<_> = required.into_iter().chain(by_name).collect();
    let mut build = Build {
        compiles: hooks::compiles(usage, usage.commands.first().copied(), &required),
        ..usage.build(Role::TestRunner)
    };
    build
        .set_up_files
        .extend(required.into_iter().chain(setting(&["file"], &["--file"])).filter_map(|it| usage.source(it)));

    let operands = usage.commands.iter().flat_map(|it| it.operands(&[&VALUED[..], &hooks::FLAGS].concat()));
    let mut specs: Vec<_> = setting(&["spec"], &["--spec"]).into_iter().chain(operands).collect();
    if specs.is_empty() {
        specs.push("test");
    }
    let is_recursive = config["recursive"].is_set() || usage.commands.iter().any(|it| it.has("--recursive"));
    let glob = |spec: &str| {
        if spec.contains('*') || is_source(spec) {
            spec.into()
        } else {
            paths::join(spec, if is_recursive { "**" } else { "*" })
        }
    };
    vec![hooks::or_type_stripping(
        usage,
        Build { tests: Patterns::new(&usage.folder, specs.into_iter().map(glob)), ..build },
    )]
}
