//! Finds which of a TypeScript file's imports are used as values.
//!
//! Matching names is enough for nearly every file, and far cheaper than resolving scopes. Scopes are
//! resolved only where an inner declaration takes an import's name.

use oxc_ast::ast::{
    BindingIdentifier, Class, Declaration, Decorator, ExportDefaultDeclaration, ExportNamedDeclaration, Expression,
    IdentifierReference, ImportDeclaration, JSXOpeningElement, JSXOpeningFragment, Program, PropertyKey,
    TSClassImplements, TSImportEqualsDeclaration, TSModuleReference, TSType, TSTypeParameterDeclaration,
};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{Scoping, SemanticBuilder};
use rustc_hash::FxHashMap;

use super::{Outline, Request, RequestKind, Usage};
use crate::syntax::{Metadata, Name, metadata::leftmost, parse::Parsed};

pub fn record(parsed: &Parsed<'_>, metadata: Option<Metadata>, classic_jsx: bool, outline: &mut Outline) {
    let Outline { requests, jsx, has_decorators, .. } = outline;
    let declares = |request: &Request| request.kind != RequestKind::ReExport && !request.is_type;
    let names = requests.iter().filter(|it| declares(it)).flat_map(|it| &it.bindings);
    let unused: FxHashMap<_, _> = names.map(|binding| (binding.local.clone(), Usage::default())).collect();
    if unused.is_empty() {
        return;
    }
    let has_stores = parsed.component.is_some_and(|it| it.has_stores);
    let mut finder = Finder { usages: unused, metadata, has_stores, ..Finder::default() };
    finder.visit_program(parsed.program);
    if finder.saw_shadowing {
        finder.usages.values_mut().for_each(|usage| *usage = Usage::default());
        finder.scoping = Some(SemanticBuilder::new().build(parsed.program).semantic.into_scoping());
        finder.visit_program(parsed.program);
    }
    *has_decorators = finder.saw_decorators;
    let text = parsed.program.source_text;
    let is_unused = |name: &str| finder.usages.get(name).is_some_and(|usage| !usage.as_value);
    let type_keys = if bracketed_names(text).any(is_unused) { TypeKeys::of(parsed.program) } else { Vec::new() };
    let is_jsx_factory =
        |name: &str| finder.saw_jsx && (jsx.is_named(name) || (classic_jsx && jsx.may_need(name, true)));
    for binding in requests.iter_mut().filter(|it| declares(it)).flat_map(|it| &mut it.bindings) {
        let found = finder.usages[&binding.local];
        let in_markup = parsed.component.is_some_and(|component| component.markup_may_use(&binding.local));
        binding.usage.as_value = found.as_value || in_markup || is_jsx_factory(&binding.local);
        binding.usage.in_metadata = found.in_metadata;
        binding.usage.in_type_key = !found.as_value && type_keys.contains(&binding.local.as_str());
    }
}

#[derive(Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
struct Finder {
    usages: FxHashMap<Name, Usage>,
    metadata: Option<Metadata>,
    scoping: Option<Scoping>,
    saw_shadowing: bool,
    saw_jsx: bool,
    saw_decorators: bool,
    /// `$name` reads the store `name`.
    has_stores: bool,
}

impl Finder {
    fn usage(&mut self, identifier: &IdentifierReference<'_>) -> Option<&mut Usage> {
        let store = identifier
            .name
            .strip_prefix('$')
            .filter(|_| self.has_stores && !self.usages.contains_key(identifier.name.as_str()));
        let usage = self.usages.get_mut(store.unwrap_or(&identifier.name))?;
        let is_shadowed = self.scoping.as_ref().is_some_and(|scoping| {
            let symbol = scoping.get_reference(identifier.reference_id()).symbol_id();
            symbol.is_some_and(|symbol| scoping.symbol_scope_id(symbol) != scoping.root_scope_id())
        });
        (!is_shadowed).then_some(usage)
    }
}

