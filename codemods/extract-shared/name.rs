//! Names the new module after what is in it.

use heck::{ToKebabCase, ToLowerCamelCase};

use super::moved_code::MovedCode;
use crate::{
    codemods::Context,
    edit::naming,
    project::{FileId, paths},
    syntax::{DEFAULT_EXPORT, DeclarationKind},
};

/// Words that say what a function does, but not what it is about.
const VERBS: [&str; 14] =
    ["get", "set", "is", "has", "to", "from", "create", "make", "add", "read", "write", "of", "with", "for"];

pub fn choose(context: &Context<'_>, moving: &MovedCode<'_>, neighbour: FileId) -> String {
    let modules = context.modules;
    let source = moving.files().find(|&file| file == neighbour).or(moving.files().next()).unwrap_or(neighbour);
    let topic = naming::topic(&modules[source].path);
    let names: Vec<_> = moving.main_names().into_iter().filter(|&name| name != DEFAULT_EXPORT).collect();
    let declared = moving.files().flat_map(|file| moving.statements(file)).flat_map(|statement| &statement.declares);
    let kinds: Vec<_> = declared
        .filter(|it| names.contains(&it.name.as_str()) && it.kind != DeclarationKind::Type)
        .map(|it| it.kind)
        .collect();
    let is_constant = |name: &&str| !name.contains(char::is_lowercase);
    let role = match kinds.as_slice() {
        _ if !names.is_empty() && names.iter().all(is_constant) => "constants",
        [DeclarationKind::Class] => "class",
        // A file of odds and ends gains nothing from a second word for the same.
        _ if ["util", "helper", "common", "shared"].iter().any(|word| topic.to_lowercase().starts_with(word)) => "base",
        [DeclarationKind::Const] if names[0].eq_ignore_ascii_case(topic) => "instance",
        [_, ..] if kinds.iter().all(|&kind| kind == DeclarationKind::Function) => "helpers",
        [_, ..] if kinds.iter().all(|kind| matches!(kind, DeclarationKind::Let | DeclarationKind::Var)) => "state",
        _ => "shared",
    };

    let mut ideas = Vec::new();
    let is_exported = |file: FileId| moving.statements(file).filter(|it| !it.export_keywords.is_empty()).count();
    match names.as_slice() {
        // What was asked for is a small part of what moves.
        _ if moving.files().map(is_exported).sum::<usize>() > 3 * names.len() + 2 => {
            ideas.push(format!("{topic} base"));
        }
        // One short word means little without its file's name.
        [only] if only.len() < 4 && !only.eq_ignore_ascii_case(topic) => ideas.push(format!("{topic} {only}")),
        [only] => ideas.push(if is_constant(only) { only.to_lowercase() } else { (*only).to_string() }),
        [first, second] if moving.files().count() > 1 => ideas.push(format!("{first} and {second}")),
        [first, ..] if moving.files().count() > 1 => ideas.push(format!("{first} family")),
        _ if names.iter().any(|name| name.eq_ignore_ascii_case(topic)) => ideas.push(format!("{topic} base")),
        _ => ideas.extend(shared_words(&names).map(|words| {
            // A file of that name would be taken to hold the declaration of that name.
            let name = words.to_lower_camel_case();
            let stays =
                modules[source].anatomy().declarations_of(&name).next().is_some() && !moving.moves(source, &name);
            if stays || words.eq_ignore_ascii_case(topic) { format!("{words} {role}") } else { words }
        })),
    }
    ideas.push(format!("{topic} {role}"));
    ideas.extend(names.first().map(|first| format!("{topic} {first}")));
    let has_jsx = moving
        .files()
        .any(|file| moving.statements(file).any(|it| looks_like_jsx(it.span.source_text(modules[file].text()))));
    let with_jsx =
        moving.files().map(|file| paths::extension(&modules[file].path)).find(|extension| extension.ends_with('x'));
    let extension = paths::extension(&modules[source].path);
    naming::new_path(
        modules,
        context.dependents,
        neighbour,
        &ideas,
        if has_jsx { with_jsx.unwrap_or(extension) } else { extension.trim_end_matches('x') },
    )
}

/// The words that every name has, such as `site` in `SITE` and `siteLabel`.
fn shared_words(names: &[&str]) -> Option<String> {
    let spelled: Vec<_> = names.iter().map(|name| name.to_kebab_case()).collect();
    let is_shared = |word: &&str| {
        !VERBS.contains(word)
            && spelled
                .iter()
                .all(|name| name.split('-').any(|other| other.trim_end_matches('s') == word.trim_end_matches('s')))
    };
    Some(spelled.first()?.split('-').filter(is_shared).collect::<Vec<_>>().join(" ")).filter(|words| words.len() > 2)
}

fn looks_like_jsx(code: &str) -> bool {
    code.contains("</") || code.contains("/>")
}
