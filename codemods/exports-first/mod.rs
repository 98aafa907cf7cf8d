//! Makes a CommonJS module export before it requires the files that require it back.

use std::ops::Range;

use oxc_syntax::identifier::is_identifier_name;

use super::{Context, EarlyRead, Fit, Outcome, Proposal, Strategy};
use crate::{
    edit::{Change, Text, comments, lines},
    graph::{Module, search},
    project::FileId,
    reasons::Refusal,
    syntax::{
        Request, Span,
        anatomy::{Feature, Reference, Role, Shape},
        methods,
        uses::{Root, Use, UseKind},
    },
};

pub const STRATEGY: Strategy = Strategy {
    name: "exports-first",
    manual: include_str!("README.md"),
    cut: None,
    cure: Some(cure),
    fallback: None,
    oddness: 25,
    is_opt_in: false,
};

fn cure(context: &Context<'_>, read: &EarlyRead) -> Outcome {
    let (owner, module) = (read.owner, &context.modules[read.owner]);
    let mut exporting: Vec<_> =
        exports_in(module).filter(|it| it.function.is_none()).map(|it| index_of(module, it)).collect();
    exporting.dedup();
    if module.outline.has_module_syntax || exporting.is_empty() {
        return Err(Refusal::NoCommonJsExports(context.file(owner)));
    }
    if let Some(at) = module.anatomy().top_level_return {
        return Err(Refusal::ReturnsEarly(context.line(owner, at)));
    }
    let mut change = Change::default();
    let is_filled = only_keeps_the_object(context, read) && fill_in_place(module, owner, &mut change);
    let title = if is_filled {
        format!("fill the exports of {} in place", context.name(owner))
    } else {
        require_below(context, read, &exporting, &mut change)?;
        format!("export from {} before it requires the files that need it", context.name(owner))
    };
    Ok(Proposal { change, title, fit: Fit::Odd.when(!is_filled), ..Proposal::default() })
}

fn exports_in(module: &Module) -> impl Iterator<Item = &Reference> {
    module.anatomy().references.iter().filter(|it| it.is_own_exports)
}

fn index_of(module: &Module, reference: &Reference) -> usize {
    module.anatomy().statement_at(reference.span.start)
}

/// The reader takes the whole module, and looks into it only in functions.
fn only_keeps_the_object(context: &Context<'_>, read: &EarlyRead) -> bool {
    let module = &context.modules[read.reader];
    let import = module.outline.import_of(&read.binding);
    import
        .is_some_and(|(request, binding)| module.outline.requests[request].bindings[binding].imported.name().is_none())
        && module.anatomy().references_to(&read.binding).all(|it| it.function.is_some() || it.role == Role::Comment)
}

/// Turns `module.exports = { a, b }` into one assignment for each name, which Node still finds for an `import`.
fn fill_in_place(module: &Module, file: FileId, change: &mut Change) -> bool {
    let &[only] = exports_in(module).collect::<Vec<_>>().as_slice() else { return false };
    let statement = &module.anatomy().statements[index_of(module, only)];
    let Shape::CommonJsExport { key: None, properties, is_list: true, .. } = &statement.shape else { return false };
    if properties.is_empty() || !properties.iter().all(|(key, _)| is_identifier_name(key)) {
        return false;
    }
    let (mut filled, mut done) = (Text::default(), statement.span.start);
    for (index, (key, value)) in properties.iter().enumerate() {
        // A name keeps the comments above it, and those that end its line.
        let next = properties.get(index + 1).map_or(statement.span.end, |(_, next)| next.start);
        let line_end = lines::next_start(module.text(), value.end);
        let end = if index + 1 == properties.len() {
            next
        } else if line_end <= next {
            line_end
        } else {
            value.end
        };
        filled.push(if index == 0 { "" } else { "\n" });
        module
            .anatomy()
            .comments_in(Span::new(done, value.start))
            .iter()
            .for_each(|&it| _ = filled.copy(file, it).push("\n"));
        filled.push(format!("module.exports.{key} = ")).copy(file, *value).push(module.style().semicolon);
        for &comment in module.anatomy().comments_in(Span::new(value.end, end)) {
            filled.push(if comment.start < line_end { " " } else { "\n" }).copy(file, comment);
        }
        done = end;
    }
    change.replace(file, statement.span, filled);
    true
}

