//! Runs the user's command for `--verify` or `--format-with`.

use std::{
    path::PathBuf,
    process::{Command, Stdio},
};

use crate::error::{Error, Result};

/// Of a failing command's output, the end says most.
const LINES_KEPT: usize = 15;

pub struct UserCommand<'v> {
    pub command: &'v str,
    /// The end of what the last failing run printed.
    pub failure: String,
}

impl<'v> UserCommand<'v> {
    pub fn new(command: &'v str) -> Self {
        Self { command, failure: String::new() }
    }

    /// Runs the command in the working folder, through the shell, as an npm script would be. `files` become its last arguments.
    pub fn passes(&mut self, files: &[PathBuf]) -> Result<bool> {
        let interrupts = super::interrupt::count();
        let mut shell = Command::new(if cfg!(windows) { "cmd" } else { "sh" });
        match files {
            _ if cfg!(windows) => shell.args(["/C", self.command]),
            [] => shell.args(["-c", self.command]),
            // The shell never sees a file's name as code.
            _ => shell.args(["-c", &format!("{} \"$@\"", self.command.trim_end()), "sh"]),
        };
        let output = shell.args(files).stdin(Stdio::null()).output();
        let output = output
            .map_err(|error| Error::new(format!("cannot run `{}`: {error}", self.command), "check the command"))?;
        if super::interrupt::count() > interrupts {
            return Err(Error::Interrupted);
        }
        if !output.status.success() {
            let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
            let lines: Vec<_> = printed.lines().filter(|line| !line.trim().is_empty()).collect();
            let end = lines[lines.len().saturating_sub(LINES_KEPT)..].join("\n");
            self.failure = if end.is_empty() { format!("it printed nothing ({})", output.status) } else { end };
        }
        Ok(output.status.success())
    }
}
