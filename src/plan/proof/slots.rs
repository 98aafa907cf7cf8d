//! A new variable that another file fills is filled in every program before it is read.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::{
    graph::{Edge, Place, search},
    load::{AccessKind, Cell, Program, ProgramKind},
    plan::state::State,
    project::FileId,
    reasons::{LoadOrder, Refusal, Risk, Site},
    syntax::{DeclarationKind, Name, RequestKind},
};

pub struct Slot<'s> {
    base: &'s State,
    state: &'s State,
    variable: Place,
    name: &'s Name,
    /// The statement that fills it.
    filler: Place,
}

impl<'s> Slot<'s> {
    /// Those that `state` has gained since `base`.
    pub fn all(base: &'s State, state: &'s State) -> Vec<Self> {
        let is_new = |place| state.draft.is_written_since(&base.draft, place);
        let mut slots = Vec::new();
        for file in state.modules().changed_since(base.modules()) {
            for (offset, access) in state.snapshot.trace(file).accesses().filter(|it| it.1.kind.is_write()) {
                let (Cell::Variable(variable), filler) = (&access.cell, Place { file, offset }) else { continue };
                let anatomy = state.modules()[variable.file].anatomy();
                let declared = anatomy.statements[anatomy.statement_at(variable.offset)].declares.first();
                let name = declared
                    .map(|it| &it.name)
                    .filter(|_| variable.file != file && is_new(*variable) && is_new(filler));
                slots.extend(name.map(|name| Self { base, state, variable: *variable, name, filler }));
            }
        }
        slots
    }

