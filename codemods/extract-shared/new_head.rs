//! Prints the new module's header and imports.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Homes, jsdoc,
    moved_code::{MovedCode, exported_name},
};
use crate::{
    codemods::{
        Context,
        direct_import::{self, Shortcut},
    },
    edit::{
        Form, Marking, Specifiers, Text, Wanted, comments, groups,
        import_comments::{CommentsByName, ImportComments},
        lints, preamble, rebase,
    },
    graph::{End, Module},
    load::{Cell, CellAccess, external_loads},
    packages::is_builtin,
    project::{FileId, Resolution, paths},
    reasons::Refusal,
    syntax::{
        Binding, Imported, Name, Request, RequestKind,
        anatomy::{Feature, Role},
    },
};

#[derive(Default)]
pub struct Head {
    pub text: Text,
    /// The existing files that it loads.
    pub loads: Vec<FileId>,
    /// The files whose new modules it loads.
    pub loads_moved_from: Vec<FileId>,
}

/// The head of the file at `path`, in the manner of `model`.
pub fn print(
    context: &Context<'_>,
    moving: &MovedCode<'_>,
    path: &str,
    model: FileId,
    homes: &Homes<'_>,
) -> Result<Head, Refusal> {
    let (modules, mut head) = (context.modules, Head::default());
    let imports = imports(context, moving, path, homes, &mut head)?;
    check_names(context, moving, path, &imports)?;

    let mut heading: Vec<_> =
        moving.files().flat_map(|file| jsdoc::type_imports(context, moving, file, path)).collect();
    heading.extend(moving.files().flat_map(|file| set_up_imports(context, moving, file, path)));
    heading.extend(grouped(&modules[model], &attached(context, moving), &imports));
    for file in moving.files() {
        heading.extend(moving.stylesheets(file).map(|(_, it)| bare_import(&modules[file], it, path)));
    }
    let mut code = heading.join("\n");
    for file in moving.files() {
        code.extend(moving.extents(file).into_iter().map(|span| span.source_text(modules[file].text())));
    }
    head.text = preamble::for_new_file(&modules[model], model, &code);
    let suppressions =
        |file| moving.statements(file).flat_map(move |it| lints::suppressions(&modules[file], it.span.start));
    let suppressions: BTreeSet<_> = moving.files().flat_map(suppressions).collect();
    for comment in suppressions.into_iter().filter_map(|it| lints::narrowed(it, &code)) {
        head.text.push(format!("{comment}\n"));
    }
    if !heading.is_empty() {
        head.text.push(format!("{}\n\n", heading.join("\n")));
    }
    Ok(head)
}

/// Whether the code from `file` depends on a directive, a suppression or a set-up import that `home` lacks.
pub fn needs_own_head(context: &Context<'_>, moving: &MovedCode<'_>, file: FileId, home: &Module) -> bool {
    let module = &context.modules[file];
    let mut preamble = comments::header(module).into_iter().chain(module.anatomy().directives.iter().copied());
    preamble.any(|it| !home.text().contains(it.source_text(module.text())))
        || moving.statements(file).any(|it| lints::suppressions(module, it.span.start).into_iter().next().is_some())
        || jsdoc::type_imports(context, moving, file, &home.path).into_iter().next().is_some()
        || set_up_imports(context, moving, file, &home.path).into_iter().next().is_some()
}

/// The comments on the imports that leave the old files with the moved code, by local name.
fn attached(context: &Context<'_>, moving: &MovedCode<'_>) -> CommentsByName {
    let mut by_name = CommentsByName::new();
    for (file, module) in moving.files().map(|file| (file, &context.modules[file])) {
        let leaves = |it: &Binding| !moving.still_needs(file, &it.local);
        for request in module.outline.requests.iter().filter(|it| it.kind != RequestKind::ReExport) {
            for (position, binding) in request.bindings.iter().enumerate().filter(|(_, it)| leaves(it)) {
                let mut attached = ImportComments::on(module, request, position);
                if position + 1 == request.bindings.len() && request.bindings.iter().all(leaves) {
                    attached.adopt_strays(module, request);
                    attached.adopt_trailing(module, request);
                }
                by_name.insert(binding.local.clone(), attached);
            }
        }
    }
    by_name
}

