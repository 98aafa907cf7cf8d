//! Angular. Its compiler turns the types of a constructor's parameters into tokens, so their imports stay.

use super::support::{Stack, Usage, resolving};
use crate::{
    config::Value,
    project::{Build, Compiler, Compiles, Covers, Evidence, Role, paths},
};

pub const STACK: Stack = Stack {
    name: "angular",
    configs: &["angular.json", "ng-package.json"],
    commands: &["ngc"],
    config_flags: &[],
    packages: &["@angular/core"],
    read,
    ..Stack::PLAIN
};

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let config = usage.config();
    if usage.config_path.as_deref().map(paths::file_name) == Some("ng-package.json") {
        let mut build = bundle(usage, None);
        build.start(usage.source(config["lib"]["entryFile"].text().unwrap_or("src/public_api")).as_slice());
        return vec![build];
    }
    let projects = config["projects"].entries().map(|(_, it)| &it["architect"].or(&it["targets"])["build"]);
    let mut builds: Vec<_> = projects.filter_map(|target| application(usage, target, &usage.folder)).collect();
    let package = usage.package().map_or(usage.folder.clone(), |it| it.folder.clone());
    let covers = Covers::Paths(vec![usage.folder.clone()]);
    let evidence = if usage.commands.is_empty() { Evidence::Faint } else { Evidence::Run };
    builds.push(Build { folder: package, covers, evidence, role: Role::Compiler, ..bundle(usage, None) });
    builds
}

/// `target` is a `build` target, whose paths start from `workspace`.
pub fn application(usage: &Usage<'_>, target: &Value, workspace: &str) -> Option<Build> {
    let options = &target["options"];
    let sources =
        |key: &str| options[key].paths(workspace).iter().filter_map(|it| usage.source_at(it)).collect::<Vec<_>>();
    let mut build = bundle(usage, options["tsConfig"].path(workspace).as_deref());
    resolving::for_browser(&mut build);
    build.replaced = replaced_files(target, workspace);
    build.start(&[sources("polyfills"), sources("browser"), sources("main")].concat());
    build.start(&sources("server"));
    (!build.entries.is_empty()).then_some(build)
}

/// Those of `fileReplacements`, in any configuration.
pub fn replaced_files(target: &Value, workspace: &str) -> Vec<String> {
    let configurations = target["configurations"].entries().map(|(_, it)| it).chain([&target["options"]]);
    let replacements = configurations.flat_map(|it| it["fileReplacements"].items());
    replacements.filter_map(|it| it["replace"].or(&it["src"]).path(workspace)).collect()
}

fn bundle(usage: &Usage<'_>, tsconfig: Option<&str>) -> Build {
    let compiles = Compiles {
        injects_for: Some("@angular/core"),
        tsconfig: tsconfig.and_then(|path| usage.tsconfig_at(path)),
        ..Compiles::new(Compiler::Bundler, None)
    };
    Build { compiles: Some(compiles), ..usage.bundle() }
}
