//! Records each use of a top-level or global name, with its surroundings.

use oxc_ast::{
    AstKind,
    ast::{ArrowFunctionBody, AssignmentTarget, Class, Expression, IdentifierReference, Statement},
};
use oxc_ast_visit::Visit;
use oxc_semantic::Scoping;
use oxc_span::{GetSpan, Span};
use oxc_syntax::{
    identifier::is_identifier_part,
    operator::{BinaryOperator, UnaryOperator},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Anatomy, Assignment, Declared, Feature, Function, Position, Reference, Role};
use crate::syntax::{DeclarationKind, Metadata, jsx::JsxNames, metadata::leftmost, parse::Parsed};

pub fn record(
    parsed: &Parsed<'_>,
    scoping: &Scoping,
    jsx: &JsxNames,
    metadata: Option<Metadata>,
    anatomy: &mut Anatomy,
) {
    let (program, text) = (parsed.program, parsed.program.source_text);
    let mut recorder = Recorder {
        has_stores: parsed.component.is_some_and(|it| it.has_stores),
        text,
        scoping,
        jsx,
        metadata,
        anatomy,
        ancestors: Vec::new(),
        function: None,
        annotations: FxHashMap::default(),
    };
    recorder.visit_program(program);
    if !program.source_type.is_typescript() {
        record_comments(text, scoping, anatomy);
    }
    anatomy.features.sort_by_key(|&(start, _)| start);
    anatomy.references.sort_by_key(|reference| reference.span.start);
}

struct Recorder<'r, 'a> {
    text: &'a str,
    scoping: &'r Scoping,
    jsx: &'r JsxNames,
    metadata: Option<Metadata>,
    /// `$name` reads the store `name`.
    has_stores: bool,
    anatomy: &'r mut Anatomy,
    ancestors: Vec<AstKind<'a>>,
    function: Option<usize>,
    /// The roles of the annotations that metadata reads, by where they start.
    annotations: FxHashMap<u32, Role>,
}

