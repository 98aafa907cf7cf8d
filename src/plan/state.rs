//! One version of the project, as the planner sees it.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::checker;
use crate::{
    edit::{Change, Draft},
    graph::{Module, Modules},
    load::{Detail, Programs, Snapshot, Tangle, tangles},
    project::{FileId, Resolution, paths},
    reasons::{Refusal, Site},
};

/// The sources, with whatever has been planned so far laid over them.
#[derive(Clone)]
pub struct State {
    pub(super) draft: Arc<Draft>,
    pub snapshot: Arc<Snapshot>,
    programs: Arc<OnceLock<Arc<Programs>>>,
}

impl State {
    pub fn new(modules: Modules, detail: Detail) -> Self {
        Self::of(Snapshot::new(modules.clone(), detail), Draft::new(modules))
    }

    fn of(snapshot: Snapshot, draft: Draft) -> Self {
        Self { draft: draft.into(), snapshot: snapshot.into(), programs: Arc::default() }
    }

    pub(super) fn programs(&self) -> &Arc<Programs> {
        self.programs.get_or_init(|| Arc::new(Programs::of(&self.snapshot)))
    }

    pub fn modules(&self) -> &Modules {
        &self.snapshot.modules
    }

    /// The project as it would have been read with another text in one file. None if that does not parse.
    pub fn edited(&self, file: FileId, text: String) -> Option<Self> {
        let modules = self.modules().edited(file, text);
        let is_parsed = modules[file].error.is_none();
        is_parsed.then(|| Self::of(self.snapshot.after_edit(modules.clone()), Draft::new(modules)))
    }

    /// These sources with `changes` laid over them, if they fit together, parse, and pass the checker.
    pub(super) fn with(&self, changes: &[&Change]) -> Result<Self, Refusal> {
        let next = self.with_unchecked(changes)?;
        checker::check(self, &next, changes).map(|()| next)
    }

    pub(super) fn with_unchecked(&self, changes: &[&Change]) -> Result<Self, Refusal> {
        let draft = self.draft.with(changes).ok_or(Refusal::EditsCollide)?;
        check_syntax(self.modules(), &draft.modules)?;
        Ok(Self::of(self.snapshot.updated(draft.modules.clone()), draft))
    }

    /// These sources with all that `after` changes in `before`. They are a rewrite of `before` in other files.
    pub(super) fn grafted(&self, before: &Self, after: &Self) -> Self {
        let draft = self.draft.grafted(&before.draft, &after.draft);
        Self::of(self.snapshot.updated(draft.modules.clone()), draft)
    }

    /// The versions of everything that `files` load, which is all that a plan for them can change.
    pub(super) fn versions_below(&self, files: &[FileId]) -> Vec<u64> {
        self.snapshot.loaded_by(files.iter().copied()).into_iter().map(|file| self.modules()[file].version).collect()
    }

    /// The files that an old file imports now and did not in `earlier`, or the other way round.
    pub(super) fn rerouted_since(&self, earlier: &Self) -> FxHashSet<FileId> {
        let targets = |state: &Self, file| state.snapshot.targets(file).collect::<FxHashSet<_>>();
        let changed = self.modules().changed_since(earlier.modules()).into_iter();
        changed
            .filter(|&file| earlier.modules().has(file))
            .flat_map(|file| &targets(self, file) ^ &targets(earlier, file))
            .collect()
    }

    /// Every tangle of the project, worst first.
    pub fn tangles(&self) -> Vec<Tangle> {
        tangles(&self.snapshot)
    }
}

/// Every touched file parses, and no import in it has stopped resolving.
fn check_syntax(before: &Modules, after: &Modules) -> Result<(), Refusal> {
    fn unresolved(module: &Module) -> impl Iterator<Item = String> {
        let missing =
            module.outline.requests.iter().zip(&module.targets).filter(|it| matches!(it.1, Resolution::Missing(_)));
        missing.map(|(request, _)| paths::anchored(&module.path, &request.specifier))
    }
    let known: FxHashSet<_> = after.edited_since(before).flat_map(|file| unresolved(&before[file])).collect();
    for file in after.changed_since(before) {
        let is_new = !before.has(file);
        if let Some(error) = &after[file].error {
            return Err(Refusal::Unparsable { file: Site::file(after, file), cause: error.cause.clone() });
        }
        if unresolved(&after[file]).any(|it| !known.contains(&it)) {
            return Err(Refusal::Unresolvable(Site::file(after, file)));
        }
        if !is_new && after[file].toolchains != before[file].toolchains {
            return Err(Refusal::BuiltDifferently(Site::file(after, file)));
        }
    }
    Ok(())
}
