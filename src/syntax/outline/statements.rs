//! Reads the import and export statements.

use oxc_ast::ast::{
    BindingIdentifier, Declaration, ExportDefaultDeclarationKind, Expression, ImportDeclaration,
    ImportDeclarationSpecifier, ImportPhase, Program, Statement, StringLiteral, TSImportEqualsDeclaration,
    TSModuleReference, TSNamespaceDeclaration, TSNamespaceDeclarationBody, VariableDeclarationKind,
};
use oxc_span::{GetSpan, Span};
use rustc_hash::FxHashMap;

use super::{Binding, Boundary, DEFAULT_EXPORT, DeclarationKind, Export, Imported, Outline, Request, RequestKind};

/// `export { local as exported }`, which can be understood only once the whole file is read.
struct Listed<'a> {
    local: &'a str,
    exported: &'a str,
    is_type: bool,
    /// It is `export default local`.
    is_copy: bool,
}

pub fn read(program: &Program<'_>) -> Outline {
    let boundary = program.directives.iter().find_map(|it| match it.directive.as_str() {
        "use client" => Some(Boundary::Client),
        "use server" => Some(Boundary::Server),
        _ => None,
    });
    let mut outline = Outline { boundary, is_typescript: program.source_type.is_typescript(), ..Outline::default() };
    let mut listed = Vec::new();
    for statement in &program.body {
        outline.has_module_syntax |= statement.is_module_declaration();
        outline.read_statement(statement, &mut listed);
    }
    if !listed.is_empty() {
        outline.link_listed(program, &listed);
    }
    outline
}

