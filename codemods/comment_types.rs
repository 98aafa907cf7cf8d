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

/// Whether some tool may look up the types in the file's comments.
pub fn may_be_looked_up(module: &Module) -> bool {
    module.has_checked_js() || module.toolchain().options.checks_comment_types
}

/// Keeps these names known to JSDoc that may be checked, although their imports are about to go. `stays` tells which comments do not move.
pub fn keep_for_comments(
    module: &Module,
    file: FileId,
    mut names: Vec<Wanted>,
    stays: impl Fn(Span) -> bool,
    change: &mut Change,
) {
    let (style, anatomy) = (module.style(), module.anatomy());
    names.retain(|it| may_be_looked_up(module) && anatomy.references_to(&it.local).next().is_some());
    // TypeScript reads `@import` only from 5.5, so before that each use names the file.
    if module.toolchain().options.old_typescript {
        for Wanted { specifier, imported, local, .. } in &names {
            let member = if let Imported::Name(name) = imported { format!(".{name}") } else { String::new() };
            for reference in anatomy.references_to(local).filter(|it| stays(it.span)) {
                change.replace(file, reference.span, format!("import({}){member}", style.quote(specifier)));
            }
        }
    } else if !names.is_empty() {
        // `import * as` cannot name a class that is the whole of `module.exports`.
        let is_whole = |it: &Wanted| it.form == Form::Require && it.imported == Imported::Namespace;
        let is_type = |it: &Wanted| {
            anatomy.references_to(&it.local).any(|it| !module.text()[it.span.end as usize..].starts_with('.'))
        };
        let (whole, names): (Vec<_>, Vec<_>) = names.into_iter().partition(|it| is_whole(it) && is_type(it));
        let typedefs =
            whole.iter().map(|it| format!("/** @typedef {{import({})}} {} */\n", style.quote(&it.specifier), it.local));
        let names: Vec<_> =
            names.into_iter().map(|it| Wanted { form: Form::Import, marking: Marking::None, ..it }).collect();
        let one_line =
            |statement: String| statement.split_whitespace().collect::<Vec<_>>().join(" ").replace(", }", " }");
        let tags = style
            .imports(&names)
            .into_iter()
            .map(|statement| format!("/** @{} */\n", one_line(statement).trim_end_matches(';')));
        change.insert_paragraph(file, after_imports(module, 0), tags.chain(typedefs).collect::<String>());
    }
}
