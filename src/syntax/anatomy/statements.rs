//! Describes the top-level statements.

use oxc_ast::ast::{
    self, AssignmentExpression, ClassElement, Declaration, ExportDefaultDeclarationKind, Expression,
    MethodDefinitionKind, TSAccessibility,
};
use oxc_span::{GetSpan, Span};

use super::{Class, Declarator, Declared, Shape, Statement, TypeShape, Value};
use crate::syntax::{DeclarationKind, Name, outline::declared_names};

pub fn describe(statement: &ast::Statement<'_>, text: &str) -> Statement {
    let mut span = statement.span();
    let mut declares = Vec::new();
    let mut declare = |id: &ast::BindingIdentifier<'_>, kind| {
        declares.push(Declared { name: id.name.as_str().into(), kind, span: id.span });
    };
    let (declaration, class) = match statement {
        ast::Statement::ExportDeclaration(export) => (Some(&export.declaration), None),
        ast::Statement::ExportDefaultDeclaration(export) => match &export.declaration {
            ExportDefaultDeclarationKind::ClassDeclaration(class) => (None, Some(class)),
            _ => (None, None),
        },
        _ => (statement.as_declaration(), None),
    };
    let class = if let Some(Declaration::ClassDeclaration(class)) = declaration { Some(class) } else { class };
    let shape = match (statement, declaration) {
        (_, Some(declaration)) => {
            declared_names(declaration, &mut declare);
            declaration_shape(declaration)
        }
        (ast::Statement::ExportDefaultDeclaration(export), _) => {
            let (id, kind, shape) = match &export.declaration {
                ExportDefaultDeclarationKind::FunctionDeclaration(it) => {
                    (it.id.as_ref(), DeclarationKind::Function, Shape::Declaration)
                }
                ExportDefaultDeclarationKind::ClassDeclaration(it) => {
                    (it.id.as_ref(), DeclarationKind::Class, class_shape(it))
                }
                ExportDefaultDeclarationKind::TSInterfaceDeclaration(it) => {
                    (Some(&it.id), DeclarationKind::Type, Shape::Declaration)
                }
                _ => (None, DeclarationKind::Expression, Shape::Declaration),
            };
            id.inspect(|id| declare(id, kind)).map_or(Shape::DefaultValue, |_| shape)
        }
        (ast::Statement::ImportDeclaration(import), _) => {
            import.specifiers.iter().flatten().for_each(|it| declare(it.local(), DeclarationKind::Const));
            Shape::Link
        }
        (ast::Statement::ExportAllDeclaration(_) | ast::Statement::ExportFromDeclaration(_), _) => Shape::Link,
        (ast::Statement::ExportNamedDeclaration(_), _) => Shape::ExportList,
        (ast::Statement::TSExportAssignment(_), _) => Shape::Ambient,
        (ast::Statement::ExpressionStatement(it), _) => expression_shape(it.expression.get_inner_expression()),
        _ => Shape::Action { subject: None, is_assignment: false },
    };

    // Without semicolons, one at the start of the next line guards that line.
    if let Some(code) =
        span.source_text(text).strip_suffix(';').filter(|code| code.trim_end_matches([' ', '\t']).ends_with('\n'))
    {
        span.end = span.start + code.trim_end().len() as u32;
    }
    // Decorators may stand before `export`, and then lie outside the statement's own span.
    let decorators = class.map_or(&[][..], |class| &class.decorators);
    span.start = decorators.first().map_or(span.start, |first| span.start.min(first.span.start));
    let is_default_export = matches!(statement, ast::Statement::ExportDefaultDeclaration(_));
    let export_keywords = if is_default_export || matches!(statement, ast::Statement::ExportDeclaration(_)) {
        export_keywords(text, span, decorators, is_default_export)
    } else {
        Span::empty(span.start)
    };
    Statement { span, export_keywords, is_default_export, shape, declares, narrows_by: narrowing(statement) }
}

fn narrowing(statement: &ast::Statement<'_>) -> Option<Span> {
    /// A call may be of a function that never returns.
    fn may_stop(statement: &ast::Statement<'_>) -> bool {
        match statement {
            ast::Statement::BlockStatement(it) => it.body.last().is_some_and(may_stop),
            ast::Statement::IfStatement(it) => may_stop(&it.consequent) || it.alternate.as_ref().is_some_and(may_stop),
            ast::Statement::ExpressionStatement(it) => match it.expression.get_inner_expression() {
                Expression::CallExpression(call) => root(&call.callee).is_none_or(|it| it != "console"),
                other => matches!(other, Expression::AssignmentExpression(_)),
            },
            other => matches!(other, ast::Statement::ThrowStatement(_)),
        }
    }
    match statement {
        ast::Statement::IfStatement(it) => may_stop(statement).then(|| it.test.span()),
        ast::Statement::SwitchStatement(it) => Some(it.discriminant.span()),
        ast::Statement::WhileStatement(it) => Some(it.test.span()),
        ast::Statement::BlockStatement(_) | ast::Statement::TryStatement(_) => Some(statement.span()),
        ast::Statement::ExpressionStatement(it) => match it.expression.get_inner_expression() {
            Expression::AssignmentExpression(it) => Some(it.left.span()),
            Expression::CallExpression(call) => {
                let names = [root(&call.callee), call.callee_name().map(Name::from)].into_iter().flatten();
                { names }
                    .any(|it| ["assert", "invariant", "ensure", "check"].iter().any(|word| it.starts_with(word)))
                    .then_some(call.span)
            }
            Expression::LogicalExpression(it) => Some(it.left.span()),
            _ => None,
        },
        _ => None,
    }
}

