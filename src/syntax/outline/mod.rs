//! What a file asks for and what it offers: all that the graph needs.

mod calls;
mod factory;
mod globs;
mod statements;
mod usage;

use oxc_span::Span;
use rustc_hash::FxHashMap;

use super::{Metadata, Name, SyntaxError, jsx::JsxNames, parse};
use crate::project::{Dialect, Toolchains, Tsconfig};
pub use factory::MockFactory;
pub use globs::{Glob, Timing, regex_source};
pub(super) use statements::{declared_names, is_instantiated};

/// The local name of a default export that has none of its own.
pub const DEFAULT_EXPORT: &str = "*default*";
const ACCEPT_COMMENT: &str = "unsnarl-ignore";

#[derive(Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub struct Outline {
    /// In source order.
    pub requests: Vec<Request>,
    pub globs: Vec<Glob>,
    pub exports: FxHashMap<Name, Export>,
    pub is_typescript: bool,
    pub has_module_syntax: bool,
    /// It has TypeScript's `export =`.
    pub assigns_exports: bool,
    pub has_top_level_await: bool,
    /// Known only where that can bear on an import.
    pub has_decorators: bool,
    pub boundary: Option<Boundary>,
    pub jsx: JsxNames,
}

/// The directive `"use client"` or `"use server"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    Client,
    Server,
}

#[derive(Debug)]
pub struct Request {
    pub specifier: Name,
    pub kind: RequestKind,
    /// The top-level statement, for a request that is one or declares variables in one; otherwise the call.
    pub statement: Span,
    /// The specifier with its quotes.
    pub literal: Span,
    pub bindings: Vec<Binding>,
    /// The whole statement is marked `type`.
    pub is_type: bool,
    pub has_attributes: bool,
    /// A comment accepts this edge.
    pub is_accepted: bool,
    /// For `const a = require('a')` at the top level, the declarator.
    pub declarator: Option<Span>,
    /// For a mock, its factory if that writes out what it gives.
    pub factory: Option<Box<MockFactory>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequestKind {
    Import,
    /// `import 'a'`.
    Bare,
    Defer,
    ReExport,
    /// `export * from 'a'`.
    Star,
    /// `import a = require('a')`.
    ImportEquals,
    Require {
        in_function: bool,
    },
    Dynamic {
        awaited_at_load: bool,
    },
    Amd,
    /// `jest.mock('a')` and its kin, which load nothing.
    Mock,
    /// `declare module 'a'`, which adds to the types declared there.
    Augment,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub imported: Imported,
    /// The variable, or for a re-export the exported name.
    pub local: Name,
    pub span: Span,
    pub is_type: bool,
    /// Known only for imports in TypeScript; elsewhere every import counts as a value.
    pub usage: Usage,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Imported {
    Name(Name),
    Namespace,
}

#[derive(Clone, Copy, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub struct Usage {
    pub as_value: bool,
    /// It is exported again, which needs a value only if there is one.
    pub exported: bool,
    pub in_metadata: bool,
    /// It is a computed key in a type. Nothing reads it, but tsc keeps the import.
    pub in_type_key: bool,
}

#[derive(Clone, Debug)]
pub enum Export {
    Local {
        name: Name,
        kind: DeclarationKind,
        /// For `export default x`, the `x`.
        copy_of: Option<Name>,
    },
    Forward {
        request: usize,
        binding: usize,
        is_type: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Function,
    Class,
    Const,
    Let,
    Var,
    Enum,
    ConstEnum,
    Namespace,
    /// `export default <expression>`.
    Expression,
    /// A value marked `declare`, which something else provides.
    Ambient,
    Type,
}

impl Outline {
    /// A name under which the file exports its declaration `local`.
    pub fn export_of(&self, local: &str) -> Option<&Name> {
        let is_it = |export: &Export| matches!(export, Export::Local { name, .. } if name == local);
        let names = self.exports.iter().filter(|(_, export)| is_it(export)).map(|(exported, _)| exported);
        names.min_by_key(|exported| (*exported != local, *exported))
    }

