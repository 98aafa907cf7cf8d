//! New top-level functions, in the manner of those that a file has.

use crate::{graph::Module, syntax::DeclarationKind};

/// `signature` has the parameters in their brackets and any annotation, and `body` is indented.
pub fn spell(module: &Module, name: &str, signature: &str, body: &str) -> String {
    let (anatomy, style, text) = (module.anatomy(), module.style(), module.text());
    let mut declared = anatomy.statements.iter().flat_map(|it| &it.declares);
    let top_level = anatomy.functions.iter().filter(|it| it.parent.is_none());
    let assigned = top_level.filter(|it| text[..it.span.start as usize].trim_end().ends_with('='));
    let model = assigned
        .map(|it| it.span.source_text(text).trim_start_matches("async "))
        .find(|it| it.contains("=>") || it.starts_with("function"));
    let (constant, end) = (style.constant, style.semicolon);
    match model.filter(|_| !declared.any(|it| it.kind == DeclarationKind::Function)) {
        None => format!("function {name}{}{signature} {{\n{body}\n}}", style.before_parameters),
        Some(model) if model.starts_with("function") => {
            let gap = if model.starts_with("function(") { "" } else { " " };
            format!("{constant} {name} = function{gap}{signature} {{\n{body}\n}}{end}")
        }
        Some(_) => format!("{constant} {name} = {signature} => {{\n{body}\n}}{end}"),
    }
}
