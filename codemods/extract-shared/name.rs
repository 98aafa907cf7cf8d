//! Finds the moved code a home: a file that fits it, or a new one that is named after it.

use std::cmp::Reverse;

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase};

use super::{
    moved_code::{MovedCode, has_jsx},
    new_head,
};
use crate::{
    codemods::Context,
    edit::naming,
    graph::{Module, Modules, named_imports::is_a_type_as_a_whole},
    project::{FileId, paths},
    syntax::{
        DEFAULT_EXPORT, DeclarationKind,
        anatomy::{Declarator, Role, Shape, Statement, Value},
    },
};

/// Words that say what a function does, but not what it is about.
const VERBS: [&str; 15] =
    ["use", "get", "set", "is", "has", "to", "from", "create", "make", "add", "read", "write", "of", "with", "for"];

/// Two names that are longer together make a poor name for a file.
const MAX_JOINED: usize = 24;

/// The file's or the folder's file of constants, if all that moves is constants that need nothing else.
pub fn fitting_file(context: &Context<'_>, moving: &MovedCode<'_>, neighbour: FileId) -> Option<FileId> {
    let (modules, module) = (context.modules, &context.modules[neighbour]);
    let declared = || moving.statements(neighbour).flat_map(|it| &it.declares).map(|it| it.name.as_str());
    let stands_alone = moving.references(neighbour).all(|it| it.is_global || moving.moves(neighbour, &it.name));
    let is_data =
        moving.statements(neighbour).all(|it| matches!(it.shape, Shape::Variables(_)) && !has_jsx(module, it));
    let is_assigned = declared().flat_map(|it| module.anatomy().references_to(it)).any(|it| it.role == Role::Write);
    let is_plain = module.has_es_exports() && module.outline.boundary.is_none() && moving.files().eq([neighbour]);
    if !(is_plain && is_data && stands_alone && declared().all(is_constant)) || is_assigned {
        return None;
    }
    let extension = paths::extension(&module.path).trim_end_matches('x');
    let beside = |name| modules.files.id(&paths::join(paths::parent(&module.path), &format!("{name}.{extension}")));
    let own = format!("{}.constants", paths::first_word(&module.path));
    let file = beside(own.as_str()).or_else(|| beside("constants"))?;
    let (home, dependents) = (&modules[file], context.dependents);
    // Through a barrel or as a whole, its new exports would reach further than the old ones did.
    let is_passed_on = dependents.barrels(file).next().is_some() || !dependents.holders(file).is_empty();
    let is_taken = |name: &str| home.anatomy().names.contains(name) || home.outline.exports.contains_key(name);
    let fits = home.has_es_exports()
        && home.toolchains == module.toolchains
        && context.bypass_risks(file).is_empty()
        && modules.mocker_of(file).is_none()
        && home.outline.boundary.is_none()
        && side_of(modules, file) == side_of(modules, neighbour)
        && !home.is_generated()
        && is_inert(home)
        && !new_head::needs_own_head(context, moving, neighbour, home)
        && !(is_passed_on || modules.project.is_known_entry(file) || declared().any(is_taken));
    (fits && file != neighbour && !is_a_type_as_a_whole(modules, file)).then_some(file)
}

/// It may be loaded anywhere and at any time, since it reads nothing from around it.
fn is_inert(module: &Module) -> bool {
    const LANGUAGE: [&str; 8] = ["Object", "Symbol", "Set", "Map", "RegExp", "Number", "Infinity", "undefined"];
    let anatomy = module.anatomy();
    let mut globals = anatomy.references.iter().filter(|it| it.is_global && it.role.is_runtime());
    globals.all(|it| LANGUAGE.contains(&it.name.as_str()))
        && anatomy.self_references.is_empty()
        && module.outline.requests.iter().all(|it| it.is_type)
}

