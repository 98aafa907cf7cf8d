//! Takes the parcel out of a module, which then imports and re-exports it.

use super::{
    Work, jsdoc,
    parcel::{Parcel, exported_name},
};
use crate::{
    codemods::comment_types,
    edit::{Anchor, Form, Marking, Specifiers, Style, Wanted, lines},
    graph::{Module, Modules},
    project::FileId,
    syntax::{
        DeclarationKind, Imported, RequestKind, Span,
        anatomy::{Role, Shape, Statement},
    },
};

pub fn edit(work: &mut Work<'_>, parcel: &Parcel<'_>, file: FileId, path: &str) -> Result<(), String> {
    let (modules, module) = (work.context.modules, &work.context.modules[file]);
    let statements: Vec<_> = parcel.statements(file).collect();
    let names = declared_names(&statements);
    let declaring = |name: &str| {
        statements.iter().filter(|it| Parcel::names_of(it).contains(&name)).copied().collect::<Vec<&Statement>>()
    };
    let is_type = |name: &str| {
        declaring(name)
            .iter()
            .all(|it| !it.declares.is_empty() && it.declares.iter().all(|it| it.kind == DeclarationKind::Type))
    };
    let wanted = |form, specifier: &str, name: &str, local: &str, is_type: bool| Wanted {
        form,
        specifier: specifier.into(),
        imported: Imported::Name(exported_name(name).into()),
        local: local.into(),
        marking: if is_type { Marking::Statement } else { Marking::None },
    };

    let (mut imported, mut reexported) = (Vec::new(), Vec::new());
    for &name in &names {
        let uses: Vec<_> = parcel.remaining_uses(file, name).map(|it| it.role).collect();
        let is_exported_in_place = declaring(name).iter().any(|it| matches!(it.shape, Shape::CommonJsExport { .. }));
        if !uses.is_empty() || is_exported_in_place {
            let prefers_mark = module.toolchain.options.verbatim || module.text().contains("import type");
            let only_types = module.is_typescript() && uses.iter().all(|&role| role == Role::Type);
            imported.push((
                name,
                is_type(name) && (prefers_mark || module.toolchain.options.isolated_modules)
                    || (only_types && prefers_mark),
            ));
        }
        if let Some(statement) = declaring(name).iter().find(|it| !it.export_keywords.is_empty()) {
            reexported.push((name, if statement.is_default_export { "default" } else { name }));
        }
    }
    let specifier = if let Some(specifier) = specifier_of_new_module(modules, file, path) {
        specifier
    } else {
        let passed =
            imported.iter().map(|it| it.0).chain(reexported.iter().map(|it| it.0)).map(|name| (name, is_type(name)));
        open_door(work, file, path, &passed.collect::<Vec<_>>())?
    };

    let first = lines::with_comments(module, statements[0].span);
    let form = if module.has_es_exports() { Form::Import } else { Form::Require };
    let is_only_in_comments = |name: &str| {
        parcel.is_used_outside(file, name) && parcel.remaining_uses(file, name).all(|it| it.role == Role::Comment)
    };
    let (mut for_comments, mut internal) = (Vec::new(), Vec::new());
    let imports = work.imports_of(file);
    let anchor = imports.anchor_before(first.start).unwrap_or(Anchor::Alone(lines::start(module.text(), first.start)));
    for (name, is_type) in imported {
        let import = wanted(form, &specifier, name, name, is_type);
        if is_only_in_comments(name) { for_comments.push(import) } else { imports.add(anchor, import) }
    }
    for (name, exported) in reexported {
        let reexport = wanted(Form::ReExport, &specifier, name, exported, is_type(name));
        if declaring(name).iter().any(|it| is_internal(module, it)) {
            internal.push((name, reexport));
        } else {
            imports.add(anchor, reexport);
        }
    }
    for (index, request) in
        module.outline.requests.iter().enumerate().filter(|(_, it)| it.kind != RequestKind::ReExport)
    {
        for (position, binding) in request.bindings.iter().enumerate() {
            let has_left = parcel.references(file).any(|it| it.name == binding.local && it.role != Role::Comment);
            if has_left && parcel.remaining_uses(file, &binding.local).all(|it| it.role == Role::Comment) {
                imports.remove(index, position);
                for_comments.extend(is_only_in_comments(&binding.local).then(|| Wanted::existing(request, position)));
            }
        }
    }

    let (change, style) = (&mut work.proposal.change, Style::of(module));
    let spans: Vec<_> = statements.iter().map(|statement| lines::with_comments(module, statement.span)).collect();
    comment_types::keep_for_comments(
        module,
        file,
        for_comments,
        |span| !spans.iter().any(|it| it.contains_inclusive(span)),
        change,
    );
    for (statement, &span) in statements.iter().zip(&spans) {
        let hidden: Vec<_> =
            internal.extract_if(.., |(name, _)| Parcel::names_of(statement).contains(name)).map(|it| it.1).collect();
        match &statement.shape {
            // The export stays where it was, so that the keys keep their order.
            Shape::CommonJsExport { key: Some(key), .. } => {
                change.replace(file, span, format!("exports.{key} = {key}{}", style.semicolon));
            }
            _ if !hidden.is_empty() => {
                change.replace(file, span, format!("/** @internal */\n{}", style.imports(&hidden).concat()));
            }
            _ => change.remove_lines(modules, file, span),
        }
    }
    jsdoc::drop_unused_imports(work.context, parcel, file, &mut work.proposal.change);
    Ok(())
}

