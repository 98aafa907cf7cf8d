//! Runs a config's statements, and binds their variables.

use oxc_ast::ast::{
    BindingPattern, Declaration, ExportDefaultDeclarationKind, Expression, ForStatementLeft, Function, IfStatement,
    ImportDeclaration, ImportDeclarationSpecifier, Statement,
};
use oxc_span::GetSpan;

use super::{
    heap::{Body, Closure, Frame, Live},
    interpreter::Interpreter,
};

impl<'a> Interpreter<'a> {
    /// Adds what may be returned to `returned`. True if the code certainly returns.
    pub fn run_block(&mut self, frame: Frame, statements: &'a [Statement<'a>], returned: &mut Vec<Live<'a>>) -> bool {
        for statement in statements {
            match statement {
                Statement::FunctionDeclaration(function) => self.hoist(frame, function),
                Statement::ImportDeclaration(import) => self.bind_imports(frame, import),
                _ => {}
            }
        }
        statements.iter().any(|statement| self.run(frame, statement, returned))
    }

    fn run(&mut self, frame: Frame, statement: &'a Statement<'a>, returned: &mut Vec<Live<'a>>) -> bool {
        match statement {
            Statement::ExpressionStatement(it) => _ = self.evaluate(frame, &it.expression),
            Statement::ReturnStatement(it) => {
                returned.extend(it.argument.as_ref().map(|value| self.evaluate(frame, value)));
                return true;
            }
            Statement::BlockStatement(block) => {
                let inner = self.inside(frame);
                return self.run_block(inner, &block.body, returned);
            }
            Statement::TryStatement(it) => {
                let inner = self.inside(frame);
                return self.run_block(inner, &it.block.body, returned);
            }
            Statement::IfStatement(it) => return self.run_if(frame, it, returned),
            Statement::SwitchStatement(it) => {
                self.conditions += 1;
                it.cases.iter().for_each(|case| _ = self.run_block(frame, &case.consequent, returned));
                self.conditions -= 1;
            }
            Statement::ForOfStatement(it) => {
                let list = self.evaluate(frame, &it.right);
                self.run_loop(frame, &it.left, self.heap.items(&list), &it.body, returned);
            }
            Statement::ForInStatement(it) => {
                let object = self.evaluate(frame, &it.right);
                let keys = self.heap.properties(&object).into_iter().map(|(key, _)| Live::Text(key)).collect();
                self.run_loop(frame, &it.left, keys, &it.body, returned);
            }
            // Its counter is unknown, and so is what it builds from that.
            Statement::ForStatement(it) => self.run_once(frame, &it.body, returned),
            Statement::WhileStatement(it) => self.run_once(frame, &it.body, returned),
            Statement::VariableDeclaration(_) => self.declare(frame, statement.to_declaration(), false),
            Statement::ExportDeclaration(export) => self.declare(frame, &export.declaration, true),
            _ => self.run_export(frame, statement),
        }
        false
    }

    fn inside(&mut self, frame: Frame) -> Frame {
        Frame { scope: self.heap.scope(Some(frame.scope)), ..frame }
    }

    fn run_if(&mut self, frame: Frame, it: &'a IfStatement<'a>, returned: &mut Vec<Live<'a>>) -> bool {
        let test = self.evaluate(frame, &it.test);
        let taken = self.heap.is_truthy(&test);
        self.conditions += usize::from(taken.is_none());
        let then = taken == Some(false) || self.run(frame, &it.consequent, returned);
        let otherwise = taken == Some(true) || it.alternate.as_ref().is_some_and(|it| self.run(frame, it, returned));
        self.conditions -= usize::from(taken.is_none());
        then && otherwise
    }

    fn run_once(&mut self, frame: Frame, body: &'a Statement<'a>, returned: &mut Vec<Live<'a>>) {
        self.conditions += 1;
        self.run(frame, body, returned);
        self.conditions -= 1;
    }

    fn run_loop(
        &mut self,
        frame: Frame,
        left: &'a ForStatementLeft<'a>,
        items: Vec<Live<'a>>,
        body: &'a Statement<'a>,
        returned: &mut Vec<Live<'a>>,
    ) {
        let ForStatementLeft::VariableDeclaration(variables) = left else { return };
        for item in items {
            if let Some(variable) = variables.declarations.first().filter(|_| self.spend()) {
                let inner = self.inside(frame);
                self.bind(inner, &variable.id, item);
                self.run(inner, body, returned);
            }
        }
    }

    fn declare(&mut self, frame: Frame, declaration: &'a Declaration<'a>, is_exported: bool) {
        let mut names = Vec::new();
        match declaration {
            Declaration::FunctionDeclaration(function) => {
                self.hoist(frame, function);
                names.extend(&function.id);
            }
            Declaration::VariableDeclaration(variables) => {
                for variable in &variables.declarations {
                    let value = variable.init.as_ref().map(|it| self.evaluate(frame, it)).unwrap_or_default();
                    self.bind(frame, &variable.id, value);
                    names.extend(variable.id.get_binding_identifiers());
                }
            }
            _ => {}
        }
        for name in names.into_iter().filter(|_| is_exported).map(|id| id.name.as_str()) {
            let value = self.heap.variable(frame.scope, name).cloned().unwrap_or_default();
            self.export(frame, name, &value);
        }
    }

    fn run_export(&mut self, frame: Frame, statement: &'a Statement<'a>) {
        match statement {
            Statement::ExportDefaultDeclaration(export) => {
                let value = match &export.declaration {
                    ExportDefaultDeclarationKind::FunctionDeclaration(function) => closure_of(frame, function),
                    other => other.as_expression().map(|it| self.evaluate(frame, it)).unwrap_or_default(),
                };
                self.export(frame, "default", &value);
            }
            Statement::TSExportAssignment(export) => {
                let value = self.evaluate(frame, &export.expression);
                self.export(frame, "default", &value);
            }
            Statement::ExportNamedDeclaration(export) => {
                for it in &export.specifiers {
                    let value = self.heap.variable(frame.scope, &it.local.name()).cloned().unwrap_or_default();
                    self.export(frame, &it.exported.name(), &value);
                }
            }
            Statement::ExportFromDeclaration(export) => {
                for it in &export.specifiers {
                    let value =
                        self.request(frame, it.span.start, &export.source.value, Some(it.local.name().as_str()));
                    self.export(frame, &it.exported.name(), &value);
                }
            }
            _ => {}
        }
    }

    fn export(&mut self, frame: Frame, name: &str, value: &Live<'a>) {
        let exports = self.heap.variable(frame.scope, "exports").cloned().unwrap_or_default();
        self.heap.set(&exports, name, value, true);
    }

    fn hoist(&mut self, frame: Frame, function: &'a Function<'a>) {
        if let Some(id) = &function.id {
            self.heap.declare(frame.scope, id.name.as_str(), closure_of(frame, function));
        }
    }

    fn bind_imports(&mut self, frame: Frame, import: &'a ImportDeclaration<'a>) {
        for specifier in import.specifiers.iter().flatten() {
            let name = match specifier {
                ImportDeclarationSpecifier::ImportSpecifier(it) => Some(it.imported.name().as_str()),
                ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => Some("default"),
                ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => None,
            };
            let value = self.request(frame, import.span.start, &import.source.value, name);
            self.heap.declare(frame.scope, specifier.local().name.as_str(), value);
        }
    }

    pub fn bind(&mut self, frame: Frame, pattern: &'a BindingPattern<'a>, value: Live<'a>) {
        match pattern {
            BindingPattern::BindingIdentifier(id) => self.heap.declare(frame.scope, id.name.as_str(), value),
            BindingPattern::AssignmentPattern(it) => {
                let value = self.or_default(frame, value, Some(&it.right));
                self.bind(frame, &it.left, value);
            }
            BindingPattern::ObjectPattern(it) => {
                for property in &it.properties {
                    let key = property.key.static_name().unwrap_or_default();
                    let member = self.member(frame, pattern.span().start, &value, &key);
                    self.bind(frame, &property.value, member);
                }
                it.rest.iter().for_each(|rest| self.bind(frame, &rest.argument, value.clone()));
            }
            BindingPattern::ArrayPattern(it) => {
                for (index, element) in it.elements.iter().enumerate() {
                    let item = self.member(frame, pattern.span().start, &value, &index.to_string());
                    if let Some(element) = element {
                        self.bind(frame, element, item);
                    }
                }
            }
        }
    }

    pub fn or_default(&mut self, frame: Frame, value: Live<'a>, default: Option<&'a Expression<'a>>) -> Live<'a> {
        let may_be_missing = matches!(value, Live::Undefined) || self.heap.is_truthy(&value).is_none();
        let default = default.filter(|_| may_be_missing).map(|it| self.evaluate(frame, it));
        Live::either([value].into_iter().chain(default))
    }
}

pub fn closure_of<'a>(frame: Frame, function: &'a Function<'a>) -> Live<'a> {
    let body = Body::Statements(function.body.as_ref().map_or(&[], |body| &body.statements));
    Live::Function(Closure { parameters: &function.params, body, frame })
}
