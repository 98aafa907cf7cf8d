//! Node, as a script starts it: the entry, what is preloaded, the conditions, and any hook that compiles.

use super::{
    hooks,
    support::{Command, Stack, Usage},
};
use crate::project::{Build, Compiler, Compiles, Entry, Evidence, Role, paths};

pub const STACK: Stack =
    Stack { name: "node", commands: &["node", "babel-node", "electron"], config_flags: &[], read, ..Stack::PLAIN };

const VALUED: [&str; 12] = [
    "--conditions",
    "-C",
    "--env-file",
    "--watch-path",
    "--tsconfig",
    "--project",
    "-P",
    "--preload",
    "--config",
    "--watch",
    "--ignore",
    "--exclude",
];
const JAVASCRIPT: &[&str] = &["js", "mjs", "cjs"];
/// A script with one of these in its name starts the package's own program.
const START_WORDS: [&str; 6] = ["start", "dev", "serve", "server", "web", "prod"];
const CHORE_FOLDERS: &str = "scripts script tools build test tests bench benchmarks examples docs";

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let build = |command: &&Command| {
        let by_hook = match command.program.as_str() {
            "babel-node" => Some(super::babel::as_hook(usage)),
            _ => hooks::compiles(usage, &command.values(&hooks::FLAGS)),
        };
        let is_plain = !command.operands(&hooks::FLAGS).first().is_some_and(|it| paths::extension(it).contains("ts"));
        let itself = Compiles { takes: if is_plain { JAVASCRIPT } else { &[] }, ..Compiles::new(Compiler::None, None) };
        run(usage, command, by_hook.unwrap_or(itself))
    };
    usage.commands.iter().filter_map(build).collect()
}

/// What `command` starts, for any runtime whose command line is like Node's.
pub fn run(usage: &Usage<'_>, command: &Command, compiles: Compiles) -> Option<Build> {
    if ["--test", "-e", "--eval", "--print", "--check"].iter().any(|flag| command.has(flag)) {
        return None;
    }
    // `--watch` takes a value only under some wrappers.
    let valued = [&VALUED[..], &hooks::FLAGS].concat();
    let operands = [command.operands(&valued), command.values(&["--watch"])].concat();
    let started = operands.into_iter().find(|it| !matches!(*it, "run" | "watch" | "serve" | "inspect"));
    let main = usage.manifest("main");
    let started = started.map(|it| if it == "." { main.text().unwrap_or("index") } else { it })?;
    let (file, is_built) = usage.started_source(started)?;

    let mut build = usage.build_for(command, Role::Runtime);
    let preloads = command.values(&[&hooks::FLAGS[..], &["--preload"]].concat());
    let preloads = preloads.into_iter().filter(|it| paths::is_relative(it)).filter_map(|it| usage.started_source(it));
    for (file, is_built) in preloads.chain([(file, is_built)]) {
        let preloads = build.entries.iter().map(|it| it.file).collect();
        build.entries.push(Entry { file, preloads, is_built });
    }
    let conditions = command.values(&["--conditions", "-C"]);
    if !conditions.is_empty() {
        build.conditions.extend(conditions.into_iter().chain(["node", "module-sync"]).map(String::from));
    }
    let is_start = command.script.split([':', '-', '_']).any(|word| START_WORDS.contains(&word));
    let path = paths::inside(&usage.folder, usage.project.files.path(file)).unwrap_or_default();
    let is_chore = path.split('/').any(|it| CHORE_FOLDERS.split(' ').any(|folder| folder == it))
        || !(is_start || path.contains('/'));
    let evidence = if is_start && !is_chore { Evidence::Run } else { Evidence::Likely };
    Some(Build { compiles: Some(compiles), evidence, is_chore, ..build })
}
