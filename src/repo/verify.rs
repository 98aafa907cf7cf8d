//! Runs the user's `--verify` command.

use std::process::{Command, Stdio};

use crate::error::{Error, Result};

/// Of a failing command's output, the end says most.
const LINES_KEPT: usize = 15;

pub struct Verifier<'v> {
    pub command: &'v str,
    /// The end of what the last failing run printed.
    pub failure: String,
}

impl<'v> Verifier<'v> {
    pub fn new(command: &'v str) -> Self {
        Self { command, failure: String::new() }
    }

    /// Runs the command in the working folder, through the shell, as an npm script would be.
    pub fn passes(&mut self) -> Result<bool> {
        let interrupts = super::interrupt::count();
        let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
        let output = Command::new(shell).args([flag, self.command]).stdin(Stdio::null()).output();
        let output = output.map_err(|error| {
            Error::new(format!("cannot run `{}`: {error}", self.command), "check the command given to --verify")
        })?;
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
