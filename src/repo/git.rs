//! Finds repositories, and chooses between git2 and the `git` program for each.

use std::path::{Path, PathBuf};

use git2::{AttrCheckFlags, ErrorCode, Repository};

use super::{FileChange, program::Program};
use crate::{
    error::{Error, Result},
    project::{checkout_around, paths::with_forward_slashes},
};

/// What git2 or the program had to say.
pub type GitResult<T> = std::result::Result<T, GitError>;

pub struct GitError(pub String);

/// A repository with a work tree.
pub struct Checkout {
    pub top: PathBuf,
    pub git_folder: PathBuf,
    /// None if libgit2 cannot read it, as with SHA-256, reftable, or a split or sparse index.
    pub library: Option<Repository>,
}

impl From<git2::Error> for GitError {
    fn from(error: git2::Error) -> Self {
        Self(error.message().into())
    }
}

impl From<std::io::Error> for GitError {
    fn from(error: std::io::Error) -> Self {
        Self(error.to_string())
    }
}

impl Checkout {
    /// The innermost checkout around `folder`, which may be a submodule or a linked worktree.
    pub fn around(folder: &Path) -> Result<Option<Self>> {
        let Some(top) = checkout_around(folder) else {
            return Ok(None);
        };
        let (git_folder, library) = match Repository::open(top) {
            Ok(repository) if repository.is_bare() => return Ok(None),
            Ok(repository) => (repository.path().into(), Some(repository).filter(|it| it.index().is_ok())),
            Err(error) => {
                let found =
                    Program::at(top).line(&["rev-parse", "--absolute-git-dir"]).map_err(|GitError(cause)| {
                        Error::new(
                            format!(
                                "cannot open the git repository at {}: {}; {cause}",
                                top.display(),
                                error.message()
                            ),
                            "repair it, or pass --allow-no-vcs to write without its protection",
                        )
                    })?;
                (found.into(), None)
            }
        };
        Ok(Some(Self { top: top.into(), git_folder, library }))
    }

    pub fn program(&self) -> Program<'_> {
        Program::at(&self.top)
    }

    /// None if git converts one of these files in a way that libgit2 does not know.
    pub fn library_for(&self, changes: &[&FileChange]) -> Option<&Repository> {
        self.library.as_ref().filter(|repository| {
            let lacks = |change: &FileChange, name| {
                repository.get_attr(Path::new(&self.relative(&change.path)), name, AttrCheckFlags::default())
                    == Ok(None)
            };
            changes.iter().all(|it| lacks(it, "filter") && lacks(it, "working-tree-encoding"))
        })
    }

    /// As git spells it.
    pub fn relative(&self, path: &Path) -> String {
        with_forward_slashes(&path.strip_prefix(&self.top).unwrap_or(path).to_string_lossy())
    }
}

/// None in a repository that has no commit yet.
pub fn head(repository: &Repository) -> GitResult<Option<git2::Commit<'_>>> {
    match repository.head() {
        Ok(head) => Ok(Some(head.peel_to_commit()?)),
        Err(error) if error.code() == ErrorCode::UnbornBranch => Ok(None),
        Err(error) => Err(error.into()),
    }
}

/// Sorts `items` by the checkout that holds each one's path. Those outside git come with none.
pub fn by_checkout<Item>(items: &[Item], path: impl Fn(&Item) -> &Path) -> Result<Vec<(Option<Checkout>, Vec<&Item>)>> {
    let mut groups: Vec<(Option<Checkout>, Vec<&Item>)> = Vec::new();
    for item in items {
        let folder = path(item).parent().unwrap_or(path(item));
        let top = checkout_around(folder);
        match groups.iter_mut().find(|(checkout, _)| checkout.as_ref().map(|it| it.top.as_path()) == top) {
            Some((_, group)) => group.push(item),
            None => groups.push((Checkout::around(folder)?, vec![item])),
        }
    }
    Ok(groups)
}
