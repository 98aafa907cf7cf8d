//! Names for new files, in the manner of their neighbours.

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};

use crate::{
    graph::Modules,
    project::{FileId, paths},
};

/// This many files show how a folder or a project names them.
const SAMPLE: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Case {
    Kebab,
    Snake,
    Camel,
    Pascal,
}

/// What a file is about: its stem, or for an index file its folder.
pub fn topic(path: &str) -> &str {
    let stem = stem_of(path);
    let mut folders = paths::ancestors(paths::parent(path)).map(paths::file_name);
    folders.find(|folder| stem == "index" && !matches!(*folder, "" | "src" | "lib")).unwrap_or(stem)
}

/// A free path beside `neighbour`, from the first of `ideas` that is not taken. An idea may be in any case.
pub fn sibling(modules: &Modules, neighbour: FileId, ideas: &[String], extension: &str) -> String {
    let folder = paths::parent(&modules[neighbour].path);
    let inside =
        || modules.files.under(folder).map(|path| &path[if folder.is_empty() { 0 } else { folder.len() + 1 }..]);
    // A name is also taken by a folder, or by a file that differs only in case or extension.
    let is_taken = |stem: &str| {
        let has_stem = |name: &str| {
            matches!(name.as_bytes().get(stem.len()), Some(b'.' | b'/'))
                && name[..stem.len()].eq_ignore_ascii_case(stem)
        };
        let is_listed =
            |extension: &&str| modules.project.has_other(&paths::join(folder, &format!("{stem}.{extension}")));
        inside().any(has_stem)
            || modules.could_capture_an_import(stem)
            || ["json", "d.ts", extension].iter().any(is_listed)
    };
    let own = stem_of(&modules[neighbour].path);
    let siblings = inside().filter(|name| paths::parent(name).is_empty()).take(SAMPLE);
    let siblings: Vec<_> = siblings.filter_map(|name| case_of(stem_of(name))).collect();
    let spell = |idea: &String| {
        // Pascal case is for files named after a class or component.
        let fits = |case: &Case| *case != Case::Pascal || idea.starts_with(char::is_uppercase);
        let in_project = || {
            let files = &modules.project.files;
            let paths =
                (0..files.len()).step_by(files.len() / SAMPLE + 1).map(|index| files.path(FileId(index as u32)));
            let cases: Vec<_> = paths.filter_map(|path| case_of(stem_of(path))).collect();
            // Where nearly every file is named after its class, a function's file is named after the function.
            let is_rare = cases.iter().filter(|case| fits(case)).count() * 8 < cases.len();
            if is_rare { Some(Case::Camel) } else { commonest(cases.into_iter().filter(fits)) }
        };
        let nearby = case_of(own).filter(fits).or_else(|| commonest(siblings.iter().copied().filter(fits)));
        match nearby.or_else(in_project) {
            None if siblings.contains(&Case::Pascal) => idea.to_lower_camel_case(),
            None | Some(Case::Kebab) => idea.to_kebab_case(),
            Some(Case::Snake) => idea.to_snake_case(),
            Some(Case::Camel) => idea.to_lower_camel_case(),
            Some(Case::Pascal) => idea.to_upper_camel_case(),
        }
    };
    let stems: Vec<_> = ideas.iter().map(spell).filter(|stem| !stem.is_empty()).collect();
    let last = stems.last().cloned().unwrap_or("shared".into());
    let numbered = (2..modules.len() + 3).map(|number| format!("{last}{number}"));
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

/// Without suffixes such as `.service.ts`.
fn stem_of(path: &str) -> &str {
    let name = paths::file_name(path);
    &name[..name.bytes().position(|byte| byte == b'.').unwrap_or(name.len())]
}

fn commonest(cases: impl Iterator<Item = Case>) -> Option<Case> {
    let cases: Vec<_> = cases.collect();
    let count = |case: &Case| cases.iter().filter(|other| *other == case).count();
    [Case::Pascal, Case::Snake, Case::Camel, Case::Kebab].into_iter().filter(|case| count(case) > 0).max_by_key(count)
}
