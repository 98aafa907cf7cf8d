//! ts-node, which compiles with tsc as Node loads.

use super::{
    node,
    support::{Command, Stack, Usage},
};
use crate::project::{Build, Compiler, Compiles, Format, Package};

pub const STACK: Stack = Stack {
    name: "ts-node",
    commands: &["ts-node", "ts-node-esm", "ts-node-dev", "tsnd", "ts-node-transpile-only"],
    config_flags: &[],
    read,
    ..Stack::PLAIN
};

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let format = if usage.package().is_some_and(Package::is_module) { Format::Esm } else { Format::CommonJs };
    let run = |command: &&Command| {
        let tsconfig = command.path(&["--project", "-P"]).and_then(|path| usage.tsconfig_at(&path));
        node::run(usage, command, Compiles { tsconfig, ..compiles(format) })
    };
    usage.commands.iter().filter_map(run).collect()
}

/// Any other format than Node expects would not load.
pub fn compiles(format: Format) -> Compiles {
    Compiles { takes: &["ts", "tsx", "mts", "cts"], ..Compiles::new(Compiler::Tsc, Some(format)) }
}
