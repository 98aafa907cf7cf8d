//! Wraps annotations in an identity type, so that decorator metadata stops reading the class.

use super::{Context, EarlyRead, Outcome, Proposal, Strategy, listed};
use crate::{
    edit::{Anchor, Change, Form, Imports, Marking, Wanted, after_imports},
    graph::End,
    project::FileId,
    reasons::Refusal,
    syntax::{
        DeclarationKind, Imported, Span,
        anatomy::{Reference, Role, Shape, TypeShape},
    },
};

pub const STRATEGY: Strategy = Strategy {
    name: "metadata-alias",
    manual: include_str!("README.md"),
    cut: None,
    cure: Some(cure),
    fallback: None,
    oddness: 5,
    is_opt_in: false,
};

/// Packages that export an identity type for this very purpose.
const OWN_ALIASES: [(&str, &str); 2] = [("typeorm", "Relation"), ("@mikro-orm/core", "Rel")];
const LOCAL_ALIAS: &str = "Circular";

fn cure(context: &Context<'_>, read: &EarlyRead) -> Outcome {
    let at_fault: Vec<_> = annotations(context, read.reader).filter(|(it, ..)| it.name == read.binding).collect();
    if at_fault.is_empty() {
        return Err(Refusal::NotReadByMetadata { name: read.binding.clone(), file: context.file(read.reader) });
    }
    let mut proposal = Proposal::default();
    if let Some((unnamed, ..)) = at_fault.iter().find(|(.., is_named)| !is_named) {
        let at = context.line(read.reader, unnamed.span.start);
        return Err(Refusal::OnlyMetadataNames { at, name: unnamed.name.clone() });
    }
    // Curing one side would only move the hazard to the other order of loading.
    let mut names = Vec::new();
    for &file in context.members {
        let wrapped: Vec<_> = annotations(context, file).filter(|(.., is_named)| *is_named).collect();
        if !wrapped.is_empty() {
            let mut imports = Imports::new(context.modules, file);
            let alias = own_alias(context, file, &mut imports)
                .unwrap_or_else(|| local_alias(context, file, &mut proposal.change));
            imports.finish(&mut proposal.change);
            for (reference, annotation, _) in wrapped {
                proposal.change.insert_code(file, annotation.start, format!("{alias}<"));
                proposal.change.insert_code(file, annotation.end, ">");
                names.push(&reference.name);
            }
        }
    }
    names.sort_unstable();
    names.dedup();
    Ok(Proposal { title: format!("hide {} from decorator metadata", listed(names)), ..proposal })
}

/// The annotations in `file` that read a class of the tangle, and whether a decorator names that class too.
fn annotations<'c>(context: &Context<'c>, file: FileId) -> impl Iterator<Item = (&'c Reference, Span, bool)> {
    let module = &context.modules[file];
    let references = if module.toolchain().options.decorator_metadata { &module.anatomy().references[..] } else { &[] };
    references.iter().filter_map(move |reference| {
        let Role::Metadata { annotation, is_named } = reference.role else { return None };
        let (request, binding) = module.outline.import_of(&reference.name)?;
        let end = context.modules.past_copies(context.modules.route(file, request, binding)).end;
        let is_class = matches!(end, End::Declared { kind: DeclarationKind::Class, .. } | End::Namespace(_));
        (is_class && context.is_member(module.targets[request].file()?)).then_some((reference, annotation, is_named))
    })
}

/// The name of the ORM's own identity type in `file`, which is imported if it is not there yet.
fn own_alias(context: &Context<'_>, file: FileId, imports: &mut Imports<'_>) -> Option<String> {
    let (module, anatomy) = (&context.modules[file], context.modules[file].anatomy());
    for (package, name) in OWN_ALIASES {
        let of_package =
            || module.outline.requests.iter().enumerate().filter(|(_, request)| request.specifier == package);
        if let Some(known) =
            of_package().flat_map(|(_, request)| &request.bindings).find(|it| it.imported.name() == Some(name))
        {
            return Some(known.local.to_string());
        }
        if let Some((index, _)) = of_package().next() {
            let local = anatomy.fresh_name(name);
            let (specifier, imported) = (package.into(), Imported::Name(name.into()));
            imports.add(
                Anchor::Request(index),
                Wanted {
                    form: Form::Import,
                    specifier,
                    imported,
                    local: local.as_str().into(),
                    marking: if module.toolchain().options.old_typescript {
                        Marking::Statement
                    } else {
                        Marking::Inline
                    },
                },
            );
            return Some(local);
        }
    }
    None
}

/// The name of an identity type in `file`, which is declared if it is not there yet.
pub fn local_alias(context: &Context<'_>, file: FileId, change: &mut Change) -> String {
    let (module, anatomy) = (&context.modules[file], context.modules[file].anatomy());
    let is_identity =
        |it: usize| matches!(&anatomy.statements[it].shape, Shape::Alias(TypeShape::Named(name)) if name == "T");
    if anatomy.declarations_of(LOCAL_ALIAS).any(|(index, _)| is_identity(index)) {
        return LOCAL_ALIAS.into();
    }
    let alias = anatomy.fresh_name(LOCAL_ALIAS);
    let offset = after_imports(module, 0);
    let comment = "// Keeps decorator metadata from reading a class that is still loading.";
    change.insert_paragraph(file, offset, format!("{comment}\ntype {alias}<T> = T{}\n", module.style().semicolon));
    alias
}
