//! Recognises the calls that are really module syntax: `require`, AMD, and compilers' helpers.

use oxc_ast::ast::{Argument, CallExpression, Expression};
use oxc_span::GetSpan;

use super::{Expr, Helper, module::Lowering};
use crate::syntax::RequestKind;

impl Lowering<'_> {
    pub fn module_call(&mut self, call: &CallExpression<'_>) -> Option<Expr> {
        if call.callee.is_specific_id("require")
            || call.callee.is_specific_id("define")
            || call.callee.is_specific_id("requirejs")
        {
            return self.request_call(call);
        }
        if let Some(source) = babel_export_star(call) {
            self.names_exports = true;
            return Some(Expr::Helper(Helper::ExportStar, vec![self.expression(source)], call.span));
        }
        let helper = helper_named(helper_name(&call.callee)?, call.arguments.len())?;
        self.names_exports |= helper == Helper::ExportStar;
        Some(Expr::Helper(helper, self.arguments(&call.arguments), call.span))
    }

    fn request_call(&self, call: &CallExpression<'_>) -> Option<Expr> {
        let requests = &self.outline.requests;
        if let Some(request) =
            self.outline.request_at(call.arguments.first()?.as_expression()?.get_inner_expression().span().start)
        {
            return Some(Expr::Require { request, is_bare: false });
        }
        let list = call
            .arguments
            .iter()
            .find_map(|it| if let Argument::ArrayExpression(list) = it { Some(list) } else { None });
        let parameters = match call.arguments.last()? {
            Argument::FunctionExpression(factory) => factory.params.items.len(),
            Argument::ArrowFunctionExpression(factory) => factory.params.items.len(),
            _ => usize::MAX,
        };
        let is_used = |request: usize| {
            let position =
                list.and_then(|list| list.elements.iter().position(|it| it.span() == requests[request].literal));
            position.is_some_and(|position| position < parameters)
        };
        let dependencies: Vec<_> = (0..requests.len())
            .filter(|&it| requests[it].kind == RequestKind::Amd && call.span.contains_inclusive(requests[it].literal))
            .map(|request| Expr::Amd { request, is_used: is_used(request) })
            .collect();
        (!dependencies.is_empty()).then_some(Expr::Operands(dependencies))
    }
}

/// The name in `__helper(…)`, `tslib.__helper(…)` or `(0, tslib.__helper)(…)`.
fn helper_name<'a>(callee: &Expression<'a>) -> Option<&'a str> {
    match callee {
        Expression::Identifier(id) => Some(id.name.as_str()),
        Expression::StaticMemberExpression(member) if member.property.name == "_" => helper_name(&member.object),
        Expression::StaticMemberExpression(member) => Some(member.property.name.as_str()),
        Expression::SequenceExpression(sequence) => helper_name(sequence.expressions.last()?),
        _ => None,
    }
}

/// The helpers of tsc, Babel, swc and esbuild.
fn helper_named(name: &str, arguments: usize) -> Option<Helper> {
    Some(match (name, arguments) {
        ("__importDefault" | "_interopRequireDefault" | "_interop_require_default", _) => Helper::ImportDefault,
        ("__importStar" | "_interopRequireWildcard" | "_interop_require_wildcard" | "__toESM" | "__toCommonJS", _) => {
            Helper::ImportStar
        }
        ("__exportStar" | "_export_star", _) | ("__export", 1) => Helper::ExportStar,
        ("__export" | "_export", 2) => Helper::ExportGetters,
        ("__extends" | "_inherits" | "_inheritsLoose", 2) => Helper::Extends,
        ("__decorate" | "_ts_decorate", _) => Helper::Decorate,
        _ => return None,
    })
}

/// The `a` of Babel's `Object.keys(a).forEach(function (key) { if (key === "default" || key === "__esModule") … })`.
fn babel_export_star<'c, 'a>(call: &'c CallExpression<'a>) -> Option<&'c Expression<'a>> {
    use oxc_ast::ast::Statement;
    let Expression::StaticMemberExpression(for_each) = &call.callee else { return None };
    let (Expression::CallExpression(keys), Argument::FunctionExpression(copy)) =
        (&for_each.object, call.arguments.first()?)
    else {
        return None;
    };
    let Statement::IfStatement(guard) = copy.body.as_ref()?.statements.first()? else { return None };
    let Expression::LogicalExpression(either) = &guard.test else { return None };
    let skips_marker =
        matches!(&either.right, Expression::BinaryExpression(it) if it.right.is_specific_string_literal("__esModule"));
    keys.arguments
        .first()?
        .as_expression()
        .filter(|_| skips_marker && keys.callee.is_specific_member_access("Object", "keys"))
}
