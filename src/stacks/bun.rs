//! Bun. It links as ES modules do, resolves as a bundler does, and ignores `verbatimModuleSyntax`.

use super::{
    node,
    support::{Command, Setup, Stack},
};
use crate::project::{Build, Compiler, Compiles, Entry, FileId, Patterns, Role, Source, is_source};

pub const STACK: Stack = Stack { name: "bun", commands: &["bun"], config_flags: &[], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let text = Source::read(&setup.project.root.join(setup.path("bunfig.toml"))).unwrap_or_default().text;
    let bunfig: serde_json::Value = toml::from_str(&text).unwrap_or_default();
    let preloads = |list: &serde_json::Value| -> Vec<FileId> {
        list.as_array().into_iter().flatten().chain([list]).filter_map(|it| setup.source(it.as_str()?)).collect()
    };
    let compiles = Compiles { verbatim: Some(false), ..Compiles::new(Compiler::Bundler, None) };
    let build = |command: &&Command| {
        let mut build = match command.operands(&[])[..] {
            ["test", ..] => Build {
                compiles: Some(compiles.clone()),
                tests: Patterns::new(&setup.folder, ["**/*[._]{test,spec}.*"]),
                set_up_files: preloads(&bunfig["test"]["preload"]),
                ..setup.build_for(command, Role::TestRunner)
            },
            // Without a file, it runs another script or the package manager.
            ref operands if !operands.iter().any(|it| is_source(it)) => return None,
            _ => {
                let arguments = command.arguments.iter().filter(|it| *it != "build").cloned().collect();
                let is_bundled = command.arguments.first().is_some_and(|it| it == "build");
                let compiles = if is_bundled { Compiles::new(Compiler::Esbuild, None) } else { compiles.clone() };
                node::run(setup, &Command { arguments, ..(*command).clone() }, compiles)?
            }
        };
        let (entries, before) = (std::mem::take(&mut build.entries), preloads(&bunfig["preload"]));
        if !entries.is_empty() {
            build.start(&before);
        }
        build
            .entries
            .extend(entries.into_iter().map(|it| Entry { preloads: [&before[..], &it.preloads].concat(), ..it }));
        build.conditions.extend(["bun", "node"].map(String::from));
        Some(build)
    };
    setup.commands.iter().filter_map(build).collect()
}
