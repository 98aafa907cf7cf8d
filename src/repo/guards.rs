//! The reasons for refusing to write.

use std::{fs, path::Path};

use git2::{IndexEntryExtendedFlag, IndexEntryFlag, RepositoryState, Status, StatusOptions};

use super::{
    FileChange,
    git::{self, Checkout},
};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Default)]
pub struct Permissions {
    pub allow_dirty: bool,
    pub allow_no_vcs: bool,
}

impl Permissions {
    /// Git must be able to bring back each file that is about to change, unless the user waives that.
    pub fn check(self, changes: &[FileChange]) -> Result<()> {
        let groups = match git::by_checkout(changes, |change| &change.path) {
            Err(_) if self.allow_no_vcs => return Ok(()),
            groups => groups?,
        };
        for (checkout, changes) in groups {
            match checkout {
                Some(checkout) => self.check_in(&checkout, &changes)?,
                None if self.allow_no_vcs => {}
                None => {
                    refuse(&changes, "not in a git repository", "commit the project to git, or pass --allow-no-vcs")?;
                }
            }
        }
        Ok(())
    }

    fn check_in(self, checkout: &Checkout, changes: &[&FileChange]) -> Result<()> {
        let repository = &checkout.repository;
        let operation = match repository.state() {
            RepositoryState::Clean | RepositoryState::Bisect => None,
            RepositoryState::Merge => Some("merge"),
            RepositoryState::Revert | RepositoryState::RevertSequence => Some("revert"),
            RepositoryState::CherryPick | RepositoryState::CherryPickSequence => Some("cherry-pick"),
            _ => Some("rebase"),
        };
        if let Some(operation) = operation {
            return Err(Error::new(
                format!("a {operation} is in progress in {}", checkout.top.display()),
                format!("finish or abort the {operation} first"),
            ));
        }
        let (mut ignored, mut untracked, mut dirty) = (Vec::new(), Vec::new(), Vec::new());
        let statuses = match statuses(checkout, changes) {
            Ok(statuses) => statuses,
            Err(_) if self.allow_no_vcs => return Ok(()),
            Err(error) => {
                let cause = format!("cannot read the git status of {}: {}", checkout.top.display(), error.message());
                return Err(Error::new(cause, "repair the repository, or pass --allow-no-vcs"));
            }
        };
        for (&change, status) in changes.iter().zip(statuses) {
            match status {
                Status::CURRENT => {}
                Status::IGNORED => ignored.extend((!self.allow_no_vcs).then_some(change)),
                Status::WT_NEW => untracked.extend((!self.allow_no_vcs && !self.allow_dirty).then_some(change)),
                _ => dirty.extend((!self.allow_dirty).then_some(change)),
            }
        }
        refuse(&ignored, "ignored by git, which would keep no copy", "change .gitignore, or pass --allow-no-vcs")?;
        refuse(&dirty, "holding uncommitted work", "commit or stash it, or pass --allow-dirty")?;
        refuse(&untracked, "not tracked by git", "commit it, or pass --allow-dirty or --allow-no-vcs")
    }
}

fn statuses(checkout: &Checkout, changes: &[&FileChange]) -> std::result::Result<Vec<Status>, git2::Error> {
    let repository = &checkout.repository;
    let mut options = StatusOptions::new();
    options.include_untracked(true).recurse_untracked_dirs(true).disable_pathspec_match(true);
    for change in changes {
        options.pathspec(checkout.relative(&change.path));
    }
    let (statuses, index) = (repository.statuses(Some(&mut options))?, repository.index()?);
    let status = |change: &&FileChange| {
        let path = checkout.relative(&change.path);
        let listed = statuses
            .iter()
            .find(|entry| Path::new(&*String::from_utf8_lossy(entry.path_bytes())) == path)
            .map(|entry| entry.status());
        Ok(match (listed, index.get_path(path, 0)) {
            (Some(status), _) => status,
            // Git has been told not to look at this file, so its being clean says nothing.
            (None, Some(entry))
                if IndexEntryFlag::from_bits_truncate(entry.flags).is_valid()
                    || IndexEntryExtendedFlag::from_bits_truncate(entry.flags_extended).is_skip_worktree() =>
            {
                Status::WT_MODIFIED
            }
            (None, None) if repository.is_path_ignored(path)? => Status::IGNORED,
            (None, None) if change.before.is_some() => Status::WT_NEW,
            (None, _) => Status::CURRENT,
        })
    };
    changes.iter().map(status).collect()
}

/// The disk must be as it was when the change was planned, and the write must stay inside the project.
pub fn check_disk(root: &Path, path: &Path, shown: &str, expected: Option<&[u8]>) -> Result<()> {
    let folder = path.parent().unwrap_or(root);
    let is_link = path.symlink_metadata().is_ok_and(|metadata| metadata.is_symlink());
    if is_link || !dunce::canonicalize(folder).is_ok_and(|real| real.starts_with(root)) {
        return Err(Error::new(
            format!("{shown} is a symlink or lies outside the project"),
            "nothing was written; replace the link by a file",
        ));
    }
    if let Some(expected) = expected {
        return match fs::read(path) {
            Ok(bytes) if bytes == expected => Ok(()),
            _ => Err(Error::new(
                format!("{shown} has changed since unsnarl read it"),
                "it was left as it is; run unsnarl again",
            )),
        };
    }
    let folded = |path: &Path| path.file_name().map(|name| name.to_string_lossy().to_lowercase());
    match fs::read_dir(folder).into_iter().flatten().flatten().find(|entry| folded(&entry.path()) == folded(path)) {
        Some(other) => Err(Error::new(
            format!("{shown} would be new, but {} is already there", other.file_name().to_string_lossy()),
            "move that file, or choose another name in the interactive session",
        )),
        None => Ok(()),
    }
}

fn refuse(changes: &[&FileChange], why: &str, advice: &str) -> Result<()> {
    const SHOWN: usize = 10;
    let mut names: Vec<_> = changes.iter().take(SHOWN).map(|change| change.shown.clone()).collect();
    names.extend((changes.len() > SHOWN).then(|| format!("and {} more", changes.len() - SHOWN)));
    match changes.len() {
        0 => Ok(()),
        1 => Err(Error::new(format!("will not write {}: it is {why}", names[0]), advice)),
        _ => Err(Error::new(format!("will not write files that are {why}:\n    {}", names.join("\n    ")), advice)),
    }
}
