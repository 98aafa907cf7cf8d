//! Ctrl-C ends the process at once, except while files are being written or verified.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// What shells expect of a process that SIGINT ended.
pub const EXIT_CODE: u8 = 130;

#[derive(Default)]
struct Signals {
    shields: usize,
    interrupts: usize,
}

static SIGNALS: Mutex<Signals> = Mutex::new(Signals { shields: 0, interrupts: 0 });

fn signals() -> MutexGuard<'static, Signals> {
    SIGNALS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `before_exit` puts the terminal right.
pub fn install(before_exit: fn()) {
    // Without a handler the signal still ends the process, and the journal covers that.
    _ = ctrlc::set_handler(move || {
        let mut signals = signals();
        signals.interrupts += 1;
        if signals.shields == 0 {
            before_exit();
            std::process::exit(EXIT_CODE.into());
        }
    });
}

/// For a Ctrl-C that was read as a key.
pub fn note() {
    signals().interrupts += 1;
}

pub fn was_interrupted() -> bool {
    count() > 0
}

pub fn count() -> usize {
    signals().interrupts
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
