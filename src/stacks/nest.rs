//! Nest's command line, which builds with tsc, swc or webpack.

use super::{
    support::{Setup, Stack},
    swc, typescript,
};
use crate::{
    config::Value,
    project::{Build, Compiles, Covers, Evidence, Format, Role, paths},
};

pub const STACK: Stack =
    Stack { name: "nest", configs: &["nest-cli.json", ".nest-cli.json"], commands: &["nest"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let config = setup.config();
    let applications = config["projects"].entries().map(|(_, it)| it).filter(|it| it["type"].text() != Some("library"));
    let runs = setup.commands.iter().filter(|it| it.arguments.first().is_some_and(|it| it == "build" || it == "start"));
    let mut builders: Vec<_> = runs.map(|it| it.value(&["-b", "--builder"])).collect();
    builders.sort_unstable();
    builders.dedup();
    let mut builds = Vec::new();
    for project in std::iter::once(config).chain(applications) {
        builds.push(build(setup, project, builders.first().copied().flatten()));
        // A builder that only some script asks for is not the one that the program ships with.
        for &builder in builders.iter().skip(1) {
            builds.push(Build { evidence: Evidence::Variant, entries: Vec::new(), ..build(setup, project, builder) });
        }
    }
    builds
}

fn build(setup: &Setup<'_>, project: &Value, by_flag: Option<&str>) -> Build {
    let option = |key: &str| project["compilerOptions"][key].or(&setup.config()["compilerOptions"][key]);
    let named = option("tsConfigPath").or(&option("builder")["options"]["configPath"]).text();
    let mut candidates = named.into_iter().chain(["tsconfig.build.json", "tsconfig.json"]);
    let tsconfig = candidates.find_map(|name| setup.tsconfig_at(&setup.path(name)));
    let sources = setup.path(project["sourceRoot"].text().unwrap_or("src"));

    let mut build = setup.build(Role::Compiler);
    build.outputs.extend(tsconfig.as_ref().and_then(|it| it.out_dir.clone()).map(|output| (output, sources.clone())));
    build.compiles = match by_flag.or(option("builder").text()).or(option("builder")["type"].text()) {
        Some("swc") => {
            // Nest's own defaults lie under the project's `.swcrc`.
            let swcrc = setup.sibling(".swcrc");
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
    let by_flag = setup.commands.iter().filter_map(|it| it.value(&["--entryFile"]));
    for entry in by_flag.chain([project["entryFile"].text().unwrap_or("main")]) {
        build.start(setup.source_at(&paths::join(&sources, entry)).as_slice());
    }
    Build { covers: Covers::Paths(vec![sources]), ..build }
}
