//! Works out a config's expressions.

use std::rc::Rc;

use oxc_ast::ast::{
    Argument, ArrayExpressionElement, ArrowFunctionBody, AssignmentExpression, AssignmentTarget, BinaryExpression,
    CallExpression, ChainElement, Expression, LogicalExpression, MemberExpression, ObjectExpression,
    ObjectPropertyKind, RegExpFlags, TemplateLiteral,
};
use oxc_span::GetSpan;
use oxc_syntax::operator::{BinaryOperator, LogicalOperator, UnaryOperator};

use super::{
    builtins::Invocation,
    heap::{Body, Closure, Frame, Live, MAX_LENGTH},
    interpreter::Interpreter,
    statements::closure_of,
    value::UNKNOWN_SPREAD,
};
use crate::syntax::regex_source;

impl<'a> Interpreter<'a> {
    pub fn evaluate(&mut self, frame: Frame, expression: &'a Expression<'a>) -> Live<'a> {
        let known = self.spend().then(|| self.try_evaluate(frame, expression.get_inner_expression())).flatten();
        known.unwrap_or_else(|| self.unknown(frame, expression.span().start))
    }

    fn try_evaluate(&mut self, frame: Frame, expression: &'a Expression<'a>) -> Option<Live<'a>> {
        let offset = expression.span().start;
        Some(match expression {
            Expression::StringLiteral(it) => Live::of_text(&it.value),
            Expression::BooleanLiteral(it) => Live::Bool(it.value),
            Expression::NumericLiteral(it) => Live::of_text(&it.value.to_string()),
            Expression::NullLiteral(_) => Live::Undefined,
            Expression::RegExpLiteral(it) => {
                Live::Regex { source: regex_source(it).into(), is_global: it.regex.flags.contains(RegExpFlags::G) }
            }
            Expression::TemplateLiteral(it) => self.template(frame, it)?,
            Expression::Identifier(it) => match self.heap.variable(frame.scope, &it.name).cloned() {
                Some(value) => self.settle(value),
                None => self.global(frame, offset, &it.name),
            },
            Expression::ImportMeta(_) => self.global(frame, offset, "import.meta"),
            Expression::ArrayExpression(it) => {
                let mut items = Vec::new();
                for element in &it.elements {
                    match element {
                        ArrayExpressionElement::SpreadElement(it) => items.extend(self.spread(frame, &it.argument)),
                        _ => items.extend(element.as_expression().map(|it| self.evaluate(frame, it))),
                    }
                }
                self.heap.list(items)
            }
            Expression::ObjectExpression(it) => self.object(frame, it),
            Expression::FunctionExpression(it) => closure_of(frame, it),
            Expression::ArrowFunctionExpression(it) => {
                let body = match &it.body {
                    ArrowFunctionBody::FunctionBody(body) => Body::Statements(&body.statements),
                    other => Body::Expression(other.as_expression()?),
                };
                Live::Function(Closure { parameters: &it.params, body, frame })
            }
            Expression::AwaitExpression(it) => self.evaluate(frame, &it.argument),
            Expression::ImportExpression(it) => {
                let specifier = self.evaluate(frame, &it.source);
                let module = self.request(frame, offset, specifier.text()?, None);
                self.settle(module)
            }
            Expression::ConditionalExpression(it) => {
                let test = self.evaluate(frame, &it.test);
                let taken = self.heap.is_truthy(&test);
                let ways = [(&it.consequent, false), (&it.alternate, true)].into_iter();
                Live::either(ways.filter(|way| taken != Some(way.1)).map(|(way, _)| self.evaluate(frame, way)))
            }
            Expression::LogicalExpression(it) => self.logical(frame, it),
            Expression::UnaryExpression(it) if it.operator == UnaryOperator::LogicalNot => {
                let value = self.evaluate(frame, &it.argument);
                Live::Bool(!self.heap.is_truthy(&value)?)
            }
            Expression::UnaryExpression(it) if it.operator == UnaryOperator::Delete && self.conditions == 0 => {
                let (object, key) = self.place(frame, it.argument.as_member_expression()?)?;
                self.heap.remove(&object, &key);
                Live::Bool(true)
            }
            Expression::BinaryExpression(it) => self.binary(frame, it)?,
            Expression::AssignmentExpression(it) => self.assign(frame, it)?,
            Expression::CallExpression(it) => self.call(frame, it),
            Expression::NewExpression(it) => {
                let (callee, arguments) = (self.evaluate(frame, &it.callee), self.arguments(frame, &it.arguments));
                self.invoke(&callee, Invocation { frame, offset, arguments: &arguments })
            }
            Expression::ChainExpression(it) => match &it.expression {
                ChainElement::CallExpression(call) => self.call(frame, call),
                other => self.read_member(frame, other.as_member_expression()?)?,
            },
            _ => self.read_member(frame, expression.as_member_expression()?)?,
        })
    }

    fn template(&mut self, frame: Frame, template: &'a TemplateLiteral<'a>) -> Option<Live<'a>> {
        let mut parts = Vec::new();
        for (index, quasi) in template.quasis.iter().enumerate() {
            parts.push(Live::of_text(quasi.value.cooked.as_ref()?));
            parts.extend(template.expressions.get(index).map(|it| self.evaluate(frame, it)));
        }
        Live::of_texts(&parts, |texts| Some(texts.concat()))
    }

    fn spread(&mut self, frame: Frame, list: &'a Expression<'a>) -> Vec<Live<'a>> {
        let list = self.evaluate(frame, list);
        let items = self.heap.items(&list);
        if self.spend_on(items.len()) { items } else { Vec::new() }
    }

    fn object(&mut self, frame: Frame, object: &'a ObjectExpression<'a>) -> Live<'a> {
        let result = self.heap.object_of([]);
        for property in &object.properties {
            match property {
                ObjectPropertyKind::SpreadProperty(it) => {
                    let source = self.evaluate(frame, &it.argument);
                    for (key, value) in self.heap.properties(&source) {
                        self.heap.set(&result, &key, &value, source.options().len() == 1);
                    }
                }
                ObjectPropertyKind::ObjectProperty(it) => {
                    let key = match it.key.as_expression().filter(|_| it.computed) {
                        Some(key) => self.evaluate(frame, key).text().map(Rc::from),
                        None => it.key.static_name().map(Rc::from),
                    };
                    let value = self.evaluate(frame, &it.value);
                    let value = if key.is_some() { value } else { self.unknown(frame, it.span.start) };
                    self.heap.set(&result, key.as_deref().unwrap_or(UNKNOWN_SPREAD), &value, true);
                }
            }
        }
        result
    }

    fn logical(&mut self, frame: Frame, it: &'a LogicalExpression<'a>) -> Live<'a> {
        let left = self.evaluate(frame, &it.left);
        match (it.operator, self.heap.is_truthy(&left)) {
            (LogicalOperator::And, Some(false)) | (LogicalOperator::Or, Some(true)) => left,
            (LogicalOperator::Coalesce, Some(_)) if !matches!(left, Live::Undefined) => left,
            (_, Some(_)) => self.evaluate(frame, &it.right),
            (LogicalOperator::And, None) => Live::either([self.evaluate(frame, &it.right), Live::Bool(false)]),
            (_, None) => Live::either([left, self.evaluate(frame, &it.right)]),
        }
    }

    fn binary(&mut self, frame: Frame, it: &'a BinaryExpression<'a>) -> Option<Live<'a>> {
        let (left, right) = (self.evaluate(frame, &it.left), self.evaluate(frame, &it.right));
        match (it.operator, &left, &right) {
            (BinaryOperator::Addition, ..) => Live::of_texts(&[left, right], |texts| Some(texts.concat())),
            (operator, Live::Text(left), Live::Text(right)) if operator.is_equality() => {
                let asks_for_same = matches!(operator, BinaryOperator::Equality | BinaryOperator::StrictEquality);
                Some(Live::Bool((left == right) == asks_for_same))
            }
            _ => None,
        }
    }

    fn assign(&mut self, frame: Frame, it: &'a AssignmentExpression<'a>) -> Option<Live<'a>> {
        let mut value = self.evaluate(frame, &it.right);
        let is_certain = self.conditions == 0 && !it.operator.is_logical();
        if let AssignmentTarget::AssignmentTargetIdentifier(name) = &it.left {
            let old = self.heap.variable(frame.scope, &name.name)?.clone();
            if it.operator.is_arithmetic() {
                let sum = Live::of_texts(&[old.clone(), value], |texts| Some(texts.concat()));
                value = sum.unwrap_or_else(|| self.unknown(frame, it.span.start));
            }
            // That it may still be unset has to show in a later test.
            let old = if matches!(old, Live::Undefined) { Live::Bool(false) } else { old };
            *self.heap.variable(frame.scope, &name.name)? =
                if is_certain { value.clone() } else { Live::either([value.clone(), old]) };
        } else {
            let (object, key) = self.place(frame, it.left.as_member_expression()?)?;
            let is_known = &*key != UNKNOWN_SPREAD && !it.operator.is_arithmetic();
            let stored = if is_known { value.clone() } else { self.unknown(frame, it.span.start) };
            self.heap.set(&object, &key, &stored, is_certain);
        }
        Some(value)
    }

    /// The object and the key.
    fn place(&mut self, frame: Frame, member: &'a MemberExpression<'a>) -> Option<(Live<'a>, Rc<str>)> {
        let object = self.evaluate(frame, member.object());
        let key = match member {
            MemberExpression::ComputedMemberExpression(it) => {
                self.evaluate(frame, &it.expression).text().unwrap_or(UNKNOWN_SPREAD).into()
            }
            _ => member.static_property_name()?.into(),
        };
        Some((object, key))
    }

    fn read_member(&mut self, frame: Frame, member: &'a MemberExpression<'a>) -> Option<Live<'a>> {
        let (object, key) = self.place(frame, member).filter(|(_, key)| &**key != UNKNOWN_SPREAD)?;
        Some(self.member(frame, member.span().start, &object, &key))
    }

    pub fn member(&mut self, frame: Frame, offset: u32, whole: &Live<'a>, key: &str) -> Live<'a> {
        let object = match whole {
            Live::Either(options) => return Live::either(options.iter().map(|it| self.member(frame, offset, it, key))),
            // A URL is held as its path.
            Live::Text(_) if matches!(key, "pathname" | "href") => return whole.clone(),
            Live::Object(id) => &self.heap.objects[*id],
            _ => return self.unknown(frame, offset),
        };
        let item = || object.items.as_ref()?.get(key.parse::<usize>().ok()?);
        if let Some(known) = object.properties.get(key).or_else(item).cloned() {
            return self.settle(known);
        }
        let member = match (object.origin.clone(), object.unknown_at) {
            (Some(origin), _) if origin.arguments.is_none() && origin.name.len() + key.len() < MAX_LENGTH => {
                let name = if origin.name.is_empty() { key.into() } else { format!("{}.{key}", origin.name) };
                return if origin.package.is_empty() {
                    self.global(frame, offset, &name)
                } else {
                    self.outside(frame, offset, &origin.package, &name)
                };
            }
            (_, None) if object.items.is_none() => return Live::Undefined,
            _ => self.unknown(frame, offset),
        };
        // It is kept, since the config may go on to change it.
        self.heap.set(whole, key, &member, true);
        member
    }

    fn arguments(&mut self, frame: Frame, arguments: &'a [Argument<'a>]) -> Vec<Live<'a>> {
        let mut values = Vec::new();
        for argument in arguments {
            match argument {
                Argument::SpreadElement(it) => values.extend(self.spread(frame, &it.argument)),
                _ => values.push(self.evaluate(frame, argument.to_expression())),
            }
        }
        values
    }

    fn call(&mut self, frame: Frame, call: &'a CallExpression<'a>) -> Live<'a> {
        let method = call.callee.get_member_expr().and_then(|member| self.place(frame, member));
        let arguments = self.arguments(frame, &call.arguments);
        let invocation = Invocation { frame, offset: call.span.start, arguments: &arguments };
        let callee = match &method {
            Some((this, key)) if let Some(result) = self.call_method(this, key, invocation) => return result,
            Some((this, key)) => self.member(frame, call.span.start, this, key),
            None => self.evaluate(frame, &call.callee),
        };
        self.invoke(&callee, invocation)
    }
}
