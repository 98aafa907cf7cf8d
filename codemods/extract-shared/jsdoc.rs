//! Keeps the JSDoc types of moved JavaScript resolvable.

use super::moved_code::MovedCode;
use crate::{
    codemods::{Context, comment_types},
    edit::{Change, Specifiers, rebase},
    graph::Module,
    project::FileId,
    syntax::{Span, anatomy::Role},
};

/// A comment that holds just `@import { a, b } from 'c'`, or the same with a default or a namespace.
struct TypeImport<'t> {
    comment: Span,
    items: Vec<&'t str>,
    has_braces: bool,
    specifier: &'t str,
    is_alone: bool,
}

/// The comments that give the new file at `path` the types that its JSDoc names.
pub fn type_imports(context: &Context<'_>, moving: &MovedCode<'_>, file: FileId, path: &str) -> Vec<String> {
    let module = &context.modules[file];
    if module.is_typescript() {
        return Vec::new();
    }
    let (style, moved) = (module.style(), moved_comments(module, moving, file, true));
    let mut comments = Vec::new();
    for import in existing_imports(module) {
        let used: Vec<_> = import
            .items
            .iter()
            .filter(|item| mentions(&moved, local_name(item)))
            .map(|item| (*item).to_string())
            .collect();
        if !used.is_empty() {
            let names = if import.has_braces { style.braces(&used) } else { used.concat() };
            comments.push(format!(
                "/** @import {names} from {} */",
                style.quote(&rebase(&module.path, path, import.specifier))
            ));
        }
    }
    if !comment_types::may_be_looked_up(module) {
        return comments;
    }

    let home = Specifiers::for_new_file(context.modules, path, file).to(&module.path, ".").unwrap_or_default();
    let is_in_code = |name: &str| {
        moving.moves(file, name) || moving.references(file).any(|it| it.name == name && it.role != Role::Comment)
    };
    let mut names: Vec<&str> = moving
        .references(file)
        .filter(|it| it.role == Role::Comment && !is_in_code(&it.name))
        .map(|it| it.name.as_str())
        .collect();
    names.extend(typedefs(module).filter(|name| mentions(&moved, name) && !moved.contains(&format!("}} {name}"))));
    names.sort_unstable();
    names.dedup();
    for name in names {
        let (specifier, exported) = match module.outline.import_of(name) {
            Some((request, binding)) => {
                let request = &module.outline.requests[request];
                (rebase(&module.path, path, &request.specifier), request.bindings[binding].imported.name())
            }
            None => (home.clone(), Some(module.outline.export_of(name).map_or(name, |it| it.as_str()))),
        };
        let specifier = style.quote(&specifier);
        comments.push(match exported {
            Some(exported) if module.toolchain().options.old_typescript => {
                format!("/** @typedef {{import({specifier}).{exported}}} {name} */")
            }
            Some(exported) if exported == name => {
                format!("/** @import {} from {specifier} */", style.braces(&[name.into()]))
            }
            Some(exported) => {
                format!("/** @import {} from {specifier} */", style.braces(&[format!("{exported} as {name}")]))
            }
            None => format!("/** @import * as {name} from {specifier} */"),
        });
    }
    comments
}

/// Removes from the old file's `@import` comments what only the moved code named.
pub fn drop_unused_imports(context: &Context<'_>, moving: &MovedCode<'_>, file: FileId, change: &mut Change) {
    let module = &context.modules[file];
    let imports = existing_imports(module);
    if imports.is_empty() {
        return;
    }
    let (moved, staying) = (moved_comments(module, moving, file, true), moved_comments(module, moving, file, false));
    let style = module.style();
    for import in imports.iter().filter(|import| import.is_alone) {
        let stays = |item: &&&str| mentions(&staying, local_name(item)) || !mentions(&moved, local_name(item));
        let kept: Vec<_> = import.items.iter().filter(stays).map(|item| (*item).to_string()).collect();
        if kept.is_empty() {
            change.remove_lines(context.modules, file, import.comment);
        } else if kept.len() < import.items.len() {
            change.replace(
                file,
                import.comment,
                format!("/** @import {} from {} */", style.braces(&kept), style.quote(import.specifier)),
            );
        }
    }
}

/// The JSDoc that moves, or that stays, as one text.
fn moved_comments(module: &Module, moving: &MovedCode<'_>, file: FileId, is_moving: bool) -> String {
    let spans: Vec<_> = moving.commented_spans(file).collect();
    let comments = module
        .anatomy()
        .comments
        .iter()
        .filter(|comment| spans.iter().any(|span| span.contains_inclusive(**comment)) == is_moving);
    comments
        .map(|comment| comment.source_text(module.text()))
        .filter(|text| text.starts_with("/**") && !text.contains("@import"))
        .collect()
}

fn existing_imports(module: &Module) -> Vec<TypeImport<'_>> {
    let mut imports = Vec::new();
    for &comment in module.anatomy().comments.iter().filter(|_| !module.is_typescript()) {
        let text = comment.source_text(module.text());
        let is_alone = text.matches('@').count() == 1 + text.matches("'@").count() + text.matches("\"@").count();
        imports.extend(text.split("@import ").skip(1).filter_map(|tag| {
            let (names, rest) = tag.split_once(" from ")?;
            let items = names
                .split(['{', '}', ','])
                .map(|item| item.trim_matches([' ', '\t', '\r', '\n']))
                .filter(|item| !item.is_empty());
            Some(TypeImport {
                comment,
                items: items.collect(),
                has_braces: names.contains('{'),
                specifier: rest.split(['\'', '"']).nth(1)?,
                is_alone,
            })
        }));
    }
    imports
}

/// The names in `@typedef {…} Name` and `@callback Name`.
fn typedefs(module: &Module) -> impl Iterator<Item = &str> {
    let comments = module.anatomy().comments.iter().map(|comment| comment.source_text(module.text()));
    let tags = comments.flat_map(|text| {
        text.split('@').filter_map(|tag| tag.strip_prefix("typedef").or(tag.strip_prefix("callback")))
    });
    tags.filter_map(|tag| words(tag.rsplit_once('}').map_or(tag, |(_, after)| after)).next())
}

fn local_name(item: &str) -> &str {
    words(item).last().unwrap_or(item)
}

fn mentions(text: &str, name: &str) -> bool {
    words(text).any(|word| word == name)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it| !oxc_syntax::identifier::is_identifier_part(it)).filter(|word| !word.is_empty())
}
