//! Commits a change's own files, and leaves whatever else is staged as it is.

use std::io::Write;

use git2::{FileMode, build::TreeUpdateBuilder};

use super::{
    FileChange, Permissions,
    git::{self, Checkout},
};
use crate::error::{Error, Result};

/// Finds out before anything is written whether committing would work, and would take in nobody else's work.
pub fn check_can_commit(changes: &[FileChange]) -> Result<()> {
    Permissions::default().check(changes).map_err(|error| match error {
        Error::Trouble { cause, .. } => {
            Error::new(cause, "--commit needs these files committed and clean; see to that, or drop --commit")
        }
        other => other,
    })?;
    for checkout in git::by_checkout(changes, |change| &change.path)?.into_iter().filter_map(|(checkout, _)| checkout) {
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
        update.upsert(path, blob.commit()?, if is_executable { FileMode::BlobExecutable } else { FileMode::Blob });
        index.add_path(path)?;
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
