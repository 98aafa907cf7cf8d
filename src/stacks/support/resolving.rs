//! The settings for resolving that many tools share: `alias` and the rest of `resolve`.

use crate::{
    config::Value,
    project::{Alias, Build, paths},
};

/// What a bundler takes for a page, in place of `node`.
pub fn for_browser(build: &mut Build) {
    build.conditions.extend(["browser", "module"].map(String::from));
}

pub fn provide(build: &mut Build, patterns: &[&str]) {
    build.provided.extend(patterns.iter().map(ToString::to_string));
}

pub fn alias(build: &mut Build, name: &str, folder: &str) {
    build.aliases.extend(Alias::prefix(name, folder));
}

/// The `resolve` of Vite, webpack and their kin. `base` is where relative paths start.
pub fn read_resolve(build: &mut Build, resolve: &Value, base: &str) {
    read_aliases(build, &resolve["alias"], base);
    for root in resolve["modules"].items() {
        build.unread.extend(root.unknown_at().map(|place| ("resolve.modules", place.into())));
        build.aliases.extend(root.path(base).filter(|it| !it.contains("node_modules")).map(|it| Alias::root(&it)));
    }
    let extensions = resolve["extensions"].texts().into_iter().filter_map(|it| it.strip_prefix('.'));
    build.extensions.extend(extensions.filter(|it| *it != "..").map(String::from));
    let conditions = resolve["conditions"].or(&resolve["conditionNames"]).texts();
    if !conditions.is_empty() && build.conditions.is_empty() {
        build.conditions.push("node".into());
    }
    build.conditions.extend(conditions.into_iter().map(String::from));
    for (name, _) in resolve["fallback"].entries() {
        provide(build, &[name]);
    }
}

/// An object from names to paths, or a list of `find` and `replacement`. A target with no dot before it is a package.
pub fn read_aliases(build: &mut Build, aliases: &Value, base: &str) {
    read_aliases_where(build, aliases, base, Value::is_anchored);
}

/// The same for a tool whose targets are all paths.
pub fn read_path_aliases(build: &mut Build, aliases: &Value, base: &str) {
    read_aliases_where(build, aliases, base, |_| true);
}

fn read_aliases_where(build: &mut Build, aliases: &Value, base: &str, is_path: fn(&str) -> bool) {
    for item in aliases.items() {
        build.unread.extend(item.unknown_at().map(|place| ("alias", place.into())));
        let (find, replacement) = (item["find"].or(&item["name"]), item["replacement"].or(&item["alias"]));
        let pairs = if find.is_absent() || replacement.is_absent() {
            item.entries().map(|(name, target)| (Value::Text(name.into()), target)).collect()
        } else {
            vec![(find.clone(), replacement)]
        };
        for (find, target) in pairs {
            build.unread.extend(target.unknown_at().or(find.unknown_at()).map(|place| ("alias", place.into())));
            if let (Some(name), Some(false)) = (find.text(), target.as_bool()) {
                provide(build, &[name]);
            }
            if let Some(file) = find.text().filter(|it| Value::is_anchored(it) && !paths::is_relative(it)) {
                build.replaced.push(Value::path_from(base, file.trim_end_matches('$')));
            }
            if target.options().iter().any(|it| it.unknown_at().is_some()) {
                build
                    .replaced
                    .extend(target.texts().into_iter().filter(|it| is_path(it)).map(|it| Value::path_from(base, it)));
            }
            for text in target.texts() {
                add_alias(build, &find, is_path(text).then(|| Value::path_from(base, text) + trailing_slash(text)));
            }
        }
    }
}

fn trailing_slash(path: &str) -> &'static str {
    if path.ends_with('/') { "/" } else { "" }
}

/// With no `path`, it stands for a package.
fn add_alias(build: &mut Build, find: &Value, path: Option<String>) {
    match (find, path.filter(|it| !it.contains("node_modules"))) {
        (Value::Regex(source), Some(path)) => build.aliases.extend(Alias::replacing_part(source, path)),
        (_, Some(path)) => find.text().into_iter().for_each(|name| alias(build, name, &paths::join("", &path))),
        (_, None) => {
            let name = find.text().unwrap_or_default().trim_end_matches(['$', '/']);
            build.provided.extend([name.to_string(), format!("{name}/*")].into_iter().filter(|_| !name.is_empty()));
        }
    }
}
