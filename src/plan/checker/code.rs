//! Each statement is there once, whole, and there is no other. Imports and lists of exports are judged by what they mean.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Rewrite;
use crate::{
    edit::Copied,
    graph::{Module, Place},
    project::FileId,
    reasons::{Refusal, Site},
    syntax::{
        Span,
        anatomy::{Shape, Statement},
    },
};

pub fn check(rewrite: &Rewrite<'_>) -> Result<(), Refusal> {
    let (before, after) = (rewrite.before.modules(), rewrite.after.modules());
    let (mut declared, mut with_new_code) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
    for change in rewrite.changes.iter().filter(|it| !it.declared().is_empty()) {
        change.declared().iter().for_each(|&(file, span)| declared.entry(file).or_default().push(span));
        with_new_code.extend(
            change.declared().iter().map(|it| it.0).chain(change.new_paths().filter_map(|it| after.files.id(it))),
        );
    }
    let mut by_source = rewrite.copied.clone();
    by_source.sort_by_key(|it| it.from);
    for file in rewrite.old_files() {
        let (copied, declared) =
            (of_file(&by_source, file, |it| it.from), declared.get(&file).map_or(&[][..], Vec::as_slice));
        for code in code_of(&before[file]) {
            let parts: Vec<_> = copied.iter().filter_map(|it| within(it, it.from, code)).collect();
            let is_meant = declared.iter().any(|it| !it.is_empty() && it.start < code.end && code.start < it.end);
            let is_in_order = parts.windows(2).all(|it| {
                it[0].to.file == it[1].to.file
                    && it[0].to < it[1].to
                    && it[0].from.offset + it[0].length <= it[1].from.offset
            });
            let kept = parts.iter().map(|it| Span::sized(it.from.offset, it.length)).chain(declared.iter().copied());
            if let Some(offset) =
                first_uncovered(&before[file], code, kept).or((!is_meant && !is_in_order).then_some(code.start))
            {
                return Err(Refusal::CodeChanges(Site::line(before, Place { file, offset })));
            }
            check_directives(rewrite, file, parts.first().map_or(file, |it| it.to.file))?;
        }
        check_directives(rewrite, file, file)?;
    }
    for &file in rewrite.changed.iter().filter(|file| !with_new_code.contains(file)) {
        let copied = of_file(&rewrite.copied, file, |it| it.to);
        for code in code_of(&after[file]) {
            let old =
                copied.iter().filter_map(|it| within(it, it.to, code)).map(|it| Span::sized(it.to.offset, it.length));
            if let Some(offset) = first_uncovered(&after[file], code, old) {
                return Err(Refusal::CodeChanges(Site::line(after, Place { file, offset })));
            }
        }
    }
    Ok(())
}

/// `copied` is sorted by that `end`.
fn of_file(copied: &[Copied], file: FileId, end: fn(&Copied) -> Place) -> &[Copied] {
    &copied[copied.partition_point(|it| end(it).file < file)..copied.partition_point(|it| end(it).file <= file)]
}

/// The part of `copied` that lies in `span`, going by that `end` of it.
fn within(copied: &Copied, end: Place, span: Span) -> Option<Copied> {
    let (start, stop) = (end.offset.max(span.start), (end.offset + copied.length).min(span.end));
    let skip = |it: Place| Place { offset: it.offset + start - end.offset, ..it };
    (start < stop).then(|| Copied { from: skip(copied.from), to: skip(copied.to), length: stop - start })
}

/// The statements of a file without their `export`, and without what only imports or exports.
fn code_of(module: &Module) -> impl Iterator<Item = Span> {
    // A bare `require` is known by its call, which the statement's semicolon follows.
    let is_all_of = |call: Span, span: Span| {
        call.end >= span.end || matches!(Span::new(call.end, span.end).source_text(module.text()).trim(), ";")
    };
    let is_import = move |span: Span| {
        module.outline.requests.iter().any(|it| {
            it.declarator == Some(span)
                || (it.statement.start == span.start && it.declarator.is_none() && is_all_of(it.statement, span))
        })
    };
    let parts = move |statement: &Statement| match &statement.shape {
        Shape::Link | Shape::ExportList | Shape::CommonJsExport { is_list: true, .. } => Vec::new(),
        Shape::Variables(list) if list.iter().any(|it| is_import(it.span)) => {
            list.iter().map(|it| it.span).filter(|&it| !is_import(it)).collect()
        }
        Shape::Action { .. } if is_import(statement.span) => Vec::new(),
        _ => vec![
            Span::new(statement.span.start, statement.export_keywords.start),
            Span::new(statement.export_keywords.end, statement.span.end),
        ],
    };
    module.anatomy().statements.iter().flat_map(parts).filter(|it| !it.is_empty())
}

/// Where `code` has more than layout and comments outside of `covered`.
fn first_uncovered(module: &Module, code: Span, covered: impl Iterator<Item = Span>) -> Option<u32> {
    let mut covered: Vec<_> = covered.chain(module.anatomy().comments_in(code).iter().copied()).collect();
    covered.push(Span::empty(code.end));
    covered.sort_unstable_by_key(|it| it.start);
    let mut at = code.start;
    covered.into_iter().find_map(|span| {
        let gap = Span::new(at.min(code.end), span.start.clamp(at.min(code.end), code.end));
        at = at.max(span.end);
        let found = gap.source_text(module.text()).find(|it: char| !it.is_whitespace() && !matches!(it, ';' | ','));
        found.map(|index| gap.start + index as u32)
    })
}

/// Code of `from` now stands in `to`, where `"use strict"` and its kin have to hold as they did.
fn check_directives(rewrite: &Rewrite<'_>, from: FileId, to: FileId) -> Result<(), Refusal> {
    fn directives(module: &Module) -> impl Iterator<Item = &str> {
        module.anatomy().directives.iter().map(|it| it.source_text(module.text()).trim_matches(['"', '\'', ';', ' ']))
    }
    let (old, new) = (&rewrite.before.modules()[from], &rewrite.after.modules()[to]);
    if directives(old).eq(directives(new)) {
        Ok(())
    } else {
        Err(Refusal::DirectiveChanges(Site::file(rewrite.before.modules(), from)))
    }
}
