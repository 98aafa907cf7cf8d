//! Lowers expressions and assignment targets.

use oxc_ast::ast::{
    self, Argument, ArrayExpressionElement, AssignmentTarget, AssignmentTargetMaybeDefault, AssignmentTargetProperty,
    ChainElement, Expression, IdentifierReference, MemberExpression, ObjectPropertyKind, PropertyKey, PropertyKind,
    SimpleAssignmentTarget, UnaryOperator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_span::{GetSpan, Span};

use super::{Call, Expr, IMPORT_META, Member, Pattern, Property, module::Lowering};
use crate::syntax::component::put_off_by;

/// Deeper expressions are machine-made, and following them would cost stack.
const MAX_DEPTH: usize = 400;
/// Longer strings are never used as keys or flags.
const MAX_TEXT: usize = 128;

impl Lowering<'_> {
    pub fn expression(&mut self, expression: &Expression<'_>) -> Expr {
        if self.expression_depth > MAX_DEPTH {
            return Expr::Opaque;
        }
        self.expression_depth += 1;
        let lowered = self.inner_expression(expression.get_inner_expression());
        self.expression_depth -= 1;
        lowered
    }

    /// An expression whose value is not used.
    pub fn discarded(&mut self, expression: &Expression<'_>) -> Expr {
        match self.expression(expression) {
            Expr::Require { request, .. } => Expr::Require { request, is_bare: true },
            other => other,
        }
    }

    fn inner_expression(&mut self, expression: &Expression<'_>) -> Expr {
        match expression {
            Expression::Identifier(id) => self.reference(id),
            Expression::NullLiteral(_) => Expr::Null,
            Expression::BooleanLiteral(it) => Expr::Bool(it.value),
            Expression::NumericLiteral(it) => Expr::Number(it.value),
            Expression::StringLiteral(it) if it.value.len() <= MAX_TEXT => Expr::Text(it.value.as_str().into()),
            Expression::RegExpLiteral(it)
                if it.regex.flags.intersects(oxc_ast::ast::RegExpFlags::G | oxc_ast::ast::RegExpFlags::Y) =>
            {
                Expr::StatefulRegExp
            }
            Expression::ThisExpression(_) => Expr::This,
            Expression::Super(_) => Expr::Super,
            Expression::ImportMeta(it) => Expr::Global(IMPORT_META.into(), it.span),
            Expression::NewTarget(it) => {
                let key = Expr::Text("constructor".into());
                Expr::Member(Box::new(Member { object: Expr::This, key, is_optional: true, span: it.span }))
            }
            Expression::TemplateLiteral(it) => Expr::Template(self.all(&it.expressions)),
            Expression::SequenceExpression(it) => Expr::Sequence(self.all(&it.expressions)),
            Expression::ArrayExpression(it) => self.array(it),
            Expression::ObjectExpression(it) => {
                Expr::Object(it.properties.iter().map(|it| self.property(it)).collect(), it.span)
            }
            Expression::FunctionExpression(it) => Expr::Function(Box::new(self.function(it))),
            Expression::ArrowFunctionExpression(it) => Expr::Function(Box::new(self.arrow(it))),
            Expression::ClassExpression(it) => self.class(it),
            Expression::CallExpression(it) => self.call(it),
            Expression::NewExpression(it) => {
                Expr::New(Box::new(self.invocation(&it.callee, &it.arguments, false, it.span)))
            }
            Expression::TaggedTemplateExpression(it) => {
                let arguments = std::iter::once(Expr::Opaque).chain(self.all(&it.quasi.expressions)).collect();
                Expr::Call(Box::new(Call {
                    callee: self.expression(&it.tag),
                    arguments,
                    is_optional: false,
                    span: it.span,
                }))
            }
            Expression::ChainExpression(it) => match &it.expression {
                ChainElement::CallExpression(call) => self.call(call),
                ChainElement::TSNonNullExpression(inner) => self.expression(&inner.expression),
                member => Expr::Member(Box::new(self.member(member.to_member_expression()))),
            },
            Expression::ImportExpression(it) => {
                match self.outline.request_at(it.source.get_inner_expression().span().start) {
                    Some(request) => Expr::Import(request),
                    None => Expr::ComputedImport(Box::new(self.expression(&it.source))),
                }
            }
            Expression::AwaitExpression(it) => Expr::Await(Box::new(self.expression(&it.argument))),
            Expression::YieldExpression(it) => {
                let value = it.argument.as_ref().map_or(Expr::Undefined, |it| self.expression(it));
                Expr::Yield(Box::new(if it.delegate {
                    Expr::Array(vec![Expr::Spread(Box::new(value))])
                } else {
                    value
                }))
            }
            Expression::AssignmentExpression(it) => self.assignment(it),
            Expression::UpdateExpression(it) => {
                let (current, target) = (self.current_value(&it.argument), self.simple_target(&it.argument));
                Expr::Assign(Box::new(target), Box::new(Expr::Operands(vec![current])))
            }
            Expression::UnaryExpression(it) => self.unary(it),
            Expression::BinaryExpression(it) => {
                Expr::Binary(it.operator, Box::new([&it.left, &it.right].map(|it| self.expression(it))))
            }
            Expression::LogicalExpression(it) => {
                Expr::Logical(it.operator, Box::new([&it.left, &it.right].map(|it| self.expression(it))))
            }
            Expression::ConditionalExpression(it) => {
                Expr::Conditional(Box::new([&it.test, &it.consequent, &it.alternate].map(|it| self.expression(it))))
            }
            _ => {
                if let Some(member) = expression.as_member_expression() {
                    Expr::Member(Box::new(self.member(member)))
                } else {
                    let mut operands = Operands { lowering: self, found: Vec::new() };
                    walk::walk_expression(&mut operands, expression);
                    Expr::Operands(operands.found)
                }
            }
        }
    }

    fn all(&mut self, expressions: &[Expression<'_>]) -> Vec<Expr> {
        expressions.iter().map(|it| self.expression(it)).collect()
    }

    fn unary(&mut self, it: &ast::UnaryExpression<'_>) -> Expr {
        match (it.operator, self.expression(&it.argument)) {
            (UnaryOperator::LogicalNot, operand) => Expr::Not(Box::new(operand)),
            (UnaryOperator::Typeof, operand) => Expr::TypeOf(Box::new(operand)),
            (UnaryOperator::Void, Expr::Number(_)) => Expr::Undefined,
            (UnaryOperator::Void, operand) => Expr::Sequence(vec![operand, Expr::Undefined]),
            (UnaryOperator::UnaryNegation, Expr::Number(number)) => Expr::Number(-number),
            (UnaryOperator::Delete, Expr::Member(member)) => {
                Expr::Assign(Box::new(Pattern::Deleted(member)), Box::new(Expr::Opaque))
            }
            (_, operand) => Expr::Operands(vec![operand]),
        }
    }

    fn array(&mut self, it: &ast::ArrayExpression<'_>) -> Expr {
        let items = it.elements.iter().map(|element| match element {
            ArrayExpressionElement::SpreadElement(spread) => Expr::Spread(Box::new(self.expression(&spread.argument))),
            ArrayExpressionElement::Elision(_) => Expr::Undefined,
            _ => self.expression(element.to_expression()),
        });
        Expr::Array(items.collect())
    }

    fn property(&mut self, property: &ObjectPropertyKind<'_>) -> Property {
        match property {
            ObjectPropertyKind::SpreadProperty(spread) => Property::Spread(self.expression(&spread.argument)),
            ObjectPropertyKind::ObjectProperty(it) => match (it.kind, self.key(&it.key), self.expression(&it.value)) {
                (PropertyKind::Get, key, Expr::Function(getter)) => Property::Getter(key, *getter),
                (PropertyKind::Set, key, Expr::Function(setter)) => Property::Setter(key, *setter),
                (_, key, value) => Property::Value(key, value),
            },
        }
    }

    pub fn key(&mut self, key: &PropertyKey<'_>) -> Expr {
        match key {
            PropertyKey::StaticIdentifier(name) => Expr::Text(name.name.as_str().into()),
            PropertyKey::PrivateIdentifier(name) => private_key(&name.name),
            _ => self.expression(key.to_expression()),
        }
    }

    fn member(&mut self, member: &MemberExpression<'_>) -> Member {
        let object = self.expression(member.object());
        let key = match member {
            MemberExpression::StaticMemberExpression(it) => Expr::Text(it.property.name.as_str().into()),
            MemberExpression::PrivateFieldExpression(it) => private_key(&it.field.name),
            MemberExpression::ComputedMemberExpression(it) => self.expression(&it.expression),
        };
        let is_optional = member.optional() || is_optional_chain(&object);
        // Reads that start with one name are one hazard, whatever brackets stand before it.
        let start = match &object {
            Expr::Slot(_, span) | Expr::Global(_, span) => span.start,
            Expr::Member(inner) => inner.span.start,
            _ => member.span().start,
        };
        Member { object, key, is_optional, span: Span::new(start, member.span().end) }
    }

    fn call(&mut self, call: &ast::CallExpression<'_>) -> Expr {
        if let Some(value) = put_off_by(call, self.scoping) {
            let (callee, thunk) = (self.expression(&call.callee), Expr::Function(Box::new(self.thunk(value))));
            return Expr::Call(Box::new(Call { callee, arguments: vec![thunk], is_optional: false, span: call.span }));
        }
        self.module_call(call).unwrap_or_else(|| {
            Expr::Call(Box::new(self.invocation(&call.callee, &call.arguments, call.optional, call.span)))
        })
    }

    fn invocation(
        &mut self,
        callee: &Expression<'_>,
        arguments: &[Argument<'_>],
        is_optional: bool,
        span: Span,
    ) -> Call {
        // The body of a function that is called on the spot is as good as top-level code.
        let is_immediate = callee.get_inner_expression().is_function()
            || callee.get_member_expr().is_some_and(|member| member.object().get_inner_expression().is_function());
        let depth = self.function_depth;
        self.function_depth = depth.wrapping_sub(usize::from(is_immediate));
        let callee = self.expression(callee);
        self.function_depth = depth;
        let is_optional = is_optional || is_optional_chain(&callee);
        Call { callee, arguments: self.arguments(arguments), is_optional, span }
    }

    pub fn arguments(&mut self, arguments: &[Argument<'_>]) -> Vec<Expr> {
        let lowered = arguments.iter().map(|argument| match argument {
            Argument::SpreadElement(spread) => Expr::Spread(Box::new(self.expression(&spread.argument))),
            _ => self.expression(argument.to_expression()),
        });
        lowered.collect()
    }

    fn assignment(&mut self, it: &ast::AssignmentExpression<'_>) -> Expr {
        let (target, value) = (Box::new(self.target(&it.left)), self.expression(&it.right));
        if let Pattern::Slot(slot) = *target {
            self.assigns.push(slot);
        }
        let Some(simple) = it.left.as_simple_assignment_target().filter(|_| !it.operator.is_assign()) else {
            return Expr::Assign(target, Box::new(value));
        };
        let current = self.current_value(simple);
        match it.operator.to_logical_operator() {
            Some(operator) => Expr::Logical(operator, Box::new([current, Expr::Assign(target, Box::new(value))])),
            None => Expr::Assign(target, Box::new(Expr::Operands(vec![current, value]))),
        }
    }

    fn current_value(&mut self, target: &SimpleAssignmentTarget<'_>) -> Expr {
        match (target, target.as_member_expression()) {
            (SimpleAssignmentTarget::AssignmentTargetIdentifier(id), _) => self.reference(id),
            (_, Some(member)) => Expr::Member(Box::new(self.member(member))),
            _ => target.get_expression().map_or(Expr::Opaque, |inner| self.expression(inner)),
        }
    }

    fn simple_target(&mut self, target: &SimpleAssignmentTarget<'_>) -> Pattern {
        as_target(self.current_value(target))
    }

    pub fn target(&mut self, target: &AssignmentTarget<'_>) -> Pattern {
        match target {
            AssignmentTarget::ArrayAssignmentTarget(it) => {
                let mut items: Vec<_> = it
                    .elements
                    .iter()
                    .map(|it| it.as_ref().map_or(Pattern::Ignore, |it| self.defaulted_target(it)))
                    .collect();
                items.extend(it.rest.as_ref().map(|it| Pattern::Rest(Box::new(self.target(&it.target)))));
                Pattern::Array(items)
            }
            AssignmentTarget::ObjectAssignmentTarget(it) => {
                let properties = it.properties.iter().map(|property| match property {
                    AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(it) => {
                        (Expr::Text(it.binding.name.as_str().into()), as_target(self.reference(&it.binding)), it.span)
                    }
                    AssignmentTargetProperty::AssignmentTargetPropertyProperty(it) => {
                        (self.key(&it.name), self.defaulted_target(&it.binding), it.span)
                    }
                });
                let mut properties: Vec<_> = properties.collect();
                properties.extend(it.rest.as_ref().map(|it| (Expr::Opaque, self.target(&it.target), it.span)));
                Pattern::Object(properties)
            }
            _ => self.simple_target(target.to_simple_assignment_target()),
        }
    }

    fn defaulted_target(&mut self, target: &AssignmentTargetMaybeDefault<'_>) -> Pattern {
        match target {
            AssignmentTargetMaybeDefault::AssignmentTargetWithDefault(it) => {
                Pattern::WithDefault(Box::new(self.target(&it.binding)), Box::new(self.expression(&it.init)))
            }
            _ => self.target(target.to_assignment_target()),
        }
    }
}

fn as_target(expression: Expr) -> Pattern {
    match expression {
        Expr::Slot(slot, _) => Pattern::Slot(slot),
        Expr::Local(local) => Pattern::Local(local),
        Expr::Member(member) => Pattern::Member(member),
        Expr::Global(name, _) if name != "exports" => Pattern::Global(name),
        _ => Pattern::Ignore,
    }
}

fn private_key(name: &str) -> Expr {
    Expr::Text(compact_str::format_compact!("#{name}"))
}

fn is_optional_chain(expression: &Expr) -> bool {
    match expression {
        Expr::Member(member) => member.is_optional,
        Expr::Call(call) => call.is_optional,
        _ => false,
    }
}

/// Gathers the operands of an expression that has no meaning of its own here, such as JSX.
struct Operands<'l, 's> {
    lowering: &'l mut Lowering<'s>,
    found: Vec<Expr>,
}

impl<'a> Visit<'a> for Operands<'_, '_> {
    fn visit_expression(&mut self, expression: &Expression<'a>) {
        self.found.push(self.lowering.expression(expression));
    }

    fn visit_identifier_reference(&mut self, id: &IdentifierReference<'a>) {
        self.found.push(self.lowering.reference(id));
    }

    fn visit_jsx_closing_element(&mut self, _: &ast::JSXClosingElement<'a>) {}
    fn visit_ts_type(&mut self, _: &ast::TSType<'a>) {}
}
