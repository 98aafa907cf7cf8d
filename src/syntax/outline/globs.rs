//! The calls with which a bundler loads every file that matches a pattern.

use oxc_ast::ast::{
    Argument, CallExpression, Expression, ObjectExpression, RegExpFlags, RegExpLiteral, TemplateLiteral,
};
use oxc_span::{GetSpan, Span};

use crate::syntax::Name;

#[derive(Debug)]
pub struct Glob {
    pub literal: Span,
    /// Each starts as a specifier does. One with `!` before it takes files out.
    pub patterns: Vec<String>,
    /// A folder, and a regular expression for the paths in it, written from `./`.
    pub filter: Option<(String, String)>,
    pub timing: Timing,
    /// The export that is taken from each file, if it is not the whole module.
    pub export: Option<Name>,
}

/// When a file loads another that no statement imports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    BeforeImports,
    AfterImports,
    /// In the top-level statement around this offset.
    At(u32),
    Later,
}

impl Glob {
    fn new(literal: Span, patterns: Vec<String>) -> Self {
        Self { literal, patterns, filter: None, timing: Timing::Later, export: None }
    }

    /// `import.meta.glob` and `require.context`. The files of a context are loaded once code goes through its keys.
    pub(super) fn of_call(call: &CallExpression<'_>) -> Option<Self> {
        let callee = call.callee.get_member_expr()?;
        let argument = |index: usize| call.arguments.get(index).and_then(Argument::as_expression);
        let (first, options) = (argument(0)?, argument(1).and_then(as_object));
        let option = |key: &str| property(options?, key);
        match (callee.object(), callee.static_property_name()?) {
            (Expression::ImportMeta(_), name @ ("glob" | "globEager")) => {
                let patterns: Vec<_> = match first {
                    Expression::ArrayExpression(list) => {
                        list.elements.iter().filter_map(|it| text(it.as_expression()?)).collect()
                    }
                    _ => vec![text(first)?],
                };
                let from_base = |pattern: String| match (option("base").and_then(text), pattern.split_once("./")) {
                    (Some(base), Some((sign @ ("" | "!"), rest))) => format!("{sign}{base}/{rest}"),
                    _ => pattern,
                };
                let patterns = patterns.into_iter().map(from_base).collect();
                let is_eager = name == "globEager" || option("eager").is_some_and(|it| is_literal(it, true));
                let timing = if is_eager { Timing::BeforeImports } else { Timing::Later };
                let export = option("import").and_then(text).filter(|it| it != "*").map(Name::from);
                // A query gives something other than the module.
                option("query").or(option("as")).is_none().then_some(Self {
                    timing,
                    export,
                    ..Self::new(first.span(), patterns)
                })
            }
            (Expression::ImportMeta(_), "webpackContext") => {
                Self::of_context(first, ["recursive", "regExp", "mode"].map(option))
            }
            (object, "context") if object.is_specific_id("require") => Self::of_context(first, [1, 2, 3].map(argument)),
            _ => None,
        }
    }

    fn of_context(folder: &Expression<'_>, [is_deep, filter, mode]: [Option<&Expression<'_>>; 3]) -> Option<Self> {
        let (literal, folder) = (folder.span(), text(folder)?.trim_end_matches('/').to_string());
        let pattern = format!("{folder}/{}", if is_deep.is_some_and(|it| is_literal(it, false)) { "*" } else { "**" });
        let filter = match filter {
            Some(Expression::RegExpLiteral(it)) => Some((folder, regex_source(it))),
            _ => None,
        };
        let timing =
            if mode.and_then(text).is_none_or(|it| it == "sync") { Timing::At(literal.start) } else { Timing::Later };
        Some(Self { filter, timing, ..Self::new(literal, vec![pattern]) })
    }

    /// The specifier of an `import()`, if it starts with a folder.
    pub(super) fn of_template(template: &TemplateLiteral<'_>) -> Option<Self> {
        let parts: Vec<_> = template.quasis.iter().map(|it| it.value.raw.as_str()).collect();
        let pattern = parts.join("*");
        let has_extension = parts.last().is_some_and(|last| last.contains('.'));
        let patterns =
            if has_extension { vec![pattern] } else { vec![format!("{pattern}.*"), format!("{pattern}/index.*")] };
        (parts.len() > 1 && parts[0].contains('/')).then(|| Self::new(template.span, patterns))
    }
}

/// The pattern, with its flag for letter case inside it.
pub fn regex_source(literal: &RegExpLiteral<'_>) -> String {
    let source = &literal.regex.pattern.text;
    if literal.regex.flags.contains(RegExpFlags::I) { format!("(?i:{source})") } else { source.to_string() }
}

fn text(expression: &Expression<'_>) -> Option<String> {
    match expression {
        Expression::StringLiteral(it) => Some(it.value.to_string()),
        Expression::TemplateLiteral(it) => it.single_quasi().map(|it| it.to_string()),
        _ => None,
    }
}

fn is_literal(expression: &Expression<'_>, value: bool) -> bool {
    matches!(expression, Expression::BooleanLiteral(it) if it.value == value)
}

fn as_object<'e, 'a>(expression: &'e Expression<'a>) -> Option<&'e ObjectExpression<'a>> {
    if let Expression::ObjectExpression(object) = expression { Some(object) } else { None }
}

fn property<'e, 'a>(object: &'e ObjectExpression<'a>, key: &str) -> Option<&'e Expression<'a>> {
    let mut properties = object.properties.iter().filter_map(|it| it.as_property());
    properties.find(|it| it.key.is_specific_static_name(key)).map(|it| &it.value)
}

impl Timing {
    /// For a file that is loaded in place of the one that `request` names.
    pub fn of(request: &super::Request) -> Self {
        if request.kind.is_late() { Self::Later } else { Self::AfterImports }
    }
}
