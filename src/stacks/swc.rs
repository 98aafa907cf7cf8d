//! swc, by `.swcrc` and its command line.

use super::support::{Setup, Stack};
use crate::{
    config::Value,
    project::{Alias, Build, Compiler, Compiles, Covers, Evidence, Format, Role, paths},
};

pub const STACK: Stack = Stack {
    name: "swc",
    configs: &[".swcrc"],
    commands: &["swc"],
    config_flags: &["--config-file"],
    read,
    ..Stack::PLAIN
};

const VALUED: [&str; 9] =
    ["-d", "--out-dir", "-o", "--out-file", "--config-file", "--extensions", "--ignore", "--only", "-C"];

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let config = setup.config().items().into_iter().next().unwrap_or(&Value::Absent);
    let mut build = Build { compiles: Some(compiles(config)), ..setup.build(Role::Compiler) };
    let base = config["jsc"]["baseUrl"].path(&setup.folder);
    for (pattern, targets) in config["jsc"]["paths"].entries() {
        build.aliases.push(Alias::new(pattern, targets.paths(base.as_deref().unwrap_or(&setup.folder))));
    }
    build.aliases.extend(base.map(|base| Alias::root(&base)));
    let mut covered = Vec::new();
    for command in &setup.commands {
        for source in command.operands(&VALUED).into_iter().map(|it| setup.path(it)) {
            if let Some(output) = command.path(&["-d", "--out-dir"]) {
                let kept = if command.has("--strip-leading-paths") { "" } else { paths::file_name(&source) };
                build.outputs.push((paths::join(&output, kept), source.clone()));
            }
            covered.push(source);
        }
    }
    if let Some(module) = setup
        .commands
        .iter()
        .flat_map(|it| it.values(&["-C", "--config"]))
        .find_map(|it| it.strip_prefix("module.type="))
    {
        build.compiles.iter_mut().for_each(|it| it.format = Some(format_of(Some(module))));
    }
    if covered.is_empty() {
        build.evidence = Evidence::Likely;
        covered.push(setup.folder.clone());
    }
    vec![Build { covers: Covers::Paths(covered), ..build }]
}

/// swc goes by its own config alone, and leaves import statements as they are unless that says otherwise.
pub fn compiles(config: &Value) -> Compiles {
    let format = format_of(config["module"]["type"].text());
    let transform = &config["jsc"]["transform"];
    Compiles {
        verbatim: Some(transform["verbatimModuleSyntax"].is_set()),
        decorator_metadata: Some(transform["decoratorMetadata"].is_set()),
        targets_es5: Some(config["jsc"]["target"].text() == Some("es5")),
        ..Compiles::new(Compiler::Swc, Some(format))
    }
}

fn format_of(module: Option<&str>) -> Format {
    if matches!(module, Some("commonjs" | "umd" | "amd")) { Format::CommonJs } else { Format::Esm }
}

/// As a hook of Node, it takes its options from tsconfig.json.
pub fn as_hook(format: Format) -> Compiles {
    Compiles::new(Compiler::Swc, Some(format))
}
