//! Sources with changes laid over them in memory, and where each of their bytes came from.

use std::{borrow::Cow, collections::BTreeMap};

use rpds::RedBlackTreeMapSync;

use super::{
    Change, Text,
    change::{Edit, Piece, Spacing},
    lines,
};
use crate::{
    graph::{Modules, Place},
    project::{Encoding, FileId, Source},
    syntax::Span,
};

#[derive(Clone)]
pub struct Draft {
    pub modules: Modules,
    /// For each changed file, the runs of its text in order.
    runs: RedBlackTreeMapSync<FileId, Vec<Run>>,
    /// How many bytes of fresh text have been written so far.
    fresh_bytes: u32,
}

/// A byte's identity, which stays the same however often it is moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin {
    /// The file on disk that held it; none for fresh text.
    file: Option<FileId>,
    offset: u32,
}

/// Text that a rewrite has taken over.
#[derive(Clone, Copy)]
pub struct Copied {
    pub from: Place,
    pub to: Place,
    pub length: u32,
}

#[derive(Clone, Copy)]
struct Run {
    start: u32,
    origin: Origin,
}

impl Draft {
    pub fn new(modules: Modules) -> Self {
        Self { modules, runs: RedBlackTreeMapSync::default(), fresh_bytes: 0 }
    }

    pub fn origin(&self, place: Place) -> Origin {
        let run = self
            .runs
            .get(&place.file)
            .and_then(|runs| runs[..runs.partition_point(|run| run.start <= place.offset)].last());
        match run {
            Some(run) => Origin { offset: run.origin.offset + (place.offset - run.start), ..run.origin },
            None => Origin { file: Some(place.file), offset: place.offset },
        }
    }

    /// Whether a change since `earlier` has written the byte at `place`.
    pub fn is_written_since(&self, earlier: &Self, place: Place) -> bool {
        let origin = self.origin(place);
        origin.file.is_none() && origin.offset >= earlier.fresh_bytes
    }

    /// Whether the changed `file` has the byte with this origin.
    pub fn holds(&self, file: FileId, origin: Origin) -> bool {
        self.runs.contains_key(&file) && self.runs_of(file).any(|(run, length)| run.holds(origin, 1, length))
    }

    /// Each with its length.
    fn runs_of(&self, file: FileId) -> impl Iterator<Item = (Run, u32)> {
        let whole = Run { start: 0, origin: Origin { file: Some(file), offset: 0 } };
        let runs = self.runs.get(&file).map_or(Cow::Owned(vec![whole]), |it| Cow::Borrowed(&it[..]));
        let size = self.modules[file].text().len() as u32;
        (0..runs.len()).map(move |index| {
            let end = runs.get(index + 1).map_or(size, |next| next.start.min(size));
            (runs[index], end.saturating_sub(runs[index].start))
        })
    }

    /// What the `changed` files have taken over from their versions in `earlier`, in the order of the new text.
    pub fn copied_from(&self, earlier: &Self, changed: &[FileId]) -> Vec<Copied> {
        let old_files = changed.iter().copied().filter(|&file| earlier.modules.has(file));
        let mut old: Vec<_> = old_files.flat_map(|file| earlier.runs_of(file).map(move |it| (file, it))).collect();
        old.sort_by_key(|(_, (run, _))| run.origin);
        let copied = |file: FileId, (run, length): (Run, u32)| {
            let is_fresh = run.origin.file.is_none() && run.origin.offset >= earlier.fresh_bytes;
            let before = old[..old.partition_point(|(_, (it, _))| it.origin <= run.origin)].iter().rev();
            let mut candidates =
                before.take_while(|(_, (it, _))| it.origin.file == run.origin.file && !is_fresh && length > 0);
            let &(from, (source, _)) = candidates.find(|(_, (it, size))| it.holds(run.origin, length, *size))?;
            let from = Place { file: from, offset: source.start + run.origin.offset - source.origin.offset };
            Some(Copied { from, to: Place { file, offset: run.start }, length })
        };
        changed.iter().flat_map(|&file| self.runs_of(file).filter_map(move |it| copied(file, it))).collect()
    }

