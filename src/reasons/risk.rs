//! Why a change that holds may still alter what a program does.

use super::{Names, Site};
use crate::{
    graph::Modules,
    load::{Cell, CellAccess, Doubt},
    syntax::Name,
};

/// A variant's name is its code in JSON, so it has to stay as it is.
#[derive(Clone, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Risk {
    // What a strategy sees.
    CrossesPackages(Site),
    NamesOwnFile(Name),
    ListedInSideEffects(Site),
    WaitsATick(Names),
    BundleMayReorder(Site),
    BypassesMock { by: Site, file: Site },
    BypassesStandIn { by: Site, file: Site },
    NamedInString { by: Site, file: Site },
    BypassesBoundary(Site),
    MayBeDropped(Site),
    NamedInManifest { field: &'static str, file: Site },
    PlatformVariant { by: Site, file: Site },
    UnlistedInTsconfig { by: Site, file: Site },
    Unbuilt { by: Site, file: Site },
    TakenForTest(Site),
    BrandMayBeCopied(Site),
    SeesWrapper(Site),
    UsesUnbuilt(Site),
    LinterObjects { linter: &'static str, word: &'static str, file: Site },

    // What the proof finds.
    SatisfiesGuard(Site),
    CaughtRead(Site),
    CrashDropped(Site),
    PossibleEarlyRead { program: Site, name: Name, at: Site },
    PossibleEarlyLoad { by: Site, file: Site },
    NeverHandedOver { program: Site, name: Name },
    LoadedWithItsFolder { by: Site, file: Site },
    ReloadedFromCache { by: Site, file: Site },
    MockLacksExport { by: Site, file: Site, name: Name },
    ExportsListed { at: Site, file: Site },
    ReadByTool { file: Site, name: Name },
    Generated(Site),
    UnreadFile(Site),
    UnreadConfig(Site),
    Effect { program: Site, change: Box<EffectChange>, cell: Box<SharedCell> },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EffectChange {
    Lost(Site),
    Gained(Site),
    /// In their old order.
    Swapped {
        first: Site,
        second: Site,
    },
    /// The read finds a value now, but before this write has finished it.
    Unfinished {
        read: Site,
        write: Site,
    },
    /// The read is put off, and so comes after this write, or after some change outside.
    Postponed {
        read: Site,
        write: Option<Site>,
    },
}

/// The state that makes a change of effects matter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SharedCell {
    pub cell: Cell<Site>,
    pub key: Option<Name>,
    /// What the risk rests on, if it is only possible.
    pub doubts: Vec<Doubt>,
}

impl Risk {
    pub fn code(&self) -> &'static str {
        self.into()
    }
}

impl SharedCell {
    /// `accesses` are to one cell, and there is at least one.
    pub fn of(modules: &Modules, accesses: &[&CellAccess]) -> Self {
        let mut doubts: Vec<_> = accesses.iter().filter_map(|it| it.doubt.as_deref().cloned()).collect();
        doubts.dedup();
        Self {
            cell: accesses[0].cell.clone().map(|place| Site::line(modules, place)),
            key: accesses.iter().find_map(|it| it.key.clone().filter(|key| !key.is_empty())),
            doubts,
        }
    }
}
