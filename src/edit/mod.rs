//! Changes as values, and the helpers that make them look like the project's own work.

mod change;
mod draft;
mod imports;
pub mod lines;
pub mod naming;
mod specifier;
mod style;
mod wanted;

pub use {
    change::{Change, Text},
    draft::{Draft, Origin},
    imports::{Anchor, Imports},
    specifier::{Specifiers, rebase},
    style::Style,
    wanted::{Form, Marking, Wanted},
};