impl Outline {
    fn read_statement<'a>(&mut self, statement: &Statement<'a>, listed: &mut Vec<Listed<'a>>) {
        let span = statement.span();
        let request = |source: &StringLiteral<'_>, kind| Request::new(&source.value, source.span, span, kind);
        match statement {
            Statement::ImportDeclaration(import) => self.requests.push(read_import(import)),
            Statement::TSImportEqualsDeclaration(import) => self.read_import_equals(import, span),
            Statement::TSExternalModuleDeclaration(it) => {
                self.requests.push(Request { is_type: true, ..request(&it.id, RequestKind::Augment) });
            }
            Statement::TSExportAssignment(_) => self.assigns_exports = true,
            Statement::ExportAllDeclaration(export) => {
                let kind = if export.exported.is_some() { RequestKind::ReExport } else { RequestKind::Star };
                let bindings =
                    export.exported.iter().map(|it| Binding::new(Imported::Namespace, &it.name(), it.span(), false));
                let (is_type, has_attributes) = (export.export_kind.is_type(), export.with_clause.is_some());
                self.add_reexport(Request {
                    bindings: bindings.collect(),
                    is_type,
                    has_attributes,
                    ..request(&export.source, kind)
                });
            }
            Statement::ExportFromDeclaration(export) => {
                let bindings = export.specifiers.iter().map(|it| {
                    let imported = Imported::Name(it.local.name().as_str().into());
                    Binding::new(imported, &it.exported.name(), it.span, it.export_kind.is_type())
                });
                let (is_type, has_attributes) = (export.export_kind.is_type(), export.with_clause.is_some());
                let request = request(&export.source, RequestKind::ReExport);
                self.add_reexport(Request { bindings: bindings.collect(), is_type, has_attributes, ..request });
            }
            Statement::ExportNamedDeclaration(export) => listed.extend(export.specifiers.iter().map(|it| Listed {
                local: it.local.name().as_str(),
                exported: it.exported.name().as_str(),
                is_type: export.export_kind.is_type() || it.export_kind.is_type(),
                is_copy: false,
            })),
            Statement::ExportDeclaration(export) => {
                if let Declaration::TSImportEqualsDeclaration(import) = &export.declaration {
                    self.read_import_equals(import, span);
                    let name = import.id.name.as_str();
                    listed.push(Listed { local: name, exported: name, is_type: false, is_copy: false });
                }
                declared_names(&export.declaration, |id, kind| self.add_local(&id.name, &id.name, kind));
            }
            Statement::ExportDefaultDeclaration(export) => {
                let (id, kind) = match &export.declaration {
                    ExportDefaultDeclarationKind::FunctionDeclaration(it) => {
                        (it.id.as_ref(), DeclarationKind::Function)
                    }
                    ExportDefaultDeclarationKind::ClassDeclaration(it) => (it.id.as_ref(), DeclarationKind::Class),
                    ExportDefaultDeclarationKind::TSInterfaceDeclaration(it) => (Some(&it.id), DeclarationKind::Type),
                    _ => (None, DeclarationKind::Expression),
                };
                self.add_local("default", id.map_or(DEFAULT_EXPORT, |id| &id.name), kind);
                if let Some(Expression::Identifier(id)) = export.declaration.as_expression() {
                    listed.push(Listed { local: id.name.as_str(), exported: "default", is_type: false, is_copy: true });
                }
            }
            _ => {}
        }
    }

    fn read_import_equals(&mut self, import: &TSImportEqualsDeclaration<'_>, statement: Span) {
        if let TSModuleReference::ExternalModuleReference(reference) = &import.module_reference {
            let source = &reference.expression;
            self.requests.push(Request {
                bindings: vec![Binding::new(Imported::Namespace, &import.id.name, import.id.span, false)],
                is_type: import.import_kind.is_type(),
                ..Request::new(&source.value, source.span, statement, RequestKind::ImportEquals)
            });
        }
    }

    fn add_reexport(&mut self, mut request: Request) {
        for (index, binding) in request.bindings.iter_mut().enumerate() {
            binding.usage = super::Usage { exported: true, ..super::Usage::default() };
            let is_type = request.is_type || binding.is_type;
            self.exports.insert(
                binding.local.clone(),
                Export::Forward { request: self.requests.len(), binding: index, is_type },
            );
        }
        self.requests.push(request);
    }

    /// Where declarations merge, the first that has a value decides how the name loads.
    fn add_local(&mut self, exported: &str, name: &str, kind: DeclarationKind) {
        if matches!(self.exports.get(exported), None | Some(Export::Local { kind: DeclarationKind::Type, .. })) {
            self.exports.insert(exported.into(), Export::Local { name: name.into(), kind, copy_of: None });
        }
    }

    fn link_listed(&mut self, program: &Program<'_>, listed: &[Listed<'_>]) {
        let mut kinds = FxHashMap::default();
        for statement in &program.body {
            let mut note = |id: &BindingIdentifier<'_>, kind| {
                let known = kinds.entry(super::Name::from(id.name.as_str())).or_insert(kind);
                if *known == DeclarationKind::Type {
                    *known = kind;
                }
            };
            match statement {
                Statement::ExportDeclaration(export) => declared_names(&export.declaration, note),
                Statement::ExportDefaultDeclaration(export) => match &export.declaration {
                    ExportDefaultDeclarationKind::FunctionDeclaration(it) => {
                        it.id.iter().for_each(|id| note(id, DeclarationKind::Function));
                    }
                    ExportDefaultDeclarationKind::ClassDeclaration(it) => {
                        it.id.iter().for_each(|id| note(id, DeclarationKind::Class));
                    }
                    _ => {}
                },
                _ => statement.as_declaration().into_iter().for_each(|it| declared_names(it, &mut note)),
            }
        }
        let mut imports = FxHashMap::default();
        for (request, it) in self.requests.iter().enumerate().filter(|(_, it)| it.kind != RequestKind::ReExport) {
            imports.extend(it.bindings.iter().enumerate().map(|(binding, it)| (it.local.clone(), (request, binding))));
        }
        for &Listed { local, exported, is_type, is_copy } in listed {
            let import = imports.get(local).copied();
            if let Some((request, binding)) = import {
                self.requests[request].bindings[binding].usage.exported |= !is_type;
            }
            let kind = kinds.get(local).copied().filter(|_| import.is_none());
            let export = match import {
                _ if is_copy && kind != Some(DeclarationKind::Type) => Export::Local {
                    name: DEFAULT_EXPORT.into(),
                    kind: DeclarationKind::Expression,
                    copy_of: Some(local.into()),
                },
                Some((request, binding)) => {
                    let import = &self.requests[request];
                    Export::Forward {
                        request,
                        binding,
                        is_type: is_type || import.is_type || import.bindings[binding].is_type,
                    }
                }
                None => {
                    let kind = if is_type { DeclarationKind::Type } else { kind.unwrap_or(DeclarationKind::Var) };
                    Export::Local { name: local.into(), kind, copy_of: None }
                }
            };
            self.exports.insert(exported.into(), export);
        }
    }
}

