//! Import statements, and what a read through them needs under each toolchain.

use super::{
    Tracer,
    speculation::Reach,
    value::{Frame, Kind, Purpose, Value},
};
use crate::{
    graph::{End, Hop, Module, Place, Route, stars},
    load::step::{How, Milestone, Missing, Need, Step, Usage},
    packages::is_builtin,
    project::{Compiler, Effect, FileId, Format, Resolution},
    syntax::{DEFAULT_EXPORT, DeclarationKind, Export, RequestKind, Span},
};

impl<'m> Tracer<'m> {
    pub(super) fn link(&mut self, frame: Frame<'m>, index: usize) {
        let module = &self.modules[frame.file];
        let request = &module.outline.requests[index];
        if !self.modules.runs_at_load(frame.file, index) {
            return;
        }
        match module.targets[index] {
            Resolution::Source(target) => {
                let is_required = module.toolchain().format == Format::CommonJs && !module.toolchain().is_guessed;
                let how = if is_required { How::Require } else { How::Import };
                self.load(target, how, self.site(frame.file, index));
                if request.kind == RequestKind::Star && module.toolchains.late_linker().is_some() {
                    self.copy_names(frame, target, request.statement);
                }
            }
            _ => self.load_external(frame.file, index, request.kind == RequestKind::Bare),
        }
        self.set(self.request_milestone(frame.file, index));
        if copies_default(module, index) {
            self.read_import(frame, index, 0, request.bindings[0].span, false);
        }
    }

    /// A compiled `export *` copies names once. Those that `barrel` has yet to copy itself are lost for good.
    pub(super) fn copy_names(&mut self, frame: Frame<'m>, barrel: FileId, span: Span) {
        self.recorder.consulted.insert(barrel);
        let module = &self.modules[barrel];
        for (request, _) in stars(module).filter(|&(request, _)| {
            module.toolchains.late_linker().is_some() && !module.outline.requests[request].is_type
        }) {
            let if_linked_late = [barrel, frame.file].iter().any(|&file| !self.modules[file].toolchain().links_late());
            let needs =
                vec![Need { if_linked_late, ..Need::new(self.request_milestone(barrel, request), Missing::Undefined) }];
            if let Some(unproven) = self.defer_read(frame, span, "*", needs, Value::UNKNOWN).unproven {
                self.check(unproven, Usage::CopyNames { barrel, request });
            }
        }
    }

    pub(super) fn site(&self, file: FileId, request: usize) -> Place {
        Place { file, offset: self.modules[file].outline.requests[request].literal.start }
    }

    fn request_milestone(&self, file: FileId, request: usize) -> Milestone {
        Milestone::at(file, self.site(file, request).offset)
    }

