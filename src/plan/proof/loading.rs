//! No order of loading is worse off.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    edit::Origin,
    load::{Hazard, Met, Outlook},
    plan::{State, Step},
    project::FileId,
};

/// How the project loads before and after.
pub struct Loading<'l> {
    pub before: (&'l State, &'l Outlook),
    pub after: (&'l State, &'l Outlook),
    pub entries: &'l [FileId],
}

impl Loading<'_> {
    /// No file joins a tangle, and no order of loading meets a hazard that it did not.
    pub fn check(&self, changed: &[FileId], steps: &[Step]) -> Result<(), String> {
        let ((old_state, old), (state, new)) = (self.before, self.after);
        let modules = state.modules();
        let is_new = |file: FileId| !old_state.modules().has(file);
        let was_tangled: FxHashSet<_> = old.groups.iter().flatten().collect();
        if let Some(&file) = new.groups.iter().flatten().find(|&file| !is_new(*file) && !was_tangled.contains(file)) {
            return Err(format!("{} would join the tangle", modules.shown(file)));
        }

        let mut firsts: Vec<_> = new.met.keys().copied().collect();
        firsts.sort_unstable_by_key(|first| (self.entries.binary_search(first).is_err(), *first));
        let any_old: Vec<Met> = if firsts.iter().any(|&first| is_new(first)) {
            old.met.values().flatten().copied().collect()
        } else {
            Vec::new()
        };
        for first in firsts {
            let known = self.known(if is_new(first) { &any_old } else { old.met_by(first) });
            // A file that throws when loaded first, and is no entry, can do no worse by throwing elsewhere.
            let is_lost = old.crashes(first) && self.entries.binary_search(&first).is_err();
            for met in new.met_by(first) {
                let has_only_moved = met.owner == met.loader && changed.contains(&met.loader) && is_new(met.loader);
                if has_only_moved || (!is_lost && !self.is_known(met, &known)) {
                    return Err(self.describe(met, &[first]));
                }
            }
        }
        self.check_deferred_loads(steps)
    }

    /// A working entry that tests for a missing value, and would now find it, takes another path. That is a risk.
    pub fn satisfied_guard(&self) -> Option<String> {
        let ((old_state, old), (state, new)) = (self.before, self.after);
        let working = self.entries.iter().filter(|&&entry| old.met_by(entry).iter().all(|met| !met.is_certain));
        let mut guards = working.flat_map(|&entry| old.met_by(entry).iter().map(move |met| (entry, met)));
        let (_, met) = guards.find(|&(entry, met)| {
            let site = old_state.draft.origin(met.site(&old_state.snapshot));
            met.is_guarded(&old_state.snapshot)
                && new.met_by(entry).iter().all(|it| state.draft.origin(it.site(&state.snapshot)) != site)
        })?;
        Some(format!(
            "the test at {} would now find a value where it found none",
            old_state.modules().shown_line(met.site(&old_state.snapshot))
        ))
    }

    /// A deferred file is loaded when all else is, and that order has to work too.
    fn check_deferred_loads(&self, steps: &[Step]) -> Result<(), String> {
        const ENTRIES_TRIED: usize = 8;
        let ((_, old), (state, new)) = (self.before, self.after);
        for (from, to) in steps.iter().filter(|step| step.defers).filter_map(|step| step.origin.edge(state.modules())) {
            for &first in self
                .entries
                .iter()
                .take(ENTRIES_TRIED)
                .chain([&from])
                .filter(|&&first| !new.crashes(first) && !new.met_by(to).is_empty())
            {
                let (order, known) = ([first, from, to], self.known(old.met_by(first)));
                if let Some(met) = new
                    .load_in_order(&order)
                    .iter()
                    .skip(new.met_by(first).len())
                    .find(|met| !self.is_known(met, &known))
                {
                    return Err(self.describe(met, &[first, to]));
                }
            }
        }
        Ok(())
    }

    /// For each site, whether a hazard there throws and whether it is certain.
    fn known(&self, met: &[Met]) -> FxHashMap<Origin, (bool, bool)> {
        let state = self.before.0;
        let mut known: FxHashMap<_, (bool, bool)> = FxHashMap::default();
        for met in met {
            let worst = known.entry(state.draft.origin(met.site(&state.snapshot))).or_default();
            *worst = (worst.0 || met.throws, worst.1 || met.is_certain);
        }
        known
    }

    fn is_known(&self, met: &Met, known: &FxHashMap<Origin, (bool, bool)>) -> bool {
        let state = self.after.0;
        known
            .get(&state.draft.origin(met.site(&state.snapshot)))
            .is_some_and(|&(throws, is_certain)| (throws || !met.throws) && (is_certain || !met.is_certain))
    }

    fn describe(&self, met: &Met, firsts: &[FileId]) -> String {
        let (snapshot, modules) = (&self.after.0.snapshot, self.after.0.modules());
        let hazard = Hazard::new(snapshot, *met, firsts[0], false);
        let order: Vec<_> = firsts.iter().map(|&file| modules.shown(file)).collect();
        format!(
            "loading {} would read `{}` too early in {}",
            order.join(" and later "),
            hazard.binding,
            modules.shown(hazard.site.file)
        )
    }
}
