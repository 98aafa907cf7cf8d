//! Every source file, read and resolved. A planned rewrite is another `Modules` that shares the untouched files.

use std::{
    cmp::Reverse,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicU64, Ordering},
    },
};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::SharedVec;

use crate::{
    project::{Dialect, FileId, Files, Format, Importer, Project, Resolution, Source, Toolchain, is_source, paths},
    syntax::{
        Export, Metadata, Name, Outline, Request, RequestKind, SyntaxError, anatomy::Anatomy, code::Code, is_component,
        style::Style,
    },
};

static NEXT_VERSION: AtomicU64 = AtomicU64::new(0);

/// A byte offset in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub file: FileId,
    pub offset: u32,
}

pub struct Module {
    /// No other module, nor another text of this one, has the same.
    pub version: u64,
    pub path: Arc<str>,
    pub source: Source,
    pub toolchain: Toolchain,
    pub outline: Outline,
    /// Where each of the outline's requests leads.
    pub targets: Vec<Resolution>,
    /// Why the file could not be read or parsed. Its outline is then empty.
    pub error: Option<SyntaxError>,
    code: OnceLock<Box<Code>>,
    anatomy: OnceLock<Box<Anatomy>>,
    style: OnceLock<Box<Style>>,
    /// For a barrel, the `export *` that provides each name.
    pub(super) star_of_name: OnceLock<FxHashMap<Name, usize>>,
}

#[derive(Clone)]
pub struct Modules {
    pub project: Arc<Project>,
    pub files: Files,
    list: Arc<SharedVec<Arc<Module>>>,
    /// The last names of the specifiers that lead to no source file.
    loose_names: Arc<OnceLock<FxHashSet<String>>>,
    reads_decorator_metadata: Arc<OnceLock<bool>>,
}

impl Modules {
    pub fn read(project: Project) -> Self {
        let files = project.files.clone();
        let read = |(_, path): (FileId, &Arc<str>)| Source::read(&project.root.join(&**path));
        let sources: Vec<_> = files.iter().collect::<Vec<_>>().into_par_iter().map(read).collect();
        // One huge file left for last would keep the other threads waiting.
        let mut queue: Vec<_> = files.iter().zip(sources).collect();
        queue.sort_by_key(|(_, source)| Reverse(source.as_ref().map_or(0, |it| it.text.len() >> 16)));
        let parse = |((file, path), source)| (file, Arc::new(Module::new(&project, &files, path, source)));
        let mut parsed: Vec<(FileId, _)> = queue.into_iter().par_bridge().map(parse).collect();
        parsed.sort_unstable_by_key(|(file, _)| *file);
        let list = Arc::new(parsed.into_iter().map(|(_, module)| module).collect::<Vec<_>>().into());
        Self {
            project: Arc::new(project),
            files,
            list,
            loose_names: Arc::default(),
            reads_decorator_metadata: Arc::default(),
        }
    }

    /// These modules with some sources replaced. `files` has an id for each new one.
    pub fn with_sources(&self, files: Files, sources: Vec<(FileId, Source)>) -> Self {
        let parse = |(file, source)| (file, Arc::new(Module::new(&self.project, &files, files.path(file), Ok(source))));
        let mut parsed: Vec<_> = sources.into_par_iter().map(parse).collect();
        parsed.sort_by_key(|(file, _)| *file);
        let mut list = SharedVec::clone(&self.list);
        for (file, module) in parsed {
            list.set(file.index(), module);
        }
        Self { files, list: Arc::new(list), ..self.clone() }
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
        *self.reads_decorator_metadata.get_or_init(|| self.list.iter().any(|module| module.text().contains("design:")))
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
        !paths::is_relative(&request.specifier) && {
            let importer =
                Importer { path, around: &self.project.configs.around(path), files: &self.files, condition: "import" };
            self.project.has_variants(importer, &request.specifier)
        }
    }

    /// The files that nothing asks for at all, sorted.
    pub fn unimported(&self) -> Vec<FileId> {
        let mut is_imported = vec![false; self.len()];
        for (file, module) in self.iter() {
            for (_, request, target) in module.local_requests() {
                is_imported[target.index()] |= request.kind != RequestKind::Mock && target != file;
            }
        }
        self.ids().filter(|file| !is_imported[file.index()]).collect()
    }

