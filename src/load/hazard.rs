//! Hazards: as a run meets them, and as they are reported.

use super::{
    Missing, Snapshot, Usage,
    step::{How, Step},
};
use crate::{
    graph::Place,
    project::{Effect, FileId},
    syntax::Name,
};

/// One run's meeting with a hazard.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub struct Encounter {
    /// The module whose loading meets it.
    pub loader: FileId,
    /// The index of the step in its trace.
    pub step: u32,
    /// The module that is not ready.
    pub owner: FileId,
    pub missing: Missing,
    pub throws: bool,
    pub is_certain: bool,
    /// A `catch` or a promise takes what it throws.
    pub is_caught: bool,
    /// The load certainly ends here.
    pub crashes: bool,
}

#[derive(Clone, Debug)]
pub struct Hazard {
    pub site: Place,
    pub length: u32,
    pub binding: Name,
    pub cause: Cause,
    pub met: Encounter,
    /// A file whose loading meets it: an entry or else a test, if one does.
    pub first: FileId,
    pub starter: Starter,
    /// Where no entry or test meets it: a lazily loaded file that does. Only `tangles` looks for one.
    pub lazy_part: Option<FileId>,
    /// The modules that are loading at that moment, from `first` on. Kept only for a tangle's first few hazards.
    pub loading: Vec<FileId>,
    /// The calls that lead from the last of those to the site.
    pub calls: Vec<Place>,
}

/// What kind of file is loaded first, least telling first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Starter {
    Member,
    Test,
    Entry,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    EarlyRead(Usage),
    /// An awaited `import()` waits for the module that awaits it.
    Deadlock,
    RequireOfLoadingModule,
}

/// Why a hazard may not be met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Uncertainty {
    /// Names are lost, but perhaps nothing uses them.
    NamesMayBeUnused,
    /// The code tests whether the value is there.
    Guarded,
    ReadMayBeSkipped,
    /// It takes another of the file's toolchains.
    OtherToolchain,
    ImportMayBeSkipped,
}

impl Encounter {
    pub fn site(&self, snapshot: &Snapshot) -> Place {
        match snapshot.trace(self.loader).steps.get(self.step as usize) {
            Some(Step::Check(check)) => check.read.site,
            Some(Step::Load(load)) => load.site,
            _ => Place { file: self.loader, offset: 0 },
        }
    }

    /// The code tests for the missing value, and so may work differently once it is there.
    pub fn is_guarded(&self, snapshot: &Snapshot) -> bool {
        !self.throws
            && matches!(snapshot.trace(self.loader).steps.get(self.step as usize), Some(Step::Check(check)) if check.is_guarded)
    }

    /// A module misreads its own variable in any order, without crashing: no cycle is to blame.
    pub fn is_private(&self, snapshot: &Snapshot) -> bool {
        self.owner == self.loader && !self.crashes && self.site(snapshot).file == self.loader
    }
}

impl Hazard {
    pub fn new(snapshot: &Snapshot, met: Encounter, first: FileId, starter: Starter) -> Self {
        let site = met.site(snapshot);
        let (length, binding, cause, calls) = match snapshot.trace(met.loader).steps.get(met.step as usize) {
            Some(Step::Check(it)) => {
                (it.read.length, it.read.binding.clone(), Cause::EarlyRead(it.usage.clone()), it.read.calls.clone())
            }
            step => {
                let outline = &snapshot.modules[site.file].outline;
                let request = outline.request_written_at(site.offset);
                let is_awaited = matches!(step, Some(Step::Load(load)) if load.how == How::AwaitedImport);
                let cause = if is_awaited { Cause::Deadlock } else { Cause::RequireOfLoadingModule };
                (
                    request.map_or(0, |it| it.literal.size()),
                    request.map(|it| it.specifier.clone()).unwrap_or_default(),
                    cause,
                    Vec::new(),
                )
            }
        };
        Self { site, length, binding, cause, met, first, starter, lazy_part: None, loading: Vec::new(), calls }
    }

    pub fn uncertainty(&self, snapshot: &Snapshot) -> Option<Uncertainty> {
        Some(match snapshot.trace(self.met.loader).steps.get(self.met.step as usize) {
            _ if self.met.is_certain => return None,
            _ if self.binding == "*" => Uncertainty::NamesMayBeUnused,
            _ if self.met.is_guarded(snapshot) => Uncertainty::Guarded,
            Some(Step::Check(check)) if !check.is_certain => Uncertainty::ReadMayBeSkipped,
            Some(Step::Check(check)) if check.needs.iter().any(|it| it.if_linked_late) => Uncertainty::OtherToolchain,
            _ => Uncertainty::ImportMayBeSkipped,
        })
    }

    pub fn effect(&self) -> Effect {
        if self.met.throws { Effect::Throws } else { Effect::Undefined }
    }

    pub fn breaks_an_entry(&self) -> bool {
        self.starter == Starter::Entry && self.met.is_certain
    }

    /// A test that only gets `undefined` may well pass.
    pub fn harms_a_program(&self) -> bool {
        self.starter == Starter::Entry || (self.starter == Starter::Test && self.met.throws)
    }
}
