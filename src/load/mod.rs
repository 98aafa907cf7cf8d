//! Simulated loading: hazards, verdicts, and the order of effects.
//!
//! Each module is traced once, without regard to order. A [`scene::Scene`] compiles the
//! traces that matter, and is then cheap to run from any number of first modules.

mod effects;
mod hazard;
mod outlook;
mod roots;
mod run;
mod scene;
mod snapshot;
mod step;
mod trace;
mod traces;

pub use {
    effects::{EffectLog, effect_logs},
    hazard::{Cause, Hazard, Met},
    outlook::{Outlook, Question, Tangle},
    roots::Roots,
    snapshot::Snapshot,
    step::{Cell, Lack, Touch, TouchKind, Usage},
};
