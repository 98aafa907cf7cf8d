//! esbuild's command line.

use super::support::{Command, Setup, Stack, resolving};
use crate::{
    config::Value,
    project::{Build, Compiler, Compiles, Covers, Evidence, Format, Patterns, Role},
};

pub const STACK: Stack =
    Stack { name: "esbuild", commands: &["esbuild"], packages: &["esbuild"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    if setup.commands.is_empty() {
        // Some script calls its API, and what that builds is not known.
        let (covers, compiles) = (Covers::Paths(vec![setup.folder.clone()]), Some(compiles(true, Format::Esm)));
        return vec![Build { evidence: Evidence::Variant, covers, compiles, ..setup.build(Role::Bundler) }];
    }
    setup.commands.iter().map(|command| build(setup, command)).collect()
}

fn build(setup: &Setup<'_>, command: &Command) -> Build {
    let format = if command.value(&["--format"]) == Some("cjs") { Format::CommonJs } else { Format::Esm };
    let mut build =
        Build { compiles: Some(compiles(command.has("--bundle"), format)), ..setup.build_for(command, Role::Bundler) };
    if command.value(&["--platform"]).is_none_or(|it| it == "browser") {
        resolving::for_browser(&mut build);
    }
    for (name, target) in command.arguments.iter().filter_map(|it| it.strip_prefix("--alias:")?.split_once('=')) {
        let alias = Value::Object([(name.into(), Value::Text(target.into()))].into());
        resolving::read_aliases(&mut build, &alias, &setup.folder);
    }
    let inputs = command.operands(&[]).into_iter().map(|it| Value::Text(it.rsplit('=').next().unwrap_or(it).into()));
    add_inputs(setup, &mut build, &Value::List(inputs.collect()));
    let injected = command.arguments.iter().filter_map(|it| setup.source(it.strip_prefix("--inject:")?));
    let injected: Vec<_> = injected.collect();
    build.entries.iter_mut().for_each(|entry| entry.preloads.clone_from(&injected));
    build
}

/// Without bundling, the inputs are no entries, but the only files that are compiled.
pub fn add_inputs(setup: &Setup<'_>, build: &mut Build, inputs: &Value) {
    if build.compiles.as_ref().is_none_or(|it| it.compiler != Compiler::Tsx) {
        return setup.add_entries(build, "entry", inputs, &setup.folder);
    }
    let named = inputs.entries().map(|(_, it)| it).chain([inputs]).flat_map(|it| it.paths(&setup.folder));
    let globs = named.map(|path| if setup.has_sources_in(&path) { format!("{path}/**") } else { path });
    (build.role, build.covers) = (Role::Compiler, Covers::Listed(Patterns::new("", globs)));
}

/// Files that esbuild does not bundle come out as they do under tsx.
pub fn compiles(is_bundled: bool, format: Format) -> Compiles {
    if is_bundled { Compiles::new(Compiler::Esbuild, None) } else { Compiles::new(Compiler::Tsx, Some(format)) }
}
