//! Expo, which bundles with Metro. Under Expo Router, the routes are loaded after the root layout.

use super::{
    metro,
    support::{Setup, Stack},
};
use crate::project::{Build, paths};

pub const STACK: Stack = Stack { name: "expo", commands: &["expo"], packages: &["expo"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let mut build = metro::bundle(setup);
    let mut entry = setup.manifest("main").text().and_then(|main| setup.source(main));
    if setup.depends_on("expo-router") {
        let routes = Some(setup.path("src/app")).filter(|it| setup.has_sources_in(it)).unwrap_or(setup.path("app"));
        entry = entry.or(setup.source_at(&paths::join(&routes, "_layout")));
        build.loaded.push(paths::join(&globset::escape(&routes), "**"));
    }
    metro::start(setup, &mut build, entry.or(setup.source("App")), false);
    vec![build]
}
