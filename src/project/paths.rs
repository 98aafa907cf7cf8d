//! Paths as plain text: relative to the project's root, with forward slashes. The root is `""`.

use std::path::Path;

use heck::ToSnakeCase;

/// On text this short, a plain loop is several times faster than `rfind`.
fn last(text: &str, byte: u8) -> Option<usize> {
    text.bytes().rposition(|it| it == byte)
}

pub fn parent(path: &str) -> &str {
    last(path, b'/').map_or("", |at| &path[..at])
}

pub fn file_name(path: &str) -> &str {
    last(path, b'/').map_or(path, |at| &path[at + 1..])
}

pub fn extension(path: &str) -> &str {
    let name = file_name(path);
    last(name, b'.').map_or("", |at| &name[at + 1..])
}

pub fn without_extension(path: &str) -> &str {
    match extension(path) {
        "" => path,
        extension => &path[..path.len() - extension.len() - 1],
    }
}

pub fn stem(path: &str) -> &str {
    without_extension(file_name(path))
}

/// The file's name up to its first dot.
pub fn first_word(path: &str) -> &str {
    let name = file_name(path);
    &name[..name.bytes().position(|byte| byte == b'.').unwrap_or(name.len())]
}

/// The word before the extension, such as `server` in `db.server.ts`. Empty if there is none.
pub fn suffix(path: &str) -> &str {
    extension(stem(path))
}

/// What a file is about: that word, or for an index file its folder.
pub fn topic(path: &str) -> &str {
    let word = first_word(path);
    let mut folders = ancestors(parent(path)).map(file_name);
    folders.find(|folder| word == "index" && !matches!(*folder, "" | "src" | "lib")).unwrap_or(word)
}

/// Whether a file is named after an export, as `mail.service.ts` is after `MailService` or `MailQueueService`.
pub fn is_named_after(path: &str, export: &str) -> bool {
    let (export, topic) = (export.to_snake_case(), topic(path).to_snake_case());
    let kind = suffix(path).to_snake_case();
    export == topic || (!kind.is_empty() && export.starts_with(&topic) && export.ends_with(&kind))
}

/// `folder`, then each folder above it, ending with the root.
pub fn ancestors(folder: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(folder), |folder| (!folder.is_empty()).then(|| parent(folder)))
}

/// Appends `relative` to `folder`, resolving `.` and `..` by text alone.
pub fn join(folder: &str, relative: &str) -> String {
    let mut path = String::with_capacity(folder.len() + relative.len() + 12);
    path.push_str(folder);
    for part in relative.split('/') {
        match part {
            "" | "." => {}
            ".." if !path.is_empty() && file_name(&path) != ".." => path.truncate(parent(&path).len()),
            _ => {
                if !path.is_empty() {
                    path.push('/');
                }
                path.push_str(part);
            }
        }
    }
    path
}

/// The rest of `path` after `folder`, if it is that folder or lies in it.
pub fn inside<'p>(folder: &str, path: &'p str) -> Option<&'p str> {
    match path.strip_prefix(folder)? {
        rest if folder.is_empty() || rest.is_empty() => Some(rest),
        rest => rest.strip_prefix('/'),
    }
}

/// How to reach `path` from `folder`.
pub fn relative(folder: &str, path: &str) -> String {
    let mut ups = String::new();
    for ancestor in ancestors(folder) {
        if let Some(rest) = inside(ancestor, path) {
            ups.push_str(rest);
            break;
        }
        ups.push_str("../");
    }
    ups
}

/// The text form of the absolute `path`, seen from the absolute `root`.
pub fn from_absolute(root: &Path, path: &Path) -> Option<String> {
    let relative = pathdiff::diff_paths(path, root)?;
    Some(with_forward_slashes(relative.to_str()?))
}

pub fn with_forward_slashes(path: &str) -> String {
    if cfg!(windows) { path.replace('\\', "/") } else { path.into() }
}

pub fn is_relative(specifier: &str) -> bool {
    matches!(specifier, "." | "..") || specifier.starts_with("./") || specifier.starts_with("../")
}

/// What a specifier in the file at `importer` names, in a form that is the same from any file.
pub fn anchored(importer: &str, specifier: &str) -> String {
    if is_relative(specifier) { format!("/{}", join(parent(importer), specifier)) } else { specifier.into() }
}

/// What the `*` of `pattern` stands for in `text`. A pattern without one must match whole.
pub fn match_star<'t>(pattern: &str, text: &'t str) -> Option<&'t str> {
    // Most patterns are ruled out by their first letter.
    if pattern.as_bytes().first().is_some_and(|first| *first != b'*' && Some(first) != text.as_bytes().first()) {
        return None;
    }
    match pattern.bytes().position(|byte| byte == b'*') {
        Some(star) => text.strip_prefix(&pattern[..star])?.strip_suffix(&pattern[star + 1..]),
        None => (pattern == text).then_some(""),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn join_resolves_dots_and_keeps_what_leaves_the_root() {
        assert_eq!(join("src/a", "../b/./c.js"), "src/b/c.js");
        assert_eq!(join("src", ".."), "");
        assert_eq!(join("src", "../../../x"), "../../x");
    }

    #[test]
    fn relative_does_not_mistake_a_shared_prefix_for_a_folder() {
        assert_eq!(relative("src/a", "src/ab/c.js"), "../ab/c.js");
        assert_eq!(relative("", "a.js"), "a.js");
        assert_eq!(relative("a/b", "c.js"), "../../c.js");
    }
}
