//! svelte-package, which copies a library's folder to `dist` and rewrites its aliases.

use super::{
    support::{Setup, Stack},
    sveltekit,
};
use crate::project::{Build, Covers};

pub const STACK: Stack = Stack {
    name: "svelte-package",
    commands: &["svelte-package"],
    packages: &["@sveltejs/package"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let named = |flags: &[&str]| setup.commands.iter().find_map(|it| it.path(flags));
    let input = named(&["-i", "--input"]).unwrap_or(sveltekit::library_folder(setup));
    let output = named(&["-o", "--output"]).unwrap_or(setup.path("dist"));
    vec![Build {
        outputs: vec![(output, input.clone())],
        covers: Covers::Paths(vec![input]),
        ..sveltekit::bundle(setup)
    }]
}