    /// Lays changes over these sources. Gives nothing if two edits overlap, or a new file's path is taken.
    pub fn with(&self, changes: &[&Change]) -> Option<Self> {
        let mut next = self.clone();
        let mut files = self.modules.files.clone();
        let mut edits: BTreeMap<FileId, Vec<&Edit>> = BTreeMap::new();
        for (&file, list) in changes.iter().flat_map(|change| &change.edits) {
            edits.entry(file).or_default().extend(list);
        }
        let mut sources = Vec::new();
        for (file, edits) in edits {
            let mut writer = Writer::new(self, file, next.fresh_bytes);
            writer.splice(file, edits)?;
            sources.push((file, file, writer.finish(file, &mut next)));
        }
        for new in changes.iter().flat_map(|change| &change.new_files) {
            if files.id(&new.path).is_some() {
                return None;
            }
            let mut writer = Writer::new(self, new.model, next.fresh_bytes);
            writer.write(&new.text, lines::ending_at(self.modules[new.model].text(), 0));
            let file = files.add(&new.path);
            sources.push((file, new.model, writer.finish(file, &mut next)));
        }
        next.modules = self.modules.with_sources(files, sources);
        Some(next)
    }

    /// These sources with all that `after` changes in `before`. They are a rewrite of `before` in other files.
    pub fn grafted(&self, before: &Self, after: &Self) -> Self {
        let (mut next, mut files, mut sources) = (self.clone(), self.modules.files.clone(), Vec::new());
        // Both rewrites have numbered their fresh text from the same start.
        let shift = self.fresh_bytes - before.fresh_bytes;
        let renumbered = |&Run { start, origin }: &Run| {
            let is_fresh = origin.file.is_none() && origin.offset >= before.fresh_bytes;
            Run { start, origin: Origin { offset: origin.offset + if is_fresh { shift } else { 0 }, ..origin } }
        };
        for theirs in after.modules.changed_since(&before.modules) {
            let module = &after.modules[theirs];
            let file = if before.modules.has(theirs) { theirs } else { files.add(&module.path) };
            next.runs.insert_mut(file, after.runs[&theirs].iter().map(renumbered).collect());
            sources.push((file, module.loaded_like, Source::new(module.text().into(), module.source.encoding)));
        }
        next.fresh_bytes = after.fresh_bytes + shift;
        next.modules = self.modules.with_sources(files, sources);
        next
    }
}

impl Run {
    /// Whether this run, which is `size` long, has all `length` bytes from `origin` on.
    fn holds(self, origin: Origin, length: u32, size: u32) -> bool {
        self.origin.file == origin.file
            && self.origin.offset <= origin.offset
            && origin.offset + length <= self.origin.offset + size
    }
}

struct Writer<'d> {
    draft: &'d Draft,
    text: String,
    runs: Vec<Run>,
    encoding: Encoding,
    fresh_bytes: u32,
}

impl<'d> Writer<'d> {
    fn new(draft: &'d Draft, model: FileId, fresh_bytes: u32) -> Self {
        Self {
            draft,
            text: String::new(),
            runs: Vec::new(),
            encoding: draft.modules[model].source.encoding,
            fresh_bytes,
        }
    }

    fn splice(&mut self, file: FileId, mut edits: Vec<&Edit>) -> Option<()> {
        let old = self.draft.modules[file].text();
        edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
        let mut at = 0;
        for (index, edit) in edits.iter().enumerate() {
            old.get(at as usize..edit.span.start as usize)?;
            old.get(edit.span.start as usize..edit.span.end as usize)?;
            self.copy(file, Span::new(at, edit.span.start));
            let line_ending = lines::ending_at(old, edit.span.start);
            let is_spaced = |text: &str| text.is_empty() || lines::ends_with_blank_line(text);
            while edit.spacing == Spacing::Paragraph && !is_spaced(&self.text) {
                self.write(&"\n".into(), line_ending);
            }
            self.write(&edit.text, line_ending);
            if edit.spacing == Spacing::Paragraph {
                self.write(&"\n".into(), line_ending);
            }
            at = edit.span.end;
            if edit.spacing != Spacing::AsWritten && is_spaced(&self.text) {
                let next_edit = edits.get(index + 1).map_or(old.len() as u32, |next| next.span.start);
                at = lines::skip_blank_lines(old, at).min(next_edit.max(at));
                if at as usize == old.len() && index + 1 == edits.len() {
                    self.text.truncate(lines::next_start(&self.text, self.text.trim_end().len() as u32) as usize);
                }
            }
        }
        self.copy(file, Span::new(at, old.len() as u32));
        Some(())
    }

