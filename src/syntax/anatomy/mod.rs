//! Where things are in a file's text: what a codemod needs in order to move or replace them.

mod features;
mod references;
mod statements;
mod types;

use oxc_semantic::SemanticBuilder;
use oxc_span::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{DeclarationKind, Metadata, Name, Outline, parse};
pub use {features::Feature, types::TypeShape};

#[derive(Debug, Default)]
pub struct Anatomy {
    /// The top-level statements.
    pub statements: Vec<Statement>,
    /// Every use of a top-level or global name, in source order.
    pub references: Vec<Reference>,
    /// The indices of the references to each name.
    by_name: FxHashMap<Name, Vec<u32>>,
    pub functions: Vec<Function>,
    /// The first and last byte of each statement, at any depth, that a missing semicolon could join to its neighbour.
    pub boundaries: Vec<u32>,
    /// How many names are declared twice, which the parser lets through.
    pub redeclarations: usize,
    /// The top-level names that are declared more than once, as a `var` may be.
    redeclared: Vec<Name>,
    /// A function or a block binds a `require` of its own.
    pub hides_require: bool,
    /// Where CommonJS code returns outside any function.
    pub top_level_return: Option<u32>,
    pub comments: Vec<Span>,
    pub directives: Vec<Span>,
    /// Template literals and strings that span lines, whose indentation is part of their value.
    pub verbatim: Vec<Span>,
    /// `import.meta`, `__filename` and the like, which mean something else in another file.
    pub self_references: Vec<Span>,
    /// Where each starts, in source order.
    features: Vec<(u32, Feature)>,
    pub classes: Vec<Span>,
    /// The plain parameters of constructors and methods.
    pub parameters: Vec<Declared>,
    pub assignments: Vec<Assignment>,
    /// Every name that is declared or used, in any scope.
    pub names: FxHashSet<Name>,
    /// Those of them that some function or block declares.
    pub inner_names: FxHashSet<Name>,
}

#[derive(Debug)]
pub struct Statement {
    pub span: Span,
    /// The `export` or `export default` keywords with the space after them; empty if there are none.
    pub export_keywords: Span,
    pub is_default_export: bool,
    pub shape: Shape,
    pub declares: Vec<Declared>,
    /// The code by which TypeScript may narrow types for the statements below: a check's condition, or what is assigned.
    pub narrows_by: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Declared {
    pub name: Name,
    pub kind: DeclarationKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum Shape {
    /// An import or re-export.
    Link,
    /// `export { a, b as c }`.
    ExportList,
    Variables(Vec<Declarator>),
    Class(Class),
    /// `type Name = …`.
    Alias(TypeShape),
    /// A function, interface, enum or namespace.
    Declaration,
    /// `export default <expression>`, or a default function or class without a name.
    DefaultValue,
    /// `exports.key = value`, `module.exports.key = value`, or without a key `module.exports = value`.
    CommonJsExport {
        key: Option<Name>,
        value: Span,
        properties: Vec<(Name, Span)>,
        /// It only gives variables their names as exports.
        is_list: bool,
    },
    /// `declare global`, `declare module` or `export =`.
    Ambient,
    /// Any other statement, with the variable that it plainly acts on.
    Action {
        subject: Option<Name>,
        is_assignment: bool,
    },
}

#[derive(Debug)]
pub struct Declarator {
    pub span: Span,
    pub annotation: Option<Span>,
    pub value: Option<Span>,
    pub declared_type: Option<TypeShape>,
    pub kind: Value,
    /// TypeScript may give it the type of this one value, as it does for `'a'` or `Symbol()`.
    pub may_be_unit: bool,
    /// TypeScript takes its type from what is assigned or pushed below, but not once it is exported.
    pub has_evolving_type: bool,
    /// It is declared with `using`.
    pub is_disposed: bool,
}

/// What a variable starts with, seen through any cast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// A number, a string or the like, as it stands.
    Literal,
    /// Arithmetic, or a template.
    Computed,
    /// A comparison, or another condition by which TypeScript can narrow.
    Test,
    Function,
    Class,
    Symbol,
    /// A template with a tag such as `gql`.
    Query,
    /// An object or an array, or whatever a call or a `new` gives.
    Object,
    Other,
}

#[derive(Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub struct Class {
    /// With the angle brackets.
    pub type_parameters: Option<Span>,
    pub type_parameter_names: Vec<Name>,
    pub has_decorators: bool,
    pub has_hidden_members: bool,
    pub has_hidden_constructor: bool,
    pub has_static_code: bool,
}

