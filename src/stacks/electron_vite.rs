//! electron-vite: one Vite build for the main process, one for the preload script and one for the page.

use super::{
    support::{Setup, Stack, resolving},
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

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let part = |name: &str| {
        let (config, home) = (&setup.config()[name], setup.path(&format!("src/{name}")));
        let root = if name == "renderer" { home } else { setup.folder.clone() };
        let root = config["root"].path(&setup.folder).unwrap_or(root);
        let mut build = vite::bundle(setup, config, &root);
        if name == "renderer" {
            resolving::for_browser(&mut build);
        }
        if name == "renderer" || !config["build"].is_absent() {
            vite::add_inputs(setup, &mut build, config, &root);
        }
        if build.entries.is_empty() {
            build.start(
                setup.source(&format!("src/{name}/index")).or(setup.source(&format!("src/{name}/{name}"))).as_slice(),
            );
        }
        build
    };
    ["main", "preload", "renderer"].map(part).into()
}
