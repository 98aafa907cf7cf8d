//! Takes some declarators out of `var a = …, b = …`.

use super::{Change, comments, lines};
use crate::{graph::Module, project::FileId, syntax::Span};

pub(super) fn remove(module: &Module, file: FileId, declarators: &[Span], gone: &[Option<Span>], change: &mut Change) {
    let is_gone = |index: usize| gone.contains(&Some(declarators[index]));
    let first_kept = (0..declarators.len()).find(|&index| !is_gone(index)).unwrap_or_default();
    change.replace(file, Span::new(declarators[0].start, declarators[first_kept].start), "");
    let last_kept = (0..declarators.len()).rfind(|&index| !is_gone(index)).unwrap_or_default();
    for index in (first_kept..last_kept).filter(|&index| is_gone(index)) {
        change.replace(file, Span::new(declarators[index].start, declarators[index + 1].start), "");
    }
    if let (Some(next), Some(last)) = (declarators.get(last_kept + 1), declarators.last()) {
        // The comment of the last declarator that stays now follows the end of the statement.
        let end = declarators[last_kept].end;
        let statement = &module.anatomy().statements[module.anatomy().statement_at(end)];
        let own_line = Span::new(end, lines::next_start(module.text(), end).min(next.start));
        let comment =
            module.anatomy().comments_in(own_line).first().map(|it| format!(" {}", it.source_text(module.text())));
        let whole = Span::new(end, comments::with_trailing_comment(module, statement.span).end);
        let terminator = Span::new(last.end, statement.span.end).source_text(module.text());
        change.replace(file, whole, format!("{terminator}{}", comment.unwrap_or_default()));
    }
}
