//! unsnarl finds the import cycles that exist at run time in a JavaScript or TypeScript project,
//! says which of them break it, and rewrites them safely.
//!
//! The command line is the interface. This library exists to serve the binary, and exports only [`main`].
//!
//! Data flows down the list of modules below, and each knows only those above it. Besides:
//!
//! - No AST leaves `syntax` or `config`, and the user's code is never run.
//! - Only `stacks` reads a tool's config, and only `packages` knows what a package does.
//! - A codemod only proposes; `plan` proves, whichever codemod it was.
//! - Only `repo` writes or knows git, and only `cli` reads the terminal or talks to an editor.

mod error;

mod packages;

mod project;

mod syntax;

mod config;

mod stacks;

mod graph;

mod load;

mod reasons;

mod edit;

#[path = "../codemods/mod.rs"]
mod codemods;

mod plan;

mod repo;

mod report;

mod cli;

pub use cli::main;
