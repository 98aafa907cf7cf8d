//! No two statements run into one, no comment is lost, and what has to stay as it is does.

use rustc_hash::FxHashSet;

use super::Rewrite;
use crate::{
    edit::{comments, import_comments},
    graph::Place,
    plan::state::State,
    project::FileId,
    reasons::{Refusal, Site},
    syntax::{Request, Span, is_macro},
};

pub fn check(&Rewrite { before, after, ref changed, .. }: &Rewrite<'_>) -> Result<(), Refusal> {
    let boundaries = |state: &State, file: FileId| {
        let offsets = state.modules()[file].anatomy().boundaries.iter();
        offsets.map(|&offset| state.draft.origin(Place { file, offset })).collect::<Vec<_>>()
    };
    // What ended a statement may have become the argument of a call that does.
    let wrapped = |file: FileId| {
        let module = &after.modules()[file];
        let closing =
            module.anatomy().boundaries.iter().filter(|&&it| module.text().as_bytes().get(it as usize) == Some(&b')'));
        closing.map(move |offset| after.draft.origin(Place { file, offset: offset.saturating_sub(1) }))
    };
    let now: FxHashSet<_> =
        changed.iter().flat_map(|&file| boundaries(after, file).into_iter().chain(wrapped(file))).collect();
    let redeclarations = |state: &State, file| state.modules()[file].anatomy().redeclarations;
    let old =
        changed.iter().filter(|&&file| before.modules().has(file)).map(|&file| redeclarations(before, file)).max();
    if let Some(&file) = changed.iter().find(|&&file| redeclarations(after, file) > old.unwrap_or_default()) {
        return Err(Refusal::Unparsable {
            file: Site::file(after.modules(), file),
            cause: "a name is declared twice".into(),
        });
    }
    for &file in changed.iter().filter(|&&file| before.modules().has(file)) {
        // Without semicolons, two statements that come to stand together can be read as one.
        let has_merged = |origin| !now.contains(&origin) && changed.iter().any(|&file| after.draft.holds(file, origin));
        if boundaries(before, file).into_iter().any(has_merged) {
            return Err(Refusal::StatementsMerge(Site::file(after.modules(), file)));
        }
        check_accepted(before, after, file)?;
        check_macros(before, after, file)?;
        check_comments(before, after, file, changed)?;
    }
    Ok(())
}

/// Every comment stays, unless it speaks to a tool or is about an import, which may no longer be needed.
fn check_comments(before: &State, after: &State, file: FileId, changed: &[FileId]) -> Result<(), Refusal> {
    let module = &before.modules()[file];
    let is_dispensable = |comment: Span| {
        let words = comment.source_text(module.text());
        let is_about = |it: &Request| {
            (it.declarator.is_some() || !it.is_require())
                && import_comments::extent(module, it).contains_inclusive(comment)
        };
        comments::is_directive(words) || words.contains("@import") || module.outline.requests.iter().any(is_about)
    };
    let count = |state: &State, words: &str| -> usize {
        let present = changed.iter().filter(|&&it| state.modules().has(it));
        present.map(|&it| state.modules()[it].text().matches(words).count()).sum()
    };
    let is_kept = |comment: Span| {
        let (origin, words) =
            (before.draft.origin(Place { file, offset: comment.start }), comment.source_text(module.text()));
        std::iter::once(&file).chain(changed).any(|&it| after.draft.holds(it, origin))
            || count(after, words) >= count(before, words)
    };
    let lost = module.anatomy().comments.iter().find(|&&it| !is_kept(it) && !is_dispensable(it));
    lost.map_or(Ok(()), |it| Err(Refusal::LosesComment(Site::line(before.modules(), Place { file, offset: it.start }))))
}

/// An import that a comment accepts stays as it is.
fn check_accepted(before: &State, after: &State, file: FileId) -> Result<(), Refusal> {
    let [old, new] = [before, after].map(|state| {
        let module = &state.modules()[file];
        let accepted = module.outline.requests.iter().filter(|request| request.is_accepted);
        accepted.map(|request| request.own_span().source_text(module.text())).collect::<Vec<_>>()
    });
    if old == new { Ok(()) } else { Err(Refusal::ChangesAcceptedImport(Site::file(after.modules(), file))) }
}

/// What a macro means depends on its file and on where it stands, so a statement with one stays as it is.
fn check_macros(before: &State, after: &State, file: FileId) -> Result<(), Refusal> {
    let (old, new) = (&before.modules()[file], &after.modules()[file]);
    let anatomy = old.anatomy();
    let mut macros = anatomy.references.iter().filter(|it| it.is_global && is_macro(&old.path, &it.name));
    let is_kept = |offset| {
        let code = anatomy.statements.get(anatomy.statement_at(offset)).map(|it| it.span.source_text(old.text()));
        code.is_none_or(|code| new.anatomy().statements.iter().any(|it| it.span.source_text(new.text()) == code))
    };
    macros.find(|it| !is_kept(it.span.start)).map_or(Ok(()), |moved| {
        let at = Site::line(before.modules(), Place { file, offset: moved.span.start });
        Err(Refusal::UsesOwnFile { at, word: moved.name.clone() })
    })
}
