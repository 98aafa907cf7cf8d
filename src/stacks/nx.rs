//! Nx: the `build` target of each `project.json`.

use super::{
    angular, esbuild,
    support::{Setup, Stack},
    swc, typescript, webpack,
};
use crate::project::{Build, Format, Role, paths};

pub const STACK: Stack = Stack { name: "nx", configs: &["project.json"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let is_workspace = |folder: &&str| setup.project.has_other(&paths::join(folder, "nx.json"));
    let Some(workspace) = paths::ancestors(&setup.folder).find(is_workspace) else { return Vec::new() };
    let target = &setup.config()["targets"]["build"];
    let (executor, options) = (target["executor"].text().unwrap_or_default(), &target["options"]);
    if executor.contains("angular") {
        return angular::application(setup, target, workspace).into_iter().collect();
    }
    let path = |key: &str| {
        let text = options[key].text()?.replace("{workspaceRoot}", ".");
        Some(text.strip_prefix("{projectRoot}").map_or(paths::join(workspace, &text), |rest| setup.path(rest)))
    };
    let tsconfig = path("tsConfig").unwrap_or_default();
    let mut build = Build { replaced: angular::replaced_files(target, workspace), ..setup.bundle() };
    build.start(path("main").and_then(|main| setup.source_at(&main)).as_slice());
    let compiles = match executor.rsplit(':').next().unwrap_or_default() {
        "tsc" => setup.tsconfig_at(&tsconfig).map(typescript::compiles),
        "swc" => Some(swc::compiles(&setup.sibling(".swcrc"))),
        "webpack" if options["compiler"].text() == Some("tsc") => webpack::through_tsc(setup, &tsconfig),
        "esbuild" => {
            let format = if options["format"].texts() == ["cjs"] { Format::CommonJs } else { Format::Esm };
            Some(esbuild::compiles(options["bundle"].as_bool() != Some(false), format))
        }
        _ => None,
    };
    let role = if executor.ends_with(":tsc") || executor.ends_with(":swc") { Role::Compiler } else { Role::Bundler };
    let build = Build { compiles: compiles.or(build.compiles.clone()), role, ..build };
    if build.entries.is_empty() { Vec::new() } else { vec![build] }
}
