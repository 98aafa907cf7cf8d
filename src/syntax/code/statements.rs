//! Lowers statements, declarations and patterns.

use oxc_ast::ast::{
    self, BindingIdentifier, BindingPattern, Declaration, ForStatementInit, ForStatementLeft, TSModuleReference,
    VariableDeclarationKind,
};
use oxc_span::{GetSpan, Span};

use super::{Expr, Member, Pattern, Property, Statement, module::Lowering};
use crate::syntax::{
    DeclarationKind,
    outline::{declared_names, is_instantiated},
};

impl Lowering<'_> {
    pub fn statement(&mut self, statement: &ast::Statement<'_>) -> Statement {
        use ast::Statement as Ast;
        match statement {
            Ast::ExpressionStatement(it) => Statement::Expression(self.discarded(&it.expression)),
            Ast::BlockStatement(it) => self.block(&it.body),
            Ast::IfStatement(it) => Statement::If {
                test: self.expression(&it.test),
                then: self.boxed(&it.consequent),
                otherwise: it.alternate.as_ref().map_or(Box::new(Statement::EMPTY), |it| self.boxed(it)),
            },
            Ast::ReturnStatement(it) => {
                Statement::Return(it.argument.as_ref().map_or(Expr::Undefined, |it| self.expression(it)))
            }
            Ast::ThrowStatement(it) => Statement::Throw(self.expression(&it.argument)),
            Ast::BreakStatement(it) => Statement::Leave { is_labelled: it.label.is_some() },
            Ast::ContinueStatement(it) => Statement::Leave { is_labelled: it.label.is_some() },
            Ast::WhileStatement(it) => {
                Statement::Loop { test: self.expression(&it.test), body: self.boxed(&it.body), update: Expr::Undefined }
            }
            Ast::DoWhileStatement(it) => Statement::Loop {
                test: Expr::Bool(true),
                body: self.boxed(&it.body),
                update: Expr::Operands(vec![self.expression(&it.test)]),
            },
            Ast::ForStatement(it) => self.for_loop(it),
            Ast::ForInStatement(it) => {
                let source = Expr::Operands(vec![self.expression(&it.right)]);
                Statement::ForEach { item: self.loop_item(&it.left), source, body: self.boxed(&it.body) }
            }
            Ast::ForOfStatement(it) => {
                let source = self.expression(&it.right);
                let source = if it.r#await { Expr::Await(Box::new(source)) } else { source };
                Statement::ForEach { item: self.loop_item(&it.left), source, body: self.boxed(&it.body) }
            }
            Ast::SwitchStatement(it) => Statement::Switch {
                subject: self.expression(&it.discriminant),
                cases: it
                    .cases
                    .iter()
                    .map(|case| (case.test.as_ref().map(|it| self.expression(it)), self.block(&case.consequent)))
                    .collect(),
            },
            Ast::TryStatement(it) => Statement::Try {
                body: Box::new(self.block(&it.block.body)),
                handler: it.handler.as_ref().map(|it| Box::new(self.handler(it))),
                finally: Box::new(it.finalizer.as_ref().map_or(Statement::EMPTY, |it| self.block(&it.body))),
            },
            Ast::LabeledStatement(it) => Statement::Labelled(self.boxed(&it.body)),
            Ast::WithStatement(it) => self.statement(&it.body),
            Ast::ExportDeclaration(it) => self.declaration(&it.declaration),
            _ => statement.as_declaration().map_or(Statement::EMPTY, |it| self.declaration(it)),
        }
    }

    fn boxed(&mut self, statement: &ast::Statement<'_>) -> Box<Statement> {
        Box::new(self.statement(statement))
    }

    /// Function declarations come first, as they are hoisted.
    pub fn block(&mut self, statements: &[ast::Statement<'_>]) -> Statement {
        let is_function = |it: &&ast::Statement<'_>| match it {
            ast::Statement::ExportDeclaration(export) => {
                matches!(export.declaration, Declaration::FunctionDeclaration(_))
            }
            _ => matches!(it, ast::Statement::FunctionDeclaration(_)),
        };
        let ordered = statements.iter().filter(is_function).chain(statements.iter().filter(|it| !is_function(it)));
        Statement::Block(ordered.map(|it| self.statement(it)).collect())
    }

    fn handler(&mut self, it: &ast::CatchClause<'_>) -> Statement {
        let caught = it.param.as_ref().map_or(Pattern::Ignore, |it| self.pattern(&it.pattern));
        Statement::Block(vec![Statement::Declare(caught, Expr::Caught), self.block(&it.body.body)])
    }

    fn for_loop(&mut self, it: &ast::ForStatement<'_>) -> Statement {
        let start = match &it.init {
            Some(ForStatementInit::VariableDeclaration(variables)) => self.variables(variables),
            Some(other) => Statement::Expression(self.expression(other.to_expression())),
            None => Statement::EMPTY,
        };
        let test = it.test.as_ref().map_or(Expr::Bool(true), |it| self.expression(it));
        let (body, update) =
            (self.boxed(&it.body), it.update.as_ref().map_or(Expr::Undefined, |it| self.expression(it)));
        Statement::Block(vec![start, Statement::Loop { test, body, update }])
    }

    fn loop_item(&mut self, left: &ForStatementLeft<'_>) -> Pattern {
        match left {
            ForStatementLeft::VariableDeclaration(it) => {
                it.declarations.first().map_or(Pattern::Ignore, |it| self.pattern(&it.id))
            }
            _ => self.target(left.to_assignment_target()),
        }
    }

    pub fn declaration(&mut self, declaration: &Declaration<'_>) -> Statement {
        let value = match declaration {
            _ if declaration.declare() => return Statement::EMPTY,
            Declaration::VariableDeclaration(variables) => return self.variables(variables),
            Declaration::TSNamespaceDeclaration(namespace) => return self.namespace(namespace),
            Declaration::TSEnumDeclaration(it) => return self.enumeration(it),
            Declaration::FunctionDeclaration(it) if it.body.is_some() => Expr::Function(Box::new(self.function(it))),
            Declaration::ClassDeclaration(class) => self.class(class),
            Declaration::TSImportEqualsDeclaration(import) => match &import.module_reference {
                TSModuleReference::ExternalModuleReference(it) => {
                    let request = self.outline.request_at(it.expression.span.start);
                    request.map_or(Expr::Opaque, |request| Expr::Require { request, is_bare: false })
                }
                TSModuleReference::QualifiedName(name) => self.alias(&import.id, name),
                TSModuleReference::IdentifierReference(_) => Expr::Opaque,
            },
            _ => return Statement::EMPTY,
        };
        let Some(id) = declaration.id() else { return Statement::EMPTY };
        self.defined.insert(id.symbol_id());
        Statement::Declare(self.binding(id), value)
    }

    /// `import alias = a.b`, which is erased unless it names a value.
    fn alias(&mut self, alias: &BindingIdentifier<'_>, name: &ast::TSQualifiedName<'_>) -> Expr {
        let (object, key) = (self.type_name(&name.left), Expr::Text(name.right.name.as_str().into()));
        let read = Expr::Member(Box::new(Member { object, key, is_optional: false, span: name.span }));
        let mut uses = self.scoping.get_resolved_references(alias.symbol_id());
        if uses.any(|it| it.is_value() && !it.is_type()) {
            read
        } else if self.is_exported(alias) {
            Expr::Conditional(Box::new([Expr::Opaque, read, Expr::Opaque]))
        } else {
            Expr::Opaque
        }
    }

    fn variables(&mut self, variables: &ast::VariableDeclaration<'_>) -> Statement {
        Statement::Block(variables.declarations.iter().map(|it| self.declarator(it, variables.kind)).collect())
    }

    pub fn declarator(&mut self, declarator: &ast::VariableDeclarator<'_>, kind: VariableDeclarationKind) -> Statement {
        let pattern = self.pattern(&declarator.id);
        match &declarator.init {
            Some(value) => match self.expression(value) {
                // Exports that nothing uses cannot be used too early.
                Expr::Require { request, .. } if self.is_unused(&declarator.id) => {
                    Statement::Declare(pattern, Expr::Require { request, is_bare: true })
                }
                // A call whose value nothing uses is there for its effect.
                value @ (Expr::Call(_) | Expr::New(_)) if self.is_unused(&declarator.id) => {
                    Statement::Declare(pattern, Expr::Sequence(vec![value, Expr::Opaque]))
                }
                // Another branch may declare the same `var`.
                value
                    if kind.is_var() && matches!(pattern, Pattern::Local(_)) && self.is_redeclared(&declarator.id) =>
                {
                    Statement::Expression(Expr::Assign(Box::new(pattern), Box::new(value)))
                }
                value => Statement::Declare(pattern, value),
            },
            // `var x;` keeps whatever a hoisted function has already put there.
            None if kind.is_var() && matches!(pattern, Pattern::Slot(_)) => Statement::EMPTY,
            None => Statement::Declare(pattern, Expr::Undefined),
        }
    }

    fn is_redeclared(&self, pattern: &BindingPattern<'_>) -> bool {
        pattern
            .get_binding_identifier()
            .is_some_and(|id| !self.scoping.symbol_redeclarations(id.symbol_id()).is_empty())
    }

    fn is_unused(&self, pattern: &BindingPattern<'_>) -> bool {
        let BindingPattern::BindingIdentifier(id) = pattern else { return false };
        self.scoping.symbol_is_unused(id.symbol_id()) && !self.is_exported(id)
    }

    pub fn pattern(&mut self, pattern: &BindingPattern<'_>) -> Pattern {
        match pattern {
            BindingPattern::BindingIdentifier(id) => self.binding(id),
            BindingPattern::AssignmentPattern(it) => {
                Pattern::WithDefault(Box::new(self.pattern(&it.left)), Box::new(self.expression(&it.right)))
            }
            BindingPattern::ArrayPattern(it) => {
                let mut items: Vec<_> =
                    it.elements.iter().map(|it| it.as_ref().map_or(Pattern::Ignore, |it| self.pattern(it))).collect();
                items.extend(it.rest.as_ref().map(|it| Pattern::Rest(Box::new(self.pattern(&it.argument)))));
                Pattern::Array(items)
            }
            BindingPattern::ObjectPattern(it) => {
                let mut properties = Vec::new();
                for property in &it.properties {
                    let target =
                        if self.is_unused(&property.value) { Pattern::Ignore } else { self.pattern(&property.value) };
                    properties.push((self.key(&property.key), target, property.span));
                }
                properties.extend(it.rest.as_ref().map(|rest| (Expr::Opaque, self.pattern(&rest.argument), rest.span)));
                Pattern::Object(properties)
            }
        }
    }

    fn enumeration(&mut self, it: &ast::TSEnumDeclaration<'_>) -> Statement {
        let members = it.body.members.iter().map(|member| {
            let value =
                member.initializer.as_ref().map_or(Expr::Opaque, |it| Expr::Foldable(Box::new(self.expression(it))));
            Property::Value(Expr::Text(member.id.static_name().as_str().into()), value)
        });
        let object = Expr::Object(members.collect(), it.span);
        if self.defined.insert(it.id.symbol_id()) {
            Statement::Declare(self.binding(&it.id), object)
        } else {
            Statement::Expression(Expr::Operands(vec![object]))
        }
    }

    fn namespace(&mut self, it: &ast::TSNamespaceDeclaration<'_>) -> Statement {
        if !is_instantiated(it) {
            return Statement::EMPTY;
        }
        let mut body = Vec::new();
        if self.defined.insert(it.id.symbol_id()) {
            body.push(Statement::Declare(self.binding(&it.id), Expr::Object(Vec::new(), it.span)));
        }
        match &it.body {
            ast::TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                body.extend([self.namespace(inner), self.publish(&it.id, &inner.id)]);
            }
            ast::TSNamespaceDeclarationBody::TSModuleBlock(block) => {
                body.push(self.block(&block.body));
                for statement in &block.body {
                    let ast::Statement::ExportDeclaration(export) = statement else { continue };
                    declared_names(&export.declaration, |id, kind| {
                        body.extend((kind != DeclarationKind::Type).then(|| self.publish(&it.id, id)));
                    });
                }
            }
        }
        Statement::Block(body)
    }

    /// `namespace.member = member`.
    fn publish(&self, namespace: &BindingIdentifier<'_>, member: &BindingIdentifier<'_>) -> Statement {
        let object = self.symbol(namespace.symbol_id(), namespace.span);
        assignment(
            object,
            Expr::Text(member.name.as_str().into()),
            self.symbol(member.symbol_id(), member.span),
            member.span(),
        )
    }
}

pub fn assignment(object: Expr, key: Expr, value: Expr, span: Span) -> Statement {
    let target = Pattern::Field(Box::new(Member { object, key, is_optional: false, span }));
    Statement::Expression(Expr::Assign(Box::new(target), Box::new(value)))
}
