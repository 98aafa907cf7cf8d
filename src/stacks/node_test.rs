//! `node --test`.

use super::{
    hooks,
    support::{Command, Stack, Usage},
    tsx,
};
use crate::project::{Build, Patterns, Role, is_source, paths};

pub const STACK: Stack =
    Stack { name: "node-test", commands: &["node", "tsx"], config_flags: &[], read, ..Stack::PLAIN };

const BY_DEFAULT: [&str; 2] = ["**/{test,test-*,*[._-]test}.*", "**/test/**"];

fn read(usage: &Usage<'_>) -> Vec<Build> {
    usage.commands.iter().filter(|it| it.has("--test")).map(|command| build(usage, command)).collect()
}

fn build(usage: &Usage<'_>, command: &Command) -> Build {
    let preloads = command.values(&hooks::FLAGS);
    let operands = command.operands(&[&hooks::FLAGS[..], &["--test-reporter", "--test-name-pattern"]].concat());
    let glob = |it: &str| if it.contains('*') || is_source(it) { it.into() } else { paths::join(it, "**") };
    let globs: Vec<String> = if operands.is_empty() {
        BY_DEFAULT.map(String::from).into()
    } else {
        operands.into_iter().map(glob).collect()
    };
    hooks::or_type_stripping(
        usage,
        Build {
            compiles: hooks::compiles(usage, Some(command), &preloads)
                .or((command.program == "tsx").then(tsx::compiles)),
            set_up_files: preloads
                .into_iter()
                .filter(|it| paths::is_relative(it))
                .filter_map(|it| usage.source(it))
                .collect(),
            tests: Patterns::new(&usage.folder, globs),
            ..usage.build_for(command, Role::TestRunner)
        },
    )
}
