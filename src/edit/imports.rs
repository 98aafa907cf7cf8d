//! Adds names to a file's imports, re-exports and top-level requires, and takes them away.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Change, Form, Marking, Style, Wanted, comments, declarators,
    import_comments::{CommentsByName, ImportComments, span_with_comments, trailing},
    lines,
    wanted::print,
};
use crate::{
    graph::{Module, Modules},
    project::FileId,
    syntax::{
        Request, RequestKind, Span,
        anatomy::{Shape, Statement},
    },
};

/// Where a new statement goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Anchor {
    /// After this request, or in its place if it goes.
    Request(usize),
    /// In a paragraph of its own, at this offset.
    Alone(u32),
    /// On lines of its own, above the code at this offset.
    Above(u32),
}

pub struct Imports<'m> {
    modules: &'m Modules,
    file: FileId,
    style: &'m Style,
    removed: BTreeMap<usize, BTreeSet<usize>>,
    added: Vec<(Anchor, Wanted)>,
    /// The comment above each anchor whose place matters.
    reasons: BTreeMap<Anchor, String>,
    /// The comments of the names that are being moved, by local name.
    attached: CommentsByName,
}

impl<'m> Imports<'m> {
    pub fn new(modules: &'m Modules, file: FileId) -> Self {
        Self {
            modules,
            file,
            style: modules[file].style(),
            removed: BTreeMap::new(),
            added: Vec::new(),
            reasons: BTreeMap::new(),
            attached: BTreeMap::new(),
        }
    }

