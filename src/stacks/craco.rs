//! Create React App, alone or under craco or react-app-rewired.

use super::{
    support::{Setup, Stack, resolving},
    webpack,
};
use crate::project::{Build, Patterns, Role};

pub const STACK: Stack = Stack {
    name: "craco",
    configs: &["craco.config.*", "config-overrides.js"],
    commands: &["craco", "react-scripts", "react-app-rewired"],
    packages: &["react-scripts"],
    read,
    ..Stack::PLAIN
};

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let (config, folder, mut build) = (setup.config(), &setup.folder, setup.bundle());
    resolving::for_browser(&mut build);
    resolving::read_aliases(&mut build, &config["webpack"]["alias"], folder);
    for config in [&config["webpack"]["configure"], &config["webpack"], config] {
        webpack::read_resolving(&mut build, config, folder);
    }
    build.extensions.extend(["web.js", "js", "web.ts", "ts", "web.tsx", "tsx", "web.jsx", "jsx"].map(String::from));
    build.start(setup.source("src/index").as_slice());
    let tests = Build {
        compiles: Some(super::babel::as_hook(setup)),
        tests: Patterns::new(folder, ["src/**/__tests__/**", "src/**/*.{spec,test}.*"]),
        set_up_files: setup.source("src/setupTests").into_iter().collect(),
        ..setup.build(Role::TestRunner)
    };
    vec![build, tests]
}
