//! Unified diffs that `git apply` takes.

use std::{
    fmt::Write,
    path::{Path, PathBuf},
};

use git2::DiffOptions;

use super::FileChange;
use crate::{
    error::{Error, Result},
    project::{checkout_around, paths},
};

#[derive(Default)]
pub struct Patch {
    pub bytes: Vec<u8>,
    pub files: usize,
    pub additions: usize,
    pub deletions: usize,
}

/// The folder that a patch's paths start from: the repository's root, or without one the working folder.
pub fn patch_root(root: &Path) -> PathBuf {
    let repository = checkout_around(root).map(Path::to_path_buf);
    let working_folder = || dunce::canonicalize(".").ok().filter(|folder| root.starts_with(folder));
    repository.or_else(working_folder).unwrap_or_else(|| root.into())
}

impl Patch {
    pub fn of<'c>(changes: impl IntoIterator<Item = &'c FileChange>, top: &Path) -> Result<Self> {
        let mut patch = Self::default();
        for change in changes {
            let path = paths::from_absolute(top, &change.path).unwrap_or_default();
            patch.add(&path, change).map_err(|error| {
                Error::new(format!("cannot compare the versions of {path}: {}", error.message()), "please report this")
            })?;
        }
        Ok(patch)
    }

    fn add(&mut self, path: &str, change: &FileChange) -> std::result::Result<(), git2::Error> {
        let (old, new) = (quote(&format!("a/{path}")), quote(&format!("b/{path}")));
        // A tab ends a name that has spaces in it.
        let end = if path.contains(' ') { "\t" } else { "" };
        let origin = if change.before.is_some() {
            format!("--- {old}{end}")
        } else {
            "new file mode 100644\n--- /dev/null".into()
        };
        self.bytes.extend(format!("diff --git {old} {new}\n{origin}\n+++ {new}{end}\n").bytes());
        self.files += 1;

        let mut options = DiffOptions::new();
        options.force_text(true).indent_heuristic(true).patience(true);
        let before = change.before.as_deref().unwrap_or_default();
        git2::Patch::from_buffers(before, None, &change.after, None, Some(&mut options))?.print(&mut |_, _, line| {
            match line.origin() {
                'F' => return true,
                sign @ (' ' | '+' | '-') => self.bytes.push(sign as u8),
                _ => {}
            }
            self.additions += usize::from(line.origin() == '+');
            self.deletions += usize::from(line.origin() == '-');
            self.bytes.extend(line.content());
            true
        })
    }
}

/// Git's C-style quoting, for the names that need it.
fn quote(path: &str) -> String {
    if !path.contains(|it: char| it.is_ascii_control() || it == '"' || it == '\\') {
        return path.into();
    }
    let mut quoted = String::from('"');
    for character in path.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            _ if character.is_ascii_control() => _ = write!(quoted, "\\{:03o}", character as u32),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use std::{fs, process::Command};

    fn contents() -> impl Strategy<Value = Vec<u8>> {
        let pieces: [&[u8]; 9] = [b"a", b"b;", b"\n", b"\r\n", b"\r", b"\xe9", b"\0", b"--- a/x\n", b"\\ No newline"];
        prop::collection::vec(prop::sample::select(pieces.to_vec()), 1..24).prop_map(|pieces| pieces.concat())
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(64))]

        #[test]
        fn git_applies_any_patch(name in "[a-zé \"\t]{1,6}\\.js", before in prop::option::of(contents()), after in contents()) {
            prop_assume!(before.as_ref() != Some(&after));
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(&name);
            if let Some(before) = &before {
                fs::write(&path, before).unwrap();
            }
            let change = FileChange { path: path.clone(), shown: name, before, after };
            fs::write(folder.path().join("patch"), Patch::of([&change], folder.path()).unwrap().bytes).unwrap();
            let mut git = Command::new("git");
            let applied = git.args(["-c", "core.autocrlf=false", "apply", "patch"]).current_dir(&folder).output().unwrap();
            prop_assert!(applied.status.success(), "{}", String::from_utf8_lossy(&applied.stderr));
            prop_assert_eq!(fs::read(path).unwrap(), change.after);
        }
    }
}
