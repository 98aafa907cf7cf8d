//! Gives each expression a place, and notes what its surroundings do with it.

use oxc_ast::ast::{
    self, AssignmentTarget, BindingIdentifier, BindingPattern, ChainElement, Expression, ForStatementLeft,
    IdentifierReference, MemberExpression, PropertyKey, SimpleAssignmentTarget, UnaryOperator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, Scoping, SymbolId};
use oxc_span::{GetSpan, Span};

use super::{Key, Made, Root, Use, UseKind, Uses, What, place::Place};
use crate::syntax::{Name, Outline, parse::Parsed};

pub(super) const ESCAPED: UseKind = UseKind::Escaped(None);

pub fn walk(Parsed { program, component, .. }: &Parsed<'_>, scoping: &Scoping, outline: &Outline) -> Uses {
    let mut walker = Walker { scoping, outline, uses: Uses::default(), this: Place::at(Root::Exports, 0), depth: 0 };
    walker.visit_program(program);
    // Markup is not parsed, and may do anything with what it names, at any time.
    walker.depth = 1;
    for symbol in scoping.iter_bindings_in(scoping.root_scope_id()) {
        if component.is_some_and(|it| it.markup_may_use(scoping.symbol_name(symbol))) {
            walker.note(&walker.symbol(symbol, scoping.symbol_span(symbol)), ESCAPED);
        }
    }
    walker.uses.made.sort_by_key(|it| it.offset);
    walker.uses
}

pub(super) struct Walker<'w> {
    scoping: &'w Scoping,
    pub outline: &'w Outline,
    uses: Uses,
    pub this: Place,
    /// How many functions are open.
    depth: usize,
}

