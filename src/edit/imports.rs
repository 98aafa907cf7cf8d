//! Adds names to a file's imports, re-exports and top-level requires, and takes them away.

use std::collections::{BTreeMap, BTreeSet};

use super::{Change, Style, lines};
use crate::{
    graph::{Module, Modules},
    project::FileId,
    syntax::{Imported, Name, Request, RequestKind, Span, anatomy::Shape},
};

/// One name to import or re-export.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wanted {
    pub form: Form,
    pub specifier: String,
    pub imported: Imported,
    /// The variable, or for a re-export the exported name.
    pub local: Name,
    pub marking: Marking,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Import,
    ReExport,
    Require,
    /// `import a = require('a')`.
    ImportEquals,
}

/// How a name is marked as a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marking {
    None,
    Inline,
    Statement,
}

/// Where a new statement goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Anchor {
    /// After this request, or in its place if it goes.
    Request(usize),
    /// In a paragraph of its own, at this offset.
    Alone(u32),
}

impl Form {
    pub fn of(request: &Request) -> Self {
        match request.kind {
            RequestKind::ReExport | RequestKind::Star => Self::ReExport,
            RequestKind::Require { .. } => Self::Require,
            RequestKind::ImportEquals => Self::ImportEquals,
            _ => Self::Import,
        }
    }
}

impl Wanted {
    /// A binding as it is written now.
    pub fn existing(request: &Request, binding: usize) -> Self {
        let binding = &request.bindings[binding];
        let form = Form::of(request);
        let marking = match (request.is_type, binding.is_type) {
            (true, _) => Marking::Statement,
            (_, true) => Marking::Inline,
            _ => Marking::None,
        };
        Self {
            form,
            specifier: request.specifier.to_string(),
            imported: binding.imported.clone(),
            local: binding.local.clone(),
            marking,
        }
    }

    fn can_join(&self, other: &Self) -> bool {
        let is_whole = |it: &Self| it.imported == Imported::Namespace;
        (self.form, &self.specifier) == (other.form, &other.specifier)
            && (self.marking == Marking::Statement) == (other.marking == Marking::Statement)
            && !is_whole(self)
            && !is_whole(other)
    }
}

pub struct Imports<'m> {
    modules: &'m Modules,
    file: FileId,
    style: Style,
    removed: BTreeMap<usize, BTreeSet<usize>>,
    added: Vec<(Anchor, Wanted)>,
}

