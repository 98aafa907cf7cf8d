//! `node --test`.

use super::{
    node_hooks,
    support::{Command, Setup, Stack},
    tsx,
};
use crate::project::{Build, Patterns, Role, is_source, paths};

pub const STACK: Stack =
    Stack { name: "node-test", commands: &["node", "tsx"], config_flags: &[], read, ..Stack::PLAIN };

const BY_DEFAULT: [&str; 2] = ["**/{test,test-*,*[._-]test}.*", "**/test/**"];

fn read(setup: &Setup<'_>) -> Vec<Build> {
    setup.commands.iter().filter(|it| it.has("--test")).map(|command| build(setup, command)).collect()
}

fn build(setup: &Setup<'_>, command: &Command) -> Build {
    let preloads = command.values(&node_hooks::FLAGS);
    let operands = command.operands(&[&node_hooks::FLAGS[..], &["--test-reporter", "--test-name-pattern"]].concat());
    let glob = |it: &str| if it.contains('*') || is_source(it) { it.into() } else { paths::join(it, "**") };
    let globs: Vec<String> = if operands.is_empty() {
        BY_DEFAULT.map(String::from).into()
    } else {
        operands.into_iter().map(glob).collect()
    };
    node_hooks::or_type_stripping(
        setup,
        Build {
            compiles: node_hooks::compiles(setup, Some(command), &preloads)
                .or((command.program == "tsx").then(tsx::compiles)),
            set_up_files: preloads
                .into_iter()
                .filter(|it| paths::is_relative(it))
                .filter_map(|it| setup.source(it))
                .collect(),
            tests: Patterns::new(&setup.folder, globs),
            ..setup.build_for(command, Role::TestRunner)
        },
    )
}