impl Walker<'_> {
    pub fn note(&mut self, place: &Place, kind: UseKind) {
        if place.root != Root::Other || !place.path.is_empty() || matches!(kind, UseKind::Escaped(Some(_))) {
            let it = Use { path: place.path.clone(), kind, offset: place.offset, in_function: self.depth > 0 };
            self.uses.by_root.entry(place.root.clone()).or_default().push(it);
        }
    }

    pub fn make(&mut self, offset: u32, what: What) {
        self.uses.made.extend((self.depth == 0).then_some(Made { offset, what }));
    }

    pub fn is_global(&self, name: &str) -> bool {
        self.scoping.get_root_binding(name.into()).is_none()
    }

    pub fn used(&mut self, expression: &Expression<'_>, kind: UseKind) {
        let place = self.place(expression);
        self.note(&place, kind);
    }

    pub fn store(&mut self, value: &Place, target: &Place) {
        let is_followed = target.root != Root::Other && !matches!(target.root, Root::This(_));
        self.note(value, if is_followed { UseKind::Stored(target.root.clone(), target.path.clone()) } else { ESCAPED });
        // A parameter or an import has other names, which cannot be followed back from here.
        let is_lent = match &target.root {
            Root::Local(_) => true,
            Root::Name(name) => self.outline.import_of(name).is_some(),
            _ => false,
        };
        if is_lent && !target.path.is_empty() {
            self.note(value, ESCAPED);
        }
        let Some(this) = value.this else { return };
        let (owner, key) = (target.path.split_last(), UseKind::Stored(Root::This(this), Vec::new()));
        match (owner, target.this) {
            // A constructor gets a `this` of its own.
            (Some((Some(name), _)), _) if name.starts_with(char::is_uppercase) => {}
            (Some((_, path)), _) => self.note(&Place { path: path.into(), ..target.clone() }, key),
            (None, Some(alias)) => self.note(&Place::at(Root::This(alias), value.offset), key),
            (None, None) => {}
        }
    }

    pub fn literal(&mut self, span: Span) -> Place {
        self.make(span.start, What::Literal(Root::Value(span)));
        Place::at(Root::Value(span), span.start)
    }

    pub fn place(&mut self, expression: &Expression<'_>) -> Place {
        let (expression, span) = (expression.get_inner_expression(), expression.get_inner_expression().span());
        match expression {
            Expression::Identifier(id) => return self.variable(id),
            Expression::ThisExpression(_) | Expression::Super(_) => {
                return Place { offset: span.start, ..self.this.clone() };
            }
            Expression::NewTarget(_) => {
                return Place { offset: span.start, ..self.this.member(Some("constructor".into())) };
            }
            Expression::ChainExpression(it) => match &it.expression {
                ChainElement::CallExpression(call) => return self.call(call),
                ChainElement::TSNonNullExpression(inner) => return self.place(&inner.expression),
                member => return self.member(member.to_member_expression()),
            },
            Expression::CallExpression(call) => return self.call(call),
            Expression::NewExpression(new) => return self.construct(new),
            Expression::AwaitExpression(it) => return self.awaited(&it.argument),
            Expression::ImportExpression(_) => {
                // Whoever gets the promise may take any export, but is not seen to list them.
                let exports = self.awaited(expression);
                self.note(&exports.member(None), ESCAPED);
            }
            Expression::ObjectExpression(it) => return self.object(it),
            Expression::ArrayExpression(it) => return self.array(it),
            Expression::ClassExpression(it) => return self.class(it),
            Expression::FunctionExpression(_) | Expression::ArrowFunctionExpression(_) => {
                let function = Place { this: Some(span.start), ..self.literal(span) };
                self.within(None, |walker| walk::walk_expression(walker, expression));
                return function;
            }
            Expression::AssignmentExpression(it) => return self.assignment(it),
            Expression::LogicalExpression(it) => return self.either(span, [&it.left, &it.right]),
            Expression::ConditionalExpression(it) => {
                self.used(&it.test, UseKind::Read);
                return self.either(span, [&it.consequent, &it.alternate]);
            }
            Expression::SequenceExpression(it) if let Some((last, others)) = it.expressions.split_last() => {
                for it in others {
                    self.used(it, UseKind::Read);
                }
                return self.place(last);
            }
            Expression::UpdateExpression(it) => _ = self.written(&it.argument),
            Expression::UnaryExpression(it) => {
                self.used(
                    &it.argument,
                    if it.operator == UnaryOperator::Delete { UseKind::Written } else { UseKind::Read },
                );
            }
            Expression::BinaryExpression(it) => {
                for it in [&it.left, &it.right] {
                    self.used(it, UseKind::Read);
                }
            }
            Expression::TemplateLiteral(it) => it.expressions.iter().for_each(|it| self.used(it, UseKind::Read)),
            _ if let Some(member) = expression.as_member_expression() => return self.member(member),
            _ if expression.is_literal() => {}
            _ => {
                self.make(span.start, What::Unknown);
                walk::walk_expression(self, expression);
            }
        }
        Place::at(Root::Other, span.start)
    }

    fn variable(&self, id: &IdentifierReference<'_>) -> Place {
        match self.scoping.get_reference(id.reference_id()).symbol_id() {
            Some(symbol) => self.symbol(symbol, id.span),
            None if id.name == "exports" => Place::at(Root::Exports, id.span.start),
            None => Place::at(Root::Name(id.name.as_str().into()), id.span.start),
        }
    }

    fn symbol(&self, symbol: SymbolId, span: Span) -> Place {
        let (scoping, declared) = (self.scoping, self.scoping.symbol_span(symbol).start);
        let is_top_level = scoping.symbol_scope_id(symbol) == scoping.root_scope_id();
        let root = if is_top_level { Root::Name(scoping.symbol_name(symbol).into()) } else { Root::Local(declared) };
        Place { this: Some(declared), ..Place::at(root, span.start) }
    }

    pub fn declared(&self, id: &BindingIdentifier<'_>) -> Place {
        self.symbol(id.symbol_id(), id.span)
    }

    fn member(&mut self, member: &MemberExpression<'_>) -> Place {
        let object = self.place(member.object());
        let key = match member {
            MemberExpression::ComputedMemberExpression(it) => self.computed(&it.expression),
            MemberExpression::PrivateFieldExpression(it) => Some(format!("#{}", it.field.name).into()),
            MemberExpression::StaticMemberExpression(it) => Some(it.property.name.as_str().into()),
        };
        let is_module = object.path.is_empty() && matches!(&object.root, Root::Name(name) if name == "module");
        if is_module && key.as_deref() == Some("exports") {
            Place::at(Root::Exports, object.offset)
        } else {
            object.member(key)
        }
    }

    fn computed(&mut self, key: &Expression<'_>) -> Key {
        self.used(key, UseKind::Read);
        text_of(key)
    }

    pub fn key(&mut self, key: &PropertyKey<'_>) -> Key {
        match key {
            PropertyKey::StaticIdentifier(name) => Some(name.name.as_str().into()),
            PropertyKey::PrivateIdentifier(name) => Some(format!("#{}", name.name).into()),
            _ => self.computed(key.to_expression()),
        }
    }

    fn either(&mut self, span: Span, choices: [&Expression<'_>; 2]) -> Place {
        let either = Place::at(Root::Value(span), span.start);
        for choice in choices {
            let value = self.place(choice);
            self.store(&value, &either);
        }
        either
    }

    /// Walks a function. An arrow has no `this` of its own.
    pub fn within(&mut self, this: Option<Place>, walk: impl FnOnce(&mut Self)) {
        let outer = this.map(|this| std::mem::replace(&mut self.this, this));
        self.depth += 1;
        walk(self);
        self.depth -= 1;
        if let Some(outer) = outer {
            self.this = outer;
        }
    }

    fn assignment(&mut self, it: &ast::AssignmentExpression<'_>) -> Place {
        let value = self.place(&it.right);
        let Some(target) = it.left.as_simple_assignment_target() else {
            // A pattern that assigns is rare enough to be left at that.
            self.note(&value, ESCAPED);
            self.visit_assignment_target(&it.left);
            return value;
        };
        let target = self.written(target);
        self.store(&value, &target);
        if let Some(key) = target.path.last() {
            self.note_method(key.as_ref(), &value, What::AssignedMethod);
            self.make(
                it.span.start,
                What::Member {
                    key: key.clone(),
                    is_nested: matches!(value.root, Root::Value(_)) && value.this.is_none(),
                },
            );
        }
        if it.operator.is_assign() { value } else { target }
    }

    fn written(&mut self, target: &SimpleAssignmentTarget<'_>) -> Place {
        let place = match (target, target.as_member_expression(), target.get_expression()) {
            (SimpleAssignmentTarget::AssignmentTargetIdentifier(id), ..) => self.variable(id),
            (_, Some(member), _) => self.member(member),
            (.., Some(inner)) => self.place(inner),
            _ => Place::at(Root::Other, target.span().start),
        };
        if !place.path.is_empty() {
            self.note(&place, UseKind::Written);
        }
        place
    }

    pub fn bind(&mut self, pattern: &BindingPattern<'_>, value: &Place) {
        let rest = match pattern {
            BindingPattern::BindingIdentifier(id) => return self.store(value, &self.declared(id)),
            BindingPattern::AssignmentPattern(it) => {
                let default = self.place(&it.right);
                return [value, &default].into_iter().for_each(|value| self.bind(&it.left, value));
            }
            BindingPattern::ObjectPattern(it) => {
                for property in &it.properties {
                    let member = Place { offset: property.span.start, ..value.member(self.key(&property.key)) };
                    self.bind(&property.value, &member);
                }
                &it.rest
            }
            BindingPattern::ArrayPattern(it) => {
                it.elements.iter().flatten().for_each(|it| self.bind(it, &value.member(None)));
                &it.rest
            }
        };
        if rest.is_some() {
            self.note(value, UseKind::Listed);
            self.note(&value.member(None), ESCAPED);
        }
    }
}

