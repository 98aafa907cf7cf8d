//! Metro and React Native. Imports are followed to the files for iOS, unless a script names another platform.

use super::support::{Setup, Stack, resolving};
use crate::project::{Build, Compiler, Compiles, FileId, Format, Role};

pub const STACK: Stack =
    Stack { name: "metro", configs: &["metro.config.*"], commands: &["metro", "react-native"], read, ..Stack::PLAIN };

fn read(setup: &Setup<'_>) -> Vec<Build> {
    if setup.depends_on("expo") {
        return Vec::new();
    }
    let mut build = bundle(setup);
    let named =
        setup.commands.iter().flat_map(|it| [it.operands(&["--out", "-O"]), it.values(&["--entry-file"])]).flatten();
    let named = named.filter(|it| it.contains('.')).find_map(|it| setup.source(it));
    // React Native's own config turns it on.
    start(setup, &mut build, named.or(setup.source("index")), setup.depends_on("react-native"));
    vec![build]
}

pub fn bundle(setup: &Setup<'_>) -> Build {
    let platform = setup.commands.iter().find_map(|it| it.value(&["--platform", "-p"])).filter(|&it| it != "all");
    let platform = platform.unwrap_or("ios");
    let mut build = setup.build(Role::Bundler);
    build.compiles = Some(Compiles { verbatim: Some(false), ..Compiles::new(Compiler::Babel, Some(Format::CommonJs)) });
    build.conditions.push((if platform == "web" { "browser" } else { "react-native" }).into());
    for extension in ["ts", "tsx", "js", "jsx"] {
        let native = (platform != "web").then(|| format!("native.{extension}"));
        build
            .extensions
            .extend([format!("{platform}.{extension}")].into_iter().chain(native).chain([extension.into()]));
    }
    let resolver = &setup.sibling("metro.config")["resolver"];
    resolving::read_aliases(&mut build, &resolver["extraNodeModules"], &setup.folder);
    resolving::read_aliases(&mut build, &resolver["alias"], &setup.folder);
    build
}

/// With `inlineRequires` many imports run later than they stand, so what `entry` meets is not certain.
pub fn start(setup: &Setup<'_>, build: &mut Build, entry: Option<FileId>, inlines_by_default: bool) {
    let config = setup.sibling("metro.config");
    let inlines = &config["transformer"]["getTransformOptions"]["transform"]["inlineRequires"];
    if inlines.is_set() || (inlines.is_absent() && inlines_by_default) {
        build.loaded.extend(entry.map(|file| globset::escape(setup.project.files.path(file))));
    } else {
        build.start(entry.as_slice());
    }
}
