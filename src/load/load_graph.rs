//! Traces compiled for running: dense numbers, and only the steps that can matter.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Snapshot,
    step::{Check, How, Load, Milestone, Missing, Need, Step, Usage},
};
use crate::{
    graph::{Module, Place},
    project::{Compiler, Effect, FileId, Package, Toolchain, paths},
    syntax::{
        Boundary, DeclarationKind,
        anatomy::{Position, Reference},
    },
};

pub const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct LoadGraph {
    pub nodes: Vec<Node>,
    pub ops: Vec<Op>,
    pub needs: Vec<DenseNeed>,
    /// For each op, the index of its step in its module's trace, where it has one.
    pub steps: Vec<u32>,
    pub milestones: usize,
    pub node_of_file: FxHashMap<FileId, u32>,
}

#[derive(Clone)]
pub struct Node {
    pub file: FileId,
    pub ops: Range<u32>,
    pub group: u32,
    /// Node runs it as an ES module, and refuses a `require` of it that closes a cycle.
    pub is_strictly_esm: bool,
    /// Of a program that starts from this file.
    pub linking: Linking,
    /// Its directive, if its build heeds that.
    pub boundary: Option<Boundary>,
}

/// Whether imports are looked up when they are used, so that a barrel has to have got as far as a name.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Linking {
    #[default]
    Early,
    MaybeLate,
    Late,
    /// A test runner compiles every file so that an export which is not ready is `undefined`.
    Forgiving,
}

impl Linking {
    pub fn of(module: &Module) -> Self {
        let toolchains = &module.toolchains;
        match toolchains.first {
            first if module.is_test && first.early_export() == Effect::Undefined => Self::Forgiving,
            first if first.links_late() && first.compiler != Compiler::None => Self::Late,
            _ if toolchains.for_programs().skip(1).any(Toolchain::links_late) => Self::MaybeLate,
            _ => Self::Early,
        }
    }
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
        is_speculative: bool,
    },
    Mark(u32),
}

#[derive(Clone, Copy)]
pub struct DenseNeed {
    pub milestone: u32,
    pub before: u32,
    pub missing: Missing,
    pub owner: FileId,
    pub if_linked_late: bool,
    pub may_be_forgiven: bool,
}

/// What a graph is to show.
pub struct Inputs<'s> {
    pub snapshot: &'s Snapshot,
    /// The files whose reads and declarations count: closed under edges, and sorted.
    pub scope: &'s [FileId],
    /// The files from which loading starts; none for any.
    pub starts: Option<&'s [FileId]>,
    pub groups: &'s [Vec<FileId>],
    /// Files outside the groups whose early reads of their own variables count too.
    pub also_checked: &'s [FileId],
}

impl LoadGraph {
    pub fn new(inputs: &Inputs<'_>) -> Self {
        let snapshot = inputs.snapshot;
        let members = (0..).zip(inputs.groups).flat_map(|(group, files)| files.iter().map(move |&file| (file, group)));
        let mut checked: Vec<_> = inputs.groups.iter().flatten().chain(inputs.also_checked).copied().collect();
        checked.retain(|file| inputs.scope.binary_search(file).is_ok());
        checked.sort_unstable();
        checked.dedup();
        snapshot.trace_all(&checked);
        let mut builder = Builder {
            inputs,
            groups_with_barrels: members
                .clone()
                .filter(|&(file, _)| snapshot.modules[file].is_barrel())
                .map(|(_, group)| group)
                .collect(),
            groups: members.collect(),
            checked,
            milestones: FxHashMap::default(),
            graph: Self::default(),
        };
        builder.number_milestones();
        builder.build()
    }

    pub fn node_of(&self, file: FileId) -> Option<u32> {
        self.node_of_file.get(&file).copied()
    }
}

struct Builder<'b> {
    inputs: &'b Inputs<'b>,
    groups: FxHashMap<FileId, u32>,
    /// The groups in which a file passes on the names of another.
    groups_with_barrels: FxHashSet<u32>,
    checked: Vec<FileId>,
    /// The milestones that some check needs and some module sets.
    milestones: FxHashMap<Milestone, u32>,
    graph: LoadGraph,
}

