//! The packages that compile files as Node loads them, given with `--import`, `--require` or `--loader`.

use super::{babel, support::Usage, swc, ts_node, tsx};
use crate::project::{Compiles, Format, package_name};

pub const FLAGS: [&str; 5] = ["--require", "-r", "--import", "--loader", "--experimental-loader"];

/// What the first of `specifiers` that is such a package does.
pub fn compiles(usage: &Usage<'_>, specifiers: &[&str]) -> Option<Compiles> {
    specifiers.iter().find_map(|specifier| {
        let format = if specifier.contains("esm") { Format::Esm } else { Format::CommonJs };
        Some(match package_name(specifier) {
            "tsx" | "esbuild-register" | "@esbuild-kit/cjs-loader" | "@esbuild-kit/esm-loader" => tsx::compiles(),
            "ts-node" => ts_node::compiles(format),
            "@swc-node/register" | "@swc/register" => swc::as_hook(format),
            "@babel/register" | "babel-register" => babel::as_hook(usage),
            _ => return None,
        })
    })
}
