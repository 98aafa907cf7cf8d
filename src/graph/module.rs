//! One source file, read and resolved.

use std::{
    hash::BuildHasher,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicU64, Ordering},
    },
};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    implicit::{AutoImported, Implicit, ImplicitBinding, gathered, globbed},
    replaced::{PLATFORMS, on_phones},
};
use crate::{
    project::{
        Build, FileId, Files, Format, Importer, Project, Resolution, Role, Source, Surroundings, Toolchain, Toolchains,
        paths,
    },
    syntax::{
        Export, Metadata, Name, Outline, Request, RequestKind, Span, SyntaxError, Timing,
        anatomy::Anatomy,
        code::Code,
        is_component,
        style::Style,
        uses::{GLOBAL_OBJECTS, Root, Use, UseKind, Uses},
    },
};

static NEXT_VERSION: AtomicU64 = AtomicU64::new(0);

pub struct Module {
    /// No other module, nor another text of this one, has the same.
    pub version: u64,
    pub path: Arc<str>,
    /// The file on disk whose builds load it: itself, or for a new file the one that it is made from.
    pub loaded_like: FileId,
    pub source: Source,
    pub toolchains: Toolchains,
    pub outline: Outline,
    /// Where each of the outline's requests leads.
    pub targets: Vec<Resolution>,
    pub implicit: Vec<Implicit>,
    /// It is a test, a story or a set-up file.
    pub is_test: bool,
    /// For each way in which an entry or a test is started, what is loaded before it.
    pub preloads: Vec<Vec<FileId>>,
    /// The entries whose order of loading its bundle takes over. They do not run before it.
    pub ordered_by: Vec<FileId>,
    /// Why the file could not be read or parsed. Its outline is then empty.
    pub error: Option<SyntaxError>,
    /// Stands for the builds by whose rules the targets were found.
    resolved_under: u64,
    code: OnceLock<Box<Code>>,
    anatomy: OnceLock<Box<Anatomy>>,
    style: OnceLock<Box<Style>>,
    uses: OnceLock<Box<Uses>>,
    stored_in_globals: OnceLock<Box<[(Span, Name)]>>,
    /// For a barrel, the `export *` that provides each name.
    pub(super) star_of_name: OnceLock<FxHashMap<Name, usize>>,
}

/// What modules are made with.
#[derive(Clone, Copy)]
pub(super) struct Linker<'l> {
    pub project: &'l Project,
    pub files: &'l Files,
    /// None until every file's exports are known.
    pub auto_imported: Option<&'l AutoImported>,
}

