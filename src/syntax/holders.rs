//! What holds a name in an expression, from the inside out: the list, the property, the call that it is handed to.

use oxc_ast::{
    AstKind,
    ast::{Argument, Decorator, Expression, MethodDefinitionKind},
};
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};
use rustc_hash::FxHashMap;

use super::{Name, parse};

/// One step outwards.
pub struct Held {
    /// What is held.
    pub span: Span,
    pub by: Holder,
}

pub enum Holder {
    /// `span.key`.
    Member,
    Array,
    Property {
        span: Span,
        key: Name,
        key_span: Span,
        is_shorthand: bool,
        /// All those of its object.
        keys: Vec<Name>,
    },
    Argument {
        index: usize,
        call: Call,
    },
    Field {
        span: Span,
        key_span: Span,
        /// It is `static`, with no other modifier or mark.
        is_plain_static: bool,
        annotation: Option<Span>,
        decorators: Vec<Call>,
    },
    /// `after_decorators` is where its modifiers or its name start.
    Parameter {
        after_decorators: u32,
        decorators: Vec<Call>,
    },
    Constructor,
    Class {
        decorators: Vec<Call>,
    },
    Variable,
    DefaultExport,
    Other,
}

pub struct Call {
    pub span: Span,
    /// The name that the callee starts with. Empty if it starts with none.
    pub root: Name,
    /// The members from there on, with none for a call.
    pub path: Vec<Option<Name>>,
    pub arguments: Vec<Span>,
}

/// The holders of each name that starts at one of `offsets`.
pub fn holders(path: &str, text: &str, offsets: &[u32]) -> FxHashMap<u32, Vec<Held>> {
    let found = parse::with_ast(path, text, |parsed| {
        let mut finder = Finder { text, offsets, ancestors: Vec::new(), found: FxHashMap::default() };
        finder.visit_program(parsed.program);
        finder.found
    });
    found.unwrap_or_default()
}

struct Finder<'f, 'a> {
    text: &'f str,
    offsets: &'f [u32],
    ancestors: Vec<AstKind<'a>>,
    found: FxHashMap<u32, Vec<Held>>,
}

impl<'a> Visit<'a> for Finder<'_, 'a> {
    fn enter_node(&mut self, node: AstKind<'a>) {
        if let AstKind::IdentifierReference(name) = node
            && self.offsets.contains(&name.span.start)
        {
            let (mut span, mut chain) = (name.span, Vec::new());
            for ancestor in self.ancestors.iter().rev() {
                chain.extend(holder(*ancestor, span, self.text).map(|by| Held { span, by }));
                if let (AstKind::ObjectExpression(object), Some(Held { by: Holder::Property { keys, .. }, .. })) =
                    (ancestor, chain.last_mut())
                {
                    keys.extend(
                        object.properties.iter().filter_map(|it| Some(it.as_property()?.key.static_name()?.into())),
                    );
                }
                span = ancestor.span();
            }
            self.found.insert(name.span.start, chain);
        }
        self.ancestors.push(node);
    }

    fn leave_node(&mut self, _: AstKind<'a>) {
        self.ancestors.pop();
    }
}

/// None for a node that only passes on what it holds.
fn holder(node: AstKind<'_>, held: Span, text: &str) -> Option<Holder> {
    let argument = |callee: &Expression<'_>, arguments: &[Argument<'_>]| {
        let plain = arguments.iter().take_while(|it| !it.is_spread()).position(|it| it.span() == held);
        plain.map_or(Holder::Other, |index| Holder::Argument { index, call: call(node.span(), callee, arguments) })
    };
    Some(match node {
        AstKind::ObjectExpression(_) | AstKind::TSAsExpression(_) | AstKind::TSSatisfiesExpression(_) => return None,
        AstKind::StaticMemberExpression(_) => Holder::Member,
        AstKind::ArrayExpression(_) => Holder::Array,
        AstKind::ObjectProperty(it) if !it.computed && it.value.span() == held => Holder::Property {
            span: it.span,
            key: it.key.static_name().unwrap_or_default().into(),
            key_span: it.key.span(),
            is_shorthand: it.shorthand,
            keys: Vec::new(),
        },
        AstKind::CallExpression(it) => argument(&it.callee, &it.arguments),
        AstKind::NewExpression(it) => argument(&it.callee, &it.arguments),
        AstKind::PropertyDefinition(it) if !it.computed => Holder::Field {
            span: it.span,
            key_span: it.key.span(),
            is_plain_static: it.r#static
                && it.accessibility.is_none()
                && !(it.readonly || it.r#override || it.declare || it.optional || it.definite),
            annotation: it.type_annotation.as_ref().map(|it| it.span),
            decorators: decorators(&it.decorators),
        },
        AstKind::FormalParameter(it) => {
            let start = it.decorators.last().map_or(it.span.start, |last| last.span.end) as usize;
            let after_decorators = (text.len() - text[start..].trim_start().len()) as u32;
            Holder::Parameter { after_decorators, decorators: decorators(&it.decorators) }
        }
        AstKind::MethodDefinition(it) if it.kind == MethodDefinitionKind::Constructor => Holder::Constructor,
        AstKind::Class(it) => Holder::Class { decorators: decorators(&it.decorators) },
        AstKind::VariableDeclarator(it) if it.id.is_binding_identifier() => Holder::Variable,
        AstKind::ExportDefaultDeclaration(_) => Holder::DefaultExport,
        _ => Holder::Other,
    })
}

fn decorators(list: &[Decorator<'_>]) -> Vec<Call> {
    let describe = |decorator: &Decorator<'_>| match &decorator.expression {
        Expression::CallExpression(it) => call(it.span, &it.callee, &it.arguments),
        other => call(other.span(), other, &[]),
    };
    list.iter().map(describe).collect()
}

fn call(span: Span, mut callee: &Expression<'_>, arguments: &[Argument<'_>]) -> Call {
    let mut path = Vec::new();
    let root = loop {
        callee = match callee.get_inner_expression() {
            Expression::Identifier(name) => break name.name.as_str().into(),
            Expression::StaticMemberExpression(member) => {
                path.push(Some(member.property.name.as_str().into()));
                &member.object
            }
            Expression::CallExpression(call) => {
                path.push(None);
                &call.callee
            }
            _ => break Name::default(),
        };
    };
    path.reverse();
    Call { span, root, path, arguments: arguments.iter().map(GetSpan::span).collect() }
}
