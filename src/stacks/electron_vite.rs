//! electron-vite: one Vite build for the main process, one for the preload script and one for the page.

use super::{
    support::{Stack, Usage, resolving},
    vite,
};
use crate::project::Build;

pub const STACK: Stack = Stack {
    name: "electron-vite",
    configs: &["electron.vite.config.*"],
    commands: &["electron-vite"],
    read,
    ..Stack::PLAIN
};

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let part = |name: &str| {
        let (config, home) = (&usage.config()[name], usage.path(&format!("src/{name}")));
        let root = if name == "renderer" { home } else { usage.folder.clone() };
        let root = config["root"].path(&usage.folder).unwrap_or(root);
        let mut build = vite::bundle(usage, config, &root);
        if name == "renderer" {
            resolving::for_browser(&mut build);
        }
        if name == "renderer" || !config["build"].is_absent() {
            vite::add_inputs(usage, &mut build, config, &root);
        }
        if build.entries.is_empty() {
            build.start(
                usage.source(&format!("src/{name}/index")).or(usage.source(&format!("src/{name}/{name}"))).as_slice(),
            );
        }
        build
    };
    ["main", "preload", "renderer"].map(part).into()
}
