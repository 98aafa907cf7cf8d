//! Deno: its import map and its tasks. It erases imports as swc does.

use super::{
    node,
    support::{Command, Setup, Stack, resolving},
};
use crate::{
    config::Value,
    project::{Build, Compiler, Compiles, Covers, Evidence, Format, Patterns, Role, paths},
};

pub const STACK: Stack = Stack {
    name: "deno",
    configs: &["deno.json", "deno.jsonc", "import_map.json"],
    commands: &["deno"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let (config, folder) = (setup.config(), setup.config_folder());
    let option = |key: &str| config["compilerOptions"][key].as_bool();
    let compiles = Compiles {
        verbatim: option("verbatimModuleSyntax"),
        decorator_metadata: option("emitDecoratorMetadata"),
        takes: &["ts", "tsx", "mts", "js", "jsx", "mjs"],
        ..Compiles::new(Compiler::Swc, Some(Format::Esm))
    };
    let mut base = Build {
        compiles: Some(compiles.clone()),
        conditions: vec!["deno".into(), "node".into()],
        ..setup.build(Role::Runtime)
    };
    resolving::read_aliases(&mut base, &config["imports"], folder);
    if let Some(path) = config["importMap"].path(folder) {
        resolving::read_aliases(&mut base, &setup.read(&path)["imports"], paths::parent(&path));
    }
    let run = |command: &&Command| {
        let is_run = command.operands(&[]).first().is_some_and(|it| matches!(*it, "run" | "serve") || it.contains('.'));
        let Build { entries, is_chore, source, script, .. } =
            node::run(setup, command, compiles.clone()).filter(|_| is_run)?;
        Some(Build { source, script, entries, is_chore, ..base.clone() })
    };
    let mut builds: Vec<_> = setup.commands.iter().filter_map(run).collect();
    if config.is_absent() {
        return builds;
    }
    // A package that Node runs may have such a config only to be published with it.
    let evidence =
        if setup.project.has_other(&setup.path("package.json")) { Evidence::Faint } else { Evidence::Likely };
    let mut library = Build { covers: Covers::Paths(vec![folder.into()]), evidence, script: None, ..base };
    if evidence == Evidence::Likely {
        setup.add_entries(&mut library, "exports", config["exports"].or(&Value::Absent), folder);
        builds.push(Build {
            tests: Patterns::new(folder, ["**/{*_test,*.test,test}.*"]),
            ..setup.build(Role::TestRunner)
        });
    }
    builds.push(library);
    builds
}
