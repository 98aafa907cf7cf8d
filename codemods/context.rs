//! What a strategy is given to work with.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::{
    edit::comments,
    graph::{Dependents, End, Mock, Modules, Place, platform_twins, search},
    load::Snapshot,
    project::{FileId, Tsconfig, paths},
    reasons::{Refusal, Risk, Site},
    syntax::anatomy::Reference,
    syntax::{Boundary, Name, Request, RequestKind},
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
    /// An entry meets one of those, or a test throws on it.
    pub harms_a_program: bool,
    pub dependents: &'c Dependents,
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
pub struct EarlyRead {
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
    /// An entry meets it, or a test throws on it.
    pub is_met: bool,
}

impl<'c> Context<'c> {
    pub fn is_member(&self, file: FileId) -> bool {
        self.members.binary_search(&file).is_ok()
    }

    /// Each use, in any file and under any name, of what `home` declares as `name`.
    pub fn uses_of(&self, home: FileId, name: &'c str) -> Vec<(FileId, &'c Reference)> {
        let (modules, mut names) = (self.modules, vec![(home, name)]);
        let passing_on = |file| modules.requesters(file).filter(|&it| modules[it].passes_names_on());
        let sources = search::reachable(modules.len(), [home], passing_on);
        for user in sources.into_iter().flat_map(|it| modules.requesters(it)).collect::<BTreeSet<_>>() {
            for (index, request, _) in modules[user].local_requests() {
                for (position, binding) in request.bindings.iter().enumerate() {
                    let end = modules.past_copies(modules.route(user, index, position)).end;
                    if matches!(end, End::Declared { file, local, .. } if (file, local) == (home, name)) {
                        names.push((user, &binding.local));
                    }
                }
            }
        }
        let uses = |(file, name)| modules[file].anatomy().references_to(name).map(move |it| (file, it));
        names.into_iter().flat_map(uses).collect()
    }

    pub fn name(&self, file: FileId) -> String {
        self.modules.shown(file)
    }

    pub fn file(&self, file: FileId) -> Site {
        Site::file(self.modules, file)
    }

    pub fn line(&self, file: FileId, offset: u32) -> Site {
        Site::line(self.modules, Place { file, offset })
    }

    /// The requests by which `from` loads `to`, each with its index. Refuses unless all of them name what they take.
    pub fn requests(&self, from: FileId, to: FileId) -> Result<Vec<(usize, &'c Request)>, Refusal> {
        let outline = &self.modules[from].outline;
        let mut requests = Vec::new();
        for edge in self.snapshot.edges(from).iter().filter(|edge| edge.to == to) {
            let at = Site::line(self.modules, edge.site);
            let index = outline.request_at(edge.site.offset).filter(|_| edge.site.file == from);
            if self.modules[from].implicit.iter().any(|it| (it.site.start, it.target) == (edge.site.offset, to)) {
                return Err(Refusal::LoadedImplicitly(at));
            }
            let (index, request) = index
                .map(|index| (index, &outline.requests[index]))
                .ok_or_else(|| Refusal::RequiredThroughCall(at.clone()))?;
            match request.kind {
                _ if edge.is_accepted => return Err(Refusal::Accepted(at)),
                _ if comments::silences_typescript(&self.modules[from], request.statement) => {
                    return Err(Refusal::OverlookedByTypeScript(at));
                }
                RequestKind::Import if request.bindings.is_empty() && !self.modules[from].is_typescript() => {
                    return Err(Refusal::ImportedForEffect(at));
                }
                RequestKind::Bare => return Err(Refusal::ImportedForEffect(at)),
                RequestKind::Star => return Err(Refusal::StarExport(at)),
                RequestKind::Amd => return Err(Refusal::Amd(at)),
                RequestKind::Require { .. } if request.declarator.is_none() => {
                    return Err(Refusal::RequireNotDeclared(at));
                }
                RequestKind::Dynamic { .. } | RequestKind::Defer => {
                    return Err(Refusal::ImportNeededAtLoad(at));
                }
                _ => requests.push((index, request)),
            }
        }
        if requests.is_empty() {
            Err(Refusal::EdgeGone { from: self.file(from), to: self.file(to) })
        } else {
            Ok(requests)
        }
    }

    pub fn check_has_no_variants(&self, file: FileId, request: &Request) -> Result<(), Refusal> {
        if self.modules.has_variants(file, request) {
            return Err(Refusal::HasVariants(self.line(file, request.literal.start)));
        }
        Ok(())
    }