/// The statements that import `wanted`, with a blank line wherever `model` has one between the same names.
fn grouped(model: &Module, attached: &CommentsByName, wanted: &[Wanted]) -> Vec<String> {
    let (parts_types, is_type) = (groups::keeps_types_apart(model), |it: &Wanted| it.marking == Marking::Statement);
    let was_type =
        |it: &Wanted| model.outline.import_of(&it.local).is_some_and(|it| model.outline.requests[it.0].is_type);
    let mut wanted = wanted.to_vec();
    wanted.sort_by_key(|it| parts_types && is_type(it) && !was_type(it));
    let statement = |it: &Wanted| Some(model.outline.requests[model.outline.import_of(&it.local)?.0].statement);
    let are_together = |a: &Wanted, b: &Wanted| {
        let between =
            statement(a).zip(statement(b)).and_then(|(a, b)| model.text().get(a.end as usize..b.start as usize));
        if parts_types && (is_type(a) || is_type(b)) {
            return is_type(a) == is_type(b);
        }
        a.specifier == b.specifier || between.is_none_or(|it| !it.replace('\r', "").contains("\n\n"))
    };
    let groups: Vec<_> =
        wanted.chunk_by(are_together).map(|group| model.style().imports_with(attached, group)).collect();
    let whole = model.style().imports_with(attached, &wanted);
    // Names from one file belong in one statement, even across groups.
    if groups.iter().map(Vec::len).sum::<usize>() == whole.len() { groups.join(&String::new()) } else { whole }
}

fn imports(
    context: &Context<'_>,
    moving: &MovedCode<'_>,
    path: &str,
    homes: &Homes<'_>,
    head: &mut Head,
) -> Result<Vec<Wanted>, Refusal> {
    let modules = context.modules;
    let mut imports = Vec::new();
    for file in moving.files() {
        let module = &modules[file];
        let is_moving =
            |request: &Request| moving.statements(file).any(|it| it.span.contains_inclusive(request.literal));
        let inline = module
            .local_requests()
            .filter(|&(index, request, _)| is_moving(request) && modules.runs_at_load(file, index));
        head.loads.extend(inline.map(|(.., target)| target));
        let mut is_value: BTreeMap<&Name, bool> = BTreeMap::new();
        for reference in moving.references(file).filter(|it| !it.is_global && it.role != Role::Comment) {
            *is_value.entry(&reference.name).or_default() |= reference.role.is_runtime();
        }
        for (index, request) in
            module.outline.requests.iter().enumerate().filter(|(_, it)| it.kind != RequestKind::ReExport)
        {
            for (position, binding) in request.bindings.iter().enumerate() {
                let Some(is_value) = is_value.remove(&binding.local) else { continue };
                let end = modules.past_copies(modules.route(file, index, position)).end;
                if matches!(end, End::Declared { file: home, local, .. } if moving.moves(home, local) && local == binding.local)
                {
                    continue;
                }
                if request.has_attributes
                    || request.kind == RequestKind::Defer
                    || comments::silences_typescript(module, request.statement)
                {
                    return Err(Refusal::NeedsSpecialImport(context.line(file, request.literal.start)));
                }
                let mut wanted = Wanted {
                    specifier: specifier_from(context, file, index, path)?,
                    ..Wanted::existing(request, position)
                };
                if !is_value && wanted.marking == Marking::None && module.style().marks_types {
                    wanted.marking = Marking::Statement;
                }
                if let End::Declared { file: home, local, .. } = end
                    && let Some(moved_to) =
                        homes.path_of_declaration(home, local).filter(|&other| is_value && other != path)
                {
                    let specifier = Specifiers::for_new_file(modules, path, file).to(moved_to, &request.specifier);
                    wanted.specifier = specifier.ok_or_else(|| Refusal::NameInOtherPackage(local.into()))?;
                    wanted.imported = Imported::Name(exported_name(local).into());
                    head.loads_moved_from.push(home);
                } else if let Some(direct) = past_the_tangle(context, file, index, position, path).filter(|_| is_value)
                {
                    (wanted.specifier, wanted.imported) = (direct.wanted.specifier, direct.wanted.imported);
                    head.loads.extend(direct.target);
                } else {
                    head.loads.extend(module.targets[index].file().filter(|_| is_value));
                }
                imports.extend((!imports.contains(&wanted)).then_some(wanted));
            }
        }
        for (name, is_value) in is_value.into_iter().filter(|(name, _)| !moving.moves(file, name)) {
            let Some(exported) = module.outline.export_of(name) else { continue };
            let specifier = Specifiers::for_new_file(modules, path, file)
                .to(&module.path, ".")
                .ok_or_else(|| Refusal::TypeInOtherPackage(name.clone()))?;
            imports.push(Wanted {
                form: Form::Import,
                specifier,
                imported: Imported::Name(exported.clone()),
                local: name.clone(),
                marking: Marking::of_statement(!is_value),
            });
        }
    }
    if moving.files().count() > 1 {
        imports.sort_by_key(|it| (paths::is_relative(&it.specifier), modules.project.is_alias(path, &it.specifier)));
    }
    Ok(imports)
}

