//! The strategies. Each only proposes a change; the planner proves it. None touches the disk.

mod comment_types;
mod context;
#[path = "defer-read/mod.rs"]
mod defer_read;
mod deferral;
#[path = "direct-import/mod.rs"]
mod direct_import;
#[path = "dynamic-import/mod.rs"]
mod dynamic_import;
#[path = "exports-first/mod.rs"]
mod exports_first;
mod exports_object;
#[path = "extract-shared/mod.rs"]
mod extract_shared;
#[path = "import-defer/mod.rs"]
mod import_defer;
#[path = "inject/mod.rs"]
mod inject;
#[path = "instanceof-brand/mod.rs"]
mod instanceof_brand;
#[path = "lazy-reference/mod.rs"]
mod lazy_reference;
#[path = "lazy-require/mod.rs"]
mod lazy_require;
#[path = "metadata-alias/mod.rs"]
mod metadata_alias;
#[path = "reorder-entry/mod.rs"]
mod reorder_entry;
#[path = "setup-function/mod.rs"]
mod setup_function;
#[path = "type-only/mod.rs"]
mod type_only;

pub use {
    context::{Context, Cut, EarlyRead},
    extract_shared::leftovers,
};

use crate::{
    edit::Change,
    project::FileId,
    reasons::{Refusal, Risk},
    syntax::DEFAULT_EXPORT,
};

/// From the most ordinary rewrite to the least.
pub static STRATEGIES: [Strategy; 14] = [
    type_only::STRATEGY,
    direct_import::STRATEGY,
    extract_shared::STRATEGY,
    lazy_require::STRATEGY,
    inject::STRATEGY,
    lazy_reference::STRATEGY,
    metadata_alias::STRATEGY,
    exports_first::STRATEGY,
    defer_read::STRATEGY,
    instanceof_brand::STRATEGY,
    setup_function::STRATEGY,
    reorder_entry::STRATEGY,
    dynamic_import::STRATEGY,
    import_defer::STRATEGY,
];

pub const INJECT: &str = inject::STRATEGY.name;

pub struct Strategy {
    pub name: &'static str,
    /// What `unsnarl explain` prints.
    pub manual: &'static str,
    /// Removes or defers an edge.
    pub cut: Option<fn(&Context<'_>, &Cut) -> Outcome>,
    /// Cures a hazard, and may leave the cycle.
    pub cure: Option<fn(&Context<'_>, &EarlyRead) -> Outcome>,
    /// The same, but tried only when no ordinary cut or cure is safe.
    pub fallback: Option<fn(&Context<'_>, &EarlyRead) -> Outcome>,
    /// How unusual the result looks, in lines of diff that a maintainer would rather read.
    pub oddness: u64,
    /// It is used only when named.
    pub is_opt_in: bool,
}

/// A proposal, or the reason why there is none.
pub type Outcome = Result<Proposal, Refusal>;

#[derive(Clone, Default)]
pub struct Proposal {
    pub change: Change,
    /// What it does, as an imperative without a full stop.
    pub title: String,
    /// Why it may change behaviour in ways that the proof cannot see.
    pub risks: Vec<Risk>,
    /// For a cut, the files that are loaded in place of the one cut off.
    pub instead: Vec<FileId>,
    /// The cut-off file is still loaded, but later.
    pub defers: bool,
    pub fit: Fit,
    /// Part of a statement that ran at load now runs later, or not at all.
    pub puts_off_code: bool,
    /// A variable stands in for an import, and is filled by the file that was imported.
    pub hands_over: bool,
}

/// How well a rewrite suits the project, best first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    #[default]
    Natural,
    /// It is used only where natural rewrites have done all they can.
    LastResort,
    /// It goes against the project's own design, so it is kept for real hazards, and for ending a tangle.
    Odd,
    /// Not even the end of a tangle is reason enough, unless the user aimed or asked for the floor.
    OnRequest,
}

impl Fit {
    /// This one if `holds`, and otherwise natural.
    pub fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::Natural }
    }

    pub fn is_odd(self) -> bool {
        self >= Self::Odd
    }
}

impl Strategy {
    pub fn named(name: &str) -> Option<&'static Self> {
        STRATEGIES.iter().find(|strategy| strategy.name == name)
    }

    /// The manual's first paragraph.
    pub fn summary(&self) -> String {
        self.manual.split("\n\n").nth(1).unwrap_or_default().replace('\n', " ")
    }
}

/// `` `a`, `b` and 3 more ``, for a title or a reason.
pub fn listed<Item: AsRef<str>>(names: impl IntoIterator<Item = Item>) -> String {
    const SHOWN: usize = 3;
    let names: Vec<_> =
        names.into_iter().map(|name| format!("`{}`", name.as_ref().replace(DEFAULT_EXPORT, "default"))).collect();
    match names.as_slice() {
        [] => "nothing".into(),
        [only] => only.clone(),
        [others @ .., last] if others.len() <= SHOWN => format!("{} and {last}", others.join(", ")),
        _ => format!("{} and {} more", names[..SHOWN].join(", "), names.len() - SHOWN),
    }
}
