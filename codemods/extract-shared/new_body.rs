//! Prints the new module's code and exports.

use std::collections::BTreeMap;

use super::{moved_code::MovedCode, setters};
use crate::{
    edit::{Style, Text, lines},
    graph::{Module, Modules},
    project::FileId,
    syntax::{
        DeclarationKind, Span,
        anatomy::{Shape, Statement, Value},
    },
};

/// `ordered` holds the moving statements, and `model` is the file whose manner is followed.
pub fn print(modules: &Modules, moving: &MovedCode<'_>, ordered: &[(FileId, &Statement)], model: FileId) -> Text {
    let (style, mut text) = (modules[model].style(), Text::default());
    let mut exported_below = Vec::new();
    let mut previous: Option<(FileId, Span)> = None;
    let mut extents: BTreeMap<_, _> = moving.files().map(|file| (file, moving.extents(file).into_iter())).collect();
    for &(file, statement) in ordered {
        let module = &modules[file];
        let span = extents.get_mut(&file).and_then(Iterator::next).unwrap_or(statement.span);
        if let Some((previous_file, previous)) = previous {
            // Neighbours that had no blank line between them get none.
            let between =
                module.text().get(previous.end as usize..span.start as usize).filter(|_| previous_file == file);
            let is_close = between.is_some_and(|it| !it.replace('\r', "").contains("\n\n") && it.lines().count() < 8);
            text.push(if is_close { "\n" } else { "\n\n" });
        }
        let is_shared = |name: &&str| moving.is_shared(file, name) || module.outline.export_of(name).is_some();
        let needs_export = module.has_es_exports()
            && (MovedCode::names_of(statement).iter().any(is_shared) || may_be_inferred(module, statement));
        let runs_on = previous.is_some()
            && style.semicolon.is_empty()
            && lines::continues_expression(statement.span.source_text(module.text()));
        let mut pieces = vec![(String::new(), Span::new(statement.export_keywords.end, span.end))];
        let keywords = match statement.shape {
            Shape::DefaultValue => "export default ",
            _ if !needs_export && runs_on => ";",
            _ if !needs_export => "",
            _ if moving.needs_internal_tag(file, statement) => {
                text.push("/** @internal */\n");
                "export "
            }
            _ if !outgrows_its_line(module, statement) => "export ",
            _ if let Some(broken) = broken_after_operator(module, statement, span.end) => {
                pieces = broken;
                "export "
            }
            _ => {
                exported_below.extend(MovedCode::names_of(statement).into_iter().map(String::from));
                ""
            }
        };
        text.copy(file, Span::new(span.start, statement.export_keywords.start));
        text = text.followed_by(Text::from(keywords).after_comments_in(modules, file, statement.export_keywords));
        for (gap, piece) in pieces {
            text.push(gap).copy(file, piece);
        }
        previous = Some((file, span));
    }
    for file in moving.files() {
        for setter in setters::needed(&modules[file], moving, file) {
            text.push(format!("\n\n{}", setter.declaration(&modules[file])));
        }
    }
    text.push("\n");
    if !exported_below.is_empty() {
        text.push(format!("\n{}\n", style.list_statement("export ", &exported_below, "", false)));
    }
    if !modules[model].has_es_exports() {
        text.push(commonjs_exports(moving, model, style));
    }
    text
}

/// Whether a formatter would break the first line of a constant anew once `export` stands before it.
fn outgrows_its_line(module: &Module, statement: &Statement) -> bool {
    let first_line = statement.span.source_text(module.text()).lines().next().unwrap_or_default();
    statement.export_keywords.is_empty()
        && module.toolchain().formatter.is_some()
        && !module.style().fits(&format!("export {first_line}"))
        && statement.declares.iter().all(|it| it.kind == DeclarationKind::Const)
}

/// A call that had its arguments on a line of their own goes whole below its `=`, if it fits there.
/// Each piece of the text up to `end` comes with what to put before it.
fn broken_after_operator(module: &Module, statement: &Statement, end: u32) -> Option<Vec<(String, Span)>> {
    let (text, style) = (module.text(), module.style());
    let Shape::Variables(list) = &statement.shape else { return None };
    let value = list.first().filter(|_| list.len() == 1)?.value?;
    let &[callee, arguments, ")"] = value.source_text(text).lines().collect::<Vec<_>>().as_slice() else { return None };
    let arguments = arguments.trim_matches([' ', '\t']).trim_end_matches(',');
    let is_plain = callee.ends_with('(') && !callee.contains("=>") && module.anatomy().comments_in(value).is_empty();
    let target = text[statement.span.start as usize..value.start as usize].strip_suffix(' ')?;
    let fits = style.fits(&format!("{}{callee}{arguments}){}", style.indent, style.semicolon));
    let second_line = lines::skip_spaces(text, lines::next_start(text, value.start));
    (is_plain && fits && !target.contains('\n') && !arguments.contains('`')).then(|| {
        vec![
            (String::new(), Span::sized(statement.span.start, target.len() as u32)),
            (format!("\n{}", style.indent), Span::sized(value.start, callee.len() as u32)),
            (String::new(), Span::sized(second_line, arguments.len() as u32)),
            (String::new(), Span::new(value.end - 1, end)),
        ]
    })
}

/// A declaration file has to name each type that tsc infers, and can name another file's only if it is exported.
fn may_be_inferred(module: &Module, statement: &Statement) -> bool {
    use DeclarationKind::{Class, ConstEnum, Enum, Namespace, Type};
    let options = module.toolchain().options;
    let names_a_type =
        statement.declares.iter().any(|it| matches!(it.kind, Type | Class | Enum | ConstEnum | Namespace));
    let is_symbol =
        matches!(&statement.shape, Shape::Variables(list) if list.iter().any(|it| it.kind == Value::Symbol));
    options.declarations && !options.isolated_declarations && (names_a_type || is_symbol)
}

fn commonjs_exports(moving: &MovedCode<'_>, file: FileId, style: &Style) -> String {
    let (exports, declarations): (Vec<_>, Vec<_>) =
        moving.statements(file).partition(|it| matches!(it.shape, Shape::CommonJsExport { .. }));
    let declared = declarations.into_iter().flat_map(MovedCode::names_of);
    let mut names: Vec<_> = declared.filter(|name| moving.is_shared(file, name)).map(String::from).collect();
    names.dedup();
    if names.is_empty() {
        String::new()
    } else if exports.is_empty() && style.constant != "var" {
        format!("\n{}\n", style.list_statement("module.exports = ", &names, "", false))
    } else {
        let assignments: Vec<_> =
            names.iter().map(|name| format!("exports.{name} = {name}{}", style.semicolon)).collect();
        format!("\n{}\n", assignments.join("\n"))
    }
}
