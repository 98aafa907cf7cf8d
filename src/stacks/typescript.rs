//! tsc. A script says which tsconfig builds; without one, a tsconfig that emits is only likely to.

use std::sync::Arc;

use super::support::{Command, Setup, Stack};
use crate::project::{
    Build, Compiler, Compiles, Covers, Evidence, Format, Role, TYPESCRIPT, Tsconfig, paths, read_json,
};

pub const STACK: Stack = Stack {
    name: "typescript",
    configs: &["tsconfig.json", "tsconfig.*"],
    commands: &["tsc", "tsgo", "tspc", "tsc-watch", "ttsc"],
    config_flags: &["--project", "-p", "--build", "-b"],
    read,
    ..Stack::PLAIN
};

const SWITCHES: [&str; 9] = [
    "--noEmit",
    "--verbatimModuleSyntax",
    "--isolatedModules",
    "--preserveConstEnums",
    "--emitDecoratorMetadata",
    "--strict",
    "--strictNullChecks",
    "--declaration",
    "--allowJs",
];

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let Some(path) = setup.config_path.as_deref() else { return Vec::new() };
    let mut builds: Vec<_> = setup.commands.iter().flat_map(|command| run_by(setup, command, path)).collect();
    match setup.project.configs.tsconfig_in(paths::parent(path)).filter(|it| it.path == path) {
        _ if !builds.is_empty() => {}
        Some(tsconfig) => builds.extend(tsconfig.with_references().filter_map(|it| implied_by(setup, it))),
        None => builds.extend(variant(setup, path)),
    }
    builds
}

/// How tsc compiles under `tsconfig`.
pub fn compiles(tsconfig: Arc<Tsconfig>) -> Compiles {
    Compiles { takes: takes(&tsconfig), tsconfig: Some(tsconfig), ..Compiles::new(Compiler::Tsc, None) }
}

fn takes(tsconfig: &Tsconfig) -> &'static [&'static str] {
    if tsconfig.flag("allowJs") { &[] } else { TYPESCRIPT }
}

fn run_by(setup: &Setup<'_>, command: &Command, path: &str) -> Vec<Build> {
    let only_checks = |flag| command.has(flag) && command.value(&[flag]) != Some("false");
    // Its tsconfig may say `noEmit` in a base that is not installed.
    let is_named_for_checks = ["check", "lint"].iter().any(|word| command.script.contains(word));
    let tsconfig = setup
        .tsconfig_at(path)
        .filter(|_| !is_named_for_checks && !only_checks("--noEmit") && !only_checks("--emitDeclarationOnly"));
    let build = |tsconfig: &Tsconfig| {
        let mut tsconfig = tsconfig.clone();
        for (flags, option) in [(["--module", "-m"], "module"), (["--target", "-t"], "target")] {
            command.value(&flags).into_iter().for_each(|value| tsconfig.set_option(option, value.into()));
        }
        for flag in command.arguments.iter().filter(|it| SWITCHES.contains(&it.as_str())) {
            tsconfig.set_option(&flag[2..], (command.value(&[flag]) != Some("false")).into());
        }
        tsconfig.out_dir = command.path(&["--outDir"]).or(tsconfig.out_dir);
        tsconfig.emits().then(|| Build {
            compiles: Some(compiles(tsconfig.into())),
            covers: Covers::Included,
            source: path.into(),
            ..setup.build_for(command, Role::Compiler)
        })
    };
    tsconfig.iter().flat_map(|it| it.with_references()).filter_map(build).collect()
}

fn implied_by(setup: &Setup<'_>, tsconfig: &Tsconfig) -> Option<Build> {
    let by_tsc = Compiles { takes: takes(tsconfig), ..Compiles::new(Compiler::Tsc, None) };
    let (compiles, evidence) = match (tsconfig.emits(), &tsconfig.out_dir) {
        (true, Some(_)) => (by_tsc, Evidence::Likely),
        (true, None) => (by_tsc, Evidence::Possible),
        (false, _) if tsconfig.is_one_of("moduleResolution", &["bundler"]) => {
            (Compiles { takes: TYPESCRIPT, ..Compiles::new(Compiler::Bundler, None) }, Evidence::Faint)
        }
        (false, _) => return None,
    };
    let covers = Covers::GovernedBy(tsconfig.path.clone());
    let source = tsconfig.path.clone();
    Some(Build { compiles: Some(compiles), evidence, covers, source, script: None, ..setup.build(Role::Compiler) })
}

/// A second tsconfig for ES modules suggests that the package is built both ways.
fn variant(setup: &Setup<'_>, path: &str) -> Option<Build> {
    let json = read_json(&setup.project.root.join(path)).ok().filter(|_| !path.ends_with(".base.json"))?;
    json["compilerOptions"]["module"].as_str().filter(|module| module.to_ascii_lowercase().starts_with("es"))?;
    let tsconfig = setup.tsconfig_at(path).filter(|it| it.emits())?;
    Some(Build {
        compiles: Some(Compiles { format: Some(Format::Esm), ..compiles(tsconfig) }),
        evidence: Evidence::Variant,
        covers: Covers::Included,
        ..setup.build(Role::Compiler)
    })
}