impl Builder<'_> {
    fn group_of(&self, file: FileId) -> u32 {
        self.groups.get(&file).copied().unwrap_or(NONE)
    }

    fn checks(&self, file: FileId) -> impl Iterator<Item = &Check> {
        self.inputs.snapshot.trace(file).checks()
    }

    /// A module outside the reader's cycle has finished by the time of the read, with two exceptions.
    fn can_fail(&self, loader: FileId, check: &Check, need: &Need) -> bool {
        let group = |file: FileId| self.group_of(file);
        let shares_cycle = |file| group(file) != NONE && group(file) == group(loader);
        let reader = check.read.site.file;
        let was_copied_early = need.before.is_some() && group(need.milestone.file) != NONE;
        // Native imports lead straight to a declaration, past a module that has yet to load it.
        let is_unfinished_link =
            |file: FileId| shares_cycle(file) && !self.inputs.snapshot.modules[file].toolchain().links_late();
        let may_be_reached_early = is_unfinished_link(reader)
            || (self.groups_with_barrels.contains(&group(loader)) && is_unfinished_link(loader));
        let passes_unfinished =
            (reader != loader && may_be_reached_early) || check.read.barrel.is_some_and(is_unfinished_link);
        need.milestone.file == loader || shares_cycle(need.milestone.file) || was_copied_early || passes_unfinished
    }

    fn number_milestones(&mut self) {
        let mut wanted = FxHashSet::default();
        for &loader in &self.checked {
            for check in self.checks(loader) {
                let needs = check.needs.iter().filter(|need| self.can_fail(loader, check, need));
                wanted.extend(needs.flat_map(|need| [Some(need.milestone), need.before]).flatten());
            }
        }
        let mut owners: Vec<_> = wanted
            .iter()
            .map(|milestone| milestone.file)
            .filter(|file| self.inputs.scope.binary_search(file).is_ok())
            .collect();
        owners.sort_unstable();
        owners.dedup();
        self.inputs.snapshot.trace_all(&owners);
        for owner in owners {
            for step in &self.inputs.snapshot.trace(owner).steps {
                if let Step::Set(milestone) = step
                    && milestone.file == owner
                    && wanted.contains(milestone)
                {
                    self.milestones.insert(*milestone, self.milestones.len() as u32);
                }
            }
        }
    }

    /// The files where something can go wrong or be waited for, and those that load them.
    fn relevant_files(&self, traced: &mut FxHashSet<FileId>) -> Vec<FileId> {
        let Inputs { snapshot, starts, .. } = *self.inputs;
        let mut leads: Vec<_> = self.milestones.keys().map(|milestone| milestone.file).collect();
        let is_risky = |load: &Load| {
            load.how == How::AwaitedImport || (load.how == How::Require && self.is_strictly_esm(load.target))
        };
        let needs_a_milestone =
            |check: &Check| check.needs.iter().any(|need| self.milestones.contains_key(&need.milestone));
        leads.extend(
            self.checked.iter().filter(|&&file| {
                self.checks(file).any(needs_a_milestone) || snapshot.trace(file).loads().any(is_risky)
            }),
        );
        if !leads.is_empty() {
            leads.extend(snapshot.awaiting(starts));
        }
        traced.extend(leads.iter().chain(&self.checked));
        snapshot.loading(leads)
    }

    fn is_strictly_esm(&self, file: FileId) -> bool {
        let modules = &self.inputs.snapshot.modules;
        let module = &modules[file];
        let in_module_package = || modules.project.package_of(&module.path).is_some_and(Package::is_module);
        module.toolchain().is_native_esm() && (paths::extension(&module.path).starts_with('m') || in_module_package())
    }

    fn build(mut self) -> LoadGraph {
        let snapshot = self.inputs.snapshot;
        let mut traced = FxHashSet::default();
        let files = self.relevant_files(&mut traced);
        self.graph.milestones = self.milestones.len();
        self.graph.node_of_file = files.iter().copied().zip(0..).collect();
        for file in files {
            let start = self.graph.ops.len() as u32;
            if traced.contains(&file) || snapshot.follows_calls(file) {
                self.compile_trace(file);
            } else {
                let how = How::of_statements(&snapshot.modules[file]);
                for (index, edge) in (0..).zip(snapshot.edges(file)) {
                    self.push_load(
                        &Load { target: edge.to, how, site: edge.site, is_certain: true, is_optional: false },
                        index,
                    );
                }
                self.push(Op::Join, 0);
            }
            let group = self.group_of(file);
            let is_strictly_esm = group != NONE && self.is_strictly_esm(file);
            let heeds_it = |_: &Boundary| snapshot.modules.around(file).resolvers().any(|it| it.has_server_components);
            let linking = Linking::of(&snapshot.modules[file]);
            self.graph.nodes.push(Node {
                file,
                ops: start..self.graph.ops.len() as u32,
                group,
                is_strictly_esm,
                linking,
                boundary: snapshot.modules[file].outline.boundary.filter(heeds_it),
            });
        }
        self.graph
    }

    fn compile_trace(&mut self, file: FileId) {
        let is_checked = self.checked.binary_search(&file).is_ok();
        for (index, step) in (0..).zip(&self.inputs.snapshot.trace(file).steps) {
            match step {
                Step::Load(load) => self.push_load(load, index),
                Step::Join => self.push(Op::Join, index),
                Step::Await => self.push(Op::Await, index),
                Step::Set(milestone) if let Some(&milestone) = self.milestones.get(milestone) => {
                    self.push(Op::Set(milestone), index);
                }
                Step::Check(check) if is_checked => self.push_check(file, check, index),
                _ => {}
            }
        }
    }

    fn push(&mut self, op: Op, step: u32) {
        self.graph.ops.push(op);
        self.graph.steps.push(step);
    }

    fn push_load(&mut self, load: &Load, step: u32) {
        if let Some(node) = self.graph.node_of(load.target) {
            self.push(Op::Load { node, how: load.how, is_certain: load.is_certain }, step);
        }
    }

    fn push_check(&mut self, loader: FileId, check: &Check, step: u32) {
        let dense = |need: &Need| {
            let before = need.before.and_then(|before| self.milestones.get(&before).copied()).unwrap_or(NONE);
            Some(DenseNeed {
                milestone: *self.milestones.get(&need.milestone)?,
                before,
                missing: need.missing,
                owner: need.milestone.file,
                if_linked_late: need.if_linked_late,
                may_be_forgiven: need.may_be_forgiven,
            })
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
            first_need: self.graph.needs.len() as u32,
            needs: needs.len() as u16,
            throws_on_undefined: check.usage.throws_on_undefined(),
            is_certain: check.is_certain && is_felt,
            is_caught: check.is_caught,
            is_guarded: check.is_guarded,
            is_speculative: check.is_speculative,
        };
        self.graph.needs.extend(needs);
        self.push(op, step);
    }

    /// Whether anything uses the values that the star at `site` would lose of `barrel`'s `request`; none if it has no values.
    fn misses_names(&self, site: Place, barrel: FileId, request: usize) -> Option<bool> {
        let modules = &self.inputs.snapshot.modules;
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
        (!lost.is_empty()).then(|| self.inputs.snapshot.importers(site.file).any(is_used))
    }
}
