//! Follows the imports from each build's entries, to learn which files it loads.

use rayon::prelude::*;

use super::{Module, search};
use crate::project::{Build, BuildId, Compiler, Evidence, FileId, Importer, Patterns, Project, Reach, Role, paths};

/// Each pass learns of the files that are one import further from those that are reached.
const INFERENCE_PASSES: usize = 8;
/// Hundreds of packages may each load one shared file in the same way. A few of them stand for the rest.
const MAX_ALIKE_GUESTS: usize = 4;

struct Step {
    to: FileId,
    /// Node alone is unlikely to be what runs the file: some hook compiles it.
    requires_a_module: bool,
}

struct Walk<'w> {
    project: &'w Project,
    modules: &'w [Module],
    packages: Vec<&'w str>,
    steps: Vec<Vec<Step>>,
}

/// None if no build has entries of its own, and so there is nothing to tell apart.
pub fn reach(project: &Project, modules: &[Module]) -> Option<Reach> {
    let starts_files = |build: &Build| build.entries.iter().any(|it| !it.is_built) || !build.loaded.is_empty();
    let is_walked = |(_, build): &(BuildId, &Build)| build.compiles.is_some() && build.role != Role::TestRunner;
    let walked: Vec<_> = project.configs.builds().filter(is_walked).filter(|(_, it)| starts_files(it)).collect();
    if walked.is_empty() {
        return None;
    }
    let packages = modules.par_iter().map(|it| project.package_of(&it.path).map_or("", |it| &it.folder)).collect();
    let mut walk = Walk { project, modules, packages, steps: Vec::new() };
    walk.steps = (0..modules.len()).into_par_iter().map(|file| walk.steps_from(file)).collect();
    let mut reach = Reach { reached: vec![Vec::new(); modules.len()], ..Reach::default() };
    let starts = |build: &Build| {
        let own = build.entries.iter().filter(|it| !it.is_built).map(|it| it.file);
        own.chain(Patterns::new("", &build.loaded).sources(&project.files)).collect()
    };
    for (id, build) in walked {
        walk.mark(&mut reach, id, starts(build));
    }
    for (id, starts) in walk.compilers_of_built_entries(&reach) {
        reach.shown.extend((project.configs.build(id).evidence == Evidence::Likely).then_some(id));
        walk.mark(&mut reach, id, starts);
    }
    walk.infer(&mut reach);
    Some(reach)
}

impl Walk<'_> {
    fn steps_from(&self, file: usize) -> Vec<Step> {
        let module = &self.modules[file];
        let around = std::cell::LazyCell::new(|| self.project.around(&module.path));
        // What a package's own build has written is compiled already.
        let is_built = |specifier: &str, to: FileId| {
            self.packages[to.index()] != self.packages[file] && !paths::is_relative(specifier) && {
                let importer =
                    Importer { path: &module.path, around: &around, files: &self.project.files, condition: "import" };
                self.project.leads_to_output(importer, specifier, to)
            }
        };
        let loads = module.local_requests().filter(|&(_, request, to)| {
            let is_kept = request.may_load()
                || (module.toolchain().options.verbatim && !request.is_type && !request.bindings.is_empty());
            is_kept && !is_built(&request.specifier, to)
        });
        let steps = loads.map(|(_, request, to)| Step {
            to,
            requires_a_module: request.is_require() && self.modules[to.index()].outline.has_module_syntax,
        });
        steps.chain(module.implicit.iter().map(|it| Step { to: it.target, requires_a_module: false })).collect()
    }

    fn mark(&self, reach: &mut Reach, id: BuildId, starts: Vec<FileId>) {
        let build = self.project.configs.build(id);
        let is_node = build.compiles.as_ref().is_some_and(|it| it.compiler == Compiler::None);
        let next = |file: FileId| {
            let steps = self.steps[file.index()].iter();
            let is_its_own =
                move |it: &&Step| !it.requires_a_module && build.can_compile(&self.modules[it.to.index()].path);
            steps.filter(move |it| !is_node || is_its_own(it)).map(|it| it.to)
        };
        let adds_to = |known: &[BuildId]| {
            known.iter().filter(|&&other| compiles_alike(self.project.configs.build(other), build)).count()
                < MAX_ALIKE_GUESTS
        };
        let mut last_package = None;
        for file in search::reachable(self.modules.len(), starts, next) {
            let (path, package) = (&self.modules[file.index()].path, self.packages[file.index()]);
            let (is_guest, known) = (paths::inside(&build.folder, path).is_none(), &mut reach.reached[file.index()]);
            known.extend((!is_guest || adds_to(known)).then_some(id));
            if is_guest && last_package.replace(package) != Some(package) {
                let guests = reach.guests.entry(package.into()).or_default();
                guests.extend((adds_to(guests) && !guests.contains(&id)).then_some(id));
            }
        }
    }

    /// An entry that is started from some output, and that no bundler makes, shows what the compilers around it are for.
    fn compilers_of_built_entries(&self, reach: &Reach) -> Vec<(BuildId, Vec<FileId>)> {
        let configs = &self.project.configs;
        let is_bundled =
            |file: FileId| reach.reached[file.index()].iter().any(|&it| configs.build(it).role == Role::Bundler);
        let built =
            configs.builds().flat_map(|(_, build)| &build.entries).filter(|it| it.is_built && !is_bundled(it.file));
        let mut starts = std::collections::BTreeMap::<_, Vec<_>>::new();
        for entry in built {
            let path = &self.modules[entry.file.index()].path;
            let around = self.project.around(path);
            let covering = || around.nearby.iter().filter(|(_, build)| build.covers(path, around.tsconfig));
            let surest = covering().map(|(_, build)| build.evidence).min().filter(|&it| it <= Evidence::Likely);
            let is_its_compiler = |build: &Build| Some(build.evidence) == surest && build.role != Role::Bundler;
            for (id, _) in covering().filter(|(_, build)| is_its_compiler(build)) {
                starts.entry(*id).or_default().push(entry.file);
            }
        }
        starts.into_iter().collect()
    }

    /// A file that no entry leads to is most likely loaded by what loads all that it imports.
    fn infer(&self, reach: &mut Reach) {
        let is_sure =
            |id: &BuildId| self.project.configs.build(*id).evidence == Evidence::Run || reach.shown.contains(id);
        let mut known: Vec<Vec<_>> =
            reach.reached.iter().map(|it| it.iter().copied().filter(is_sure).collect()).collect();
        let unreached: Vec<_> = (0..self.modules.len()).filter(|&file| reach.reached[file].is_empty()).collect();
        for _ in 0..INFERENCE_PASSES {
            let mut has_learnt = false;
            for &file in &unreached {
                let own = self.steps[file].iter().filter(|it| self.packages[it.to.index()] == self.packages[file]);
                let mut sets = own.map(|it| &known[it.to.index()]).filter(|it| !it.is_empty());
                let first = sets.next().cloned().unwrap_or_default();
                let common = sets.fold(first, |common, set| common.into_iter().filter(|it| set.contains(it)).collect());
                has_learnt |= common != known[file];
                known[file] = common;
            }
            if !has_learnt {
                break;
            }
        }
        let inferred = unreached.into_iter().map(|file| (FileId(file as u32), std::mem::take(&mut known[file])));
        reach.inferred = inferred.filter(|(_, builds)| !builds.is_empty()).collect();
    }
}

fn compiles_alike(a: &Build, b: &Build) -> bool {
    let manner = |it: &Build| (it.stack, it.evidence, it.compiles.as_ref().map(|it| (it.compiler, it.format)));
    manner(a) == manner(b)
}
