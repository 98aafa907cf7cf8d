//! Lets a variable move without the functions that assign it, which then call a setter beside it.

use heck::ToUpperCamelCase;

use super::moved_code::MovedCode;
use crate::{
    codemods::comment_types,
    edit::{Change, comments},
    graph::Module,
    project::FileId,
    syntax::{
        DeclarationKind, Span,
        anatomy::{Reference, Role, Shape, Statement},
    },
};

pub struct Setter<'s> {
    pub name: String,
    variable: &'s str,
    /// The assignments that stay behind, each with where its value starts.
    assignments: Vec<(Span, u32)>,
}

/// Whether a call could stand in for each assignment to what `statement` declares.
pub fn would_do(module: &Module, statement: &Statement) -> bool {
    let (anatomy, [declared]) = (module.anatomy(), &statement.declares[..]) else { return false };
    let uses = || anatomy.references_to(&declared.name);
    // TypeScript narrows a variable by an assignment, but not by a call.
    let narrows = |write: &Reference| {
        let is_read_after = |it: &Reference| {
            it.role == Role::Value && it.function == write.function && it.span.start > write.span.start
        };
        (module.is_typescript() || comment_types::are_checked(module))
            && !cannot_narrow(declared_type(module, statement))
            && uses().any(is_read_after)
    };
    let is_replaceable = |it: &Reference| it.function.is_some() && assignment(module, it).is_some() && !narrows(it);
    declared.kind == DeclarationKind::Let
        && module.has_es_exports()
        && !module.toolchain().options.isolated_declarations
        && uses().filter(|it| it.role == Role::Write).all(is_replaceable)
}

/// Those that the code left in `file` needs.
pub fn needed<'s>(module: &'s Module, moving: &MovedCode<'s>, file: FileId) -> Vec<Setter<'s>> {
    let variables = moving.statements(file).flat_map(|it| &it.declares).map(|it| it.name.as_str());
    let setter = |variable: &'s str| {
        let writes = moving.remaining_uses(file, variable).filter(|it| it.role == Role::Write);
        let assignments: Vec<_> = writes.filter_map(|it| assignment(module, it)).collect();
        let name = if variable.trim_start_matches('_').contains('_') {
            format!("set_{variable}")
        } else {
            format!("set{}", variable.to_upper_camel_case())
        };
        (!assignments.is_empty()).then(|| Setter { name: module.anatomy().fresh_name(&name), variable, assignments })
    };
    variables.filter_map(setter).collect()
}

impl Setter<'_> {
    pub fn declaration(&self, module: &Module) -> String {
        let (Self { name, variable, .. }, style) = (self, module.style());
        let value = if *variable == "value" { "next" } else { "value" };
        let (comment, signature) = match (module.is_typescript(), comment_types::are_checked(module)) {
            (true, _) => (String::new(), format!("({value}: typeof {variable}): void")),
            (false, true) => (format!("/** @param {{typeof {variable}}} {value} */\n"), format!("({value})")),
            (false, false) => (String::new(), format!("({value})")),
        };
        let (gap, indent, end) = (style.before_parameters, &style.indent, style.semicolon);
        format!("{comment}export function {name}{gap}{signature} {{\n{indent}{variable} = {value}{end}\n}}")
    }

    pub fn call_in_place_of_assignments(&self, file: FileId, change: &mut Change) {
        for &(assignment, value) in &self.assignments {
            change.replace(file, Span::new(assignment.start, value), format!("{}(", self.name));
            change.insert(file, assignment.end, ")");
        }
    }
}

/// The statement that `write` starts, and where its value does. A function or class would lose the name that it gets from the variable.
fn assignment(module: &Module, write: &Reference) -> Option<(Span, u32)> {
    let anatomy = module.anatomy();
    let whole = *anatomy.assignments.iter().find(|it| it.start == write.span.start)?;
    let value = Span::new(write.span.end, whole.end).source_text(module.text()).trim_start().strip_prefix('=')?;
    let value = value.trim_start_matches(' ');
    let start = whole.end - value.len() as u32;
    let is_function = anatomy.functions.iter().any(|it| (start..whole.end).contains(&it.span.start));
    (!is_function && !value.contains('\n') && !value.contains("class")).then_some((whole, start))
}

fn declared_type<'m>(module: &'m Module, statement: &Statement) -> Option<&'m str> {
    let Shape::Variables(list) = &statement.shape else { return None };
    let in_comment = || {
        let (_, rest) = comments::above(module, statement.span).split_once("@type {")?;
        Some(rest.split_once('}')?.0)
    };
    list[0].annotation.map(|it| it.source_text(module.text()).trim_start_matches([':', ' '])).or_else(in_comment)
}

/// Only a union is narrowed, and a name may stand for one.
fn cannot_narrow(declared: Option<&str>) -> bool {
    declared.is_some_and(|it| matches!(it, "string" | "number") || (it.ends_with("[]") && !it.contains(['|', '?'])))
}
