//! tsx. A file's module format is that of its package, whatever tsconfig.json says.

use super::{
    node,
    support::{Command, Setup, Stack},
};
use crate::project::{Build, Compiler, Compiles, Covers, Evidence, Role, TYPESCRIPT};

pub const STACK: Stack =
    Stack { name: "tsx", commands: &["tsx", "esno"], config_flags: &[], packages: &["tsx"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let run = |command: &&Command| {
        let tsconfig = command.path(&["--tsconfig"]).and_then(|path| setup.tsconfig_at(&path));
        node::run(setup, command, Compiles { tsconfig, ..compiles() })
    };
    let installed = Build {
        compiles: Some(Compiles { takes: TYPESCRIPT, ..compiles() }),
        covers: Covers::Paths(vec![setup.folder.clone()]),
        evidence: Evidence::Faint,
        ..setup.build(Role::Runtime)
    };
    let builds: Vec<_> = setup.commands.iter().filter_map(run).collect();
    if builds.is_empty() { vec![installed] } else { builds }
}

pub fn compiles() -> Compiles {
    Compiles::new(Compiler::Tsx, None)
}
