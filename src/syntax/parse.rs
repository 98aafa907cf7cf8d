//! Parses a source file, or says why it cannot be parsed.

use std::cell::Cell;

use oxc_allocator::Allocator;
use oxc_ast::ast::Program;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;

use super::component::{self, Component};
use crate::project::paths;

#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub offset: Option<u32>,
    pub cause: String,
}

pub struct Parsed<'a> {
    pub program: &'a Program<'a>,
    /// Where each `import()` starts.
    pub dynamic_imports: Vec<u32>,
    pub import_metas: Vec<u32>,
    pub component: Option<&'a Component>,
}

/// Only the type checker minds these errors, and they leave the tree whole.
const OVERLOOKED: [&str; 2] = ["may not use the comma operator", "'type' modifier cannot be used on a named"];

thread_local! {
    static ARENA: Cell<Allocator> = Cell::default();
}

/// Hands the file's AST to `summarise`, and frees it afterwards.
pub fn with_ast<R>(path: &str, text: &str, summarise: impl FnOnce(&Parsed<'_>) -> R) -> Result<R, SyntaxError> {
    let component = component::is_component(path).then(|| Component::extract(paths::extension(path), text));
    let (script, extension) =
        component.as_ref().map_or((text, paths::extension(path)), |it| (it.script.as_str(), it.language));
    super::nesting::check(script.as_bytes()).map_err(|(at, cause)| SyntaxError { offset: Some(at), cause })?;
    let source_type = match extension {
        "ts" | "mts" | "cts" => SourceType::ts(),
        "tsx" => SourceType::tsx(),
        _ => SourceType::jsx(),
    };
    let is_module = matches!(extension, "mjs" | "mts") || component.is_some();
    let source_type = if is_module { source_type.with_module(true) } else { source_type.with_unambiguous(true) };
    let options =
        ParseOptions { allow_return_outside_function: true, preserve_parens: false, ..ParseOptions::default() };

    let mut arena = ARENA.take();
    let result = {
        let parsed = Parser::new(&arena, script, source_type).with_options(options).parse();
        match parsed.diagnostics.errors().find(|it| !OVERLOOKED.iter().any(|words| it.message.contains(words))) {
            None if !parsed.panicked => Ok(summarise(&Parsed {
                dynamic_imports: parsed.module_record.dynamic_imports.iter().map(|it| it.span.start).collect(),
                import_metas: parsed.module_record.import_metas.iter().map(|it| it.start).collect(),
                program: arena.alloc(parsed.program),
                component: component.as_ref(),
            })),
            error => {
                let offset = error.and_then(|error| error.labels.first()).map(oxc_span::LabeledSpan::offset);
                let message = error.map_or("it does not parse", |error| &error.message);
                Err(explain(script, offset, message, parsed.is_flow_language))
            }
        }
    };
    arena.reset();
    ARENA.set(arena);
    result
}

fn explain(text: &str, offset: Option<u32>, message: &str, is_flow: bool) -> SyntaxError {
    let conflict = text.match_indices("<<<<<<< ").find(|(at, _)| *at == 0 || text[..*at].ends_with('\n'));
    match conflict {
        Some((at, _)) => {
            SyntaxError { offset: Some(at as u32), cause: "it has merge conflict markers; finish the merge".into() }
        }
        None if is_flow || text.contains("@flow") => {
            SyntaxError { offset, cause: "it uses Flow syntax, which is not supported; exclude the file".into() }
        }
        None => SyntaxError { offset, cause: format!("syntax error: {message}") },
    }
}
