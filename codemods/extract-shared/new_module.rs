//! Prints the new module.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Homes, jsdoc, order,
    parcel::{Parcel, export_of, exported_name},
};
use crate::{
    codemods::Context,
    edit::{Form, Marking, Specifiers, Style, Text, Wanted, comments, lines, marks_types, rebase},
    graph::{End, Module},
    project::{FileId, Resolution, is_builtin, paths},
    syntax::{
        DeclarationKind, Imported, Name, Request, RequestKind, Span,
        anatomy::{Role, Shape, Statement},
    },
};

#[derive(Default)]
pub struct Printed {
    pub text: Text,
    /// The existing files that it loads.
    pub loads: Vec<FileId>,
    /// The files whose new modules it loads.
    pub loads_moved_from: Vec<FileId>,
}

pub fn print(context: &Context<'_>, parcel: &Parcel<'_>, path: &str, homes: &Homes<'_>) -> Result<Printed, String> {
    let modules = context.modules;
    let ordered = order::of_statements(context, parcel)?;
    let model = ordered.first().map(|&(file, _)| file).ok_or("there is nothing to move")?;
    let style = Style::of(&modules[model]);
    let mut printed = Printed::default();
    let imports = imports(context, parcel, path, homes, &mut printed)?;
    check_names(context, parcel, path, &imports)?;

    let mut text = comments::preamble(&modules[model], model);
    let suppressions = ordered.iter().flat_map(|&(file, it)| comments::suppressions(&modules[file], it.span.start));
    for comment in suppressions.collect::<BTreeSet<_>>() {
        text.push(format!("{comment}\n"));
    }
    let mut heading: Vec<_> =
        parcel.files().flat_map(|file| jsdoc::type_imports(context, parcel, file, path)).collect();
    heading.extend(parcel.files().flat_map(|file| needed_polyfills(context, parcel, file)));
    heading.extend(style.imports(&imports));
    if !heading.is_empty() {
        text.push(format!("{}\n\n", heading.join("\n")));
    }
    let mut previous: Option<(FileId, Span)> = None;
    let mut extents: BTreeMap<_, _> = parcel.files().map(|file| (file, parcel.extents(file).into_iter())).collect();
    for &(file, statement) in &ordered {
        let module = &modules[file];
        let span = extents.get_mut(&file).and_then(Iterator::next).unwrap_or(statement.span);
        if let Some((previous_file, previous)) = previous {
            // Neighbours that had no blank line between them get none.
            let between =
                module.text().get(previous.end as usize..span.start as usize).filter(|_| previous_file == file);
            text.push(if between.is_some_and(|it| !it.replace('\r', "").contains("\n\n") && it.lines().count() < 8) {
                "\n"
            } else {
                "\n\n"
            });
        }
        let keywords = statement.export_keywords;
        let is_shared = |name: &&str| {
            parcel.is_wanted(file, name) || parcel.is_used_outside(file, name) || export_of(module, name).is_some()
        };
        let export = match statement.shape {
            Shape::DefaultValue => "export default ",
            _ if module.has_es_exports()
                && (Parcel::names_of(statement).iter().any(is_shared) || may_be_inferred(module, statement)) =>
            {
                "export "
            }
            _ if previous.is_some()
                && lines::continues_expression(statement.span.source_text(module.text()))
                && style.semicolon.is_empty() =>
            {
                ";"
            }
            _ => "",
        };
        text.copy(file, Span::new(span.start, keywords.start))
            .push(export)
            .copy(file, Span::new(keywords.end, span.end));
        previous = Some((file, span));
    }
    text.push("\n");
    if !modules[model].has_es_exports() {
        text.push(commonjs_exports(parcel, model, &style));
    }
    Ok(Printed { text, ..printed })
}

