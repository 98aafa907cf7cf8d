//! What a strategy is given to work with.

use rustc_hash::FxHashMap;

use crate::{
    edit::comments,
    graph::{Modules, Place},
    load::Snapshot,
    project::{FileId, Tsconfig, paths},
    syntax::{Imported, Name, Request, RequestKind},
};

pub struct Context<'c> {
    pub snapshot: &'c Snapshot,
    pub modules: &'c Modules,
    /// The sources as they were before any move of this solution.
    pub base: &'c Modules,
    /// The tangle's files, sorted.
    pub members: &'c [FileId],
    /// The tangle has a hazard, so a rewrite cures something besides untangling it.
    pub has_hazards: bool,
    pub pins: &'c Pins,
    /// The user's names for new files, by the path that a strategy would choose.
    pub renames: &'c FxHashMap<String, String>,
}

/// An edge to get rid of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    pub from: FileId,
    pub to: FileId,
    /// Other files whose edges to `to` the same strategy is about to cut. It may deal with them at once.
    pub also_from: Vec<FileId>,
    /// Lighter cuts are not enough, so the strategy may also rewrite what lies beyond `to`.
    pub goes_deep: bool,
}

/// A hazard to cure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ailment {
    /// The file that holds the early read, and its name for what it reads.
    pub reader: FileId,
    pub binding: Name,
    /// The file whose top level runs the read.
    pub loader: FileId,
    /// The file that is not ready.
    pub owner: FileId,
    /// An entry that meets it.
    pub entry: Option<FileId>,
    /// A member that loads well when it comes first.
    pub sound_first: Option<FileId>,
}

/// Files that something else names by path, so that moving code out of them or past them is felt.
#[derive(Clone, Default)]
pub struct Pins {
    /// Each mocked file, with a file that mocks it.
    mocked: FxHashMap<FileId, FileId>,
    augmented: FxHashMap<FileId, FileId>,
    /// For each file, those that hold its exports as one object, and so could write to it.
    holders: FxHashMap<FileId, Vec<FileId>>,
}

impl Pins {
    pub fn of(modules: &Modules) -> Self {
        let mut pins = Self::default();
        for (file, module) in modules.iter() {
            for (_, request, target) in module.local_requests() {
                let is_spied = |name: &Name| {
                    ["spyOn(", "stub(", "spy(", "method("]
                        .iter()
                        .any(|spy| module.text().contains(&format!("{spy}{name},")))
                };
                let is_inline = request.is_require() && request.declarator.is_none();
                if is_inline || request.bindings.iter().any(|it| it.imported == Imported::Namespace) {
                    pins.holders.entry(target).or_default().push(file);
                }
                if request.kind == RequestKind::Augment {
                    pins.augmented.insert(target, file);
                } else if request.kind == RequestKind::Mock
                    || request.bindings.iter().any(|it| it.imported == Imported::Namespace && is_spied(&it.local))
                {
                    pins.mocked.insert(target, file);
                }
            }
        }
        pins
    }
}

impl<'c> Context<'c> {
    pub fn is_member(&self, file: FileId) -> bool {
        self.members.binary_search(&file).is_ok()
    }

    pub fn name(&self, file: FileId) -> String {
        self.modules.shown(file)
    }

    pub fn line(&self, file: FileId, offset: u32) -> String {
        self.modules.shown_line(Place { file, offset })
    }

