//! Traces compiled for running: dense numbers, and only the steps that can matter.

use std::{cell::OnceCell, ops::Range};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Snapshot,
    step::{Cell, Check, How, Lack, Load, Need, Step, Usage},
};
use crate::{
    graph::{
        Place,
        search::{self, Importers},
    },
    project::{FileId, Format, Package, paths},
    syntax::{
        DeclarationKind,
        anatomy::{Position, Reference},
    },
};

pub const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Scene {
    pub nodes: Vec<Node>,
    pub ops: Vec<Op>,
    pub needs: Vec<DenseNeed>,
    /// For each op, the index of its step in its module's trace, where it has one.
    pub steps: Vec<u32>,
    pub cells: usize,
    node_of_file: FxHashMap<FileId, u32>,
}

pub struct Node {
    pub file: FileId,
    pub ops: Range<u32>,
    pub group: u32,
    /// Node runs it as an ES module, and refuses a `require` of it that closes a cycle.
    pub is_strictly_esm: bool,
}

#[derive(Clone, Copy)]
pub enum Op {
    Load {
        node: u32,
        how: How,
        is_certain: bool,
    },
    Join,
    Await,
    Set(u32),
    Check {
        first_need: u32,
        needs: u16,
        throws_on_undefined: bool,
        is_certain: bool,
        is_caught: bool,
        is_guarded: bool,
    },
    Touch,
}

#[derive(Clone, Copy)]
pub struct DenseNeed {
    pub cell: u32,
    pub before: u32,
    pub lack: Lack,
    pub owner: FileId,
}

/// What a scene is to show.
pub struct Script<'s> {
    pub snapshot: &'s Snapshot,
    /// Closed under edges, and sorted.
    pub scope: &'s [FileId],
    pub groups: &'s [Vec<FileId>],
    /// Files outside the groups whose early reads of their own variables count too.
    pub also_checked: &'s [FileId],
    pub with_touches: bool,
}

impl Scene {
    pub fn new(script: &Script<'_>) -> Self {
        let snapshot = script.snapshot;
        let members = (0..).zip(script.groups).flat_map(|(group, files)| files.iter().map(move |&file| (file, group)));
        let mut checked: Vec<_> = script.groups.iter().flatten().chain(script.also_checked).copied().collect();
        checked.retain(|file| script.scope.binary_search(file).is_ok());
        checked.sort_unstable();
        checked.dedup();
        snapshot.trace_all(if script.with_touches { script.scope } else { &checked });
        let mut builder = Builder {
            script,
            groups_with_barrels: members
                .clone()
                .filter(|&(file, _)| snapshot.modules[file].is_barrel())
                .map(|(_, group)| group)
                .collect(),
            groups: members.collect(),
            checked,
            cells: FxHashMap::default(),
            importers: OnceCell::new(),
            scene: Self::default(),
        };
        builder.number_cells();
        builder.build()
    }

    pub fn node_of(&self, file: FileId) -> Option<u32> {
        self.node_of_file.get(&file).copied()
    }
}

struct Builder<'b> {
    script: &'b Script<'b>,
    groups: FxHashMap<FileId, u32>,
    /// The groups in which a file passes on the names of another.
    groups_with_barrels: FxHashSet<u32>,
    checked: Vec<FileId>,
    /// The cells that some check needs and some module sets.
    cells: FxHashMap<Cell, u32>,
    importers: OnceCell<Importers>,
    scene: Scene,
}

