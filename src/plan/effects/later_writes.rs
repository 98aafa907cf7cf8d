//! Whether a cell may change once loading is over, so that a read which is put off could see another value.

use crate::{
    graph::{Modules, Place},
    load::{AccessKind, Cell, CellAccess},
    syntax::anatomy::{Position, Reference},
};

const MUTATORS: [&str; 10] = ["push", "unshift", "pop", "shift", "splice", "sort", "set", "add", "delete", "clear"];

pub fn may_change_later(modules: &Modules, read: &CellAccess) -> bool {
    if read.doubt.is_some() || read.kind != AccessKind::Read {
        return false;
    }
    match read.cell {
        Cell::Variable(_) | Cell::Globals | Cell::Outside | Cell::Clock => true,
        Cell::Package(_) => read.key.is_none(),
        Cell::Env => modules.iter().any(|(_, module)| changes_env(module.text(), read.key.as_deref())),
        Cell::Object(home) | Cell::Exports(home) => is_changed_in_a_function(modules, home, read.key.as_deref()),
        Cell::Styles => false,
    }
}

fn changes_env(text: &str, key: Option<&str>) -> bool {
    let is_assigned = |(at, start): (usize, &str)| {
        let rest = &text[at + start.len()..];
        let (name, after) = rest.split_at(rest.find([' ', '=', ';', ')', ',', '\n']).unwrap_or(rest.len()));
        let after = after.trim_start().trim_start_matches(['?', '|', '+']);
        let may_be_key = key.is_none_or(|key| !name.starts_with('.') || name[1..] == *key);
        let before = &text[..at];
        may_be_key
            && ((after.starts_with('=') && !after.starts_with("=="))
                || before.ends_with("delete ")
                || before.ends_with("assign("))
    };
    (key.is_none() && text.contains("chdir("))
        || text.contains("stubEnv(")
        || text.match_indices("process.env").any(is_assigned)
}

/// By a name that the home file gives it, or that an importer gives to anything from there.
fn is_changed_in_a_function(modules: &Modules, home: Place, key: Option<&str>) -> bool {
    let changes = |it: &Reference| match &it.position {
        _ if it.function.is_none() => false,
        Position::Member { key: written, is_written: true, .. } => key.is_none_or(|key| key == written),
        Position::Member { key: method, .. } => MUTATORS.contains(&method.as_str()),
        _ => false,
    };
    let anatomy = modules[home.file].anatomy();
    let mut declared =
        anatomy.statements.get(anatomy.statement_at(home.offset)).into_iter().flat_map(|it| &it.declares);
    declared.any(|it| anatomy.references_to(&it.name).any(changes))
        || modules.iter().any(|(_, module)| {
            let imports = module.local_requests().filter(|&(.., target)| target == home.file);
            imports
                .flat_map(|(_, request, _)| &request.bindings)
                .any(|it| module.anatomy().references_to(&it.local).any(changes))
        })
}
