//! The streams, warnings and progress. Colour shows only on a terminal, and `NO_COLOR` is honoured.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};

use crate::{
    error::Error,
    plan::State,
    project::FileId,
    report::{
        text::{BAD, WARNING, wrap},
        words::{count, printable},
    },
};

/// Once the reader has gone, output is dropped, so that the command still ends with its own exit code.
pub struct UntilClosed<W>(W);

impl<W: Write> Write for UntilClosed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .write(bytes)
            .or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(bytes.len()) } else { Err(error) })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
    }
}

pub fn stdout() -> impl Write {
    BufWriter::with_capacity(1 << 16, UntilClosed(anstream::AutoStream::auto(io::stdout())))
}

/// For bytes that must arrive exactly as they are.
pub fn raw_stdout() -> impl Write {
    UntilClosed(io::stdout())
}

pub fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

/// None unless the results go to a terminal that knows its width.
pub fn columns() -> Option<usize> {
    dialoguer::console::Term::stdout()
        .size_checked()
        .filter(|_| io::stdout().is_terminal())
        .map(|(_, columns)| columns.into())
}

pub fn note(message: &str) {
    _ = writeln!(anstream::stderr(), "{}", printable(message));
}

pub fn warn(message: &str) {
    const LABEL: &str = "warning";
    // In a log, one warning stays one line.
    let text = format!("{LABEL}: {message}");
    let text = if io::stderr().is_terminal() && !text.contains('\n') { wrap(&text, 0, 2) } else { printable(&text) };
    _ = writeln!(anstream::stderr(), "{WARNING}{LABEL}{WARNING:#}{}", &text[LABEL.len()..]);
}

pub fn error(error: &Error) {
    _ = writeln!(anstream::stderr(), "{BAD}error{BAD:#}: {}", printable(&error.to_string()));
}

/// A spinner on stderr that clears itself when dropped. It draws nothing unless stderr is a terminal.
pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn start(message: &str) -> Self {
        let progress = Self(io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_spinner());
            let bar = ProgressBar::new_spinner().with_style(style);
            bar.enable_steady_tick(Duration::from_millis(120));
            bar
        }));
        progress.say(message);
        progress
    }

    /// Shows which tangle the planner is on, and how far it has got.
    pub fn of_planning(&self) -> impl Fn(&State, &[FileId], u64) + Sync {
        |state, members, percent| {
            if self.0.is_some() {
                let (files, first) = (count(members.len(), "file"), state.modules().shown(members[0]));
                self.say(&format!("Planning for {files} around {first}: {percent}% of the search's bound"));
            }
        }
    }

    fn say(&self, message: &str) {
        self.0.iter().for_each(|bar| bar.set_message(printable(message)));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
