//! Parses a source file, or says why it cannot be parsed.

use std::cell::Cell;

use oxc_allocator::Allocator;
use oxc_ast::ast::Program;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;

use super::component::{self, Component};
use crate::project::paths;

/// Parsing recurses once for each level of nesting, so every thread that parses needs this much stack.
pub const STACK_BYTES: usize = 512 << 20;
const MAX_BRACKET_DEPTH: usize = 5_000;
/// Operators nest without brackets: `!!!x`, `a + b + c`, `a => b => c`.
const MAX_OPERATOR_CHAIN: usize = 150_000;

#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub offset: Option<u32>,
    pub cause: String,
}

pub struct Parsed<'a> {
    pub program: &'a Program<'a>,
    pub has_dynamic_import: bool,
    pub component: Option<&'a Component>,
}

thread_local! {
    static ARENA: Cell<Allocator> = Cell::default();
}

/// Hands the file's AST to `summarise`, and frees it afterwards.
pub fn with_ast<R>(path: &str, text: &str, summarise: impl FnOnce(&Parsed<'_>) -> R) -> Result<R, SyntaxError> {
    let component = component::is_component(path).then(|| Component::extract(paths::extension(path), text));
    let (script, extension) =
        component.as_ref().map_or((text, paths::extension(path)), |it| (it.script.as_str(), it.language));
    check_nesting(script.as_bytes())?;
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
        match parsed.diagnostics.errors().next() {
            None if !parsed.panicked => Ok(summarise(&Parsed {
                has_dynamic_import: !parsed.module_record.dynamic_imports.is_empty(),
                program: arena.alloc(parsed.program),
                component: component.as_ref(),
            })),
            error => {
                let offset = error.and_then(|error| error.labels.first()).map(|label| label.offset());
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

fn check_nesting(bytes: &[u8]) -> Result<(), SyntaxError> {
    let too_deep = |at: usize, cause: String| Err(SyntaxError { offset: Some(at as u32), cause });
    // A file this short cannot exhaust the stack, whatever it holds.
    if bytes.len() <= MAX_OPERATOR_CHAIN && memchr::memchr3_iter(b'(', b'[', b'{', bytes).count() <= MAX_BRACKET_DEPTH {
        return Ok(());
    }
    let (mut depth, mut chain, mut quote) = (0_usize, 0, None);
    for (at, &byte) in bytes.iter().enumerate() {
        // Strings are followed only within a line, so that a stray quote in a comment or regex misleads no further.
        match (byte, quote) {
            (b'\n', _) => quote = None,
            (b'"' | b'\'', None) => quote = Some(byte),
            (_, Some(open)) if open == byte && bytes[at - 1] != b'\\' => quote = None,
            (b'(' | b'[' | b'{', None) => depth += 1,
            (b')' | b']' | b'}', None) => depth = depth.saturating_sub(1),
            (b';' | b',', None) => chain = 0,
            (b'!' | b'~' | b'+' | b'-' | b'.' | b'?' | b'=' | b'<' | b'&' | b'|', None) => chain += 1,
            _ => continue,
        }
        if depth > MAX_BRACKET_DEPTH {
            return too_deep(at, format!("brackets nest deeper than the limit of {MAX_BRACKET_DEPTH}"));
        }
        if chain > MAX_OPERATOR_CHAIN {
            return too_deep(at, format!("operators nest deeper than the limit of {MAX_OPERATOR_CHAIN}"));
        }
    }
    Ok(())
}
