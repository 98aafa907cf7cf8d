//! What must hold of every rewrite, whichever strategy made it. Each error is a reason for the user.

mod loading;
mod names;
mod text;

pub use {
    loading::Loading,
    names::check_names,
    text::{check_statements, check_syntax},
};
