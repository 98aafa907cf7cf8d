//! Reads single keys and prompts, so that Ctrl-C ends the session in good order.

use std::io::{self, Write};

use dialoguer::console::{Key, Term, truncate_str};

use crate::{
    error::{Error, Result},
    repo::interrupt,
    report::{text::DIM, words::printable},
};

/// Shows the keys on one line, and takes it away again once one is pressed.
pub fn ask(keys: &str, out: &mut dyn Write) -> Result<Key> {
    write!(out, "{DIM}{keys}{DIM:#} ")?;
    out.flush()?;
    let key = read();
    Term::stdout().clear_line()?;
    key
}

pub fn read() -> Result<Key> {
    if interrupt::was_interrupted() {
        return Err(Error::Interrupted);
    }
    match Term::stdout().read_key_raw().map_err(interrupted_or)? {
        Key::CtrlC | Key::Char('\u{4}') => Err(Error::Interrupted),
        key => Ok(key),
    }
}

/// Ctrl-C in one of dialoguer's prompts raises the signal.
pub fn prompt<T>(interact: impl FnOnce(&Term) -> dialoguer::Result<T>) -> Result<T> {
    let _shield = interrupt::Shield::raise();
    let answer = interact(&Term::stdout()).map_err(|dialoguer::Error::IO(error)| interrupted_or(error));
    Term::stdout().show_cursor()?;
    answer
}

/// An item of a list. One that wraps would not be cleared away.
pub fn item(text: &str) -> String {
    let room = usize::from(Term::stdout().size().1).saturating_sub(8);
    truncate_str(&printable(text).replace('\n', " "), room.max(20), "…").into_owned()
}

fn interrupted_or(error: io::Error) -> Error {
    if error.kind() == io::ErrorKind::Interrupted { Error::Interrupted } else { error.into() }
}