/// Moves the requires that lead to the early read below the exports. If code above those needs them, the export moves up.
fn require_below(
    context: &Context<'_>,
    read: &EarlyRead,
    exporting: &[usize],
    change: &mut Change,
) -> Result<(), Refusal> {
    let (owner, module) = (read.owner, &context.modules[read.owner]);
    let (anatomy, last) = (module.anatomy(), exporting[exporting.len() - 1]);
    let leads_back = |target: FileId| {
        let onward = |file| context.snapshot.targets(file).filter(|&it| it != owner && context.is_member(it));
        search::reachable(context.modules.len(), [target], onward).contains(&read.loader)
    };
    let mut requires: Vec<&Request> = Vec::new();
    for target in context.snapshot.targets(owner).filter(|&it| it != owner && leads_back(it)) {
        let requests = context.requests(owner, target)?.into_iter().map(|(_, request)| request);
        requires.extend(requests.filter(|it| it.statement.start < anatomy.statements[last].span.start));
    }
    requires.sort_by_key(|it| it.statement.start);
    requires.dedup_by_key(|it| it.statement.start);
    let first = requires.first().ok_or_else(|| Refusal::NoCommonJsExports(context.file(owner)))?;
    for request in &requires {
        let statement = &anatomy.statements[anatomy.statement_at(request.statement.start)];
        let is_alone = matches!(&statement.shape, Shape::Variables(list) if list.len() == 1);
        if !is_alone || lines::whole(module.text(), comments::with_comments(module, statement.span)).is_none() {
            return Err(Refusal::SharedLine(context.line(owner, statement.span.start)));
        }
    }

    let uses = requires.iter().flat_map(|it| &it.bindings).flat_map(|it| anatomy.references_to(&it.local));
    let needed = uses.filter(|it| it.function.is_none() && it.role.is_runtime()).min_by_key(|it| it.span.start);
    // The other file has to find the exports finished, but for what is made from that file itself.
    let first_need = needed.map_or(anatomy.statements.len(), |it| index_of(module, it));
    let is_required = |it: &Reference| {
        it.function.is_none() && requires.iter().flat_map(|it| &it.bindings).any(|binding| binding.local == it.name)
    };
    let finishing = finishing(module, exporting)
        .filter(|&it| !anatomy.references_in(anatomy.statements[it].span).iter().any(is_required));
    let finished = finishing.max().unwrap_or_default();
    let too_early =
        |it: &Reference| Refusal::NeededBeforeExport { name: it.name.clone(), at: context.line(owner, it.span.start) };
    if let Some(early) = needed.filter(|_| finished > first_need) {
        return Err(too_early(early));
    }
    let mut text = Text::default();
    let after = match needed.filter(|_| first_need <= last) {
        None => last.max(finished),
        Some(early) => {
            let is_ready = |ready: &usize| {
                *ready < index_of(module, early) && first.statement.start < anatomy.statements[*ready].span.start
            };
            let ready = ready_after(module, exporting)
                .map(|it| it.max(finished))
                .filter(is_ready)
                .ok_or_else(|| too_early(early))?;
            let export = comments::with_comments(module, anatomy.statements[last].span);
            change.remove_lines(context.modules, owner, export);
            text.copy(owner, export).push("\n\n");
            ready
        }
    };
    text.push("// Below the exports, since these files require each other.\n");
    let offset = lines::next_start(module.text(), anatomy.statements[after].span.end);
    let mut uses = requires.iter().flat_map(|it| &it.bindings).flat_map(|it| anatomy.references_to(&it.local));
    if let Some(late) = uses.find(|it| it.function.is_some())
        && calls_unseen_code(context, owner, first.statement.end..offset)
    {
        return Err(too_early(late));
    }
    for request in requires.iter().filter(|it| it.statement.start < offset) {
        let whole = comments::with_own_comments(module, request.statement);
        change.remove_lines(context.modules, owner, whole);
        text.copy(owner, whole).push("\n");
    }
    change.insert_paragraph(owner, offset, text);
    Ok(())
}

/// Such code may run any of the file's functions at once, while a `require` that has moved below it has yet to run.
fn calls_unseen_code(context: &Context<'_>, file: FileId, range: Range<u32>) -> bool {
    let requests = &context.modules[file].outline.requests;
    let only_loads =
        |statement: u32| requests.iter().any(|it| it.declarator.is_some() && it.statement.start == statement);
    let mut accesses = context.snapshot.trace(file).accesses();
    accesses.any(|(statement, it)| range.contains(&statement) && it.doubt.is_some() && !only_loads(statement))
}

/// The statements that assign a member of what is exported.
fn finishing(module: &Module, exporting: &[usize]) -> impl Iterator<Item = usize> {
    let anatomy = module.anatomy();
    let exported = exporting.iter().flat_map(|&it| anatomy.references_in(anatomy.statements[it].span));
    let names = exported.filter(|it| !it.is_global && it.function.is_none());
    let changes = |it: &&Use| match (&it.kind, it.path.last()) {
        (UseKind::Called, Some(Some(method))) => methods::is_mutator(method),
        (kind, _) => matches!(kind, UseKind::Written | UseKind::Escaped(Some(_))),
    };
    let uses = names.flat_map(|it| module.uses().of_root(&Root::Name(it.name.clone())));
    uses.filter(|it| !it.in_function).filter(changes).map(|it| anatomy.statement_at(it.offset))
}

/// The last statement that a lone `module.exports = …` depends on, if that only names what is there.
fn ready_after(module: &Module, exporting: &[usize]) -> Option<usize> {
    let (anatomy, &[only]) = (module.anatomy(), exporting) else { return None };
    let Shape::CommonJsExport { key: None, value, .. } = anatomy.statements[only].shape else { return None };
    let names = anatomy.references_in(value);
    let is_constant = |it: &Reference| anatomy.references_to(&it.name).all(|other| other.role != Role::Write);
    if anatomy.has(value, Feature::Call) || anatomy.has(value, Feature::Member) || !names.iter().all(is_constant) {
        return None;
    }
    names.iter().flat_map(|it| anatomy.declarations_of(&it.name)).map(|(index, _)| index).filter(|&it| it < only).max()
}