    /// An error if it is certainly read too early, and a risk if it may be.
    pub fn check<'p>(&self, programs: impl Iterator<Item = &'p Program>) -> Result<Option<Risk>, Refusal> {
        let (snapshot, modules) = (&self.state.snapshot, self.state.modules());
        let users = modules.files_that_may_read([(self.variable.file, self.name.as_str())]);
        let below = snapshot.loaded_by([self.filler.file]);
        let mut unsure = Vec::new();
        // A file whose imports have filled it need not be traced.
        let above = snapshot.loading([self.filler.file]);
        let may_read_early = |&file: &FileId| {
            let module = &modules[file];
            let fills_it = |edge: &Edge| {
                let request = module.outline.request_written_at(edge.site.offset).filter(|_| edge.site.file == file);
                above.binary_search(&edge.to).is_ok()
                    && request.is_some_and(|it| matches!(it.kind, RequestKind::Import | RequestKind::Bare))
            };
            below.binary_search(&file).is_ok()
                || module.toolchain().is_tsc_commonjs()
                || !snapshot.edges(file).iter().any(fills_it)
        };
        let readers: Vec<_> = users.iter().copied().filter(may_read_early).collect();
        snapshot.trace_all(&readers);
        for file in readers {
            let mut reads = snapshot.trace(file).accesses().filter(|&(offset, it)| {
                it.cell == Cell::Variable(self.variable)
                    && it.kind == AccessKind::Read
                    && (file != self.filler.file || offset < self.filler.offset)
            });
            let Some((offset, first)) = reads.next() else {
                // What is called through a global is not traced.
                unsure.extend(modules[file].first_store_in_a_global().map(|offset| Place { file, offset }));
                continue;
            };
            if below.binary_search(&file).is_err() && self.is_filled_before(Place { file, offset }) {
                continue;
            }
            if first.doubt.is_none() || reads.any(|it| it.1.doubt.is_none()) {
                return Err(self.too_early(file));
            }
            unsure.push(Place { file, offset });
        }
        if snapshot.loaded_by([self.variable.file]).binary_search(&self.filler.file).is_ok() {
            return Err(self.too_early(self.variable.file));
        }
        let programs: Vec<_> = programs.collect();
        let named = |program: &Program| Site::file(modules, program.firsts[program.firsts.len() - 1]);
        let unfilled = programs.iter().find(|program| {
            let loaded = self.loaded_in(program, |_| true);
            users.iter().any(|it| loaded.binary_search(it).is_ok())
                && self.loaded_in(program, |edge| self.is_taken_at_once(edge)).binary_search(&self.filler.file).is_err()
        });
        let unfilled = unfilled.map(|it| Risk::NeverHandedOver { program: named(it), name: self.name.clone() });
        // While the filler waits, the files beside it run, and so does what they have put off.
        let waits = !snapshot.awaiting(Some(&[self.filler.file])).is_empty();
        let beside = || {
            let file = users.iter().copied().find(|it| above.binary_search(it).is_err())?;
            Some((*programs.first()?, Place { file, offset: 0 }))
        };
        let early = || {
            let (program, at) = waits.then(beside).flatten().or_else(|| self.possible_early_read(&programs, unsure))?;
            Some(Risk::PossibleEarlyRead {
                program: named(program),
                name: self.name.clone(),
                at: Site::line(modules, at),
            })
        };
        Ok(unfilled.or_else(early))
    }

    /// Whether the file of the statement at `read` has certainly loaded the filler by then.
    fn is_filled_before(&self, read: Place) -> bool {
        let (snapshot, module) = (&self.state.snapshot, &self.state.modules()[read.file]);
        let trace = snapshot.trace(read.file);
        let earlier = trace.loads().filter(|load| {
            let request = module.outline.request_written_at(load.site.offset).filter(|_| load.site.file == read.file);
            load.is_certain
                && !load.is_optional
                && request.is_some_and(|it| !it.kind.is_late() && it.literal.start < read.offset)
        });
        snapshot.loaded_by(earlier.map(|it| it.target)).binary_search(&self.filler.file).is_ok()
    }

    /// It is always taken, and no timer or promise can come first.
    fn is_taken_at_once(&self, edge: &Edge) -> bool {
        let (snapshot, file) = (&self.state.snapshot, edge.site.file);
        match snapshot.modules[file].outline.request_written_at(edge.site.offset).map(|it| it.kind) {
            Some(RequestKind::Dynamic { .. } | RequestKind::Require { in_function: true }) => false,
            Some(RequestKind::Require { .. }) => {
                snapshot.trace(file).loads().any(|it| it.site == edge.site && it.is_certain && !it.is_optional)
            }
            _ => true,
        }
    }

    /// By the edges that `counts`. A mocked file loads nothing.
    fn loaded_in(&self, program: &Program, counts: impl Fn(&Edge) -> bool) -> Vec<FileId> {
        let (snapshot, modules) = (&self.state.snapshot, self.state.modules());
        let requests = program.firsts.iter().flat_map(|&file| modules[file].local_requests());
        let mocks = requests
            .filter(|it| it.1.kind == RequestKind::Mock && !it.1.factory.as_ref().is_some_and(|it| it.keeps_the_rest));
        let mocked: Vec<_> = mocks.map(|it| it.2).collect();
        let targets =
            |file| snapshot.edges(file).iter().filter(|it| counts(it) && !mocked.contains(&it.to)).map(|it| it.to);
        search::reachable(modules.len(), program.firsts.iter().copied(), targets)
    }

    /// Unseen code may run the callbacks of the `unsure` statements at once, unless a working program shows that it does not.
    fn possible_early_read<'p>(
        &self,
        programs: &[&'p Program],
        mut unsure: Vec<Place>,
    ) -> Option<(&'p Program, Place)> {
        let (provider, modules) = (self.filler.file, self.state.modules());
        let anatomy = modules[provider].anatomy();
        let is_hoisted = anatomy
            .references_in(anatomy.statements[anatomy.statement_at(self.filler.offset)].span)
            .iter()
            .any(|it| anatomy.declarations_of(&it.name).any(|(_, it)| it.kind == DeclarationKind::Function));
        let programs: Vec<_> =
            programs.iter().filter(|it| it.kind != ProgramKind::Test && !unsure.is_empty()).collect();
        let comes_first = |order: &FxHashMap<FileId, usize>, file| {
            order.get(&file).is_some_and(|turn| order.get(&provider).is_none_or(|other| turn <= other))
        };
        for program in programs.iter().filter(|it| it.kind == ProgramKind::Entry && !is_hoisted) {
            let order = order_of(self.base, program);
            unsure.retain(|it| !(order.contains_key(&provider) && comes_first(&order, it.file)));
        }
        programs.into_iter().take_while(|_| !unsure.is_empty()).find_map(|&program| {
            let order = order_of(self.state, program);
            unsure.iter().find(|it| comes_first(&order, it.file)).map(|&at| (program, at))
        })
    }

    fn too_early(&self, reader: FileId) -> Refusal {
        let file = Site::file(self.state.modules(), reader);
        Refusal::NewHazard { order: LoadOrder(vec![file.clone()]), name: self.name.clone(), file }
    }
}

/// The turn in which each file runs.
fn order_of(state: &State, program: &Program) -> FxHashMap<FileId, usize> {
    let (mut order, mut turns) = (FxHashMap::default(), 0..);
    let mut pending: Vec<_> = program.firsts.iter().rev().map(|&file| (file, false)).collect();
    while let Some((file, has_loaded_imports)) = pending.pop() {
        if has_loaded_imports {
            order.insert(file, turns.next().unwrap_or_default());
        } else if let Entry::Vacant(entry) = order.entry(file) {
            entry.insert(0);
            pending.push((file, true));
            pending.extend(state.snapshot.edges(file).iter().rev().map(|edge| (edge.to, false)));
        }
    }
    order
}
