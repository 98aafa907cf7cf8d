//! What frameworks, compilers, bundlers, runtimes and test runners do with a project: one file each.
//!
//! A stack says how it is recognised, and turns each place where it is set up into builds. What a tool does inside
//! a source file, such as a glob or a mock, is read in `syntax`, and workspaces are found before any stack, in `project`.

mod support;

mod angular;
mod astro;
mod babel;
mod bun;
mod craco;
mod deno;
mod docusaurus;
mod electron_vite;
mod esbuild;
mod expo;
mod html;
mod jest;
mod manifest;
mod metro;
mod mocha;
mod module_alias;
mod nest;
mod next;
mod node;
mod node_hooks;
mod node_test;
mod nuxt;
mod nx;
mod react_router;
mod rollup;
mod rsbuild;
mod rspack;
mod storybook;
mod svelte_package;
mod sveltekit;
mod swc;
mod ts_node;
mod tsup;
mod tsx;
mod typescript;
mod vite;
mod vitest;
mod vue;
mod webpack;

use crate::project::Project;
use support::{Stack, detect};

/// Compilers come first, since an entry in their output is mapped back to its source.
const STACKS: &[&Stack] = &[
    &typescript::STACK,
    &swc::STACK,
    &babel::STACK,
    &nest::STACK,
    &vite::STACK,
    &webpack::STACK,
    &rspack::STACK,
    &rsbuild::STACK,
    &rollup::STACK,
    &esbuild::STACK,
    &tsup::STACK,
    &craco::STACK,
    &electron_vite::STACK,
    &next::STACK,
    &nuxt::STACK,
    &vue::STACK,
    &sveltekit::STACK,
    &svelte_package::STACK,
    &astro::STACK,
    &react_router::STACK,
    &angular::STACK,
    &nx::STACK,
    &metro::STACK,
    &expo::STACK,
    &docusaurus::STACK,
    &node::STACK,
    &tsx::STACK,
    &ts_node::STACK,
    &bun::STACK,
    &deno::STACK,
    &module_alias::STACK,
    &manifest::STACK,
    &html::STACK,
    &jest::STACK,
    &vitest::STACK,
    &mocha::STACK,
    &node_test::STACK,
    &storybook::STACK,
];

/// Gives the project the builds of every stack that it uses.
pub fn add_builds(project: &mut Project) {
    detect::add_builds(project, STACKS);
}
