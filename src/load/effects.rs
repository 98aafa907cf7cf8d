//! What a program reads and changes, in order, while it loads.

use std::ops::ControlFlow;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{
    Cell, Snapshot, Touch, TouchKind,
    run::{Event, Runner},
    scene::{Scene, Script},
    step::Step,
};
use crate::project::FileId;

#[derive(Default)]
pub struct EffectLog {
    /// Up to the crash, if there is one.
    pub touches: Vec<(FileId, Touch)>,
    pub crashes: bool,
}

/// The log of each of `roots`. The loading of a file in `wanted_for_effect` counts as an effect in itself.
pub fn effect_logs(
    snapshot: &Snapshot,
    roots: &[FileId],
    groups: &[Vec<FileId>],
    wanted_for_effect: &FxHashSet<FileId>,
) -> Vec<EffectLog> {
    let scope = snapshot.loaded_by(roots.iter().copied());
    let scene = Scene::new(&Script { snapshot, scope: &scope, groups, also_checked: &[], with_touches: true });
    let log = |runner: &mut Runner<'_>, &root: &FileId| {
        let mut log = EffectLog::default();
        runner.run(&[root], |event| {
            match event {
                Event::Hazard(met, _) => log.crashes = met.crashes,
                Event::Touch { file, step } if let Step::Touch(touch) = snapshot.trace(file).steps[step as usize] => {
                    log.touches.push((file, touch));
                }
                Event::Finished(file) if wanted_for_effect.contains(&file) => {
                    log.touches.push((
                        file,
                        Touch { statement: Touch::WHOLE_FILE, state: Cell::OUTPUT, kind: TouchKind::Write },
                    ));
                }
                Event::Touch { .. } | Event::Finished(_) => {}
            }
            if log.crashes { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        log
    };
    roots.par_iter().with_min_len(4).map_init(|| Runner::new(&scene), log).collect()
}

impl Touch {
    /// Stands for the statement where the effect is the loading of the file itself.
    pub const WHOLE_FILE: u32 = u32::MAX;
}