    /// The files that are new or different in `self`, a rewrite of `earlier`.
    pub fn changed_since(&self, earlier: &Self) -> Vec<FileId> {
        let differs =
            |&index: &usize| index >= earlier.len() || earlier.list[index].version != self.list[index].version;
        self.list.unshared_with(&earlier.list).filter(differs).map(|index| FileId(index as u32)).collect()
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

impl Module {
    fn new(project: &Project, files: &Files, path: &Arc<str>, source: Result<Source, String>) -> Self {
        let around = project.configs.around(path);
        let toolchain_for = |dialect| project.toolchain(path, &around, dialect);
        let (source, outlined) = match source {
            Ok(source) => {
                let outlined = Outline::of(path, &source.text, around.tsconfig, toolchain_for);
                (source, outlined)
            }
            Err(cause) => (Source::default(), Err(SyntaxError { offset: None, cause })),
        };
        let (outline, toolchain, error) = match outlined {
            Ok((outline, toolchain)) => (outline, toolchain, None),
            Err(error) => (Outline::default(), toolchain_for(Dialect::default()), Some(error)),
        };
        let resolve = |request: &Request| {
            let condition =
                if request.is_require() || toolchain.format == Format::CommonJs { "require" } else { "import" };
            let importer = Importer { path, around: &around, files, condition };
            match project.resolve(importer, &request.specifier) {
                // An AMD id starts from a base folder that only the loader's configuration knows.
                Resolution::External | Resolution::Missing(_)
                    if request.kind == RequestKind::Amd
                        && !request.specifier.contains('!')
                        && !paths::is_relative(&request.specifier) =>
                {
                    let mut bases = paths::ancestors(paths::parent(path));
                    let found = bases.find_map(|base| project.probe(importer, &paths::join(base, &request.specifier)));
                    found.map_or(Resolution::External, Resolution::Source)
                }
                resolution => resolution,
            }
        };
        Self {
            targets: outline.requests.iter().map(resolve).collect(),
            version: NEXT_VERSION.fetch_add(1, Ordering::Relaxed),
            path: Arc::clone(path),
            source,
            toolchain,
            outline,
            error,
            code: OnceLock::new(),
            anatomy: OnceLock::new(),
            style: OnceLock::new(),
            star_of_name: OnceLock::new(),
        }
    }

    pub fn text(&self) -> &str {
        &self.source.text
    }

    pub fn code(&self) -> &Code {
        self.code
            .get_or_init(|| Box::new(Code::of(&self.path, self.text(), &self.outline, Metadata::of(self.toolchain))))
    }

    pub fn anatomy(&self) -> &Anatomy {
        self.anatomy
            .get_or_init(|| Box::new(Anatomy::of(&self.path, self.text(), &self.outline, Metadata::of(self.toolchain))))
    }

    pub fn style(&self) -> &Style {
        self.style.get_or_init(|| Box::new(Style::of(self.text(), &self.outline, self.toolchain)))
    }

    pub fn is_typescript(&self) -> bool {
        self.outline.is_typescript
    }

    /// It passes on some of another file's names.
    pub fn is_barrel(&self) -> bool {
        self.outline.requests.iter().any(|it| it.kind == RequestKind::Star)
            || self.outline.exports.values().any(|it| matches!(it, Export::Forward { .. }))
    }

    /// It is a Vue, Svelte or Astro file.
    pub fn is_component(&self) -> bool {
        is_component(&self.path)
    }

    /// It exports through `export` statements rather than through `module.exports`.
    pub fn has_es_exports(&self) -> bool {
        self.outline.has_module_syntax && !self.outline.assigns_exports
    }

    /// Each request with its index and the source file that it leads to.
    pub fn local_requests(&self) -> impl Iterator<Item = (usize, &Request, FileId)> {
        let requests = self.outline.requests.iter().zip(&self.targets).enumerate();
        requests.filter_map(|(index, (request, target))| Some((index, request, target.file()?)))
    }

    /// The files that it may ask for once it has loaded.
    pub fn late_targets(&self) -> impl Iterator<Item = FileId> {
        self.local_requests().filter(|(_, request, _)| request.kind.is_late()).map(|(.., target)| target)
    }

    pub fn file_name(&self) -> &str {
        paths::file_name(&self.path)
    }
}
