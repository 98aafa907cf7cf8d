//! The annotations that `emitDecoratorMetadata` turns into reads of a value.

use oxc_ast::ast::{
    Argument, Class, ClassElement, Decorator, Expression, FormalParameters, IdentifierReference, MethodDefinitionKind,
    NewExpression, StringLiteral, TSType, TSTypeAnnotation, TSTypeName, TSTypeReference,
};
use oxc_ast_visit::Visit;
use oxc_span::Span;

use crate::project::{Compiler, Toolchain, Toolchains};

/// How a toolchain serialises annotations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metadata {
    sees_through_null: bool,
    sees_through_rest: bool,
    /// Only the constructor's annotations count, and they are read when the class is first made.
    pub is_for_injection: bool,
}

pub struct Annotation<'r, 'a> {
    pub reference: &'r TSTypeReference<'a>,
    /// The decorators of the very property, method or parameter that has the annotation.
    decorators: &'r [Decorator<'a>],
    /// For a parameter, those of its method, or of the class if that is the constructor.
    outer_decorators: &'r [Decorator<'a>],
}

impl Annotation<'_, '_> {
    /// Whether a thunk or a token tells one of its own decorators the class.
    pub fn is_named(&self) -> bool {
        self.decorators.iter().any(|decorator| self.is_told(decorator))
    }

    /// The decorators that have only the metadata to learn the class from.
    pub fn readers(&self) -> impl Iterator<Item = Span> {
        let outer = if self.is_named() { &[] } else { self.outer_decorators };
        self.decorators.iter().filter(move |it| !self.is_told(it)).chain(outer).map(|it| it.span)
    }

    /// Whether a decorator may be given a type to use in its place, as `@Column('json')` is.
    pub fn may_be_overridden(&self) -> bool {
        let is_given_more = |decorator: &Decorator<'_>| {
            let Expression::CallExpression(call) = &decorator.expression else { return false };
            call.arguments.first().is_some_and(|it| !matches!(it, Argument::ObjectExpression(_)))
        };
        self.decorators.iter().any(is_given_more)
    }

    fn is_told(&self, decorator: &Decorator<'_>) -> bool {
        let class = leftmost(&self.reference.type_name).map(|it| it.name.as_str());
        let Expression::CallExpression(call) = &decorator.expression else { return false };
        let takes_token = call.callee_name() == Some("Inject") && !call.arguments.is_empty();
        let mut finder = NameFinder { name: class, is_found: false };
        finder.visit_arguments(&call.arguments);
        takes_token || finder.is_found
    }
}

struct NameFinder<'n> {
    name: Option<&'n str>,
    is_found: bool,
}

impl<'a> Visit<'a> for NameFinder<'_> {
    fn visit_identifier_reference(&mut self, it: &IdentifierReference<'a>) {
        self.is_found |= self.name == Some(&it.name);
    }

    fn visit_string_literal(&mut self, it: &StringLiteral<'a>) {
        self.is_found |= self.name == Some(&it.value);
    }

    /// A thunk that makes an instance gives a default value, not the class.
    fn visit_new_expression(&mut self, _: &NewExpression<'a>) {}
}

impl Metadata {
    pub fn of(toolchain: Toolchain) -> Option<Self> {
        let is_tsc = toolchain.compiler == Compiler::Tsc;
        let sees_through_null = is_tsc && !toolchain.options.strict_null_checks;
        if toolchain.options.injects_by_type {
            return Some(Self { sees_through_null: true, sees_through_rest: false, is_for_injection: true });
        }
        let metadata = Self { sees_through_null, sees_through_rest: is_tsc, is_for_injection: false };
        toolchain.options.decorator_metadata.then_some(metadata)
    }

    /// What a rewrite has to respect: the metadata of the first toolchain that has any.
    pub fn of_any(toolchains: &Toolchains) -> Option<Self> {
        toolchains.all().find_map(Self::of)
    }

    /// The annotations that are read when `class` is defined: members first, then the constructor.
    pub fn annotations<'r, 'a>(self, class: &'r Class<'a>) -> Vec<Annotation<'r, 'a>> {
        let (mut members, mut constructor) = (Vec::new(), Vec::new());
        for element in &class.body.body {
            match element {
                ClassElement::PropertyDefinition(it) if !it.decorators.is_empty() => {
                    members.extend(self.annotation(it.type_annotation.as_deref(), &it.decorators));
                }
                ClassElement::AccessorProperty(it) if !it.decorators.is_empty() => {
                    members.extend(self.annotation(it.type_annotation.as_deref(), &it.decorators));
                }
                ClassElement::MethodDefinition(method) if method.value.body.is_some() => {
                    let parameters = &method.value.params;
                    let is_constructor = method.kind == MethodDefinitionKind::Constructor;
                    let own = if is_constructor { &class.decorators } else { &method.decorators };
                    if !own.is_empty() || parameters.items.iter().any(|it| !it.decorators.is_empty()) {
                        let found = if is_constructor { &mut constructor } else { &mut members };
                        found.extend(self.parameters(parameters).map(|it| Annotation { outer_decorators: own, ..it }));
                        found.extend(self.annotation(method.value.return_type.as_deref(), &method.decorators));
                    }
                }
                _ => {}
            }
        }
        if self.is_for_injection {
            return constructor;
        }
        members.append(&mut constructor);
        members
    }

    fn parameters<'r, 'a>(self, parameters: &'r FormalParameters<'a>) -> impl Iterator<Item = Annotation<'r, 'a>> {
        let rest = parameters.rest.as_ref().filter(|_| self.sees_through_rest).and_then(|rest| {
            let TSType::TSArrayType(array) = &rest.type_annotation.as_ref()?.type_annotation else { return None };
            Some(Annotation {
                reference: self.reference(&array.element_type)?,
                decorators: &rest.decorators,
                outer_decorators: &[],
            })
        });
        let items = parameters.items.iter();
        items.filter_map(move |it| self.annotation(it.type_annotation.as_deref(), &it.decorators)).chain(rest)
    }

    fn annotation<'r, 'a>(
        self,
        annotation: Option<&'r TSTypeAnnotation<'a>>,
        decorators: &'r [Decorator<'a>],
    ) -> Option<Annotation<'r, 'a>> {
        Some(Annotation { reference: self.reference(&annotation?.type_annotation)?, decorators, outer_decorators: &[] })
    }

    fn reference<'r, 'a>(self, annotation: &'r TSType<'a>) -> Option<&'r TSTypeReference<'a>> {
        match annotation {
            TSType::TSTypeReference(reference) => Some(reference),
            TSType::TSParenthesizedType(inner) => self.reference(&inner.type_annotation),
            TSType::TSUnionType(union) if self.sees_through_null => {
                let is_null = |it: &&TSType<'_>| matches!(it, TSType::TSNullKeyword(_) | TSType::TSUndefinedKeyword(_));
                let mut others = union.types.iter().filter(|it| !is_null(it));
                others.next().filter(|_| others.next().is_none()).and_then(|only| self.reference(only))
            }
            _ => None,
        }
    }
}

/// The `a` of `a.b.c`.
pub fn leftmost<'r, 'a>(mut name: &'r TSTypeName<'a>) -> Option<&'r IdentifierReference<'a>> {
    loop {
        match name {
            TSTypeName::IdentifierReference(identifier) => return Some(identifier),
            TSTypeName::QualifiedName(qualified) => name = &qualified.left,
            TSTypeName::ThisExpression(_) => return None,
        }
    }
}
