//! Create React App, alone or under craco or react-app-rewired.

use super::{
    support::{Stack, Usage, resolving},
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

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let (config, folder, mut build) = (usage.config(), &usage.folder, usage.bundle());
    resolving::for_browser(&mut build);
    resolving::read_aliases(&mut build, &config["webpack"]["alias"], folder);
    for config in [&config["webpack"]["configure"], &config["webpack"], config] {
        webpack::read_resolving(&mut build, config, folder);
    }
    build.extensions.extend(["web.js", "js", "web.ts", "ts", "web.tsx", "tsx", "web.jsx", "jsx"].map(String::from));
    build.start(usage.source("src/index").as_slice());
    let tests = Build {
        compiles: Some(super::babel::as_hook(usage)),
        tests: Patterns::new(folder, ["src/**/__tests__/**", "src/**/*.{spec,test}.*"]),
        set_up_files: usage.source("src/setupTests").into_iter().collect(),
        ..usage.build(Role::TestRunner)
    };
    vec![build, tests]
}
