//! What stands at the top of a file that code moves to or from: the header's comments, the directives and the imports.

use std::borrow::Cow;

use super::{
    Change, Text,
    comments::{header, is_fence, with_comments, with_trailing_comment},
    lines::next_start,
    lints,
};
use crate::{
    graph::{Module, Modules},
    project::FileId,
    syntax::Span,
    syntax::anatomy::{Shape, Statement},
};

/// What a file starts with that is made from this one to hold `code`: the header and the directives.
pub fn for_new_file(module: &Module, file: FileId, code: &str) -> Text {
    let mut parts = [header(module), module.anatomy().directives.clone()].concat();
    // That one names the declarations of this very file.
    parts.retain(|part| !part.source_text(module.text()).starts_with("/// <reference types=\"./"));
    let code = lintable(module, parts.iter().copied()) + code;
    let narrowed = |part: Span| lints::narrowed(part.source_text(module.text()), &code);
    parts.retain(|&part| narrowed(part).is_some());
    parts.sort_unstable();
    let mut text = Text::default();
    for (index, &part) in parts.iter().enumerate() {
        let is_followed_closely =
            parts.get(index + 1).is_some_and(|next| next.start == next_start(module.text(), part.end));
        match narrowed(part) {
            Some(Cow::Owned(shorter)) => text.push(shorter),
            _ => text.copy(file, part),
        };
        text.push(if is_followed_closely { "\n" } else { "\n\n" });
    }
    text
}

/// Drops from the header of `file` the lint rules that only the code which does not `stay` could break.
pub fn narrow(modules: &Modules, file: FileId, stays: impl Fn(Span) -> bool, change: &mut Change) {
    let (module, text, anatomy) = (&modules[file], modules[file].text(), modules[file].anatomy());
    let parts = || anatomy.statements.iter().map(|it| it.span).chain(anatomy.comments.iter().copied());
    let (before, after) = (lintable(module, parts()), lintable(module, parts().filter(|&it| stays(it))));
    for span in header(module).into_iter().filter(|_| !text.contains("lint-enable")) {
        match lints::narrowed(span.source_text(text), &after) {
            same if same == lints::narrowed(span.source_text(text), &before) => {}
            Some(shorter) => change.replace(file, span, shorter.into_owned()),
            None => change.remove_lines(modules, file, span),
        }
    }
}

/// The text of `parts`, but for the comments that name the rules.
fn lintable(module: &Module, parts: impl Iterator<Item = Span>) -> String {
    parts.map(|it| it.source_text(module.text())).filter(|it| !is_fence(it)).collect()
}

/// Where a paragraph can go after the run of imports that starts with the statement at `first`.
pub fn after_imports(module: &Module, first: usize) -> u32 {
    let (text, statements) = (module.text(), module.anatomy().statements.get(first..).unwrap_or_default());
    let is_import = |statement: &&Statement| {
        let mut requests = module.outline.requests.iter();
        matches!(statement.shape, Shape::Link)
            || requests.any(|it| it.declarator.is_some() && it.statement.start == statement.span.start)
    };
    let Some(last) = statements.iter().take_while(is_import).last() else {
        return statements.first().map_or(text.len() as u32, |first| with_comments(module, first.span).start);
    };
    let end = with_trailing_comment(module, last.span).end;
    let next_line = next_start(text, end);
    if text[end as usize..next_line as usize].trim().is_empty() { next_line } else { end }
}
