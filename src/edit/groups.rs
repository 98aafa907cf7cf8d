//! Puts the imports that a rewrite has written into the groups where the project has their like.

use super::{Change, Specifiers, Text, comments, import_comments::is_loose, lines};
use crate::{
    graph::{Module, Modules},
    project::{FileId, paths},
    syntax::{Request, RequestKind, Span},
};

/// For each file, the change that moves its added imports up to those of the same kind.
pub fn regroup(before: &Modules, after: &Modules) -> Vec<Change> {
    for_each_edited(before, after, |file, change| {
        let module = &after[file];
        let imports: Vec<_> = module
            .outline
            .requests
            .iter()
            .filter(|it| it.kind == RequestKind::Import || it.declarator.is_some())
            .collect();
        let is_added =
            |it: &Request| it.bindings.first().is_some_and(|it| before[file].outline.import_of(&it.local).is_none());
        let mixes_types = mixes_types(&before[file]);
        let group_of = |it: &'_ Request| (it.is_type && !mixes_types, it.declarator.is_some(), origin(it).to_string());
        for (index, &added) in imports.iter().enumerate().filter(|(_, it)| is_added(it) && is_loose(module, it)) {
            let mut line = Text::from(lines::indent_at(module.text(), added.statement.start).to_string());
            line.copy(file, added.statement).push("\n");
            let alike = imports[..index].iter().rposition(|it| group_of(it) == group_of(added) && !is_added(it));
            if let Some(alike) = alike.filter(|&it| imports[it + 1..index].iter().any(|it| !is_added(it))) {
                change.insert(file, lines::next_start(module.text(), imports[alike].statement.end), line);
                change.remove_lines(after, file, added.statement);
            } else if alike.is_none()
                && keeps_types_apart(&before[file])
                && import_statements(&before[file]).last().is_some_and(|it| it.is_type)
                && let Some(types) = imports[..index].iter().rev().take_while(|it| it.is_type && !added.is_type).last()
            {
                let start = comments::with_comments(module, types.statement).start;
                change.insert_paragraph(file, lines::start(module.text(), start), line);
                change.remove_lines(after, file, added.statement);
            }
        }
    })
}

/// For each file without relative imports, the change that gives it some for the siblings that it has come to import by an alias.
/// That is done where the folder's other files do so, in a last group of their own.
pub fn relate_siblings(before: &Modules, after: &Modules) -> Vec<Change> {
    for_each_edited(before, after, |file, change| {
        let (module, imports) = (&after[file], import_statements(&after[file]));
        let is_new = |it: &Request| before[file].outline.requests.iter().all(|old| old.specifier != it.specifier);
        let mut of_siblings: Vec<_> = sibling_imports(after, module).collect();
        let is_due = !of_siblings.is_empty()
            && !module.is_component()
            && of_siblings.len() < imports.len()
            && of_siblings.iter().all(|(it, _)| is_new(it))
            && imports.iter().all(|it| origin(it) != "." && is_loose(module, it))
            && has_relative_siblings_last(before, &module.path);
        let Some(last) = imports.last().filter(|_| is_due) else { return };
        of_siblings.sort_by_key(|(it, _)| it.specifier.to_lowercase());
        let mut group = Text::default();
        for &(Request { statement, literal, .. }, target) in &of_siblings {
            let Some(specifier) = Specifiers::new(after, file).to(&after[target].path, ".") else { return };
            group.copy(file, Span::new(statement.start, literal.start)).push(module.style().quote(&specifier));
            group.copy(file, Span::new(literal.end, statement.end)).push("\n");
        }
        for (request, _) in of_siblings {
            change.remove_lines(after, file, request.statement);
        }
        change.insert_paragraph(file, lines::next_start(module.text(), last.statement.end), group);
    })
}

/// Whether a blank line parts its imports, or a formatter sorts them.
pub(super) fn has_arranged_imports(module: &Module) -> bool {
    module.has_import_sorter() || import_statements(module).iter().skip(1).any(|it| is_set_off(module, it))
}

fn for_each_edited(before: &Modules, after: &Modules, edit: impl Fn(FileId, &mut Change)) -> Vec<Change> {
    Change::for_each(after.edited_since(before), edit)
}

/// Its imports of the files beside it, other than the index.
fn sibling_imports<'m>(modules: &'m Modules, module: &'m Module) -> impl Iterator<Item = (&'m Request, FileId)> {
    let is_beside = |other: &str| paths::parent(other) == paths::parent(&module.path) && paths::stem(other) != "index";
    let imports = module.local_requests().filter(|(_, it, _)| it.kind == RequestKind::Import);
    imports.filter(move |&(.., target)| is_beside(&modules[target].path)).map(|(_, request, target)| (request, target))
}

/// Whether most files beside `path` that import each other do so in a last group of relative imports.
fn has_relative_siblings_last(modules: &Modules, path: &str) -> bool {
    let vote = |module: &Module| {
        let (imports, (own, _)) = (import_statements(module), sibling_imports(modules, module).next()?);
        let first = imports.iter().position(|it| origin(it) == ".").unwrap_or(imports.len());
        let is_last_group =
            || is_set_off(module, imports[first]) && imports[first..].iter().all(|it| origin(it) == ".");
        (first > 0 && !module.is_test).then(|| origin(own) == "." && is_last_group())
    };
    let votes: Vec<_> = modules.siblings(path).filter_map(|file| vote(&modules[file])).collect();
    votes.iter().filter(|&&it| it).count() * 2 > votes.len()
}

fn is_set_off(module: &Module, request: &Request) -> bool {
    lines::ends_with_blank_line(&module.text()[..request.statement.start as usize])
}

fn import_statements(module: &Module) -> Vec<&Request> {
    module.outline.requests.iter().filter(|it| it.kind == RequestKind::Import).collect()
}

/// Whether it imports both types and values, always with a blank line between the two.
pub fn keeps_types_apart(module: &Module) -> bool {
    let imports = import_statements(module);
    let mut changes = imports.windows(2).filter(|pair| pair[0].is_type != pair[1].is_type).peekable();
    changes.peek().is_some() && changes.all(|pair| is_set_off(module, pair[1]))
}

/// Whether an import of types stands between two of values from the same kind of place.
fn mixes_types(module: &Module) -> bool {
    let imports = import_statements(module);
    let kinds = imports.chunk_by(|a, b| a.is_type == b.is_type && origin(a) == origin(b)).map(|run| run[0]);
    let is_between = |it: &[&Request]| it[1].is_type && it.iter().all(|other| origin(other) == origin(it[1]));
    kinds.collect::<Vec<_>>().windows(3).any(is_between)
}

/// Projects group their imports by where they come from, and by whether they are types or requires.
fn origin(request: &Request) -> &str {
    if paths::is_relative(&request.specifier) { "." } else { request.specifier.split('/').next().unwrap_or_default() }
}