    pub(super) fn read_import(
        &mut self,
        frame: Frame<'m>,
        index: usize,
        binding: usize,
        span: Span,
        is_tested: bool,
    ) -> Value<'m> {
        let module = &self.modules[frame.file];
        let (request, toolchain) = (&module.outline.requests[index], module.toolchain());
        let route = self.modules.route(frame.file, index, binding);
        let is_inlined = match route.kind() {
            Some(DeclarationKind::ConstEnum) => {
                !toolchain.options.isolated_modules || toolchain.compiler == Compiler::Esbuild
            }
            Some(DeclarationKind::Enum) => toolchain.compiler == Compiler::Esbuild,
            kind => kind == Some(DeclarationKind::Type),
        };
        if is_inlined || self.is_folded(frame, &route) || request.is_type || request.bindings[binding].is_type {
            return Value::UNKNOWN;
        }
        if let (RequestKind::Defer, Some(target)) = (request.kind, module.targets[index].file()) {
            self.load(target, How::Require, self.site(frame.file, index));
        }
        let imported = self.request_milestone(frame.file, index);
        let name = &request.bindings[binding].local;
        // The compiler's own variable for the import does not exist until its `require` has returned.
        let mut needs = Vec::from_iter(
            module
                .toolchains
                .late_linker()
                .map(|_| Need { if_linked_late: !toolchain.links_late(), ..Need::new(imported, Missing::Throws) }),
        );
        let value = match route.end {
            End::CommonJs { file, name: "default" } if !self.is_compiled(file) || toolchain.is_native_esm() => {
                needs.push(Need {
                    before: Some(imported),
                    ..Need::new(Milestone::exports_replaced(file), Missing::StaleObject)
                });
                Kind::Exports(file).into()
            }
            End::Outside if route.hops.is_empty() => {
                self.external(&request.specifier, request.bindings[binding].imported.name())
            }
            _ => self.follow(frame, &route, span, &mut needs),
        };
        if matches!(route.end, End::Outside) {
            let (file, index) = route.hops.last().map_or((frame.file, index), |hop| (hop.file, hop.request));
            self.read_external(frame, span, name, file, index);
        }
        if is_tested && self.modules.may_change(route.end) {
            needs.retain(|need| need.missing == Missing::Throws);
        }
        self.read_through(route.barrel(), frame, span, name, needs, value)
    }

    /// A hoisted function can run before its module's packages have loaded, unless something else has loaded them.
    fn read_external(&mut self, frame: Frame<'m>, span: Span, name: &str, file: FileId, request: usize) {
        let module = &self.modules[file];
        if self.records_accesses()
            && !module.toolchain().links_late()
            && !is_builtin(&module.outline.requests[request].specifier)
        {
            let outer = self.mode;
            (self.mode.is_speculative, self.mode.conditions) = (true, outer.conditions + 1);
            let needs = vec![Need::new(self.request_milestone(file, request), Missing::Throws)];
            self.read(frame, span, name, needs, Value::UNKNOWN);
            self.mode = outer;
        }
    }

    /// In an enum member's value, tsc puts in the members of other enums, and constants that are plain literals.
    fn is_folded(&mut self, frame: Frame<'m>, route: &Route<'m>) -> bool {
        let toolchain = self.modules[frame.file].toolchain();
        let folds = self.mode.folds_constants && frame.function.is_none();
        match route.end {
            _ if !folds || toolchain.compiler != Compiler::Tsc || toolchain.options.isolated_modules => false,
            End::Declared { kind: DeclarationKind::Enum, .. } => true,
            End::Declared { file, local, kind: DeclarationKind::Const, .. } => {
                let value = self.variable(file, local);
                self.modules[file].anatomy().declarator_of(local).is_some_and(|it| it.annotation.is_none())
                    && matches!(self.settled(value), Some(Kind::Text(_) | Kind::Number(_)))
            }
            _ => false,
        }
    }

    /// `namespace.name`, on an ES module.
    pub(super) fn read_namespace(&mut self, frame: Frame<'m>, file: FileId, name: &'m str, span: Span) -> Value<'m> {
        self.recorder.consulted.insert(file);
        let mut needs = Vec::new();
        let route = self.modules.route_export(file, name);
        let value = self.follow(frame, &route, span, &mut needs);
        // A namespace that came through a barrel exists before the barrel has loaded its module.
        let is_direct = self.modules[frame.file].local_requests().any(|(.., target)| target == file);
        self.read_through(route.barrel().or((!is_direct).then_some(frame.file)), frame, span, name, needs, value)
    }

    /// The value at the end of a route, with what each step of it needs.
    fn follow(&mut self, frame: Frame<'m>, route: &Route<'m>, span: Span, needs: &mut Vec<Need>) -> Value<'m> {
        let mut copied = None;
        for &hop in &route.hops {
            copied = self.pass(hop, copied, needs);
        }
        match route.end {
            End::Declared { file, local, kind, .. } => {
                self.recorder.consulted.insert(file);
                let before = copied.filter(|&(_, is_star)| !is_star).map(|(milestone, _)| milestone);
                let may_be_forgiven = self.modules[file].toolchains.any(|it| it.early_export() == Effect::Undefined);
                needs.extend(self.early_export(file, local, kind).map(|missing| Need {
                    before,
                    may_be_forgiven,
                    ..Need::new(Milestone::binding(file, local), missing)
                }));
                // It matters when a variable that changes is read, even if its value is only passed on.
                if file == self.file || matches!(kind, DeclarationKind::Let | DeclarationKind::Var) {
                    self.variable(file, local)
                } else {
                    Kind::Export(file, local).into()
                }
            }
            End::Namespace(file) => self.exports_of(file).into(),
            End::CommonJs { file, name } => self.get(frame, Kind::Exports(file).into(), Some(name), span, false),
            End::Outside => route.hops.last().map_or(Value::UNKNOWN, |hop| {
                self.external(&self.modules[hop.file].outline.requests[hop.request].specifier, hop.asks_for)
            }),
            End::Unknown => Value::UNKNOWN,
        }
    }

    /// Adds a re-export's need. `copied` is when the previous hop copied what it passes on, and whether it is a star.
    fn pass(
        &mut self,
        hop: Hop<'m>,
        copied: Option<(Milestone, bool)>,
        needs: &mut Vec<Need>,
    ) -> Option<(Milestone, bool)> {
        self.recorder.consulted.insert(hop.file);
        let module = &self.modules[hop.file];
        let toolchain = module.toolchains.late_linker()?;
        let (kind, milestone) =
            (module.outline.requests[hop.request].kind, self.request_milestone(hop.file, hop.request));
        let is_star = kind == RequestKind::Star;
        // A star sees named exports from the start, as getters, but not those that another star has yet to copy.
        let before = copied.filter(|&(_, by_star)| is_star || !by_star).map(|(milestone, _)| milestone);
        let missing = if is_star { Missing::Undefined } else { toolchain.pending_reexport().into() };
        needs.push(Need { before, if_linked_late: toolchain != module.toolchain(), ..Need::new(milestone, missing) });
        let copies_value = hop.asks_for == Some("default") && copies_default(module, hop.request);
        (is_star || copies_value).then_some((milestone, is_star))
    }

    fn early_export(&self, file: FileId, local: &str, kind: DeclarationKind) -> Option<Missing> {
        let toolchain = self.modules[file].toolchain();
        match kind {
            DeclarationKind::Function if local == DEFAULT_EXPORT && toolchain.compiler == Compiler::Vitest => {
                Some(Missing::Undefined)
            }
            DeclarationKind::Function => (!toolchain.hoists_function_exports()).then_some(Missing::Undefined),
            DeclarationKind::Class | DeclarationKind::Const | DeclarationKind::Let => {
                Some(toolchain.early_export().into())
            }
            DeclarationKind::Var | DeclarationKind::Enum | DeclarationKind::ConstEnum | DeclarationKind::Namespace => {
                Some(Missing::Undefined)
            }
            DeclarationKind::Expression => Some(toolchain.early_default().into()),
            DeclarationKind::Ambient | DeclarationKind::Type => None,
        }
    }

    pub(super) fn variable(&mut self, file: FileId, name: &str) -> Value<'m> {
        self.code(file).slot_named(name).map_or(Value::UNKNOWN, |slot| self.slot_value(file, slot))
    }

    pub(super) fn exports_of(&mut self, file: FileId) -> Kind<'m> {
        self.recorder.consulted.insert(file);
        if self.modules[file].has_es_exports() { Kind::Namespace(file) } else { Kind::Exports(file) }
    }

    pub(super) fn import_call(&mut self, frame: Frame<'m>, request: usize, purpose: Purpose) -> Value<'m> {
        let module = &self.modules[frame.file];
        // One that the module does not wait for takes its turn among other waiting code.
        if !matches!(purpose, Purpose::Await { .. }) {
            self.write_outside();
        }
        let Some(target) = module.targets[request].file() else {
            self.load_external(frame.file, request, purpose.is_statement());
            return self.external(&module.outline.requests[request].specifier, None);
        };
        Kind::Import { target, site: self.site(frame.file, request), is_bare: true }.into()
    }

    /// What awaiting `value` gives.
    fn settled_with(&mut self, value: Value<'m>) -> Value<'m> {
        let promise = self.force(value, None);
        let is_promise = matches!(promise.kind, Kind::Object(it) if self.heap.objects[it].is_promise);
        if is_promise { self.element_of(promise) } else { value }
    }

    /// The module waits for `value`, and so for any `import()` in it.
    pub(super) fn wait_for(&mut self, value: Value<'m>) -> Value<'m> {
        let waited = match value.kind {
            Kind::Object(object) => self.heap.objects[object].items.clone(),
            _ => None,
        };
        let is_import = |value: &Value<'m>| matches!(value.kind, Kind::Import { .. });
        let imports = waited.clone().unwrap_or(vec![value]);
        // Whatever the wait is for has happened afterwards, and the program may count on that.
        if !imports.iter().all(is_import) {
            self.write_outside();
            let (frame, span) = (self.top_frame(self.statement.file), Span::empty(self.statement.offset));
            self.reach_later(Reach::Settle(frame, span), &imports);
        }
        // Bundlers run asynchronous modules one after another.
        if self.modules[self.file].toolchain().is_native_esm() || imports.iter().any(is_import) {
            self.step(Step::Await);
        }
        let resolve = |value: Value<'m>| match value.kind {
            Kind::Import { target, site, is_bare } => {
                self.load(target, How::AwaitedImport, site);
                if is_bare { self.exports_of(target).into() } else { Value::UNKNOWN }
            }
            _ => self.settled_with(value),
        };
        let results: Vec<_> = imports.into_iter().map(resolve).collect();
        self.step(Step::Join);
        if waited.is_some() { self.new_array(results, true) } else { results[0] }
    }
}

/// tsc's CommonJS passes on `import a from` as a copy made at once, but `import { default as a }` as a getter.
fn copies_default(module: &Module, index: usize) -> bool {
    let request = &module.outline.requests[index];
    let is_forward =
        |it: &Export| matches!(*it, Export::Forward { request, binding: 0, is_type: false } if request == index);
    module.toolchain().is_tsc_commonjs()
        && request.kind == RequestKind::Import
        && request
            .bindings
            .first()
            .is_some_and(|it| it.imported.name() == Some("default") && it.span.source_text(module.text()) == it.local)
        && module.outline.exports.values().any(is_forward)
}
