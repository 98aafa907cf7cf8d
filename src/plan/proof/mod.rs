//! What must hold of the loading of a rewritten project, and of whatever else knows its files.

mod dependents;
mod loading;
mod slots;

pub use {dependents::dependents_risks, loading::Loading, slots::Slot};
