//! Loads a graph's modules in the order that the runtime would.

use std::{
    collections::{BTreeMap, VecDeque},
    ops::ControlFlow,
};

use rustc_hash::FxHashSet;

use super::{
    Encounter, Missing,
    load_graph::{DenseNeed, Linking, LoadGraph, NONE, Node, Op},
    step::How,
};
use crate::{project::FileId, syntax::Boundary};

pub enum Event<'e> {
    /// With the modules that are loading, outermost first.
    Hazard(Encounter, &'e [Activation]),
    /// One in a callback that unseen code may or may not run.
    PossibleHazard(Encounter),
    Mark {
        file: FileId,
        mark: u32,
    },
}

#[derive(Clone, Copy)]
pub struct Activation {
    pub node: u32,
    next_op: u32,
    /// It is being loaded only on a conditional path.
    is_certain: bool,
}

#[derive(Clone, Copy, Default)]
struct State {
    /// The run in which it was started. The other fields mean nothing for an earlier run.
    run: u64,
    phase: Phase,
    /// How many asynchronous modules it still waits for.
    pending: u32,
    has_awaited: bool,
    /// When it last began to wait.
    waits_since: u64,
}

#[derive(Clone, Copy, Default)]
enum Phase {
    /// On the stack, at this depth.
    Running(u32),
    /// Waiting at an `await`, or for other modules.
    Suspended { at: Activation, is_joining: bool },
    #[default]
    Finished,
}

/// Holds the buffers for any number of runs.
pub struct Runner<'s> {
    graph: &'s LoadGraph,
    /// Never goes back, so that what an earlier run set needs no clearing.
    clock: u64,
    run: u64,
    linking: Linking,
    set_at: Vec<u64>,
    states: Vec<State>,
    stack: Vec<Activation>,
    ready: VecDeque<Job>,
    /// The modules whose wait is over. They run ahead of any job, in the order in which they began to wait.
    freed: BTreeMap<u64, Activation>,
    /// Who waits for whom, and the op that made it wait.
    waits: Vec<Wait>,
    /// The suspended module that stands for each cycle: outsiders wait for all of it.
    suspended_groups: Vec<(u32, u32)>,
}

#[derive(Clone, Copy)]
struct Wait {
    waiter: u32,
    awaited: u32,
    op: u32,
}

#[derive(Clone, Copy)]
enum Job {
    Resume(Activation),
    /// A module that has awaited ends by settling a promise, so those that wait for it hear of it in a later turn.
    Settle(u32),
}

