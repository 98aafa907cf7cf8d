//! Proves, ranks and combines the strategies' proposals. Nothing here writes.
//!
//! The [`Planner`] takes up a `batch` of tangles in `waves`. For each, a `solver` chooses `moves` from the strategies' `offers`, and the
//! tangle's `analysis` makes them on trial and holds the result against the `checker`, the `proof` and the `effects`.

mod analysis;
mod batch;
mod blame;
mod budget;
mod checker;
mod effects;
mod held_back;
mod index;
mod moves;
mod offers;
mod planner;
mod proof;
mod proportion;
mod solution;
mod solver;
mod state;
mod tidy;
mod trial;
mod waves;

pub use {
    batch::Plan,
    held_back::HeldBack,
    moves::Step,
    planner::{Canceller, Menu, Planner},
    proportion::Goal,
    solution::Solution,
    state::State,
};