pub fn choose(context: &Context<'_>, moving: &MovedCode<'_>, neighbour: FileId) -> String {
    let modules = context.modules;
    let source = moving.files().find(|&file| file == neighbour).or(moving.files().next()).unwrap_or(neighbour);
    let topic = paths::topic(&modules[source].path);
    let statements = || moving.files().flat_map(|file| moving.statements(file).map(move |it| (&modules[file], it)));
    let is_markup = statements().any(|(module, it)| has_jsx(module, it));
    let mut names = moving.main_names();
    // What was asked for may be a small part of what moves.
    if moving.exported_names().len() > 3 * names.len() + 2 {
        names = moving.exported_names();
    }
    // Files that are joined are known by what they exported, not by what the reader took.
    if moving.files().count() > 1 {
        let was_exported = |name: &&str| moving.files().any(|file| modules[file].outline.export_of(name).is_some());
        if !names.iter().all(was_exported) && moving.exported_names().iter().any(was_exported) {
            names = moving.exported_names().into_iter().filter(was_exported).collect();
        }
    }
    names.retain(|&name| name != DEFAULT_EXPORT);
    let declared = statements().flat_map(|(_, statement)| statement.declares.iter().map(move |it| (statement, it)));
    let values = declared.filter(|(_, it)| names.contains(&it.name.as_str()) && it.kind != DeclarationKind::Type);
    let (mut values, is_ours) =
        (values.collect::<Vec<_>>(), |name: &str| name.to_snake_case() == topic.to_snake_case());
    values.sort_by_key(|(statement, _)| Reverse(statement.span.size()));
    let kinds: Vec<_> = values.iter().map(|(_, it)| it.kind).collect();
    let is_data = statements().all(|(module, it)| is_plain_value(module, it));
    let hooks = names.iter().filter(|name| name.to_kebab_case().starts_with("use-")).count();
    let is_query =
        |it: &Statement| matches!(&it.shape, Shape::Variables(list) if list.iter().any(|it| it.kind == Value::Query));
    let role = match kinds.as_slice() {
        _ if statements().all(|(_, it)| is_query(it)) => "queries",
        _ if !names.is_empty() && (is_data || names.iter().all(|name| is_constant(name))) => "constants",
        _ if hooks > 1 && hooks * 2 >= names.len() => "hooks",
        [DeclarationKind::Class, ..] => "class",
        _ if is_markup => "component",
        [_, _, ..] if kinds.iter().all(|&kind| kind == DeclarationKind::Function) => "helpers",
        [_, ..] if kinds.iter().all(|kind| matches!(kind, DeclarationKind::Let | DeclarationKind::Var)) => "state",
        _ => "definition",
    };

    let mut ideas = Vec::new();
    let spelled = |name: &str| if is_constant(name) { name.to_lowercase() } else { name.to_string() };
    // Where files say their role after a dot, as `mail.service.ts` does, the constants of one are `mail.constants.ts`.
    let has_role = !paths::suffix(&modules[source].path).is_empty() && !modules[source].is_test;
    ideas.extend(
        (has_role && role == "constants" && moving.files().eq([neighbour])).then(|| format!("{topic}.constants")),
    );
    match names.as_slice() {
        // One short word means little without its file's name.
        [only] if only.len() < 4 && !is_ours(only) => ideas.push(format!("{topic} {only}")),
        [_] => {
            let several = Some(offered_names(moving)).filter(|it| it.len() > 1);
            ideas.extend(several.and_then(|it| shared_words(&it)).filter(|it| it.contains(' ') && !is_ours(it)));
        }
        [first, second] if moving.files().count() > 1 && first.len() + second.len() <= MAX_JOINED => {
            ideas.push(format!("{first} and {second}"));
        }
        // `module` says nothing among files that all end in `.module.ts`.
        _ if shared_words(&names).as_deref() == Some(paths::suffix(&modules[source].path)) => {}
        _ => ideas.extend(shared_words(&names).filter(|words| role == "constants" || !is_ours(words)).map(|words| {
            // A file of that name would be taken to hold the declaration of that name.
            let name = words.to_lower_camel_case();
            let stays =
                modules[source].anatomy().declarations_of(&name).next().is_some() && !moving.moves(source, &name);
            let is_vague = role == "queries" && !words.contains(' ');
            if stays || is_vague || is_ours(&words) { format!("{words} {role}") } else { words }
        })),
    }
    ideas.extend((matches!(role, "constants" | "hooks") && names.len() > 1).then(|| format!("{topic} {role}")));
    // Failing a word that they share, the largest declaration says most about the file.
    let largest = values.first().map(|(_, it)| it.name.as_str()).or(names.first().copied()).unwrap_or(topic);
    ideas.extend([spelled(largest), format!("{} {role}", spelled(largest)), format!("{topic} {largest}")]);
    let with_jsx =
        moving.files().map(|file| paths::extension(&modules[file].path)).find(|extension| extension.ends_with('x'));
    let extension = paths::extension(&modules[source].path);
    let extension = if is_markup { with_jsx.unwrap_or(extension) } else { extension.trim_end_matches('x') };
    let extension = side_of(modules, source).map_or(extension.into(), |side| format!("{side}.{extension}"));
    naming::new_path(modules, context.dependents, neighbour, &ideas, &extension)
}

/// The suffix by which a framework keeps the file to the server or to the client.
fn side_of(modules: &Modules, file: FileId) -> Option<&str> {
    let side = paths::suffix(&modules[file].path);
    modules.around(file).nearby.iter().any(|(_, build)| build.side_suffixes.contains(&side)).then_some(side)
}

/// The values that the new file exports. The shortest is first, as it has their shared words in order.
fn offered_names<'m>(moving: &'m MovedCode<'_>) -> Vec<&'m str> {
    let exported = moving.exported_names();
    let declared =
        moving.files().flat_map(|file| moving.statements(file).flat_map(|it| &it.declares).map(move |it| (file, it)));
    let values = declared.filter(|(_, it)| it.kind != DeclarationKind::Type).map(|(file, it)| (file, it.name.as_str()));
    let mut names: Vec<_> =
        values.filter(|(file, name)| exported.contains(name) || moving.is_shared(*file, name)).map(|it| it.1).collect();
    names.dedup();
    names.sort_by_key(|name| name.len());
    names
}

/// A `const` with a literal or an arithmetic value.
fn is_plain_value(module: &Module, statement: &Statement) -> bool {
    let is_value = |it: &Declarator| {
        it.is_plain() && !module.anatomy().functions.iter().any(|f| it.span.contains_inclusive(f.span))
    };
    matches!(&statement.shape, Shape::Variables(list) if list.iter().all(is_value))
        && statement.declares.iter().all(|it| it.kind == DeclarationKind::Const)
}

fn is_constant(name: &str) -> bool {
    name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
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
