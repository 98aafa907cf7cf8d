//! Lowers a whole file, and works out which statements define each top-level variable.

use oxc_ast::ast::{self, BindingIdentifier, ExportDefaultDeclarationKind, IdentifierReference};
use oxc_semantic::{Scoping, SemanticBuilder, SymbolId};
use oxc_span::{GetSpan, Span};
use rustc_hash::FxHashSet;

use super::{Code, Expr, Member, Pattern, Slot, SlotId, SlotKind, Statement, TopLevel};
use crate::syntax::{
    DEFAULT_EXPORT, DeclarationKind, Metadata, Outline, RequestKind, component::Component, outline::declared_names,
    parse,
};

pub struct Lowering<'s> {
    pub scoping: &'s Scoping,
    pub outline: &'s Outline,
    pub metadata: Option<Metadata>,
    /// The classes whose bodies are being lowered.
    pub open_classes: Vec<SymbolId>,
    /// The symbols that have a value so far, with which a later enum or namespace merges.
    pub defined: FxHashSet<SymbolId>,
    /// The top-level variables that the current function assigns.
    pub assigns: Vec<SlotId>,
    pub function_depth: usize,
    pub expression_depth: usize,
    /// The current statement names `exports` or `module` outside any function that it only defines.
    pub names_exports: bool,
    slot_of_symbol: Vec<Option<SlotId>>,
    code: Code,
}

impl Code {
    pub fn of(path: &str, text: &str, outline: &Outline, metadata: Option<Metadata>) -> Self {
        let lowered = parse::with_ast(path, text, |parsed| {
            let scoping = SemanticBuilder::new().build(parsed.program).semantic.into_scoping();
            let mut lowering = Lowering::new(&scoping, outline, metadata);
            // tsc moves `export =` to the end of the file.
            let (last, rest): (Vec<_>, Vec<_>) =
                parsed.program.body.iter().partition(|it| matches!(it, ast::Statement::TSExportAssignment(_)));
            let source = parsed.component.and_then(|it| it.source);
            if let Some((literal, request)) = source.and_then(|it| Some((it, outline.request_at(it.start)?))) {
                lowering.push(literal.start, Statement::Link(request));
            }
            let mut hoisted = Vec::new();
            for statement in rest.into_iter().chain(last) {
                if statement.is_module_declaration()
                    || parsed.component.is_none_or(|it| it.runs_at_load(statement.span()))
                {
                    lowering.top_level(statement);
                } else {
                    hoisted.extend(Component::hoisted(statement));
                }
            }
            for value in hoisted {
                let lowered = lowering.expression(value);
                lowering.push(value.span().start, Statement::Expression(lowered));
            }
            if let Some(default) = lowering.code.slot_named(DEFAULT_EXPORT).filter(|_| parsed.component.is_some()) {
                lowering.push(text.len() as u32, Statement::Declare(Pattern::Slot(default), Expr::Opaque));
            }
            lowering.finish()
        });
        lowered.unwrap_or_default()
    }
}

impl<'s> Lowering<'s> {
    fn new(scoping: &'s Scoping, outline: &'s Outline, metadata: Option<Metadata>) -> Self {
        let symbols = scoping.iter_bindings_in(scoping.root_scope_id());
        let mut named: Vec<_> = symbols.map(|symbol| (scoping.symbol_name(symbol), Some(symbol))).collect();
        named.push((DEFAULT_EXPORT, None));
        named.sort_unstable();
        let mut slot_of_symbol = vec![None; scoping.symbols_len()];
        let reassigned = scoping.symbol_ids().filter(|&it| scoping.symbol_is_mutated(it));
        let mut code = Code { reassigned_locals: reassigned.map(SymbolId::index).collect(), ..Code::default() };
        for (name, symbol) in named {
            let is_var = symbol.is_some_and(|symbol| scoping.symbol_flags(symbol).is_function_scoped_declaration());
            if let Some(symbol) = symbol {
                slot_of_symbol[symbol.index()] = Some(code.slots.len());
            }
            code.slots.push(Slot {
                name: name.into(),
                kind: SlotKind::Declared(if is_var { DeclarationKind::Var } else { DeclarationKind::Type }),
                offset: symbol.map_or(0, |symbol| scoping.symbol_span(symbol).start),
                is_reassigned: symbol.is_some_and(|symbol| scoping.symbol_is_mutated(symbol)),
                is_exported: false,
                hoisted: None,
                definers: Vec::new(),
                setup_calls: Vec::new(),
            });
        }
        for (request, it) in outline.requests.iter().enumerate() {
            if matches!(it.kind, RequestKind::Import | RequestKind::Defer) {
                for (binding, it) in it.bindings.iter().enumerate() {
                    if let Some(slot) = code.slot_named(&it.local) {
                        code.slots[slot].kind = SlotKind::Import { request, binding };
                    }
                }
            }
        }
        Self {
            scoping,
            outline,
            metadata,
            open_classes: Vec::new(),
            defined: FxHashSet::default(),
            assigns: Vec::new(),
            function_depth: 0,
            expression_depth: 0,
            names_exports: false,
            slot_of_symbol,
            code,
        }
    }

