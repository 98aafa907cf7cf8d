//! Which names the factory of a mock replaces.

use oxc_ast::ast::{Expression, ObjectPropertyKind, Statement};
use oxc_ast_visit::Visit;

use crate::syntax::Name;

#[derive(Debug)]
pub struct MockFactory {
    pub names: Vec<Name>,
    /// It spreads the real module, so every other name stays as it is.
    pub keeps_the_rest: bool,
}

impl MockFactory {
    /// None unless `factory` is a function that ends in an object with plain keys.
    pub(super) fn of(factory: &Expression<'_>) -> Option<Self> {
        let (body, parameters) = match factory.get_inner_expression() {
            Expression::ArrowFunctionExpression(it) => (
                &it.get_expression().or_else(|| it.get_function_body()?.statements.last().and_then(returned)),
                &it.params,
            ),
            Expression::FunctionExpression(it) => (&it.body.as_ref()?.statements.last().and_then(returned), &it.params),
            _ => return None,
        };
        let Expression::ObjectExpression(object) = body.as_ref()?.get_inner_expression() else { return None };
        let (mut names, mut spreads) = (Vec::new(), 0);
        for property in &object.properties {
            match property {
                ObjectPropertyKind::ObjectProperty(it) => names.push(Name::from(it.key.static_name()?)),
                ObjectPropertyKind::SpreadProperty(_) => spreads += 1,
            }
        }
        names.retain(|it| it != "__esModule");
        let mut finder = RealModule(!parameters.items.is_empty());
        finder.visit_expression(factory);
        (spreads == 0 || (spreads == 1 && finder.0)).then_some(Self { names, keeps_the_rest: spreads == 1 })
    }
}

fn returned<'s, 'a>(statement: &'s Statement<'a>) -> Option<&'s Expression<'a>> {
    if let Statement::ReturnStatement(it) = statement { it.argument.as_ref() } else { None }
}

/// Whether the code asks for the real module.
struct RealModule(bool);

impl<'a> Visit<'a> for RealModule {
    fn visit_identifier_name(&mut self, it: &oxc_ast::ast::IdentifierName<'a>) {
        self.0 |= matches!(it.name.as_str(), "requireActual" | "importActual");
    }
}
