//! The loads that no statement asks for: globs and auto-imports.

use super::{
    Tracer,
    value::{Frame, Value},
};
use crate::{
    graph::{Implicit, ImplicitBinding},
    load::step::How,
    syntax::{Span, Timing},
};

impl<'m> Tracer<'m> {
    /// Loads the files that are imported at this point of linking.
    pub(super) fn link_implicit(&mut self, frame: Frame<'m>, timing: Timing) {
        for implicit in self.modules[frame.file].implicit.iter().filter(|it| it.timing == timing) {
            let is_conditional = implicit.binding == ImplicitBinding::Uncertain;
            self.conditionally(is_conditional, |it| it.load(implicit.target, How::Import, frame.place(implicit.site)));
        }
    }

    /// Does what the globs do whose calls stand in `range` of the top level.
    pub(super) fn run_globs(&mut self, frame: Frame<'m>, range: &std::ops::Range<u32>) {
        for Implicit { site, target, timing, binding } in &self.modules[frame.file].implicit {
            match (timing, binding) {
                (Timing::At(offset), _) if range.contains(offset) => {
                    self.load(*target, How::Require, frame.place(*site));
                }
                (Timing::BeforeImports, ImplicitBinding::Globbed(export)) if range.contains(&site.start) => {
                    self.read_namespace(frame, *target, export, *site);
                }
                _ => {}
            }
        }
    }

    pub(super) fn read_auto_import(&mut self, frame: Frame<'m>, name: &str, span: Span) -> Option<Value<'m>> {
        let (target, export) = self.modules[frame.file].implicit.iter().find_map(|it| match &it.binding {
            ImplicitBinding::Named { local, export } if local == name => Some((it.target, export)),
            _ => None,
        })?;
        Some(self.read_namespace(frame, target, export, span))
    }
}