    fn write(&mut self, text: &Text, line_ending: &str) {
        for piece in &text.pieces {
            match piece {
                Piece::Copied(file, span) => self.copy(*file, *span),
                Piece::Fresh(fresh) => {
                    let fresh = fresh.replace("\r\n", "\n").replace('\n', line_ending);
                    self.runs.push(Run {
                        start: self.text.len() as u32,
                        origin: Origin { file: None, offset: self.fresh_bytes },
                    });
                    self.fresh_bytes += fresh.len() as u32;
                    self.text.push_str(&fresh);
                }
            }
        }
    }

    fn copy(&mut self, file: FileId, span: Span) {
        if span.is_empty() {
            return;
        }
        let start = self.text.len() as u32;
        self.runs.push(Run { start, origin: self.draft.origin(Place { file, offset: span.start }) });
        let inner = self.draft.runs.get(&file).into_iter().flat_map(|runs| runs.iter());
        let inner = inner.filter(|run| span.start < run.start && run.start < span.end);
        self.runs.extend(inner.map(|run| Run { start: start + run.start - span.start, ..*run }));
        let source = &self.draft.modules[file].source;
        self.encoding = self.encoding.union(source.encoding);
        self.text.push_str(span.source_text(&source.text));
    }

    fn finish(self, file: FileId, next: &mut Draft) -> Source {
        next.fresh_bytes = self.fresh_bytes;
        next.runs.insert_mut(file, self.runs);
        Source::new(self.text, self.encoding)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::{Project, Selection};
    use proptest::prelude::*;

    fn draft_of(text: &str) -> (Draft, FileId) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("package.json"), "{}").unwrap();
        std::fs::write(folder.path().join("a.js"), text).unwrap();
        let selection = Selection { paths: vec![folder.path().into()], ..Selection::default() };
        let modules = Modules::read(Project::open(&selection).unwrap(), |_| {});
        let file = modules.ids().next().unwrap();
        (Draft::new(modules), file)
    }

    proptest! {
        #[test]
        fn edits_change_their_own_bytes_only_or_are_refused(
            text in "(//[a-z é]{0,5}\n){1,4}",
            edits in prop::collection::vec((0..20u32, 0..4u32, "[A-Z]{0,3}"), 1..4),
        ) {
            let (draft, file) = draft_of(&text);
            let mut change = Change::default();
            for (start, length, fresh) in &edits {
                change.replace(file, Span::sized(*start, *length), fresh.as_str());
            }
            let mut edits: Vec<_> = edits.iter().map(|(start, length, fresh)| (*start as usize..(start + length) as usize, fresh)).collect();
            edits.sort_by_key(|(range, _)| (range.start, range.end));
            let fits = edits.iter().all(|(range, _)| text.get(range.clone()).is_some())
                && edits.windows(2).all(|pair| pair[0].0.end <= pair[1].0.start);

            let next = draft.with(&[&change]);

            prop_assert_eq!(next.is_some(), fits);
            let Some(next) = next else { return Ok(()) };
            let mut expected = text.clone();
            for (range, fresh) in edits.into_iter().rev() {
                expected.replace_range(range, fresh);
            }
            prop_assert_eq!(next.modules[file].text(), &expected);
            for (offset, byte) in expected.bytes().enumerate() {
                let origin = next.origin(Place { file, offset: offset as u32 });
                let was = origin.file.map(|_| text.as_bytes()[origin.offset as usize]);
                prop_assert_eq!(was, (!byte.is_ascii_uppercase()).then_some(byte));
            }
        }
    }
}
