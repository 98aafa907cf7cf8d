//! svelte-package, which copies a library's folder to `dist` and rewrites its aliases.

use super::{
    support::{Stack, Usage},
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

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let named = |flags: &[&str]| usage.commands.iter().find_map(|it| it.path(flags));
    let input = named(&["-i", "--input"]).unwrap_or(sveltekit::library_folder(usage));
    let output = named(&["-o", "--output"]).unwrap_or(usage.path("dist"));
    vec![Build {
        outputs: vec![(output, input.clone())],
        covers: Covers::Paths(vec![input]),
        ..sveltekit::bundle(usage)
    }]
}
