//! Modules and the edges between them. Knows summaries, but no AST.

mod callers;
mod changes;
pub mod cuts;
mod dependents;
mod erasure;
mod flow;
mod implicit;
mod importers;
mod installed;
mod link;
mod memo;
mod mocks;
mod module;
mod modules;
mod named;
pub mod named_imports;
mod reach;
mod replaced;
pub mod search;
mod shared_vec;

pub use {
    dependents::Dependents,
    flow::{Alias, Reached},
    implicit::{Implicit, ImplicitBinding},
    importers::Importers,
    link::{End, Hop, Route, stars},
    memo::Memo,
    mocks::Mock,
    module::Module,
    modules::{Modules, Place},
    replaced::platform_twins,
    shared_vec::SharedVec,
};

use crate::project::FileId;

/// One file makes another load while it is itself loading.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub to: FileId,
    /// The specifier. It is in another file if a function of that file runs the `require`.
    pub site: Place,
    /// A comment accepts it.
    pub is_accepted: bool,
}
