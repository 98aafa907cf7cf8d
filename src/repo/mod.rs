//! The only code that writes, and the only code that knows git.

mod atomic;
mod command;
mod commit;
mod git;
mod guards;
pub mod interrupt;
mod journal;
mod lock;
mod patch;
mod program;
mod since;
mod status;
mod writer;

use std::path::{Path, PathBuf};

use crate::{
    error::{Error, Result},
    graph::Modules,
};
pub use {
    command::UserCommand,
    commit::Committer,
    guards::Permissions,
    journal::undo,
    patch::{Patch, patch_root},
    since::changed_since,
    writer::Writer,
};

/// One file's bytes before and after.
pub struct FileChange {
    pub path: PathBuf,
    /// The path as the user sees it.
    pub shown: String,
    /// None for a new file.
    pub before: Option<Vec<u8>>,
    pub after: Vec<u8>,
}

/// What differs between two versions of the sources, in the order of the paths. The preview and the write both use this.
pub fn changes(before: &Modules, after: &Modules) -> Vec<FileChange> {
    let change = |file| {
        let module = &after[file];
        let old = before.files.id(&module.path).map(|file| before[file].source.to_bytes());
        FileChange {
            path: after.project.root.join(&*module.path),
            shown: after.shown(file),
            before: old,
            after: module.source.to_bytes(),
        }
    };
    let mut changes: Vec<_> = after
        .changed_since(before)
        .into_iter()
        .map(change)
        .filter(|it| it.before.as_ref() != Some(&it.after))
        .collect();
    changes.sort_by(|a, b| a.path.cmp(&b.path));
    changes
}

/// Writes a file that the user asked for by name, such as a baseline or a patch.
pub fn write_output(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder).and_then(|()| atomic::replace(path, bytes)).map_err(|error| {
        Error::new(format!("cannot write {}: {error}", path.display()), "check the path and its permissions")
    })
}