impl<'a> Visit<'a> for Finder {
    fn visit_identifier_reference(&mut self, identifier: &IdentifierReference<'a>) {
        if let Some(usage) = self.usage(identifier) {
            usage.as_value = true;
        }
    }

    fn visit_binding_identifier(&mut self, identifier: &BindingIdentifier<'a>) {
        self.saw_shadowing |= self.usages.contains_key(identifier.name.as_str());
    }

    fn visit_declaration(&mut self, declaration: &Declaration<'a>) {
        let is_type =
            matches!(declaration, Declaration::TSInterfaceDeclaration(_) | Declaration::TSTypeAliasDeclaration(_));
        if !is_type && !declaration.declare() {
            walk::walk_declaration(self, declaration);
        }
    }

    fn visit_class(&mut self, class: &Class<'a>) {
        for annotation in self.metadata.map(|metadata| metadata.annotations(class)).unwrap_or_default() {
            if let Some(usage) = leftmost(&annotation.reference.type_name).and_then(|name| self.usage(name)) {
                usage.in_metadata = true;
            }
        }
        walk::walk_class(self, class);
    }

    fn visit_decorator(&mut self, decorator: &Decorator<'a>) {
        self.saw_decorators = true;
        walk::walk_decorator(self, decorator);
    }

    fn visit_jsx_opening_element(&mut self, element: &JSXOpeningElement<'a>) {
        self.saw_jsx = true;
        walk::walk_jsx_opening_element(self, element);
    }

    fn visit_jsx_opening_fragment(&mut self, _: &JSXOpeningFragment) {
        self.saw_jsx = true;
    }

    fn visit_export_default_declaration(&mut self, export: &ExportDefaultDeclaration<'a>) {
        let is_interface =
            matches!(export.declaration, oxc_ast::ast::ExportDefaultDeclarationKind::TSInterfaceDeclaration(_));
        if !is_interface && !matches!(export.declaration.as_expression(), Some(Expression::Identifier(_))) {
            walk::walk_export_default_declaration(self, export);
        }
    }

    fn visit_ts_import_equals_declaration(&mut self, import: &TSImportEqualsDeclaration<'a>) {
        if !matches!(import.module_reference, TSModuleReference::ExternalModuleReference(_)) {
            self.visit_ts_module_reference(&import.module_reference);
        }
    }

    fn visit_import_declaration(&mut self, _: &ImportDeclaration<'a>) {}
    fn visit_export_named_declaration(&mut self, _: &ExportNamedDeclaration<'a>) {}
    fn visit_ts_type(&mut self, _: &TSType<'a>) {}
    fn visit_ts_class_implements(&mut self, _: &TSClassImplements<'a>) {}
    fn visit_ts_type_parameter_declaration(&mut self, _: &TSTypeParameterDeclaration<'a>) {}
}

/// What stands between the brackets wherever the text looks like `[name]:` or `[name](`.
fn bracketed_names(text: &str) -> impl Iterator<Item = &str> {
    let ends = memchr::memchr_iter(b']', text.as_bytes())
        .filter(|&at| matches!(text.as_bytes().get(at + 1), Some(b':' | b'?' | b'(')));
    ends.filter_map(|end| Some(text[..end].rsplit_once('[')?.1))
}

/// The names in the computed keys of types and interfaces.
struct TypeKeys<'a>(Vec<&'a str>);

impl<'a> TypeKeys<'a> {
    fn of(program: &Program<'a>) -> Vec<&'a str> {
        let mut keys = Self(Vec::new());
        keys.visit_program(program);
        keys.0
    }
}

impl<'a> Visit<'a> for TypeKeys<'a> {
    fn visit_property_key(&mut self, key: &PropertyKey<'a>) {
        if let PropertyKey::Identifier(name) = key {
            self.0.push(name.name.as_str());
        }
    }
}
