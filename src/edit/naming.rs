//! Names for new files, in the manner of their neighbours.

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};

use crate::{
    graph::Modules,
    project::{FileId, paths},
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Case {
    Kebab,
    Snake,
    Camel,
    Pascal,
}

/// What a file is about: its stem, or for an index file its folder.
pub fn topic(path: &str) -> &str {
    let stem = paths::file_name(path).split('.').next().unwrap_or_default();
    match paths::file_name(paths::parent(path)) {
        folder if stem == "index" && !matches!(folder, "" | "src" | "lib") => folder,
        _ => stem,
    }
}

/// A free path beside `neighbour`, from the first of `ideas` that is not taken. An idea may be in any case.
pub fn sibling(modules: &Modules, neighbour: FileId, ideas: &[String], extension: &str) -> String {
    let folder = paths::parent(&modules[neighbour].path);
    let stem_of = |path: &str| paths::file_name(path).split('.').next().unwrap_or_default().to_string();
    let inside: Vec<_> = modules.files.under(folder).filter_map(|path| paths::inside(folder, path)).collect();
    // A name is also taken by a folder, or by a file that differs only in case or extension.
    let is_taken = |stem: &str| {
        inside
            .iter()
            .any(|path| paths::without_extension(path.split('/').next().unwrap_or_default()).eq_ignore_ascii_case(stem))
            || ["json", "d.ts", extension]
                .iter()
                .any(|it| modules.project.has_other(&paths::join(folder, &format!("{stem}.{it}"))))
    };
    let own = stem_of(&modules[neighbour].path);
    let siblings = inside.iter().filter(|path| !path.contains('/')).map(|path| stem_of(path));
    let further = modules.files.under(paths::parent(folder)).take(400).map(stem_of);
    let case = case_of(&own).or_else(|| commonest(siblings)).or_else(|| commonest(further)).unwrap_or(Case::Kebab);
    let spell = |idea: &String| match case {
        Case::Kebab => idea.to_kebab_case(),
        Case::Snake => idea.to_snake_case(),
        // Files named after what they export follow that name's case.
        Case::Pascal if idea.starts_with(char::is_uppercase) => idea.to_upper_camel_case(),
        Case::Camel | Case::Pascal => idea.to_lower_camel_case(),
    };
    let stems: Vec<_> = ideas.iter().map(spell).filter(|stem| !stem.is_empty()).collect();
    let last = stems.last().cloned().unwrap_or("shared".into());
    let numbered = (2..inside.len() + 3).map(|number| format!("{last}{number}"));
    let stem = stems.into_iter().chain(numbered).find(|stem| !is_taken(stem)).unwrap_or(last);
    paths::join(folder, &format!("{stem}.{extension}"))
}

/// None for a single lower-case word, which fits any.
fn case_of(stem: &str) -> Option<Case> {
    match stem.trim_start_matches('_') {
        stem if stem.starts_with(char::is_uppercase) => Some(Case::Pascal),
        stem if stem.contains('-') => Some(Case::Kebab),
        stem if stem.contains('_') => Some(Case::Snake),
        stem => stem.contains(char::is_uppercase).then_some(Case::Camel),
    }
}

fn commonest(stems: impl Iterator<Item = String>) -> Option<Case> {
    let cases: Vec<_> = stems.filter_map(|stem| case_of(&stem)).collect();
    let count = |case: &Case| cases.iter().filter(|other| *other == case).count();
    [Case::Pascal, Case::Snake, Case::Camel, Case::Kebab].into_iter().filter(|case| count(case) > 0).max_by_key(count)
}
