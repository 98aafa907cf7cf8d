//! The programs whose behaviour a change has to keep, each as the files that it loads in turn.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Snapshot, entries::entries};
use crate::{
    graph::{Dependents, Memo},
    project::{FileId, Role, is_in_test_folder},
    syntax::RequestKind,
};

/// A lazy part that more programs ask for is also tried after nothing but the file that asks.
const CONTEXTS_TRIED: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Program {
    /// The last is the one that it is named after. The others are what is already loaded for it.
    pub firsts: Vec<FileId>,
    pub kind: ProgramKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ProgramKind {
    /// An entry, or a script that nothing imports.
    Entry,
    /// A guessed entry with no effect of its own, another file that may be started, or one branch of an entry.
    /// If it crashes, it is more likely that nobody runs it.
    Stray,
    LazyPart,
    /// Only known effects bind it.
    Test,
}

pub struct Programs {
    /// Sorted.
    pub entries: Vec<FileId>,
    unimported: Vec<FileId>,
    /// For each file that is asked for late, those that ask.
    askers: FxHashMap<FileId, Vec<FileId>>,
}

impl Programs {
    pub fn of(snapshot: &Snapshot) -> Self {
        let modules = &snapshot.modules;
        let mut askers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (file, module) in modules.iter() {
            module.late_targets().for_each(|target| askers.entry(target).or_default().push(file));
        }
        Self { entries: entries(snapshot), unimported: modules.unimported(), askers }
    }

    pub fn is_entry(&self, file: FileId) -> bool {
        self.entries.binary_search(&file).is_ok()
    }

    /// The programs that start from one of `files`, or have one loaded for them.
    pub fn among(&self, snapshot: &Snapshot, files: &[FileId]) -> Vec<Program> {
        let finder =
            Finder { programs: self, snapshot, dependents: snapshot.modules.dependents(), started: Memo::default() };
        let is_guessed = |&file: &FileId| self.is_unimported(file) && !snapshot.modules.project.is_known_entry(file);
        snapshot.trace_all(&files.iter().copied().filter(is_guessed).collect::<Vec<_>>());
        let mut seen = FxHashSet::default();
        let mut programs: Vec<_> = files.iter().flat_map(|&file| finder.ending_in(file)).collect();
        programs.retain(|program| seen.insert(program.clone()));
        // What an entry meets is the most telling.
        programs.sort_by_key(|program| program.kind as u8);
        programs
    }

    fn is_unimported(&self, file: FileId) -> bool {
        self.unimported.binary_search(&file).is_ok()
    }
}

struct Finder<'f> {
    programs: &'f Programs,
    snapshot: &'f Snapshot,
    dependents: &'f Dependents,
    started: Memo<FileId, Vec<Program>>,
}

