//! Simulated loading: hazards, verdicts, and what statements read and write.
//!
//! Each module is traced once, without regard to order. A [`load_graph::LoadGraph`] compiles the
//! traces that matter, and is then cheap to run from any number of first modules.

mod alike;
mod cell;
mod entries;
mod external;
mod hazard;
mod hubs;
mod load_graph;
mod programs;
mod removals;
mod results;
mod run;
mod schedule;
mod snapshot;
mod step;
mod trace;
mod traces;

pub use {
    cell::{AccessKind, Cell, CellAccess, Doubt, LOCAL},
    entries::{guessed_entries, tangles},
    external::{external_loads, is_data, is_stylesheet},
    hazard::{Cause, Encounter, Hazard, Starter, Uncertainty},
    hubs::{Hub, HubKind, hubs},
    programs::{Program, ProgramKind, Programs},
    removals::{Removal, Way, removals},
    results::{LoadQuery, LoadResults, Tangle},
    schedule::{FileSchedule, Player, Schedule},
    snapshot::Snapshot,
    step::{Detail, How, Missing, Step as TraceStep, Usage},
};
