//! Whether a cell may change once loading is over, so that a read which is put off could see another value.

use crate::{
    graph::{Dependents, Module, Modules, Place},
    load::{AccessKind, Cell, CellAccess, assignments_of, changes},
    syntax::{Binding, anatomy::Reference},
};

pub fn may_change_later(modules: &Modules, dependents: &Dependents, read: &CellAccess) -> bool {
    let key = read.key.as_deref();
    let is_changed_anywhere = |object: &str, key: Option<&str>| {
        let changes_it =
            |text: &str| text.match_indices(object).any(|(at, _)| changes(text, at, at + object.len(), key));
        modules.iter().any(|(_, module)| changes_it(module.text()))
    };
    let mentions = |word: &str| modules.iter().any(|(_, module)| module.text().contains(word));
    match (&read.cell, read.kind) {
        _ if read.doubt.is_some() || key == Some("") => false,
        // A program may swap a method of one of these for a while.
        (Cell::Globals, AccessKind::ReadStandard)
            if let Some(global @ ("console" | "Date" | "Math" | "JSON")) = key =>
        {
            is_changed_anywhere(global, None)
        }
        (Cell::Globals, AccessKind::ReadStandard) => key
            .is_some_and(|key| ["globalThis", "global", "window"].iter().any(|it| mentions(&format!("{it}.{key} = ")))),
        (Cell::Env, _) => {
            is_changed_anywhere("env", key) || mentions(if key.is_some() { "stubEnv(" } else { "chdir(" })
        }
        (Cell::Variable(_) | Cell::Globals | Cell::Outside | Cell::Clock, _) => true,
        (Cell::Package(_), _) => key.is_none(),
        (Cell::Object(home) | Cell::Exports(home), _) => {
            dependents.mocked.contains_key(&home.file) || is_changed_in_a_function(modules, *home, key)
        }
        (Cell::Styles, _) => false,
    }
}

/// By a name that the home file gives it, by one that an importer gives to anything from there, or by its key alone.
fn is_changed_in_a_function(modules: &Modules, home: Place, key: Option<&str>) -> bool {
    let is_changed = |module: &Module, name: &str| {
        let changes_it = |it: &Reference| changes(module.text(), it.span.start as usize, it.span.end as usize, key);
        module.anatomy().references_to(name).any(|it| it.function.is_some() && changes_it(it))
    };
    let (owner, anatomy) = (&modules[home.file], modules[home.file].anatomy());
    let statement = anatomy.statements.get(anatomy.statement_at(home.offset));
    let declared = statement.map_or(&[][..], |it| &it.declares);
    let changes_itself = statement.is_some_and(|it| {
        let text = it.span.source_text(owner.text());
        !text.contains("class ") && text.match_indices("this").any(|(at, it)| changes(text, at, at + it.len(), key))
    });
    // What `module.exports = { name }` passes on is made by another statement.
    let is_another = |it: &Binding| {
        declared.is_empty() && it.imported.name().is_some_and(|name| anatomy.declarations_of(name).next().is_some())
    };
    let is_changed_by_importer = |module: &Module| {
        let mut imports = module.local_requests().filter(|&(.., target)| target == home.file);
        imports.any(|(_, request, _)| {
            request.bindings.iter().any(|it| !is_another(it) && is_changed(module, &it.local))
                || key.is_some_and(|key| assigns_in_a_function(module, key))
        })
    };
    changes_itself
        || key.is_some_and(|key| assigns_in_a_function(owner, key))
        || declared.iter().map(|it| it.name.as_str()).chain(["exports", "module"]).any(|name| is_changed(owner, name))
        || modules.iter().any(|(_, module)| is_changed_by_importer(module))
}

/// On any object but `this`, since the object may go by another name there.
fn assigns_in_a_function(module: &Module, key: &str) -> bool {
    assignments_of(module.text(), key).any(|at| {
        !module.text()[..at].ends_with("this")
            && module.anatomy().functions.iter().any(|it| (it.span.start..it.span.end).contains(&(at as u32)))
    })
}
