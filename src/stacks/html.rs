//! The scripts of an HTML page, whatever serves or bundles it.

use super::support::{Stack, Usage, pages};
use crate::project::{Build, Role};

pub const STACK: Stack = Stack { name: "html", configs: &["*.html"], read, ..Stack::PLAIN };

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let page = usage.config_path.as_deref().unwrap_or_default();
    let scripts = pages::scripts(usage, page, usage.package().map_or("", |it| &it.folder));
    let mut build = if usage.depends_on("parcel") { usage.bundle() } else { usage.build(Role::Runtime) };
    build.folder = usage.package().map_or(build.folder, |it| it.folder.clone());
    build.start(&scripts);
    if scripts.is_empty() { Vec::new() } else { vec![build] }
}