    fn module(&self) -> &'m Module {
        &self.modules[self.file]
    }

    pub fn remove(&mut self, request: usize, binding: usize) {
        self.removed.entry(request).or_default().insert(binding);
    }

    /// Removes a request even if it has no bindings.
    pub fn remove_all(&mut self, request: usize) {
        self.removed.insert(request, (0..self.module().outline.requests[request].bindings.len()).collect());
    }

    pub fn add(&mut self, anchor: Anchor, wanted: Wanted) {
        if self.added.iter().all(|(_, known)| *known != wanted) {
            self.added.push((anchor, wanted));
        }
    }

    /// Says why what is added at `anchor` has to stand just there. It then joins no other statement.
    pub fn explain(&mut self, anchor: Anchor, comment: &str) {
        self.reasons.insert(anchor, format!("{comment}\n"));
    }

    /// Replaces a binding by `wanted`, in the same place.
    pub fn swap(&mut self, request: usize, binding: usize, wanted: Wanted) {
        self.swap_at(Anchor::Request(request), (request, binding), wanted);
    }

    /// Moves all that a request imports.
    pub fn move_to(&mut self, anchor: Anchor, index: usize) {
        let request = &self.module().outline.requests[index];
        self.remove_all(index);
        if request.bindings.is_empty() {
            self.add(anchor, Wanted::whole(Form::of(request), &request.specifier, ""));
        }
        (0..request.bindings.len()).for_each(|it| self.swap_at(anchor, (index, it), Wanted::existing(request, it)));
    }

    fn swap_at(&mut self, anchor: Anchor, (request, binding): (usize, usize), wanted: Wanted) {
        self.remove(request, binding);
        let attached = ImportComments::on(self.module(), &self.module().outline.requests[request], binding);
        self.attached.insert(wanted.local.clone(), attached);
        self.add(anchor, wanted);
    }

    /// Moves the bindings that `request` has left to an `import type`.
    pub fn mark_rest_as_types(&mut self, index: usize) {
        let request = &self.module().outline.requests[index];
        for binding in 0..request.bindings.len() {
            if !self.removed.get(&index).is_some_and(|gone| gone.contains(&binding)) {
                self.swap(index, binding, Wanted { marking: Marking::Statement, ..Wanted::existing(request, binding) });
            }
        }
    }

    /// The anchor after the last top-level import that ends before `offset`.
    pub fn anchor_before(&self, offset: u32) -> Option<Anchor> {
        let is_import = |it: &Request| {
            it.declarator.is_some()
                || matches!(
                    it.kind,
                    RequestKind::Import | RequestKind::Bare | RequestKind::ImportEquals | RequestKind::Defer
                )
        };
        self.module()
            .outline
            .requests
            .iter()
            .rposition(|it| is_import(it) && it.statement.end <= offset)
            .map(Anchor::Request)
    }

    pub fn finish(mut self, change: &mut Change) {
        let requests = &self.module().outline.requests;
        let mut joined: BTreeMap<usize, Vec<Wanted>> = BTreeMap::new();
        let mut anchored: BTreeMap<Anchor, Vec<Wanted>> = BTreeMap::new();
        for (anchor, wanted) in std::mem::take(&mut self.added) {
            let takes_it = |&index: &usize| {
                let request = &requests[index];
                let can_join = !request.bindings.is_empty()
                    && (0..request.bindings.len()).all(|it| Wanted::existing(request, it).can_join(&wanted));
                can_join && !self.reasons.contains_key(&anchor) && !self.loses_all(index) && self.can_reprint(index)
            };
            // A name joins a statement for the same file: one that is there, or one that is being added.
            let earlier = anchored
                .iter()
                .find(|(_, list)| list.iter().any(|other| other.can_join(&wanted)))
                .map(|(anchor, _)| *anchor);
            match (0..requests.len()).find(takes_it) {
                Some(index) => joined.entry(index).or_default().push(wanted),
                None => anchored.entry(earlier.unwrap_or(anchor)).or_default().push(wanted),
            }
        }
        for list in anchored.values_mut() {
            list.sort_by_key(|it| it.form == Form::ReExport);
        }
        self.pass_on_comments(&anchored);
        self.clear_line_ends(&anchored);
        let mut touched: BTreeSet<usize> = self.removed.keys().chain(joined.keys()).copied().collect();
        for (anchor, wanted) in &anchored {
            let printed = || {
                let reason = self.reasons.get(anchor).map_or("", String::as_str);
                format!("{reason}{}\n", print(self.style, &self.attached, wanted, false).join("\n"))
            };
            match *anchor {
                Anchor::Request(index) => drop(touched.insert(index)),
                Anchor::Alone(offset) => change.insert_paragraph(self.file, offset, printed()),
                Anchor::Above(offset) => {
                    let line_break = format!("\n{}", lines::indent_at(self.module().text(), offset));
                    change.insert(self.file, offset, printed().replace('\n', &line_break));
                }
            }
        }
        let touched: Vec<_> = touched.into_iter().collect();
        for sharing in touched.chunk_by(|&a, &b| requests[a].statement == requests[b].statement) {
            let beside: Vec<_> =
                sharing.iter().filter_map(|&index| anchored.remove(&Anchor::Request(index))).flatten().collect();
            self.edit_statement(sharing, &joined, &beside, change);
        }
    }

    /// The comments of a statement that goes pass to the last of its names that the file keeps.
    fn pass_on_comments(&mut self, anchored: &BTreeMap<Anchor, Vec<Wanted>>) {
        let module = self.module();
        for (index, request) in module.outline.requests.iter().enumerate() {
            let heir =
                request.bindings.iter().rfind(|it| self.loses_all(index) && self.attached.contains_key(&it.local));
            let Some(attached) = heir.and_then(|it| self.attached.get_mut(&it.local)) else { continue };
            attached.adopt_strays(module, request);
            // What takes the statement's place stands before the comment that followed it.
            if !anchored.contains_key(&Anchor::Request(index)) {
                attached.adopt_trailing(module, request);
            }
        }
    }

    /// A comment at the end of a new statement must not swallow what follows the old one on its line.
    fn clear_line_ends(&mut self, anchored: &BTreeMap<Anchor, Vec<Wanted>>) {
        let module = self.module();
        for (anchor, names) in anchored {
            let Anchor::Request(index) = *anchor else { continue };
            let end = module.outline.requests[index].statement.end;
            if !Span::new(end, lines::next_start(module.text(), end)).source_text(module.text()).trim().is_empty() {
                let is_anchored = |name: &str| names.iter().any(|it| it.local == name);
                self.attached.iter_mut().filter(|(name, _)| is_anchored(name)).for_each(|(_, it)| it.move_above());
            }
        }
    }

    fn loses_all(&self, request: usize) -> bool {
        self.removed
            .get(&request)
            .is_some_and(|gone| gone.len() == self.module().outline.requests[request].bindings.len())
    }

    fn statement(&self, request: usize) -> &'m Statement {
        let anatomy = self.module().anatomy();
        &anatomy.statements[anatomy.statement_at(self.module().outline.requests[request].statement.start)]
    }

    /// Printing the statement afresh would lose nothing.
    fn can_reprint(&self, index: usize) -> bool {
        let (module, statement) = (self.module(), self.statement(index));
        let request = &module.outline.requests[index];
        let (text, names) = (statement.span.source_text(module.text()), request.bindings.len());
        let is_one_name_a_line = !text.contains('\n') || text.lines().count() > names;
        let is_alone = !matches!(&statement.shape, Shape::Variables(declarators) if declarators.len() > 1 || !text.starts_with(self.style.constant));
        let is_plain =
            !request.has_attributes && request.kind != RequestKind::Defer && statement.export_keywords.is_empty();
        is_plain && is_alone && is_one_name_a_line && module.anatomy().comments_in(statement.span).is_empty()
    }

    /// `indices` are the touched requests of one statement; there are several in `var a = require('a'), b = …`.
    fn edit_statement(
        &self,
        indices: &[usize],
        joined: &BTreeMap<usize, Vec<Wanted>>,
        beside: &[Wanted],
        change: &mut Change,
    ) {
        let (module, file) = (self.module(), self.file);
        let (text, requests, statement) = (module.text(), &module.outline.requests, self.statement(indices[0]));
        let prefers_lines = self.style.is_broken_by_choice(statement.span.source_text(text));
        let separator = format!("\n{}", lines::indent_at(text, statement.span.start));
        // A directive after the statement is needed by each statement that takes its place.
        let following = Span::new(statement.span.end, comments::with_trailing_comment(module, statement.span).end)
            .source_text(text);
        let directive = if comments::is_directive(following) && self.loses_all(indices[0]) { following } else { "" };
        let added = print(self.style, &self.attached, beside, prefers_lines)
            .join(&format!("{directive}\n"))
            .replace('\n', &separator);
        let declarators: Vec<_> = if let Shape::Variables(list) = &statement.shape {
            list.iter().map(|it| it.span).collect()
        } else {
            Vec::new()
        };
        let gone: Vec<_> =
            indices.iter().filter(|&&index| self.loses_all(index)).map(|&index| requests[index].declarator).collect();

        if gone.len() >= declarators.len().max(1) {
            return self.replace_statement(indices[0], beside, &added, change);
        }
        if !gone.is_empty() {
            declarators::remove(module, file, &declarators, &gone, change);
        }
        for &index in indices.iter().filter(|&&index| {
            !self.loses_all(index) && (self.removed.contains_key(&index) || joined.contains_key(&index))
        }) {
            let request = &requests[index];
            let is_removed = |binding: usize| self.removed.get(&index).is_some_and(|gone| gone.contains(&binding));
            if self.can_reprint(index) {
                let kept =
                    (0..request.bindings.len()).filter(|&it| !is_removed(it)).map(|it| Wanted::existing(request, it));
                let mut names: Vec<_> = kept.collect();
                let is_sorted = |it: &Request| it.bindings.is_sorted_by_key(|it| self.style.rank(&it.local));
                let was_sorted = is_sorted(request) && (request.bindings.len() > 1 || requests.iter().all(is_sorted));
                names.extend(joined.get(&index).into_iter().flatten().cloned());
                if was_sorted {
                    names.sort_by_key(|it| self.style.rank(&it.local));
                }
                change.replace(
                    file,
                    statement.span,
                    print(self.style, &self.attached, &names, prefers_lines).join("\n").replace('\n', &separator),
                );
            } else {
                let spans: Vec<_> =
                    (0..request.bindings.len()).map(|binding| span_with_comments(module, request, binding)).collect();
                for span in lines::list_removals(text, &spans, is_removed) {
                    change.replace(file, span, "");
                }
            }
        }
        if !added.is_empty() {
            let gap = if starts_exports(&requests[indices[0]], beside) { "\n" } else { "" };
            change.insert(
                file,
                comments::with_trailing_comment(module, statement.span).end,
                format!("{gap}{separator}{added}"),
            );
        }
    }

    fn replace_statement(&self, index: usize, wanted: &[Wanted], printed: &str, change: &mut Change) {
        let (module, span) = (self.module(), self.statement(index).span);
        let request = &module.outline.requests[index];
        let only_moves = |(binding, it): (usize, &Wanted)| {
            Wanted { specifier: wanted[0].specifier.clone(), ..Wanted::existing(request, binding) } == *it
        };
        if wanted.is_empty() {
            change.remove_lines(self.modules, self.file, comments::with_own_comments(module, span));
        } else if wanted.len() == request.bindings.len()
            && wanted.iter().enumerate().all(only_moves)
            && (wanted.len() == 1 || !self.can_reprint(index))
        {
            change.replace(self.file, request.literal, self.style.quote(&wanted[0].specifier));
        } else {
            let is_orphan = !request.bindings.iter().any(|it| self.attached.contains_key(&it.local))
                && trailing(module, request).is_some();
            let span = if is_orphan { comments::with_trailing_comment(module, span) } else { span };
            let above = &module.text()[..span.start as usize];
            let gone_before = (0..index).filter(|&it| self.loses_all(it)).count();
            let follows_import =
                module.anatomy().statement_at(span.start) > gone_before && !lines::ends_with_blank_line(above);
            let gap = if follows_import && starts_exports(request, wanted) { "\n" } else { "" };
            // An import that has become a re-export joins those below it.
            let next = module.outline.requests.get(index + 1).filter(|it| Form::of(it) == Form::ReExport);
            let between = next.map(|it| Span::new(span.end, it.statement.start.max(span.end)));
            match between
                .filter(|it| starts_exports(request, wanted) && it.source_text(module.text()).trim().is_empty())
            {
                Some(blank) => change.replace(self.file, span.merge(blank), format!("{gap}{printed}\n")),
                None => change.replace(self.file, span, format!("{gap}{printed}")),
            }
        }
    }
}

/// Linters ask for a blank line between the last import and an export.
fn starts_exports(request: &Request, after_it: &[Wanted]) -> bool {
    after_it[0].form == Form::ReExport && Form::of(request) != Form::ReExport
}