impl Linker<'_> {
    pub fn module(self, path: &Arc<str>, loaded_like: FileId, source: Result<Source, String>) -> Module {
        let around = self.project.configs.around(path, Some(loaded_like));
        let (source, outlined) = match source {
            Ok(source) => {
                let outlined =
                    Outline::of(path, &source.text, around.tsconfig, |it| self.project.toolchains(path, &around, it));
                (source, outlined)
            }
            Err(cause) => (Source::default(), Err(SyntaxError { offset: None, cause })),
        };
        let error = outlined.as_ref().err().cloned();
        let (outline, toolchains) = outlined.unwrap_or_else(|_| {
            let outline = Outline::default();
            let toolchains = outline.with_dialect(|it| self.project.toolchains(path, &around, it));
            (outline, toolchains)
        });
        let on_disk = self.project.files.id(path);
        let mut module = Module {
            version: NEXT_VERSION.fetch_add(1, Ordering::Relaxed),
            path: Arc::clone(path),
            loaded_like,
            source,
            toolchains,
            outline,
            targets: Vec::new(),
            implicit: Vec::new(),
            is_test: around.is_test,
            ordered_by: on_disk.map(|file| self.project.configs.ordered_by(file)).unwrap_or_default(),
            preloads: on_disk.map(|file| self.preloads(file, &around)).unwrap_or_default(),
            error,
            resolved_under: self.rules_of(&around),
            code: OnceLock::new(),
            anatomy: OnceLock::new(),
            style: OnceLock::new(),
            uses: OnceLock::new(),
            stored_in_globals: OnceLock::new(),
            star_of_name: OnceLock::new(),
        };
        self.link(&mut module, &around);
        module
    }

    /// Brings `module` in line with what has been learnt of its builds. True if it now loads other files.
    pub fn refresh(self, module: &mut Module) -> bool {
        let around = self.project.configs.around(&module.path, Some(module.loaded_like));
        let toolchains = module.outline.with_dialect(|it| self.project.toolchains(&module.path, &around, it));
        let reading = |it: &Toolchains| {
            (Metadata::of_any(it).filter(|_| module.outline.has_decorators), it.first.options.classic_jsx)
        };
        if module.error.is_none() && reading(&toolchains) != reading(&module.toolchains) {
            let next = self.module(&module.path.clone(), module.loaded_like, Ok(std::mem::take(&mut module.source)));
            let old = std::mem::replace(module, next);
            return old.targets != module.targets || old.implicit != module.implicit;
        }
        let has_new_format =
            std::mem::replace(&mut module.toolchains, toolchains).first.format != module.toolchain().format;
        let rules = self.rules_of(&around);
        if std::mem::replace(&mut module.resolved_under, rules) == rules && !has_new_format {
            return false;
        }
        let old = (std::mem::take(&mut module.targets), std::mem::take(&mut module.implicit));
        self.link(module, &around);
        old.0 != module.targets || old.1 != module.implicit
    }

    fn link(self, module: &mut Module, around: &Surroundings<'_>) {
        module.targets = module.outline.requests.iter().map(|it| self.resolve(module, around, it)).collect();
        module.implicit = self.implicit(module, around);
        module.implicit.extend(gathered(around, &module.outline));
        module.implicit.extend(self.under_other_builds(module, around));
        module.implicit.extend(self.on_other_platforms(module, around));
    }

    /// Metro takes `a.android.js` for one bundle and `a.ios.js` for another.
    fn on_other_platforms(self, module: &Module, around: &Surroundings<'_>) -> Vec<Implicit> {
        let is_for_a_platform = |it: &String| it.split_once('.').is_some_and(|(first, _)| PLATFORMS.contains(&first));
        if !around.resolvers().any(|it| it.extensions.iter().any(is_for_a_platform)) {
            return Vec::new();
        }
        let names_none = |it: &Request| {
            it.may_load() && !PLATFORMS.iter().any(|platform| it.specifier.split('.').any(|it| it == *platform))
        };
        let others = |(_, request, target): (usize, &Request, FileId)| {
            let (site, timing) = (request.literal, Timing::of(request));
            let twins = on_phones(self.files, target).into_iter().filter(move |&it| it != target);
            twins.map(move |target| Implicit { site, target, timing, binding: ImplicitBinding::Uncertain })
        };
        module.local_requests().filter(|it| names_none(it.1)).flat_map(others).collect()
    }

    /// Where a client and a server share a file, its imports may lead each to other files.
    fn under_other_builds(self, module: &Module, around: &Surroundings<'_>) -> Vec<Implicit> {
        let Some(first) = around.first_loader().filter(|_| !around.is_guessed && !around.is_test) else {
            return Vec::new();
        };
        let differs = |it: &&Build| {
            it.role != Role::Bundler && (&it.conditions, &it.extensions) != (&first.conditions, &first.extensions)
        };
        let Some(other) = around.resolvers().find(differs) else { return Vec::new() };
        let around = Surroundings { loaders: vec![Some(other)], ..around.clone() };
        let elsewhere = |(request, usual): (&Request, &Resolution)| {
            let target = self.resolve(module, &around, request).file().filter(|&it| Some(it) != usual.file())?;
            Some(Implicit {
                site: request.literal,
                target,
                timing: Timing::of(request),
                binding: ImplicitBinding::Uncertain,
            })
        };
        module
            .outline
            .requests
            .iter()
            .zip(&module.targets)
            .filter(|(it, _)| it.may_load())
            .filter_map(elsewhere)
            .collect()
    }

    fn rules_of(self, around: &Surroundings<'_>) -> u64 {
        let has_auto_imports = self.auto_imported.is_some() && around.resolvers().any(|it| !it.auto_imports.is_empty());
        let resolvers = around.resolvers().filter(|it| it.has_rules_for_resolving()).map(std::ptr::from_ref);
        let nearby = around.nearby.iter().filter(|(_, it)| it.has_rules_for_resolving()).count();
        FxBuildHasher.hash_one((
            resolvers.collect::<Vec<_>>(),
            around.resolvers().any(|it| it.role != Role::Bundler),
            nearby,
            has_auto_imports,
        ))
    }

    fn preloads(self, file: FileId, around: &Surroundings<'_>) -> Vec<Vec<FileId>> {
        let set_up = around.runner.map(|it| it.set_up_files.iter().copied().take_while(|&it| it != file).collect());
        let mut ways: Vec<_> =
            self.project.configs.starts_of(file).map(|(_, it)| it.preloads.clone()).chain(set_up).collect();
        ways.sort_unstable();
        ways.dedup();
        ways
    }

    fn resolve(self, module: &Module, around: &Surroundings<'_>, request: &Request) -> Resolution {
        let is_required = request.is_require() || module.toolchain().format == Format::CommonJs;
        let (path, specifier) = (&*module.path, request.specifier.as_str());
        let importer =
            Importer { path, around, files: self.files, condition: if is_required { "require" } else { "import" } };
        match self.project.resolve(importer, specifier) {
            // An AMD id starts from a base folder that only the loader's configuration knows.
            Resolution::External | Resolution::Missing(_) | Resolution::Undeclared
                if request.kind == RequestKind::Amd && !specifier.contains('!') && !paths::is_relative(specifier) =>
            {
                let mut bases = paths::ancestors(paths::parent(path));
                let found = bases.find_map(|base| self.project.probe(importer, &paths::join(base, specifier)));
                found.map_or(Resolution::External, Resolution::Source)
            }
            resolution => resolution,
        }
    }

    fn implicit(self, module: &Module, around: &Surroundings<'_>) -> Vec<Implicit> {
        let importer = Importer { path: &module.path, around, files: self.files, condition: "import" };
        let globbed = module.outline.globs.iter().flat_map(|glob| globbed(self.project, importer, glob));
        globbed
            .chain(self.auto_imported.into_iter().flat_map(|it| it.used_by(importer, module.text(), &module.outline)))
            .collect()
    }
}