impl Finder<'_> {
    fn ending_in(&self, file: FileId) -> Vec<Program> {
        let modules = &self.snapshot.modules;
        let mut programs = self.started_at(file);
        programs.extend(programs.iter().flat_map(|it| self.branches(it)).collect::<Vec<_>>());
        let listing = self.dependents.listing(&modules[file].path);
        let loader = listing.and_then(|it| it.by);
        let askers = self.programs.askers.get(&file).into_iter().flatten().copied();
        for asker in askers.chain(loader).filter(|&asker| asker != file) {
            programs.extend(self.asking(asker, file));
        }
        if let Some(listing) = listing.filter(|_| loader.is_none() && programs.is_empty()) {
            // A component is shown only once its application has started.
            let entries =
                listing.entries.iter().copied().filter(|_| modules[file].is_component() && listing.preloads.is_empty());
            let entry = entries.max_by_key(|&entry| self.snapshot.loaded_by([entry]).len());
            let firsts = listing.preloads.iter().copied().chain(entry).chain([file]).collect();
            programs.push(Program { firsts, kind: ProgramKind::LazyPart });
        }
        if modules[file].is_test || is_in_test_folder(&modules[file].path) {
            programs
                .iter_mut()
                .filter(|it| it.kind == ProgramKind::LazyPart)
                .for_each(|it| it.kind = ProgramKind::Test);
        }
        programs
    }

    fn started_at(&self, file: FileId) -> Vec<Program> {
        self.started.get_or_insert_with(&file, || self.find_started_at(file))
    }

    fn find_started_at(&self, file: FileId) -> Vec<Program> {
        let (project, module) = (&self.snapshot.modules.project, &self.snapshot.modules[file]);
        let (path, is_unimported) = (&module.path, self.programs.is_unimported(file));
        // Karma loads all tests as one program, through a glob.
        let is_gathered = || {
            module.is_test
                && self
                    .dependents
                    .listing(path)
                    .is_some_and(|it| it.by.is_some_and(|by| self.snapshot.edge(by, file).is_some()))
        };
        let kind = if project.is_known_entry(file) {
            ProgramKind::Entry
        } else if is_gathered() || module.is_component() {
            return Vec::new();
        } else if module.is_test
            || ((is_unimported || self.dependents.named.started.contains(&file)) && is_in_test_folder(path))
        {
            ProgramKind::Test
        } else if is_unimported && self.dependents.listing(path).is_none() && self.snapshot.has_effects(file) {
            ProgramKind::Entry
        } else if self.programs.is_entry(file) || self.dependents.named.started.contains(&file) || self.may_be_run(file)
        {
            ProgramKind::Stray
        } else {
            return Vec::new();
        };
        module.starts(file).into_iter().map(|firsts| Program { firsts, kind }).collect()
    }

    /// Something unseen may start it, as a platform does a handler. A bundle holds only what its entries reach.
    fn may_be_run(&self, file: FileId) -> bool {
        let (modules, module) = (&self.snapshot.modules, &self.snapshot.modules[file]);
        let is_bundled =
            || modules.around(file).first_loader().is_some_and(|it| it.role == Role::Bundler && it.has_program());
        (self.programs.is_unimported(file) && self.dependents.listing(&module.path).is_none() && !is_bundled())
            || module.runs_as_a_script()
            || modules.project.is_exported_by_pattern(&module.path)
    }

    /// What `program` loads if its last file takes none of the loads that stand under a condition, or just one.
    fn branches(&self, program: &Program) -> Vec<Program> {
        let Some((&file, before)) = program.firsts.split_last() else { return Vec::new() };
        let requests = &self.snapshot.modules[file].outline.requests;
        if !requests.iter().any(|it| matches!(it.kind, RequestKind::Require { .. } | RequestKind::Dynamic { .. })) {
            return Vec::new();
        }
        let (mut certain, mut branches) = (before.to_vec(), Vec::new());
        for load in self.snapshot.trace(file).loads().filter(|it| it.site.file == file) {
            if load.is_certain && !load.is_optional {
                certain.push(load.target);
            } else if branches.len() < CONTEXTS_TRIED {
                branches.push([&certain[..], &[load.target]].concat());
            }
        }
        branches.extend((!branches.is_empty() && certain.len() > before.len()).then_some(certain));
        let kind = if program.kind == ProgramKind::Test { program.kind } else { ProgramKind::Stray };
        branches.into_iter().map(|firsts| Program { firsts, kind }).collect()
    }

    /// The programs in which `asker` is the one to load `part`.
    fn asking(&self, asker: FileId, part: FileId) -> Vec<Program> {
        let loaders = self.snapshot.loading([part]);
        let is_loaded_by = |file: &FileId| loaders.binary_search(file).is_ok();
        if is_loaded_by(&asker) {
            return Vec::new();
        }
        let mut contexts = self.contexts(asker, &mut FxHashSet::from_iter([part]));
        let is_reached = !contexts.is_empty();
        contexts.retain(|it| !it.firsts.iter().any(is_loaded_by));
        if contexts.len() > CONTEXTS_TRIED || !is_reached {
            contexts.sort_by_key(|it| it.kind as u8);
            contexts.truncate(CONTEXTS_TRIED);
            contexts
                .push(Program { firsts: vec![asker], kind: contexts.first().map_or(ProgramKind::Entry, |it| it.kind) });
        }
        let with_part = |Program { firsts, kind }: Program| Program {
            firsts: [firsts, vec![part]].concat(),
            kind: if kind == ProgramKind::Test { kind } else { ProgramKind::LazyPart },
        };
        contexts.into_iter().map(with_part).collect()
    }

    /// Ways in which `file` comes to be loaded. No lazy part in `passed` is gone through again.
    fn contexts(&self, file: FileId, passed: &mut FxHashSet<FileId>) -> Vec<Program> {
        let loaders = self.snapshot.loading([file]);
        let mut contexts: Vec<_> = loaders.iter().flat_map(|&loader| self.started_at(loader)).collect();
        for part in loaders {
            let Some(askers) = self.programs.askers.get(&part) else { continue };
            if contexts.len() > CONTEXTS_TRIED || !passed.insert(part) {
                continue;
            }
            for &asker in askers {
                let outer = self.contexts(asker, passed).into_iter();
                contexts.extend(outer.map(|it| Program { firsts: [it.firsts, vec![part]].concat(), ..it }));
            }
        }
        contexts
    }
}
