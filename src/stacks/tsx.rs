//! tsx. A file's module format is that of its package, whatever tsconfig.json says.

use super::{
    node,
    support::{Command, Stack, Usage},
};
use crate::project::{Build, Compiler, Compiles, Covers, Evidence, Role};

pub const STACK: Stack =
    Stack { name: "tsx", commands: &["tsx", "esno"], config_flags: &[], packages: &["tsx"], read, ..Stack::PLAIN };

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let run = |command: &&Command| {
        let tsconfig = command.path(&["--tsconfig"]).and_then(|path| usage.tsconfig_at(&path));
        node::run(usage, command, Compiles { tsconfig, ..compiles() })
    };
    let installed = Build {
        compiles: Some(Compiles { takes: &["ts", "tsx", "mts", "cts"], ..compiles() }),
        covers: Covers::Paths(vec![usage.folder.clone()]),
        evidence: Evidence::Faint,
        ..usage.build(Role::Runtime)
    };
    let builds: Vec<_> = usage.commands.iter().filter_map(run).collect();
    if builds.is_empty() { vec![installed] } else { builds }
}

pub fn compiles() -> Compiles {
    Compiles::new(Compiler::Tsx, None)
}
