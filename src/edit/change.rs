//! A change: edits to byte ranges of the current text, and new files.

use std::collections::BTreeMap;

use super::{comments, lines};
use crate::{
    graph::Modules,
    project::FileId,
    syntax::{Name, Span},
};

#[derive(Clone, Default)]
pub struct Change {
    pub(super) edits: BTreeMap<FileId, Vec<Edit>>,
    pub(super) new_files: Vec<NewFile>,
    /// The code that it means to alter. All other code may only move, and a file with none of these gets no new code.
    rewritten: Vec<(FileId, Span)>,
    /// The imports that it means to turn into variables with the same values.
    rebound: Vec<(FileId, Name)>,
}

#[derive(Clone)]
pub(super) struct Edit {
    pub span: Span,
    pub text: Text,
    pub spacing: Spacing,
}

/// What happens to the blank lines around an edit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spacing {
    AsWritten,
    /// Whole lines go, and with them a blank line that would be left over.
    CloseGap,
    /// One blank line comes before the text and one after it.
    Paragraph,
}

#[derive(Clone)]
pub(super) struct NewFile {
    pub path: String,
    pub text: Text,
    /// The file whose line endings and encoding it takes.
    pub model: FileId,
}

/// Text that remembers which of its parts were copied, so that moved code can be recognised afterwards.
///
/// Fresh parts end their lines with `\n`, which becomes the file's own line ending.
#[derive(Clone, Default)]
pub struct Text {
    pub(super) pieces: Vec<Piece>,
}

#[derive(Clone)]
pub(super) enum Piece {
    Fresh(String),
    Copied(FileId, Span),
}

impl Change {
    /// What `edit` does to each file, but for those that it leaves alone.
    pub fn for_each(files: impl IntoIterator<Item = FileId>, edit: impl Fn(FileId, &mut Self)) -> Vec<Self> {
        let change_of = |file| {
            let mut change = Self::default();
            edit(file, &mut change);
            change
        };
        files.into_iter().map(change_of).filter(|it| !it.edits.is_empty()).collect()
    }

    pub fn replace(&mut self, file: FileId, span: Span, text: impl Into<Text>) {
        self.edits.entry(file).or_default().push(Edit { span, text: text.into(), spacing: Spacing::AsWritten });
    }

    /// Says that the code at `span` is meant to change, or if that is empty, that the file gets new code.
    pub fn declare(&mut self, file: FileId, span: Span) {
        self.rewritten.push((file, span));
    }

    pub fn declared(&self) -> &[(FileId, Span)] {
        &self.rewritten
    }

    /// Says that `name` in `file` is meant to stand for a new variable, which the proof will see filled.
    pub fn rebind(&mut self, file: FileId, name: &str) {
        self.rebound.push((file, name.into()));
    }

    pub fn rebinds(&self, file: FileId, name: &str) -> bool {
        self.rebound.iter().any(|it| it.0 == file && it.1 == name)
    }

    /// Replaces code on purpose.
    pub fn replace_code(&mut self, modules: &Modules, file: FileId, span: Span, text: impl Into<Text>) {
        self.declare(file, span);
        self.replace(file, span, text.into().after_comments_in(modules, file, span));
    }

    pub fn insert_code(&mut self, file: FileId, offset: u32, text: impl Into<Text>) {
        self.declare(file, Span::empty(offset));
        self.insert(file, offset, text);
    }

    /// Several insertions at one offset keep the order in which they were made.
    pub fn insert(&mut self, file: FileId, offset: u32, text: impl Into<Text>) {
        self.replace(file, Span::empty(offset), text);
    }

    /// Inserts whole lines between two top-level statements, set off by blank lines.
    pub fn insert_paragraph(&mut self, file: FileId, offset: u32, text: impl Into<Text>) {
        self.edits.entry(file).or_default().push(Edit {
            span: Span::empty(offset),
            text: text.into(),
            spacing: Spacing::Paragraph,
        });
    }

