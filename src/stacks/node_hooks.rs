//! The packages that compile files as Node loads them, given with `--import`, `--require` or `--loader`.

use super::{
    babel,
    support::{Command, Setup},
    swc, ts_node, tsx,
};
use crate::project::{Build, Compiler, Compiles, FileId, Format, is_typescript, package_name};

pub const FLAGS: [&str; 5] = ["--require", "-r", "--import", "--loader", "--experimental-loader"];

/// What the first of `specifiers` that is such a package does.
pub fn compiles(setup: &Setup<'_>, command: Option<&Command>, specifiers: &[&str]) -> Option<Compiles> {
    specifiers.iter().find_map(|specifier| {
        let format = if specifier.contains("esm") { Format::Esm } else { Format::CommonJs };
        Some(match package_name(specifier) {
            "tsx" | "esbuild-register" | "@esbuild-kit/cjs-loader" | "@esbuild-kit/esm-loader" => tsx::compiles(),
            "ts-node" => ts_node::configured(setup, command, format),
            "@swc-node/register" | "@swc/register" => swc::as_hook(format),
            "@babel/register" | "babel-register" => babel::as_hook(setup),
            _ => return None,
        })
    })
}

/// A runner that a script starts on TypeScript with no hook leaves it to Node, which is no compiler.
pub fn or_type_stripping(setup: &Setup<'_>, runner: Build) -> Build {
    let files = &setup.project.files;
    let is_typed = |file: FileId| is_typescript(files.path(file));
    let runs_typescript = || !setup.commands.is_empty() && runner.tests.sources(files).into_iter().any(is_typed);
    if runner.compiles.is_none() && runs_typescript() {
        return Build { compiles: Some(Compiles::new(Compiler::None, None)), ..runner };
    }
    runner
}
