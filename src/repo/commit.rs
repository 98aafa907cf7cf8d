//! Commits a change's own files, and leaves whatever else is staged as it is.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
};

use git2::{FileMode, IndexEntry, IndexTime, Repository, build::TreeUpdateBuilder};

use super::{
    FileChange, Permissions,
    git::{self, Checkout, GitError, GitResult},
    program::Program,
};
use crate::error::{Error, Result};

const HOOKS: [&str; 4] = ["pre-commit", "prepare-commit-msg", "commit-msg", "post-commit"];

/// One run's commits.
pub struct Committer {
    /// Hooks run and commits are signed, as `git commit` has it.
    runs_hooks: bool,
    /// With hooks: each repository that has a new commit, with the one before the first.
    starts: Vec<(PathBuf, String)>,
}

impl Committer {
    pub fn new(runs_hooks: bool) -> Self {
        Self { runs_hooks, starts: Vec::new() }
    }

    pub fn runs_hooks(&self) -> bool {
        self.runs_hooks
    }

    /// Finds out before anything is written whether committing would work, and would take in nobody else's work.
    pub fn check(&self, changes: &[FileChange]) -> Result<()> {
        Permissions::default().check(changes).map_err(|error| match error {
            Error::Trouble { cause, .. } => {
                Error::new(cause, "--commit needs these files committed and clean; see to that, or drop --commit")
            }
            other => other,
        })?;
        for (checkout, changes) in checkouts(changes)? {
            let author = match self.library(&checkout, &changes) {
                Some(it) => {
                    it.author_from_env().and_then(|_| it.committer_from_env()).map(drop).map_err(GitError::from)
                }
                None => ["GIT_AUTHOR_IDENT", "GIT_COMMITTER_IDENT"]
                    .iter()
                    .try_for_each(|it| checkout.program().line(&["var", it]).map(drop)),
            };
            author.map_err(|GitError(cause)| {
                let cause = cause.lines().last().unwrap_or_default().to_string();
                Error::new(
                    format!("git does not know who commits: {cause}"),
                    "set user.name and user.email with `git config`",
                )
            })?;
        }
        Ok(())
    }

    /// What `git commit` would do for these files, and this does not: each hook by its name, and signing.
    pub fn passes_over(&self, changes: &[FileChange]) -> Vec<String> {
        let mut skipped = Vec::new();
        for (checkout, _) in checkouts(changes).into_iter().flatten().filter(|_| !self.runs_hooks) {
            let git = checkout.program();
            let folder = git.line(&["rev-parse", "--git-path", "hooks"]).map(|it| checkout.top.join(it));
            let hooks = HOOKS.iter().filter(|hook| folder.as_ref().is_ok_and(|it| it.join(hook).is_file()));
            skipped.extend(hooks.map(|hook| format!("the {hook} hook")));
            let is_signed = git.line(&["config", "--bool", "commit.gpgsign"]).is_ok_and(|it| it == "true");
            skipped.extend(is_signed.then(|| "signing".into()));
        }
        skipped
    }

    /// Returns the short id of each commit: one, unless the files lie in several repositories.
    pub fn commit(&mut self, changes: &[FileChange], message: &str) -> Result<Vec<String>> {
        let mut ids = Vec::new();
        for (checkout, changes) in checkouts(changes)? {
            let id = match self.library(&checkout, &changes) {
                Some(repository) => with_library(repository, &checkout, &changes, message),
                None => self.with_program(&checkout, &changes, message),
            };
            let advice = if self.runs_hooks {
                "see to that and run unsnarl again, or drop --hooks"
            } else {
                "the files are written; commit them yourself, or run `unsnarl undo`"
            };
            let trouble =
                |GitError(cause)| Error::new(format!("cannot commit in {}: {cause}", checkout.top.display()), advice);
            ids.push(id.map_err(trouble)?.chars().take(7).collect());
        }
        Ok(ids)
    }

    /// Takes the commits that were made with hooks off their branches and out of the index. The files stay as they are.
    pub fn take_back(&mut self) -> Result<()> {
        for (top, start) in self.starts.drain(..) {
            let git = Program::at(&top);
            let reset = changed_by_commits(git, &start).and_then(|paths| {
                git.line(&["update-ref", "-m", "unsnarl: take back", "HEAD", &start])?;
                git.records_for(&["reset", "-q"], &paths)
            });
            reset.map_err(|GitError(cause)| {
                Error::new(
                    format!("cannot take back the commits in {}: {cause}", top.display()),
                    format!("run `git reset --keep {start}`"),
                )
            })?;
        }
        Ok(())
    }

