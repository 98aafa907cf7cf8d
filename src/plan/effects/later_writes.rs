//! Whether a cell may change once loading is over. A read is put off only where this shows that it cannot.

use crate::{
    graph::{Alias, Module, Modules, Place, Reached, search},
    load::{AccessKind, Cell, CellAccess, LOCAL},
    plan::state::State,
    project::{FileId, paths},
    syntax::{
        Binding, Request, methods,
        uses::{GLOBAL_OBJECTS, Key, Root, Use, UseKind},
    },
};

/// These change the environment without being handed it.
const ENVIRONMENT_SETTERS: [&str; 2] = ["stubEnv", "loadEnvFile"];

/// The code that may run after loading: functions, and the files that are loaded on demand.
pub struct LaterCode {
    modules: Modules,
    /// Sorted.
    loaded_late: Vec<FileId>,
}

impl LaterCode {
    pub fn of(state: &State) -> Self {
        let (snapshot, modules) = (&state.snapshot, state.modules());
        let listed = modules.iter().filter(|(_, it)| modules.dependents().listing(&it.path).is_some()).map(|it| it.0);
        let asked_for = modules.iter().flat_map(|(_, module)| module.late_targets()).chain(listed);
        let mut loaded_late = search::reachable(modules.len(), asked_for, |file| snapshot.targets(file));
        // What every entry has loaded before is not loaded again.
        let entries = state.programs().entries.iter().map(|&entry| snapshot.loaded_by([entry]));
        let loading_any = |loaded: &Vec<FileId>| loaded.iter().any(|&it| modules[it].late_targets().next().is_some());
        let programs: Vec<_> = entries.filter(loading_any).collect();
        loaded_late.retain(|file| programs.is_empty() || programs.iter().any(|it| it.binary_search(file).is_err()));
        Self { modules: modules.clone(), loaded_late }
    }

    pub fn may_change(&self, read: &CellAccess) -> bool {
        let key = read.key.as_deref();
        match (&read.cell, read.kind, key) {
            // What is held is also read under its own name.
            (Cell::Styles | Cell::Held(_), ..) | (.., Some("")) => false,
            _ if read.doubt.is_some() => false,
            (Cell::Env, ..) => self.may_environment_change(key),
            (Cell::Globals, AccessKind::ReadStandard, _) => key.is_some_and(|key| self.is_global_replaced(key)),
            (Cell::Package(name), ..) if paths::extension(name) == "json" => self.may_data_change(name),
            (Cell::Package(_), ..) => key.is_none_or(|key| self.is_setting_changed(key)),
            (Cell::Object(home) | Cell::Exports(home), ..) if !key.is_some_and(|it| it.starts_with(LOCAL)) => {
                self.may_object_change(*home, read)
            }
            _ => true,
        }
    }

    fn runs_later(&self, file: FileId, usage: &Use) -> bool {
        usage.in_function || self.loaded_late.binary_search(&file).is_ok()
    }

