//! Rsbuild.

use super::{
    support::{Setup, Stack, resolving},
    webpack,
};
use crate::{config::Value, project::Build};

pub const STACK: Stack =
    Stack { name: "rsbuild", configs: &["rsbuild.config.*"], commands: &["rsbuild"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    let shared = setup.config();
    let environments: Vec<_> = shared["environments"].entries().map(|(_, it)| build(setup, it, shared)).collect();
    if environments.is_empty() { vec![build(setup, &Value::Absent, shared)] } else { environments }
}

fn build(setup: &Setup<'_>, own: &Value, shared: &Value) -> Build {
    let (mut build, root) = (setup.bundle(), &setup.folder);
    if own["output"]["target"].or(&shared["output"]["target"]).text() != Some("node") {
        resolving::for_browser(&mut build);
    }
    for config in [own, shared] {
        resolving::read_resolve(&mut build, &config["resolve"], root);
        resolving::read_aliases(&mut build, &config["source"]["alias"], root);
        webpack::read_resolving(&mut build, &config["tools"]["rspack"], root);
    }
    let source = |key: &str| own["source"][key].or(&shared["source"][key]);
    let before: Vec<_> = source("preEntry").texts().into_iter().filter_map(|it| setup.source(it)).collect();
    let named = source("entry").entries().map(|(_, it)| it["import"].or(it).texts());
    for chain in named.chain(source("entry").is_absent().then(|| vec!["src/index"])) {
        build.start(
            &before.iter().copied().chain(chain.into_iter().filter_map(|it| setup.source(it))).collect::<Vec<_>>(),
        );
    }
    build
}