    /// A mock that would no longer steer `importer` if that took `name` from somewhere else than `file`. None stands for any.
    pub fn mock_risk(&self, file: FileId, name: Option<&str>, importer: Option<FileId>) -> Option<Risk> {
        self.risk_among(self.modules.mocks_of(file), file, name, importer)
    }

    /// The same for some of the `mocks` of `file`.
    pub fn risk_among(
        &self,
        mocks: Vec<Mock<'_>>,
        file: FileId,
        name: Option<&str>,
        importer: Option<FileId>,
    ) -> Option<Risk> {
        let modules = self.modules;
        let steers = |mock: &Mock<'_>| {
            let loads = |importer| modules.loaded_in_test(mock.by).binary_search(&importer).is_ok();
            mock.replaces(name) && (modules.is_shared(mock) || importer.is_none_or(loads))
        };
        mocks.into_iter().find(steers).map(|it| Risk::BypassesMock { by: self.file(it.by), file: self.file(file) })
    }

    /// Why else it is risky for an importer to stop going through `file`.
    pub fn bypass_risks(&self, file: FileId) -> Vec<Risk> {
        let module = &self.modules[file];
        let name = || self.file(file);
        let mut risks = Vec::new();
        let namer = self.dependents.named.handed.get(&file);
        risks.extend(namer.map(|&by| Risk::NamedInString { by: self.file(by), file: name() }));
        let manual_mock = paths::join(paths::parent(&module.path), &format!("__mocks__/{}", module.file_name()));
        risks.extend(
            self.modules.files.id(&manual_mock).map(|mock| Risk::BypassesStandIn { by: self.file(mock), file: name() }),
        );
        let package = self.modules.project.package_of(&module.path);
        if package.is_some_and(|it| it.declares_pure(&module.path)) && self.snapshot.has_effects(file) {
            risks.push(Risk::MayBeDropped(name()));
        }
        let field = package.and_then(|package| package.field_naming(&module.path));
        risks.extend(field.map(|field| Risk::NamedInManifest { field, file: name() }));
        let twin = || platform_twins(&self.modules.files, file).first().map(|&it| self.modules[it].path.to_string());
        let replacer = self.dependents.replaced.get(&file).cloned().or_else(twin);
        risks.extend(replacer.map(|by| Risk::PlatformVariant { by: Site::path(self.modules, &by), file: name() }));
        risks
    }

    /// Why it is risky for `importer` to reach `target` without passing `file`. The new home of moved code has its directive.
    pub fn boundary_risk(&self, importer: Option<FileId>, file: FileId, target: Option<FileId>) -> Option<Risk> {
        let is_client = |file: FileId| self.modules[file].outline.boundary == Some(Boundary::Client);
        let is_crossed = match self.modules[file].outline.boundary? {
            Boundary::Server => true,
            Boundary::Client => {
                !target.is_some_and(is_client)
                    && importer.is_some_and(|it| self.dependents.may_run_on_server(self.modules, it))
            }
        };
        is_crossed.then(|| Risk::BypassesBoundary(self.file(file)))
    }

    /// Why it is risky to add a file at `path`, which is made from `model`.
    pub fn new_file_risks(&self, path: &str, model: FileId) -> Vec<Risk> {
        let tsconfig = self.modules.around(model).tsconfig;
        let misses_it =
            |it: &&Tsconfig| it.flag("composite") && it.includes(&self.modules[model].path) && !it.includes(path);
        let unlisted = tsconfig.filter(misses_it).map(|it| Risk::UnlistedInTsconfig {
            by: Site::path(self.modules, &it.path),
            file: Site::path(self.modules, path),
        });
        let is_among_tests =
            path.split('/').any(|folder| folder == "__tests__") || self.modules.project.around(path).is_test;
        let as_test = is_among_tests.then(|| Risk::TakenForTest(Site::path(self.modules, path)));
        let unbuilt = self
            .modules
            .around(model)
            .would_miss(&self.modules[model].path, path)
            .map(|it| Risk::Unbuilt { by: Site::path(self.modules, &it.source), file: Site::path(self.modules, path) });
        unlisted.into_iter().chain(as_test).chain(unbuilt).collect()
    }

    /// A file with a `declare module` for `file`.
    pub fn augmenter(&self, file: FileId) -> Option<FileId> {
        self.dependents.augmented.get(&file).copied()
    }

    /// The path for a new file, unless the user has chosen another.
    pub fn renamed(&self, path: String) -> String {
        self.renames.get(&path).cloned().unwrap_or(path)
    }
}
