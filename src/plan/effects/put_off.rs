//! What a statement did at load, and now leaves to a thunk, a getter or a first use.

use rustc_hash::FxHashSet;

use super::Baseline;
use crate::{
    graph::Place,
    load::CellAccess,
    plan::state::State,
    project::FileId,
    reasons::{EffectChange, Risk, SharedCell, Site},
};

/// Code that is put off in `file` may have no effect, and may read nothing that changes.
pub fn put_off_risk(baseline: &Baseline, base: &State, state: &State, file: FileId) -> Option<Risk> {
    let identify = |state: &State, place: Place, access: &CellAccess| {
        let cell = access.cell.clone().map(|place| state.draft.origin(place));
        (state.draft.origin(place), cell, access.key.clone(), access.kind)
    };
    let mut kept = FxHashSet::default();
    for file in state.modules().changed_since(base.modules()) {
        let accesses = state.snapshot.trace(file).accesses();
        kept.extend(accesses.map(|(offset, access)| identify(state, Place { file, offset }, access)));
    }
    let modules = base.modules();
    let accesses = base.snapshot.trace(file).accesses().map(|(offset, access)| (Place { file, offset }, access));
    accesses.filter(|&(place, access)| !kept.contains(&identify(base, place, access))).find_map(|(place, access)| {
        let (site, home) = (Site::line(modules, place), access.cell.home());
        let change = if home == Some(place) {
            return None;
        } else if access.kind.is_write() || access.is_felt_beyond(file) {
            EffectChange::Lost(site)
        } else {
            // What another module does to finish its own value is what the read is waiting for.
            let is_foreign =
                |it: &Place| *it != place && home.is_none_or(|home| home.file != it.file || it.file == file);
            let is_below = |it: &Place| it.file != file || it.offset > place.offset;
            let is_known = |it: &CellAccess| it.cell == access.cell && it.kind.is_write() && it.doubt.is_none();
            let writers = baseline.conflicting(access).map(|id| &baseline.actions[id]);
            let mut writes = writers.filter(|it| it.accesses.iter().any(is_known)).map(|it| it.place);
            let write = writes.find(|it| is_foreign(it) && is_below(it)).filter(|_| access.doubt.is_none());
            if write.is_none() && !baseline.may_change_later(base, access) {
                return None;
            }
            EffectChange::Postponed { read: site, write: write.map(|it| Site::line(modules, it)) }
        };
        let cell = SharedCell::of(modules, &[access]);
        Some(Risk::Effect { program: Site::file(modules, file), change: change.into(), cell: cell.into() })
    })
}