impl<'a> Visit<'a> for Recorder<'_, 'a> {
    fn enter_node(&mut self, node: AstKind<'a>) {
        self.anatomy.features.extend(Feature::of(node, self.ancestors.last()).map(|it| (node.span().start, it)));
        match node {
            AstKind::IdentifierReference(id) => self.reference(id),
            AstKind::Class(class) => {
                self.anatomy.classes.push(class.span);
                self.note_metadata(class);
            }
            AstKind::Function(it) => {
                let statements = it.body.as_ref().map_or(&[][..], |it| &it.statements);
                self.enter_function(it.span, it.r#async, it.return_type.is_some(), statements);
            }
            AstKind::ArrowFunctionExpression(it) => {
                let statements =
                    if let ArrowFunctionBody::FunctionBody(body) = &it.body { &body.statements[..] } else { &[] };
                self.enter_function(it.span, it.r#async, it.return_type.is_some(), statements);
            }
            AstKind::PropertyDefinition(it) if !it.r#static => {
                let span = it.value.as_ref().map_or(Span::empty(0), GetSpan::span);
                self.enter_function(span, false, it.type_annotation.is_some(), &[]);
            }
            AstKind::MethodDefinition(it) => {
                let names = it.value.params.items.iter().filter_map(|it| it.pattern.get_binding_identifier());
                let declared = names.map(|it| Declared {
                    name: it.name.as_str().into(),
                    kind: DeclarationKind::Let,
                    span: it.span,
                });
                self.anatomy.parameters.extend(declared);
            }
            AstKind::JSXOpeningElement(it) => self.note_jsx_factory(it.span.start, false),
            AstKind::JSXOpeningFragment(it) => self.note_jsx_factory(it.span.start, true),
            AstKind::ExpressionStatement(it) => {
                self.anatomy.boundaries.extend([it.span.start, self.last_byte(it.span)]);
                if let Expression::AssignmentExpression(it) = &it.expression
                    && it.operator.is_assign()
                    && matches!(it.left, AssignmentTarget::AssignmentTargetIdentifier(_))
                    && !it.right.get_inner_expression().is_anonymous_function_definition()
                {
                    let outermost_loop = self.ancestors.iter().find(|it| it.is_iteration_statement());
                    let followed_from = outermost_loop.map_or(it.span.end, |it| it.span().start);
                    self.anatomy.assignments.push(Assignment { span: it.span, value: it.right.span(), followed_from });
                }
            }
            AstKind::VariableDeclaration(_) | AstKind::ReturnStatement(_) | AstKind::ThrowStatement(_) => {
                self.anatomy.boundaries.push(self.last_byte(node.span()));
                let is_function =
                    |it: &AstKind<'_>| matches!(it, AstKind::Function(_) | AstKind::ArrowFunctionExpression(_));
                if matches!(node, AstKind::ReturnStatement(_)) && !self.ancestors.iter().any(is_function) {
                    self.anatomy.top_level_return.get_or_insert(node.span().start);
                }
            }
            // A bundler's `env` is the same in every file.
            AstKind::ImportMeta(_) if matches!(self.ancestors.last(), Some(AstKind::StaticMemberExpression(it)) if it.property.name == "env") =>
                {}
            AstKind::ImportMeta(it) => self.anatomy.self_references.push(it.span),
            AstKind::ThisExpression(it) => self.note_this(it.span),
            AstKind::TemplateLiteral(_) | AstKind::StringLiteral(_)
                if node.span().source_text(self.text).contains('\n') =>
            {
                self.anatomy.verbatim.push(node.span());
            }
            _ => {}
        }
        self.ancestors.push(node);
    }

    fn leave_node(&mut self, node: AstKind<'a>) {
        self.ancestors.pop();
        let is_field = matches!(node, AstKind::PropertyDefinition(it) if !it.r#static);
        if is_field || matches!(node, AstKind::Function(_) | AstKind::ArrowFunctionExpression(_)) {
            self.function = self.function.and_then(|function| self.anatomy.functions[function].parent);
        }
    }
}

impl<'a> Recorder<'_, 'a> {
    fn last_byte(&self, mut span: Span) -> u32 {
        loop {
            span.end = span.start
                + span.source_text(self.text).trim_end_matches(|it: char| it == ';' || it.is_whitespace()).len() as u32;
            match self.anatomy.comments_in(span).last().filter(|it| it.end >= span.end) {
                Some(comment) => span.end = comment.start,
                None => return span.end.saturating_sub(1),
            }
        }
    }

    fn enter_function(&mut self, span: Span, is_async: bool, has_return_type: bool, statements: &[Statement<'_>]) {
        let statements = statements.iter().map(GetSpan::span).collect();
        self.anatomy.functions.push(Function { span, parent: self.function, is_async, has_return_type, statements });
        self.function = Some(self.anatomy.functions.len() - 1);
    }

    fn note_this(&mut self, span: Span) {
        if !self.ancestors.iter().any(|it| matches!(it, AstKind::Function(_) | AstKind::Class(_))) {
            self.anatomy.self_references.push(span);
        }
    }

    fn note_jsx_factory(&mut self, offset: u32, is_fragment: bool) {
        for name in
            self.scoping.iter_bindings_in(self.scoping.root_scope_id()).map(|symbol| self.scoping.symbol_name(symbol))
        {
            if self.jsx.may_need(name, is_fragment) {
                let (span, role, position) = (Span::empty(offset), Role::Value, Position::JsxTag);
                self.anatomy.references.push(Reference {
                    name: name.into(),
                    span,
                    is_global: false,
                    is_own_exports: false,
                    role,
                    position,
                    function: self.function,
                });
            }
        }
    }

    fn note_metadata(&mut self, class: &Class<'_>) {
        for annotation in self.metadata.map(|metadata| metadata.annotations(class)).unwrap_or_default() {
            if let Some(name) = leftmost(&annotation.reference.type_name) {
                let is_named = annotation.is_named();
                self.annotations
                    .insert(name.span.start, Role::Metadata { annotation: annotation.reference.span, is_named });
            }
        }
    }

    fn reference(&mut self, id: &IdentifierReference<'_>) {
        let reference = self.scoping.get_reference(id.reference_id());
        let symbol = reference.symbol_id();
        if symbol.is_some_and(|symbol| self.scoping.symbol_scope_id(symbol) != self.scoping.root_scope_id()) {
            return;
        }
        if symbol.is_none() {
            self.anatomy.names.insert(id.name.as_str().into());
            if matches!(id.name.as_str(), "__filename" | "module" | "exports" | "eval") {
                self.anatomy.self_references.push(id.span);
            }
        }
        let role = match self.ancestors.last() {
            _ if self.annotations.contains_key(&id.span.start) => self.annotations[&id.span.start],
            Some(AstKind::ExportSpecifier(_)) => Role::Export,
            _ if reference.is_write() => Role::Write,
            _ if reference.is_value() && !reference.flags().is_value_as_type() => Role::Value,
            _ => Role::Type,
        };
        // A field's key and decorators, and a parameter's decorators, run with the class.
        let in_decorator = self.ancestors.iter().rev().find_map(|it| match it {
            AstKind::Decorator(_) => Some(true),
            AstKind::Function(_) | AstKind::ArrowFunctionExpression(_) => Some(false),
            _ => None,
        });
        let functions = &self.anatomy.functions;
        let mut around =
            self.anatomy.enclosing(self.function).filter(|&it| functions[it].span.contains_inclusive(id.span));
        let is_parameter_decorator =
            in_decorator == Some(true) && self.ancestors.iter().any(|it| matches!(it, AstKind::FormalParameter(_)));
        let function = around.nth(usize::from(is_parameter_decorator));
        drop(around);
        let position = self.position(id.span);
        let is_declared = |name: &&str| {
            self.scoping.iter_bindings_in(self.scoping.root_scope_id()).any(|it| self.scoping.symbol_name(it) == *name)
        };
        let store = id.name.strip_prefix('$').filter(|_| self.has_stores && symbol.is_none()).filter(is_declared);
        self.anatomy.references.push(Reference {
            name: store.unwrap_or(&id.name).into(),
            span: if store.is_some() { id.span.shrink_left(1) } else { id.span },
            is_global: symbol.is_none() && store.is_none(),
            is_own_exports: symbol.is_none()
                && (id.name == "exports" || (id.name == "module" && is_exports(self.outward().next()))),
            role,
            position,
            function,
        });
    }

    /// What is around the current node, from the inside out, without the casts.
    fn outward(&self) -> impl Iterator<Item = &AstKind<'a>> + Clone {
        let is_cast = |it: &&AstKind<'_>| {
            matches!(
                it,
                AstKind::TSAsExpression(_)
                    | AstKind::TSSatisfiesExpression(_)
                    | AstKind::TSNonNullExpression(_)
                    | AstKind::TSTypeAssertion(_)
                    | AstKind::TSInstantiationExpression(_)
            )
        };
        self.ancestors.iter().rev().filter(move |it| !is_cast(it))
    }