impl Module {
    /// Whether a comment at its top says that a tool writes it.
    pub fn is_generated(&self) -> bool {
        const SIGNS: [&str; 7] = [
            "@generated",
            "generated by",
            "generated file",
            "auto-generated",
            "autogenerated",
            "do not edit",
            "do not modify",
        ];
        let code = self.anatomy().statements.first().map_or(u32::MAX, |it| it.span.start);
        let header = self.anatomy().comments.iter().take_while(|it| it.start < code);
        header.map(|it| it.source_text(self.text()).to_lowercase()).any(|it| SIGNS.iter().any(|sign| it.contains(sign)))
    }

    /// The one that its verdict is given for.
    pub fn toolchain(&self) -> Toolchain {
        self.toolchains.first
    }

    /// For each way in which this one, which is `file`, is started, the files that are loaded in turn.
    pub fn starts(&self, file: FileId) -> Vec<Vec<FileId>> {
        let ways = if self.preloads.is_empty() { &[Vec::new()][..] } else { &self.preloads };
        ways.iter().map(|preloads| [&preloads[..], &[file]].concat()).collect()
    }

    /// The same for a verdict, which goes by the order in the bundle.
    pub fn bundled_starts(&self, file: FileId) -> Vec<Vec<FileId>> {
        self.starts(file).iter().map(|files| [&self.ordered_by[..], files].concat()).collect()
    }

    /// Whether tsc reports errors in it if it is JavaScript.
    pub fn has_checked_js(&self) -> bool {
        let says_so = |text: &str| text.contains("@ts-check");
        self.toolchain().options.check_js
            || (says_so(self.text()) && self.anatomy().comments.iter().any(|it| says_so(it.source_text(self.text()))))
    }

    /// It has a hashbang, or asks whether it is the main module.
    pub fn runs_as_a_script(&self) -> bool {
        let asks = |root: Root| {
            let is_main = |it: &Use| it.path == [Some("main".into())];
            self.uses_with("main").is_some_and(|it| it.of_root(&root).iter().any(is_main))
        };
        let has = |word| self.text().contains(word);
        self.text().starts_with("#!")
            || (has("require") && asks(Root::Name("require".into())))
            || (has("meta") && asks(Root::Other))
    }

    pub fn is_type_checked(&self) -> bool {
        self.is_typescript() || self.has_checked_js()
    }

    pub fn has_relative_import(&self) -> bool {
        self.outline.requests.iter().any(|request| paths::is_relative(&request.specifier))
    }

    pub fn has_import_sorter(&self) -> bool {
        self.toolchain().formatter.is_some_and(|it| it.name_order.is_some())
    }

