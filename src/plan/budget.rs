//! Bounds the search by counted work rather than by the clock, so that its result is the same on every machine.
//!
//! A unit of work is one step of a simulated load. The other costs are what each takes beside that.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::state::State;
use crate::project::FileId;

/// The project's tangles share this much by their sizes.
const SHARED: u64 = 110_000_000;
/// Each also gets this much, and more for each byte of the files around it.
const LEAST: u64 = 10_000_000;
const PER_BYTE: u64 = 3;
/// What it takes to ask the strategies about an edge. However large a tangle is, there is enough to ask a few times about each.
const PER_EDGE: u64 = 10_000;
const PASSES: u64 = 3;

/// Is told of a tangle's files and how much of its budget is spent, in percent.
pub type Progress<'p> = &'p (dyn Fn(&State, &[FileId], u64) + Sync);

#[derive(Clone, Copy)]
pub enum Work {
    /// Steps of simulated loading.
    Load(usize),
    /// Bytes.
    Parse(usize),
    /// Expressions.
    Trace(usize),
    /// Edges that the strategies are asked about.
    Propose(usize),
}

/// Each phase may go a little further than the one before, so that none is starved by it.
#[derive(Clone, Copy)]
pub enum Phase {
    /// What is not cured by then gets another turn after the cuts.
    CuringFirst,
    /// Trying for a set of cuts that ends the tangle at one go.
    Ending,
    Cutting,
    Curing,
    Tidying,
    /// A broken entry is worth a wait.
    CuringEntry,
}

pub struct Budget<'b> {
    state: &'b State,
    members: &'b [FileId],
    progress: Progress<'b>,
    limit: u64,
    spent: AtomicU64,
    has_cut_short: AtomicBool,
    is_cancelled: &'b AtomicBool,
}

impl<'b> Budget<'b> {
    /// `around` are the files that a proof for `members` looks at. The project has `tangled` files in all its tangles.
    pub fn new(
        state: &'b State,
        members: &'b [FileId],
        around: &[FileId],
        (tangled, is_cancelled): (usize, &'b AtomicBool),
        spent: u64,
        progress: Progress<'b>,
    ) -> Self {
        let bytes: usize = around.iter().map(|&file| state.modules()[file].text().len()).sum();
        let targets = members.iter().flat_map(|&file| state.snapshot.targets(file));
        let edges = targets.filter(|target| members.binary_search(target).is_ok()).count() as u64;
        let share = SHARED * members.len() as u64 / tangled.max(members.len()) as u64;
        let limit = share.max(edges * PER_EDGE * PASSES) + LEAST + PER_BYTE * bytes as u64;
        let budget =
            Self { state, members, progress, limit, spent: spent.into(), has_cut_short: false.into(), is_cancelled };
        budget.spend(Work::Load(0));
        budget
    }

    pub fn spend(&self, work: Work) {
        let units = match work {
            Work::Load(steps) => steps,
            Work::Parse(bytes) => bytes * 8,
            Work::Trace(expressions) => expressions * 30,
            Work::Propose(edges) => edges * PER_EDGE as usize,
        };
        self.spent.fetch_add(units as u64, Relaxed);
        (self.progress)(self.state, self.members, self.percent().min(100));
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    fn percent(&self) -> u64 {
        self.spent() * 100 / self.limit
    }

    /// To be asked only when there is more to try, since a no is reported.
    pub fn allows(&self, phase: Phase) -> bool {
        let share = match phase {
            Phase::CuringFirst => 15,
            Phase::Ending => 35,
            Phase::Cutting => 100,
            Phase::Curing => 115,
            Phase::Tidying => 130,
            Phase::CuringEntry => 200,
        };
        let is_spent = self.percent() >= share || self.is_cancelled.load(Relaxed);
        self.has_cut_short
            .fetch_or(is_spent && !matches!(phase, Phase::CuringFirst | Phase::Ending | Phase::Tidying), Relaxed);
        !is_spent
    }

    pub fn has_cut_short(&self) -> bool {
        self.has_cut_short.load(Relaxed)
    }

    /// Leaves this much of the bound, in percent.
    pub fn start_again(&self, percent: u64) {
        self.spent.store(self.limit * (100 - percent) / 100, Relaxed);
        self.has_cut_short.store(false, Relaxed);
    }
}
