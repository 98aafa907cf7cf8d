//! Turns the planner's options into edits for the editor to make.

use std::path::PathBuf;

use gen_lsp_types::{
    CodeAction, CodeActionKind, CreateFile, DocumentChange, Edit, OptionalVersionedTextDocumentIdentifier,
    TextDocumentEdit, TextDocumentIdentifier, TextEdit, WorkspaceEdit,
};

use super::{
    places,
    workspace::{Documents, Workspace},
};
use crate::{
    load::Tangle,
    plan::{Menu, Solution},
    project::Source,
    repo,
    report::{plan, words::count},
    syntax::Span,
};

/// A code action, with what it takes for granted of the files that are not open.
pub struct Action {
    pub shown: CodeAction,
    /// Each file's bytes, or none if it must not exist.
    on_disk: Vec<(PathBuf, Option<Vec<u8>>)>,
}

impl Action {
    /// An editor applies an edit to a closed file without asking whether that has changed.
    pub fn fits_the_disk(&self) -> bool {
        self.on_disk.iter().all(|(path, bytes)| std::fs::read(path).ok() == *bytes)
    }
}

/// Best first. An editor that cannot create a file gets no option that needs one.
pub fn of(menu: &Menu, tangle: &Tangle, workspace: &Workspace, documents: &Documents, can_create: bool) -> Vec<Action> {
    let is_possible = |it: &&Solution| {
        let (before, after) = (it.before.modules(), it.after.modules());
        after.changed_since(before).into_iter().all(|file| {
            let is_free = || can_create && workspace.locate(&after[file].path, documents).1.is_none();
            // The protocol carries only text.
            !after[file].source.encoding.has_stray_bytes() && (before.has(file) || is_free())
        })
    };
    let action = |(rank, option): (usize, &Solution)| {
        let closed = repo::changes(option.before.modules(), option.after.modules())
            .into_iter()
            .filter(|it| !documents.contains_key(&it.path));
        let shown = CodeAction {
            title: title(option, tangle),
            kind: Some(CodeActionKind::QuickFix),
            is_preferred: Some(rank == 0 && option.is_safe()),
            edit: Some(WorkspaceEdit {
                document_changes: Some(changes(option, workspace, documents)),
                ..WorkspaceEdit::default()
            }),
            ..CodeAction::default()
        };
        Action { shown, on_disk: closed.map(|it| (it.path, it.before)).collect() }
    };
    menu.options.iter().filter(is_possible).enumerate().map(action).collect()
}

fn title(option: &Solution, tangle: &Tangle) -> String {
    let first = option.steps.first().map_or("", |it| &it.title);
    let more = (option.steps.len() > 1).then(|| format!(", and {}", count(option.steps.len() - 1, "more edit")));
    // The cursor may be on any of the tangle's diagnostics, so the title speaks of them all.
    let (hazards, cured) = (tangle.own_hazards().count(), tangle.own_hazards().filter(|it| option.cures(it)).count());
    let gain = match tangle.own_hazards().next() {
        Some(only) if hazards == 1 => plan::effect_on(option, only),
        Some(_) => format!("cures {cured} of {hazards} early reads"),
        None => format!("frees {}", count(option.gain.files_freed, "file")),
    };
    let safety = option.risks.first().map_or("safe".into(), |risk| format!("risky: {risk}"));
    format!("unsnarl: {first}{} ({gain}; {safety})", more.unwrap_or_default()).replace(char::is_control, " ")
}

fn changes(option: &Solution, workspace: &Workspace, documents: &Documents) -> Vec<DocumentChange> {
    let (before, after, empty) = (option.before.modules(), option.after.modules(), Source::default());
    let mut changes = Vec::new();
    // New files come first, so that no import leads nowhere if the editor stops halfway.
    for file in after.changed_since(before).into_iter().rev() {
        let (uri, document) = workspace.locate(&after[file].path, documents);
        if !before.has(file) {
            changes.push(DocumentChange::CreateFile(CreateFile::new(uri.clone(), None, None)));
        }
        let edit = difference(if before.has(file) { &before[file].source } else { &empty }, after[file].text());
        let text_document = OptionalVersionedTextDocumentIdentifier::new(
            document.map(|it| it.version),
            TextDocumentIdentifier::new(uri),
        );
        changes.push(DocumentChange::TextDocumentEdit(TextDocumentEdit {
            text_document,
            edits: vec![Edit::TextEdit(edit)],
        }));
    }
    changes
}

/// One edit of whole lines, from the first that differs to the last.
fn difference(old: &Source, new: &str) -> TextEdit {
    let same = |a: &&str, b: &&str| (a == b).then_some(a.len());
    let start: usize = lines_of(&old.text).zip(lines_of(new)).map_while(|(a, b)| same(&a, &b)).sum();
    let (old_rest, new_rest) = (&old.text[start..], &new[start..]);
    let end: usize = lines_of(old_rest).rev().zip(lines_of(new_rest).rev()).map_while(|(a, b)| same(&a, &b)).sum();
    let replaced = Span::new(start as u32, (old.text.len() - end) as u32);
    TextEdit::new(places::range(old, replaced), new_rest[..new_rest.len() - end].into())
}

fn lines_of(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split_inclusive('\n')
}