/// The way from the new file at `path` to a name that a file of the tangle only passes on from outside it.
fn past_the_tangle(context: &Context<'_>, file: FileId, index: usize, position: usize, path: &str) -> Option<Shortcut> {
    let (project, module) = (&context.modules.project, &context.modules[file]);
    let barrel = module.targets[index].file().filter(|&it| context.is_member(it))?;
    if project.unit_of(path) != project.unit_of(&module.path) || direct_import::orders_its_files(context, barrel) {
        return None;
    }
    let mut direct = direct_import::shortcut(context, file, index, position).ok()?;
    direct.wanted.specifier = rebase(&module.path, path, &direct.wanted.specifier);
    (direct.risks.is_empty() && direct.target.is_some_and(|it| !context.is_member(it))).then_some(direct)
}

/// How the new file at `path` spells one of `file`'s requests.
fn specifier_from(context: &Context<'_>, file: FileId, index: usize, path: &str) -> Result<String, Refusal> {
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
    respelled.ok_or_else(|| Refusal::UndeclaredDependency(specifier.clone()))
}

/// The old file's imports for effect that prepare what the moved code uses at load, as `dotenv/config` does.
fn set_up_imports(context: &Context<'_>, moving: &MovedCode<'_>, file: FileId, path: &str) -> Vec<String> {
    let (snapshot, module) = (context.snapshot, &context.modules[file]);
    let is_moving = |offset: u32| moving.statements(file).any(|it| (it.span.start..it.span.end).contains(&offset));
    let used: Vec<_> =
        snapshot.trace(file).accesses().filter(|&(statement, _)| is_moving(statement)).map(|it| it.1).collect();
    let prepares = |write: &CellAccess| {
        let is_set_up = matches!(write.cell, Cell::Env | Cell::Globals | Cell::Package(_)) && write.kind.is_write();
        is_set_up && used.iter().any(|it| it.cell == write.cell && it.conflicts_with(write))
    };
    let is_needed = |&(index, request): &(usize, &Request)| match module.targets[index].file() {
        _ if request.kind != RequestKind::Bare || used.is_empty() => false,
        Some(target) => !context.is_member(target) && snapshot.trace(target).accesses().any(|(_, it)| prepares(it)),
        None => {
            let loads = external_loads(context.modules, file, index, true);
            loads.iter().flat_map(|it| &it.accesses).any(prepares)
        }
    };
    module.outline.requests.iter().enumerate().filter(is_needed).map(|(_, it)| bare_import(module, it, path)).collect()
}

fn bare_import(module: &Module, request: &Request, path: &str) -> String {
    module.style().imports(&[Wanted::whole(Form::Import, &rebase(&module.path, path, &request.specifier), "")]).concat()
}

/// In one file, two declarations cannot share a name, and none may hide a global that another uses.
fn check_names(context: &Context<'_>, moving: &MovedCode<'_>, path: &str, imports: &[Wanted]) -> Result<(), Refusal> {
    let mut owners: BTreeMap<&str, Option<FileId>> = BTreeMap::new();
    let declared = moving
        .files()
        .flat_map(|file| moving.statements(file).flat_map(MovedCode::names_of).map(move |name| (name, Some(file))));
    for (name, owner) in declared.chain(imports.iter().map(|it| (it.local.as_str(), None))) {
        if owners.insert(name, owner).is_some_and(|other| other != owner || owner.is_none()) {
            return Err(Refusal::NameClash(name.into()));
        }
    }
    for file in moving.files() {
        if let Some(hidden) = moving
            .references(file)
            .find(|it| it.is_global && owners.get(it.name.as_str()).is_some_and(|&owner| owner != Some(file)))
        {
            return Err(Refusal::HidesGlobal { name: hidden.name.clone(), file: context.file(file) });
        }
        let module = &context.modules[file];
        let is_located = |span| {
            let mut comments = module.anatomy().comments_in(span).iter();
            module.anatomy().has(span, Feature::Located)
                || comments.any(|it| it.source_text(module.text()).contains("import("))
        };
        if paths::parent(path) != paths::parent(&module.path) && moving.statements(file).any(|it| is_located(it.span)) {
            return Err(Refusal::RelativePaths(context.file(file)));
        }
    }
    Ok(())
}
