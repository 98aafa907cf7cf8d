//! Changes as values, and the helpers that make them look like the project's own work.

mod change;
pub mod comments;
mod draft;
mod imports;
pub mod lines;
pub mod naming;
pub mod sorting;
mod specifier;
mod style;
mod wanted;

pub use {
    change::{Change, Text},
    draft::{Draft, Origin},
    imports::{Anchor, Imports, after_imports},
    specifier::{Specifiers, rebase},
    style::{Style, marks_types},
    wanted::{Form, Marking, Wanted},
};
