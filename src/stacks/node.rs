//! Node, as a script or pm2 starts it: the entry, what is preloaded, the conditions, and any hook that compiles.

use super::{
    node_hooks,
    support::{Command, Setup, Stack},
};
use crate::{
    config::Value,
    project::{Build, Compiler, Compiles, Entry, Evidence, Role, is_config, is_source, is_typescript, paths},
};

pub const STACK: Stack = Stack {
    name: "node",
    configs: &["ecosystem.config.*"],
    commands: &["node", "babel-node", "vite-node", "jiti", "electron"],
    config_flags: &[],
    read,
    ..Stack::PLAIN
};

/// The flags, besides those that preload, whose values could be taken for the file to start.
const TAKE_PATHS: [&str; 12] = [
    "--env-file",
    "--env-file-if-exists",
    "--import-map",
    "--run",
    "--watch-path",
    "--tsconfig",
    "--project",
    "-P",
    "--config",
    "--ignore",
    "--include",
    "--exclude",
];
const JAVASCRIPT: &[&str] = &["js", "mjs", "cjs"];
/// A script with one of these in its name starts the package's own program.
const START_WORDS: [&str; 6] = ["start", "dev", "serve", "server", "web", "prod"];
const CHORE_FOLDERS: &str = "scripts script tools build test tests bench benchmarks examples docs";

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let under_pm2: Vec<_> = setup.config()["apps"].items().into_iter().map(|app| command_of_pm2(setup, app)).collect();
    let build = |command: &Command| {
        let by_hook = match command.program.as_str() {
            "babel-node" => Some(super::babel::as_hook(setup)),
            "vite-node" => Some(Compiles::new(Compiler::Vitest, None)),
            "jiti" => Some(super::tsx::compiles()),
            _ => node_hooks::compiles(setup, Some(command), &command.values(&node_hooks::FLAGS)),
        };
        let is_plain = !command.operands(&node_hooks::FLAGS).iter().any(|it| is_typescript(it));
        let itself = Compiles { takes: if is_plain { JAVASCRIPT } else { &[] }, ..Compiles::new(Compiler::None, None) };
        run(setup, command, by_hook.unwrap_or(itself))
    };
    setup.commands.iter().copied().chain(&under_pm2).filter_map(build).collect()
}

fn command_of_pm2(setup: &Setup<'_>, app: &Value) -> Command {
    let options = app["node_args"].or(&app["interpreter_args"]).texts().into_iter().flat_map(str::split_whitespace);
    let script = app["script"].path(&app["cwd"].path(&setup.folder).unwrap_or(setup.folder.clone()));
    let script = script.map(|path| paths::relative(&setup.folder, &path));
    Command {
        source: setup.config_path.clone().unwrap_or_default(),
        script: "start".into(),
        folder: setup.folder.clone(),
        arguments: options.map(String::from).chain(script).collect(),
        ..Command::default()
    }
}

/// What `command` starts, for any runtime whose command line is like Node's.
pub fn run(setup: &Setup<'_>, command: &Command, compiles: Compiles) -> Option<Build> {
    let (preload_flags, main) = ([&node_hooks::FLAGS[..], &["--preload"]].concat(), setup.manifest("main"));
    let operands = command.operands(&[&TAKE_PATHS[..], &preload_flags].concat());
    let mut operands = operands.into_iter().filter(|it| !matches!(*it, "run" | "watch" | "serve" | "inspect"));
    let source = |word: &str| setup.started_source(if word == "." { main.text().unwrap_or("index") } else { word });
    let word = operands.find(|word| word.contains('/') || is_source(word) || source(word).is_some())?;
    let (file, is_built) = source(word)?;
    // What follows the file is for the program.
    let arguments = command.arguments.iter().take_while(|it| *it != word).cloned().collect();
    let command = &Command { arguments, ..command.clone() };
    let of_node = if command.program == "node" { &["-c", "-p"][..] } else { &[] };
    let starts_nothing =
        ["--test", "-e", "--eval", "--print", "--check", "--run"].iter().chain(of_node).any(|flag| command.has(flag));
    if starts_nothing || is_config(paths::file_name(word)) && word != "." {
        return None;
    }

    let mut build = setup.build_for(command, Role::Runtime);
    let preload =
        |it: &str| if paths::is_relative(it) { setup.started_source(it) } else { Some((setup.imported(it)?, false)) };
    for (file, is_built) in command.values(&preload_flags).into_iter().filter_map(preload).chain([(file, is_built)]) {
        let preloads = build.entries.iter().map(|it| it.file).collect();
        build.entries.push(Entry { file, preloads, is_built });
    }
    let conditions = command.values(&["--conditions", "-C"]);
    if !conditions.is_empty() {
        build.conditions.extend(conditions.into_iter().chain(["node", "module-sync"]).map(String::from));
    }
    let is_start = command.script.split([':', '-', '_']).any(|word| START_WORDS.contains(&word));
    let path = paths::inside(&setup.folder, setup.project.files.path(file)).unwrap_or_default();
    let is_chore = path.split('/').any(|it| CHORE_FOLDERS.split(' ').any(|folder| folder == it))
        || !(is_start || path.contains('/'));
    let evidence = if is_start && !is_chore { Evidence::Run } else { Evidence::Likely };
    Some(Build { compiles: Some(compiles), evidence, is_chore, ..build })
}
