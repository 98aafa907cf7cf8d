//! Changes as values, and the helpers that make them look like the project's own work.

mod change;
mod draft;
mod imports;
pub mod lines;
pub mod naming;
mod specifier;
mod style;

pub use {
    change::{Change, Text},
    draft::{Draft, Origin},
    imports::{Anchor, Form, Imports, Marking, Wanted},
    specifier::Specifiers,
    style::Style,
};