impl Builder<'_> {
    fn group_of(&self, file: FileId) -> u32 {
        self.groups.get(&file).copied().unwrap_or(NONE)
    }

    fn checks(&self, file: FileId) -> impl Iterator<Item = &Check> {
        self.script.snapshot.trace(file).checks()
    }

    /// A module outside the reader's cycle has finished by the time of the read, with two exceptions.
    fn can_fail(&self, loader: FileId, check: &Check, need: &Need) -> bool {
        let group = |file: FileId| self.group_of(file);
        let shares_cycle = |file| group(file) != NONE && group(file) == group(loader);
        let reader = check.read.site.file;
        let was_copied_early = need.before.is_some() && group(need.cell.file) != NONE;
        // Native imports lead straight to a declaration, past a module that has yet to load it.
        let is_unfinished_link =
            |file: FileId| shares_cycle(file) && !self.script.snapshot.modules[file].toolchain.links_late();
        let may_be_reached_early = is_unfinished_link(reader)
            || (self.groups_with_barrels.contains(&group(loader)) && is_unfinished_link(loader));
        let passes_unfinished =
            (reader != loader && may_be_reached_early) || check.read.barrel.is_some_and(is_unfinished_link);
        need.cell.file == loader || shares_cycle(need.cell.file) || was_copied_early || passes_unfinished
    }

    fn number_cells(&mut self) {
        let mut wanted = FxHashSet::default();
        for &loader in &self.checked {
            for check in self.checks(loader) {
                let needs = check.needs.iter().filter(|need| self.can_fail(loader, check, need));
                wanted.extend(needs.flat_map(|need| [Some(need.cell), need.before]).flatten());
            }
        }
        let mut owners: Vec<_> =
            wanted.iter().map(|cell| cell.file).filter(|file| self.script.scope.binary_search(file).is_ok()).collect();
        owners.sort_unstable();
        owners.dedup();
        self.script.snapshot.trace_all(&owners);
        for owner in owners {
            for step in &self.script.snapshot.trace(owner).steps {
                if let Step::Set(cell) = step
                    && cell.file == owner
                    && wanted.contains(cell)
                {
                    self.cells.insert(*cell, self.cells.len() as u32);
                }
            }
        }
    }

    /// The files where something can go wrong or be waited for, and those that load them.
    fn cast(&self, traced: &mut FxHashSet<FileId>) -> Vec<FileId> {
        let Script { snapshot, scope, .. } = *self.script;
        let mut leads: Vec<_> = self.cells.keys().map(|cell| cell.file).collect();
        let is_risky = |load: &Load| {
            load.how == How::AwaitedImport || (load.how == How::Require && self.is_strictly_esm(load.target))
        };
        let needs_a_cell = |check: &Check| check.needs.iter().any(|need| self.cells.contains_key(&need.cell));
        leads.extend(
            self.checked
                .iter()
                .filter(|&&file| self.checks(file).any(needs_a_cell) || snapshot.trace(file).loads().any(is_risky)),
        );
        if !leads.is_empty() {
            leads.extend(scope.iter().filter(|&&file| snapshot.modules[file].outline.has_top_level_await));
        }
        traced.extend(leads.iter().chain(&self.checked));
        traced.extend(scope.iter().filter(|&&it| self.script.with_touches || snapshot.follows_calls(it)));
        match (self.script.with_touches, leads.is_empty()) {
            (true, _) => scope.to_vec(),
            (false, true) => Vec::new(),
            (false, false) => search::reachable(snapshot.modules.len(), leads, |file| self.importers().of(file)),
        }
    }

    fn importers(&self) -> &Importers {
        self.importers.get_or_init(|| self.script.snapshot.importers_among(self.script.scope.iter().copied()))
    }

    fn is_strictly_esm(&self, file: FileId) -> bool {
        let modules = &self.script.snapshot.modules;
        let module = &modules[file];
        let in_module_package = || modules.project.package_of(&module.path).is_some_and(Package::is_module);
        module.toolchain.is_native_esm() && (paths::extension(&module.path).starts_with('m') || in_module_package())
    }

    fn build(mut self) -> Scene {
        let snapshot = self.script.snapshot;
        let mut traced = FxHashSet::default();
        let cast = self.cast(&mut traced);
        self.scene.cells = self.cells.len();
        self.scene.node_of_file = cast.iter().copied().zip(0..).collect();
        for file in cast {
            let start = self.scene.ops.len() as u32;
            if traced.contains(&file) {
                self.compile_trace(file);
            } else {
                let how =
                    if snapshot.modules[file].toolchain.format == Format::Esm { How::Import } else { How::Require };
                for (index, edge) in (0..).zip(snapshot.edges(file)) {
                    self.push_load(&Load { target: edge.to, how, site: edge.site, is_certain: true }, index);
                }
                self.push(Op::Join, 0);
            }
            let group = self.group_of(file);
            let is_strictly_esm = group != NONE && self.is_strictly_esm(file);
            self.scene.nodes.push(Node { file, ops: start..self.scene.ops.len() as u32, group, is_strictly_esm });
        }
        self.scene
    }

    fn compile_trace(&mut self, file: FileId) {
        let is_checked = self.checked.binary_search(&file).is_ok();
        for (index, step) in (0..).zip(&self.script.snapshot.trace(file).steps) {
            match step {
                Step::Load(load) => self.push_load(load, index),
                Step::Join => self.push(Op::Join, index),
                Step::Await => self.push(Op::Await, index),
                Step::Set(cell) if let Some(&cell) = self.cells.get(cell) => self.push(Op::Set(cell), index),
                Step::Check(check) if is_checked => self.push_check(file, check, index),
                Step::Touch(_) if self.script.with_touches => self.push(Op::Touch, index),
                _ => {}
            }
        }
    }

    fn push(&mut self, op: Op, step: u32) {
        self.scene.ops.push(op);
        self.scene.steps.push(step);
    }

    fn push_load(&mut self, load: &Load, step: u32) {
        if let Some(node) = self.scene.node_of(load.target) {
            self.push(Op::Load { node, how: load.how, is_certain: load.is_certain }, step);
        }
    }

    fn push_check(&mut self, loader: FileId, check: &Check, step: u32) {
        let dense = |need: &Need| {
            let before = need.before.and_then(|before| self.cells.get(&before).copied()).unwrap_or(NONE);
            Some(DenseNeed { cell: *self.cells.get(&need.cell)?, before, lack: need.lack, owner: need.cell.file })
        };
        let needs: Vec<_> =
            check.needs.iter().filter(|need| self.can_fail(loader, check, need)).filter_map(dense).collect();
        let is_felt = match check.usage {
            _ if needs.is_empty() => return,
            Usage::CopyNames { barrel, request } => self.misses_names(check.read.site, barrel, request),
            _ => Some(true),
        };
        let Some(is_felt) = is_felt else { return };
        let op = Op::Check {
            first_need: self.scene.needs.len() as u32,
            needs: needs.len() as u16,
            throws_on_undefined: check.usage.throws_on_undefined(),
            is_certain: check.is_certain && is_felt,
            is_caught: check.is_caught,
            is_guarded: check.is_guarded,
        };
        self.scene.needs.extend(needs);
        self.push(op, step);
    }

    /// Whether anything uses the values that the star at `site` would lose of `barrel`'s `request`; none if it has no values.
    fn misses_names(&self, site: Place, barrel: FileId, request: usize) -> Option<bool> {
        let modules = &self.script.snapshot.modules;
        let source = modules[barrel].targets[request].file()?;
        let mut lost = FxHashSet::default();
        modules.visit_star_exports(source, &mut FxHashSet::from_iter([barrel, site.file]), |name| {
            let route = modules.route_export(site.file, name);
            let comes_this_way = route.hops.get(1).is_some_and(|hop| hop.file == barrel && hop.request == request);
            lost.extend((comes_this_way && route.kind() != Some(DeclarationKind::Type)).then_some(name.as_str()));
        });
        let is_used = |importer: FileId| {
            let module = &modules[importer];
            let reads_lost_name = |it: &Reference| {
                it.role.is_runtime()
                    && matches!(&it.position, Position::Member { key, .. } if lost.contains(key.as_str()))
            };
            let requests = module.local_requests().filter(|&(.., target)| target == site.file);
            requests.flat_map(|(_, request, _)| &request.bindings).filter(|it| it.usage.as_value).any(|it| {
                match it.imported.name() {
                    Some(name) => lost.contains(name),
                    None => module.anatomy().references_to(&it.local).any(reads_lost_name),
                }
            })
        };
        (!lost.is_empty()).then(|| self.importers().of(site.file).any(is_used))
    }
}
