//! ts-node, which compiles with tsc or swc as Node loads.

use super::{
    node,
    support::{Command, Setup, Stack},
    swc,
};
use crate::project::{Build, Compiler, Compiles, Format, Package, TYPESCRIPT};

pub const STACK: Stack = Stack {
    name: "ts-node",
    commands: &["ts-node", "ts-node-esm", "ts-node-dev", "tsnd", "ts-node-transpile-only"],
    config_flags: &[],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let format = if setup.package().is_some_and(Package::is_module) { Format::Esm } else { Format::CommonJs };
    let run = |command: &&Command| node::run(setup, command, configured(setup, Some(command), format));
    setup.commands.iter().filter_map(run).collect()
}

/// With the options of its command line, of its variables, and under `ts-node` in the tsconfig.
pub fn configured(setup: &Setup<'_>, command: Option<&Command>, format: Format) -> Compiles {
    let named = command.and_then(|it| it.value(&["--project", "-P"]).or(it.variable("TS_NODE_PROJECT")));
    let options = &setup.sibling(named.unwrap_or("tsconfig.json"))["ts-node"];
    let words = || command.into_iter().flat_map(|it| it.arguments.iter().chain(&it.variables).chain([&it.program]));
    let is_on = |option: &str, spellings: &[&str]| {
        options[option].is_set() || words().any(|word| spellings.iter().any(|it| word.contains(it)))
    };
    let tsconfig = named.and_then(|path| setup.tsconfig_at(&setup.path(path)));
    if is_on("swc", &["--swc"]) {
        return Compiles { tsconfig, takes: compiles(format).takes, ..swc::as_hook(format) };
    }
    let is_isolated =
        is_on("transpileOnly", &["transpile-only", "TS_NODE_TRANSPILE_ONLY"]) || words().any(|it| it == "-T");
    Compiles { is_isolated, tsconfig, ..compiles(format) }
}

/// Any other format than Node expects would not load.
pub fn compiles(format: Format) -> Compiles {
    Compiles { takes: TYPESCRIPT, ..Compiles::new(Compiler::Tsc, Some(format)) }
}