/// The string that `expression` is.
pub(super) fn text_of(expression: &Expression<'_>) -> Option<Name> {
    match expression.get_inner_expression() {
        Expression::StringLiteral(it) => Some(it.value.as_str().into()),
        Expression::TemplateLiteral(it) => it.single_quasi().map(|it| it.as_str().into()),
        _ => None,
    }
}

impl<'a> Visit<'a> for Walker<'_> {
    fn visit_expression(&mut self, it: &Expression<'a>) {
        self.used(it, ESCAPED);
    }

    fn visit_identifier_reference(&mut self, it: &IdentifierReference<'a>) {
        self.note(&self.variable(it), UseKind::Read);
    }

    fn visit_expression_statement(&mut self, it: &ast::ExpressionStatement<'a>) {
        self.used(&it.expression, UseKind::Read);
    }

    fn visit_if_statement(&mut self, it: &ast::IfStatement<'a>) {
        self.used(&it.test, UseKind::Read);
        std::iter::once(&it.consequent).chain(&it.alternate).for_each(|it| self.visit_statement(it));
    }

    fn visit_for_in_statement(&mut self, it: &ast::ForInStatement<'a>) {
        self.listed(&it.right);
        self.visit_for_statement_left(&it.left);
        self.visit_statement(&it.body);
    }

    fn visit_for_of_statement(&mut self, it: &ast::ForOfStatement<'a>) {
        let element = self.listed(&it.right);
        if let ForStatementLeft::VariableDeclaration(variables) = &it.left {
            variables.declarations.iter().for_each(|it| self.bind(&it.id, &element));
        } else {
            self.note(&element, ESCAPED);
            self.visit_for_statement_left(&it.left);
        }
        self.visit_statement(&it.body);
    }

    fn visit_assignment_target(&mut self, it: &AssignmentTarget<'a>) {
        match it.as_simple_assignment_target() {
            Some(target) => _ = self.written(target),
            None => walk::walk_assignment_target(self, it),
        }
    }

    fn visit_variable_declarator(&mut self, it: &ast::VariableDeclarator<'a>) {
        if let Some(value) = &it.init {
            let value = self.place(value);
            self.bind(&it.id, &value);
        }
    }

    fn visit_formal_parameter(&mut self, it: &ast::FormalParameter<'a>) {
        self.visit_decorators(&it.decorators);
        let default = it.initializer.as_ref().map_or(Place::at(Root::Other, it.span.start), |it| self.place(it));
        self.bind(&it.pattern, &default);
    }

    fn visit_function(&mut self, it: &ast::Function<'a>, flags: ScopeFlags) {
        let start = it.id.as_ref().filter(|_| it.is_declaration()).map_or(it.span.start, |id| id.span.start);
        self.within(Some(Place::at(Root::This(start), start)), |walker| walk::walk_function(walker, it, flags));
    }

    fn visit_class(&mut self, it: &ast::Class<'a>) {
        self.class(it);
    }

    fn visit_export_default_declaration(&mut self, it: &ast::ExportDefaultDeclaration<'a>) {
        let value = match &it.declaration {
            ast::ExportDefaultDeclarationKind::ClassDeclaration(class) => self.class(class),
            other if let Some(value) = other.as_expression() => self.place(value),
            _ => return walk::walk_export_default_declaration(self, it),
        };
        self.store(&Place { this: None, ..value }, &Place::at(Root::Exports, 0).member(Some("default".into())));
    }

    fn visit_ts_export_assignment(&mut self, it: &ast::TSExportAssignment<'a>) {
        let value = self.place(&it.expression);
        self.store(&value, &Place::at(Root::Exports, 0));
    }

    fn visit_ts_enum_member(&mut self, it: &ast::TSEnumMember<'a>) {
        self.make(it.span.start, What::Member { key: Some(it.id.static_name().as_str().into()), is_nested: false });
        it.initializer.iter().for_each(|it| self.used(it, UseKind::Read));
    }

    /// Its variables are members too, under names that are not followed.
    fn visit_ts_namespace_declaration(&mut self, it: &ast::TSNamespaceDeclaration<'a>) {
        self.make(it.span.start, What::Unknown);
        walk::walk_ts_namespace_declaration(self, it);
    }

    fn visit_ts_type(&mut self, _: &ast::TSType<'a>) {}
}
