//! Every source file, read and resolved. A planned rewrite is another `Modules` that shares the untouched files.

use std::{
    cmp::Reverse,
    sync::{Arc, OnceLock},
};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{
    Dependents, Implicit, ImplicitBinding, Importers, Module, SharedVec, implicit::AutoImported, installed::Installed,
    module::Linker, reach::reach,
};
use crate::{
    project::{FileId, Files, Importer, Project, Source, Surroundings, is_source, paths},
    syntax::{Request, RequestKind, anatomy::Feature},
};

/// A build's aliases may lead into another package, whose files then lead further.
const REACH_ROUNDS: usize = 4;

/// A byte offset in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub file: FileId,
    pub offset: u32,
}

#[derive(Clone)]
pub struct Modules {
    pub project: Arc<Project>,
    pub files: Files,
    list: Arc<SharedVec<Arc<Module>>>,
    /// By any kind of request, whether or not it loads anything.
    requesters: Arc<Importers>,
    auto_imported: Arc<AutoImported>,
    /// Those of the sources as they were read.
    dependents: Arc<OnceLock<Arc<Dependents>>>,
    /// The last names of the specifiers that lead to no source file.
    loose_names: Arc<OnceLock<FxHashSet<String>>>,
    reads_decorator_metadata: Arc<OnceLock<bool>>,
    pub(super) installed: Arc<Installed>,
}

impl Modules {
    /// `add_builds` runs while the files are read from disk.
    pub fn read(mut project: Project, add_builds: fn(&mut Project)) -> Self {
        let (files, root) = (project.files.clone(), project.root.clone());
        let read = |(_, path): (FileId, &Arc<str>)| Source::read(&root.join(&**path));
        let read_all = || files.iter().collect::<Vec<_>>().into_par_iter().map(read).collect::<Vec<_>>();
        let ((), sources) = rayon::join(|| add_builds(&mut project), read_all);
        // One huge file left for last would keep the other threads waiting.
        let mut queue: Vec<_> = files.iter().zip(sources).collect();
        queue.sort_by_key(|(_, source)| Reverse(source.as_ref().map_or(0, |it| it.text.len() >> 16)));
        let linker = Linker { project: &project, files: &files, auto_imported: None };
        let parse = |((file, path), source)| linker.module(path, file, source);
        let mut list: Vec<_> = queue.into_iter().par_bridge().map(parse).collect();
        list.sort_by_cached_key(|module| module.loaded_like);
        let auto_imported = AutoImported::of(&project, |file| &list[file.index()].outline);
        for _ in 0..REACH_ROUNDS {
            let Some(reach) = reach(&project, &list).filter(|it| *it != project.configs.reach) else { break };
            project.configs.reach = reach;
            let linker = Linker { project: &project, files: &files, auto_imported: Some(&auto_imported) };
            if list.par_iter_mut().map(|module| usize::from(linker.refresh(module))).sum::<usize>() == 0 {
                break;
            }
        }
        Self {
            project: Arc::new(project),
            files,
            requesters: Arc::new(Importers::new(list.len(), |file| list[file.index()].named_targets())),
            list: Arc::new(list.into_iter().map(Arc::new).collect::<Vec<_>>().into()),
            auto_imported: Arc::new(auto_imported),
            dependents: Arc::default(),
            loose_names: Arc::default(),
            reads_decorator_metadata: Arc::default(),
            installed: Arc::default(),
        }
    }

    /// These modules with some sources replaced, each loaded as some file is. `files` has an id for each new one.
    pub fn with_sources(&self, files: Files, sources: Vec<(FileId, FileId, Source)>) -> Self {
        let linker = Linker { project: &self.project, files: &files, auto_imported: Some(&self.auto_imported) };
        let parse = |(file, model, source): (FileId, FileId, _)| {
            (file, Arc::new(linker.module(files.path(file), self[model].loaded_like, Ok(source))))
        };
        let parsed = sources.into_par_iter().map(parse).collect();
        self.with_modules(files, parsed)
    }

    fn with_modules(&self, files: Files, mut modules: Vec<(FileId, Arc<Module>)>) -> Self {
        modules.sort_by_key(|(file, _)| *file);
        let (changed, mut list) = (modules.iter().map(|it| it.0).collect::<Vec<_>>(), SharedVec::clone(&self.list));
        for (file, module) in modules {
            list.set(file.index(), module);
        }
        let (old, new) = (|file| self[file].named_targets(), |file: FileId| list[file.index()].named_targets());
        let requesters = Arc::new(self.requesters.updated(list.len(), &changed, [&old, &new]));
        Self { files, list: Arc::new(list), requesters, ..self.clone() }
    }

    /// The files that ask for `file` in any way, sorted.
    pub fn requesters(&self, file: FileId) -> impl Iterator<Item = FileId> {
        self.requesters.of(file)
    }

