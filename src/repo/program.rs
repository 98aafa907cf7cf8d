//! Runs the `git` program, for what libgit2 cannot do.

use std::{
    io::{Seek, Write},
    path::Path,
    process::{Command, Output},
};

use super::git::{GitError, GitResult};

/// A command line has a limit, and a low one on Windows.
const PATHS_AT_A_TIME: usize = 64;

#[derive(Clone, Copy)]
pub struct Program<'p> {
    top: &'p Path,
    /// In place of the repository's own.
    index: Option<&'p Path>,
}

impl<'p> Program<'p> {
    pub fn at(top: &'p Path) -> Self {
        Self { top, index: None }
    }

    pub fn with_index(self, index: &'p Path) -> Self {
        Self { index: Some(index), ..self }
    }

    /// What it prints, without the line's end.
    pub fn line(self, arguments: &[&str]) -> GitResult<String> {
        self.fed(arguments, &[])
    }

    pub fn fed(self, arguments: &[&str], input: &[u8]) -> GitResult<String> {
        let Output { status, stdout, stderr } = self.output(arguments, input)?;
        if status.success() {
            return Ok(String::from_utf8_lossy(&stdout).trim_end_matches(['\r', '\n']).into());
        }
        let said = String::from_utf8_lossy(&[stdout, stderr].concat()).trim().to_string();
        Err(GitError(if said.is_empty() { format!("git printed nothing ({status})") } else { said }))
    }

    /// The answer to a question to which the exit code 1 is a no.
    pub fn ask(self, arguments: &[&str]) -> GitResult<Option<String>> {
        let Output { status, stdout, stderr } = self.output(arguments, &[])?;
        match status.code() {
            Some(0) => Ok(Some(String::from_utf8_lossy(&stdout).trim_end().into())),
            Some(1) => Ok(None),
            _ => Err(GitError(String::from_utf8_lossy(&stderr).trim().into())),
        }
    }

    /// The records that a command with `-z` prints.
    pub fn records(self, arguments: &[&str]) -> GitResult<Vec<String>> {
        Ok(self.line(arguments)?.split_terminator('\0').map(String::from).collect())
    }

    /// The same for just these paths, which are never taken for patterns.
    pub fn records_for(self, arguments: &[&str], paths: &[String]) -> GitResult<Vec<String>> {
        let mut records = Vec::new();
        for some in paths.chunks(PATHS_AT_A_TIME) {
            let paths: Vec<_> = some.iter().map(String::as_str).collect();
            records.extend(self.records(&[&["--literal-pathspecs"], arguments, &["--"], &paths].concat())?);
        }
        Ok(records)
    }

    fn output(self, arguments: &[&str], input: &[u8]) -> GitResult<Output> {
        let mut command = Command::new("git");
        // As with git2, the folder alone says which repository is meant, also inside another one's hook.
        command
            .args(arguments)
            .current_dir(self.top)
            .env_remove("GIT_DIR")
            .env_remove("GIT_WORK_TREE")
            .env_remove("GIT_INDEX_FILE");
        command.envs(self.index.map(|index| ("GIT_INDEX_FILE", index)));
        // Through a file, neither side can wait for the other to read.
        let mut stdin = tempfile::tempfile()?;
        stdin.write_all(input).and_then(|()| stdin.rewind())?;
        command
            .stdin(stdin)
            .output()
            .map_err(|error| GitError(format!("this needs the `git` program, which cannot be run: {error}")))
    }
}