    pub fn text(&self) -> &str {
        &self.source.text
    }

    pub fn code(&self) -> &Code {
        self.code
            .get_or_init(|| Box::new(Code::of(&self.path, self.text(), &self.outline, Metadata::of(self.toolchain()))))
    }

    pub fn anatomy(&self) -> &Anatomy {
        self.anatomy.get_or_init(|| {
            Box::new(Anatomy::of(&self.path, self.text(), &self.outline, Metadata::of_any(&self.toolchains)))
        })
    }

    pub fn uses(&self) -> &Uses {
        self.uses.get_or_init(|| Box::new(Uses::of(&self.path, self.text(), &self.outline)))
    }

    /// Its uses, unless `word` is nowhere in its text. That spares parsing the file for what cannot be there.
    pub fn uses_with(&self, word: &str) -> Option<&Uses> {
        self.text().contains(word).then(|| self.uses())
    }

    /// The statements whose variables it assigns to a global, each with that global's name.
    pub fn stored_in_globals(&self) -> &[(Span, Name)] {
        let stored = |(root, usage): (&Root, &Use)| {
            let (Root::Name(name), UseKind::Stored(Root::Name(holder), path)) = (root, &usage.kind) else {
                return None;
            };
            let global = path.first()?.clone().filter(|_| GLOBAL_OBJECTS.contains(&holder.as_str()))?;
            Some((self.anatomy().statements[self.anatomy().declarations_of(name).next()?.0].span, global))
        };
        self.stored_in_globals.get_or_init(|| {
            let uses = GLOBAL_OBJECTS.iter().find_map(|it| self.uses_with(it));
            let mut found: Vec<_> = uses.into_iter().flat_map(Uses::all).filter_map(stored).collect();
            found.sort_by_key(|(span, name)| (span.start, name.clone()));
            found.into()
        })
    }

    /// Where it first puts one of its names, or a function, in a global.
    pub fn first_store_in_a_global(&self) -> Option<u32> {
        let is_global = |it: &&Use| matches!(&it.kind, UseKind::Stored(Root::Name(holder), _) if GLOBAL_OBJECTS.contains(&holder.as_str()));
        let uses = GLOBAL_OBJECTS.iter().find_map(|it| self.uses_with(it))?;
        uses.all().map(|it| it.1).filter(is_global).filter(|it| !it.in_function).map(|it| it.offset).min()
    }

    /// The names under which it exports its variable or import `local`.
    pub fn exported_names_of<'m>(&'m self, local: &'m str) -> impl Iterator<Item = &'m Name> {
        let is_it = move |export: &Export| match *export {
            Export::Local { ref name, .. } => name == local,
            Export::Forward { request, binding, .. } => self.outline.import_of(local) == Some((request, binding)),
        };
        self.outline.exports.iter().filter(move |it| is_it(it.1)).map(|it| it.0)
    }

    pub fn style(&self) -> &Style {
        self.style.get_or_init(|| Box::new(Style::of(self.text(), &self.outline, &self.toolchains)))
    }

    pub fn is_typescript(&self) -> bool {
        self.outline.is_typescript
    }

    /// It passes on some of another file's names.
    pub fn is_barrel(&self) -> bool {
        self.outline.requests.iter().any(|it| it.kind == RequestKind::Star)
            || self.outline.exports.values().any(|it| matches!(it, Export::Forward { .. }))
    }

    /// It is a barrel, or its default export is another name.
    pub fn passes_names_on(&self) -> bool {
        self.is_barrel() || matches!(self.outline.exports.get("default"), Some(Export::Local { copy_of: Some(_), .. }))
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

    /// The files that it asks for in any way, even as types or mocks.
    pub fn named_targets(&self) -> impl Iterator<Item = FileId> {
        self.targets.iter().filter_map(Resolution::file).chain(self.implicit.iter().map(|it| it.target))
    }

    /// The files that it may ask for once it has loaded.
    pub fn late_targets(&self) -> impl Iterator<Item = FileId> {
        let requested =
            self.local_requests().filter(|(_, request, _)| request.kind.is_late()).map(|(.., target)| target);
        requested.chain(self.implicit.iter().filter(|it| it.timing == Timing::Later).map(|it| it.target))
    }

    pub fn file_name(&self) -> &str {
        paths::file_name(&self.path)
    }
}