    fn top_level(&mut self, statement: &ast::Statement<'_>) {
        let source = match statement {
            ast::Statement::ImportDeclaration(it) => Some(it.source.span),
            ast::Statement::ExportAllDeclaration(it) => Some(it.source.span),
            ast::Statement::ExportFromDeclaration(it) => Some(it.source.span),
            _ => None,
        };
        if let Some(request) = source.and_then(|source| self.outline.request_at(source.start)) {
            return self.push(statement.span().start, Statement::Link(request));
        }
        match statement {
            ast::Statement::ExportDeclaration(export) => self.top_level_declaration(&export.declaration, true),
            ast::Statement::ExportDefaultDeclaration(export) => self.default_export(&export.declaration),
            ast::Statement::TSExportAssignment(export) => {
                let key = Expr::Text("exports".into());
                let target = Member {
                    object: Expr::Global("module".into(), export.span),
                    key,
                    is_optional: false,
                    span: export.span,
                };
                let assign = Expr::Assign(
                    Box::new(Pattern::Member(Box::new(target))),
                    Box::new(self.expression(&export.expression)),
                );
                self.names_exports = true;
                self.push(export.span.start, Statement::Expression(assign));
            }
            _ => {
                if let Some(declaration) = statement.as_declaration() {
                    self.top_level_declaration(declaration, false);
                } else {
                    let lowered = self.statement(statement);
                    self.push(statement.span().start, lowered);
                }
            }
        }
    }

    fn top_level_declaration(&mut self, declaration: &ast::Declaration<'_>, is_exported: bool) {
        declared_names(declaration, |id, kind| {
            if let Some(slot) = self.slot_of(id.symbol_id()) {
                self.declare(slot, kind);
                self.code.slots[slot].is_exported |= is_exported;
            }
        });
        match declaration {
            ast::Declaration::FunctionDeclaration(function) => self.hoist(function),
            // Each declarator stands alone, so that one can be evaluated without the others.
            ast::Declaration::VariableDeclaration(variables) if !variables.declare => {
                for declarator in &variables.declarations {
                    let lowered = self.declarator(declarator, variables.kind);
                    self.push(declarator.span.start, lowered);
                }
            }
            _ => {
                let lowered = self.declaration(declaration);
                self.push(declaration.id().map_or(declaration.span(), |id| id.span).start, lowered);
            }
        }
    }

    fn default_export(&mut self, declaration: &ExportDefaultDeclarationKind<'_>) {
        let (id, kind, value) = match declaration {
            ExportDefaultDeclarationKind::FunctionDeclaration(function) => return self.hoist(function),
            ExportDefaultDeclarationKind::TSInterfaceDeclaration(_) => return,
            ExportDefaultDeclarationKind::ClassDeclaration(class) => {
                (class.id.as_ref(), DeclarationKind::Class, self.class(class))
            }
            _ => (None, DeclarationKind::Expression, self.expression(declaration.to_expression())),
        };
        if let Some(slot) = self.declared_slot(id) {
            self.declare(slot, kind);
            self.push(
                id.map_or(declaration.span(), |id| id.span).start,
                Statement::Declare(Pattern::Slot(slot), value),
            );
        }
    }

    fn hoist(&mut self, function: &ast::Function<'_>) {
        if let Some(slot) = self.declared_slot(function.id.as_ref()).filter(|_| function.body.is_some()) {
            self.declare(slot, DeclarationKind::Function);
            self.code.slots[slot].hoisted = Some(self.function(function));
            // Some compilers export the function only when they reach it.
            self.push(function.span.start, Statement::Declare(Pattern::Slot(slot), Expr::Slot(slot, function.span)));
        }
    }

    fn declared_slot(&mut self, id: Option<&BindingIdentifier<'_>>) -> Option<SlotId> {
        self.defined.extend(id.map(BindingIdentifier::symbol_id));
        id.map_or_else(|| self.code.slot_named(DEFAULT_EXPORT), |id| self.slot_of(id.symbol_id()))
    }

    fn declare(&mut self, slot: SlotId, kind: DeclarationKind) {
        let known = &mut self.code.slots[slot].kind;
        if *known == SlotKind::Declared(DeclarationKind::Type) {
            *known = SlotKind::Declared(kind);
        }
    }

    fn push(&mut self, start: u32, statement: Statement) {
        let index = self.code.body.len();
        let mut defined = Vec::new();
        defined_by(&statement, &mut defined);
        defined.dedup();
        for slot in defined {
            self.code.slots[slot].definers.push(index);
        }
        if std::mem::take(&mut self.names_exports) {
            self.code.export_definers.push(index);
        }
        self.code.body.push(TopLevel { start, statement });
    }

    /// After `var util = exports`, whatever adds to `util` adds to the exports.
    fn finish(mut self) -> Code {
        let code = &mut self.code;
        let is_alias = |slot: &&Slot| slot.definers.first().is_some_and(|first| code.export_definers.contains(first));
        let through_aliases: Vec<_> =
            code.slots.iter().filter(is_alias).flat_map(|slot| slot.definers.clone()).collect();
        code.export_definers.extend(through_aliases);
        code.export_definers.sort_unstable();
        code.export_definers.dedup();
        self.note_setup_calls();
        self.code
    }

