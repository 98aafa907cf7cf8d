//! Nest's command line, which builds with tsc, swc or webpack.

use super::{
    support::{Stack, Usage},
    swc, typescript,
};
use crate::{
    config::Value,
    project::{Build, Compiles, Covers, Format, Role, paths},
};

pub const STACK: Stack =
    Stack { name: "nest", configs: &["nest-cli.json", ".nest-cli.json"], commands: &["nest"], read, ..Stack::PLAIN };

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let config = usage.config();
    let applications = config["projects"].entries().map(|(_, it)| it).filter(|it| it["type"].text() != Some("library"));
    std::iter::once(config).chain(applications).map(|project| build(usage, project)).collect()
}

fn build(usage: &Usage<'_>, project: &Value) -> Build {
    let option = |key: &str| project["compilerOptions"][key].or(&usage.config()["compilerOptions"][key]);
    let by_flag = usage.commands.iter().find_map(|it| it.value(&["-b", "--builder"]));
    let named = option("tsConfigPath").or(&option("builder")["options"]["configPath"]).text();
    let mut candidates = named.into_iter().chain(["tsconfig.build.json", "tsconfig.json"]);
    let tsconfig = candidates.find_map(|name| usage.tsconfig_at(&usage.path(name)));
    let sources = usage.path(project["sourceRoot"].text().unwrap_or("src"));

    let mut build = usage.build(Role::Compiler);
    build.outputs.extend(tsconfig.as_ref().and_then(|it| it.out_dir.clone()).map(|output| (output, sources.clone())));
    build.compiles = match by_flag.or(option("builder").text()).or(option("builder")["type"].text()) {
        Some("swc") => {
            // Nest's own defaults lie under the project's `.swcrc`.
            let swcrc = usage.sibling(".swcrc");
            let is_esm = swcrc["module"]["type"].text().is_some_and(|it| it != "commonjs");
            Some(Compiles {
                format: Some(if is_esm { Format::Esm } else { Format::CommonJs }),
                decorator_metadata: swcrc["jsc"]["transform"]["decoratorMetadata"].as_bool().or(Some(true)),
                tsconfig,
                ..swc::compiles(&swcrc)
            })
        }
        // Its webpack compiles with ts-loader, so each file loads as it does after tsc.
        _ => tsconfig.map(typescript::compiles),
    };
    let by_flag = usage.commands.iter().filter_map(|it| it.value(&["--entryFile"]));
    for entry in by_flag.chain([project["entryFile"].text().unwrap_or("main")]) {
        build.start(usage.source_at(&paths::join(&sources, entry)).as_slice());
    }
    Build { covers: Covers::Paths(vec![sources]), ..build }
}
