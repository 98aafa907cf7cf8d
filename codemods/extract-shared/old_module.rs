//! Takes the moved code out of a module, which then imports and re-exports it.

use rustc_hash::FxHashSet;

use super::{
    Work, jsdoc,
    moved_code::{MovedCode, exported_name, has_jsx, is_internal},
    setters,
};
use crate::{
    codemods::comment_types,
    edit::{Anchor, Change, Form, Imports, Marking, Specifiers, Wanted, after_imports, comments, lines, preamble},
    graph::{End, Module, Modules},
    project::FileId,
    reasons::{Refusal, Risk},
    syntax::{
        DeclarationKind, Imported, Request, RequestKind, Span,
        anatomy::{Role, Shape, Statement},
    },
};

const WHY_FIRST: &str = "// Above the imports that lead back to this file, which need it while they load.";

/// Where the old module names the new one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    Usual,
    /// Before its first import of the tangle.
    First,
    /// Nowhere, and it loses the exports.
    None,
}

pub fn edit(work: &mut Work<'_>, moving: &MovedCode<'_>, file: FileId, path: &str) -> Result<(), Refusal> {
    let context = work.context;
    let (module, link) = (&context.modules[file], work.link);
    let in_place = link == Link::Usual && exports_among_its_code(module);
    let old = OldModule { moving, file, module, extents: moving.extents(file), exports_in_place: in_place };
    let names = if link == Link::None { Vec::new() } else { old.departures() };
    let specifier = match specifier_of_new_module(context.modules, file, path) {
        Some(specifier) => specifier,
        None => open_door(work, file, path, &names)?,
    };

    let (mut links, mut for_comments) = old.links_back(&names, &specifier);
    for setter in setters::needed(module, moving, file) {
        setter.call_in_place_of_assignments(file, &mut work.proposal.change);
        let (imported, local) = (Imported::Name(setter.name.as_str().into()), setter.name.into());
        let import =
            Wanted { form: Form::Import, specifier: specifier.clone(), imported, local, marking: Marking::None };
        links.insert(links.partition_point(|it| it.form != Form::ReExport), import);
    }
    let leads_in = |&(index, _, target): &(usize, _, FileId)| {
        link == Link::First && context.is_member(target) && context.modules.runs_at_load(file, index)
    };
    let (start, imports) = (old.extents[0].start, work.imports_of(file));
    let first = module
        .local_requests()
        .find(leads_in)
        .map(|it| Anchor::Alone(comments::with_comments(module, it.1.statement).start));
    first.inspect(|&anchor| imports.explain(anchor, WHY_FIRST));
    let anchor = first.or(imports.anchor_before(start)).unwrap_or(Anchor::Alone(lines::start(module.text(), start)));
    for wanted in links {
        imports.add(anchor, wanted);
    }
    for_comments.extend(old.drop_unused_imports(imports));

    if !old.module.anatomy().statements.iter().any(|it| has_jsx(old.module, it) && !old.moves(it)) {
        moving.stylesheets(file).for_each(|(index, _)| imports.remove_all(index));
    }

    let change = &mut work.proposal.change;
    let stays = |span| !old.extents.iter().any(|it| it.contains_inclusive(span));
    comment_types::keep_for_comments(old.module, file, for_comments, stays, change);
    preamble::narrow(context.modules, file, stays, change);
    old.remove_statements(context.modules, &names, &specifier, change);
    jsdoc::drop_unused_imports(context, moving, file, change);
    Ok(())
}

struct OldModule<'o> {
    moving: &'o MovedCode<'o>,
    file: FileId,
    module: &'o Module,
    extents: Vec<Span>,
    /// Each re-export takes the place of its declaration.
    exports_in_place: bool,
}

/// A name that leaves the module, which still has to import it, export it, or both.
struct Departure<'d> {
    name: &'d str,
    is_type: bool,
    import: Option<Marking>,
    exported_as: Option<&'d str>,
    is_internal: bool,
    /// Where the declaration starts that its re-export replaces, if it does not join the imports.
    exported_at: Option<u32>,
}

