//! esbuild's command line.

use super::support::{Command, Stack, Usage, resolving};
use crate::{
    config::Value,
    project::{Build, Compiler, Compiles, Format, Role},
};

pub const STACK: Stack = Stack { name: "esbuild", commands: &["esbuild"], read, ..Stack::PLAIN };

fn read(usage: &Usage<'_>) -> Vec<Build> {
    usage.commands.iter().map(|command| build(usage, command)).collect()
}

fn build(usage: &Usage<'_>, command: &Command) -> Build {
    let format = if command.value(&["--format"]) == Some("cjs") { Format::CommonJs } else { Format::Esm };
    let mut build =
        Build { compiles: Some(compiles(command.has("--bundle"), format)), ..usage.build_for(command, Role::Bundler) };
    if command.value(&["--platform"]).is_none_or(|it| it == "browser") {
        resolving::for_browser(&mut build);
    }
    for (name, target) in command.arguments.iter().filter_map(|it| it.strip_prefix("--alias:")?.split_once('=')) {
        let alias = Value::Object([(name.into(), Value::Text(target.into()))].into());
        resolving::read_aliases(&mut build, &alias, &usage.folder);
    }
    let inputs = command.operands(&[]).into_iter().map(|it| Value::Text(it.rsplit('=').next().unwrap_or(it).into()));
    usage.add_entries(&mut build, "entry", &Value::List(inputs.collect()), &usage.folder);
    build
}

/// Files that esbuild does not bundle come out as they do under tsx.
pub fn compiles(is_bundled: bool, format: Format) -> Compiles {
    if is_bundled { Compiles::new(Compiler::Esbuild, None) } else { Compiles::new(Compiler::Tsx, Some(format)) }
}
