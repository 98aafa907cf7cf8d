//! Changes as values, and the helpers that make them look like the project's own work.

mod change;
pub mod comments;
mod draft;
pub mod functions;
pub mod groups;
mod imports;
pub mod lints;
pub mod naming;
pub mod sorting;
mod specifier;
mod wanted;

pub use crate::syntax::{lines, style::Style};
pub use {
    change::{Change, Text},
    draft::{Draft, Origin},
    imports::{Anchor, Imports, after_imports},
    specifier::{Specifiers, rebase},
    wanted::{Form, Marking, Wanted},
};