    /// `toolchains_for` is asked once the file's own syntax is known, since each depends on the other.
    pub fn of(
        path: &str,
        text: &str,
        tsconfig: Option<&Tsconfig>,
        toolchains_for: impl FnOnce(Dialect<'_>) -> Toolchains,
    ) -> Result<(Self, Toolchains), SyntaxError> {
        parse::with_ast(path, text, |parsed| {
            let mut outline = statements::read(parsed.program);
            if parsed.component.is_some() {
                outline.has_module_syntax = true;
                let export =
                    Export::Local { name: DEFAULT_EXPORT.into(), kind: DeclarationKind::Expression, copy_of: None };
                outline.exports.entry("default".into()).or_insert(export);
            }
            if let Some(literal) = parsed.component.and_then(|it| it.source) {
                let specifier = literal.shrink(1).source_text(text);
                calls::merge(&mut outline, vec![Request::new(specifier, literal, literal, RequestKind::Bare)]);
            }
            let toolchains = outline.with_dialect(toolchains_for);
            if parsed.program.source_type.is_jsx() {
                outline.jsx = JsxNames::of(parsed.program, |option| tsconfig?.text(option));
            }
            if outline.is_typescript {
                usage::record(
                    parsed,
                    Metadata::of_any(&toolchains),
                    toolchains.first.options.classic_jsx,
                    &mut outline,
                );
            }
            calls::record(parsed, &mut outline);
            outline.mark_accepted(parsed.program);
            (outline, toolchains)
        })
    }

    pub fn with_dialect<R>(&self, run: impl FnOnce(Dialect<'_>) -> R) -> R {
        let is_statement = |it: &&Request| {
            matches!(it.kind, RequestKind::Import | RequestKind::Bare | RequestKind::ReExport | RequestKind::Star)
        };
        let imports =
            |is_it: &dyn Fn(&str) -> bool| self.requests.iter().filter(is_statement).any(|it| is_it(&it.specifier));
        run(Dialect { has_module_syntax: self.has_module_syntax, imports: &imports })
    }

    /// The request whose specifier starts at `offset`.
    pub fn request_at(&self, offset: u32) -> Option<usize> {
        self.requests.binary_search_by_key(&offset, |request| request.literal.start).ok()
    }

    /// The same request itself.
    pub fn request_written_at(&self, offset: u32) -> Option<&Request> {
        self.request_at(offset).map(|index| &self.requests[index])
    }

    /// The request and binding that declare the variable `local`.
    pub fn import_of(&self, local: &str) -> Option<(usize, usize)> {
        let mut declaring =
            self.requests.iter().enumerate().filter(|(_, request)| request.kind != RequestKind::ReExport);
        declaring.find_map(|(index, request)| Some((index, request.bindings.iter().position(|it| it.local == local)?)))
    }

    /// A comment accepts the requests on its own line, or if there is none, on the next line of code.
    fn mark_accepted(&mut self, program: &oxc_ast::ast::Program<'_>) {
        let text = program.source_text;
        let comments = &program.comments;
        for (index, comment) in comments.iter().enumerate() {
            if !comment.content_span().source_text(text).trim_start().starts_with(ACCEPT_COMMENT) {
                continue;
            }
            let line_of = |at: u32| {
                let (before, after) = text.split_at(at as usize);
                Span::new(
                    before.rfind('\n').map_or(0, |it| it + 1) as u32,
                    at + after.find('\n').unwrap_or(after.len()) as u32,
                )
            };
            let code_after = |at: u32| (text.len() - text[at as usize..].trim_start().len()) as u32;
            let mut line = line_of(comment.span.start);
            if code_after(line.start) == comment.span.start {
                let skip_comment =
                    |at, next: &oxc_ast::Comment| if next.span.start == at { code_after(next.span.end) } else { at };
                line = line_of(comments[index + 1..].iter().take(8).fold(code_after(comment.span.end), skip_comment));
            }
            for request in &mut self.requests {
                let span = request.own_span();
                request.is_accepted |= span.start <= line.end && line.start < span.end;
            }
        }
    }
}

impl Request {
    /// Its declarator, or else its whole statement.
    pub fn own_span(&self) -> Span {
        self.declarator.unwrap_or(self.statement)
    }

    fn new(specifier: &str, literal: Span, statement: Span, kind: RequestKind) -> Self {
        Self {
            specifier: specifier.into(),
            kind,
            statement,
            literal,
            bindings: Vec::new(),
            is_type: false,
            has_attributes: false,
            is_accepted: false,
            declarator: None,
            factory: None,
        }
    }

    /// It is not plainly for types alone, and is no mock.
    pub fn may_load(&self) -> bool {
        let has_value = self.bindings.iter().any(|it| !it.is_type && it.usage.may_need_value());
        !self.is_type
            && !matches!(self.kind, RequestKind::Mock | RequestKind::Augment)
            && (self.bindings.is_empty() || has_value)
    }

    /// It is a call of `require`, however it is used.
    pub fn is_require(&self) -> bool {
        matches!(self.kind, RequestKind::Require { .. })
    }
}

impl RequestKind {
    /// What it names is loaded once some code asks for it, if ever.
    pub fn is_late(self) -> bool {
        matches!(self, Self::Dynamic { awaited_at_load: false } | Self::Require { in_function: true } | Self::Defer)
    }
}

impl Binding {
    fn new(imported: Imported, local: &str, span: Span, is_type: bool) -> Self {
        Self { imported, local: local.into(), span, is_type, usage: Usage { as_value: true, ..Usage::default() } }
    }
}

impl Usage {
    /// The compiled code needs the name, if there is a value by that name.
    pub fn may_need_value(self) -> bool {
        self.as_value || self.exported || self.in_metadata
    }
}

impl Imported {
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Name(name) => Some(name),
            Self::Namespace => None,
        }
    }
}
