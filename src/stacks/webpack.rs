//! webpack.

use super::{
    support::{Setup, Stack, resolving},
    typescript,
};
use crate::{
    config::Value,
    project::{Build, Compiles, Format, Patterns, paths},
};

pub const STACK: Stack = Stack {
    name: "webpack",
    configs: &["webpack.*", "webpackfile.*"],
    commands: &["webpack", "webpack-cli", "webpack-dev-server"],
    read,
    ..Stack::PLAIN
};

pub fn read(setup: &Setup<'_>) -> Vec<Build> {
    let configs = setup.config().items();
    let is_config =
        |it: &&Value| ["entry", "resolve", "module", "output", "plugins", "mode"].iter().any(|key| it[key].is_set());
    let is_certain = !setup.commands.is_empty() || setup.config_path.as_ref().is_some_and(|it| it.contains(".config."));
    let mut builds: Vec<_> = configs.into_iter().filter(is_config).map(|config| build(setup, config)).collect();
    if builds.is_empty() && is_certain {
        builds.push(build(setup, &Value::Absent));
    }
    builds
}

fn build(setup: &Setup<'_>, config: &Value) -> Build {
    let context = config["context"].path(setup.working_folder()).unwrap_or(setup.working_folder().into());
    let mut build = setup.bundle();
    let is_for_node = |target: &&str| target.contains("node") || *target == "electron-main";
    let by_nx = config["plugins"].plugin("@nx/webpack").unwrap_or(&Value::Absent);
    if !config["target"].or(&by_nx["target"]).texts().iter().any(is_for_node) {
        resolving::for_browser(&mut build);
    }
    read_resolving(&mut build, config, &context);
    read_own_plugins(setup, &mut build, &config["plugins"], &context);
    super::vue::read_plugins(setup, &mut build, &config["plugins"], &context);
    if config["module"].mentions("ts-loader") || by_nx["compiler"].text() == Some("tsc") {
        let tsconfig = setup.path(by_nx["tsConfig"].text().unwrap_or("tsconfig.json"));
        build.compiles = through_tsc(setup, &tsconfig).or(build.compiles);
    }

    let entry = config["entry"].or(&by_nx["main"]);
    let named = entry.options().iter().flat_map(Value::entries).map(|(_, it)| it);
    for own in named.chain(entry.options().iter().filter(|it| it.entries().next().is_none())).flat_map(Value::options) {
        let shared = own["dependOn"].texts().into_iter().map(|name| &entry[name]);
        let parts: Vec<_> = shared.chain([own]).map(|it| it["import"].or(it)).collect();
        let unknown = parts.iter().flat_map(|it| it.items()).filter_map(Value::unknown_at);
        build.unread.extend(unknown.map(|place| ("entry", place.into())));
        // The files of one entry are loaded in turn, both with and without those that a condition adds.
        let steps = || {
            parts.iter().flat_map(|&it| if it.elements().is_empty() { std::slice::from_ref(it) } else { it.elements() })
        };
        for has_all in [true, false] {
            let paths = steps().filter(|it| has_all || it.options().len() == 1).flat_map(|it| it.paths(&context));
            build.start(&paths.filter_map(|path| setup.source_at(&path)).collect::<Vec<_>>());
        }
    }
    let by_flag = setup.commands.iter().flat_map(|it| it.values(&["--entry"]));
    let by_default = (entry.is_absent() && !setup.commands.is_empty()).then_some("src/index");
    by_flag.chain(by_default).for_each(|path| build.start(setup.source(path).as_slice()));
    setup.cover_for_want_of_entries(&mut build, &context);
    build
}

fn read_own_plugins(setup: &Setup<'_>, build: &mut Build, plugins: &Value, context: &str) {
    for call in plugins.items().into_iter().filter_map(Value::as_call) {
        match (call.name.rsplit('.').next(), &call.arguments[..]) {
            (Some("ProvidePlugin"), [names]) => {
                for (name, source) in names.entries() {
                    let parts = source.texts();
                    let path =
                        parts.first().filter(|it| Value::is_anchored(it)).map(|it| Value::path_from(context, it));
                    let export = parts.get(1).copied().unwrap_or("default");
                    let file = path.and_then(|path| setup.source_at(&path));
                    build.auto_imports.named.extend(file.map(|file| (name.into(), file, export.into())));
                }
            }
            (Some("NormalModuleReplacementPlugin"), [Value::Regex(source), _]) => {
                let matches = Patterns::of_regexes(&[source]);
                let is_replaced =
                    |path: &&str| matches.matches(path) || matches.matches(paths::without_extension(path));
                build.replaced.extend(setup.project.files.under(context).filter(is_replaced).map(String::from));
            }
            _ => {}
        }
    }
}

pub fn read_resolving(build: &mut Build, config: &Value, context: &str) {
    resolving::read_resolve(build, &config["resolve"], context);
    let remotes = config["plugins"].items().into_iter().map(|plugin| &plugin["remotes"]);
    for (name, _) in config["externals"].items().into_iter().chain(remotes).flat_map(Value::entries) {
        resolving::provide(build, &[name, &format!("{name}/*")]);
    }
}

/// Where tsc hands webpack CommonJS, the files load as they do after tsc alone.
pub fn through_tsc(setup: &Setup<'_>, tsconfig: &str) -> Option<Compiles> {
    setup.tsconfig_at(tsconfig).filter(|it| it.format() == Some(Format::CommonJs)).map(typescript::compiles)
}
