//! In JavaScript, an import that only JSDoc uses becomes part of the JSDoc.

use crate::{
    edit::{Change, Form, Marking, Wanted, after_imports},
    graph::Module,
    project::FileId,
    syntax::{Imported, Span, anatomy::Role},
};

/// Whether JavaScript imports `name` without its code using it.
pub fn is_unused_by_code(module: &Module, name: &str) -> bool {
    let is_plain_module = !module.is_typescript() && !module.is_component();
    is_plain_module
        && module.outline.import_of(name).is_some()
        && module.anatomy().references_to(name).all(|it| it.role == Role::Comment)
}

/// Keeps these names known to JSDoc that is checked, although their imports are about to go. `stays` tells which comments do not move.
pub fn keep_for_comments(
    module: &Module,
    file: FileId,
    mut names: Vec<Wanted>,
    stays: impl Fn(Span) -> bool,
    change: &mut Change,
) {
    let (style, anatomy) = (module.style(), module.anatomy());
    names.retain(|it| module.toolchain().options.check_js && anatomy.references_to(&it.local).next().is_some());
    // TypeScript reads `@import` only from 5.5, so before that each use names the file.
    if module.toolchain().options.old_typescript {
        for Wanted { specifier, imported, local, .. } in &names {
            let member = if let Imported::Name(name) = imported { format!(".{name}") } else { String::new() };
            for reference in anatomy.references_to(local).filter(|it| stays(it.span)) {
                change.replace(file, reference.span, format!("import({}){member}", style.quote(specifier)));
            }
        }
    } else if !names.is_empty() {
        let names: Vec<_> =
            names.into_iter().map(|it| Wanted { form: Form::Import, marking: Marking::None, ..it }).collect();
        let one_line =
            |statement: String| statement.split_whitespace().collect::<Vec<_>>().join(" ").replace(", }", " }");
        let tags = style
            .imports(&names)
            .into_iter()
            .map(|statement| format!("/** @{} */\n", one_line(statement).trim_end_matches(';')));
        change.insert_paragraph(file, after_imports(module, 0), tags.collect::<String>());
    }
}