impl<'m> Imports<'m> {
    pub fn new(modules: &'m Modules, file: FileId) -> Self {
        Self { modules, file, style: Style::of(&modules[file]), removed: BTreeMap::new(), added: Vec::new() }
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

    /// Replaces a binding by `wanted`, in the same place.
    pub fn swap(&mut self, request: usize, binding: usize, wanted: Wanted) {
        self.remove(request, binding);
        self.add(Anchor::Request(request), wanted);
    }

    /// Moves the bindings that `request` has left to an `import type`.
    pub fn mark_rest_as_types(&mut self, index: usize) {
        let request = &self.module().outline.requests[index];
        for binding in 0..request.bindings.len() {
            if self.removed.entry(index).or_default().insert(binding) {
                self.add(
                    Anchor::Request(index),
                    Wanted { marking: Marking::Statement, ..Wanted::existing(request, binding) },
                );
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
                can_join && !self.loses_all(index) && self.can_reprint(index)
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
        let mut touched: BTreeSet<usize> = self.removed.keys().chain(joined.keys()).copied().collect();
        for (anchor, wanted) in &anchored {
            match *anchor {
                Anchor::Request(index) => drop(touched.insert(index)),
                Anchor::Alone(offset) => change.insert_paragraph(
                    self.file,
                    offset,
                    format!("{}\n", print(&self.style, wanted, false).join("\n")),
                ),
            }
        }
        let touched: Vec<_> = touched.into_iter().collect();
        for sharing in touched.chunk_by(|&a, &b| requests[a].statement == requests[b].statement) {
            let beside: Vec<_> =
                sharing.iter().filter_map(|&index| anchored.remove(&Anchor::Request(index))).flatten().collect();
            self.edit_statement(sharing, &joined, &beside, change);
        }
    }

    fn loses_all(&self, request: usize) -> bool {
        self.removed
            .get(&request)
            .is_some_and(|gone| gone.len() == self.module().outline.requests[request].bindings.len())
    }

    fn statement(&self, request: usize) -> &'m crate::syntax::anatomy::Statement {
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
        let added = print(&self.style, beside, prefers_lines).join("\n").replace('\n', &separator);
        let declarators: Vec<_> = if let Shape::Variables(list) = &statement.shape {
            list.iter().map(|it| it.span).collect()
        } else {
            Vec::new()
        };
        let gone: Vec<_> =
            indices.iter().filter(|&&index| self.loses_all(index)).map(|&index| requests[index].declarator).collect();

        if gone.len() >= declarators.len().max(1) {
            return self.replace_statement(indices[0], beside, added, change);
        }
        if !gone.is_empty() {
            self.remove_declarators(&declarators, &gone, change);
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
                let was_sorted = names.len() > 1 && names.is_sorted_by_key(|it| it.local.to_lowercase());
                names.extend(joined.get(&index).into_iter().flatten().cloned());
                if was_sorted {
                    names.sort_by_key(|it| it.local.to_lowercase());
                }
                change.replace(
                    file,
                    statement.span,
                    print(&self.style, &names, prefers_lines).join("\n").replace('\n', &separator),
                );
            } else {
                let spans: Vec<_> = request.bindings.iter().map(|binding| binding.span).collect();
                for span in lines::list_removals(text, &spans, is_removed) {
                    change.replace(file, span, "");
                }
            }
        }
        if !added.is_empty() {
            change.insert(
                file,
                lines::with_trailing_comment(module, statement.span).end,
                format!("{separator}{added}"),
            );
        }
    }

    fn replace_statement(&self, index: usize, wanted: &[Wanted], printed: String, change: &mut Change) {
        let (module, span) = (self.module(), self.statement(index).span);
        let request = &module.outline.requests[index];
        let only_moves = |(binding, it): (usize, &Wanted)| {
            Wanted { specifier: wanted[0].specifier.clone(), ..Wanted::existing(request, binding) } == *it
        };
        if wanted.is_empty() {
            let with_comments = lines::with_comments(module, span);
            // A comment above the first import, or above a group, is about more than this one.
            let above = Span::new(with_comments.start, span.start).source_text(module.text());
            let is_directive = ["eslint-", "@ts-", "-ignore"].iter().any(|word| above.contains(word));
            change.remove_lines(
                self.modules,
                self.file,
                if is_directive { with_comments } else { Span::new(span.start, with_comments.end) },
            );
        } else if wanted.len() == request.bindings.len()
            && wanted.iter().enumerate().all(only_moves)
            && (wanted.len() == 1 || !self.can_reprint(index))
        {
            change.replace(self.file, request.literal, self.style.quote(&wanted[0].specifier));
        } else {
            change.replace(self.file, span, printed);
        }
    }

    fn remove_declarators(&self, declarators: &[Span], gone: &[Option<Span>], change: &mut Change) {
        let is_gone = |index: usize| gone.contains(&Some(declarators[index]));
        let first_kept = (0..declarators.len()).find(|&index| !is_gone(index)).unwrap_or_default();
        change.replace(self.file, Span::new(declarators[0].start, declarators[first_kept].start), "");
        for index in (first_kept + 1..declarators.len()).filter(|&index| is_gone(index)) {
            change.replace(self.file, Span::new(declarators[index - 1].end, declarators[index].end), "");
        }
    }
}

impl Style {
    /// The statements that import `wanted`, one for each file.
    pub fn imports(&self, wanted: &[Wanted]) -> Vec<String> {
        print(self, wanted, false)
    }
}

fn print(style: &Style, wanted: &[Wanted], prefers_lines: bool) -> Vec<String> {
    let mut groups: Vec<Vec<&Wanted>> = Vec::new();
    for one in wanted {
        match groups.iter_mut().find(|group| group[0].can_join(one)) {
            Some(group) => group.push(one),
            None => groups.push(vec![one]),
        }
    }
    groups.iter().map(|group| print_statement(style, group, prefers_lines)).collect()
}

fn print_statement(style: &Style, group: &[&Wanted], prefers_lines: bool) -> String {
    let Wanted { form, specifier, imported, local, .. } = group[0];
    let (source, end) = (style.quote(specifier), style.semicolon);
    let is_type = group.iter().all(|it| it.marking != Marking::None);
    let keyword =
        format!("{}{}", if *form == Form::ReExport { "export" } else { "import" }, if is_type { " type" } else { "" });
    let spell = |name: &str| {
        if oxc_syntax::identifier::is_identifier_name(name) { name.to_string() } else { style.quote(name) }
    };
    let item = |it: &&Wanted| {
        let name = it.imported.name().unwrap_or_default();
        let mark = if it.marking == Marking::Inline && !is_type { "type " } else { "" };
        match (name == it.local, form) {
            (true, _) => format!("{mark}{}", spell(name)),
            (false, Form::Require) => format!("{}: {}", spell(name), it.local),
            (false, _) => format!("{mark}{} as {}", spell(name), spell(&it.local)),
        }
    };
    let list = |before: &str, group: &[&Wanted], after: &str| {
        style.list_statement(before, &group.iter().map(item).collect::<Vec<_>>(), after, prefers_lines)
    };
    // `import type` takes a default or a list, but not both.
    let default = group
        .iter()
        .position(|it| it.imported.name() == Some("default") && (group.len() == 1 || it.marking == Marking::None));
    match (form, imported, default) {
        (Form::ImportEquals, ..) => format!("{keyword} {local} = require({source}){end}"),
        (Form::Require, Imported::Namespace, _) => format!("{} {local} = require({source}){end}", style.constant),
        (Form::Require, ..) if style.constant == "var" => {
            let member = |it: &&Wanted| {
                format!("var {} = require({source}).{}{end}", it.local, it.imported.name().unwrap_or_default())
            };
            group.iter().map(member).collect::<Vec<_>>().join("\n")
        }
        (Form::Require, ..) => list("const ", group, &format!(" = require({source})")),
        (_, Imported::Namespace, _) => format!("{keyword} * as {} from {source}{end}", spell(local)),
        (Form::Import, _, Some(_)) if group.len() == 1 => format!("{keyword} {local} from {source}{end}"),
        (Form::Import, _, Some(default)) => {
            let named = [&group[..default], &group[default + 1..]].concat();
            list(&format!("{keyword} {}, ", group[default].local), &named, &format!(" from {source}"))
        }
        _ => list(&format!("{keyword} "), group, &format!(" from {source}")),
    }
}
