//! The reasons for refusing to write.

use std::{fs, path::Path};

use super::{
    FileChange,
    git::{self, Checkout, GitError},
    status::{self, Standing},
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
        let asked =
            status::operation_in_progress(checkout).and_then(|it| Ok((it, status::standings(checkout, changes)?)));
        let (operation, standings) = match asked {
            Ok(answers) => answers,
            Err(_) if self.allow_no_vcs => return Ok(()),
            Err(GitError(cause)) => {
                let cause = format!("cannot read the git status of {}: {cause}", checkout.top.display());
                return Err(Error::new(cause, "repair the repository, or pass --allow-no-vcs"));
            }
        };
        if let Some(operation) = operation {
            return Err(Error::new(
                format!("a {operation} is in progress in {}", checkout.top.display()),
                format!("finish or abort the {operation} first"),
            ));
        }
        let (mut ignored, mut untracked, mut dirty) = (Vec::new(), Vec::new(), Vec::new());
        for (&change, standing) in changes.iter().zip(standings) {
            match standing {
                Standing::Clean => {}
                Standing::Ignored => ignored.extend((!self.allow_no_vcs).then_some(change)),
                Standing::Untracked => untracked.extend((!self.allow_no_vcs && !self.allow_dirty).then_some(change)),
                Standing::Dirty => dirty.extend((!self.allow_dirty).then_some(change)),
            }
        }
        refuse(&ignored, "ignored by git, which would keep no copy", "change .gitignore, or pass --allow-no-vcs")?;
        refuse(&dirty, "holding uncommitted work", "commit or stash it, or pass --allow-dirty")?;
        refuse(&untracked, "not tracked by git", "commit it, or pass --allow-dirty or --allow-no-vcs")
    }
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
