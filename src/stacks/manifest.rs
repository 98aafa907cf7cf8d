//! The entries that package.json names: `main`, `module`, `source`, `exports` and `bin`.

use super::support::{Setup, Stack};
use crate::project::{Build, Entry, Role, paths};

pub const STACK: Stack = Stack { name: "manifest", configs: &["package.json"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let targets = setup.package().filter(|it| it.folder == setup.folder).map(crate::project::Package::entry_points);
    let mut files: Vec<_> = setup.published_sources(&targets.unwrap_or_default());
    files.sort_unstable();
    files.dedup();
    let entries: Vec<_> = files.into_iter().map(|file| Entry { file, preloads: Vec::new(), is_built: true }).collect();
    let source = paths::join(&setup.folder, "package.json");
    if entries.is_empty() { Vec::new() } else { vec![Build { source, entries, ..setup.build(Role::Runtime) }] }
}
