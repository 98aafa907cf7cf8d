//! One file to owned summaries. No AST outlives this folder.
//!
//! Each summary is made when it is first needed: an [`Outline`] of every file, [`code`] where loading is simulated,
//! [`anatomy`] where text is rewritten, and [`uses`] where a change depends on what is done with a value.

pub mod anatomy;
pub mod code;
mod component;
mod free_names;
pub mod holders;
mod jsx;
pub mod lines;
pub mod mentions;
mod metadata;
pub mod methods;
pub mod nesting;
mod outline;
mod parse;
pub mod style;
pub mod stylesheet;
pub mod uses;

pub use {
    component::{is_component, is_macro},
    free_names::FreeNames,
    metadata::Metadata,
    nesting::STACK_BYTES,
    outline::{
        Binding, Boundary, DEFAULT_EXPORT, DeclarationKind, Export, Glob, Imported, Outline, Request, RequestKind,
        Timing, regex_source,
    },
    oxc_span::Span,
    parse::SyntaxError,
};

pub type Name = compact_str::CompactString;