/// A declaration file has to name each type that tsc infers, and can name another file's only if it is exported.
fn may_be_inferred(module: &Module, statement: &Statement) -> bool {
    use DeclarationKind::{Class, ConstEnum, Enum, Namespace, Type};
    let options = module.toolchain.options;
    let names_a_type =
        statement.declares.iter().any(|it| matches!(it.kind, Type | Class | Enum | ConstEnum | Namespace));
    let is_symbol = matches!(statement.shape, Shape::Variables(_))
        && statement.span.source_text(module.text()).contains("= Symbol");
    options.declarations && !options.isolated_declarations && (names_a_type || is_symbol)
}

fn commonjs_exports(parcel: &Parcel<'_>, file: FileId, style: &Style) -> String {
    let (exports, declarations): (Vec<_>, Vec<_>) =
        parcel.statements(file).partition(|it| matches!(it.shape, Shape::CommonJsExport { .. }));
    let declared = declarations.into_iter().flat_map(Parcel::names_of);
    let mut names: Vec<_> = declared
        .filter(|name| parcel.is_wanted(file, name) || parcel.is_used_outside(file, name))
        .map(String::from)
        .collect();
    names.dedup();
    if names.is_empty() {
        String::new()
    } else if exports.is_empty() && style.constant != "var" {
        format!("\n{}\n", style.list_statement("module.exports = ", &names, "", false))
    } else {
        let assignments: Vec<_> =
            names.iter().map(|name| format!("exports.{name} = {name}{}", style.semicolon)).collect();
        format!("\n{}\n", assignments.join("\n"))
    }
}

fn imports(
    context: &Context<'_>,
    parcel: &Parcel<'_>,
    path: &str,
    homes: &Homes<'_>,
    printed: &mut Printed,
) -> Result<Vec<Wanted>, String> {
    let modules = context.modules;
    let mut imports = Vec::new();
    for file in parcel.files() {
        let module = &modules[file];
        let is_moving =
            |request: &Request| parcel.statements(file).any(|it| it.span.contains_inclusive(request.literal));
        let inline = module
            .local_requests()
            .filter(|&(index, request, _)| is_moving(request) && modules.runs_at_load(file, index));
        printed.loads.extend(inline.map(|(.., target)| target));
        let mut is_value: BTreeMap<&Name, bool> = BTreeMap::new();
        for reference in parcel.references(file).filter(|it| !it.is_global && it.role != Role::Comment) {
            *is_value.entry(&reference.name).or_default() |= reference.role.is_runtime();
        }
        for (index, request) in
            module.outline.requests.iter().enumerate().filter(|(_, it)| it.kind != RequestKind::ReExport)
        {
            for (position, binding) in request.bindings.iter().enumerate() {
                let Some(is_value) = is_value.remove(&binding.local) else { continue };
                let end = modules.past_copies(modules.route(file, index, position)).end;
                if matches!(end, End::Declared { file: home, local, .. } if parcel.moves(home, local) && local == binding.local)
                {
                    continue;
                }
                if request.has_attributes
                    || request.kind == RequestKind::Defer
                    || comments::silences_typescript(module, request.statement)
                {
                    return Err(format!(
                        "the moved code needs the special import at {}",
                        context.line(file, request.literal.start)
                    ));
                }
                let mut wanted = Wanted {
                    specifier: specifier_from(context, file, index, path)?,
                    ..Wanted::existing(request, position)
                };
                if !is_value && wanted.marking == Marking::None && marks_types(module) {
                    wanted.marking = Marking::Statement;
                }
                if let End::Declared { file: home, local, .. } = end
                    && let Some(moved_to) =
                        homes.path_of_declaration(home, local).filter(|&other| is_value && other != path)
                {
                    let specifier = Specifiers::for_new_file(modules, path, file).to(moved_to, &request.specifier);
                    wanted.specifier = specifier.ok_or_else(|| format!("`{local}` is in another package"))?;
                    wanted.imported = Imported::Name(exported_name(local).into());
                    printed.loads_moved_from.push(home);
                } else {
                    printed.loads.extend(module.targets[index].file().filter(|_| is_value));
                }
                imports.extend((!imports.contains(&wanted)).then_some(wanted));
            }
        }
        for (name, exported) in is_value
            .keys()
            .filter(|name| !parcel.moves(file, name))
            .filter_map(|name| Some((*name, export_of(module, name)?)))
        {
            let specifier = Specifiers::for_new_file(modules, path, file)
                .to(&module.path, ".")
                .ok_or_else(|| format!("the moved code needs the type `{name}`, which stays in another package"))?;
            imports.push(Wanted {
                form: Form::Import,
                specifier,
                imported: Imported::Name(exported.clone()),
                local: name.clone(),
                marking: Marking::Statement,
            });
        }
    }
    Ok(imports)
}

