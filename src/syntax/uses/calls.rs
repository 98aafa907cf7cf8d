//! The calls whose use of their arguments is understood. Any other lets them escape.

use oxc_ast::ast::{Argument, CallExpression, Expression, FormalParameters, NewExpression};
use oxc_ast_visit::{Visit, walk};
use oxc_span::GetSpan;

use super::{
    Root, UseKind, What,
    place::Place,
    walker::{ESCAPED, Walker, text_of},
};
use crate::syntax::methods;

impl Walker<'_> {
    pub fn call(&mut self, call: &CallExpression<'_>) -> Place {
        let (start, first) = (call.span.start, call.arguments.first().and_then(Argument::as_expression));
        if let Some(exports) = first.filter(|_| call.callee.is_specific_id("require")).and_then(|it| self.request(it)) {
            return exports;
        }
        if self.binds_import(call) {
            return Place::at(Root::Other, start);
        }
        let callee = self.place(&call.callee);
        let global = match &callee.root {
            Root::Name(name) if self.is_global(name) => name.as_str(),
            _ => "",
        };
        let method = callee.path.first().and_then(|it| it.as_deref()).filter(|_| callee.path.len() == 1);
        let plain = || call.arguments.iter().filter_map(Argument::as_expression);
        match (global, method, first) {
            _ if call.arguments.iter().any(Argument::is_spread) => self.hand_over(start, &call.arguments),
            ("Object", Some("freeze" | "seal"), Some(object)) if call.arguments.len() == 1 => {
                return self.place(object);
            }
            ("Object", Some("keys" | "getOwnPropertyNames"), Some(object)) => {
                self.listed(object);
                self.make(start, What::Unknown);
            }
            ("console", Some(_), _) | ("JSON", Some("stringify"), _) => {
                plain().for_each(|it| _ = self.listed(it));
            }
            ("Object", Some("values" | "entries"), Some(object)) => {
                let element = self.listed(object);
                self.note(&element, ESCAPED);
                self.make(start, What::Unknown);
            }
            ("Object", Some("assign"), Some(target)) => return self.assign(target, plain().skip(1)),
            ("Array", Some("isArray"), _)
            | ("Object", Some("hasOwn" | "is"), _)
            | ("Math" | "String" | "Number" | "Boolean" | "Symbol", ..) => {
                plain().for_each(|it| self.used(it, UseKind::Read));
            }
            _ => self.hand_over(start, &call.arguments),
        }
        // After the element and its index, a callback gets the whole.
        let takes_it = |it: &FormalParameters<'_>| it.items.len() > 2 || it.rest.is_some();
        let gets_the_whole = match first.map(Expression::get_inner_expression) {
            Some(Expression::ArrowFunctionExpression(it)) => takes_it(&it.params),
            Some(Expression::FunctionExpression(it)) => takes_it(&it.params),
            Some(Expression::Identifier(it)) if matches!(it.name.as_str(), "Boolean" | "Number" | "String") => false,
            // With a callback after it, the first argument is what a helper of that name goes through.
            _ if call.arguments.get(1).and_then(Argument::as_expression).is_some_and(Expression::is_function) => false,
            _ => matches!(callee.path.last(), Some(Some(method)) if methods::is_visitor(method)),
        };
        if let Some((_, path)) = callee.path.split_last().filter(|_| gets_the_whole) {
            self.note(&Place { path: path.into(), ..callee.clone() }, ESCAPED);
        }
        self.note(&callee, UseKind::Called);
        Place::at(Root::Other, start)
    }

    pub fn construct(&mut self, new: &NewExpression<'_>) -> Place {
        self.used(&new.callee, UseKind::Read);
        let is_collection = ["Map", "Set"].iter().any(|it| new.callee.is_specific_id(it) && self.is_global(it));
        if !is_collection || new.arguments.iter().any(Argument::is_spread) {
            self.hand_over(new.span.start, &new.arguments);
            return Place::at(Root::Other, new.span.start);
        }
        let collection = self.literal(new.span);
        for source in new.arguments.iter().filter_map(Argument::as_expression) {
            let element = self.listed(source);
            self.store(&element, &collection.member(None));
        }
        collection
    }

    pub fn awaited(&mut self, operand: &Expression<'_>) -> Place {
        let Expression::ImportExpression(import) = operand.get_inner_expression() else { return self.place(operand) };
        walk::walk_import_expression(self, import);
        self.request(&import.source).unwrap_or(Place::at(Root::Other, import.span.start))
    }

    fn request(&self, specifier: &Expression<'_>) -> Option<Place> {
        let start = specifier.get_inner_expression().span().start;
        self.outline.request_at(start).map(|_| Place::at(Root::Request(start), start))
    }

    /// `import('a').then((exports) => …)`.
    fn binds_import(&mut self, call: &CallExpression<'_>) -> bool {
        let then = call.callee.get_member_expr().filter(|it| it.static_property_name() == Some("then"));
        let import = then
            .map(|it| it.object().get_inner_expression())
            .filter(|it| matches!(it, Expression::ImportExpression(_)));
        let callback = call.arguments.first().and_then(Argument::as_expression).map(Expression::get_inner_expression);
        let (Some(import), Some(Expression::ArrowFunctionExpression(callback))) = (import, callback) else {
            return false;
        };
        let exports = self.awaited(import);
        callback.params.items.iter().take(1).for_each(|it| self.bind(&it.pattern, &exports));
        self.hand_over(call.span.start, &call.arguments);
        true
    }

    fn assign<'e, 'a: 'e>(
        &mut self,
        target: &Expression<'_>,
        sources: impl Iterator<Item = &'e Expression<'a>>,
    ) -> Place {
        let target = self.place(target);
        for source in sources {
            let keys = match source.get_inner_expression() {
                Expression::ObjectExpression(it) => {
                    it.properties.iter().map(|it| Some(it.as_property()?.key.static_name()?.into())).collect()
                }
                _ => vec![None],
            };
            for key in keys {
                self.note(&target.member(key), UseKind::Written);
            }
            let element = self.listed(source);
            self.store(&element, &target.member(None));
        }
        target
    }

    fn hand_over(&mut self, start: u32, arguments: &[Argument<'_>]) {
        self.make(start, What::Unknown);
        for (index, argument) in arguments.iter().enumerate() {
            let named = arguments.get(index + 1).and_then(Argument::as_expression).and_then(text_of);
            match argument.as_expression() {
                Some(value) => self.used(value, UseKind::Escaped(named)),
                None => self.visit_argument(argument),
            }
        }
    }
}
