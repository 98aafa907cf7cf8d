//! Finding repositories, and asking them what has changed.

use std::path::{Path, PathBuf};

use git2::{DiffOptions, ErrorCode, Repository};

use crate::{
    error::{Error, Result},
    project::checkout_around,
};

/// A repository with a work tree.
pub struct Checkout {
    pub repository: Repository,
    pub top: PathBuf,
}

impl Checkout {
    /// The innermost checkout around `folder`, which may be a submodule or a linked worktree.
    pub fn around(folder: &Path) -> Result<Option<Self>> {
        let Some(top) = checkout_around(folder) else {
            return Ok(None);
        };
        match Repository::open(top) {
            Ok(repository) if !repository.is_bare() => Ok(Some(Self { repository, top: top.to_path_buf() })),
            Ok(_) => Ok(None),
            Err(error) => Err(Error::new(
                format!("cannot open the git repository at {}: {}", top.display(), error.message()),
                "repair it, or pass --allow-no-vcs to write without its protection",
            )),
        }
    }

    pub fn relative<'p>(&self, path: &'p Path) -> &'p Path {
        path.strip_prefix(&self.top).unwrap_or(path)
    }

    /// None in a repository that has no commit yet.
    pub fn head(&self) -> std::result::Result<Option<git2::Commit<'_>>, git2::Error> {
        match self.repository.head() {
            Ok(head) => head.peel_to_commit().map(Some),
            Err(error) if error.code() == ErrorCode::UnbornBranch => Ok(None),
            Err(error) => Err(error),
        }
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

/// The files that differ from where this branch left `revision`, committed or not.
pub fn changed_since(root: &Path, revision: &str) -> Result<Vec<PathBuf>> {
    let checkout = Checkout::around(root)?
        .ok_or_else(|| Error::new(format!("{} is not in a git repository", root.display()), "drop --since"))?;
    let repository = &checkout.repository;
    let changed = || {
        let commit = repository.revparse_single(revision)?.peel_to_commit()?;
        let fork = checkout.head()?.and_then(|head| repository.merge_base(commit.id(), head.id()).ok());
        let tree = repository.find_commit(fork.unwrap_or(commit.id()))?.tree()?;
        let mut options = DiffOptions::new();
        let diff = repository.diff_tree_to_workdir_with_index(
            Some(&tree),
            Some(options.include_untracked(true).recurse_untracked_dirs(true)),
        )?;
        Ok(diff.deltas().filter_map(|delta| Some(checkout.top.join(delta.new_file().path()?))).collect())
    };
    changed().map_err(|error: git2::Error| {
        Error::new(
            format!("cannot compare with `{revision}`: {}", error.message()),
            "name a commit, branch or tag; a shallow clone may have to fetch it first",
        )
    })
}
