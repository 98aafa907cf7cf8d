//! Compares the sources before and after a rewrite. It knows no strategy: only the differences that a change declares.

mod code;
mod exports;
mod meaning;
mod names;
#[cfg(test)]
mod tests;
mod text;

use super::state::State;
use crate::{
    edit::{Change, Copied},
    project::FileId,
    reasons::Refusal,
};

/// Two versions of the sources, and what is meant to differ between them.
pub struct Rewrite<'r> {
    before: &'r State,
    after: &'r State,
    /// Sorted.
    changed: Vec<FileId>,
    /// In the order of the new text.
    copied: Vec<Copied>,
    changes: &'r [&'r Change],
}

/// `changes` lead from `before` to `after`.
pub fn check(before: &State, after: &State, changes: &[&Change]) -> Result<(), Refusal> {
    let changed = after.modules().changed_since(before.modules());
    let rewrite = Rewrite { before, after, copied: after.draft.copied_from(&before.draft, &changed), changed, changes };
    text::check(&rewrite)?;
    names::check(&rewrite)?;
    rewrite.old_files().try_for_each(|file| exports::check(before, after, file))?;
    code::check(&rewrite)
}

impl Rewrite<'_> {
    fn old_files(&self) -> impl Iterator<Item = FileId> {
        self.changed.iter().copied().take_while(|&file| self.before.modules().has(file))
    }
}
