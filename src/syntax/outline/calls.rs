//! Finds the requests that are expressions: `require`, `import()`, AMD, test mocks and globs.

use memchr::memmem;
use oxc_ast::ast::{
    Argument, ArrowFunctionExpression, AwaitExpression, BindingPattern, CallExpression, Expression, ForOfStatement,
    FormalParameters, Function, ImportExpression, Program, PropertyDefinition, Statement, TSType, VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_span::{GetSpan, Span};
use oxc_syntax::scope::ScopeFlags;

use super::{Binding, Export, Glob, Imported, MockFactory, Outline, Request, RequestKind, Timing};
use crate::syntax::parse::Parsed;

pub fn record(parsed: &Parsed<'_>, outline: &mut Outline) {
    let text = parsed.program.source_text.as_bytes();
    let calls = |word: &'static str| {
        // A comment, a bracket or type arguments may come first.
        let is_call = move |at: &usize| {
            text[at + word.len()..].trim_ascii_start().first().is_some_and(|next| b"(</)!?".contains(next))
        };
        memmem::find_iter(text, word).filter(is_call).map(|at| at as u32)
    };
    let mut leads = parsed.dynamic_imports.clone();
    leads.extend(calls("require"));
    leads.extend(
        calls("ock")
            .chain(calls("ockModule"))
            .filter(|&at| text[..at as usize].last().is_some_and(|it| b"mM".contains(it))),
    );
    leads.extend(parsed.import_metas.iter().copied().chain(calls("context")));
    if !outline.has_module_syntax {
        leads.extend(calls("define").chain(calls("requirejs")));
    }
    if leads.is_empty() && memmem::find(text, b"await").is_none() {
        return;
    }
    leads.sort_unstable();
    let mut finder = Finder { leads, ..Finder::default() };
    for statement in &parsed.program.body {
        finder.functions = usize::from(parsed.component.is_some_and(|it| !it.runs_at_load(statement.span())));
        finder.visit_statement(statement);
    }
    outline.has_top_level_await = finder.saw_top_level_await;
    for glob in &mut finder.globs {
        if let Timing::At(made) = glob.timing {
            let gone_through = finder.keys_calls.iter().copied().find(|&at| at > made);
            let is_handed_on = finder.handed_on.contains(&made) && calls("keys").next().is_some();
            glob.timing = gone_through.or(is_handed_on.then_some(made)).map_or(Timing::Later, Timing::At);
        }
    }
    outline.globs = finder.globs;
    if !finder.requests.is_empty() {
        bind_variables(parsed.program, &mut finder.requests);
        merge(outline, finder.requests);
    }
}

/// Keeps the requests in source order, and the exports pointing at the right ones.
pub(super) fn merge(outline: &mut Outline, calls: Vec<Request>) {
    let statements: Vec<_> = outline.requests.iter().map(|request| request.literal.start).collect();
    outline.requests.extend(calls);
    outline.requests.sort_by_key(|request| request.literal.start);
    let requests = &outline.requests;
    for export in outline.exports.values_mut() {
        if let Export::Forward { request, .. } = export {
            *request = requests.partition_point(|it| it.literal.start < statements[*request]);
        }
    }
}

#[derive(Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
struct Finder {
    requests: Vec<Request>,
    globs: Vec<Glob>,
    /// Where the top level's calls of `.keys()` end, and where the contexts that it hands to a function start.
    keys_calls: Vec<u32>,
    handed_on: Vec<u32>,
    /// Where the text looks like a request, sorted. A function without one is not entered.
    leads: Vec<u32>,
    functions: usize,
    in_top_level_await: bool,
    saw_top_level_await: bool,
    /// Inside a function that has a `require` of its own, as bundles do.
    in_wrapper: bool,
    in_amd_factory: bool,
}

impl Finder {
    fn add(&mut self, argument: Option<&Expression<'_>>, call: Span, kind: RequestKind) {
        let argument = argument.map(Expression::get_inner_expression);
        let specifier = match argument {
            Some(Expression::StringLiteral(text)) => Some(text.value),
            Some(Expression::TemplateLiteral(template)) => template.single_quasi(),
            Some(Expression::ImportExpression(import)) if kind == RequestKind::Mock => {
                return self.add(Some(&import.source), call, kind);
            }
            _ => None,
        };
        if let (Some(specifier), Some(argument)) = (specifier, argument) {
            self.requests.push(Request::new(&specifier, argument.span(), call, kind));
        }
    }

    fn read_glob(&mut self, call: &CallExpression<'_>) {
        match Glob::of_call(call) {
            Some(glob @ Glob { timing: Timing::At(_), .. }) if self.functions > 0 => {
                self.globs.push(Glob { timing: Timing::Later, ..glob });
            }
            // Its files are imported at the top, but nothing is read of them until the function runs.
            Some(glob) if self.functions > 0 => self.globs.push(Glob { export: None, ..glob }),
            Some(glob) => self.globs.push(glob),
            None if self.functions == 0 && call.callee_name() == Some("keys") => {
                self.keys_calls.push(call.span.end - 1);
            }
            None => {}
        }
    }

    fn in_function(&mut self, span: Span, parameters: &FormalParameters<'_>, visit: impl FnOnce(&mut Self)) {
        if self.leads.get(self.leads.partition_point(|&lead| lead < span.start)).is_none_or(|&lead| lead >= span.end) {
            return;
        }
        let outer = self.in_wrapper;
        self.in_wrapper |=
            parameters.items.iter().any(|it| it.pattern.get_identifier_name().is_some_and(|name| name == "require"));
        self.functions += 1;
        visit(self);
        self.functions -= 1;
        self.in_wrapper = outer;
    }

