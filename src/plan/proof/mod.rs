//! What must hold of every rewrite, whichever strategy made it.

mod dependents;
mod loading;
mod names;
mod text;

pub use {dependents::dependents_risks, loading::Loading, names::check_names, text::check_statements};