    fn position(&self, span: Span) -> Position {
        let mut outward = self.outward().peekable();
        // `module.exports.key` counts as a member of `module`.
        outward.next_if(|&it| span.source_text(self.text) == "module" && is_exports(Some(it)));
        let is_it = |it: &Expression<'_>| it.get_inner_expression().span() == span;
        let is_constructed = outward
            .clone()
            .find(|it| !it.is_member_expression_kind())
            .is_some_and(|it| matches!(it, AstKind::NewExpression(new) if new.callee.span().contains_inclusive(span)));
        match outward.next() {
            Some(AstKind::ObjectProperty(property)) if property.shorthand => Position::Shorthand,
            Some(AstKind::JSXOpeningElement(_) | AstKind::JSXClosingElement(_) | AstKind::JSXMemberExpression(_)) => {
                Position::JsxTag
            }
            Some(AstKind::BinaryExpression(it)) if it.operator == BinaryOperator::Instanceof && is_it(&it.right) => {
                Position::InstanceOf { test: it.span, operand: it.left.span() }
            }
            Some(AstKind::StaticMemberExpression(member)) => {
                let is_written = is_written(member.span, outward.next());
                Position::Member {
                    span: member.span,
                    key: member.property.name.as_str().into(),
                    is_written,
                    is_constructed,
                }
            }
            Some(AstKind::TSQualifiedName(name)) => Position::Member {
                span: name.span,
                key: name.right.name.as_str().into(),
                is_written: false,
                is_constructed: false,
            },
            Some(AstKind::CallExpression(it)) if is_it(&it.callee) => Position::Called,
            Some(AstKind::TaggedTemplateExpression(it)) if is_it(&it.tag) => Position::Called,
            _ if is_constructed => Position::Constructed,
            _ => Position::Plain,
        }
    }
}

