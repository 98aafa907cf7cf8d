//! The scripts of an HTML page, whatever serves or bundles it.

use super::support::{Setup, Stack, pages};
use crate::project::{Build, Role};

pub const STACK: Stack = Stack { name: "html", configs: &["*.html"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let page = setup.config_path.as_deref().unwrap_or_default();
    let scripts = pages::scripts(setup, page, setup.package().map_or("", |it| &it.folder));
    let mut build = if setup.depends_on("parcel") { setup.bundle() } else { setup.build(Role::Runtime) };
    build.folder = setup.package().map_or(build.folder, |it| it.folder.clone());
    build.start_from_page(&scripts);
    if scripts.is_empty() { Vec::new() } else { vec![build] }
}
