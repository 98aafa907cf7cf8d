//! Names for new files, in the manner of their neighbours.

use heck::{ToKebabCase, ToLowerCamelCase, ToUpperCamelCase};

use crate::{
    graph::{Dependents, Modules},
    project::{FileId, Tsconfig, paths},
};

/// This many files show how a folder names them.
const SAMPLE: usize = 128;
/// A folder with fewer names of several words goes by the folder around it.
const MIN_VOTES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Case {
    Kebab,
    Snake,
    Camel,
    Pascal,
}

/// A free path beside `neighbour`, or if something would load a file there unasked, in the nearest folder above.
///
/// The name is the first of `ideas` that is not taken. An idea may be in any case.
pub fn new_path(
    modules: &Modules,
    dependents: &Dependents,
    neighbour: FileId,
    ideas: &[String],
    extension: &str,
) -> String {
    let (project, model) = (&modules.project, &*modules[neighbour].path);
    let path_in = |folder| free_path(modules, folder, neighbour, ideas, extension);
    let beside = path_in(paths::parent(model));
    if dependents.possible_listing(&beside).is_none() {
        return beside;
    }
    let around = modules.around(neighbour);
    let is_built_alike = |path: &String| {
        let is_compiled = |it: &Tsconfig| {
            it.includes(path) == it.includes(model)
                && it.root_dir.as_ref().is_none_or(|root| paths::inside(root, path).is_some())
        };
        project.unit_of(path) == project.unit_of(model)
            && around.would_miss(model, path).is_none()
            && around
                .tsconfig
                .is_none_or(|it| paths::inside(paths::parent(&it.path), path).is_some() && is_compiled(it))
            && around
                .package
                .is_none_or(|it| it.publishes(path) == it.publishes(model) && paths::inside(&it.folder, path).is_some())
    };
    // The sources of a package mostly have a folder of their own.
    let is_inner = |folder: &&str| *folder != project.unit_of(model) && !folder.is_empty();
    let mut above =
        paths::ancestors(paths::parent(model)).skip(1).take_while(is_inner).map(path_in).take_while(is_built_alike);
    above.find(|path| dependents.possible_listing(path).is_none()).unwrap_or(beside)
}

fn free_path(modules: &Modules, folder: &str, neighbour: FileId, ideas: &[String], extension: &str) -> String {
    // A name is also taken by a folder, or by a file that differs only in case or extension.
    let is_taken = |stem: &str| {
        let is_listed =
            |extension: &&str| modules.project.has_other(&paths::join(folder, &format!("{stem}.{extension}")));
        modules.files.has_stem(&paths::join(folder, stem))
            || modules.could_capture_an_import(stem)
            || ["json", "d.ts", extension].iter().any(is_listed)
            || modules.project.was_hidden(&paths::join(folder, &format!("{stem}.{extension}")))
    };
    let spell = |idea: &String| {
        let (words, suffix) = idea.split_at(idea.find('.').unwrap_or(idea.len()));
        let name = match case_beside(modules, neighbour, idea.starts_with(char::is_uppercase)) {
            Case::Kebab => lower_case_words(words).join("-"),
            Case::Snake => lower_case_words(words).join("_"),
            Case::Camel if words.starts_with(char::is_lowercase) && words.chars().all(char::is_alphanumeric) => {
                words.into()
            }
            Case::Camel => words.to_lower_camel_case(),
            Case::Pascal => words.to_upper_camel_case(),
        };
        if name.is_empty() { name } else { name + suffix }
    };
    let stems = ideas.iter().map(spell).filter(|stem| !stem.is_empty());
    let last = || stems.clone().next_back().unwrap_or("shared".into());
    let numbered = (2..modules.len() + 3).map(|number| format!("{}{number}", last()));
    let stem = stems.clone().chain(numbered).find(|stem| !is_taken(stem)).unwrap_or_else(last);
    paths::join(folder, &format!("{stem}.{extension}"))
}

/// A lone capital belongs to the word after it, as in `OAuth` and `VNode`, unless it is the article or an axis.
fn lower_case_words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for word in name.to_kebab_case().split('-') {
        match words.last_mut() {
            Some(last)
                if last.len() == 1 && !last.contains(['a', 'x', 'y', 'z']) && !name.contains([' ', '_', '-']) =>
            {
                last.push_str(word);
            }
            _ => words.push(word.into()),
        }
    }
    words
}

/// Pascal case is only for files that are named after a class or component, which `is_capitalised` tells.
fn case_beside(modules: &Modules, neighbour: FileId, is_capitalised: bool) -> Case {
    let path = &modules[neighbour].path;
    let fits = |case: &Case| *case != Case::Pascal || is_capitalised;
    if let Some(own) = case_of(paths::first_word(path)).filter(fits) {
        return own;
    }
    let mut widest = Case::Kebab;
    for folder in paths::ancestors(paths::parent(path)) {
        let files = modules.project.files.sample(folder, SAMPLE);
        let cases: Vec<_> = files.filter_map(|path| case_of(paths::first_word(path))).collect();
        let votes: Vec<_> = cases.iter().copied().filter(fits).collect();
        match commonest(&votes) {
            // Where nearly every file is named after its class, a function's file is named after the function.
            _ if votes.len() * 8 < cases.len() => widest = Case::Camel,
            Some(case) if votes.len() >= MIN_VOTES => return case,
            case => widest = case.unwrap_or(widest),
        }
    }
    widest
}

/// None for a single lower-case word, which fits any.
fn case_of(stem: &str) -> Option<Case> {
    let stem = stem.trim_start_matches('_').as_bytes();
    if stem.first()?.is_ascii_uppercase() {
        return Some(Case::Pascal);
    }
    stem.iter().find_map(|byte| match byte {
        b'-' => Some(Case::Kebab),
        b'_' => Some(Case::Snake),
        _ => byte.is_ascii_uppercase().then_some(Case::Camel),
    })
}

fn commonest(cases: &[Case]) -> Option<Case> {
    let count = |case: &Case| cases.iter().filter(|other| *other == case).count();
    [Case::Pascal, Case::Snake, Case::Camel, Case::Kebab].into_iter().filter(|case| count(case) > 0).max_by_key(count)
}