    fn note_setup_calls(&mut self) {
        let Code { body, slots, .. } = &mut self.code;
        for (index, top_level) in body.iter().enumerate() {
            if let Statement::Expression(Expr::Call(call)) = &top_level.statement
                && let Expr::Slot(callee, _) = call.callee
                && let Some(function) = slots[callee].hoisted.as_ref().filter(|it| it.parameters.is_empty())
            {
                for assigned in function.assigns.clone() {
                    slots[assigned].setup_calls.push(index);
                }
            }
        }
    }

    fn slot_of(&self, symbol: SymbolId) -> Option<SlotId> {
        self.slot_of_symbol[symbol.index()]
    }

    pub fn is_exported(&self, id: &BindingIdentifier<'_>) -> bool {
        self.slot_of(id.symbol_id()).is_some_and(|slot| self.code.slots[slot].is_exported)
    }

    pub fn binding(&self, id: &BindingIdentifier<'_>) -> Pattern {
        self.slot_of(id.symbol_id()).map_or(Pattern::Local(id.symbol_id().index()), Pattern::Slot)
    }

    pub fn symbol(&self, symbol: SymbolId, span: Span) -> Expr {
        match self.slot_of(symbol) {
            Some(slot) if !self.open_classes.contains(&symbol) => Expr::Slot(slot, span),
            _ => Expr::Local(symbol.index()),
        }
    }

    pub fn reference(&mut self, id: &IdentifierReference<'_>) -> Expr {
        let symbol = self.scoping.get_reference(id.reference_id()).symbol_id();
        match (symbol.filter(|&symbol| !self.scoping.symbol_flags(symbol).is_ambient()), id.name.as_str()) {
            (Some(symbol), _) => self.symbol(symbol, id.span),
            (None, "undefined") => Expr::Undefined,
            (None, name) => {
                self.names_exports |= self.function_depth == 0 && matches!(name, "exports" | "module");
                Expr::Global(name.into(), id.span)
            }
        }
    }
}

/// The top-level variables that a statement declares, assigns or adds to.
fn defined_by(statement: &Statement, slots: &mut Vec<SlotId>) {
    match statement {
        Statement::Declare(pattern, _) => assigned_by(pattern, slots),
        Statement::Block(statements) => statements.iter().for_each(|it| defined_by(it, slots)),
        Statement::If { then, otherwise, .. } => [then, otherwise].into_iter().for_each(|it| defined_by(it, slots)),
        Statement::ForEach { body, .. } | Statement::Loop { body, .. } => defined_by(body, slots),
        Statement::Try { body, handler, .. } => {
            std::iter::once(body).chain(handler).for_each(|it| defined_by(it, slots));
        }
        Statement::Switch { cases, .. } => cases.iter().for_each(|(_, body)| defined_by(body, slots)),
        Statement::Expression(expression) => added_to_by(expression, slots),
        _ => {}
    }
}

fn added_to_by(expression: &Expr, slots: &mut Vec<SlotId>) {
    match expression {
        Expr::Assign(pattern, value) => {
            assigned_by(pattern, slots);
            if matches!(**value, Expr::Assign(..)) {
                added_to_by(value, slots);
            }
        }
        Expr::Sequence(parts) => parts.iter().for_each(|it| added_to_by(it, slots)),
        // `a.set(…)`, `Object.assign(a, …)`, `mixin(a.prototype, …)` and compiled enums.
        Expr::Call(call) => {
            let receiver = if let Expr::Member(method) = &call.callee { Some(&method.object) } else { None };
            receiver.into_iter().chain(call.arguments.first()).for_each(|it| root_of(it, slots));
        }
        _ => {}
    }
}

fn assigned_by(pattern: &Pattern, slots: &mut Vec<SlotId>) {
    match pattern {
        Pattern::Slot(slot) => slots.push(*slot),
        Pattern::Member(member) | Pattern::Field(member) | Pattern::Deleted(member) => root_of(&member.object, slots),
        Pattern::Object(properties) => properties.iter().for_each(|(_, it, _)| assigned_by(it, slots)),
        Pattern::Array(items) => items.iter().for_each(|it| assigned_by(it, slots)),
        Pattern::WithDefault(inner, _) | Pattern::Rest(inner) => assigned_by(inner, slots),
        Pattern::Ignore | Pattern::Local(_) | Pattern::Global(_) => {}
    }
}

fn root_of(expression: &Expr, slots: &mut Vec<SlotId>) {
    match expression {
        Expr::Slot(slot, _) => slots.push(*slot),
        Expr::Member(member) => root_of(&member.object, slots),
        Expr::Call(call) if matches!(call.callee, Expr::Member(_)) => root_of(&call.callee, slots),
        Expr::Logical(_, operands) => root_of(&operands[0], slots),
        Expr::Assign(pattern, _) => assigned_by(pattern, slots),
        _ => {}
    }
}