fn export_keywords(text: &str, statement: Span, decorators: &[ast::Decorator<'_>], is_default: bool) -> Span {
    let after = |at: usize, word: &str| at + text[at..].find(word).unwrap_or_default() + word.len();
    let leading = decorators.last().filter(|_| !statement.source_text(text).starts_with("export"));
    let export_end = after(leading.map_or(statement.start, |last| last.span.end) as usize, "export");
    let end = if is_default { after(export_end, "default") } else { export_end };
    Span::new((export_end - "export".len()) as u32, (text.len() - text[end..].trim_start().len()) as u32)
}

fn declaration_shape(declaration: &Declaration<'_>) -> Shape {
    match declaration {
        Declaration::ClassDeclaration(class) => class_shape(class),
        Declaration::TSTypeAliasDeclaration(it) => Shape::Alias(TypeShape::of(&it.type_annotation)),
        Declaration::TSGlobalDeclaration(_) | Declaration::TSExternalModuleDeclaration(_) => Shape::Ambient,
        Declaration::TSImportEqualsDeclaration(it) if it.module_reference.is_external() => Shape::Link,
        Declaration::VariableDeclaration(variables) => Shape::Variables(
            variables.declarations.iter().map(|it| declarator(it, variables.kind.is_using())).collect(),
        ),
        _ => Shape::Declaration,
    }
}

fn declarator(it: &ast::VariableDeclarator<'_>, is_disposed: bool) -> Declarator {
    let may_be_unit = |value: &Expression<'_>| match value {
        Expression::CallExpression(call) => root(&call.callee).is_some_and(|name| name == "Symbol"),
        Expression::Identifier(_)
        | Expression::TemplateLiteral(_)
        | Expression::UnaryExpression(_)
        | Expression::TSSatisfiesExpression(_) => true,
        other => other.is_literal() || other.is_member_expression(),
    };
    let is_empty = |value: &Expression<'_>| {
        value.is_null_or_undefined() || matches!(value, Expression::ArrayExpression(it) if it.elements.is_empty())
    };
    Declarator {
        may_be_unit: it.type_annotation.is_none() && it.init.as_ref().is_some_and(may_be_unit),
        has_evolving_type: it.type_annotation.is_none() && it.init.as_ref().is_none_or(is_empty),
        is_disposed,
        span: it.span,
        annotation: it.type_annotation.as_ref().map(|it| it.span),
        value: it.init.as_ref().map(GetSpan::span),
        declared_type: it.type_annotation.as_ref().map(|it| TypeShape::of(&it.type_annotation)),
        kind: it.init.as_ref().map_or(Value::Other, kind_of),
    }
}

fn kind_of(value: &Expression<'_>) -> Value {
    let is_query = |tag: &Expression<'_>| ["gql", "graphql", "sql"].iter().any(|name| tag.is_specific_id(name));
    match value.get_inner_expression() {
        Expression::BinaryExpression(it) if it.operator.is_equality() || it.operator.is_relational() => Value::Test,
        Expression::UnaryExpression(it) if it.operator.is_not() => Value::Test,
        Expression::LogicalExpression(it) if [&it.left, &it.right].map(kind_of).contains(&Value::Test) => Value::Test,
        Expression::TemplateLiteral(it) if it.expressions.is_empty() => Value::Literal,
        Expression::UnaryExpression(it) if it.argument.is_number_literal() => Value::Literal,
        Expression::TemplateLiteral(_) | Expression::BinaryExpression(_) | Expression::UnaryExpression(_) => {
            Value::Computed
        }
        Expression::ClassExpression(_) => Value::Class,
        Expression::TaggedTemplateExpression(it) if is_query(&it.tag) => Value::Query,
        Expression::CallExpression(it) if is_query(&it.callee) => Value::Query,
        Expression::CallExpression(it) if root(&it.callee).is_some_and(|it| it == "Symbol") => Value::Symbol,
        Expression::ObjectExpression(_)
        | Expression::ArrayExpression(_)
        | Expression::CallExpression(_)
        | Expression::NewExpression(_)
        | Expression::TaggedTemplateExpression(_) => Value::Object,
        other if other.is_literal() => Value::Literal,
        other if other.is_function() => Value::Function,
        _ => Value::Other,
    }
}

