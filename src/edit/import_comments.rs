//! The comments in and after an import, which follow its names wherever those go.

use std::collections::BTreeMap;

use super::{comments, lines};
use crate::{
    graph::Module,
    syntax::{Name, Request, RequestKind, Span, anatomy::Shape},
};

/// The comments that go with one name of a list.
#[derive(Default)]
pub struct ImportComments {
    before: Vec<String>,
    after: Option<String>,
}

pub type CommentsByName = BTreeMap<Name, ImportComments>;

impl ImportComments {
    pub fn on(module: &Module, request: &Request, binding: usize) -> Self {
        let text = |comment: Span| comment.source_text(module.text()).to_string();
        Self {
            before: before(module, request, binding).map(text).collect(),
            after: after(module, request, binding).map(text),
        }
    }

    /// Takes over the comments inside `request` that are about none of its names.
    pub fn adopt_strays(&mut self, module: &Module, request: &Request) {
        let own = |binding| before(module, request, binding).chain(after(module, request, binding));
        let owned: Vec<_> = (0..request.bindings.len()).flat_map(own).collect();
        let strays = module.anatomy().comments_in(request.own_span()).iter().filter(|it| !owned.contains(it));
        self.before.extend(strays.map(|it| it.source_text(module.text()).to_string()));
    }

    /// Takes over the comment after `request`.
    pub fn adopt_trailing(&mut self, module: &Module, request: &Request) {
        if let Some(comment) = trailing(module, request) {
            self.before.extend(self.after.replace(comment.into()));
        }
    }

    /// Leaves the end of the line free for what already stands there.
    pub(super) fn move_above(&mut self) {
        self.before.extend(self.after.take());
    }

    pub(super) fn is_empty(&self) -> bool {
        self.before.is_empty() && self.after.is_none()
    }

    pub(super) fn around(&self, code: &str, line_break: &str) -> String {
        let before = self.before.iter().flat_map(|comment| [comment, line_break]);
        before.chain([code]).chain(self.after.iter().flat_map(|comment| [" ", comment])).collect()
    }
}

/// What the comments in and after `request` say to a reader.
pub fn explanations<'m>(module: &'m Module, request: &Request) -> impl Iterator<Item = &'m str> {
    let inner = module.anatomy().comments_in(request.own_span()).iter().map(|it| it.source_text(module.text()));
    inner.filter(|it| !comments::is_directive(it)).chain(trailing(module, request))
}

/// A name's span with the comments that precede it.
pub(super) fn span_with_comments(module: &Module, request: &Request, binding: usize) -> Span {
    let span = request.bindings[binding].span;
    before(module, request, binding).next().map_or(span, |first| first.merge(span))
}

/// An import that stands alone on its lines, with no comment that it would leave behind.
pub(super) fn is_loose(module: &Module, request: &Request) -> bool {
    request.kind == RequestKind::Import
        && lines::whole(module.text(), request.statement).is_some()
        && comments::with_comments(module, request.statement) == request.statement
        && !comments::is_directive(lines::line_above(module.text(), request.statement.start))
}

fn before<'m>(module: &'m Module, request: &Request, binding: usize) -> impl Iterator<Item = Span> + use<'m> {
    let (text, start) = (module.text(), request.bindings[binding].span.start);
    let previous_end = binding.checked_sub(1).map_or(request.own_span().start, |it| request.bindings[it].span.end);
    let is_own = move |comment: &Span| {
        let is_beside = lines::next_start(text, comment.end) > start && !is_before_comma(text, *comment);
        binding == 0 || lines::starts_line(text, comment.start) || is_beside
    };
    module.anatomy().comments_in(Span::new(previous_end, start)).iter().copied().filter(is_own)
}

fn after(module: &Module, request: &Request, binding: usize) -> Option<Span> {
    let (text, end) = (module.text(), request.bindings[binding].span.end);
    let line_end = lines::next_start(text, end).min(request.own_span().end);
    let is_last_on_line = request.bindings.get(binding + 1).is_none_or(|next| next.span.start >= line_end);
    let is_own = |it: &Span| {
        let is_adjacent = it.start == lines::skip_spaces(text, end) && is_before_comma(text, *it);
        is_last_on_line || is_adjacent || comments::is_directive(it.source_text(text))
    };
    module.anatomy().comments_in(Span::new(end, line_end)).iter().copied().rfind(is_own)
}

fn is_before_comma(text: &str, comment: Span) -> bool {
    text[lines::skip_spaces(text, comment.end) as usize..].starts_with(',')
}

/// A directive is left out, since it is about the line as it stood.
pub(super) fn trailing<'m>(module: &'m Module, request: &Request) -> Option<&'m str> {
    let comment = Span::new(end_of(module, request), extent(module, request).end).source_text(module.text());
    Some(comment.trim_start()).filter(|it| !it.is_empty() && !comments::is_directive(it))
}

/// `request` with the comments that may be about it. One of several declarators has none of those above its statement.
pub fn extent(module: &Module, request: &Request) -> Span {
    let anatomy = module.anatomy();
    match anatomy.statements.get(anatomy.statement_at(request.statement.start)).map(|it| &it.shape) {
        Some(Shape::Variables(list)) if list.len() > 1 => {
            comments::with_trailing_comment(module, Span::new(request.own_span().start, end_of(module, request)))
        }
        _ => comments::with_comments(module, Span::new(request.statement.start, end_of(module, request))),
    }
}

/// After its comma or semicolon.
fn end_of(module: &Module, request: &Request) -> u32 {
    let end = request.own_span().end;
    end + u32::from(module.text()[end as usize..].starts_with([',', ';']))
}
