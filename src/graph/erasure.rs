//! Which requests survive compilation and run while their file loads.

use super::{Edge, End, Modules, Place};
use crate::{
    project::{Compiler, FileId},
    syntax::{
        DeclarationKind, Metadata, Request, RequestKind, Timing,
        anatomy::{Declarator, Shape, TypeShape, Value},
    },
};

impl Modules {
    /// The edges that can be seen without following calls.
    pub fn static_edges(&self, file: FileId) -> Vec<Edge> {
        let kept = self[file].local_requests().filter(|&(index, ..)| self.runs_at_load(file, index));
        let edge = |(_, request, to): (_, &Request, _)| Edge {
            to,
            site: Place { file, offset: request.literal.start },
            is_accepted: request.is_accepted,
        };
        let implicit = |is_due: fn(Timing) -> bool| {
            let due = self[file].implicit.iter().filter(move |it| is_due(it.timing));
            due.map(|it| Edge { to: it.target, site: Place { file, offset: it.site.start }, is_accepted: false })
        };
        let after = implicit(|it| matches!(it, Timing::AfterImports | Timing::At(_)));
        implicit(|it| it == Timing::BeforeImports).chain(kept.map(edge)).chain(after).collect()
    }

    pub fn runs_at_load(&self, file: FileId, index: usize) -> bool {
        let module = &self[file];
        let request = &module.outline.requests[index];
        let compiler = module.toolchain().compiler;
        match request.kind {
            _ if request.is_type => false,
            RequestKind::Bare | RequestKind::Star | RequestKind::Amd => true,
            RequestKind::Defer | RequestKind::Mock => false,
            RequestKind::Require { in_function } => !in_function,
            RequestKind::Dynamic { awaited_at_load } => awaited_at_load,
            _ if !module.is_typescript() || module.toolchain().options.verbatim => true,
            RequestKind::ImportEquals if matches!(compiler, Compiler::Tsx | Compiler::Esbuild) => true,
            RequestKind::Import if request.bindings.is_empty() => {
                matches!(compiler, Compiler::Swc | Compiler::Babel | Compiler::Vitest)
            }
            RequestKind::ReExport if request.bindings.is_empty() => {
                matches!(compiler, Compiler::Babel | Compiler::Vitest)
            }
            _ => (0..request.bindings.len()).any(|binding| self.keeps_binding(file, index, binding)),
        }
    }

    /// Only tsc looks into the other file; every other compiler goes by how the name is used.
    fn keeps_binding(&self, file: FileId, request: usize, index: usize) -> bool {
        let module = &self[file];
        let binding = &module.outline.requests[request].bindings[index];
        let (usage, options) = (binding.usage, module.toolchain().options);
        let is_recorded = usage.in_metadata && Metadata::of(module.toolchain()).is_some();
        let is_used = usage.as_value || usage.exported || is_recorded || options.preserve_value_imports;
        if usage.in_type_key && !binding.is_type && module.toolchain().compiler == Compiler::Tsc {
            return true;
        }
        if binding.is_type || !is_used {
            return false;
        }
        if module.toolchain().compiler != Compiler::Tsc || (usage.as_value && options.isolated_modules) {
            return true;
        }
        match self.imported_kind(file, request, index) {
            Some(DeclarationKind::Type) => false,
            Some(DeclarationKind::ConstEnum) => {
                options.isolated_modules || (usage.exported && options.preserve_const_enums)
            }
            Some(
                DeclarationKind::Class
                | DeclarationKind::Enum
                | DeclarationKind::Expression
                | DeclarationKind::Namespace,
            )
            | None => true,
            // Metadata reads only classes, not any constant that shares its name with a type.
            Some(_) => {
                usage.as_value || usage.exported || options.preserve_value_imports || {
                    let end = self.past_copies(self.route(file, request, index)).end;
                    matches!(end, End::Declared { file, local, .. } if self.holds_a_class(file, local))
                }
            }
        }
    }

    /// Whether the variable `name` is plainly a class, so that the type of that name stands for its instances.
    pub fn holds_a_class(&self, file: FileId, name: &str) -> bool {
        let (module, anatomy) = (&self[file], self[file].anatomy());
        let Some(&Declarator { value: Some(value), kind, .. }) = anatomy.declarator_of(name) else { return false };
        let is_class = |name: &str| match module.outline.import_of(name) {
            Some((request, binding)) => self.imported_kind(file, request, binding) == Some(DeclarationKind::Class),
            None => anatomy.declarations_of(name).any(|(_, it)| it.kind == DeclarationKind::Class),
        };
        let names_its_instances = |(index, _): (usize, _)| matches!(&anatomy.statements[index].shape, Shape::Alias(TypeShape::Named(name)) if name == "InstanceType");
        kind == Value::Class
            || anatomy.variable_at(value).is_some_and(|it| is_class(&it.name))
            || anatomy.declarations_of(name).any(names_its_instances)
    }

    /// What kind of thing an import is, where that can be told.
    pub fn imported_kind(&self, file: FileId, request: usize, binding: usize) -> Option<DeclarationKind> {
        let route = self.route(file, request, binding);
        match route.end {
            End::Declared { file, copy_of: Some(original), .. } if self[file].outline.import_of(original).is_some() => {
                self.past_copies(route).kind()
            }
            _ => route.kind(),
        }
    }
}
