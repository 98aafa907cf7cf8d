//! No order of loading is worse off.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    edit::Origin,
    load::{Encounter, Hazard, LoadResults, Program, ProgramKind, Starter},
    plan::{
        blame::{Difference, Reordering},
        moves::Step,
        state::State,
    },
    project::FileId,
    reasons::{LoadOrder, Refusal, Risk, Site},
};

/// More than one lets the search drop several moves at once.
const CAUSES_GATHERED: usize = 64;

/// How the project loads before and after.
pub struct Loading<'l> {
    pub before: (&'l State, &'l LoadResults),
    pub after: (&'l State, &'l LoadResults),
    pub entries: &'l [FileId],
}

impl Loading<'_> {
    /// No file joins a tangle, and no order of loading meets a hazard that it did not.
    pub fn check(&self, changed: &[FileId], steps: &[Step]) -> Result<(), (Refusal, Vec<Reordering>)> {
        let ((old_state, old), (state, new)) = (self.before, self.after);
        let modules = state.modules();
        let is_new = |file: FileId| !old_state.modules().has(file);
        let was_tangled: FxHashSet<_> = old.groups.iter().flatten().collect();
        if let Some(&file) = new.groups.iter().flatten().find(|&file| !is_new(*file) && !was_tangled.contains(file)) {
            return Err((Refusal::JoinsTangle(Site::file(modules, file)), Vec::new()));
        }

        let mut firsts: Vec<_> = new.met.keys().copied().collect();
        firsts.sort_unstable_by_key(|first| (self.entries.binary_search(first).is_err(), *first));
        let any_old: Vec<Encounter> = if firsts.iter().any(|&first| is_new(first)) {
            old.met.values().flatten().copied().collect()
        } else {
            Vec::new()
        };
        let (mut refusal, mut causes, mut seen) = (None, Vec::new(), FxHashSet::default());
        for first in firsts {
            if causes.len() >= CAUSES_GATHERED {
                break;
            }
            let known = self.known(if is_new(first) { &any_old } else { old.met_by(first) });
            // A file that throws when loaded first, and is no entry, can do no worse by throwing elsewhere.
            let is_lost = old.crashes(first) && self.entries.binary_search(&first).is_err();
            let is_worse = |met: &&Encounter| {
                let has_only_moved = met.owner == met.loader && changed.contains(&met.loader) && is_new(met.loader);
                (has_only_moved || (!is_lost && !self.is_known(met, &known))) && !self.is_caught(met)
            };
            for (index, met) in new.met_by(first).iter().filter(is_worse).enumerate() {
                refusal.get_or_insert_with(|| self.describe(met, &[first]));
                // Each order may come to the same hazard by a way of its own.
                if seen.insert((met.loader, met.owner)) || index == 0 {
                    causes.push(self.cause(met, &[first]));
                }
            }
        }
        match refusal {
            Some(refusal) => Err((refusal, causes)),
            None => self.check_deferred_loads(steps),
        }
    }

    /// Those of `members` that no longer throw when loaded first, each as a program.
    pub fn cured(&self, members: &[FileId]) -> Vec<Program> {
        let cured = members.iter().filter(|&&file| self.before.1.crashes(file) && !self.after.1.crashes(file));
        cured.map(|&file| Program { firsts: vec![file], kind: ProgramKind::Stray }).collect()
    }

    /// Unseen code may call a function at once, so a change may not make its reads early.
    pub fn possible_hazards<'p>(&self, programs: impl Iterator<Item = &'p Program>) -> Vec<Difference> {
        let ((_, old), (state, new)) = (self.before, self.after);
        let mut programs = programs.filter(|it| it.kind != ProgramKind::Test && new.has_possible_hazards());
        let new_in = |Program { firsts, .. }: &Program| {
            let mut found = new.possible_hazards(firsts);
            if !found.is_empty() {
                let known = self.known(&old.possible_hazards(firsts));
                found.retain(|met| !self.is_known(met, &known));
            }
            let difference = |met: &Encounter| {
                let (hazard, modules) =
                    (Hazard::new(&state.snapshot, *met, firsts[0], Starter::Member), state.modules());
                let (program, at) = (Site::file(modules, firsts[firsts.len() - 1]), Site::line(modules, hazard.site));
                Difference {
                    risk: Risk::PossibleEarlyRead { program, name: hazard.binding, at },
                    cause: self.cause(met, firsts),
                }
            };
            (!found.is_empty()).then(|| found.iter().take(CAUSES_GATHERED).map(difference).collect())
        };
        programs.find_map(new_in).unwrap_or_default()
    }

    /// A deferred file is known to load well once all else has, but not if a callback asks for it while others are loading.
    pub fn possible_early_loads(&self, steps: &[Step]) -> Vec<Difference> {
        let (state, modules) = (self.after.0, self.after.0.modules());
        let deferred: Vec<_> =
            steps.iter().filter(|step| step.defers).filter_map(|step| step.origin.edge(modules)).collect();
        let mut found = Vec::new();
        for loader in state.snapshot.call_followers().filter(|_| !deferred.is_empty()) {
            let loads = state.snapshot.trace(loader).possible_loads.iter();
            // A file that does not lead back to the loader meets nothing unfinished.
            let leads_back = |file: FileId| state.snapshot.loaded_by([file]).binary_search(&loader).is_ok();
            for load in loads.filter(|it| deferred.contains(&(it.site.file, it.target)) && leads_back(it.target)) {
                let risk =
                    Risk::PossibleEarlyLoad { by: Site::file(modules, loader), file: Site::file(modules, load.target) };
                let cause =
                    Reordering { firsts: vec![load.site.file], delayed: vec![load.target], advanced: Vec::new() };
                found.push(Difference { risk, cause });
            }
        }
        found
    }

    fn cause(&self, met: &Encounter, firsts: &[FileId]) -> Reordering {
        let is_old = |file: &FileId| self.before.0.modules().has(*file);
        Reordering {
            firsts: firsts.iter().copied().filter(is_old).collect(),
            delayed: vec![met.owner],
            advanced: vec![met.loader],
        }
    }

    /// A working entry that tests for a missing value, and would now find it, takes another path. That is a risk.
    pub fn satisfied_guard(&self) -> Option<Risk> {
        let ((old_state, old), (state, new)) = (self.before, self.after);
        let working = self.entries.iter().filter(|&&entry| old.met_by(entry).iter().all(|met| !met.is_certain));
        let mut guards = working.flat_map(|&entry| old.met_by(entry).iter().map(move |met| (entry, met)));
        let (_, met) = guards.find(|&(entry, met)| {
            let site = old_state.draft.origin(met.site(&old_state.snapshot));
            met.is_guarded(&old_state.snapshot)
                && new.met_by(entry).iter().all(|it| state.draft.origin(it.site(&state.snapshot)) != site)
        })?;
        Some(Risk::SatisfiesGuard(Site::line(old_state.modules(), met.site(&old_state.snapshot))))
    }

    /// A read that some order made too early already, and that now throws into a `catch`, sends its `try` another way. That is a risk.
    pub fn caught_read(&self) -> Option<Risk> {
        let ((_, old), (state, new)) = (self.before, self.after);
        let all = new.met.iter().flat_map(|(&first, met)| met.iter().map(move |met| (first, met)));
        let changed =
            all.filter(|&(first, met)| self.is_caught(met) && !self.is_known(met, &self.known(old.met_by(first))));
        let site = changed.map(|(_, met)| met.site(&state.snapshot)).min_by_key(|it| (it.file, it.offset))?;
        Some(Risk::CaughtRead(Site::line(state.modules(), site)))
    }

    /// Whether the error of `met` is caught, and its read was too early before, in any order.
    fn is_caught(&self, met: &Encounter) -> bool {
        let ((old_state, old), (state, _)) = (self.before, self.after);
        let origin = |state: &State, met: &Encounter| state.draft.origin(met.site(&state.snapshot));
        met.is_caught
            && met.throws
            && !met.is_certain
            && old.met.values().flatten().any(|it| it.is_caught && origin(old_state, it) == origin(state, met))
    }

    /// A deferred file is loaded when all else is, and that order has to work too.
    fn check_deferred_loads(&self, steps: &[Step]) -> Result<(), (Refusal, Vec<Reordering>)> {
        const ENTRIES_TRIED: usize = 8;
        let ((_, old), (state, new)) = (self.before, self.after);
        for (from, to) in steps.iter().filter(|step| step.defers).filter_map(|step| step.origin.edge(state.modules())) {
            let refuse = |met: &Encounter, order: &[FileId]| {
                let cause = Reordering { firsts: vec![from], delayed: vec![to], advanced: Vec::new() };
                Err((self.describe(met, order), vec![cause]))
            };
            // A crash that only moves from the start to a later call is not cured.
            let is_crash = |met: &Encounter| met.throws && met.is_certain;
            if let Some(met) = new.met_by(to).iter().find(|met| is_crash(met) && new.crashes(from)) {
                return refuse(met, &[to]);
            }
            let firsts = self.entries.iter().take(ENTRIES_TRIED).chain([&from]);
            for &first in firsts.filter(|&&first| !new.crashes(first) && !new.met_by(to).is_empty()) {
                let (met, known) = (new.load_in_order(&[first, from, to]), self.known(old.met_by(first)));
                let mut late = met.iter().skip(new.met_by(first).len());
                if let Some(met) = late.find(|met| is_crash(met) || !self.is_known(met, &known)) {
                    return refuse(met, &[first, to]);
                }
            }
        }
        Ok(())
    }

    /// For each site, whether a hazard there throws and whether it is certain.
    fn known(&self, met: &[Encounter]) -> FxHashMap<Origin, (bool, bool)> {
        let state = self.before.0;
        let mut known: FxHashMap<_, (bool, bool)> = FxHashMap::default();
        for met in met {
            let worst = known.entry(state.draft.origin(met.site(&state.snapshot))).or_default();
            *worst = (worst.0 || met.throws, worst.1 || met.is_certain);
        }
        known
    }

    fn is_known(&self, met: &Encounter, known: &FxHashMap<Origin, (bool, bool)>) -> bool {
        let state = self.after.0;
        known
            .get(&state.draft.origin(met.site(&state.snapshot)))
            .is_some_and(|&(throws, is_certain)| (throws || !met.throws) && (is_certain || !met.is_certain))
    }

    fn describe(&self, met: &Encounter, firsts: &[FileId]) -> Refusal {
        let (snapshot, modules) = (&self.after.0.snapshot, self.after.0.modules());
        let hazard = Hazard::new(snapshot, *met, firsts[0], Starter::Member);
        let order = LoadOrder(firsts.iter().map(|&file| Site::file(modules, file)).collect());
        Refusal::NewHazard { order, name: hazard.binding, file: Site::file(modules, hazard.site.file) }
    }
}
