//! A move is a strategy aimed at an edge or a hazard. It can be made again on other text, which a change cannot.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    codemods::{Context, Cut, EarlyRead, Fit, Outcome, Proposal, Strategy},
    graph::Modules,
    project::{FileId, Files},
    reasons::{Refusal, Risk},
};

#[derive(Clone)]
pub struct Move {
    pub strategy: &'static Strategy,
    aim: Aim,
    /// What the ids in the aim mean. New files get other ids when moves are made in another order.
    files: Files,
    /// It moves code that has no way into the tangle, and so can share a new module with its like.
    pub can_share: bool,
    /// The files whose edges to the same target were cut along with it.
    companions: Vec<FileId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Aim {
    Edge { from: FileId, to: FileId, goes_deep: bool },
    Hazard { read: EarlyRead, is_fallback: bool },
}

/// A move that has been made.
#[derive(Clone)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub struct Step {
    pub strategy: &'static Strategy,
    pub title: String,
    /// The files that it edits or creates.
    pub paths: Vec<String>,
    pub(super) origin: Move,
    pub(super) cost: u64,
    pub(super) lines: u64,
    pub(super) risks: Vec<Risk>,
    pub(super) defers: bool,
    pub(super) creates_a_file: bool,
    pub(super) is_odd: bool,
    /// With the steps before it, it gave a result without risks.
    pub(super) is_proved_safe: bool,
    /// The files in which it puts off part of a statement.
    pub(super) puts_off: Vec<FileId>,
}

impl Move {
    pub fn new(strategy: &'static Strategy, aim: Aim, modules: &Modules) -> Self {
        Self { strategy, aim, files: modules.files.clone(), can_share: false, companions: Vec::new() }
    }

    fn file(&self, file: FileId, modules: &Modules) -> Option<FileId> {
        if modules.is_on_disk(file) { Some(file) } else { modules.files.id(self.files.path(file)) }
    }

    pub fn is_aimed_at_a_hazard(&self) -> bool {
        matches!(self.aim, Aim::Hazard { .. })
    }

    pub fn is_fallback(&self) -> bool {
        matches!(self.aim, Aim::Hazard { is_fallback: true, .. })
    }

    pub fn edge(&self, modules: &Modules) -> Option<(FileId, FileId)> {
        let Aim::Edge { from, to, .. } = self.aim else { return None };
        self.file(from, modules).zip(self.file(to, modules))
    }

    /// The first of `moves` from each file, by index, up to one that needs a file yet to be made.
    ///
    /// Of those that can share a new module, the first takes along the others.
    pub fn next_up(moves: &[Self], modules: &Modules) -> Vec<(usize, Self)> {
        let mut alike: FxHashMap<_, Vec<&Self>> = FxHashMap::default();
        for (it, (_, to)) in moves.iter().filter(|it| it.can_share).filter_map(|it| Some((it, it.edge(modules)?))) {
            alike.entry((it.strategy.name, to)).or_default().push(it);
        }
        let (mut claimed, mut next) = (FxHashSet::default(), Vec::new());
        for (index, it) in moves.iter().enumerate() {
            match it.edge(modules) {
                None if index > 0 => break,
                None => next.push((index, it.clone())),
                Some((from, _)) if !claimed.insert(from) => {}
                Some(edge) if !it.can_share => next.push((index, it.along_with(&[], edge, modules))),
                Some(edge) => {
                    let others = alike.remove(&(it.strategy.name, edge.1));
                    next.extend(others.map(|others| (index, it.along_with(&others, edge, modules))));
                }
            }
        }
        next
    }

