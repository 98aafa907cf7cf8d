//! Lowers functions and classes.

use oxc_ast::ast::{
    self, ArrowFunctionBody, ClassElement, Decorator, Expression, FormalParameters, MethodDefinitionKind, PropertyKey,
    TSTypeName,
};
use oxc_span::{GetSpan, Span};

use super::{
    Class, Expr, Function, Member, MetadataRead, Pattern, Property, Statement, module::Lowering, statements::assignment,
};

impl Lowering<'_> {
    pub fn function(&mut self, function: &ast::Function<'_>) -> Function {
        let statements = function.body.as_ref().map_or(&[][..], |body| &body.statements);
        Function {
            own_name: function.id.as_ref().filter(|_| function.is_expression()).map(|id| id.symbol_id().index()),
            is_async: function.r#async,
            is_generator: function.generator,
            ..self.callable(Some(&function.params), function.span, |lowering| lowering.block(statements))
        }
    }

    pub fn arrow(&mut self, arrow: &ast::ArrowFunctionExpression<'_>) -> Function {
        let body = |lowering: &mut Self| match &arrow.body {
            ArrowFunctionBody::FunctionBody(body) => lowering.block(&body.statements),
            value => Statement::Return(lowering.expression(value.to_expression())),
        };
        Function { is_arrow: true, is_async: arrow.r#async, ..self.callable(Some(&arrow.params), arrow.span, body) }
    }

    /// `() => value`.
    pub fn thunk(&mut self, value: &Expression<'_>) -> Function {
        let body = |lowering: &mut Self| Statement::Return(lowering.expression(value));
        Function { is_arrow: true, ..self.callable(None, value.span(), body) }
    }

    fn callable(
        &mut self,
        parameters: Option<&FormalParameters<'_>>,
        span: Span,
        body: impl FnOnce(&mut Self) -> Statement,
    ) -> Function {
        self.function_depth = self.function_depth.wrapping_add(1);
        let outer_assigns = std::mem::take(&mut self.assigns);
        let items = parameters.iter().flat_map(|it| &it.items).map(|it| match &it.initializer {
            Some(default) => {
                Pattern::WithDefault(Box::new(self.pattern(&it.pattern)), Box::new(self.expression(default)))
            }
            None => self.pattern(&it.pattern),
        });
        let function = Function {
            parameters: items.collect(),
            rest: parameters.and_then(|it| it.rest.as_ref()).map(|it| self.pattern(&it.rest.argument)),
            body: body(self),
            assigns: std::mem::replace(&mut self.assigns, outer_assigns),
            own_name: None,
            is_arrow: false,
            is_async: false,
            is_generator: false,
            span,
        };
        self.function_depth = self.function_depth.wrapping_sub(1);
        function
    }

    pub fn class(&mut self, class: &ast::Class<'_>) -> Expr {
        let symbol = class.id.as_ref().map(ast::BindingIdentifier::symbol_id);
        let parent = class.heritage.as_ref().map(|heritage| self.expression(&heritage.expression));
        let mut lowered =
            Class { own_name: symbol.map(oxc_semantic::SymbolId::index), parent, span: class.span, ..Class::default() };
        self.defined.extend(symbol);
        self.open_classes.extend(symbol);
        for element in &class.body.body {
            self.element(element, &mut lowered);
        }
        self.decorators(&class.decorators, &mut lowered);
        let metadata = self.metadata.filter(|it| !it.is_for_injection);
        for annotation in metadata.map(|metadata| metadata.annotations(class)).unwrap_or_default() {
            let index = |span| lowered.decorators.iter().position(|&(_, other)| other == span);
            let readers = annotation.readers().filter_map(index).collect();
            let (is_named, may_be_overridden) = (annotation.is_named(), annotation.may_be_overridden());
            let annotation = self.type_name(&annotation.reference.type_name);
            lowered.metadata.push(MetadataRead { annotation, is_named, may_be_overridden, readers });
        }
        self.open_classes.retain(|&open| Some(open) != symbol);
        Expr::Class(Box::new(lowered))
    }

    fn element(&mut self, element: &ClassElement<'_>, class: &mut Class) {
        match element {
            ClassElement::StaticBlock(block) => class.statics.push(self.block(&block.body)),
            ClassElement::MethodDefinition(method) if method.value.body.is_some() => self.method(method, class),
            ClassElement::PropertyDefinition(it) => {
                self.decorators(&it.decorators, class);
                self.field(&it.key, it.value.as_ref(), it.r#static, class);
            }
            ClassElement::AccessorProperty(it) => {
                self.decorators(&it.decorators, class);
                self.field(&it.key, it.value.as_ref(), it.r#static, class);
            }
            _ => {}
        }
    }

    fn method(&mut self, method: &ast::MethodDefinition<'_>, class: &mut Class) {
        self.decorators(&method.decorators, class);
        let mut function = self.function(&method.value);
        let mut parameter_properties = Vec::new();
        for parameter in &method.value.params.items {
            self.decorators(&parameter.decorators, class);
            if let Some(id) = parameter.pattern.get_binding_identifier().filter(|_| parameter.has_modifier()) {
                let (key, value) = (Expr::Text(id.name.as_str().into()), Expr::Local(id.symbol_id().index()));
                parameter_properties.push(assignment(Expr::This, key, value, id.span));
            }
        }
        let key = self.key(&method.key);
        let methods = if method.r#static { &mut class.static_methods } else { &mut class.methods };
        match method.kind {
            MethodDefinitionKind::Method => methods.push(Property::Value(key, Expr::Function(Box::new(function)))),
            MethodDefinitionKind::Get => methods.push(Property::Getter(key, function)),
            MethodDefinitionKind::Set => methods.push(Property::Setter(key, function)),
            MethodDefinitionKind::Constructor => {
                parameter_properties.push(function.body);
                function.body = Statement::Block(parameter_properties);
                class.constructor = Some(function);
            }
        }
    }

    fn field(&mut self, key: &PropertyKey<'_>, value: Option<&Expression<'_>>, is_static: bool, class: &mut Class) {
        let span = key.span();
        let key = match self.key(key) {
            name @ Expr::Text(_) => name,
            computed => {
                class.keys.push(computed);
                Expr::Opaque
            }
        };
        // An instance field without a value may be only a type, which leaves what the parent set.
        if let Some(value) = value.map(|value| self.expression(value)).or(is_static.then_some(Expr::Undefined)) {
            let initializer = assignment(Expr::This, key, value, span);
            if is_static { &mut class.statics } else { &mut class.fields }.push(initializer);
        }
    }

    fn decorators(&mut self, decorators: &[Decorator<'_>], class: &mut Class) {
        class.decorators.extend(decorators.iter().map(|it| (self.expression(&it.expression), it.span)));
    }

    pub fn type_name(&mut self, name: &TSTypeName<'_>) -> Expr {
        match name {
            TSTypeName::IdentifierReference(id) => self.reference(id),
            TSTypeName::QualifiedName(it) => {
                let key = Expr::Text(it.right.name.as_str().into());
                Expr::Member(Box::new(Member {
                    object: self.type_name(&it.left),
                    key,
                    is_optional: true,
                    span: it.span,
                }))
            }
            TSTypeName::ThisExpression(_) => Expr::Opaque,
        }
    }
}
