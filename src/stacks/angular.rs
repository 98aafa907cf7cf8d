//! Angular. Its compiler turns the types of a constructor's parameters into tokens, so their imports stay.

use super::support::{Setup, Stack, resolving};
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

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let config = setup.config();
    if setup.config_path.as_deref().map(paths::file_name) == Some("ng-package.json") {
        let mut build = bundle(setup, None);
        build.start(setup.source(config["lib"]["entryFile"].text().unwrap_or("src/public_api")).as_slice());
        return vec![build];
    }
    let projects = config["projects"].entries().map(|(_, it)| &it["architect"].or(&it["targets"])["build"]);
    let mut builds: Vec<_> = projects.filter_map(|target| application(setup, target, &setup.folder)).collect();
    let package = setup.package().map_or(setup.folder.clone(), |it| it.folder.clone());
    let covers = Covers::Paths(vec![setup.folder.clone()]);
    let evidence = if setup.commands.is_empty() { Evidence::Faint } else { Evidence::Run };
    builds.push(Build { folder: package, covers, evidence, role: Role::Compiler, ..bundle(setup, None) });
    builds
}

/// `target` is a `build` target, whose paths start from `workspace`.
pub fn application(setup: &Setup<'_>, target: &Value, workspace: &str) -> Option<Build> {
    let options = &target["options"];
    let sources =
        |key: &str| options[key].paths(workspace).iter().filter_map(|it| setup.source_at(it)).collect::<Vec<_>>();
    let mut build = bundle(setup, options["tsConfig"].path(workspace).as_deref());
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

fn bundle(setup: &Setup<'_>, tsconfig: Option<&str>) -> Build {
    let compiles = Compiles {
        injects_for: Some("@angular/core"),
        tsconfig: tsconfig.and_then(|path| setup.tsconfig_at(path)),
        ..Compiles::new(Compiler::Bundler, None)
    };
    Build { compiles: Some(compiles), ..setup.bundle() }
}
