//! Babel 7 and 8, with babel-plugin-module-resolver.

use std::rc::Rc;

use super::support::{Command, Setup, Stack, resolving};
use crate::{
    config::Value,
    project::{Alias, Build, Compiler, Compiles, Covers, Evidence, Format, Role, paths},
};

pub const STACK: Stack = Stack {
    name: "babel",
    configs: &[".babelrc", ".babelrc.*", "babel.config.*"],
    manifest_field: Some("babel"),
    commands: &["babel"],
    config_flags: &["--config-file"],
    read,
    ..Stack::PLAIN
};

const VALUED: [&str; 11] = [
    "-d",
    "--out-dir",
    "-o",
    "--out-file",
    "--config-file",
    "--extensions",
    "-x",
    "--ignore",
    "--only",
    "--presets",
    "--plugins",
];
/// These say nothing about modules.
const NEUTRAL_PRESETS: [&str; 3] = ["typescript", "react", "flow"];

fn read(setup: &Setup<'_>) -> Vec<Build> {
    // Babel's command line runs in `development` unless it is told otherwise.
    let of_command = |it: &&'_ Command| {
        it.value(&["--env-name"]).or(it.variable("BABEL_ENV")).or(it.variable("NODE_ENV")).map(String::from)
    };
    let named = setup.commands.iter().filter_map(of_command).chain(["development".into(), "production".into()]);
    let layers: Vec<_> = named.map(|name| &setup.config()["env"][&name]).chain([setup.config()]).collect();
    let mut build = setup.build(Role::Compiler);
    for options in
        layers.iter().chain([&&setup.config()["env"]["test"]]).filter_map(|it| find(&it["plugins"], "module-resolver"))
    {
        read_module_resolver(&mut build, options, &setup.folder);
    }
    let mut covered = Vec::new();
    for command in &setup.commands {
        for source in command.operands(&VALUED).into_iter().map(|it| setup.path(it)) {
            build.outputs.extend(command.path(&["-d", "--out-dir"]).map(|output| (output, source.clone())));
            covered.push(source);
        }
    }
    let mut compiles = compiles(setup, &layers);
    if covered.is_empty() {
        if layers.iter().all(|it| it["presets"].is_absent() && it["plugins"].is_absent()) {
            return vec![build];
        }
        // In such a package, Node is the likelier one to load plain JavaScript.
        let is_module = setup.package().is_some_and(crate::project::Package::is_module);
        compiles.takes = if is_module { &["ts", "tsx", "jsx", "mts"] } else { &["ts", "tsx", "js", "jsx", "mts"] };
        build.evidence = Evidence::Possible;
        covered.push(setup.folder.clone());
    }
    vec![Build { compiles: Some(compiles), covers: Covers::Paths(covered), ..build }]
}

/// For a tool that asks Babel for CommonJS.
pub fn as_hook(setup: &Setup<'_>) -> Compiles {
    let names = ["babel.config", "babel.config.json", ".babelrc", ".babelrc.json"];
    let configs = names.iter().map(|name| setup.sibling(name)).chain([Rc::new(setup.manifest("babel"))]);
    let config = configs.into_iter().find(|it| !it.is_absent()).unwrap_or_default();
    let compiles = compiles(setup, &[&config["env"]["test"], &config]);
    Compiles { format: Some(Format::CommonJs), is_format_guessed: false, ..compiles }
}

/// An earlier one of `layers` wins.
fn compiles(setup: &Setup<'_>, layers: &[&Value]) -> Compiles {
    let is_8 = setup.major_version("@babel/core").is_some_and(|major| major >= 8);
    let named = |list: &str, name: &str| layers.iter().find_map(|layer| find(&layer[list], name));
    let to_commonjs = ["transform-modules-commonjs", "transform-es2015-modules-commonjs"];
    let by_env = |options: &Value| match (&options["modules"], options["modules"].text()) {
        (Value::Absent, _) | (_, Some("auto")) => Some(if is_8 { Format::Esm } else { Format::CommonJs }),
        (Value::Text(_), _) => Some(Format::CommonJs),
        (Value::Bool(_), _) => Some(Format::Esm),
        _ => None,
    };
    let presets = || layers.iter().flat_map(|layer| items(&layer["presets"]));
    let format = match named("presets", "env") {
        _ if to_commonjs.iter().any(|name| named("plugins", name).is_some()) => Some(Format::CommonJs),
        Some(options) => by_env(options),
        None => presets().all(|(name, _)| NEUTRAL_PRESETS.contains(&name)).then_some(Format::Esm),
    };
    let lists = || layers.iter().flat_map(|layer| [&layer["presets"], &layer["plugins"]]).flat_map(Value::elements);
    let is_conditional =
        lists().any(|it| matches!(it, Value::Either(_)) && (it.mentions("env") || it.mentions("modules-")));
    let typescript = named("presets", "typescript").or(named("plugins", "transform-typescript"));
    Compiles {
        is_format_guessed: format.is_none() || is_conditional,
        verbatim: Some(typescript.and_then(|it| it["onlyRemoveTypeImports"].as_bool()).unwrap_or(is_8)),
        decorator_metadata: Some(named("plugins", "transform-typescript-metadata").is_some()),
        ..Compiles::new(Compiler::Babel, format)
    }
}

/// Each preset or plugin by its short name, with its options.
fn items(list: &Value) -> impl Iterator<Item = (&str, &Value)> {
    list.elements().iter().filter(|it| it.is_set()).map(|item| {
        let item = if let Value::Either(options) = item {
            options.iter().find(|it| it.is_set()).unwrap_or(item)
        } else {
            item
        };
        let (name, options) = match item.elements() {
            [name, options, ..] => (name, options),
            [name] => (name, &Value::Absent),
            [] => (item, &Value::Absent),
        };
        let name = name.text().unwrap_or_default().trim_start_matches("@babel/").trim_start_matches("babel-");
        (name.trim_start_matches("preset-").trim_start_matches("plugin-"), options)
    })
}

fn find<'v>(list: &'v Value, name: &str) -> Option<&'v Value> {
    items(list).find(|item| item.0 == name).map(|(_, options)| options)
}

fn read_module_resolver(build: &mut Build, options: &Value, folder: &str) {
    for (name, target) in options["alias"].entries() {
        match target.text().filter(|it| Value::is_anchored(it) && (name.starts_with('^') || name.ends_with('$'))) {
            Some(target) => {
                let path = Value::path_from(folder, &target.replace('\\', "$"));
                build.aliases.extend(Alias::replacing_whole(name, vec![path]));
            }
            None => resolving::read_aliases(build, &Value::Object([(name.into(), target.clone())].into()), folder),
        }
    }
    build.unread.extend(options["alias"].unknown_at().map(|place| ("alias", place.into())));
    let plain = |root: &String| Alias::root(if root.ends_with('*') { paths::parent(root) } else { root });
    build.aliases.extend(options["root"].paths(folder).iter().map(plain));
}
