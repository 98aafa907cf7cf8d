//! `require`, `module.exports`, and the helpers that compilers emit around them.

use super::{
    Tracer,
    accesses::EXPORTS_OFFSET,
    heap::Property,
    value::{Frame, Kind, ObjectId, Value},
};
use crate::{
    graph::Place,
    load::step::{How, Milestone, Missing, Need, Usage},
    project::FileId,
    syntax::{
        RequestKind, Span,
        code::{Expr, Helper},
    },
};

impl<'m> Tracer<'m> {
    pub(super) fn require(&mut self, frame: Frame<'m>, index: usize, is_bare: bool) -> Value<'m> {
        let module = &self.modules[frame.file];
        let request = &module.outline.requests[index];
        if request.kind == RequestKind::ImportEquals && !self.modules.runs_at_load(frame.file, index) {
            return Value::UNKNOWN;
        }
        let Some(target) = module.targets[index].file() else {
            self.load_external(frame.file, index, is_bare && request.bindings.is_empty());
            return self.external(&request.specifier, None);
        };
        self.load(target, How::Require, self.site(frame.file, index));
        let exports = self.exports_of(target).into();
        if is_bare {
            return exports;
        }
        let needs = vec![Need::new(Milestone::exports_replaced(target), Missing::StaleObject)];
        match request.bindings.first().filter(|binding| binding.imported.name().is_none()) {
            Some(variable) => self.read(frame, request.own_span(), &variable.local, needs, exports),
            // Destructuring reports each name that it takes.
            None if !request.bindings.is_empty() => {
                self.defer_read(frame, request.literal, "module.exports", needs, exports)
            }
            None => self.read(frame, request.literal, "module.exports", needs, exports),
        }
    }

    /// An AMD factory gets `undefined` for a dependency that is still loading. That is noted, but not followed.
    pub(super) fn amd_dependency(&mut self, frame: Frame<'m>, index: usize, is_used: bool) {
        let module = &self.modules[frame.file];
        let (request, Some(target)) = (&module.outline.requests[index], module.targets[index].file()) else { return };
        self.load(target, How::Require, self.site(frame.file, index));
        let needs = Vec::from_iter(is_used.then(|| Need::new(Milestone::finished(target), Missing::Undefined)));
        self.conditionally(true, |tracer| {
            tracer.read(frame, request.literal, &request.specifier, needs, Value::UNKNOWN)
        });
    }

    /// A module's `module.exports`: as it is now for the traced module, and as it ends up for any other.
    pub(super) fn exports_value(&mut self, file: FileId) -> Value<'m> {
        if !self.top_levels.exports.contains_key(&file) {
            let outer = std::mem::replace(&mut self.statement, Place { file, offset: EXPORTS_OFFSET });
            let first = self.new_open_object();
            self.statement = outer;
            self.top_levels.exports.insert(file, first);
            let definers = &self.code(file).export_definers;
            self.run_silently(file, definers);
        }
        self.top_levels.exports[&file]
    }

    pub(super) fn replace_exports(&mut self, file: FileId, value: Value<'m>) {
        let (old, new) = (self.force(Kind::Exports(file).into(), None), self.force(value, None));
        if value.kind == Kind::Exports(file) || old.kind == new.kind {
            return;
        }
        let milestone = Milestone::exports_replaced(file);
        self.set(milestone);
        let value = self.copied_at(value, milestone);
        self.top_levels.exports.insert(file, Value { is_guess: false, ..value });
        if let Kind::Object(object) = new.kind {
            let keys: Vec<_> = self.heap.objects[object].properties.keys().copied().collect();
            for key in keys {
                self.set(Milestone::export(file, key));
                let mut property = self.heap.objects[object].properties[key];
                property.value = self.copied_at(property.value, milestone);
                self.heap.objects[object].properties.insert(key, property);
            }
        }
    }

    pub(super) fn is_own_exports(&mut self, object: ObjectId) -> bool {
        let current = self.top_levels.exports.get(&self.file).copied();
        !self.mode.is_silent && current.is_some_and(|current| self.force(current, None).kind == Kind::Object(object))
    }

