//! Defining classes and constructing objects.

use super::{
    Tracer,
    control::Invocation,
    heap::Callable,
    value::{Frame, Kind, ObjectId, Purpose, Source, Value},
};
use crate::{
    graph::End,
    load::{
        cell::{AccessKind, Cell},
        step::Usage,
    },
    packages::Target,
    project::{Compiler, Effect, Toolchain},
    syntax::{
        DeclarationKind, Span,
        code::{Class, Expr, MetadataRead, Slot, SlotKind},
    },
};

impl<'m> Tracer<'m> {
    pub(super) fn define_class(&mut self, outer: Frame<'m>, class: &'m Class) -> Value<'m> {
        let parent = class.parent.as_ref().map(|parent| self.evaluate(outer, parent));
        let frame = Frame { scope: self.new_scope(outer.scope), ..outer };
        let object = self.new_callable(Callable::Class(class, frame));
        let value = Value::from(Kind::Object(object));
        self.heap.scopes[frame.scope].variables.extend(class.own_name.map(|name| (name, value)));
        if let Some(parent) = parent {
            if !self.mode.is_silent {
                self.force(parent, Some(&Usage::Extend));
            }
            self.inherit(object, parent);
        }
        for key in &class.keys {
            self.evaluate(frame, key);
        }
        if let Kind::Object(prototype) = self.prototype_of(object).kind {
            self.fill(Frame { home: Some(prototype), ..frame }, prototype, &class.methods, class.span);
        }
        let statics = Frame { this: value, home: Some(object), ..frame };
        self.fill(statics, object, &class.static_methods, class.span);
        self.execute_all(statics, class.statics.iter());
        if !self.mode.is_silent {
            let decorators: Vec<_> =
                class.decorators.iter().map(|(it, span)| (self.evaluate(frame, it), *span)).collect();
            for read in &class.metadata {
                self.read_annotation(frame, read, &decorators);
            }
            for (decorator, span) in decorators {
                self.decorate(frame, decorator, value, span);
            }
        }
        value
    }

    pub(super) fn inherit(&mut self, child: ObjectId, parent: Value<'m>) {
        self.heap.objects[child].parent = Some(parent);
        if let Kind::Object(prototype) = self.prototype_of(child).kind {
            self.heap.objects[prototype].parent = Some(Kind::InheritedPrototype(child).into());
        }
    }

    /// tsc reads an annotation only if it names a class; other compilers cannot tell, and read any value.
    fn read_annotation(&mut self, frame: Frame<'m>, read: &'m MetadataRead, decorators: &[(Value<'m>, Span)]) {
        let annotation = &read.annotation;
        let is_class =
            |file, local: &str, kind| kind == DeclarationKind::Class || self.modules.holds_a_class(file, local);
        let is_other_value = match annotation {
            Expr::Slot(slot, _) => match &self.modules[frame.file].code().slots[*slot] {
                Slot { kind: SlotKind::Declared(kind), name, .. } => !is_class(frame.file, name, *kind),
                &Slot { kind: SlotKind::Import { request, binding }, .. } => {
                    let route = self.modules.past_copies(self.modules.route(frame.file, request, binding));
                    matches!(route.end, End::Declared { file, local, kind, .. } if !is_class(file, local, kind))
                }
            },
            Expr::Member(_) => false,
            _ => return,
        };
        let toolchain = self.modules[frame.file].toolchain();
        if toolchain.compiler == Compiler::Tsc && is_other_value {
            return;
        }
        // Where an early read only records `undefined`, it harms just the decorators that rely on the record.
        let is_own = matches!(annotation, Expr::Slot(slot, _) if matches!(self.code(frame.file).slots[*slot].kind, SlotKind::Declared(_)));
        let can_throw = is_own || toolchain.early_export() == Effect::Throws;
        let throws_too =
            |it: Toolchain| it.options.decorator_metadata && (is_own || it.early_export() == Effect::Throws);
        let depends_on_build = !self.modules[frame.file].toolchains.for_programs().all(throws_too);
        let needs: Vec<_> = read.readers.iter().map(|&index| self.needs_metadata(decorators[index].0)).collect();
        let is_needed = !read.is_named && !read.may_be_overridden && needs.contains(&Some(true));
        if can_throw {
            let recorded = self.conditionally(depends_on_build, |tracer| tracer.evaluate(frame, annotation));
            self.recorder.note_guard(recorded.unproven.filter(|_| !is_needed));
        } else if !read.is_named || needs.iter().any(|&it| it != Some(false)) {
            self.conditionally(!is_needed, |tracer| tracer.evaluate(frame, annotation));
        }
    }

    /// Whether a decorator relies on the types that the compiler records, if that can be told.
    fn needs_metadata(&mut self, decorator: Value<'m>) -> Option<bool> {
        match self.force(decorator, None).kind {
            Kind::Unknown(Source::Package(id)) => {
                self.package_values.fact(id).map(|it| it.fact.reads.contains(&Target::Metadata))
            }
            Kind::Object(_) => self.modules.reads_decorator_metadata().then_some(true),
            _ => None,
        }
    }

    pub(super) fn decorate(&mut self, frame: Frame<'m>, decorator: Value<'m>, class: Value<'m>, span: Span) {
        // Compilers record metadata only if its polyfill has been loaded.
        self.access(Cell::Globals, Some("Reflect"), AccessKind::ReadStandard);
        let arguments = [class, Value::UNKNOWN, Value::UNKNOWN];
        self.call(frame, decorator, Value::UNDEFINED, &arguments, span, Purpose::Value);
    }

    pub(super) fn construct(
        &mut self,
        frame: Frame<'m>,
        callee: Value<'m>,
        arguments: &[Value<'m>],
        span: Span,
        purpose: Purpose,
    ) -> Value<'m> {
        let callee = self.force(callee, Some(&Usage::Construct));
        if let Some(made) =
            self.for_each_choice(callee, |tracer, it| tracer.construct(frame, it, arguments, span, purpose))
        {
            return made;
        }
        let invocation = Invocation { frame, this: Value::UNDEFINED, arguments, span, purpose };
        match callee.kind {
            Kind::Object(constructor) => {
                let instance = self.new_object();
                let prototype = self.prototype_of(constructor);
                self.heap.objects[instance].parent = Some(prototype);
                let this = Value::from(Kind::Object(instance));
                let invocation = Invocation { this, purpose: Purpose::Value, ..invocation };
                let returned = self.conditionally(callee.is_guess, |tracer| tracer.initialise(callee, invocation));
                // A constructor may give another object, such as the only one that there is to be.
                let made = if returned.may_be_shared() { self.join(this, returned) } else { this };
                Value { is_guess: callee.is_guess || made.is_guess, ..made }
            }
            Kind::Global { root, key } => self.construct_global(root, key.unwrap_or(root), invocation),
            _ => self.call_opaque(callee, invocation),
        }
    }

    /// Runs `constructor` on the new object `invocation.this`, and gives what it returns.
    fn initialise(&mut self, constructor: Value<'m>, invocation: Invocation<'_, 'm>) -> Value<'m> {
        let constructor = self.force(constructor, None);
        if let Some(returned) = self.for_each_choice(constructor, |tracer, it| tracer.initialise(it, invocation)) {
            return returned;
        }
        let Kind::Object(object) = constructor.kind else {
            if let Source::Package(parent) = self.source_of(constructor) {
                let inherited = self.package_values.inherited(parent, self.statement);
                self.call_opaque(Kind::Unknown(Source::Package(inherited)).into(), invocation);
            }
            self.escape(invocation.this);
            return Value::UNDEFINED;
        };
        let callable = self.heap.objects[object].callable;
        match callable {
            Some(Callable::Class(class, closure)) if self.spend() => {
                let (closure, parent) = (Frame { home: Some(object), ..closure }, self.heap.objects[object].parent);
                let inherited =
                    parent.filter(|_| class.constructor.is_none()).map(|it| self.initialise(it, invocation));
                // A derived class's own constructor sets the fields when it calls `super`.
                if parent.is_none() || class.constructor.is_none() {
                    self.initialise_fields(object, invocation);
                }
                let own = class.constructor.as_ref().map(|it| self.run_function(it, closure, constructor, invocation));
                own.or(inherited).unwrap_or(Value::UNDEFINED)
            }
            Some(Callable::Function(function, closure)) => {
                self.run_function(function, closure, constructor, invocation)
            }
            Some(Callable::AnyOf) => {
                self.call_each(constructor, |tracer, candidate| _ = tracer.initialise(candidate, invocation));
                Value::UNDEFINED
            }
            _ => Value::UNDEFINED,
        }
    }

    fn initialise_fields(&mut self, object: ObjectId, invocation: Invocation<'_, 'm>) {
        let Some(Callable::Class(class, closure)) = self.heap.objects[object].callable else { return };
        // A field that builds its own class would never end.
        if self.stack.depth_in(closure.place(class.span)) > 0 {
            return;
        }
        self.stack.calls.push((invocation.frame.place(invocation.span), closure.place(class.span)));
        self.execute_all(
            Frame { this: invocation.this, home: Some(object), is_awaited: false, ..closure },
            class.fields.iter(),
        );
        self.stack.calls.pop();
    }

    pub(super) fn call_parent_constructor(&mut self, frame: Frame<'m>, arguments: &'m [Expr], span: Span) -> Value<'m> {
        let arguments = self.arguments(frame, arguments);
        let invocation = Invocation { frame, this: frame.this, arguments: &arguments, span, purpose: Purpose::Value };
        if let Some(class) = frame.home {
            self.initialise(self.heap.objects[class].parent.unwrap_or(Value::UNKNOWN), invocation);
            self.initialise_fields(class, invocation);
        }
        frame.this
    }
}
