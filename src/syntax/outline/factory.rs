//! Which names the factory of a mock replaces.

use oxc_ast::ast::{Expression, ObjectPropertyKind, Statement};

use crate::syntax::Name;

#[derive(Debug)]
pub struct MockFactory {
    pub names: Vec<Name>,
    /// It spreads the real module, so every other name stays as it is.
    pub keeps_the_rest: bool,
}

impl MockFactory {
    /// None unless `factory` is a function that ends in an object with plain keys.
    pub(super) fn of(factory: &Expression<'_>, specifier: &str) -> Option<Self> {
        let (statements, expression, parameters) = match factory.get_inner_expression() {
            Expression::ArrowFunctionExpression(it) => {
                (it.get_function_body().map_or(&[][..], |it| &it.statements), it.get_expression(), &it.params)
            }
            Expression::FunctionExpression(it) => (&it.body.as_ref()?.statements[..], None, &it.params),
            _ => return None,
        };
        let result = expression.or_else(|| statements.last().and_then(returned))?;
        let Expression::ObjectExpression(object) = result.get_inner_expression() else { return None };
        let original = parameters.items.first().and_then(|it| it.pattern.get_identifier_name());
        let real = RealModule { specifier, original: original.as_deref(), statements };
        let mut factory = Self { names: Vec::new(), keeps_the_rest: false };
        for property in &object.properties {
            match property {
                ObjectPropertyKind::ObjectProperty(it) => factory.names.push(Name::from(it.key.static_name()?)),
                ObjectPropertyKind::SpreadProperty(it) if real.is(&it.argument) => factory.keeps_the_rest = true,
                ObjectPropertyKind::SpreadProperty(_) => return None,
            }
        }
        factory.names.retain(|it| it != "__esModule");
        Some(factory)
    }
}

fn returned<'s, 'a>(statement: &'s Statement<'a>) -> Option<&'s Expression<'a>> {
    if let Statement::ReturnStatement(it) = statement { it.argument.as_ref() } else { None }
}

/// The ways in which a factory can name the module that it mocks.
struct RealModule<'r, 'a> {
    specifier: &'r str,
    /// The parameter that loads it.
    original: Option<&'r str>,
    statements: &'r [Statement<'a>],
}

impl RealModule<'_, '_> {
    fn is(&self, value: &Expression<'_>) -> bool {
        let Expression::Identifier(name) = value.get_inner_expression() else { return self.is_loaded_by(value) };
        // Any other statement might change it.
        let Some((_, declarations)) = self.statements.split_last() else { return false };
        let mut is_real = false;
        for statement in declarations {
            let Statement::VariableDeclaration(variables) = statement else { return false };
            let named = variables.declarations.iter().find(|it| it.id.get_identifier_name() == Some(name.name));
            is_real |= named.and_then(|it| it.init.as_ref()).is_some_and(|it| self.is_loaded_by(it));
        }
        is_real
    }

    fn is_loaded_by(&self, value: &Expression<'_>) -> bool {
        let call = match value.get_inner_expression() {
            Expression::AwaitExpression(it) => return self.is_loaded_by(&it.argument),
            Expression::CallExpression(call) => call,
            _ => return false,
        };
        let method = call.callee.get_member_expr().and_then(oxc_ast::ast::MemberExpression::static_property_name);
        let path = call.arguments.first().and_then(|it| it.as_expression());
        self.original.is_some_and(|it| call.callee.is_specific_id(it))
            || (matches!(method, Some("requireActual" | "importActual"))
                && path.is_some_and(|it| it.get_inner_expression().is_specific_string_literal(self.specifier)))
    }
}
