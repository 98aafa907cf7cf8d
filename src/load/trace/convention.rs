//! Calls of a package for which there is no fact. One that is kept for its value commutes with its like.

use std::sync::Arc;

use super::{
    Tracer,
    control::Invocation,
    globals::is_standard,
    speculation::Reach,
    value::{Kind, PackageValueId, Source, Value},
};
use crate::{
    load::cell::{AccessKind, Cell},
    packages::Segment,
    project::paths,
    syntax::methods,
};

impl<'m> Tracer<'m> {
    /// A call whose value is dropped is there for its effect, and the runtime's own functions have facts or are doubted.
    pub(super) fn goes_by_convention(&self, id: PackageValueId, call: Invocation<'_, 'm>) -> bool {
        let (package, callee) = (self.package_values.package(id), self.package_values.callee(id));
        let is_of_runtime = self.package_values.global(id).map_or(package.is_part_of_the_runtime(), is_standard);
        self.records_accesses()
            && !(call.purpose.is_statement() || is_of_runtime || paths::is_relative(package.name))
            && !callee.contains(&Segment::Computed)
            && package.is_silent_on(&callee)
    }

    pub(super) fn call_by_convention(&mut self, id: PackageValueId, callee: Value<'m>, call: Invocation<'_, 'm>) {
        self.hand_over(call);
        let package = self.package_values.package(id);
        let (state, habits) =
            (Cell::Package(package.state.into()), self.modules.habits_of(self.statement.file, package.name));
        let is_named = matches!(self.settled(call.argument(0)), Some(Kind::Text(_)));
        let is_method = self.package_values[id].home.is_some() && call.this.kind != Kind::Undefined;
        let only_looks =
            matches!(self.package_values.callee(id)[..], [_, .., Segment::Name(name)] if methods::is_inspector(name));
        // As in `dayjs.extend(plugin)`.
        let is_imported = |it: &Value<'m>| matches!(it.kind, Kind::Unknown(Source::Package(id)) if self.package_values[id].home.is_none());
        let installs = call.this.kind != Kind::Undefined && call.arguments.iter().any(is_imported);
        let may_start = ((is_named || is_method || installs) && !only_looks)
            || call.arguments.iter().any(|&it| self.is_callable(it));
        self.doubting(&Arc::new(self.package_values.doubt(id)), |tracer| {
            tracer.access(
                Cell::Env,
                None,
                if habits.writes_environment { AccessKind::Write } else { AccessKind::ReadStandard },
            );
            tracer.access(Cell::Globals, Some(""), AccessKind::ReadStandard);
            tracer.access(state.clone(), Some(""), AccessKind::Read);
            if may_start {
                tracer.access(state, None, AccessKind::Start);
            }
            tracer.read_part(callee, None);
            tracer.reach_later(Reach::Access(AccessKind::Read, None), call.arguments);
            // As `merge(target, source)` does.
            if let [target, _, ..] = *call.arguments
                && matches!(tracer.force(target, None).kind, Kind::Object(_))
            {
                tracer.reach_later(Reach::AccessData(AccessKind::Write, None), &[target]);
            }
            tracer.reach_later(Reach::Call(call.frame, call.span), &[call.arguments, &[call.this, callee]].concat());
        });
    }
}
