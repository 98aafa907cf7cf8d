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
        anatomy::{Assignment, Reference, Role, Shape, Statement, TypeShape},
    },
};

pub struct Setter<'s> {
    pub name: String,
    variable: &'s str,
    /// Those that stay behind.
    assignments: Vec<Assignment>,
}

/// Whether a call could stand in for each assignment to what `statement` declares.
pub fn would_do(module: &Module, statement: &Statement) -> bool {
    let (anatomy, [declared]) = (module.anatomy(), &statement.declares[..]) else { return false };
    let uses = || anatomy.references_to(&declared.name);
    // TypeScript narrows a variable by an assignment, but not by a call.
    let can_narrow =
        (module.is_typescript() || comment_types::may_be_looked_up(module)) && may_narrow(module, statement);
    let is_replaceable = |write: &Reference| {
        let is_read_after = |assignment: Assignment| {
            let mut reads = uses().filter(|it| it.role != Role::Write && it.function == write.function);
            reads.any(|it| it.span.start >= assignment.followed_from)
        };
        write.function.is_some() && assignment(module, write).is_some_and(|it| !(can_narrow && is_read_after(it)))
    };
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
        let (comment, signature) = match (module.is_typescript(), comment_types::may_be_looked_up(module)) {
            (true, _) => (String::new(), format!("({value}: typeof {variable}): void")),
            (false, true) => (format!("/** @param {{typeof {variable}}} {value} */\n"), format!("({value})")),
            (false, false) => (String::new(), format!("({value})")),
        };
        let (gap, indent, end) = (style.before_parameters, &style.indent, style.semicolon);
        format!("{comment}export function {name}{gap}{signature} {{\n{indent}{variable} = {value}{end}\n}}")
    }

    pub fn call_in_place_of_assignments(&self, file: FileId, change: &mut Change) {
        for Assignment { span, value, .. } in &self.assignments {
            change.declare(file, Span::new(span.start, value.start));
            change.replace(file, Span::new(span.start, value.start), format!("{}(", self.name));
            change.insert(file, span.end, ")");
        }
    }
}

/// The statement that `write` starts, if it is on one line, with no comment or bracket before its value.
fn assignment(module: &Module, write: &Reference) -> Option<Assignment> {
    let found = *module.anatomy().assignments.iter().find(|it| it.span.start == write.span.start)?;
    let operator = Span::new(write.span.end, found.value.start).source_text(module.text());
    (operator.trim() == "=" && !found.span.source_text(module.text()).contains('\n')).then_some(found)
}

/// Only a union is narrowed, and a name may stand for one.
fn may_narrow(module: &Module, statement: &Statement) -> bool {
    let Shape::Variables(list) = &statement.shape else { return true };
    let in_comment =
        comments::above(module, statement.span).split_once("@type {").and_then(|(_, it)| it.split_once('}'));
    let is_single = |it: &str| matches!(it, "string" | "number") || (it.ends_with("[]") && !it.contains(['|', '?']));
    list[0].declared_type != Some(TypeShape::Single) && !in_comment.is_some_and(|(written, _)| is_single(written))
}