impl Departure<'_> {
    fn wanted(&self, form: Form, specifier: &str, local: &str, marking: Marking) -> Wanted {
        let imported = Imported::Name(exported_name(self.name).into());
        Wanted { form, specifier: specifier.into(), imported, local: local.into(), marking }
    }

    fn reexport(&self, specifier: &str, exported: &str) -> Wanted {
        self.wanted(Form::ReExport, specifier, exported, Marking::of_statement(self.is_type))
    }
}

impl<'o> OldModule<'o> {
    fn moves(&self, statement: &Statement) -> bool {
        self.extents.iter().any(|it| it.contains_inclusive(statement.span))
    }

    fn departures(&self) -> Vec<Departure<'o>> {
        let mut names: Vec<&str> = Vec::new();
        for name in self.moving.statements(self.file).flat_map(MovedCode::names_of) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        // A short list reads best in the order of declaration, and a long one sorted.
        if names.len() > 3 {
            let style = self.module.style();
            names.sort_by_key(|name| style.rank(name));
        }
        let departures = names.into_iter().map(|name| self.departure(name));
        departures.filter(|it| it.import.is_some() || it.exported_as.is_some()).collect()
    }

    fn departure(&self, name: &'o str) -> Departure<'o> {
        let module = self.module;
        let declaring: Vec<_> =
            self.moving.statements(self.file).filter(|it| MovedCode::names_of(it).contains(&name)).collect();
        let declares_type =
            |it: &&Statement| !it.declares.is_empty() && it.declares.iter().all(|it| it.kind == DeclarationKind::Type);
        let is_type = declaring.iter().all(declares_type);
        let uses = self.moving.remaining_uses(self.file, name).map(|it| it.role);
        let uses: Vec<_> = uses.filter(|&role| role != Role::Write).collect();
        let is_exported_in_place = declaring.iter().any(|it| matches!(it.shape, Shape::CommonJsExport { .. }));
        let is_used_as_type = is_type || (module.is_typescript() && uses.iter().all(|&role| role == Role::Type));
        let is_marked = (is_used_as_type && module.style().marks_types)
            || (is_type && module.toolchains.any(|it| it.options.isolated_modules));
        let exporting = declaring.iter().find(|it| !it.export_keywords.is_empty());
        let internal = declaring.iter().find(|it| is_internal(module, it));
        Departure {
            name,
            is_type,
            import: (!uses.is_empty() || is_exported_in_place).then_some(Marking::of_statement(is_marked)),
            exported_as: exporting.map(|it| if it.is_default_export { "default" } else { name }),
            is_internal: internal.is_some(),
            exported_at: internal.or(exporting.filter(|_| self.exports_in_place)).map(|it| it.span.start),
        }
    }

    fn is_only_in_comments(&self, name: &str) -> bool {
        let mut uses = self.moving.remaining_uses(self.file, name).peekable();
        uses.peek().is_some() && uses.all(|it| it.role == Role::Comment)
    }

    /// The imports and re-exports of the names from the new module, and the imports that only JSDoc needs.
    fn links_back(&self, names: &[Departure<'_>], specifier: &str) -> (Vec<Wanted>, Vec<Wanted>) {
        let form = if self.module.has_es_exports() { Form::Import } else { Form::Require };
        let wanted = names.iter().filter_map(|it| Some(it.wanted(form, specifier, it.name, it.import?)));
        let (for_comments, for_code): (Vec<_>, Vec<_>) = wanted.partition(|it| self.is_only_in_comments(&it.local));
        let at_the_top = names.iter().filter(|it| it.exported_at.is_none());
        let reexports = at_the_top.filter_map(|it| Some(it.reexport(specifier, it.exported_as?)));
        (for_code.into_iter().chain(reexports).collect(), for_comments)
    }

    /// Removes the imports that only the moved code used, and returns those that JSDoc still needs.
    fn drop_unused_imports(&self, imports: &mut Imports<'_>) -> Vec<Wanted> {
        let mut for_comments = Vec::new();
        let moved: FxHashSet<_> =
            self.moving.references(self.file).filter(|it| it.role != Role::Comment).map(|it| &it.name).collect();
        let requests = self.module.outline.requests.iter().enumerate();
        for (index, request) in requests.filter(|(_, it)| it.kind != RequestKind::ReExport) {
            for (position, binding) in request.bindings.iter().enumerate() {
                let name = &binding.local;
                if moved.contains(name) && !self.moving.still_needs(self.file, name) {
                    imports.remove(index, position);
                    for_comments.extend(self.is_only_in_comments(name).then(|| Wanted::existing(request, position)));
                }
            }
        }
        for_comments
    }

    fn remove_statements(&self, modules: &Modules, names: &[Departure<'_>], specifier: &str, change: &mut Change) {
        let (file, style) = (self.file, self.module.style());
        for (statement, &span) in self.moving.statements(file).zip(&self.extents) {
            let here = || names.iter().filter(|it| it.exported_at == Some(statement.span.start));
            let reexports: Vec<_> = here().filter_map(|it| Some(it.reexport(specifier, it.exported_as?))).collect();
            match &statement.shape {
                // The export stays where it was, so that the keys keep their order.
                Shape::CommonJsExport { key: Some(key), .. } => {
                    change.replace(file, span, format!("exports.{key} = {key}{}", style.semicolon));
                }
                _ if !reexports.is_empty() => {
                    let tag = if here().any(|it| it.is_internal) { "/** @internal */\n" } else { "" };
                    change.replace(file, span, format!("{tag}{}", style.imports(&reexports).concat()));
                }
                _ => change.remove_lines(modules, file, span),
            }
        }
    }
}

/// Whether a re-export stands between two of its declarations.
fn exports_among_its_code(module: &Module) -> bool {
    let declarations = || module.anatomy().statements.iter().filter(|it| !it.export_keywords.is_empty());
    let Some((first, last)) = declarations().next().zip(declarations().next_back()) else { return false };
    let is_between = |it: &Request| (first.span.end..last.span.start).contains(&it.statement.start);
    module.outline.requests.iter().any(|it| it.kind == RequestKind::ReExport && is_between(it))
}

/// A file that has no relative import keeps to its aliases.
fn specifier_of_new_module(modules: &Modules, file: FileId, path: &str) -> Option<String> {
    let (module, mut specifiers) = (&modules[file], Specifiers::new(modules, file));
    let like = module
        .local_requests()
        .map(|(_, request, _)| request.specifier.as_str())
        .next()
        .filter(|_| !module.has_relative_import())
        .unwrap_or(".");
    let is_same_package = modules.project.unit_of(path) == modules.project.unit_of(&module.path);
    specifiers.to(path, like).filter(|_| is_same_package).or_else(|| specifiers.to(path, "."))
}

/// The new file is in another package. Makes the entry of it that `file` already imports export `names`, and returns that specifier.
fn open_door(work: &mut Work<'_>, file: FileId, path: &str, names: &[Departure<'_>]) -> Result<String, Refusal> {
    let context = work.context;
    let (modules, module) = (context.modules, &context.modules[file]);
    let is_door = |&(index, _, target): &(usize, _, FileId)| {
        modules.runs_at_load(file, index)
            && modules.project.unit_of(&modules[target].path) == modules.project.unit_of(path)
            && modules[target].has_es_exports()
    };
    let no_way = || Refusal::MovedCodeOutOfReach(context.file(file));
    let (_, request, door) =
        module.local_requests().find(is_door).filter(|_| module.has_es_exports()).ok_or_else(no_way)?;
    let specifier = Specifiers::new(modules, door).to(path, ".").ok_or_else(no_way)?;
    let end = modules[door].text().len() as u32;
    let imports = work.imports_of(door);
    let anchor = imports.anchor_before(end).unwrap_or(Anchor::Alone(after_imports(&modules[door], 0)));
    for departure @ &Departure { name, .. } in names {
        if exported_name(name) == "default" || modules.route_export(door, name).end != End::Unknown {
            return Err(Refusal::AlreadyExported { file: context.file(door), name: exported_name(name).into() });
        }
        imports.add(anchor, departure.reexport(&specifier, name));
    }
    if !context.has_hazards {
        work.proposal.risks.push(Risk::CrossesPackages(context.file(door)));
    }
    Ok(request.specifier.to_string())
}
