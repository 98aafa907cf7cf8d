//! What a search has passed over, and a flag would let it try.

use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Clone, Copy, Default)]
pub struct HeldBack {
    /// What `--thorough` would free, and change for that, as far as is known without a proof.
    pub files: usize,
    pub lines: u64,
    pub has_risky_changes: bool,
}

/// Gathers that from all the searches on one tangle.
#[derive(Default)]
pub struct HeldBackTally(Mutex<HeldBack>);

impl HeldBack {
    pub fn and(self, other: Self) -> Self {
        Self {
            files: self.files + other.files,
            lines: self.lines + other.lines,
            has_risky_changes: self.has_risky_changes || other.has_risky_changes,
        }
    }
}

impl HeldBackTally {
    /// Keeps the most that any one search has passed over, since searches overlap.
    pub fn note(&self, files: usize, lines: u64) {
        let mut held = self.lock();
        (held.files, held.lines) = (held.files, held.lines).max((files, lines));
    }

    pub fn note_risk(&self) {
        self.lock().has_risky_changes = true;
    }

    pub fn total(&self) -> HeldBack {
        *self.lock()
    }

    fn lock(&self) -> MutexGuard<'_, HeldBack> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