#[derive(Debug)]
pub struct Reference {
    pub name: Name,
    pub span: Span,
    /// No top-level declaration has this name.
    pub is_global: bool,
    /// It is `exports`, or starts `module.exports`.
    pub is_own_exports: bool,
    pub role: Role,
    pub position: Position,
    /// The innermost function or instance field around it.
    pub function: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Value,
    Write,
    Type,
    /// Named as a type in a JSDoc comment.
    Comment,
    /// In `export { name }`.
    Export,
    /// An annotation that decorator metadata reads. `is_named` if a decorator on the same member supplies the class.
    Metadata {
        annotation: Span,
        is_named: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Position {
    Plain,
    /// `{ name }`.
    Shorthand,
    /// It is the callee of a call, or the tag of a template.
    Called,
    /// It starts the callee of a `new`.
    Constructed,
    JsxTag,
    /// `name.key`.
    Member {
        span: Span,
        key: Name,
        is_written: bool,
        is_constructed: bool,
    },
    /// `operand instanceof name`.
    InstanceOf {
        test: Span,
        operand: Span,
    },
}

/// A statement `name = value`, whose value is no function or class that would take that name.
#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    /// Without the semicolon.
    pub span: Span,
    pub value: Span,
    /// Code from this offset on may run after it: its own end, or the start of a loop around it.
    pub followed_from: u32,
}

#[derive(Debug)]
pub struct Function {
    pub span: Span,
    pub parent: Option<usize>,
    pub is_async: bool,
    pub has_return_type: bool,
    /// The body's statements after any directives; none for an expression body or a field.
    pub statements: Vec<Span>,
}

impl Declarator {
    /// No other statement sets its value up further.
    pub fn is_plain(&self) -> bool {
        matches!(self.kind, Value::Literal | Value::Computed | Value::Test | Value::Function)
    }
}

impl Anatomy {
    pub fn of(path: &str, text: &str, outline: &Outline, metadata: Option<Metadata>) -> Self {
        let anatomy = parse::with_ast(path, text, |parsed| {
            let program = parsed.program;
            let analysed = SemanticBuilder::new().build(program);
            let scoping = analysed.semantic.into_scoping();
            let mut anatomy = Self {
                hides_require: scoping.symbol_ids().any(|it| {
                    scoping.symbol_name(it) == "require" && scoping.symbol_scope_id(it) != scoping.root_scope_id()
                }),
                redeclared: scoping
                    .iter_bindings_in(scoping.root_scope_id())
                    .filter(|&it| !scoping.symbol_redeclarations(it).is_empty())
                    .map(|it| scoping.symbol_name(it).into())
                    .collect(),
                redeclarations: analysed.diagnostics.len(),
                statements: program.body.iter().map(|it| statements::describe(it, text)).collect(),
                comments: program.comments.iter().map(|it| it.span).collect(),
                directives: program.directives.iter().map(|it| it.span).collect(),

                names: scoping.symbol_names().map(Name::from).collect(),
                inner_names: (scoping
                    .symbol_ids()
                    .filter(|&it| scoping.symbol_scope_id(it) != scoping.root_scope_id()))
                .map(|it| scoping.symbol_name(it).into())
                .collect(),
                ..Self::default()
            };
            references::record(parsed, &scoping, &outline.jsx, metadata, &mut anatomy);
            for (index, reference) in (0..).zip(&anatomy.references) {
                anatomy.by_name.entry(reference.name.clone()).or_default().push(index);
            }
            anatomy
        });
        anatomy.unwrap_or_default()
    }