    fn library<'c>(&self, checkout: &'c Checkout, changes: &[&FileChange]) -> Option<&'c Repository> {
        checkout.library_for(changes).filter(|_| !self.runs_hooks)
    }

    /// As `git commit --only` does, it commits from an index of its own, so the user's stays as it is if a hook refuses.
    fn with_program(&mut self, checkout: &Checkout, changes: &[&FileChange], message: &str) -> GitResult<String> {
        let scratch = tempfile::Builder::new().prefix("unsnarl-").tempdir_in(&checkout.git_folder)?;
        let (index, no_hooks) = (scratch.path().join("index"), format!("core.hooksPath={}", scratch.path().display()));
        let (git, staging) = (checkout.program(), checkout.program().with_index(&index));
        let parent = git.line(&["rev-parse", "--verify", "HEAD"])?;
        // A copy keeps what the index knows of times and of a sparse checkout.
        fs::copy(checkout.git_folder.join("index"), &index)?;
        staging.line(&["read-tree", "--reset", "-i", "HEAD"])?;
        for change in changes {
            let path = checkout.relative(&change.path);
            let entry = staging.records_for(&["ls-files", "-z", "--stage"], std::slice::from_ref(&path))?;
            let mode = if entry.iter().any(|it| it.starts_with("100755")) { "100755" } else { "100644" };
            let id = git.fed(&["hash-object", "-w", "--stdin", &format!("--path={path}")], &change.after)?;
            staging.line(&["update-index", "--add", "--cacheinfo", &format!("{mode},{id},{path}")])?;
        }
        let plain = ["-c", &no_hooks, "-c", "commit.gpgsign=false", "-c", "maintenance.auto=false"];
        let commit = ["commit", "-q", "--allow-empty", "--cleanup=whitespace", "-F", "-"];
        staging.fed(&[if self.runs_hooks { &[][..] } else { &plain }, &commit].concat(), message.as_bytes())?;
        if self.runs_hooks && self.starts.iter().all(|(top, _)| *top != checkout.top) {
            self.starts.push((checkout.top.clone(), parent.clone()));
        }
        git.records_for(&["reset", "-q"], &changed_by_commits(git, &parent)?)?;
        git.line(&["rev-parse", "HEAD"])
    }
}

fn checkouts(changes: &[FileChange]) -> Result<Vec<(Checkout, Vec<&FileChange>)>> {
    let groups = git::by_checkout(changes, |change| &change.path)?;
    Ok(groups.into_iter().filter_map(|(checkout, changes)| Some((checkout?, changes))).collect())
}

/// A hook may have added files of its own.
fn changed_by_commits(git: Program<'_>, start: &str) -> GitResult<Vec<String>> {
    git.records(&["diff-tree", "-r", "-z", "--name-only", "--no-renames", start, "HEAD"])
}

fn with_library(
    repository: &Repository,
    checkout: &Checkout,
    changes: &[&FileChange],
    message: &str,
) -> GitResult<String> {
    let parent = git::head(repository)?.ok_or_else(|| GitError("it has no commit yet".into()))?;
    let (base, mut index, mut update) = (parent.tree()?, repository.index()?, TreeUpdateBuilder::new());
    for change in changes {
        let name = checkout.relative(&change.path);
        let path = Path::new(&name);
        // Naming the path applies git's conversion of line endings.
        let mut blob = repository.blob_writer(Some(path))?;
        blob.write_all(&change.after)?;
        let is_executable =
            base.get_path(path).is_ok_and(|entry| entry.filemode() == i32::from(FileMode::BlobExecutable));
        let (id, mode) = (blob.commit()?, if is_executable { FileMode::BlobExecutable } else { FileMode::Blob });
        update.upsert(path, id, mode);
        // The disk may already hold a later version. With no times recorded, git compares the contents.
        let (time, path) = (IndexTime::new(0, 0), name.into_bytes());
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
    Ok(id.to_string())
}