    /// The requests by which `from` loads `to`, each with its index. Refuses unless all of them name what they take.
    pub fn requests(&self, from: FileId, to: FileId) -> Result<Vec<(usize, &'c Request)>, String> {
        let outline = &self.modules[from].outline;
        let mut requests = Vec::new();
        for edge in self.snapshot.edges(from).iter().filter(|edge| edge.to == to) {
            let at = self.modules.shown_line(edge.site);
            let index = outline.request_at(edge.site.offset).filter(|_| edge.site.file == from);
            let (index, request) = index
                .map(|index| (index, &outline.requests[index]))
                .ok_or_else(|| format!("a function called at load runs the require at {at}"))?;
            match request.kind {
                _ if edge.is_accepted => return Err(format!("a comment accepts the import at {at}")),
                _ if comments::silences_typescript(&self.modules[from], request.statement) => {
                    return Err(format!("a comment has TypeScript overlook the import at {at}, as it is written"));
                }
                RequestKind::Import if request.bindings.is_empty() && !self.modules[from].is_typescript() => {
                    return Err(format!("the import at {at} is there for its effect"));
                }
                RequestKind::Bare => return Err(format!("the import at {at} is there for its effect")),
                RequestKind::Star => return Err(format!("the `export *` at {at} is part of the file's API")),
                RequestKind::Amd => return Err(format!("{at} is AMD, which is detected but not rewritten")),
                RequestKind::Require { .. } if request.declarator.is_none() => {
                    return Err(format!("the require at {at} is not a plain top-level declaration"));
                }
                RequestKind::Dynamic { .. } | RequestKind::Defer => {
                    return Err(format!("the import at {at} is needed while the file loads"));
                }
                _ => requests.push((index, request)),
            }
        }
        if requests.is_empty() {
            Err(format!("{} no longer loads {}", self.name(from), self.name(to)))
        } else {
            Ok(requests)
        }
    }

    /// Why it is risky for an importer to stop going through `file`.
    pub fn bypass_risks(&self, file: FileId) -> Vec<String> {
        let module = &self.modules[file];
        let name = || self.name(file);
        let mut risks = Vec::new();
        risks.extend(
            self.pins
                .mocked
                .get(&file)
                .map(|&test| format!("{} mocks {}, which would be bypassed", self.name(test), name())),
        );
        let manual_mock = paths::join(paths::parent(&module.path), &format!("__mocks__/{}", module.file_name()));
        risks.extend(
            self.modules
                .files
                .id(&manual_mock)
                .map(|mock| format!("{} stands in for {}, which would be bypassed", self.name(mock), name())),
        );
        risks.extend(
            module.outline.is_boundary.then(|| format!("{} is a \"use client\" or \"use server\" boundary", name())),
        );
        let package = self.modules.project.package_of(&module.path);
        if package.is_some_and(|it| it.declares_pure(&module.path)) && self.snapshot.changes_others(file) {
            risks.push(format!(
                "{} has effects, and `sideEffects` in package.json lets a bundler drop it once it is bypassed",
                name()
            ));
        }
        let field = package.and_then(|package| package.field_naming(&module.path));
        risks.extend(field.map(|field| format!("`{field}` in package.json names {} itself", name())));
        risks.extend(
            self.platform_twin(file)
                .map(|twin| format!("{} replaces {} on some platform", self.modules.project.shown(&twin), name())),
        );
        risks
    }

    /// React Native and some bundler setups swap `a.js` for `a.ios.js` and the like.
    fn platform_twin(&self, file: FileId) -> Option<String> {
        let path = &self.modules[file].path;
        let twin = |platform| format!("{}.{platform}.{}", paths::without_extension(path), paths::extension(path));
        ["ios", "android", "native", "web"].into_iter().map(twin).find(|twin| self.modules.files.id(twin).is_some())
    }

    /// `file`, and the files that hold its exports as one object.
    pub(super) fn holders(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.pins.holders.get(&file).into_iter().flatten().copied().chain([file])
    }

    /// Why it is risky to add a file at `path`, which is made from `model`.
    pub fn new_file_risks(&self, path: &str, model: FileId) -> Vec<String> {
        let project = &self.modules.project;
        let tsconfig = project.configs.around(&self.modules[model].path).tsconfig;
        let misses_it =
            |it: &&Tsconfig| it.flag("composite") && it.includes(&self.modules[model].path) && !it.includes(path);
        let unlisted = tsconfig
            .filter(misses_it)
            .map(|it| format!("{} has to list {} in its `files`", project.shown(&it.path), project.shown(path)));
        let is_among_tests = path.split('/').any(|folder| folder == "__tests__");
        let as_test = is_among_tests.then(|| format!("Jest would take {} for a test", project.shown(path)));
        unlisted.into_iter().chain(as_test).collect()
    }

    /// A file with a `declare module` for `file`.
    pub fn augmenter(&self, file: FileId) -> Option<FileId> {
        self.pins.augmented.get(&file).copied()
    }

    /// The path for a new file, unless the user has chosen another.
    pub fn renamed(&self, path: String) -> String {
        self.renames.get(&path).cloned().unwrap_or(path)
    }
}