fn read_import(import: &ImportDeclaration<'_>) -> Request {
    let kind = match (&import.specifiers, import.phase) {
        (None, _) => RequestKind::Bare,
        (_, Some(ImportPhase::Defer | ImportPhase::Source)) => RequestKind::Defer,
        _ => RequestKind::Import,
    };
    let bindings = import.specifiers.iter().flatten().map(|specifier| {
        let (imported, is_type) = match specifier {
            ImportDeclarationSpecifier::ImportSpecifier(it) => {
                (Imported::Name(it.imported.name().as_str().into()), it.import_kind.is_type())
            }
            ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => (Imported::Name("default".into()), false),
            ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => (Imported::Namespace, false),
        };
        Binding::new(imported, &specifier.local().name, specifier.span(), is_type)
    });
    Request {
        bindings: bindings.collect(),
        is_type: import.import_kind.is_type(),
        has_attributes: import.with_clause.is_some(),
        ..Request::new(&import.source.value, import.source.span, import.span, kind)
    }
}

pub fn declared_names<'a>(
    declaration: &Declaration<'a>,
    mut found: impl FnMut(&BindingIdentifier<'a>, DeclarationKind),
) {
    use DeclarationKind as Kind;
    let kind = match declaration {
        Declaration::TSEnumDeclaration(it) if it.r#const => Kind::ConstEnum,
        Declaration::TSInterfaceDeclaration(_) | Declaration::TSTypeAliasDeclaration(_) => Kind::Type,
        _ if declaration.declare() => Kind::Ambient,
        Declaration::VariableDeclaration(it) if it.kind == VariableDeclarationKind::Var => Kind::Var,
        Declaration::VariableDeclaration(it) if it.kind == VariableDeclarationKind::Let => Kind::Let,
        Declaration::VariableDeclaration(_) | Declaration::TSImportEqualsDeclaration(_) => Kind::Const,
        Declaration::FunctionDeclaration(_) => Kind::Function,
        Declaration::ClassDeclaration(_) => Kind::Class,
        Declaration::TSEnumDeclaration(_) => Kind::Enum,
        Declaration::TSNamespaceDeclaration(it) if is_instantiated(it) => Kind::Namespace,
        _ => Kind::Type,
    };
    match declaration {
        Declaration::VariableDeclaration(variables) => {
            variables.declarations.iter().flat_map(|it| it.id.get_binding_identifiers()).for_each(|id| found(id, kind));
        }
        _ => declaration.id().into_iter().for_each(|id| found(id, kind)),
    }
}

/// A namespace that holds only types is erased.
pub fn is_instantiated(namespace: &TSNamespaceDeclaration<'_>) -> bool {
    let has_value = |statement: &Statement<'_>| {
        let declaration = match statement {
            Statement::ExportDeclaration(export) => Some(&export.declaration),
            _ => statement.as_declaration(),
        };
        match declaration {
            Some(Declaration::TSInterfaceDeclaration(_) | Declaration::TSTypeAliasDeclaration(_)) => false,
            Some(Declaration::TSNamespaceDeclaration(inner)) => is_instantiated(inner),
            _ => true,
        }
    };
    !namespace.declare
        && match &namespace.body {
            TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => is_instantiated(inner),
            TSNamespaceDeclarationBody::TSModuleBlock(block) => block.body.iter().any(has_value),
        }
}