fn is_exports(node: Option<&AstKind<'_>>) -> bool {
    matches!(node, Some(AstKind::StaticMemberExpression(member)) if member.property.name == "exports")
}

fn is_written(target: Span, parent: Option<&AstKind<'_>>) -> bool {
    match parent {
        Some(AstKind::AssignmentExpression(it)) => it.left.span().contains_inclusive(target),
        Some(AstKind::UnaryExpression(it)) => it.operator == UnaryOperator::Delete,
        Some(AstKind::AssignmentTargetWithDefault(it)) => it.binding.span() == target,
        Some(AstKind::AssignmentTargetPropertyProperty(it)) => it.binding.span() == target,
        Some(AstKind::ForOfStatement(it)) => it.left.span().contains_inclusive(target),
        Some(AstKind::ForInStatement(it)) => it.left.span().contains_inclusive(target),
        other => matches!(
            other,
            Some(AstKind::UpdateExpression(_) | AstKind::ArrayAssignmentTarget(_) | AstKind::AssignmentTargetRest(_))
        ),
    }
}

fn words(span: Span, text: &str) -> impl Iterator<Item = (&str, Span)> {
    let mut at = span.start;
    span.source_text(text).split_inclusive(|it| !is_identifier_part(it)).map(move |piece| {
        let word = piece.trim_end_matches(|it| !is_identifier_part(it));
        let span = Span::sized(at, word.len() as u32);
        at += piece.len() as u32;
        (word, span)
    })
}

/// JavaScript names types in JSDoc, between braces, and needs their imports for that.
fn record_comments(text: &str, scoping: &Scoping, anatomy: &mut Anatomy) {
    let top_level: FxHashSet<_> =
        scoping.iter_bindings_in(scoping.root_scope_id()).map(|it| scoping.symbol_name(it)).collect();
    for &comment in anatomy
        .comments
        .iter()
        .filter(|it| it.source_text(text).starts_with("/**") && it.source_text(text).contains('@'))
    {
        let mut depth = 0_usize;
        for (word, span) in words(comment, text) {
            let is_type = (depth > 0 || text[..span.start as usize].ends_with("@extends "))
                && !text[..span.start as usize].ends_with(['.', '/']);
            if is_type && top_level.contains(word) {
                let (role, position) = (Role::Comment, Position::Plain);
                anatomy.references.push(Reference {
                    name: word.into(),
                    span,
                    is_global: false,
                    is_own_exports: false,
                    role,
                    position,
                    function: None,
                });
            }
            match text.as_bytes().get(span.end as usize) {
                Some(b'{') => depth += 1,
                Some(b'}') => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
    }
}
