//! tsup, which bundles with esbuild, and tsdown, which takes the same settings.

use super::{
    esbuild,
    support::{Setup, Stack, resolving},
};
use crate::{
    config::Value,
    project::{Build, Format},
};

pub const STACK: Stack = Stack {
    name: "tsup",
    configs: &["tsup.config.*", "tsdown.config.*"],
    manifest_field: Some("tsup"),
    commands: &["tsup", "tsup-node", "tsdown"],
    config_flags: &["--config"],
    read,
    ..Stack::PLAIN
};

const VALUED: [&str; 6] = ["--config", "--tsconfig", "-d", "--out-dir", "--onSuccess", "--watch"];

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let configs = setup.config().items();
    if configs.is_empty() {
        vec![build(setup, &Value::Absent)]
    } else {
        configs.into_iter().map(|it| build(setup, it)).collect()
    }
}

fn build(setup: &Setup<'_>, config: &Value) -> Build {
    let (mut build, folder) = (setup.bundle(), &setup.folder);
    let is_tsdown = build.source.contains("tsdown") || setup.commands.iter().any(|it| it.program == "tsdown");
    if !is_tsdown {
        let by_flag = setup.commands.iter().flat_map(|it| it.values(&["--format"]));
        let format = if by_flag.chain(config["format"].texts()).any(|it| it.contains("esm")) {
            Format::Esm
        } else {
            Format::CommonJs
        };
        build.compiles = Some(esbuild::compiles(config["bundle"].as_bool() != Some(false), format));
    }
    if config["platform"].text() == Some("browser") {
        resolving::for_browser(&mut build);
    }
    resolving::read_aliases(&mut build, config["alias"].or(&config["esbuildOptions"]["alias"]), folder);
    let operands = setup.commands.iter().flat_map(|it| it.operands(&VALUED));
    let operands: Vec<_> = operands.filter(|it| it.contains(['.', '/'])).map(|it| Value::Text(it.into())).collect();
    let inputs = if operands.is_empty() { config["entry"].or(&config["entryPoints"]) } else { &Value::List(operands) };
    esbuild::add_inputs(setup, &mut build, inputs);
    setup.cover_for_want_of_entries(&mut build, folder);
    build
}
