//! module-alias, which gives `require` the aliases in package.json.

use super::support::{Stack, Usage, resolving};
use crate::project::{Alias, Build, Role};

pub const STACK: Stack = Stack {
    name: "module-alias",
    manifest_field: Some("_moduleAliases"),
    packages: &["module-alias"],
    read,
    ..Stack::PLAIN
};

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let mut build = usage.build(Role::Runtime);
    resolving::read_path_aliases(&mut build, usage.config(), &usage.folder);
    build.aliases.extend(usage.manifest("_moduleDirectories").paths(&usage.folder).iter().map(|it| Alias::root(it)));
    if build.aliases.is_empty() { Vec::new() } else { vec![build] }
}
