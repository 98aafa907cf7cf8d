//! Refusals and risks as values: a kind, and the places and names that it is about. `report` words them.

mod refusal;
mod risk;
mod site;

pub use {
    refusal::{EagerUse, LoadOrder, Refusal, SetupObstacle},
    risk::{EffectChange, Risk, SharedCell},
    site::{Names, Site},
};
