//! Which comments belong to a statement, to a section, or to the whole file.

use super::lines::{line_above, next_start, skip_spaces, starts_line};
use crate::{
    graph::Module,
    syntax::{Span, anatomy::Statement},
};

/// A leading comment with one of these words speaks of the whole file.
const HEADER_WORDS: [&str; 16] = [
    "copyright",
    "licen",
    "spdx",
    "(c)",
    "©",
    "@ts-check",
    "@ts-nocheck",
    "@jsx",
    "@flow",
    "<reference",
    "eslint-disable ",
    "eslint-env",
    "/* eslint ",
    "/* global",
    "biome-ignore-all",
    "@format",
];

/// Whether a comment tells a linter or the compiler to overlook a line.
pub fn is_directive(comment: &str) -> bool {
    let lines = comment.split(['/', '*', '\n']);
    let mut first_words = lines.filter_map(|line| line.split_whitespace().next());
    first_words.any(|first| ["eslint-", "oxlint-", "@ts-", "-ignore"].iter().any(|word| first.contains(word)))
}

/// Whether it is a directive, or JSDoc that may be a cast.
pub fn is_bound_to_its_place(comment: &str) -> bool {
    is_directive(comment) || comment.contains("@type") || comment.contains("@satisfies") || comment.contains("__PURE__")
}

/// Whether the line above `span` tells TypeScript to overlook an error.
pub fn silences_typescript(module: &Module, span: Span) -> bool {
    let line = line_above(module.text(), span.start);
    line.contains("@ts-ignore") || line.contains("@ts-expect-error")
}

/// Whether a comment starts or ends a stretch of code, and so is about more than the next statement.
pub(super) fn is_fence(comment: &str) -> bool {
    let mut words = comment.split([' ', '*', '/', '\r', '\n']).filter(|word| !word.is_empty());
    let first = words.next().unwrap_or_default();
    let ends = ["lint-disable", "lint-enable", "#region", "#endregion", "ignore-start", "ignore-end"];
    ends.iter().any(|end| first.ends_with(end))
        || (words.next() == Some("ignore") && matches!(words.next(), Some("start" | "stop")))
}

/// `span` with a comment that follows on its last line.
pub fn with_trailing_comment(module: &Module, span: Span) -> Span {
    let next = skip_spaces(module.text(), span.end);
    module.anatomy().comments_in(Span::sized(next, 1)).first().map_or(span, |comment| span.merge(*comment))
}

/// `span` with the comments directly above it and after it, but not the file's header.
pub fn with_comments(module: &Module, span: Span) -> Span {
    with_comments_above(module, with_trailing_comment(module, span), header_end(module))
}

/// An import with the comments that are about it alone. One above it may head a whole group, unless it is a directive.
pub fn with_own_comments(module: &Module, span: Span) -> Span {
    let whole = with_comments(module, span);
    if is_directive(above(module, span)) { whole } else { Span::new(span.start, whole.end) }
}

/// The text of the comments directly above `span`, without the file's header.
pub fn above(module: &Module, span: Span) -> &str {
    Span::new(with_comments(module, span).start, span.start).source_text(module.text())
}

fn with_comments_above(module: &Module, mut span: Span, limit: u32) -> Span {
    let text = module.text();
    for comment in module.anatomy().comments_in(Span::new(limit.min(span.start), span.start)).iter().rev() {
        let gap = &text[comment.end as usize..span.start as usize];
        let words = comment.source_text(text);
        let stands_alone = ["@import", "@typedef", "@callback", "@module", "@fileoverview", "@packageDocumentation"]
            .iter()
            .any(|tag| words.contains(tag));
        if !gap.trim().is_empty()
            || gap.matches('\n').count() > 1
            || !starts_line(text, comment.start)
            || stands_alone
            || is_fence(words)
        {
            break;
        }
        span.start = comment.start;
    }
    span
}

/// The licence and the pragmas at the top of a file. A run of line comments counts as one.
pub fn header(module: &Module) -> Vec<Span> {
    let (text, anatomy) = (module.text(), module.anatomy());
    let code_start = anatomy.statements.first().map_or(text.len() as u32, |first| first.span.start);
    let mut blocks: Vec<Span> = Vec::new();
    for &comment in anatomy.comments_in(Span::new(0, code_start)) {
        let is_line = |span: Span| span.source_text(text).starts_with("//");
        match blocks.last_mut() {
            Some(block) if is_line(*block) && is_line(comment) && next_start(text, block.end) == comment.start => {
                block.end = comment.end;
            }
            _ => blocks.push(comment),
        }
    }
    blocks.retain(|block| {
        let words = block.source_text(text).to_lowercase();
        HEADER_WORDS.iter().any(|word| words.contains(word))
    });
    blocks
}

pub(super) fn header_end(module: &Module) -> u32 {
    header(module).last().map_or(0, |comment| comment.end)
}

/// The comment that heads a section, with the index of the section's first statement, for each section of the file.
pub fn headings(module: &Module) -> Vec<(usize, Span)> {
    let (text, anatomy) = (module.text(), module.anatomy());
    let heading = |(index, pair): (usize, &[Statement])| {
        let gap = Span::new(with_trailing_comment(module, pair[0].span).end, pair[1].span.start);
        anatomy.comments_in(gap).first()?;
        let loose = anatomy.comments_in(Span::new(gap.start, with_comments(module, pair[1].span).start.max(gap.start)));
        let last = with_comments_above(module, *loose.last()?, gap.start);
        let words = last.source_text(text);
        let is_documentation = words.contains('@') || words.strip_prefix("/**").is_some_and(|it| !it.starts_with('*'));
        (!is_documentation && !is_directive(words) && !is_fence(words) && starts_line(text, last.start))
            .then_some((index + 1, last))
    };
    let headings: Vec<_> = anatomy.statements.windows(2).enumerate().filter_map(heading).collect();
    // A lone comment is more likely about the whole file.
    if headings.len() > 1 { headings } else { Vec::new() }
}
