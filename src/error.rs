//! Trouble that ends a run with exit code 2.

use std::{fmt, io};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub enum Error {
    /// What went wrong, and what the user can do about it.
    Trouble { cause: String, advice: String },
    /// Writing to stdout or the terminal failed.
    Output(io::Error),
    /// The user pressed Ctrl-C.
    Interrupted,
}

impl Error {
    pub fn new(cause: impl Into<String>, advice: impl Into<String>) -> Self {
        Self::Trouble { cause: cause.into(), advice: advice.into() }
    }

    /// Says which setting the trouble comes from.
    pub fn caused_by(self, setting: &str) -> Self {
        match self {
            Self::Trouble { cause, advice } => Self::new(format!("{setting}: {cause}"), advice),
            other => other,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Trouble { cause, advice } => write!(f, "{cause}\n  help: {advice}"),
            Self::Interrupted => write!(f, "interrupted"),
            Self::Output(error) => write!(f, "cannot write the output: {error}"),
        }
    }
}
