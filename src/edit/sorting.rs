//! Keeps import statements in their groups, and in order where the project sorts them.

use std::cmp::Reverse;

use super::{
    Change, Text, comments, lines,
    specifier::{sibling_imports, siblings},
};
use crate::syntax::style::MIN_ORDERED_PAIRS;
use crate::{
    graph::{Module, Modules},
    project::{FileId, paths},
    syntax::{Request, RequestKind},
};

/// The change that moves each import that was added to a file up to the imports of the same kind.
pub fn regroup(before: &Modules, after: &Modules) -> Option<Change> {
    let mut change = Change::default();
    for file in after.changed_since(before).into_iter().filter(|&file| before.has(file)) {
        let module = &after[file];
        if start_relative_group(before, after, file, &mut change) {
            continue;
        }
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
            let alike = imports[..index].iter().rposition(|it| group_of(it) == group_of(added) && !is_added(it));
            if let Some(alike) = alike.filter(|&it| imports[it + 1..index].iter().any(|it| !is_added(it))) {
                let mut line = Text::default();
                line.copy(file, added.statement).push("\n");
                change.insert(file, lines::next_start(module.text(), imports[alike].statement.end), line);
                change.remove_lines(after, file, added.statement);
            } else if alike.is_none()
                && keeps_types_apart(&before[file])
                && import_statements(&before[file]).last().is_some_and(|it| it.is_type)
                && let Some(types) = imports[..index].iter().rev().take_while(|it| it.is_type && !added.is_type).last()
            {
                let mut line = Text::default();
                line.copy(file, added.statement).push("\n");
                change.insert_paragraph(file, comments::with_comments(module, types.statement).start, line);
                change.remove_lines(after, file, added.statement);
            }
        }
    }
    let has_edits = change.edited_files().next().is_some();
    has_edits.then_some(change)
}

/// Gives a file's first relative imports a last group of their own, if that is how its siblings have theirs.
fn start_relative_group(before: &Modules, after: &Modules, file: FileId, change: &mut Change) -> bool {
    let (module, is_relative) = (&after[file], |it: &&Request| origin(it) == ".");
    let (relative, others): (Vec<_>, Vec<_>) = import_statements(module).into_iter().partition(is_relative);
    let has_last_group = |sibling: &Module| {
        let imports = import_statements(sibling);
        let first = imports.iter().position(is_relative).filter(|&it| it > 0)?;
        let is_set_off = lines::ends_with_blank_line(&sibling.text()[..imports[first].statement.start as usize]);
        Some(is_set_off && imports[first..].iter().all(is_relative))
    };
    let mut models = siblings(before, &module.path).filter(|it| sibling_imports(before, it).next().is_some());
    let Some(last) = others.last() else { return false };
    let end = lines::next_start(module.text(), last.statement.end);
    let is_due = relative.first().is_some_and(|first| first.statement.start <= end)
        && !before[file].outline.requests.iter().any(|it| is_relative(&it))
        && relative.iter().chain([last]).all(|it| is_loose(module, it))
        && models.find_map(has_last_group) == Some(true);
    if is_due {
        let mut group = Text::default();
        for request in relative {
            group.copy(file, request.statement).push("\n");
            change.remove_lines(after, file, request.statement);
        }
        change.insert_paragraph(file, end, group);
    }
    is_due
}

fn import_statements(module: &Module) -> Vec<&Request> {
    module.outline.requests.iter().filter(|it| it.kind == RequestKind::Import).collect()
}

/// Whether it imports both types and values, always with a blank line between the two.
pub fn keeps_types_apart(module: &Module) -> bool {
    let imports = import_statements(module);
    let mut changes = imports.windows(2).filter(|pair| pair[0].is_type != pair[1].is_type).peekable();
    changes.peek().is_some()
        && changes.all(|pair| lines::ends_with_blank_line(&module.text()[..pair[1].statement.start as usize]))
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

/// An import that stands alone on its lines, with no comment that it would leave behind.
fn is_loose(module: &Module, request: &Request) -> bool {
    request.kind == RequestKind::Import
        && lines::whole(module.text(), request.statement).is_some()
        && comments::with_comments(module, request.statement) == request.statement
        && !comments::is_directive(lines::line_above(module.text(), request.statement.start))
}

/// The change that sorts the imports which a rewrite has put out of order. None if there are none, or order is no habit.
pub fn restore(before: &Modules, after: &Modules) -> Option<Change> {
    let mut files = after.changed_since(before);
    let existed = |file: &FileId| before.has(*file);
    let pairs: Vec<_> = files.iter().filter(|it| existed(it)).flat_map(|&file| pairs_in_order(&before[file])).collect();
    let ordered = pairs.iter().filter(|&&is_in_order| is_in_order).count();
    let is_habit = ordered >= MIN_ORDERED_PAIRS && ordered * 10 >= pairs.len() * 9;
    files.retain(|file| {
        let has_sorter = after[*file].toolchain().formatter.is_some_and(|it| it.name_order.is_some());
        (is_habit || has_sorter) && !(existed(file) && pairs_in_order(&before[*file]).contains(&false))
    });

    let mut change = Change::default();
    for file in files {
        for run in runs(&after[file]) {
            let mut sorted = run.clone();
            sorted.sort_by_key(|request| rank(request));
            for (place, request) in run.iter().zip(sorted).filter(|(old, new)| old.statement != new.statement) {
                let mut text = Text::default();
                text.copy(file, request.statement);
                change.replace(file, place.statement, text);
            }
        }
    }
    let has_edits = change.edited_files().next().is_some();
    has_edits.then_some(change)
}

/// The sorters agree that the furthest folder comes first, and then the alphabet decides.
fn rank(request: &Request) -> impl Ord + use<> {
    let specifier = request.specifier.to_lowercase();
    (Reverse(specifier.split('/').take_while(|&part| part == "..").count()), specifier)
}

fn pairs_in_order(module: &Module) -> Vec<bool> {
    runs(module).iter().flat_map(|run| run.windows(2)).map(|pair| rank(pair[0]) <= rank(pair[1])).collect()
}

/// The imports of project files that stand on consecutive lines, all relative or all aliased. A comment ends a run.
fn runs(module: &Module) -> Vec<Vec<&Request>> {
    let text = module.text();
    let imports: Vec<_> =
        module.local_requests().map(|(_, request, _)| request).filter(|it| is_loose(module, it)).collect();
    let are_neighbours = |a: &&Request, b: &&Request| {
        lines::next_start(text, a.statement.end) == lines::start(text, b.statement.start)
            && paths::is_relative(&a.specifier) == paths::is_relative(&b.specifier)
    };
    imports.chunk_by(are_neighbours).map(<[_]>::to_vec).collect()
}