type Observer<'o> = &'o mut dyn FnMut(Event<'_>) -> ControlFlow<()>;

impl<'s> Runner<'s> {
    pub fn new(graph: &'s LoadGraph) -> Self {
        let (set_at, states) = (vec![0; graph.milestones], vec![State::default(); graph.nodes.len()]);
        Self {
            graph,
            clock: 0,
            run: 0,
            linking: Linking::Early,
            set_at,
            states,
            stack: Vec::new(),
            ready: VecDeque::new(),
            freed: BTreeMap::new(),
            waits: Vec::new(),
            suspended_groups: Vec::new(),
        }
    }

    /// Loads `firsts` one after another in a fresh program. A module goes on after a hazard, so that later ones show too.
    pub fn run(&mut self, firsts: &[FileId], mut observe: impl FnMut(Event<'_>) -> ControlFlow<()>) {
        self.clock += 1;
        self.run = self.clock;
        let named_after = firsts.last().and_then(|&file| self.graph.node_of(file));
        self.linking = named_after.map(|node| self.graph.nodes[node as usize].linking).unwrap_or_default();
        self.stack.clear();
        self.ready.clear();
        self.freed.clear();
        self.waits.clear();
        self.suspended_groups.clear();
        _ = self.load_all(firsts, &mut observe);
    }

    fn load_all(&mut self, firsts: &[FileId], observe: Observer<'_>) -> ControlFlow<()> {
        for node in firsts.iter().filter_map(|&first| self.graph.node_of(first)) {
            if self.phase(node).is_none() {
                self.start(node, true);
            }
            self.drain(observe)?;
            while let Some(job) =
                self.freed.pop_first().map(|(_, at)| Job::Resume(at)).or_else(|| self.ready.pop_front())
            {
                match job {
                    Job::Resume(at) => self.enter(at),
                    Job::Settle(node) => self.settle(node),
                }
                self.drain(observe)?;
            }
        }
        // Whoever still waits for an `import()` will wait for ever.
        for &Wait { waiter, awaited, op } in self.waits.iter().rev() {
            if let (Op::Load { how: How::AwaitedImport, is_certain, .. }, Some(Phase::Suspended { at, .. })) =
                (self.graph.ops[op as usize], self.phase(waiter))
                && self.graph.nodes[waiter as usize].group == self.graph.nodes[awaited as usize].group
            {
                observe(Event::Hazard(self.failed_load(at, op, awaited, is_certain), &[at]))?;
            }
        }
        ControlFlow::Continue(())
    }

    pub fn has_started(&self, node: u32) -> bool {
        self.phase(node).is_some()
    }

    fn phase(&self, node: u32) -> Option<Phase> {
        let state = &self.states[node as usize];
        (state.run == self.run).then_some(state.phase)
    }

    fn start(&mut self, node: u32, is_certain: bool) {
        self.states[node as usize] = State { run: self.run, ..State::default() };
        self.enter(Activation { node, next_op: self.graph.nodes[node as usize].ops.start, is_certain });
    }

    fn enter(&mut self, activation: Activation) {
        self.states[activation.node as usize].phase = Phase::Running(self.stack.len() as u32);
        self.stack.push(activation);
    }

    fn drain(&mut self, observe: Observer<'_>) -> ControlFlow<()> {
        let graph = self.graph;
        while let Some(top) = self.stack.last_mut() {
            let (current, node) = (*top, &graph.nodes[top.node as usize]);
            if current.next_op == node.ops.end {
                self.finish(current);
                continue;
            }
            top.next_op += 1;
            let op = current.next_op as usize;
            if let Op::Load { node, how: How::Require, is_certain } = graph.ops[op]
                && graph.nodes[node as usize].is_strictly_esm
                && self.needs_open_cycle(node)
            {
                observe(Event::Hazard(self.failed_load(current, current.next_op, node, is_certain), &self.stack))?;
            }
            match graph.ops[op] {
                Op::Load { node, is_certain, .. } if self.phase(node).is_none() => {
                    self.start(node, current.is_certain && is_certain && !self.leaves_its_side(node));
                }
                Op::Load { node, how, .. } => self.load_again(current, node, how, observe)?,
                Op::Set(milestone) if self.set_at[milestone as usize] < self.run => {
                    self.clock += 1;
                    self.set_at[milestone as usize] = self.clock;
                }
                Op::Check {
                    first_need,
                    needs,
                    throws_on_undefined,
                    is_certain,
                    is_caught,
                    is_guarded,
                    is_speculative,
                } => {
                    let needs = &graph.needs[first_need as usize..][..usize::from(needs)];
                    if let Some(need) = needs.iter().find(|need| !self.is_met(need)) {
                        let is_forgiven = need.may_be_forgiven && self.linking == Linking::Forgiving;
                        let missing = if is_forgiven { Missing::Undefined } else { need.missing };
                        let throws = throws_on_undefined || missing == Missing::Throws;
                        let is_this_way = !need.if_linked_late || self.linking >= Linking::Late;
                        let is_certain = is_certain && is_this_way && current.is_certain && (throws || !is_guarded);
                        let crashes = throws && is_certain && !is_caught;
                        let met = Encounter {
                            loader: node.file,
                            step: graph.steps[op],
                            owner: need.owner,
                            missing,
                            throws,
                            is_certain,
                            is_caught,
                            crashes,
                        };
                        observe(if is_speculative {
                            Event::PossibleHazard(met)
                        } else {
                            Event::Hazard(met, &self.stack)
                        })?;
                    }
                }
                Op::Mark(mark) => observe(Event::Mark { file: node.file, mark })?,
                Op::Await => self.suspend(false),
                Op::Join if self.states[current.node as usize].pending > 0 => self.suspend(true),
                Op::Set(_) | Op::Join => {}
            }
        }
        ControlFlow::Continue(())
    }

    /// Whether `node` is loaded apart from the files that are loading, on the other side of server and client.
    fn leaves_its_side(&self, node: u32) -> bool {
        let nodes = &self.graph.nodes;
        let Node { boundary: Some(boundary), group, .. } = nodes[node as usize] else { return false };
        let loading = || self.stack.iter().map(|it| &nodes[it.node as usize]);
        let is_on_client = loading().any(|it| it.boundary == Some(Boundary::Client));
        match boundary {
            Boundary::Server => is_on_client,
            Boundary::Client => !is_on_client && group != NONE && loading().any(|it| it.group == group),
        }
    }

    fn is_met(&self, &DenseNeed { milestone, before, if_linked_late, .. }: &DenseNeed) -> bool {
        if if_linked_late && self.linking == Linking::Early {
            return true;
        }
        let time = self.set_at[milestone as usize];
        let deadline = if before == NONE { 0 } else { self.set_at[before as usize] };
        time >= self.run && (deadline < self.run || time < deadline)
    }

    /// A request for a module that has already been started.
    fn load_again(&mut self, current: Activation, target: u32, how: How, observe: Observer<'_>) -> ControlFlow<()> {
        let nodes = &self.graph.nodes;
        let awaits_import = |depth: u32| {
            let op = self.graph.ops[self.stack[depth as usize].next_op as usize - 1];
            matches!(op, Op::Load { how: How::AwaitedImport, .. })
        };
        match self.phase(target) {
            Some(Phase::Running(depth)) if how != How::Require && awaits_import(depth) => self.wait(current, target),
            Some(Phase::Running(depth))
                if nodes[target as usize].is_strictly_esm || nodes[current.node as usize].is_strictly_esm =>
            {
                // Node refuses a cycle that passes through a `require` of an ES module.
                for (index, activation) in self.stack.iter().enumerate().skip(depth as usize) {
                    let op = activation.next_op - 1;
                    if let Op::Load { node, how: How::Require, is_certain } = self.graph.ops[op as usize]
                        && nodes[node as usize].is_strictly_esm
                    {
                        return observe(Event::Hazard(
                            self.failed_load(*activation, op, node, is_certain),
                            &self.stack[..=index],
                        ));
                    }
                }
            }
            Some(Phase::Running(_)) | None => {}
            Some(_) if how == How::Require => {}
            Some(Phase::Suspended { .. }) => self.wait(current, target),
            Some(Phase::Finished) => {
                let group = nodes[target as usize].group;
                let root = self.suspended_groups.iter().rev().find(|&&(suspended, _)| suspended == group);
                if let Some(&(_, root)) = root.filter(|_| group != nodes[current.node as usize].group) {
                    self.wait(current, root);
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Whether `node` is or imports an ES module that has run, but counts as loading until its whole cycle has.
    fn needs_open_cycle(&self, node: u32) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(node, false)]);
        while let Some((node, is_past_finished)) = pending.pop() {
            let has_run = match self.phase(node) {
                Some(Phase::Running(_)) if is_past_finished => return true,
                Some(Phase::Running(_)) => continue,
                phase => matches!(phase, Some(Phase::Finished)),
            };
            for op in self.graph.nodes[node as usize].ops.clone() {
                if let Op::Load { node, how: How::Import, .. } = self.graph.ops[op as usize] {
                    pending.extend(seen.insert((node, has_run)).then_some((node, has_run)));
                }
            }
        }
        false
    }

    fn failed_load(&self, loader: Activation, op: u32, target: u32, is_certain: bool) -> Encounter {
        let (nodes, is_certain) = (&self.graph.nodes, is_certain && loader.is_certain);
        let (loader, owner) = (nodes[loader.node as usize].file, nodes[target as usize].file);
        Encounter {
            loader,
            step: self.graph.steps[op as usize],
            owner,
            missing: Missing::Throws,
            throws: true,
            is_certain,
            is_caught: false,
            crashes: is_certain,
        }
    }

    /// `waiter` stands at the op that asked for `awaited`.
    fn wait(&mut self, waiter: Activation, awaited: u32) {
        self.states[waiter.node as usize].pending += 1;
        self.waits.push(Wait { waiter: waiter.node, awaited, op: waiter.next_op });
    }

    fn suspend(&mut self, is_joining: bool) {
        let Some(at) = self.stack.pop() else { return };
        self.clock += 1;
        let state = &mut self.states[at.node as usize];
        (state.phase, state.waits_since) = (Phase::Suspended { at, is_joining }, self.clock);
        state.has_awaited |= !is_joining;
        let group = self.graph.nodes[at.node as usize].group;
        self.suspended_groups.extend((group != NONE).then_some((group, at.node)));
        if !is_joining {
            self.ready.push_back(Job::Resume(at));
        }
        if let Some(&parent) = self.stack.last()
            && !matches!(self.graph.ops[parent.next_op as usize - 1], Op::Load { how: How::Require, .. })
        {
            self.wait(Activation { next_op: parent.next_op - 1, ..parent }, at.node);
        }
    }

    fn finish(&mut self, at: Activation) {
        self.stack.pop();
        let state = &mut self.states[at.node as usize];
        if state.has_awaited {
            state.phase = Phase::Suspended { at, is_joining: false };
            self.ready.push_back(Job::Settle(at.node));
        } else {
            self.settle(at.node);
        }
    }

    fn settle(&mut self, node: u32) {
        self.states[node as usize].phase = Phase::Finished;
        if self.waits.is_empty() && self.suspended_groups.is_empty() {
            return;
        }
        self.suspended_groups.retain(|&(_, suspended)| suspended != node);

        for wait in self.waits.extract_if(.., |wait| wait.awaited == node) {
            let state = &mut self.states[wait.waiter as usize];
            state.pending -= 1;
            if let (0, Phase::Suspended { at, is_joining: true }) = (state.pending, state.phase) {
                self.freed.insert(state.waits_since, at);
            }
        }
    }
}
