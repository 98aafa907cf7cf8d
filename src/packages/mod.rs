//! What is known of npm packages, Node's modules and the runtime's globals. `docs/packages.md` has the format.

mod callee;
mod facts;

use std::sync::{LazyLock, OnceLock};

use indexmap::IndexMap;

pub use {
    callee::Segment,
    facts::{ArgumentPath, Callbacks, Fact, PackageFacts, Returns, Target, Thunk},
};

/// The name under which the runtime's globals have their facts.
pub const GLOBALS: &str = "globals";

/// Each file's name and text, sorted by name.
const FILES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/packages.rs"));
/// A project uses few of the files, so each is parsed when it is first asked for.
static PARSED: LazyLock<Vec<OnceLock<PackageFacts>>> =
    LazyLock::new(|| FILES.iter().map(|_| OnceLock::new()).collect());

/// The user's facts, which come before the built-in ones.
#[derive(Debug, Default, serde::Deserialize)]
pub struct Catalog(IndexMap<String, PackageFacts>);

/// What is known of the module that one specifier names.
#[derive(Clone)]
pub struct Knowledge<'c> {
    /// The package, as `unsnarl.toml` would name it.
    pub name: &'c str,
    /// Empty for the package itself.
    pub subpath: &'c str,
    /// The package whose hidden state it uses.
    pub state: &'c str,
    /// What loading it does. Without that, nothing is known of its exports either.
    pub load: Option<&'c Fact>,
    layers: Vec<&'c PackageFacts>,
}

/// The fact for a callee.
#[derive(Clone, Copy)]
pub struct Match<'c> {
    pub fact: &'c Fact,
    /// The pattern does not spell out the callee's last name.
    pub is_catch_all: bool,
}

impl Catalog {
    pub fn about<'c>(&'c self, specifier: &'c str) -> Knowledge<'c> {
        /// Facts that are like each other in a ring must still come to an end.
        const MAX_LAYERS: usize = 8;
        let is_builtin = is_builtin(specifier);
        let (name, subpath) = split(specifier.strip_prefix("node:").unwrap_or(specifier));
        let (mut layers, mut state) = (Vec::new(), name);
        for _ in 0..MAX_LAYERS {
            let known = layers.len();
            layers.extend(self.0.get(state));
            layers.extend(built_in(state, is_builtin));
            let Some(like) = layers[known..].iter().find_map(|it| it.like.as_deref()) else { break };
            state = like.strip_prefix("node:").or(like.strip_prefix("node/")).unwrap_or(like);
        }
        let load = layers.iter().find_map(|it| it.load(subpath)).filter(|fact| !fact.unknown);
        Knowledge { name, subpath, state, load, layers }
    }

    /// Finds facts that would never apply. The error has the package and the cause.
    pub fn check(&self) -> Result<(), (&str, String)> {
        for (name, facts) in &self.0 {
            let known = self.about(name);
            let is_unknown = |like: &&String| *like == name || self.about(like).layers.is_empty();
            let cause = if known.name != name {
                format!("facts go under the package's plain name, `{}`, with any subpath in `load`", known.name)
            } else if let Some(like) = facts.like.as_ref().filter(is_unknown) {
                format!("it is `like` `{like}`, of which nothing is known")
            } else if !facts.calls.is_empty() && known.layers.iter().all(|it| it.load.is_empty()) {
                "`calls` count only beside a `load`, such as `load.\".\" = {}`".into()
            } else if let Some(error) = facts.loads_files.iter().find_map(|glob| globset::Glob::new(glob).err()) {
                error.to_string()
            } else {
                continue;
            };
            return Err((name, cause));
        }
        Ok(())
    }

    /// The packages with hidden state that an unknown one is named after, and so may be a plugin for.
    pub fn hosts_of<'c>(&'c self, package: &Knowledge<'c>) -> Vec<&'c str> {
        let words = package.name.split(['@', '/', '-', '.']).filter(|word| package.load.is_none() && !is_builtin(word));
        let has_state = |it: &Knowledge<'_>| {
            it.layers.iter().flat_map(|it| it.calls.values()).any(|fact| fact.writes.contains(&Target::Package))
        };
        words.map(|word| self.about(word)).filter(has_state).map(|host| host.state).collect()
    }
}

