//! The packages that compile files as Node loads them, given with `--import`, `--require` or `--loader`.

use super::{
    babel,
    support::{Command, Usage},
    swc, ts_node, tsx,
};
use crate::project::{Build, Compiler, Compiles, FileId, Format, package_name, paths};

pub const FLAGS: [&str; 5] = ["--require", "-r", "--import", "--loader", "--experimental-loader"];

/// What the first of `specifiers` that is such a package does.
pub fn compiles(usage: &Usage<'_>, command: Option<&Command>, specifiers: &[&str]) -> Option<Compiles> {
    specifiers.iter().find_map(|specifier| {
        let format = if specifier.contains("esm") { Format::Esm } else { Format::CommonJs };
        Some(match package_name(specifier) {
            "tsx" | "esbuild-register" | "@esbuild-kit/cjs-loader" | "@esbuild-kit/esm-loader" => tsx::compiles(),
            "ts-node" => ts_node::configured(usage, command, format),
            "@swc-node/register" | "@swc/register" => swc::as_hook(format),
            "@babel/register" | "babel-register" => babel::as_hook(usage),
            _ => return None,
        })
    })
}

/// A runner that a script starts on TypeScript with no hook leaves it to Node.
pub fn or_type_stripping(usage: &Usage<'_>, runner: Build) -> Build {
    let files = &usage.project.files;
    let is_typescript = |file: FileId| paths::extension(files.path(file)).ends_with("ts");
    let runs_typescript = || !usage.commands.is_empty() && runner.tests.sources(files).into_iter().any(is_typescript);
    if runner.compiles.is_none() && runs_typescript() {
        return Build { compiles: Some(Compiles::new(Compiler::None, None)), ..runner };
    }
    runner
}