fn declared_names<'a>(statements: &[&'a Statement]) -> Vec<&'a str> {
    let mut names: Vec<&str> = Vec::new();
    for name in statements.iter().flat_map(|statement| Parcel::names_of(statement)) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    // A short list reads best in the order of declaration, and a long one sorted.
    if names.len() > 3 {
        names.sort_by_key(|name| name.to_lowercase());
    }
    names
}

/// A file that has no relative import keeps to its aliases.
fn specifier_of_new_module(modules: &Modules, file: FileId, path: &str) -> Option<String> {
    let (module, mut specifiers) = (&modules[file], Specifiers::new(modules, file));
    let like = module
        .local_requests()
        .map(|(_, request, _)| request.specifier.as_str())
        .next()
        .filter(|_| !has_relative_import(module))
        .unwrap_or(".");
    let is_same_package = modules.project.unit_of(path) == modules.project.unit_of(&module.path);
    specifiers.to(path, like).filter(|_| is_same_package).or_else(|| specifiers.to(path, "."))
}

/// `stripInternal` drops such a declaration from the published types, so it has to drop the re-export too.
fn is_internal(module: &Module, statement: &Statement) -> bool {
    Span::new(lines::with_comments(module, statement.span).start, statement.span.start)
        .source_text(module.text())
        .contains("@internal")
}

fn has_relative_import(module: &Module) -> bool {
    module.outline.requests.iter().any(|request| crate::project::paths::is_relative(&request.specifier))
}

/// The new file is in another package. Makes the entry of it that `file` already imports export `names`, and returns that specifier.
fn open_door(work: &mut Work<'_>, file: FileId, path: &str, names: &[(&str, bool)]) -> Result<String, String> {
    let context = work.context;
    let (modules, module) = (context.modules, &context.modules[file]);
    let is_door = |&(index, _, target): &(usize, _, FileId)| {
        modules.runs_at_load(file, index)
            && modules.project.unit_of(&modules[target].path) == modules.project.unit_of(path)
            && modules[target].has_es_exports()
    };
    let no_way = || format!("{} could not import the moved code from the other package", context.name(file));
    let (_, request, door) =
        module.local_requests().find(is_door).filter(|_| module.has_es_exports()).ok_or_else(no_way)?;
    let specifier = Specifiers::new(modules, door).to(path, ".").ok_or_else(no_way)?;
    let end = modules[door].text().len() as u32;
    let imports = work.imports_of(door);
    let anchor = imports.anchor_before(end).unwrap_or(Anchor::Alone(lines::after_imports(&modules[door], 0)));
    for &(name, is_type) in names {
        if exported_name(name) == "default" || modules.route_export(door, name).end != crate::graph::End::Unknown {
            return Err(format!("{} already exports a `{}`", context.name(door), exported_name(name)));
        }
        let marking = if is_type { Marking::Statement } else { Marking::None };
        imports.add(
            anchor,
            Wanted {
                form: Form::ReExport,
                specifier: specifier.clone(),
                imported: Imported::Name(name.into()),
                local: name.into(),
                marking,
            },
        );
    }
    if !context.has_hazards {
        work.proposal
            .risks
            .push(format!("code moves to another package, and {} exports it from then on", context.name(door)));
    }
    Ok(request.specifier.to_string())
}
