//! Import statements, and what a read through them needs under each toolchain.

use super::{
    Frame, Tracer,
    value::{Kind, Value},
};
use crate::{
    graph::{End, Hop, Module, Place, Route, stars},
    load::step::{Cell, How, Lack, Need, Step, Usage},
    project::{Compiler, FileId, Format, Resolution},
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
                let is_required = module.toolchain.format == Format::CommonJs && !module.toolchain.is_guessed;
                let how = if is_required { How::Require } else { How::Import };
                self.load(target, how, self.site(frame.file, index));
                if request.kind == RequestKind::Star && module.toolchain.links_late() {
                    self.copy_names(frame, target, request.statement);
                }
            }
            _ if request.kind == RequestKind::Bare => self.write(Some(Cell::OUTSIDE)),
            _ => {}
        }
        self.set(self.request_cell(frame.file, index));
        if copies_default(module, index) {
            self.read_import(frame, index, 0, request.bindings[0].span, false);
        }
    }

    /// A compiled `export *` copies names once. Those that `barrel` has yet to copy itself are lost for good.
    pub(super) fn copy_names(&mut self, frame: Frame<'m>, barrel: FileId, span: Span) {
        self.recorded.consulted.insert(barrel);
        let module = &self.modules[barrel];
        for (request, _) in stars(module)
            .filter(|&(request, _)| module.toolchain.links_late() && !module.outline.requests[request].is_type)
        {
            let needs = vec![Need::new(self.request_cell(barrel, request), Lack::Undefined)];
            if let Some(doubt) = self.doubt(frame, span, "*", needs, Value::UNKNOWN).doubt {
                self.check(doubt, Usage::CopyNames { barrel, request });
            }
        }
    }

    pub(super) fn site(&self, file: FileId, request: usize) -> Place {
        Place { file, offset: self.modules[file].outline.requests[request].literal.start }
    }

    fn request_cell(&self, file: FileId, request: usize) -> Cell {
        Cell::at(file, self.site(file, request).offset)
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
        let (request, toolchain) = (&module.outline.requests[index], module.toolchain);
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
        let imported = self.request_cell(frame.file, index);
        let name = &request.bindings[binding].local;
        // The compiler's own variable for the import does not exist until its `require` has returned.
        let mut needs = Vec::from_iter(toolchain.links_late().then(|| Need::new(imported, Lack::Throws)));
        let value = match route.end {
            End::CommonJs { file, name: "default" } if !self.is_compiled(file) || toolchain.is_native_esm() => {
                needs.push(Need {
                    cell: Cell::exports_replaced(file),
                    before: Some(imported),
                    lack: Lack::StaleObject,
                });
                Kind::Exports(file).into()
            }
            End::Outside if route.hops.is_empty() => Value::imported_from(&request.specifier),
            _ => self.follow(frame, &route, span, &mut needs),
        };
        if is_tested && self.modules.may_change(route.end) {
            needs.retain(|need| need.lack == Lack::Throws);
        }
        self.read_through(route.barrel(), frame, span, name, needs, value)
    }

    /// In an enum member's value, tsc puts in the members of other enums, and constants that are plain literals.
    fn is_folded(&mut self, frame: Frame<'m>, route: &Route<'m>) -> bool {
        let toolchain = self.modules[frame.file].toolchain;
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
        self.recorded.consulted.insert(file);
        let mut needs = Vec::new();
        let route = self.modules.route_export(file, name);
        let value = self.follow(frame, &route, span, &mut needs);
        self.read_through(route.barrel(), frame, span, name, needs, value)
    }

    /// The value at the end of a route, with what each step of it needs.
    fn follow(&mut self, frame: Frame<'m>, route: &Route<'m>, span: Span, needs: &mut Vec<Need>) -> Value<'m> {
        let mut copied = None;
        for &hop in &route.hops {
            copied = self.pass(hop, copied, needs);
        }
        match route.end {
            End::Declared { file, local, kind, .. } => {
                self.recorded.consulted.insert(file);
                let before = copied.filter(|&(_, is_star)| !is_star).map(|(cell, _)| cell);
                needs.extend(self.early_export(file, local, kind).map(|lack| Need {
                    cell: Cell::binding(file, local),
                    before,
                    lack,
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
            End::Outside => Value::OUTSIDE,
            End::Unknown => Value::UNKNOWN,
        }
    }

    /// Adds a re-export's need. `copied` is when the previous hop copied what it passes on, and whether it is a star.
    fn pass(&mut self, hop: Hop<'m>, copied: Option<(Cell, bool)>, needs: &mut Vec<Need>) -> Option<(Cell, bool)> {
        self.recorded.consulted.insert(hop.file);
        let module = &self.modules[hop.file];
        if !module.toolchain.links_late() {
            return None;
        }
        let (kind, cell) = (module.outline.requests[hop.request].kind, self.request_cell(hop.file, hop.request));
        let is_star = kind == RequestKind::Star;
        // A star sees named exports from the start, as getters, but not those that another star has yet to copy.
        let before = copied.filter(|&(_, by_star)| is_star || !by_star).map(|(cell, _)| cell);
        let lack = if is_star { Lack::Undefined } else { module.toolchain.pending_reexport().into() };
        needs.push(Need { cell, before, lack });
        let copies_value = hop.asks_for == Some("default") && copies_default(module, hop.request);
        (is_star || copies_value).then_some((cell, is_star))
    }

    fn early_export(&self, file: FileId, local: &str, kind: DeclarationKind) -> Option<Lack> {
        let toolchain = self.modules[file].toolchain;
        match kind {
            DeclarationKind::Function if local == DEFAULT_EXPORT && toolchain.compiler == Compiler::Vitest => {
                Some(Lack::Undefined)
            }
            DeclarationKind::Function => (!toolchain.hoists_function_exports()).then_some(Lack::Undefined),
            DeclarationKind::Class | DeclarationKind::Const | DeclarationKind::Let => {
                Some(toolchain.early_export().into())
            }
            DeclarationKind::Var | DeclarationKind::Enum | DeclarationKind::ConstEnum | DeclarationKind::Namespace => {
                Some(Lack::Undefined)
            }
            DeclarationKind::Expression => Some(toolchain.early_default().into()),
            DeclarationKind::Ambient | DeclarationKind::Type => None,
        }
    }

    pub(super) fn variable(&mut self, file: FileId, name: &str) -> Value<'m> {
        self.code(file).slot_named(name).map_or(Value::UNKNOWN, |slot| self.slot_value(file, slot))
    }

    pub(super) fn exports_of(&mut self, file: FileId) -> Kind<'m> {
        self.recorded.consulted.insert(file);
        if self.modules[file].has_es_exports() { Kind::Namespace(file) } else { Kind::Exports(file) }
    }

    /// The module waits for `value`, and so for any `import()` in it.
    pub(super) fn wait_for(&mut self, value: Value<'m>) -> Value<'m> {
        let waited = match value.kind {
            Kind::Object(object) => self.objects[object].items.clone(),
            _ => None,
        };
        let is_import = |value: &Value<'m>| matches!(value.kind, Kind::Import { .. });
        let imports = waited.clone().unwrap_or(vec![value]);
        // Bundlers run asynchronous modules one after another.
        if self.modules[self.file].toolchain.is_native_esm() || imports.iter().any(is_import) {
            self.step(Step::Await);
        }
        let resolve = |value: Value<'m>| match value.kind {
            Kind::Import { target, site, is_bare } => {
                self.load(target, How::AwaitedImport, site);
                if is_bare { self.exports_of(target).into() } else { Value::UNKNOWN }
            }
            _ => value,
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
    module.toolchain.is_tsc_commonjs()
        && request.kind == RequestKind::Import
        && request
            .bindings
            .first()
            .is_some_and(|it| it.imported.name() == Some("default") && it.span.source_text(module.text()) == it.local)
        && module.outline.exports.values().any(is_forward)
}