/// How the new file at `path` spells one of `file`'s requests.
fn specifier_from(context: &Context<'_>, file: FileId, index: usize, path: &str) -> Result<String, String> {
    let (modules, module) = (context.modules, &context.modules[file]);
    let specifier = &module.outline.requests[index].specifier;
    if modules.project.unit_of(path) == modules.project.unit_of(&module.path) {
        return Ok(rebase(&module.path, path, specifier));
    }
    let is_declared =
        is_builtin(specifier) || modules.project.package_of(path).is_some_and(|package| package.depends_on(specifier));
    let respelled = match &module.targets[index] {
        Resolution::Source(target) => Specifiers::for_new_file(modules, path, file)
            .to(&modules[*target].path, ".")
            .filter(|it| is_declared || paths::is_relative(it)),
        _ => is_declared.then(|| specifier.to_string()),
    };
    respelled.ok_or_else(|| format!("the moved code needs `{specifier}`, which the other package cannot import"))
}

/// Decorators need the package that the old file imported for its effect, such as `reflect-metadata`.
fn needed_polyfills(context: &Context<'_>, parcel: &Parcel<'_>, file: FileId) -> Vec<String> {
    let module = &context.modules[file];
    let has_decorators =
        parcel.statements(file).any(|it| matches!(&it.shape, Shape::Class(class) if class.has_decorators));
    let bare = module
        .outline
        .requests
        .iter()
        .filter(|it| has_decorators && it.kind == RequestKind::Bare && !paths::is_relative(&it.specifier));
    bare.map(|request| request.statement.source_text(module.text()).to_string()).collect()
}

/// In one file, two declarations cannot share a name, and none may hide a global that another uses.
fn check_names(context: &Context<'_>, parcel: &Parcel<'_>, path: &str, imports: &[Wanted]) -> Result<(), String> {
    let mut owners: BTreeMap<&str, Option<FileId>> = BTreeMap::new();
    let declared = parcel
        .files()
        .flat_map(|file| parcel.statements(file).flat_map(Parcel::names_of).map(move |name| (name, Some(file))));
    for (name, owner) in declared.chain(imports.iter().map(|it| (it.local.as_str(), None))) {
        if owners.insert(name, owner).is_some_and(|other| other != owner || owner.is_none()) {
            return Err(format!("two of the files have a `{name}` of their own"));
        }
    }
    for file in parcel.files() {
        if let Some(hidden) = parcel
            .references(file)
            .find(|it| it.is_global && owners.get(it.name.as_str()).is_some_and(|&owner| owner != Some(file)))
        {
            return Err(format!("`{}` would hide the global that {} uses", hidden.name, context.name(file)));
        }
        let module = &context.modules[file];
        let code = || parcel.statements(file).map(|it| it.span.source_text(module.text()));
        let is_located =
            |code: &str| ["import(", "require(", "require.", "__dirname"].iter().any(|word| code.contains(word));
        if paths::parent(path) != paths::parent(&module.path) && code().any(is_located) {
            return Err(format!("the code of {} names paths relative to its folder", context.name(file)));
        }
    }
    Ok(())
}
