//! A file reduced to what matters while it loads: reads, writes, calls and control flow.

mod classes;
mod expressions;
mod helpers;
mod module;
mod statements;

use fixedbitset::FixedBitSet;
use oxc_span::Span;
pub use oxc_syntax::operator::{BinaryOperator, LogicalOperator};

use super::{DeclarationKind, Name};

/// The global that stands for `import.meta`.
pub const IMPORT_META: &str = "importMeta";

/// An index into [`Code::slots`].
pub type SlotId = usize;
/// A variable that is not top-level. Unique within its file.
pub type LocalId = usize;

#[derive(Debug, Default)]
pub struct Code {
    /// The top-level variables.
    pub slots: Vec<Slot>,
    pub body: Vec<TopLevel>,
    /// The statements that build `module.exports`.
    pub export_definers: Vec<usize>,
    pub reassigned_locals: FixedBitSet,
}

#[derive(Debug)]
pub struct Slot {
    pub name: Name,
    pub kind: SlotKind,
    /// Where its name is declared.
    pub offset: u32,
    pub is_reassigned: bool,
    /// Its declaration has the `export` keyword.
    pub is_exported: bool,
    /// A function declaration, which exists before any statement runs.
    pub hoisted: Option<Function>,
    /// The statements that declare it or add to it.
    pub definers: Vec<usize>,
    /// The top-level statements that only call a setup function which assigns it.
    pub setup_calls: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotKind {
    Declared(DeclarationKind),
    Import { request: usize, binding: usize },
}

#[derive(Debug)]
pub struct TopLevel {
    /// Where the statement starts, after any `export`.
    pub start: u32,
    pub statement: Statement,
}

#[derive(Debug)]
pub enum Statement {
    /// An import or re-export, by the index of its request.
    Link(usize),
    Expression(Expr),
    Declare(Pattern, Expr),
    Block(Vec<Statement>),
    If {
        test: Expr,
        then: Box<Statement>,
        otherwise: Box<Statement>,
    },
    Loop {
        test: Expr,
        body: Box<Statement>,
        /// It runs after the body, even after a `continue`.
        update: Expr,
    },
    ForEach {
        item: Pattern,
        source: Expr,
        body: Box<Statement>,
    },
    Switch {
        subject: Expr,
        cases: Vec<(Option<Expr>, Statement)>,
    },
    Try {
        body: Box<Statement>,
        handler: Option<Box<Statement>>,
        finally: Box<Statement>,
    },
    Return(Expr),
    Throw(Expr),
    /// `break` or `continue`.
    Leave {
        is_labelled: bool,
    },
    Labelled(Box<Statement>),
}

#[derive(Debug)]
pub enum Expr {
    /// A value that is not followed, and that reads nothing.
    Opaque,
    /// A literal with the `g` or `y` flag, which remembers where it matched last.
    StatefulRegExp,
    /// What a `catch` is given.
    Caught,
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    Text(Name),
    Slot(SlotId, Span),
    Local(LocalId),
    Global(Name, Span),
    This,
    Super,
    Member(Box<Member>),
    Call(Box<Call>),
    New(Box<Call>),
    Function(Box<Function>),
    Class(Box<Class>),
    Object(Vec<Property>, Span),
    Array(Vec<Expr>),
    Spread(Box<Expr>),
    Assign(Box<Pattern>, Box<Expr>),
    Binary(BinaryOperator, Box<[Expr; 2]>),
    Logical(LogicalOperator, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Not(Box<Expr>),
    TypeOf(Box<Expr>),
    Sequence(Vec<Expr>),
    /// Evaluates its operands and gives a value that is not followed.
    Operands(Vec<Expr>),
    /// The same, but each is turned into a string.
    Template(Vec<Expr>),
    Await(Box<Expr>),
    Yield(Box<Expr>),
    /// An enum member's value, in which tsc puts constants in place of their names.
    Foldable(Box<Expr>),
    /// `require`, by the index of its request. `is_bare` if the result is not used.
    Require {
        request: usize,
        is_bare: bool,
    },
    Import(usize),
    /// An `import()` whose specifier is not a literal.
    ComputedImport(Box<Expr>),
    /// A dependency of an AMD module; `is_used` if the factory takes it.
    Amd {
        request: usize,
        is_used: bool,
    },
    Helper(Helper, Vec<Expr>, Span),
}

/// A helper function that compilers emit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Helper {
    ImportDefault,
    ImportStar,
    ExportStar,
    /// Defines a getter on its first argument for each function in its second.
    ExportGetters,
    Extends,
    Decorate,
}

#[derive(Debug)]
pub struct Member {
    pub object: Expr,
    pub key: Expr,
    pub is_optional: bool,
    pub span: Span,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Expr,
    pub arguments: Vec<Expr>,
    pub is_optional: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum Pattern {
    Ignore,
    Slot(SlotId),
    Local(LocalId),
    Global(Name),
    Member(Box<Member>),
    /// A member that is defined, which runs no setter.
    Field(Box<Member>),
    /// The operand of `delete`.
    Deleted(Box<Member>),
    Object(Vec<(Expr, Pattern, Span)>),
    Array(Vec<Pattern>),
    /// `...rest`, in an array.
    Rest(Box<Pattern>),
    WithDefault(Box<Pattern>, Box<Expr>),
}

#[derive(Debug)]
pub struct Function {
    /// The name by which a function expression knows itself.
    pub own_name: Option<LocalId>,
    pub parameters: Vec<Pattern>,
    pub rest: Option<Pattern>,
    pub body: Statement,
    /// The top-level variables that its own body assigns.
    pub assigns: Vec<SlotId>,
    pub is_arrow: bool,
    pub is_async: bool,
    pub is_generator: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum Property {
    Value(Expr, Expr),
    Getter(Expr, Function),
    Setter(Expr, Function),
    Spread(Expr),
}

#[derive(Debug, Default)]
pub struct Class {
    /// The name by which the class's own body knows it.
    pub own_name: Option<LocalId>,
    pub parent: Option<Expr>,
    pub constructor: Option<Function>,
    pub methods: Vec<Property>,
    pub static_methods: Vec<Property>,
    /// Computed keys of fields, which run with the class although the values do not.
    pub keys: Vec<Expr>,
    /// Each runs with `this` set to a new instance.
    pub fields: Vec<Statement>,
    /// Each runs with `this` set to the class.
    pub statics: Vec<Statement>,
    pub decorators: Vec<(Expr, Span)>,
    /// Annotations that decorator metadata reads, if they name a value.
    pub metadata: Vec<MetadataRead>,
    pub span: Span,
}

#[derive(Debug)]
pub struct MetadataRead {
    pub annotation: Expr,
    /// A thunk or a token tells one of the member's decorators the class.
    pub is_named: bool,
    pub may_be_overridden: bool,
    /// The decorators, by index, that would have to learn the class from the metadata.
    pub readers: Vec<usize>,
}

impl Code {
    pub fn slot_named(&self, name: &str) -> Option<SlotId> {
        self.slots.binary_search_by(|slot| slot.name.as_str().cmp(name)).ok()
    }
}

impl Statement {
    const EMPTY: Self = Self::Block(Vec::new());
}