impl<'c> Knowledge<'c> {
    pub fn call(&self, callee: &[Segment<'_>]) -> Option<Match<'c>> {
        self.load?;
        let (pattern, fact) =
            self.layers.iter().flat_map(|it| &it.calls).find(|(pattern, _)| pattern.matches(callee))?;
        (!fact.unknown).then(|| Match { fact, is_catch_all: pattern.ends_in_wildcard() })
    }

    /// A fact says that loading it may do anything.
    pub fn is_marked_unknown(&self) -> bool {
        self.layers.iter().find_map(|it| it.load(self.subpath)).is_some_and(|fact| fact.unknown)
    }

    /// No fact speaks of the callee, not even to say that it may do anything.
    pub fn is_silent_on(&self, callee: &[Segment<'_>]) -> bool {
        let mut patterns = self.layers.iter().flat_map(|it| it.calls.keys());
        !self.is_marked_unknown() && !patterns.any(|it| it.matches(callee))
    }

    /// Loading it, or one of its calls, is known to.
    pub fn writes_environment(&self) -> bool {
        let mut facts = self.layers.iter().flat_map(|it| it.calls.values()).chain(self.load);
        facts.any(|it| it.writes.contains(&Target::Env))
    }

    /// No call that is known changes a value that it has made.
    pub fn makes_fixed_values(&self) -> bool {
        let changes_one = |it: &Fact| it.writes.contains(&Target::Receiver) || it.may_write.contains(&Target::Receiver);
        self.load.is_some() && !self.layers.iter().flat_map(|it| it.calls.values()).any(changes_one)
    }

    /// The facts of the globals and of Node's modules say when they read the environment. Any other package may.
    pub fn is_part_of_the_runtime(&self) -> bool {
        self.name == GLOBALS || is_builtin(self.name)
    }

    pub fn thunks(&self, callee: &[Segment<'_>]) -> Vec<&'c Thunk> {
        let all = self.layers.iter().flat_map(|it| &it.thunks);
        all.filter(|it| self.load.is_some() && it.calls.matches(callee)).collect()
    }

    pub fn has_thunks(&self) -> bool {
        self.layers.iter().any(|it| !it.thunks.is_empty())
    }

    /// Globs, from the folder of a package.json that depends on it, for the files that it loads unasked.
    pub fn loaded_files(&self) -> Vec<&'c str> {
        self.layers.iter().flat_map(|it| &it.loads_files).map(String::as_str).collect()
    }

    /// Whether the program that runs the code provides it, so that no manifest names it.
    pub fn is_hosted(&self) -> bool {
        self.layers.iter().any(|it| it.hosted)
    }

    /// The global object that the module is.
    pub fn global(&self) -> Option<&'c str> {
        self.layers.iter().find_map(|it| it.global.as_deref()).filter(|_| self.subpath.is_empty())
    }
}

/// Whether a specifier names one of Node's own modules.
pub fn is_builtin(specifier: &str) -> bool {
    specifier.starts_with("node:") || nodejs_built_in_modules::is_nodejs_builtin_module(specifier)
}

/// A specifier's package and subpath. A path is its own package.
fn split(specifier: &str) -> (&str, &str) {
    let slash = specifier.match_indices('/').nth(usize::from(specifier.starts_with('@')));
    match slash.filter(|_| !specifier.starts_with(['.', '/', '#'])) {
        Some((at, _)) => (&specifier[..at], &specifier[at + 1..]),
        None => (specifier, ""),
    }
}

fn built_in(name: &str, is_builtin: bool) -> Option<&'static PackageFacts> {
    let exact = |name: &str| FILES.binary_search_by_key(&name, |&(file, _)| file).ok();
    let by_prefix =
        || FILES.iter().rposition(|(file, _)| file.strip_suffix('_').is_some_and(|it| name.starts_with(it)));
    let of_node = || exact(&format!("node/{name}"));
    let index = if is_builtin {
        of_node()
    } else {
        exact(name).or_else(by_prefix).or_else(|| self::is_builtin(name).then(of_node)?)
    }?;
    // A test parses every file. Were one wrong all the same, its package would be doubted.
    Some(PARSED[index].get_or_init(|| toml::from_str(FILES[index].1).unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_parses_and_is_like_one_that_exists() {
        for (name, text) in FILES {
            let facts: PackageFacts = toml::from_str(text).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert!(facts.like.as_ref().is_none_or(|like| built_in(like, false).is_some()), "{name}");
            assert!(
                facts.like.is_some() || !facts.load.is_empty() || !facts.loads_files.is_empty() || facts.hosted,
                "{name}"
            );
        }
    }

    #[test]
    fn the_users_facts_come_first_and_an_unlisted_subpath_has_none() {
        let catalog: Catalog = toml::from_str("react.calls.memo = { unknown = true }\nacme.like = 'react'").unwrap();
        let has_fact = |specifier, name| catalog.about(specifier).call(&[Segment::Name(name)]).is_some();
        assert!(has_fact("react", "forwardRef") && has_fact("acme", "forwardRef"));
        assert!(!has_fact("react", "memo") && !has_fact("react/no-such-file", "forwardRef"));
    }
}
