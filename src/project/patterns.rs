//! Globs and regular expressions for paths, as JavaScript's tools write them.

use std::sync::OnceLock;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use regress::Regex;

use super::{FileId, Files, paths};

/// Compiled only once they are asked about a path.
#[derive(Clone, Default)]
pub struct Patterns {
    globs: Vec<String>,
    negated: Vec<String>,
    regexes: Vec<Regex>,
    compiled: OnceLock<[GlobSet; 2]>,
}

impl Patterns {
    /// The globs start from `folder`, and one that starts with `!` takes files out.
    pub fn new(folder: &str, globs: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut patterns = Self::default();
        for glob in globs {
            let glob = glob.as_ref();
            let list = if glob.starts_with('!') { &mut patterns.negated } else { &mut patterns.globs };
            list.push(paths::join(&globset::escape(folder), &with_braces(glob.trim_start_matches('!'))));
        }
        patterns
    }

    /// Each is tried on a path with a slash before it.
    pub fn of_regexes(sources: &[&str]) -> Self {
        Self { regexes: sources.iter().filter_map(|it| Regex::new(it).ok()).collect(), ..Self::default() }
    }

    pub fn matches(&self, path: &str) -> bool {
        if self.globs.is_empty() {
            return self.regexes.iter().any(|regex| regex.find(&format!("/{path}")).is_some());
        }
        let [taken, left_out] = self.compiled.get_or_init(|| [compile(&self.globs), compile(&self.negated)]);
        taken.is_match(path) && !left_out.is_match(path)
    }

    /// The source files that the globs match, in the order of their paths.
    pub fn sources(&self, files: &Files) -> Vec<FileId> {
        let plain_folder =
            |glob: &'_ String| paths::parent(&glob[..glob.find(['*', '?', '[', '{']).unwrap_or(glob.len())]).len();
        let nearby = self.globs.iter().flat_map(|glob| files.under(&glob[..plain_folder(glob)]));
        let mut found: Vec<_> = nearby.filter(|path| self.matches(path)).collect();
        found.sort_unstable();
        found.dedup();
        found.into_iter().filter_map(|path| files.id(path)).collect()
    }
}

fn compile(globs: &[String]) -> GlobSet {
    let mut set = GlobSetBuilder::new();
    for glob in globs {
        if let Ok(glob) = GlobBuilder::new(glob).literal_separator(true).empty_alternates(true).build() {
            set.add(glob);
        }
    }
    set.build().unwrap_or_default()
}

/// `@(a|b)`, `+(a|b)`, `?(a)` and `(a|b)` as alternatives in braces. A plain `(a)` may be a folder's name.
fn with_braces(glob: &str) -> String {
    let Some((before, (inside, after))) = glob.split_once('(').and_then(|(a, rest)| Some((a, rest.split_once(')')?)))
    else {
        return glob.into();
    };
    let choices = inside.replace('|', ",");
    let head = match before.split_at_checked(before.len().saturating_sub(1)) {
        Some((before, "@" | "+")) => format!("{before}{{{choices}}}"),
        Some((before, "?" | "*")) => format!("{before}{{,{choices}}}"),
        _ if inside.contains('|') => format!("{before}{{{choices}}}"),
        _ => format!("{before}({inside})"),
    };
    head + &with_braces(after)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extended_globs_and_negations_are_understood() {
        let patterns = Patterns::new("[app]", ["**/?(*.)+(spec|test).[jt]s?(x)", "(site)/*.js", "!**/old/**"]);
        for path in ["[app]/test.js", "[app]/a/b.spec.tsx", "[app]/(site)/a.js"] {
            assert!(patterns.matches(path), "{path}");
        }
        for path in ["[app]/contest.js", "[app]/old/a.test.js", "a/test.js"] {
            assert!(!patterns.matches(path), "{path}");
        }
    }
}
