//! The files that a branch has changed, in the repository and in its submodules.

use std::path::{Path, PathBuf};

use git2::{DiffOptions, FileMode, Repository};

use super::{
    git::{self, Checkout, GitError, GitResult},
    program::Program,
};
use crate::error::{Error, Result};

/// How a work tree differs from a commit.
struct Differences {
    files: Vec<String>,
    /// Each submodule, with the commit at which it then stood.
    submodules: Vec<(String, Option<String>)>,
}

/// The files that differ from where this branch left `revision`, committed or not.
pub fn changed_since(root: &Path, revision: &str) -> Result<Vec<PathBuf>> {
    let checkout = Checkout::around(root)?
        .ok_or_else(|| Error::new(format!("{} is not in a git repository", root.display()), "drop --since"))?;
    let changed = fork_point(&checkout, revision).and_then(|fork| changed_in(&checkout, Some(&fork)));
    changed.map_err(|GitError(cause)| {
        Error::new(
            format!("cannot compare with `{revision}`: {cause}"),
            "name a commit, branch or tag; a shallow clone may have to fetch it first",
        )
    })
}

fn fork_point(checkout: &Checkout, revision: &str) -> GitResult<String> {
    let Some(repository) = &checkout.library else {
        let git = checkout.program();
        let commit = git.line(&["rev-parse", "--verify", "--end-of-options", &format!("{revision}^{{commit}}")])?;
        return Ok(git.line(&["merge-base", &commit, "HEAD"]).unwrap_or(commit));
    };
    let commit = repository.revparse_single(revision)?.peel_to_commit()?.id();
    let fork = git::head(repository)?.and_then(|head| repository.merge_base(commit, head.id()).ok());
    Ok(fork.unwrap_or(commit).to_string())
}

/// With no `base`, every file counts as changed.
fn changed_in(checkout: &Checkout, base: Option<&str>) -> GitResult<Vec<PathBuf>> {
    let Differences { files, submodules } = match &checkout.library {
        Some(repository) => from_library(repository, base)?,
        None => from_program(checkout.program(), base)?,
    };
    let mut changed: Vec<_> = files.iter().map(|path| checkout.top.join(path)).collect();
    for (path, then) in submodules {
        let inner = Checkout::around(&checkout.top.join(path)).map_err(|error| GitError(error.to_string()))?;
        // One that is not checked out has no files. A shallow one may lack the old commit.
        if let Some(inner) = inner.filter(|it| it.top != checkout.top) {
            changed.extend(changed_in(&inner, then.as_deref()).or_else(|_| changed_in(&inner, None))?);
        }
    }
    Ok(changed)
}

fn from_library(repository: &Repository, base: Option<&str>) -> GitResult<Differences> {
    let tree = base.map(|it| repository.revparse_single(it)?.peel_to_tree()).transpose()?;
    let mut options = DiffOptions::new();
    options.include_untracked(true).recurse_untracked_dirs(true).ignore_submodules(true);
    let diff = repository.diff_tree_to_workdir_with_index(tree.as_ref(), Some(&mut options))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let index = repository.index()?;
    let submodules = index.iter().filter(|it| it.mode == u32::from(FileMode::Commit)).map(|it| text(&it.path));
    let then = |path: &str| Some(tree.as_ref()?.get_path(Path::new(path)).ok()?.id().to_string());
    Ok(Differences {
        files: diff.deltas().filter_map(|delta| delta.new_file().path_bytes().map(text)).collect(),
        submodules: submodules.map(|path| (path.clone(), then(&path))).collect(),
    })
}

fn from_program(git: Program<'_>, base: Option<&str>) -> GitResult<Differences> {
    let mut files = git.records(&["ls-files", "-z", "--others", "--exclude-standard"])?;
    files.extend(match base {
        Some(base) => git.records(&["--no-optional-locks", "diff", "--name-only", "-z", "--no-renames", base, "--"])?,
        None => git.records(&["ls-files", "-z"])?,
    });
    let entries = git.records(&["ls-files", "-z", "--stage"])?;
    let submodules = entries.iter().filter_map(|it| Some(it.strip_prefix("160000 ")?.split_once('\t')?.1));
    let then = |path: &str| git.line(&["rev-parse", "--verify", &format!("{}:{path}", base?)]).ok();
    Ok(Differences { files, submodules: submodules.map(|path| (path.into(), then(path))).collect() })
}