    pub fn references_in(&self, span: Span) -> &[Reference] {
        let index = |offset| self.references.partition_point(|it| it.span.start < offset);
        &self.references[index(span.start)..index(span.end)]
    }

    /// How often the code in `span` has `feature`.
    pub fn count(&self, span: Span, feature: Feature) -> usize {
        let index = |offset| self.features.partition_point(|it| it.0 < offset);
        self.features[index(span.start)..index(span.end)].iter().filter(|it| it.1 == feature).count()
    }

    pub fn has(&self, span: Span, feature: Feature) -> bool {
        self.count(span, feature) > 0
    }

    pub fn has_anywhere(&self, feature: Feature) -> bool {
        self.has(Span::new(0, u32::MAX), feature)
    }

    /// The variable that the expression at `span` is, if it is nothing more.
    pub fn variable_at(&self, span: Span) -> Option<&Reference> {
        self.references_in(span).first().filter(|it| it.span == span)
    }

    pub fn references_to<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Reference> + Clone {
        self.by_name.get(name).into_iter().flatten().map(|&index| &self.references[index as usize])
    }

    /// The index of the top-level statement that holds `offset`, or that follows it.
    pub fn statement_at(&self, offset: u32) -> usize {
        self.statements.partition_point(|it| it.span.end <= offset)
    }

    /// The statements that declare `name`: several, where declarations merge.
    pub fn declarations_of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = (usize, &'a Declared)> {
        let statements = self.statements.iter().enumerate();
        statements.filter_map(move |(index, it)| Some((index, it.declares.iter().find(|it| it.name == name)?)))
    }

    /// Whether it is a `var` that is declared again, perhaps in a block, or that the top level reads above it.
    pub fn is_spread_out(&self, declared: &Declared) -> bool {
        let is_above =
            |it: &Reference| it.function.is_none() && it.role == Role::Value && it.span.start < declared.span.start;
        declared.kind == DeclarationKind::Var
            && (self.redeclared.contains(&declared.name) || self.references_to(&declared.name).any(is_above))
    }

    pub fn declarator_of(&self, name: &str) -> Option<&Declarator> {
        let (index, declared) = self.declarations_of(name).find(|(_, it)| it.kind != DeclarationKind::Type)?;
        let Shape::Variables(declarators) = &self.statements[index].shape else { return None };
        declarators.iter().find(|it| it.span.contains_inclusive(declared.span))
    }

    /// The top-level statements that set the CommonJS export `key`, by index, each with its value.
    pub fn commonjs_exports<'a>(&'a self, key: &'a str) -> impl Iterator<Item = (usize, Span)> {
        self.statements.iter().enumerate().filter_map(move |(index, statement)| match &statement.shape {
            Shape::CommonJsExport { key: Some(set), value, .. } if set == key => Some((index, *value)),
            Shape::CommonJsExport { properties, .. } => {
                properties.iter().find(|(set, _)| set == key).map(|(_, value)| (index, *value))
            }
            _ => None,
        })
    }

    pub fn comments_in(&self, span: Span) -> &[Span] {
        let index = |offset| self.comments.partition_point(|it| it.start < offset);
        &self.comments[index(span.start)..index(span.end.max(span.start))]
    }

    /// `function` and those around it, innermost first.
    pub fn enclosing(&self, function: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(function, |&function| self.functions[function].parent)
    }

    /// `wanted`, or if the file already has that name, `wanted` with a number.
    pub fn fresh_name(&self, wanted: &str) -> String {
        let candidates = std::iter::once(wanted.to_string())
            .chain((2..=self.names.len() + 2).map(|number| format!("{wanted}{number}")));
        // CommonJS declares these in every file.
        let is_free =
            |name: &String| !self.names.contains(name.as_str()) && !matches!(&**name, "module" | "exports" | "require");
        candidates.into_iter().find(is_free).unwrap_or_default()
    }
}

impl Role {
    /// The compiled code has the reference.
    pub fn is_runtime(self) -> bool {
        !matches!(self, Self::Type | Self::Comment)
    }
}
