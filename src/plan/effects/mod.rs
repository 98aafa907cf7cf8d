//! Whether each program still does what it did. That is what makes a change safe.
//!
//! [`Baseline`] is worked out once for a tangle: what each statement reads and writes, which of them conflict, and
//! when each runs in each program. A trial then only has to say when those statements run now.

mod actions;
mod baseline;
mod compare;
mod constraints;
mod later_writes;
mod package_users;
mod put_off;
mod rewritten;
mod sharing;

pub use {
    baseline::Baseline,
    compare::differences,
    put_off::put_off_risk,
    sharing::{Sharing, has_accesses},
};
