//! Which actions have to keep their order. Most cells have no writer, or no second user, and so give none.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::actions::{ActionId, Actions};
use crate::load::{Cell, CellAccess};

/// When each action runs in one program, from 1. An action that does not run has 0.
pub type Times = Vec<u32>;

/// Each of `writers` conflicts with each of `others`.
pub struct Constraint {
    pub cell: Cell,
    writers: Vec<ActionId>,
    others: Vec<ActionId>,
    /// One side's access is only possible.
    pub is_doubted: bool,
}

/// Those that involve an action which `may_move`.
pub fn constraints(actions: &Actions, may_move: impl Fn(ActionId) -> bool) -> Vec<Constraint> {
    let all = || (0..).zip(&actions.list).flat_map(|(id, action)| action.accesses.iter().map(move |it| (id, it)));
    let written: FxHashSet<_> = all().filter(|(_, it)| it.kind.is_write()).map(|(_, it)| &it.cell).collect();
    // Accesses that differ only in what is doubted conflict with the same others.
    let mut cells: IndexMap<_, IndexMap<_, (&CellAccess, Vec<ActionId>), FxBuildHasher>, FxBuildHasher> =
        IndexMap::default();
    for (id, access) in all().filter(|(_, it)| written.contains(&it.cell)) {
        let alike = cells.entry(&access.cell).or_default().entry((&access.key, access.kind, access.doubt.is_some()));
        alike.or_insert((access, Vec::new())).1.push(id);
    }

    let mut constraints = Vec::new();
    for (cell, kinds) in cells {
        let mut writers_by_others: IndexMap<_, Vec<ActionId>, FxBuildHasher> = IndexMap::default();
        for (write, writers) in kinds.values().filter(|(access, _)| access.kind.is_write()) {
            for is_doubted in [false, true] {
                let counts = |other: &CellAccess| {
                    (write.doubt.is_some() || other.doubt.is_some()) == is_doubted && write.conflicts_with(other)
                };
                let others = kinds.values().filter(|(other, _)| counts(other)).flat_map(|(_, ids)| ids);
                writers_by_others.entry((sorted(others.copied().collect()), is_doubted)).or_default().extend(writers);
            }
        }
        for ((others, is_doubted), writers) in writers_by_others {
            let writers = sorted(writers);
            let is_alone = writers.len() == 1 && others == writers;
            if !others.is_empty() && !is_alone && writers.iter().chain(&others).any(|&id| may_move(id)) {
                constraints.push(Constraint { cell: cell.clone(), writers, others, is_doubted });
            }
        }
    }
    constraints
}

fn sorted(mut ids: Vec<ActionId>) -> Vec<ActionId> {
    ids.sort_unstable();
    ids.dedup();
    ids
}

impl Constraint {
    pub fn actions(&self) -> impl Iterator<Item = ActionId> {
        self.writers.iter().chain(&self.others).copied()
    }

    /// The first pair that has changed places and that `matters`, in its old order.
    pub fn swapped(
        &self,
        before: &Times,
        after: &Times,
        matters: impl Fn(ActionId, ActionId) -> bool,
    ) -> Option<(ActionId, ActionId)> {
        let timed =
            |&id: &ActionId| Some((before[id as usize], after[id as usize], id)).filter(|it| it.0 > 0 && it.1 > 0);
        let mut writers: Vec<_> = self.writers.iter().filter_map(timed).collect();
        if writers.is_empty() {
            return None;
        }
        writers.sort_unstable();
        let keep_their_order = writers.is_sorted_by_key(|&(_, now, _)| now);
        self.others.iter().filter_map(timed).find_map(|(was, now, other)| {
            let (earlier, later) = writers.split_at(writers.partition_point(|it| it.0 < was));
            let stays_between =
                earlier.last().is_none_or(|it| it.1 < now) && later.first().is_none_or(|it| it.1 >= now);
            if keep_their_order && stays_between {
                return None;
            }
            let overtaken = earlier.iter().filter(|it| it.1 > now).map(|it| (it.2, other));
            let overtaking = later.iter().filter(|it| it.1 < now).map(|it| (other, it.2));
            overtaken.chain(overtaking).find(|&(first, second)| matters(first, second))
        })
    }
}
