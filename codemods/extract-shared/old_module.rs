//! Takes the parcel out of a module, which then imports and re-exports it.

use super::{
    Work, jsdoc,
    parcel::{Parcel, exported_name},
};
use crate::{
    edit::{Anchor, Form, Marking, Specifiers, Style, Wanted, lines},
    project::FileId,
    syntax::{
        DeclarationKind, Imported, RequestKind,
        anatomy::{Role, Shape, Statement},
    },
};

pub fn edit(work: &mut Work<'_>, parcel: &Parcel<'_>, file: FileId, path: &str) -> Result<(), String> {
    let (modules, module) = (work.context.modules, &work.context.modules[file]);
    let statements: Vec<_> = parcel.statements(file).collect();
    let mut names: Vec<&str> = Vec::new();
    for name in statements.iter().flat_map(|statement| Parcel::names_of(statement)) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let declaring = |name: &str| {
        statements.iter().filter(|it| Parcel::names_of(it).contains(&name)).copied().collect::<Vec<&Statement>>()
    };
    let is_type = |name: &str| {
        declaring(name)
            .iter()
            .all(|it| !it.declares.is_empty() && it.declares.iter().all(|it| it.kind == DeclarationKind::Type))
    };
    let like = module
        .local_requests()
        .map(|(_, request, _)| request.specifier.as_str())
        .next()
        .filter(|_| !has_relative_import(module))
        .unwrap_or(".");
    let direct = Specifiers::new(modules, file)
        .to(path, like)
        .filter(|_| modules.project.unit_of(path) == modules.project.unit_of(&module.path));
    let specifier = direct.or_else(|| Specifiers::new(modules, file).to(path, "."));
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
    let specifier = if let Some(specifier) = specifier {
        specifier
    } else {
        let passed =
            imported.iter().map(|it| it.0).chain(reexported.iter().map(|it| it.0)).map(|name| (name, is_type(name)));
        open_door(work, file, path, &passed.collect::<Vec<_>>())?
    };

    let first = lines::with_comments(module, statements[0].span);
    let form = if module.has_es_exports() { Form::Import } else { Form::Require };
    let imports = work.imports_of(file);
    let anchor = imports.anchor_before(first.start).unwrap_or(Anchor::Alone(lines::start(module.text(), first.start)));
    for (name, is_type) in imported {
        imports.add(anchor, wanted(form, &specifier, name, name, is_type));
    }
    for (name, exported) in reexported {
        imports.add(anchor, wanted(Form::ReExport, &specifier, name, exported, is_type(name)));
    }
    for (index, request) in
        module.outline.requests.iter().enumerate().filter(|(_, it)| it.kind != RequestKind::ReExport)
    {
        for (position, binding) in request.bindings.iter().enumerate() {
            if parcel.references(file).any(|it| it.name == binding.local && it.role != Role::Comment)
                && !parcel.is_used_outside(file, &binding.local)
            {
                imports.remove(index, position);
            }
        }
    }
    for statement in statements {
        let span = lines::with_comments(module, statement.span);
        match &statement.shape {
            // The export stays where it was, so that the keys keep their order.
            Shape::CommonJsExport { key: Some(key), .. } => work.proposal.change.replace(
                file,
                span,
                format!("exports.{key} = {key}{}", Style::of(module).semicolon),
            ),
            _ => work.proposal.change.remove_lines(modules, file, span),
        }
    }
    jsdoc::drop_unused_imports(work.context, parcel, file, &mut work.proposal.change);
    Ok(())
}

fn has_relative_import(module: &crate::graph::Module) -> bool {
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
