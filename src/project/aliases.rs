//! Specifiers that stand for paths.

use regress::Regex;

use super::paths;

#[derive(Clone, Debug)]
pub struct Alias {
    /// With at most one `*`, unless it is the source of a regular expression.
    pub pattern: String,
    /// Paths from the project's root, with the `*` or with `$1` and its kin.
    pub targets: Vec<String>,
    matcher: Matcher,
}

#[derive(Clone, Debug)]
enum Matcher {
    Star,
    /// The target takes the place of what matches.
    Part(Regex),
    /// The target takes the place of the whole specifier.
    Whole(Regex),
}

impl Alias {
    pub fn new(pattern: &str, targets: Vec<String>) -> Self {
        Self { pattern: pattern.into(), targets, matcher: Matcher::Star }
    }

    /// An alias as bundlers take it: the name itself, and everything below it.
    pub fn prefix(name: &str, target: &str) -> Vec<Self> {
        let alias = |pattern: &str, target: &str| Self::new(pattern, vec![target.into()]);
        if name.contains('*') {
            return vec![alias(name, target)];
        }
        if let Some(exact) = name.strip_suffix('$').filter(|it| !it.is_empty()) {
            return vec![alias(exact, target)];
        }
        let name = name.trim_end_matches('/');
        vec![alias(name, target), alias(&format!("{name}/*"), &paths::join(target, "*"))]
    }

    /// A folder whose files can be imported by their paths in it.
    pub fn root(folder: &str) -> Self {
        Self::new("*", vec![paths::join(folder, "*")])
    }

    pub fn replacing_part(source: &str, target: String) -> Option<Self> {
        Some(Self { pattern: source.into(), targets: vec![target], matcher: Matcher::Part(Regex::new(source).ok()?) })
    }

    pub fn replacing_whole(source: &str, targets: Vec<String>) -> Option<Self> {
        Some(Self { pattern: source.into(), targets, matcher: Matcher::Whole(Regex::new(source).ok()?) })
    }

    /// It also matches the names of installed packages.
    pub fn catches_all(&self) -> bool {
        self.pattern.starts_with('*')
    }

    pub fn expand<'a>(&'a self, specifier: &'a str) -> impl Iterator<Item = String> + 'a {
        let expanded = move |target: &String| match &self.matcher {
            Matcher::Star => Some(target.replacen('*', paths::match_star(&self.pattern, specifier)?, 1)),
            Matcher::Part(regex) => regex.find(specifier).map(|_| regex.replace(specifier, target)),
            Matcher::Whole(regex) => {
                let found = regex.find(specifier)?;
                let group = |index| found.group(index).map_or("", |range| &specifier[range]);
                Some((0..10).fold(target.clone(), |path, index| path.replace(&format!("${index}"), group(index))))
            }
        };
        self.targets.iter().filter_map(expanded).map(|path| paths::join("", &path))
    }

    /// Specifiers that may stand for `path` by this alias, if the specifier `like` goes by it too.
    pub fn spell(&self, like: &str, path: &str) -> Vec<String> {
        if matches!(self.matcher, Matcher::Star) {
            let targets = self.targets.iter().filter(|_| paths::match_star(&self.pattern, like).is_some());
            return targets
                .filter_map(|it| Some(self.pattern.replacen('*', paths::match_star(it, path)?, 1)))
                .collect();
        }
        // A regular expression cannot be turned round, but `like` shows which start stands for which.
        let by_example = |expanded: String| {
            let tail = like.match_indices('/').map(|(at, _)| &like[at..]).find(|tail| expanded.ends_with(tail))?;
            Some(format!("{}/{}", like.strip_suffix(tail)?, paths::inside(expanded.strip_suffix(tail)?, path)?))
        };
        self.expand(like).filter_map(by_example).collect()
    }
}
