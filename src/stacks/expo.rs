//! Expo, which bundles with Metro. Under Expo Router, the routes are loaded after the root layout.

use super::{
    metro,
    support::{Stack, Usage},
};
use crate::project::{Build, paths};

pub const STACK: Stack = Stack { name: "expo", commands: &["expo"], packages: &["expo"], read, ..Stack::PLAIN };

fn read(usage: &Usage<'_>) -> Vec<Build> {
    let mut build = metro::bundle(usage);
    let mut entry = usage.manifest("main").text().and_then(|main| usage.source(main));
    if usage.depends_on("expo-router") {
        let routes = Some(usage.path("src/app")).filter(|it| usage.has_sources_in(it)).unwrap_or(usage.path("app"));
        entry = entry.or(usage.source_at(&paths::join(&routes, "_layout")));
        build.loaded.push(paths::join(&globset::escape(&routes), "**"));
    }
    metro::start(usage, &mut build, entry.or(usage.source("App")), false);
    vec![build]
}