    /// Whether a CommonJS file is the output of compiling an ES module.
    pub(super) fn is_compiled(&mut self, file: FileId) -> bool {
        let exports = self.force(Kind::Exports(file).into(), None);
        matches!(exports.kind, Kind::Object(object) if self.heap.objects[object].properties.contains_key("__esModule"))
    }

    pub(super) fn helper(&mut self, frame: Frame<'m>, helper: Helper, arguments: &'m [Expr], span: Span) -> Value<'m> {
        let arguments = self.arguments(frame, arguments);
        let argument = |index: usize| arguments.get(index).copied().unwrap_or(Value::UNKNOWN);
        match (helper, argument(0).kind) {
            (Helper::ImportDefault, Kind::Exports(file)) if !self.is_compiled(file) => {
                let wrapper = self.new_object();
                let exports = self.copied_at(argument(0), Milestone::at(frame.file, span.start));
                self.set(Milestone::at(frame.file, span.start));
                self.heap.objects[wrapper].properties.insert("default", exports.into());
                return Kind::Object(wrapper).into();
            }
            (Helper::ExportStar, _) => {
                let milestone = Milestone::at(frame.file, span.start);
                self.copy_compiled_names(frame, argument(0), span);
                self.set(milestone);
                if let Kind::Object(exports) = self.force(Kind::Exports(frame.file).into(), None).kind {
                    self.heap.objects[exports].stars.push((argument(0), milestone));
                }
            }
            (Helper::ExportGetters, _) => {
                if let Kind::Object(getters) = argument(1).kind {
                    for (key, getter) in self.heap.objects[getters].properties.clone() {
                        self.define(frame, argument(0), Some(key), Property { is_getter: true, ..getter }, span);
                    }
                }
            }
            (Helper::Extends, child) => {
                self.force(argument(1), Some(&Usage::Extend));
                if let Kind::Object(child) = child {
                    self.inherit(child, argument(1));
                }
            }
            (Helper::Decorate, _) => {
                for decorator in self.items_of(argument(0), None).0 {
                    self.decorate(frame, decorator, argument(1), span);
                }
                return argument(1);
            }
            (Helper::ImportDefault | Helper::ImportStar, _) => {}
        }
        argument(0)
    }

    /// As [`Self::copy_names`], for a barrel that is already compiled.
    fn copy_compiled_names(&mut self, frame: Frame<'m>, source: Value<'m>, span: Span) {
        if let Kind::Namespace(barrel) = source.kind {
            return self.copy_names(frame, barrel, span);
        }
        if self.mode.is_silent {
            return;
        }
        if let Kind::Object(barrel) = self.force(source, None).kind {
            let needs = self.heap.objects[barrel]
                .stars
                .iter()
                .map(|&(_, milestone)| Need::new(milestone, Missing::Undefined))
                .collect();
            // Whether anything uses the lost names is not worked out for compiled code.
            self.conditionally(true, |tracer| tracer.read(frame, span, "*", needs, Value::UNKNOWN));
        }
    }

    /// The compiled `export *` calls that bring `key` to `object`, outermost first, and the module that has it.
    pub(super) fn through_stars(
        &mut self,
        object: ObjectId,
        key: &'m str,
        passed: &mut Vec<ObjectId>,
    ) -> Option<(Vec<Milestone>, Value<'m>)> {
        if passed.contains(&object) {
            return None;
        }
        passed.push(object);
        self.heap.objects[object].stars.clone().into_iter().find_map(|(source, milestone)| {
            let source = Value::from(source.kind);
            let Kind::Object(inner) = self.force(source, None).kind else { return None };
            let (mut milestones, owner) = if self.heap.objects[inner].properties.contains_key(key) {
                (Vec::new(), source)
            } else {
                self.through_stars(inner, key, passed)?
            };
            milestones.insert(0, milestone);
            Some((milestones, owner))
        })
    }
}
