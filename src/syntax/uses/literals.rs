//! Objects, arrays and classes that are written out.

use oxc_ast::ast::{self, ArrayExpressionElement, ClassElement, Expression, ObjectPropertyKind};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::ScopeFlags;
use oxc_span::GetSpan;

use super::{
    Key, Root, UseKind, What,
    place::Place,
    walker::{ESCAPED, Walker},
};
use crate::syntax::Name;

impl Walker<'_> {
    fn add_member(&mut self, object: &Place, key: Key, value: &Expression<'_>) {
        let place = self.place(value);
        let is_nested = matches!(place.root, Root::Value(_)) && !value.get_inner_expression().is_function();
        self.store(&place, &object.member(key.clone()));
        self.note_method(key.as_ref(), &place, What::Method);
        self.make(value.span().start, What::Member { key, is_nested });
    }

    pub fn note_method(&mut self, key: Option<&Name>, value: &Place, what: fn(Name) -> What) {
        let is_imported = matches!(&value.root, Root::Name(name) if self.outline.import_of(name).is_some());
        if let Some(key) = key.filter(|_| value.this.is_some() && !is_imported) {
            self.make(value.offset, what(key.clone()));
        }
    }

    /// Gives what stands for any one of the things that `source` holds.
    pub fn listed(&mut self, source: &Expression<'_>) -> Place {
        let source = self.place(source);
        self.note(&source, UseKind::Listed);
        source.member(None)
    }

    pub fn object(&mut self, literal: &ast::ObjectExpression<'_>) -> Place {
        let object = self.literal(literal.span);
        for property in &literal.properties {
            match property {
                ObjectPropertyKind::ObjectProperty(it) => {
                    let key = self.key(&it.key);
                    self.add_member(&object, key, &it.value);
                }
                ObjectPropertyKind::SpreadProperty(it) => self.spread(&object, &it.argument),
            }
        }
        object
    }

    pub fn array(&mut self, literal: &ast::ArrayExpression<'_>) -> Place {
        let array = self.literal(literal.span);
        for element in &literal.elements {
            match element {
                ArrayExpressionElement::SpreadElement(it) => self.spread(&array, &it.argument),
                ArrayExpressionElement::Elision(_) => {}
                _ => self.add_member(&array, None, element.to_expression()),
            }
        }
        array
    }

    fn spread(&mut self, into: &Place, source: &Expression<'_>) {
        let element = self.listed(source);
        self.store(&element, &into.member(None));
    }

    pub fn class(&mut self, class: &ast::Class<'_>) -> Place {
        let place = self.literal(class.span);
        self.visit_decorators(&class.decorators);
        if !class.decorators.is_empty() {
            self.note(&place, ESCAPED);
        }
        if let Some(heritage) = &class.heritage {
            let parent = self.place(&heritage.expression);
            self.store(&Place { this: None, ..parent }, &place);
        }
        // Its instances know it as their `constructor`.
        self.note(&place, UseKind::Stored(Root::This(class.span.start), vec![Some("constructor".into())]));
        for element in &class.body.body {
            let is_static = element.r#static() || matches!(element, ClassElement::StaticBlock(_));
            let this = if is_static { place.clone() } else { Place::at(Root::This(class.span.start), 0) };
            let outer = std::mem::replace(&mut self.this, this.clone());
            match element {
                ClassElement::PropertyDefinition(it) if is_static && let Some(value) = &it.value => {
                    self.visit_decorators(&it.decorators);
                    let key = self.key(&it.key);
                    self.add_member(&place, key, value);
                }
                ClassElement::MethodDefinition(it) => {
                    self.visit_decorators(&it.decorators);
                    let key = self.key(&it.key);
                    if let Some(name) = &key {
                        self.make(it.span.start, What::Method(name.clone()));
                    }
                    self.make(it.span.start, What::Member { key, is_nested: false });
                    self.within(Some(this), |walker| walk::walk_function(walker, &it.value, ScopeFlags::Function));
                }
                ClassElement::StaticBlock(_) => self.visit_class_element(element),
                _ => self.within(None, |walker| walker.visit_class_element(element)),
            }
            self.this = outer;
        }
        if let Some(id) = &class.id {
            self.store(&place, &self.declared(id));
        }
        place
    }
}