fn class_shape(class: &ast::Class<'_>) -> Shape {
    let parameters = class.type_parameters.as_ref();
    let mut shape = Class {
        type_parameters: parameters.map(|it| it.span),
        type_parameter_names: parameters
            .iter()
            .flat_map(|it| &it.params)
            .map(|it| it.name.name.as_str().into())
            .collect(),
        has_decorators: !class.decorators.is_empty(),
        ..Class::default()
    };
    let is_hidden = |access: Option<TSAccessibility>| access.is_some_and(|access| access != TSAccessibility::Public);
    for element in &class.body.body {
        shape.has_decorators |= element.has_decorator();
        shape.has_hidden_members |= is_hidden(element.accessibility())
            || element.property_key().is_some_and(ast::PropertyKey::is_private_identifier);
        match element {
            ClassElement::StaticBlock(_) => shape.has_static_code = true,
            ClassElement::PropertyDefinition(it) => {
                shape.has_static_code |= it.r#static && it.value.as_ref().is_some_and(|it| !it.is_literal());
            }
            ClassElement::MethodDefinition(method) => {
                let parameters = &method.value.params.items;
                shape.has_hidden_constructor |=
                    method.kind == MethodDefinitionKind::Constructor && is_hidden(method.accessibility);
                shape.has_hidden_members |= parameters.iter().any(|it| is_hidden(it.accessibility));
                shape.has_decorators |= parameters.iter().any(|it| !it.decorators.is_empty());
            }
            _ => {}
        }
    }
    Shape::Class(shape)
}

fn expression_shape(expression: &Expression<'_>) -> Shape {
    match expression {
        Expression::AssignmentExpression(assignment) => commonjs_export(assignment)
            .unwrap_or_else(|| Shape::Action { subject: assigned_root(assignment), is_assignment: true }),
        Expression::CallExpression(call) => {
            let is_builtin = |name: &Name| matches!(name.as_str(), "Object" | "Reflect");
            let receiver =
                call.callee.get_member_expr().and_then(|member| root(member.object())).filter(|it| !is_builtin(it));
            let first_argument = || root(call.arguments.first()?.as_expression()?);
            let defines = call
                .callee
                .get_member_expr()
                .and_then(|member| root(member.object()))
                .is_some_and(|it| is_builtin(&it));
            Shape::Action { subject: receiver.or_else(first_argument), is_assignment: defines }
        }
        _ => Shape::Action { subject: None, is_assignment: false },
    }
}

fn assigned_root(assignment: &AssignmentExpression<'_>) -> Option<Name> {
    match assignment.left.as_member_expression() {
        Some(member) => root(member.object()),
        None => assignment.left.get_identifier_name().map(Name::from),
    }
}

/// The `a` of `a.b.c` or `a.b().c`.
fn root(expression: &Expression<'_>) -> Option<Name> {
    match expression.get_inner_expression() {
        Expression::Identifier(id) => Some(id.name.as_str().into()),
        Expression::AssignmentExpression(assignment) => assigned_root(assignment),
        Expression::CallExpression(call) => root(call.callee.get_member_expr()?.object()),
        other => root(other.as_member_expression()?.object()),
    }
}

fn commonjs_export(assignment: &AssignmentExpression<'_>) -> Option<Shape> {
    let target = assignment.left.as_member_expression().filter(|_| assignment.operator.is_assign())?;
    let is_exports =
        target.object().is_specific_id("exports") || target.object().is_specific_member_access("module", "exports");
    let key = if target.is_specific_member_access("module", "exports") {
        None
    } else {
        Some(target.static_property_name().filter(|_| is_exports)?.into())
    };
    let properties = match &assignment.right {
        Expression::ObjectExpression(object) if key.is_none() => {
            // A spread or a computed key may replace whatever stands before it.
            let may_replace =
                |it: &ast::ObjectPropertyKind<'_>| it.as_property().is_none_or(|it| it.key.static_name().is_none());
            let certain = object.properties.iter().rposition(may_replace).map_or(0, |last| last + 1);
            let properties = object.properties[certain..].iter().filter_map(|it| it.as_property());
            properties.filter_map(|it| Some((it.key.static_name()?.into(), it.value.span()))).collect()
        }
        _ => Vec::new(),
    };
    let is_named_variable = |it: &ast::ObjectPropertyKind<'_>| {
        it.as_property().is_some_and(|it| !it.computed && it.value.is_identifier_reference())
    };
    let is_list = match &assignment.right {
        Expression::ObjectExpression(object) => key.is_none() && object.properties.iter().all(is_named_variable),
        value => key.is_some() && value.is_identifier_reference(),
    };
    Some(Shape::CommonJsExport { key, value: assignment.right.span(), properties, is_list })
}