    /// Removes `span`, and its lines if nothing else is on them.
    pub fn remove_lines(&mut self, modules: &Modules, file: FileId, span: Span) {
        let text = modules[file].text();
        let whole = lines::whole(text, span);
        let span = whole.unwrap_or(Span::new(span.start, lines::skip_spaces(text, span.end)));
        // Without semicolons, the statements on either side could run into one.
        let joins = lines::continues_expression(&text[span.end as usize..])
            && !text[..span.start as usize].trim_end().ends_with(';');
        let spacing = if whole.is_some() { Spacing::CloseGap } else { Spacing::AsWritten };
        self.edits.entry(file).or_default().push(Edit { span, text: Text::default(), spacing });
        if joins {
            self.insert(file, (text.len() - lines::skip_comments(&text[span.end as usize..]).len()) as u32, ";");
        }
    }

    pub fn create(&mut self, path: String, text: Text, model: FileId) {
        self.new_files.push(NewFile { path, text, model });
    }

    pub fn edited_files(&self) -> impl Iterator<Item = FileId> {
        self.edits.keys().copied()
    }

    pub fn new_paths(&self) -> impl Iterator<Item = &str> {
        self.new_files.iter().map(|file| file.path.as_str())
    }

    /// About how many lines the diff will have.
    pub fn size(&self, modules: &Modules) -> usize {
        self.size_where(modules, |_| true)
    }

    pub fn size_in(&self, modules: &Modules, file: FileId) -> usize {
        self.size_where(modules, |it| it == Some(file))
    }

    /// `counts` is given each file, or none for a new one.
    fn size_where(&self, modules: &Modules, counts: impl Fn(Option<FileId>) -> bool) -> usize {
        let count = |text: &str| text.matches('\n').count();
        let lines_of = |text: &Text| -> usize {
            let piece = |piece: &Piece| match piece {
                Piece::Fresh(text) => count(text),
                Piece::Copied(file, span) => count(span.source_text(modules[*file].text())),
            };
            text.pieces.iter().map(piece).sum()
        };
        let edits = self
            .edits
            .iter()
            .filter(|it| counts(Some(*it.0)))
            .flat_map(|(&file, edits)| edits.iter().map(move |edit| (file, edit)));
        let edited = edits.map(|(file, edit)| {
            let changed = count(edit.span.source_text(modules[file].text())) + lines_of(&edit.text);
            // An edit inside a line shows that line twice.
            changed + if edit.spacing == Spacing::AsWritten { 2 } else { 1 }
        });
        edited.chain(self.new_files.iter().filter(|_| counts(None)).map(|file| lines_of(&file.text))).sum()
    }
}

impl Text {
    pub fn push(&mut self, text: impl Into<String>) -> &mut Self {
        self.pieces.push(Piece::Fresh(text.into()));
        self
    }

    pub fn followed_by(mut self, rest: Self) -> Self {
        self.pieces.extend(rest.pieces);
        self
    }

    pub fn copy(&mut self, file: FileId, span: Span) -> &mut Self {
        self.pieces.push(Piece::Copied(file, span));
        self
    }

    /// This text, after those comments in `span` that it has not copied. One that means something only where it stands is left out.
    pub fn after_comments_in(self, modules: &Modules, file: FileId, span: Span) -> Self {
        let (module, mut before) = (&modules[file], Self::default());
        let has = |comment: Span| {
            self.pieces.iter().any(|it| matches!(*it, Piece::Copied(from, it) if from == file && it.start <= comment.start && comment.start < it.end))
        };
        for &comment in module.anatomy().comments_in(span).iter().filter(|&&it| !has(it)) {
            let words = comment.source_text(module.text());
            let gap = if words.starts_with("//") {
                format!("\n{}", lines::indent_at(module.text(), span.start))
            } else {
                " ".into()
            };
            if !comments::is_bound_to_its_place(words) {
                before.copy(file, comment).push(gap);
            }
        }
        before.followed_by(self)
    }

    /// Copies `span` with `indent` added to each line after the first, but for blank lines and those inside a literal.
    pub fn copy_indented(&mut self, modules: &Modules, file: FileId, span: Span, indent: &str) -> &mut Self {
        let module = &modules[file];
        let mut start = span.start;
        for line in span.source_text(module.text()).split_inclusive('\n') {
            let is_verbatim =
                module.anatomy().verbatim.iter().any(|literal| literal.start < start && start < literal.end);
            if start > span.start && !line.trim().is_empty() && !is_verbatim {
                self.push(indent);
            }
            self.copy(file, Span::sized(start, line.len() as u32));
            start += line.len() as u32;
        }
        self
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self { pieces: vec![Piece::Fresh(text)] }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_string().into()
    }
}
