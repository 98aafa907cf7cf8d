//! Changes as values, and the helpers that make them look like the project's own work.

mod change;
pub mod comments;
mod declarators;
mod draft;
pub mod functions;
pub mod groups;
pub mod import_comments;
mod imports;
mod imports_by_file;
pub mod lints;
pub mod naming;
pub mod preamble;
pub mod sorting;
mod specifier;
mod wanted;

pub use crate::syntax::{lines, style::Style};
pub use {
    change::{Change, Text},
    draft::{Copied, Draft, Origin},
    imports::{Anchor, Imports},
    imports_by_file::ImportsByFile,
    preamble::after_imports,
    specifier::{Specifiers, rebase},
    wanted::{Form, Marking, Wanted},
};
