//! Bounds the search by counted work rather than by the clock, so that its result is the same on every machine.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::state::State;
use crate::project::FileId;

/// Work for one tangle, where a unit is one file looked at in one proof.
const LIMIT: u64 = 1_000_000;

/// Is told of a tangle's files and how much of its budget is spent, in percent.
pub type Progress<'p> = &'p (dyn Fn(&State, &[FileId], u64) + Sync);

pub struct Budget<'b> {
    state: &'b State,
    members: &'b [FileId],
    progress: Progress<'b>,
    spent: AtomicU64,
    has_cut_short: AtomicBool,
}

impl<'b> Budget<'b> {
    pub fn new(state: &'b State, members: &'b [FileId], spent: u64, progress: Progress<'b>) -> Self {
        let budget = Self { state, members, progress, spent: spent.into(), has_cut_short: false.into() };
        budget.spend(0);
        budget
    }

    pub fn spend(&self, work: usize) {
        self.spent.fetch_add(work as u64, Relaxed);
        (self.progress)(self.state, self.members, (self.spent() * 100 / LIMIT).min(100));
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// To be asked only when there is more to try, since a no is reported.
    pub fn allows_more(&self) -> bool {
        let is_spent = self.spent() >= LIMIT;
        self.has_cut_short.fetch_or(is_spent, Relaxed);
        !is_spent
    }

    pub fn has_cut_short(&self) -> bool {
        self.has_cut_short.load(Relaxed)
    }

    pub fn start_again(&self) {
        self.spent.store(0, Relaxed);
        self.has_cut_short.store(false, Relaxed);
    }
}