    /// Unlike a planned rewrite, the user's edit may change what else knows the files.
    pub fn edited(&self, file: FileId, text: String) -> Self {
        let source = Source::new(text, self[file].source.encoding);
        Self {
            dependents: Arc::default(),
            loose_names: Arc::default(),
            reads_decorator_metadata: Arc::default(),
            ..self.with_sources(self.files.clone(), vec![(file, file, source)])
        }
    }

    pub fn around(&self, file: FileId) -> Surroundings<'_> {
        self.project.configs.around(&self[file].path, Some(self[file].loaded_like))
    }

    pub fn dependents(&self) -> &Arc<Dependents> {
        self.dependents.get_or_init(|| Arc::new(Dependents::of(self)))
    }

    /// Whether a new file with this stem could capture an import that now leads to a package or an ignored file.
    pub fn could_capture_an_import(&self, stem: &str) -> bool {
        let loose_names = self.loose_names.get_or_init(|| {
            let requests = self.list.iter().flat_map(|module| module.outline.requests.iter().zip(&module.targets));
            let loose =
                requests.filter(|(_, target)| target.file().is_none()).map(|(request, _)| request.specifier.as_str());
            loose
                .map(|it| {
                    paths::file_name(if is_source(it) { paths::without_extension(it) } else { it }).to_lowercase()
                })
                .collect()
        });
        loose_names.contains(&stem.to_lowercase())
    }

    /// Whether any file names a key under which compilers record types.
    pub fn reads_decorator_metadata(&self) -> bool {
        let names_one =
            |it: &Arc<Module>| it.text().contains("design:") && it.anatomy().has_anywhere(Feature::MetadataKey);
        *self.reads_decorator_metadata.get_or_init(|| self.list.iter().any(names_one))
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// False for a file that only a later version has.
    pub fn has(&self, file: FileId) -> bool {
        file.index() < self.len()
    }

    /// False for a file that a rewrite would add.
    pub fn is_on_disk(&self, file: FileId) -> bool {
        file.index() < self.project.files.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.len() as u32).map(FileId)
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &Module)> {
        self.ids().zip(self.list.iter().map(Arc::as_ref))
    }

    /// Whether one of `file`'s requests leads to other files under other conditions.
    pub fn has_variants(&self, file: FileId, request: &Request) -> bool {
        let path = &self[file].path;
        let is_replaced = |it: &Implicit| it.site == request.literal && it.binding == ImplicitBinding::Uncertain;
        self[file].implicit.iter().any(is_replaced)
            || !paths::is_relative(&request.specifier) && {
                let importer = Importer { path, around: &self.around(file), files: &self.files, condition: "import" };
                self.project.has_variants(importer, &request.specifier)
            }
    }

    /// The files that nothing asks for at all, sorted.
    pub fn unimported(&self) -> Vec<FileId> {
        self.unimported_by(|_, _| true)
    }

    /// The same, where only some imports count: `counts` is given the importer and its target.
    pub fn unimported_by(&self, mut counts: impl FnMut(&Module, FileId) -> bool) -> Vec<FileId> {
        let mut is_imported = vec![false; self.len()];
        for (file, module) in self.iter() {
            for (_, request, target) in module.local_requests() {
                let known = &mut is_imported[target.index()];
                *known = *known || (request.kind != RequestKind::Mock && target != file && counts(module, target));
            }
            module.implicit.iter().for_each(|it| is_imported[it.target.index()] = true);
        }
        self.ids().filter(|file| !is_imported[file.index()]).collect()
    }

    /// The files that are new or different in `self`, a rewrite of `earlier`.
    pub fn changed_since(&self, earlier: &Self) -> Vec<FileId> {
        let differs =
            |&index: &usize| index >= earlier.len() || earlier.list[index].version != self.list[index].version;
        self.list.unshared_with(&earlier.list).filter(differs).map(|index| FileId(index as u32)).collect()
    }

    /// The same, without the new ones.
    pub fn edited_since(&self, earlier: &Self) -> impl Iterator<Item = FileId> {
        self.changed_since(earlier).into_iter().filter(|&file| earlier.has(file))
    }

    /// Some of the other files on disk in the folder of `path`.
    pub fn siblings(&self, path: &str) -> impl Iterator<Item = FileId> {
        const SAMPLE: usize = 256;
        let (files, folder) = (&self.project.files, paths::parent(path));
        let others = files.sample(folder, SAMPLE).filter(move |&it| it != path && paths::parent(it) == folder);
        others.filter_map(|it| files.id(it))
    }

    /// The path as the user sees it.
    pub fn shown(&self, file: FileId) -> String {
        self.project.shown(self.files.path(file))
    }

    pub fn shown_line(&self, place: Place) -> String {
        format!("{}:{}", self.shown(place.file), self[place.file].source.line(place.offset))
    }
}

impl std::ops::Index<FileId> for Modules {
    type Output = Module;

    fn index(&self, file: FileId) -> &Module {
        &self.list[file.index()]
    }
}