    /// `define([…], factory)`, `define(factory)` or `require([…], callback)`.
    fn read_amd(&mut self, call: &CallExpression<'_>) {
        for argument in &call.arguments {
            let Argument::ArrayExpression(list) = argument else { continue };
            for dependency in &list.elements {
                self.add(dependency.as_expression(), dependency.span(), RequestKind::Amd);
            }
        }
        let outer = std::mem::replace(&mut self.in_amd_factory, true);
        walk::walk_call_expression(self, call);
        self.in_amd_factory = outer;
    }
}

impl<'a> Visit<'a> for Finder {
    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        let first = call.arguments.first().and_then(Argument::as_expression);
        if let (Some(Expression::CallExpression(inner)), 0) = (first, self.functions) {
            self.handed_on.extend(inner.arguments.first().map(|it| it.span().start));
        }
        match call.callee.get_inner_expression() {
            Expression::Identifier(callee) if callee.name == "define" && !self.in_amd_factory => {
                let is_factory =
                    |it: &Argument<'_>| !matches!(it, Argument::StringLiteral(_) | Argument::ArrayExpression(_));
                if call.arguments.last().is_some_and(is_factory)
                    && call.arguments.iter().filter(|it| is_factory(it)).count() == 1
                {
                    return self.read_amd(call);
                }
            }
            Expression::Identifier(callee) if callee.name == "require" || callee.name == "requirejs" => match first {
                Some(Expression::ArrayExpression(_)) if self.functions == 0 => return self.read_amd(call),
                _ if self.in_wrapper && self.in_amd_factory => self.add(first, call.span, RequestKind::Amd),
                _ if self.in_wrapper => {}
                _ => self.add(first, call.span, RequestKind::Require { in_function: self.functions > 0 }),
            },
            Expression::StaticMemberExpression(callee) => {
                self.read_glob(call);
                let mocks =
                    matches!(callee.property.name.as_str(), "mock" | "doMock" | "setMock" | "unstable_mockModule");
                if mocks && (callee.object.is_specific_id("jest") || callee.object.is_specific_id("vi")) {
                    self.add(first, call.span, RequestKind::Mock);
                    if let Some(mock) = self.requests.last_mut().filter(|it| it.statement == call.span) {
                        mock.factory = call
                            .arguments
                            .get(1)
                            .and_then(|it| MockFactory::of(it.as_expression()?, &mock.specifier))
                            .map(Box::new);
                    }
                    return call.arguments.iter().skip(1).for_each(|argument| self.visit_argument(argument));
                }
            }
            _ => {}
        }
        walk::walk_call_expression(self, call);
    }

    fn visit_import_expression(&mut self, import: &ImportExpression<'a>) {
        if let Expression::TemplateLiteral(template) = &import.source {
            self.globs.extend(Glob::of_template(template));
        }
        let awaited_at_load = self.in_top_level_await && self.functions == 0;
        self.add(Some(&import.source), import.span, RequestKind::Dynamic { awaited_at_load });
    }

    fn visit_await_expression(&mut self, expression: &AwaitExpression<'a>) {
        let outer = std::mem::replace(&mut self.in_top_level_await, self.functions == 0);
        self.saw_top_level_await |= self.functions == 0;
        walk::walk_await_expression(self, expression);
        self.in_top_level_await = outer;
    }

    fn visit_for_of_statement(&mut self, statement: &ForOfStatement<'a>) {
        self.saw_top_level_await |= statement.r#await && self.functions == 0;
        walk::walk_for_of_statement(self, statement);
    }

    fn visit_function(&mut self, function: &Function<'a>, flags: ScopeFlags) {
        self.in_function(function.span, &function.params, |finder| walk::walk_function(finder, function, flags));
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ArrowFunctionExpression<'a>) {
        self.in_function(arrow.span, &arrow.params, |finder| walk::walk_arrow_function_expression(finder, arrow));
    }

    fn visit_property_definition(&mut self, property: &PropertyDefinition<'a>) {
        self.functions += usize::from(!property.r#static);
        walk::walk_property_definition(self, property);
        self.functions -= usize::from(!property.r#static);
    }

    fn visit_ts_type(&mut self, _: &TSType<'a>) {}
}

/// Records the variables of top-level `const a = require('a')` and its destructuring forms.
fn bind_variables(program: &Program<'_>, requests: &mut [Request]) {
    for statement in &program.body {
        let Statement::VariableDeclaration(variables) = statement else { continue };
        for declarator in &variables.declarations {
            let Some((call, bindings)) = required_bindings(declarator) else { continue };
            if let Some(request) = requests.iter_mut().find(|it| it.statement == call && it.is_require()) {
                request.statement = variables.span;
                request.declarator = Some(declarator.span);
                request.bindings = bindings;
            }
        }
    }
}

fn required_bindings(declarator: &VariableDeclarator<'_>) -> Option<(Span, Vec<Binding>)> {
    let whole = |imported| {
        Some(vec![Binding::new(imported, &declarator.id.get_identifier_name()?, declarator.id.span(), false)])
    };
    match (declarator.init.as_ref()?, &declarator.id) {
        (Expression::CallExpression(call), BindingPattern::ObjectPattern(pattern)) if pattern.rest.is_none() => {
            let bindings = pattern.properties.iter().map(|property| {
                let BindingPattern::BindingIdentifier(local) = &property.value else { return None };
                Some(Binding::new(
                    Imported::Name(property.key.static_name()?.into()),
                    &local.name,
                    property.span,
                    false,
                ))
            });
            Some((call.span, bindings.collect::<Option<_>>()?))
        }
        (Expression::CallExpression(call), _) => Some((call.span, whole(Imported::Namespace)?)),
        (Expression::StaticMemberExpression(member), _) => {
            Some((member.object.span(), whole(Imported::Name(member.property.name.as_str().into()))?))
        }
        _ => None,
    }
}