    fn along_with(&self, others: &[&Self], (from, to): (FileId, FileId), modules: &Modules) -> Self {
        let goes_deep = others.iter().chain([&self]).any(|it| matches!(it.aim, Aim::Edge { goes_deep: true, .. }));
        let sources = others.iter().filter_map(|other| Some(other.edge(modules)?.0)).filter(|&source| source != from);
        let mut companions: Vec<_> =
            sources.chain(self.companions.iter().filter_map(|&it| self.file(it, modules))).collect();
        companions.sort_unstable();
        companions.dedup();
        let alone = Self::new(self.strategy, Aim::Edge { from, to, goes_deep }, modules);
        Self { can_share: self.can_share, companions, ..alone }
    }

    pub fn propose(&self, context: &Context<'_>) -> Outcome {
        let modules = context.modules;
        let gone = || Refusal::FileNotPlanned;
        let file = |file| self.file(file, modules).ok_or_else(gone);
        let cure = if self.is_fallback() { self.strategy.fallback } else { self.strategy.cure };
        match (&self.aim, self.strategy.cut, cure) {
            (&Aim::Edge { goes_deep, .. }, Some(cut), _) => {
                let (from, to) = self.edge(modules).ok_or_else(gone)?;
                let companions = self.companions.iter().filter_map(|&other| self.file(other, modules));
                let also_from = companions.filter(|&other| context.snapshot.edge(other, to).is_some());
                let together = Cut { from, to, also_from: also_from.collect(), goes_deep };
                cut(context, &together).or_else(|reason| {
                    if together.also_from.is_empty() {
                        Err(reason)
                    } else {
                        cut(context, &Cut { also_from: Vec::new(), ..together })
                    }
                })
            }
            (Aim::Hazard { read: it, .. }, _, Some(cure)) => {
                let (reader, loader, owner) = (file(it.reader)?, file(it.loader)?, file(it.owner)?);
                cure(
                    context,
                    &EarlyRead {
                        reader,
                        loader,
                        owner,
                        sound_first: it.sound_first.map(file).transpose()?,
                        ..it.clone()
                    },
                )
            }
            (Aim::Edge { .. }, ..) => Err(Refusal::OnlyCures),
            (Aim::Hazard { .. }, ..) => Err(Refusal::OnlyCuts),
        }
    }

    /// The lines that it has to pay for. To hand a value over weighs more than its diff, so that it is done only for much gain.
    pub fn lines(&self, proposal: &Proposal, modules: &Modules) -> u64 {
        proposal.change.size(modules) as u64 + if proposal.hands_over { self.strategy.oddness } else { 0 }
    }

    pub fn cost(&self, proposal: &Proposal, modules: &Modules) -> u64 {
        const RISK: u64 = 10_000;
        const LAST_RESORT: u64 = 40;
        let is_unwelcome = proposal.fit > Fit::Natural;
        let penalties = u64::from(!proposal.risks.is_empty()) * RISK + u64::from(is_unwelcome) * LAST_RESORT;
        proposal.change.size(modules) as u64 + self.strategy.oddness + penalties
    }

    pub fn made(&self, proposal: &Proposal, modules: &Modules) -> Step {
        let Proposal { title, risks, defers, .. } = proposal;
        Step {
            strategy: self.strategy,
            title: title.clone(),
            paths: proposal
                .change
                .edited_files()
                .map(|it| &*modules[it].path)
                .chain(proposal.change.new_paths())
                .map(String::from)
                .collect(),
            origin: self.clone(),
            cost: self.cost(proposal, modules),
            lines: self.lines(proposal, modules),
            risks: risks.clone(),
            defers: *defers,
            is_odd: proposal.fit.is_odd(),
            is_proved_safe: false,
            puts_off: proposal.change.edited_files().filter(|_| proposal.puts_off_code).collect(),
            creates_a_file: proposal.change.new_paths().next().is_some(),
        }
    }
}

impl PartialEq for Move {
    fn eq(&self, other: &Self) -> bool {
        (self.strategy.name, &self.aim) == (other.strategy.name, &other.aim)
    }
}

impl Eq for Move {}

impl Hash for Move {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.strategy.name, &self.aim).hash(state);
    }
}
