//! The entries that package.json names: `main`, `module`, `source`, `exports` and `bin`.

use super::support::{Stack, Usage};
use crate::project::{Build, Entry, Role, paths};

pub const STACK: Stack = Stack { name: "manifest", configs: &["package.json"], read, ..Stack::PLAIN };

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let targets = usage.package().filter(|it| it.folder == usage.folder).map(crate::project::Package::entry_points);
    let mut files: Vec<_> = usage.published_sources(&targets.unwrap_or_default());
    files.sort_unstable();
    files.dedup();
    let entries: Vec<_> = files.into_iter().map(|file| Entry { file, preloads: Vec::new(), is_built: true }).collect();
    let source = paths::join(&usage.folder, "package.json");
    if entries.is_empty() { Vec::new() } else { vec![Build { source, entries, ..usage.build(Role::Runtime) }] }
}
