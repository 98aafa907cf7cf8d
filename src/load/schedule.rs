//! When things happen in a program: its modules' loads, with marks between them.

use std::ops::ControlFlow;

use super::{
    load_graph::{Linking, LoadGraph, NONE, Node, Op},
    run::{Event, Runner},
    step::{How, Step},
};
use crate::project::FileId;

#[derive(Clone, Default)]
pub struct Schedule {
    graph: LoadGraph,
}

impl Schedule {
    /// Starts on `file`, in place of whatever was known of it. Until the next file starts, steps and marks are its own.
    pub fn start(&mut self, file: FileId) -> FileSchedule<'_> {
        let (node, at) = (self.node(file), self.graph.ops.len() as u32);
        self.graph.nodes[node as usize].ops = at..at;
        FileSchedule { schedule: self, node }
    }

    pub fn len(&self) -> usize {
        self.graph.ops.len()
    }

    /// Modules that wait for a cycle wait for all of it.
    pub fn set_groups(&mut self, groups: &[Vec<FileId>]) {
        self.graph.nodes.iter_mut().for_each(|node| node.group = NONE);
        for (group, files) in (0..).zip(groups) {
            for node in files.iter().filter_map(|&file| self.graph.node_of_file.get(&file)) {
                self.graph.nodes[*node as usize].group = group;
            }
        }
    }

    pub fn player(&self) -> Player<'_> {
        Player { graph: &self.graph, runner: Runner::new(&self.graph) }
    }

    fn node(&mut self, file: FileId) -> u32 {
        let LoadGraph { nodes, node_of_file, .. } = &mut self.graph;
        *node_of_file.entry(file).or_insert_with(|| {
            nodes.push(Node {
                file,
                ops: 0..0,
                group: NONE,
                is_strictly_esm: false,
                linking: Linking::Early,
                boundary: None,
            });
            nodes.len() as u32 - 1
        })
    }
}

pub struct FileSchedule<'s> {
    schedule: &'s mut Schedule,
    node: u32,
}

impl FileSchedule<'_> {
    /// Takes the step if it lets other modules run, and says whether it does.
    pub fn follow(&mut self, step: &Step) -> bool {
        let op = match step {
            Step::Load(load) => Op::Load { node: self.schedule.node(load.target), how: load.how, is_certain: true },
            Step::Join => Op::Join,
            Step::Await => Op::Await,
            _ => return false,
        };
        self.push(op);
        true
    }

    /// For a file that is not traced.
    pub fn load(&mut self, target: FileId, how: How) {
        let node = self.schedule.node(target);
        self.push(Op::Load { node, how, is_certain: true });
    }

    pub fn mark(&mut self, mark: u32) {
        self.push(Op::Mark(mark));
    }

    fn push(&mut self, op: Op) {
        let graph = &mut self.schedule.graph;
        graph.ops.push(op);
        graph.steps.push(0);
        graph.nodes[self.node as usize].ops.end += 1;
    }
}

/// Plays any number of programs.
pub struct Player<'s> {
    graph: &'s LoadGraph,
    runner: Runner<'s>,
}

impl Player<'_> {
    /// Loads `firsts` in turn. A crash does not end that, since what follows one is meant to run too.
    pub fn play(&mut self, firsts: &[FileId], mut on_mark: impl FnMut(FileId, u32)) {
        self.runner.run(firsts, |event| {
            if let Event::Mark { file, mark } = event {
                on_mark(file, mark);
            }
            ControlFlow::Continue(())
        });
    }

    /// Whether the last program loaded `file`.
    pub fn has_loaded(&self, file: FileId) -> bool {
        self.graph.node_of(file).is_some_and(|node| self.runner.has_started(node))
    }
}
