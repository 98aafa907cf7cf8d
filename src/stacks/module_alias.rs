//! module-alias, which gives `require` the aliases in package.json.

use super::support::{Setup, Stack, resolving};
use crate::project::{Alias, Build, Role};

pub const STACK: Stack = Stack {
    name: "module-alias",
    manifest_field: Some("_moduleAliases"),
    packages: &["module-alias"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let mut build = setup.build(Role::Runtime);
    resolving::read_path_aliases(&mut build, setup.config(), &setup.folder);
    build.aliases.extend(setup.manifest("_moduleDirectories").paths(&setup.folder).iter().map(|it| Alias::root(it)));
    if build.aliases.is_empty() { Vec::new() } else { vec![build] }
}