    fn may_object_change(&self, home: Place, read: &CellAccess) -> bool {
        let modules = &self.modules;
        let literals =
            if matches!(read.cell, Cell::Exports(_)) { modules.first_exports(home) } else { modules.literals_at(home) };
        let key = read.key.as_deref().map(CellAccess::member_of);
        // An object's own file has run before any reader.
        let is_later = |file: FileId, it: &Use| it.in_function || (file != home.file && self.runs_later(file, it));
        let is_set_by_name = |key: &str| {
            // Near its home, the object may also go by a name that is not followed.
            let is_loose = |(root, it): (&Root, &Use)| {
                it.in_function && it.sets(key) && !(matches!(root, Root::This(_)) && it.path.len() == 1)
            };
            let mut near =
                modules.requesters(home.file).chain([home.file]).filter_map(|file| modules[file].uses_with(key));
            literals.uses.iter().any(|it| is_later(it.file, it.usage) && it.usage.sets(key))
                || near.any(|it| it.all().any(is_loose))
        };
        // What the top level assigns is known from the traces.
        let counts = |it: &&Reached<'_>| {
            is_later(it.file, it.usage) || matches!(it.usage.kind, UseKind::Escaped(_) | UseKind::Stored(..))
        };
        let may_data_change =
            || !literals.has_all_of(key) || literals.uses.iter().filter(counts).any(|it| literals.may_change(it, key));
        let replaces_exports = |it: &Use| it.in_function && it.kind == UseKind::Stored(Root::Exports, Vec::new());
        modules.mocker_of(home.file).is_some()
            || modules[home.file].uses().all().any(|(_, it)| replaces_exports(it))
            || key.is_some_and(is_set_by_name)
            || (read.kind != AccessKind::ReadStandard && may_data_change())
    }

    /// `name` is that of a JSON file.
    fn may_data_change(&self, name: &str) -> bool {
        let mut aliases = Vec::new();
        for (file, module) in self.modules.iter() {
            for request in module.outline.requests.iter().filter(|it| paths::file_name(&it.specifier) == name) {
                aliases.push((file, Root::Request(request.literal.start), Vec::new()));
                aliases.extend(request.bindings.iter().map(|it| (file, Root::Name(it.local.clone()), Vec::new())));
            }
        }
        let may_change = |it: &Reached<'_>| it.is_escape() || (changes(it.usage) && self.runs_later(it.file, it.usage));
        self.modules.follow(aliases, |_| true).iter().any(may_change)
    }

    /// Whether later code changes a member `key` of any package or global, or something inside that.
    fn is_setting_changed(&self, key: &str) -> bool {
        self.modules.iter().any(|(file, module)| {
            let is_outside = |name: &str| match module.outline.import_of(name) {
                Some((request, _)) => module.targets[request].file().is_none(),
                None => module.anatomy().declarations_of(name).next().is_none(),
            };
            let changes_it = |(root, it): (&Root, &Use)| {
                let is_through =
                    changes(it) && self.runs_later(file, it) && it.path.iter().flatten().any(|it| it == key);
                is_through && (matches!(root, Root::Request(_)) || matches!(root, Root::Name(name) if is_outside(name)))
            };
            module.uses_with(key).is_some_and(|uses| uses.all().any(changes_it))
        })
    }

    /// A program may swap a built-in for a while, or a method of one that tests are known to replace.
    fn is_global_replaced(&self, name: &str) -> bool {
        let counts_members = matches!(name, "console" | "Date" | "Math" | "JSON");
        let replaces = |(root, it): (&Root, &Use)| match root {
            Root::Name(root) if root == name && counts_members => {
                matches!(it.kind, UseKind::Written)
                    || (it.path.is_empty() && matches!(it.kind, UseKind::Escaped(Some(_))))
            }
            Root::Name(root) => GLOBAL_OBJECTS.contains(&root.as_str()) && it.path.len() <= 1 && it.sets(name),
            _ => false,
        };
        let may_name_it = |text: &str| counts_members || GLOBAL_OBJECTS.iter().any(|it| text.contains(it));
        let candidates = self.modules.iter().filter(|(_, module)| may_name_it(module.text()));
        candidates.filter_map(|(_, module)| module.uses_with(name)).any(|uses| uses.all().any(replaces))
    }

    fn may_environment_change(&self, key: Option<&str>) -> bool {
        let is_filled_later = |(file, module): (FileId, &Module)| {
            let mut setters = ENVIRONMENT_SETTERS.into_iter().chain(key.is_none().then_some("chdir"));
            let is_called = |name| {
                module
                    .uses_with(name)
                    .is_some_and(|it| it.first_through(name).is_some_and(|it| self.runs_later(file, it)))
            };
            setters.any(is_called)
                || module
                    .outline
                    .requests
                    .iter()
                    .zip(&module.targets)
                    .any(|(it, target)| target.file().is_none() && self.fills_environment(file, it))
        };
        let may_change = |it: &Reached<'_>| match (&it.usage.kind, it.inner) {
            (UseKind::Written, Some([written])) => {
                self.runs_later(it.file, it.usage) && written.as_deref().zip(key).is_none_or(|(a, b)| a == b)
            }
            (UseKind::Written, Some([])) => self.runs_later(it.file, it.usage),
            _ => it.inner.is_some() && it.is_escape(),
        };
        self.modules.iter().any(is_filled_later)
            || self.modules.follow(self.names_of_environment(), |_| false).iter().any(may_change)
    }

    /// Whether later code loads or calls a package, such as dotenv, that writes the environment.
    fn fills_environment(&self, file: FileId, request: &Request) -> bool {
        let (module, package) = (&self.modules[file], self.modules.project.settings.packages.about(&request.specifier));
        let is_used_later = |it: &Binding| module.anatomy().references_to(&it.local).any(|it| it.function.is_some());
        let writes_it = || {
            package.writes_environment()
                || (package.load.is_none() && self.modules.habits_of(file, &request.specifier).writes_environment)
        };
        !package.is_part_of_the_runtime()
            && writes_it()
            && (request.kind.is_late()
                || self.loaded_late.binary_search(&file).is_ok()
                || request.bindings.iter().any(is_used_later))
    }

    fn names_of_environment(&self) -> Vec<Alias> {
        let (mut aliases, env) = (Vec::new(), vec![Key::Some("env".into())]);
        for (file, module) in self.modules.iter().filter(|(_, module)| module.uses_with("process").is_some()) {
            aliases.push((file, Root::Name("process".into()), env.clone()));
            for request in
                module.outline.requests.iter().filter(|it| it.specifier.trim_start_matches("node:") == "process")
            {
                aliases.push((file, Root::Request(request.literal.start), env.clone()));
                aliases.extend(request.bindings.iter().filter_map(|it| match it.imported.name() {
                    Some("env") => Some((file, Root::Name(it.local.clone()), Vec::new())),
                    Some("default") | None => Some((file, Root::Name(it.local.clone()), env.clone())),
                    Some(_) => None,
                }));
            }
        }
        aliases
    }
}

/// It assigns a member, or calls a method such as `push`.
fn changes(usage: &Use) -> bool {
    let method = usage.path.last().and_then(Option::as_deref).filter(|_| usage.kind == UseKind::Called);
    usage.kind == UseKind::Written || method.is_some_and(methods::is_mutator)
}
