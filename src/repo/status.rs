//! What git knows of the files that are about to change.

use std::path::Path;

use git2::{IndexEntryExtendedFlag, IndexEntryFlag, Repository, RepositoryState, Status, StatusOptions};

use super::{
    FileChange,
    git::{Checkout, GitResult},
    program::Program,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// Also for a new file that git would track.
    Clean,
    Ignored,
    Untracked,
    Dirty,
}

/// What either way of asking git finds out about one path.
struct Facts {
    is_tracked: bool,
    /// It has changes, or git has been told not to look at it, so that its being clean says nothing.
    may_differ: bool,
    is_ignored: bool,
}

pub fn standings(checkout: &Checkout, changes: &[&FileChange]) -> GitResult<Vec<Standing>> {
    let paths: Vec<_> = changes.iter().map(|it| checkout.relative(&it.path)).collect();
    let facts = match checkout.library_for(changes) {
        Some(repository) => from_library(repository, &paths)?,
        None => from_program(checkout.program(), &paths)?,
    };
    let standing = |(facts, change): (Facts, &&FileChange)| match facts {
        Facts { may_differ: true, .. } => Standing::Dirty,
        Facts { is_tracked: false, is_ignored: true, .. } => Standing::Ignored,
        Facts { is_tracked: false, .. } if change.before.is_some() => Standing::Untracked,
        _ => Standing::Clean,
    };
    Ok(facts.into_iter().zip(changes).map(standing).collect())
}

fn from_library(repository: &Repository, paths: &[String]) -> GitResult<Vec<Facts>> {
    let mut options = StatusOptions::new();
    options.include_untracked(false).disable_pathspec_match(true);
    for path in paths {
        options.pathspec(path);
    }
    let (statuses, index) = (repository.statuses(Some(&mut options))?, repository.index()?);
    let facts = |path: &String| {
        let entry = index.get_path(Path::new(path), 0);
        let is_unwatched = entry.as_ref().is_some_and(|it| {
            IndexEntryFlag::from_bits_truncate(it.flags).is_valid()
                || IndexEntryExtendedFlag::from_bits_truncate(it.flags_extended).is_skip_worktree()
        });
        let has_changes =
            statuses.iter().any(|it| it.path_bytes() == path.as_bytes() && it.status() != Status::CURRENT);
        let is_ignored = entry.is_none() && repository.is_path_ignored(path)?;
        Ok(Facts { is_tracked: entry.is_some(), may_differ: has_changes || is_unwatched, is_ignored })
    };
    paths.iter().map(facts).collect()
}

fn from_program(git: Program<'_>, paths: &[String]) -> GitResult<Vec<Facts>> {
    let changed =
        git.records_for(&["--no-optional-locks", "status", "--porcelain", "-z", "--no-renames", "-uno"], paths)?;
    let tracked = git.records_for(&["ls-files", "-v", "-z"], paths)?;
    let facts = |path: &String| {
        let entry = tracked.iter().find(|it| it.get(2..) == Some(path));
        let may_differ =
            changed.iter().any(|it| it.get(3..) == Some(path)) || entry.is_some_and(|it| !it.starts_with('H'));
        let is_ignored = entry.is_none() && git.ask(&["check-ignore", "-q", "--", &format!("./{path}")])?.is_some();
        Ok(Facts { is_tracked: entry.is_some(), may_differ, is_ignored })
    };
    paths.iter().map(facts).collect()
}

/// The merge, rebase or the like that the user has yet to finish.
pub fn operation_in_progress(checkout: &Checkout) -> GitResult<Option<&'static str>> {
    if let Some(repository) = &checkout.library {
        return Ok(match repository.state() {
            RepositoryState::Clean | RepositoryState::Bisect => None,
            RepositoryState::Merge => Some("merge"),
            RepositoryState::Revert | RepositoryState::RevertSequence => Some("revert"),
            RepositoryState::CherryPick | RepositoryState::CherryPickSequence => Some("cherry-pick"),
            _ => Some("rebase"),
        });
    }
    if ["rebase-merge", "rebase-apply"].iter().any(|it| checkout.git_folder.join(it).exists()) {
        return Ok(Some("rebase"));
    }
    for (head, operation) in [("MERGE_HEAD", "merge"), ("REVERT_HEAD", "revert"), ("CHERRY_PICK_HEAD", "cherry-pick")] {
        if checkout.program().ask(&["rev-parse", "-q", "--verify", head])?.is_some() {
            return Ok(Some(operation));
        }
    }
    Ok(None)
}
