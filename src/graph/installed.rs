//! What the files that are no sources show of themselves: the installed copies of packages, and stylesheets.

use std::{path::Path, sync::Arc};

use super::{Memo, Modules};
use crate::{
    project::{FileId, Source, is_source, package_name, paths},
    syntax::{
        Name, Outline, stylesheet,
        uses::{Root, Use, UseKind, Uses},
    },
};

/// How much of one package is read.
const MAX_FILES: usize = 48;
const MAX_BYTES: usize = 1 << 20;

/// Where a package without facts departs from the convention that it sets up only itself.
#[derive(Clone, Copy, Default)]
pub struct Habits {
    /// As it loads, or in any of its functions.
    pub writes_environment: bool,
    /// These two only as it loads.
    pub writes_globals: bool,
    pub acts_outside: bool,
}

#[derive(Default)]
pub struct Installed {
    /// By the importer's package, and the specifier.
    habits: Memo<(String, String), Habits>,
    selected: Memo<String, Option<Arc<[Name]>>>,
}

impl Modules {
    /// Those of the package that `file` would get for `specifier`.
    pub fn habits_of(&self, file: FileId, specifier: &str) -> Habits {
        let key = (self.project.unit_of(&self[file].path).to_string(), specifier.to_string());
        self.installed.habits.get_or_insert_with(&key, || self.read_habits(file, specifier))
    }

    /// The classes and ids that the stylesheet at `path` selects, and `*` for any other selector. None if that cannot be told.
    pub fn selected_by(&self, path: &str) -> Option<Arc<[Name]>> {
        let read = || stylesheet::selected_by(&Source::read(&self.project.root.join(path)).ok()?.text);
        self.installed.selected.get_or_insert_with(&path.to_string(), read)
    }

    fn read_habits(&self, file: FileId, specifier: &str) -> Habits {
        let folder = self.project.root.join(self.project.unit_of(&self[file].path));
        let is_polyfill = ["polyfill", "shim"].iter().any(|word| specifier.contains(word));
        let mut habits = Habits {
            writes_environment: is_named_for_the_environment(specifier),
            writes_globals: is_polyfill,
            acts_outside: false,
        };
        let (mut files, mut bytes) = (Vec::from_iter(self.project.locate(&folder, specifier)), 0);
        for next in 0..MAX_FILES {
            let Some(path) = files.get(next).filter(|_| bytes < MAX_BYTES).cloned() else { break };
            let name = path.to_string_lossy();
            let Some(text) = is_source(&name).then(|| Source::read(&path).ok()).flatten().map(|it| it.text) else {
                continue;
            };
            bytes += text.len();
            let Ok((outline, _)) = Outline::of(&name, &text, None, |_| self[file].toolchains.clone()) else { continue };
            Uses::of(&name, &text, &outline).all().for_each(|(root, usage)| habits.note(root, usage));
            for specifier in outline.requests.iter().map(|it| it.specifier.as_str()) {
                let is_own = paths::is_relative(specifier);
                habits.writes_environment |= !is_own && is_named_for_the_environment(specifier);
                let own = is_own.then(|| self.project.locate(path.parent().unwrap_or(Path::new("")), specifier));
                files.extend(own.flatten().filter(|it| !files.contains(it)));
            }
        }
        habits
    }
}

impl Habits {
    fn note(&mut self, root: &Root, usage: &Use) {
        let Root::Name(root) = root else { return };
        let (first, at_load) = (usage.path.first().and_then(Option::as_deref), !usage.in_function);
        let is_built_in = || javascript_globals::GLOBALS.get("builtin").is_some_and(|it| it.contains_key(root));
        match (root.as_str(), first, &usage.kind) {
            ("process", Some("env"), UseKind::Written) => self.writes_environment = true,
            ("process", Some("env"), UseKind::Escaped(_)) => self.writes_environment |= usage.path.len() == 1,
            ("process", Some("on" | "once"), UseKind::Called) | ("console", _, UseKind::Called) => {
                self.acts_outside |= at_load;
            }
            (_, Some("prototype"), UseKind::Escaped(Some(_))) => self.writes_globals |= is_built_in(),
            ("global" | "window" | "self", _, UseKind::Written) => self.writes_globals |= at_load,
            (.., UseKind::Written) => self.writes_globals |= (at_load || first == Some("prototype")) && is_built_in(),
            _ => {}
        }
    }
}

fn is_named_for_the_environment(specifier: &str) -> bool {
    let is_hook =
        specifier != package_name(specifier) && matches!(paths::stem(specifier), "config" | "load" | "register");
    is_hook || specifier.split(['@', '/', '-', '.']).any(|word| word.starts_with("env") || word.starts_with("dotenv"))
}
