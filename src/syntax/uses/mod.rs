//! What a file does with each value: reads it, calls it, writes to it, stores it under another name, or lets it escape.
//!
//! Brackets, casts, type arguments and `?.` leave no mark here. Whatever is not understood counts as an escape.

mod calls;
mod literals;
mod place;
mod walker;

use oxc_semantic::SemanticBuilder;
use oxc_span::Span;
use rustc_hash::FxHashMap;

use super::{Name, Outline, parse};

pub const GLOBAL_OBJECTS: [&str; 4] = ["globalThis", "global", "window", "self"];

/// A property; none if it is computed.
pub type Key = Option<Name>;

#[derive(Debug, Default)]
pub struct Uses {
    by_root: FxHashMap<Root, Vec<Use>>,
    /// What the code outside functions makes, in source order.
    made: Vec<Made>,
}

/// Where a value is known from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    /// A top-level variable, or a global.
    Name(Name),
    /// Any other variable, by where it is declared.
    Local(u32),
    /// `exports`, `module.exports`, or all that an ES module exports.
    Exports,
    /// What the `require` or `import()` gives whose specifier starts here.
    Request(u32),
    /// The `this` of the function that starts here, or that is declared here.
    This(u32),
    /// The literal, function or choice that has this span.
    Value(Span),
    /// Anything else, such as the result of a call.
    Other,
}

#[derive(Clone, Debug)]
pub struct Use {
    /// The members that lead from the root to the value.
    pub path: Vec<Key>,
    pub kind: UseKind,
    pub offset: u32,
    pub in_function: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum UseKind {
    /// It is tested, compared, converted or constructed.
    Read,
    /// Its keys or elements are gone through.
    Listed,
    /// The last key is the method, and the rest leads to its receiver.
    Called,
    /// The last key is assigned or deleted.
    Written,
    /// It can now be reached from there too.
    Stored(Root, Vec<Key>),
    /// Code that is not followed gets it, perhaps with the name of a member, as a spy does.
    Escaped(Key),
}

#[derive(Debug)]
pub struct Made {
    pub offset: u32,
    pub what: What,
}

#[derive(Debug, PartialEq, Eq)]
pub enum What {
    /// An object, an array, a function or a class that is written out.
    Literal(Root),
    /// A property of one. `is_nested` if its value is an object or an array that is written out too.
    Member { key: Key, is_nested: bool },
    /// A member whose function is written out here, so that what it does with `this` is seen.
    Method(Name),
    /// The same, but it is assigned to some object.
    AssignedMethod(Name),
    /// The result of a call, which may be anything, and may be known elsewhere.
    Unknown,
}

impl Uses {
    pub fn of(path: &str, text: &str, outline: &Outline) -> Self {
        let uses = parse::with_ast(path, text, |parsed| {
            let scoping = SemanticBuilder::new().build(parsed.program).semantic.into_scoping();
            walker::walk(parsed, &scoping, outline)
        });
        uses.unwrap_or_default()
    }

    pub fn of_root(&self, root: &Root) -> &[Use] {
        self.by_root.get(root).map_or(&[], Vec::as_slice)
    }

    /// In no particular order.
    pub fn all(&self) -> impl Iterator<Item = (&Root, &Use)> {
        self.by_root.iter().flat_map(|(root, uses)| uses.iter().map(move |it| (root, it)))
    }

    /// The first use, of any value, that goes through a member `key`.
    pub fn first_through(&self, key: &str) -> Option<&Use> {
        let uses = self.all().map(|(_, it)| it).filter(|it| it.path.iter().flatten().any(|it| it == key));
        uses.min_by_key(|it| it.offset)
    }

    pub fn made_in(&self, span: Span) -> &[Made] {
        let index = |offset| self.made.partition_point(|it| it.offset < offset);
        &self.made[index(span.start)..index(span.end)]
    }
}

impl Use {
    /// Whether it assigns a member that it calls `key`, or hands that name on with the object.
    pub fn sets(&self, key: &str) -> bool {
        match &self.kind {
            UseKind::Written => self.path.last().is_some_and(|it| it.as_deref() == Some(key)),
            UseKind::Escaped(named) => named.as_deref() == Some(key),
            _ => false,
        }
    }
}
