//! Ctrl-C ends the process at once, except while files are being written or verified.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// What shells expect of a process that SIGINT ended.
pub const EXIT_CODE: u8 = 130;

#[derive(Default)]
struct Signals {
    shields: usize,
    was_interrupted: bool,
}

static SIGNALS: Mutex<Signals> = Mutex::new(Signals { shields: 0, was_interrupted: false });

fn signals() -> MutexGuard<'static, Signals> {
    SIGNALS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `before_exit` puts the terminal right.
pub fn install(before_exit: fn()) {
    // Without a handler the signal still ends the process, and the journal covers that.
    _ = ctrlc::set_handler(move || {
        let mut signals = signals();
        signals.was_interrupted = true;
        if signals.shields == 0 {
            before_exit();
            std::process::exit(EXIT_CODE.into());
        }
    });
}

/// For a Ctrl-C that was read as a key.
pub fn note() {
    signals().was_interrupted = true;
}

pub fn was_interrupted() -> bool {
    signals().was_interrupted
}

/// While it lives, Ctrl-C is only noted.
pub struct Shield(());

impl Shield {
    pub fn raise() -> Self {
        signals().shields += 1;
        Self(())
    }
}

impl Drop for Shield {
    fn drop(&mut self) {
        signals().shields -= 1;
    }
}
