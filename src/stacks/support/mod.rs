//! What the stacks have in common: how one is found, and the helpers that it reads its settings with.

pub mod detect;
pub mod pages;
pub mod resolving;
mod scripts;
mod setup;

use crate::project::Build;
pub use {scripts::Command, setup::Setup};

pub struct Stack {
    pub name: &'static str,
    /// The names of its config files, each with at most one `*`.
    pub configs: &'static [&'static str],
    /// The field of package.json that may hold its config.
    pub manifest_field: Option<&'static str>,
    /// The programs that run it in a script.
    pub commands: &'static [&'static str],
    /// The flags with which a script names its config.
    pub config_flags: &'static [&'static str],
    /// To depend on one of these is to use it, even with no config and no script.
    pub packages: &'static [&'static str],
    pub read: fn(&Setup<'_>) -> Vec<Build>,
}

impl Stack {
    pub const PLAIN: Self = Self {
        name: "",
        configs: &[],
        manifest_field: None,
        commands: &[],
        config_flags: &["--config", "-c"],
        packages: &[],
        read: |_| Vec::new(),
    };
}
