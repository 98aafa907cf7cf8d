//! Whether a cell may change once loading is over. A read is put off only where this shows that it cannot.

use crate::{
    graph::{Modules, Place, Reached},
    load::{AccessKind, Cell, CellAccess, LOCAL},
    syntax::uses::{Key, Root, Use, UseKind},
};

const GLOBAL_OBJECTS: [&str; 4] = ["globalThis", "global", "window", "self"];
/// These change the environment without being handed it.
const ENVIRONMENT_SETTERS: [&str; 2] = ["stubEnv", "loadEnvFile"];

pub fn may_change_later(modules: &Modules, read: &CellAccess) -> bool {
    let key = read.key.as_deref();
    match (&read.cell, read.kind, key) {
        // What is held is also read under its own name.
        (Cell::Styles | Cell::Held(_), ..) | (.., Some("")) => false,
        _ if read.doubt.is_some() => false,
        (Cell::Globals, AccessKind::ReadStandard, _) => key.is_some_and(|key| is_global_replaced(modules, key)),
        (Cell::Env, ..) => may_environment_change(modules, key),
        (Cell::Package(_), ..) => key.is_none(),
        (Cell::Object(home) | Cell::Exports(home), ..) if !key.is_some_and(|it| it.starts_with(LOCAL)) => {
            may_object_change(modules, *home, read)
        }
        _ => true,
    }
}

fn may_object_change(modules: &Modules, home: Place, read: &CellAccess) -> bool {
    let literals =
        if matches!(read.cell, Cell::Exports(_)) { modules.first_exports(home) } else { modules.literals_at(home) };
    let key = read.key.as_deref().map(CellAccess::member_of);
    let is_set_by_name = |key: &str| {
        // Near its home, the object may also go by a name that is not followed.
        let is_loose = |(root, it): (&Root, &Use)| {
            it.in_function && it.sets(key) && !(matches!(root, Root::This(_)) && it.path.len() == 1)
        };
        let mut near = modules.requesters(home.file).chain([home.file]).filter_map(|file| modules[file].uses_with(key));
        literals.uses.iter().any(|it| it.usage.in_function && it.usage.sets(key))
            || near.any(|it| it.all().any(is_loose))
    };
    // What the top level assigns is known from the traces.
    let is_later =
        |it: &&Reached<'_>| it.usage.in_function || matches!(it.usage.kind, UseKind::Escaped(_) | UseKind::Stored(..));
    let may_data_change =
        || !literals.has_all_of(key) || literals.uses.iter().filter(is_later).any(|it| literals.may_change(it, key));
    modules.mocker_of(home.file).is_some()
        || key.is_some_and(is_set_by_name)
        || (read.kind != AccessKind::ReadStandard && may_data_change())
}

/// A program may swap a built-in for a while, or a method of one that tests are known to replace.
fn is_global_replaced(modules: &Modules, name: &str) -> bool {
    let counts_members = matches!(name, "console" | "Date" | "Math" | "JSON");
    let replaces = |(root, it): (&Root, &Use)| match root {
        Root::Name(root) if root == name && counts_members => {
            matches!(it.kind, UseKind::Written) || (it.path.is_empty() && matches!(it.kind, UseKind::Escaped(Some(_))))
        }
        Root::Name(root) => GLOBAL_OBJECTS.contains(&root.as_str()) && it.path.len() <= 1 && it.sets(name),
        _ => false,
    };
    let may_name_it = |text: &str| counts_members || GLOBAL_OBJECTS.iter().any(|it| text.contains(it));
    let candidates = modules.iter().filter(|(_, module)| may_name_it(module.text()));
    candidates.filter_map(|(_, module)| module.uses_with(name)).any(|uses| uses.all().any(replaces))
}

fn may_environment_change(modules: &Modules, key: Option<&str>) -> bool {
    let (mut aliases, env) = (Vec::new(), vec![Key::Some("env".into())]);
    for (file, module) in modules.iter() {
        let setters = ENVIRONMENT_SETTERS.into_iter().chain(key.is_none().then_some("chdir"));
        let is_called =
            |name| module.uses_with(name).is_some_and(|it| it.first_through(name).is_some_and(|it| it.in_function));
        if { setters }.any(is_called) {
            return true;
        }
        if module.uses_with("process").is_none() {
            continue;
        }
        aliases.push((file, Root::Name("process".into()), env.clone()));
        for request in module.outline.requests.iter().filter(|it| it.specifier.trim_start_matches("node:") == "process")
        {
            aliases.push((file, Root::Request(request.literal.start), env.clone()));
            aliases.extend(request.bindings.iter().filter_map(|it| match it.imported.name() {
                Some("env") => Some((file, Root::Name(it.local.clone()), Vec::new())),
                Some("default") | None => Some((file, Root::Name(it.local.clone()), env.clone())),
                Some(_) => None,
            }));
        }
    }
    let may_change = |it: &Reached<'_>| match (&it.usage.kind, it.inner) {
        (UseKind::Written, Some([written])) => {
            it.usage.in_function && written.as_deref().zip(key).is_none_or(|(a, b)| a == b)
        }
        (UseKind::Written, Some([])) => it.usage.in_function,
        _ => it.inner.is_some() && it.is_escape(),
    };
    modules.follow(aliases, |_| false).iter().any(may_change)
}
