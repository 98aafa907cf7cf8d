//! Commits a change's own files, and leaves whatever else is staged as it is.

use std::io::Write;

use git2::{AttrCheckFlags, FileMode, IndexEntry, IndexTime, build::TreeUpdateBuilder};

use super::{
    FileChange, Permissions,
    git::{self, Checkout},
};
use crate::{
    error::{Error, Result},
    project::paths::with_forward_slashes,
};

/// Finds out before anything is written whether committing would work, and would take in nobody else's work.
pub fn check_can_commit(changes: &[FileChange]) -> Result<()> {
    Permissions::default().check(changes).map_err(|error| match error {
        Error::Trouble { cause, .. } => {
            Error::new(cause, "--commit needs these files committed and clean; see to that, or drop --commit")
        }
        other => other,
    })?;
    for (checkout, changes) in git::by_checkout(changes, |change| &change.path)? {
        let Some(checkout) = checkout else { continue };
        let filter = |change: &&&FileChange| {
            checkout.repository.get_attr(checkout.relative(&change.path), "filter", AttrCheckFlags::default())
        };
        // git2 does not run such a filter, and it may be the one that encrypts the file.
        if let Some(filtered) = changes.iter().find(|change| filter(change) != Ok(None)) {
            return Err(Error::new(
                format!("{} has a git filter, which --commit cannot run", filtered.shown),
                "drop --commit, and commit with git",
            ));
        }
        if let Err(error) = checkout.repository.author_from_env().and_then(|_| checkout.repository.committer_from_env())
        {
            return Err(Error::new(
                format!("git does not know who commits: {}", error.message()),
                "set user.name and user.email with `git config`",
            ));
        }
    }
    Ok(())
}

/// Returns the short id of each commit: one, unless the files lie in several repositories.
pub fn commit(changes: &[FileChange], message: &str) -> Result<Vec<String>> {
    let mut ids = Vec::new();
    for (checkout, changes) in git::by_checkout(changes, |change| &change.path)? {
        let Some(checkout) = checkout else { continue };
        ids.push(commit_in(&checkout, &changes, message).map_err(|error| {
            Error::new(
                format!("cannot commit in {}: {}", checkout.top.display(), error.message()),
                "the files are written; commit them yourself, or run `unsnarl undo`",
            )
        })?);
    }
    Ok(ids)
}

fn commit_in(checkout: &Checkout, changes: &[&FileChange], message: &str) -> std::result::Result<String, git2::Error> {
    let repository = &checkout.repository;
    let parent = checkout.head()?.ok_or_else(|| git2::Error::from_str("it has no commit yet"))?;
    let (base, mut index, mut update) = (parent.tree()?, repository.index()?, TreeUpdateBuilder::new());
    for change in changes {
        let path = checkout.relative(&change.path);
        // Naming the path applies git's conversion of line endings.
        let mut blob = repository.blob_writer(Some(path))?;
        blob.write_all(&change.after).map_err(|error| git2::Error::from_str(&error.to_string()))?;
        let is_executable =
            base.get_path(path).is_ok_and(|entry| entry.filemode() == i32::from(FileMode::BlobExecutable));
        let (id, mode) = (blob.commit()?, if is_executable { FileMode::BlobExecutable } else { FileMode::Blob });
        update.upsert(path, id, mode);
        // The disk may already hold a later version. With no times recorded, git compares the contents.
        let (time, path) = (IndexTime::new(0, 0), with_forward_slashes(&path.to_string_lossy()).into_bytes());
        index.add(&IndexEntry {
            ctime: time,
            mtime: time,
            dev: 0,
            ino: 0,
            mode: mode.into(),
            uid: 0,
            gid: 0,
            file_size: 0,
            id,
            flags: 0,
            flags_extended: 0,
            path,
        })?;
    }
    let tree = repository.find_tree(update.create_updated(repository, &base)?)?;
    index.write()?;
    let id = repository.commit(
        Some("HEAD"),
        &repository.author_from_env()?,
        &repository.committer_from_env()?,
        message,
        &tree,
        &[&parent],
    )?;
    Ok(id.to_string().chars().take(7).collect())
}
