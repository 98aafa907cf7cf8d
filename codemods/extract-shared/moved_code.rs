//! Works out which statements have to move together.

mod checks;
mod companions;
mod types;

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    codemods::Context,
    edit::comments,
    graph::{End, Module},
    load::is_stylesheet,
    project::{FileId, paths},
    reasons::{Names, Refusal},
    syntax::{
        DEFAULT_EXPORT, DeclarationKind, Name, Request, RequestKind, Span,
        anatomy::{Feature, Reference, Role, Shape, Statement},
    },
};

pub use types::is_internal;

/// Past this, a move is a redesign, and the maintainer's to make.
const MAX_LINES: usize = 1000;
const MAX_LINES_OF_SEVERAL_FILES: usize = 200;

pub struct MovedCode<'c> {
    context: &'c Context<'c>,
    /// The indices of the moving statements of each file.
    statements: BTreeMap<FileId, BTreeSet<usize>>,
    /// What was asked for, as opposed to what comes along.
    wanted: Vec<(FileId, Name)>,
    pending: Vec<(FileId, usize)>,
    reach: Reach,
}

/// What becomes of the names that the moving code imports from the tangle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The new module imports them.
    OneFile,
    /// The same, and an object leaves behind the statements that hand it to something else, as `app.use(plugin)` does.
    WithoutUsers,
    /// The same, and a variable leaves the functions that assign it behind, where a setter would do.
    WithoutWriters,
    /// The new module imports them, and also what the old one exports.
    Outward,
    /// They move too, each file's to a new module of its own.
    Deep,
    /// They move into the same new module.
    Merged,
}

impl Reach {
    fn is_one_file(self) -> bool {
        matches!(self, Self::OneFile | Self::WithoutUsers | Self::WithoutWriters | Self::Outward)
    }
}

/// The name under which the new module exports a declaration.
pub fn exported_name(local: &str) -> &str {
    if local == DEFAULT_EXPORT { "default" } else { local }
}

impl<'c> MovedCode<'c> {
    pub fn new(context: &'c Context<'c>, reach: Reach) -> Self {
        Self { context, statements: BTreeMap::new(), wanted: Vec::new(), pending: Vec::new(), reach }
    }

    /// The part that comes from one file.
    pub fn of_file(&self, file: FileId) -> Self {
        let mut part = Self::new(self.context, Reach::OneFile);
        part.statements.extend(self.statements.get(&file).map(|statements| (file, statements.clone())));
        part.wanted.extend(self.wanted.iter().filter(|(home, _)| *home == file).cloned());
        part
    }

    fn module(&self, file: FileId) -> &'c Module {
        &self.context.modules[file]
    }

    /// In the order of their paths.
    pub fn files(&self) -> impl Iterator<Item = FileId> + use<> {
        self.context.modules.files.in_path_order(&self.statements.keys().copied().collect::<Vec<_>>()).into_iter()
    }

    pub fn statements(&self, file: FileId) -> impl Iterator<Item = &'c Statement> {
        let all = &self.module(file).anatomy().statements;
        self.statements.get(&file).into_iter().flatten().map(|&index| &all[index])
    }

    /// Each moving statement of `file`, with its comments.
    pub fn commented_spans(&self, file: FileId) -> impl Iterator<Item = Span> {
        let module = self.module(file);
        self.statements(file).map(|statement| comments::with_comments(module, statement.span))
    }

    /// The text that moves with each statement: its comments, and the heading of a section that moves whole.
    pub fn extents(&self, file: FileId) -> Vec<Span> {
        let (module, Some(moving)) = (self.module(file), self.statements.get(&file)) else { return Vec::new() };
        let (all, headings) = (&module.anatomy().statements, comments::headings(module));
        let extent = |&index: &usize| {
            let span = comments::with_comments(module, all[index].span);
            let Ok(section) = headings.binary_search_by_key(&index, |&(first, _)| first) else { return span };
            let end = headings.get(section + 1).map_or(all.len(), |&(next, _)| next);
            if (index..end).all(|other| moving.contains(&other)) { span.merge(headings[section].1) } else { span }
        };
        moving.iter().map(extent).collect()
    }

    pub fn references(&self, file: FileId) -> impl Iterator<Item = &'c Reference> {
        let module = self.module(file);
        self.commented_spans(file).flat_map(|span| module.anatomy().references_in(span))
    }

    /// The stylesheets of `file`, by index, if markup moves that they may style.
    pub fn stylesheets(&self, file: FileId) -> impl Iterator<Item = (usize, &'c Request)> + use<'c> {
        let module = self.module(file);
        let has_markup = self.statements(file).any(|it| has_jsx(module, it));
        let is_own = move |it: &Request| {
            has_markup
                && it.kind == RequestKind::Bare
                && paths::is_relative(&it.specifier)
                && is_stylesheet(&it.specifier)
        };
        module.outline.requests.iter().enumerate().filter(move |(_, it)| is_own(it))
    }

    /// The names that a moving statement declares.
    pub fn names_of(statement: &Statement) -> Vec<&str> {
        match &statement.shape {
            Shape::DefaultValue => vec![DEFAULT_EXPORT],
            Shape::CommonJsExport { key: Some(key), .. } => vec![key],
            _ => statement.declares.iter().map(|it| it.name.as_str()).collect(),
        }
    }

    pub fn moves(&self, file: FileId, name: &str) -> bool {
        self.statements(file).any(|statement| Self::names_of(statement).contains(&name))
    }

    pub fn main_names(&self) -> Vec<&str> {
        self.wanted.iter().map(|(_, name)| name.as_str()).collect()
    }

    /// What was asked for, and then the other exports that come along.
    pub fn exported_names(&self) -> Vec<&str> {
        let mut names = self.main_names();
        let exports = self.files().flat_map(|file| self.statements(file)).filter(|it| !it.export_keywords.is_empty());
        for name in exports.flat_map(Self::names_of) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    pub fn is_wanted(&self, file: FileId, name: &str) -> bool {
        self.wanted.iter().any(|(home, wanted)| *home == file && wanted == name)
    }

    /// Whether the code that stays in `file` uses `name` other than in a comment.
    pub fn still_needs(&self, file: FileId, name: &str) -> bool {
        self.remaining_uses(file, name).any(|it| it.role != Role::Comment)
    }

    /// The references to `name` in the code that stays in `file`.
    pub fn remaining_uses<'s>(&'s self, file: FileId, name: &'s str) -> impl Iterator<Item = &'s Reference> {
        let module = self.module(file);
        let (anatomy, moving) = (module.anatomy(), self.statements.get(&file));
        anatomy.references_to(name).filter(move |it| match it.role {
            Role::Comment => {
                module.has_checked_js() && !self.commented_spans(file).any(|span| span.contains_inclusive(it.span))
            }
            _ => !moving.is_some_and(|moving| moving.contains(&anatomy.statement_at(it.span.start))),
        })
    }

    pub fn is_used_outside(&self, file: FileId, name: &str) -> bool {
        self.remaining_uses(file, name).next().is_some()
    }

    /// Whether the new module has to export `name` for the sake of the move.
    pub fn is_shared(&self, file: FileId, name: &str) -> bool {
        self.is_wanted(file, name) || self.is_used_outside(file, name)
    }

    /// Counts the declarations that `file` keeps to itself as having only come along.
    pub fn want_only_exports(&mut self, file: FileId) {
        let module = self.module(file);
        self.wanted.retain(|(_, name)| module.outline.export_of(name).is_some());
    }

    /// Takes the declaration that `file` exports as `exported`, and returns its own name.
    pub fn take_export(&mut self, file: FileId, exported: &str) -> Result<Name, Refusal> {
        let (context, module) = (self.context, self.module(file));
        if module.is_component() || module.outline.assigns_exports {
            return Err(Refusal::ComponentOrExportAssignment(context.file(file)));
        }
        let local: Name = match context.modules.past_copies(context.modules.route_export(file, exported)).end {
            End::Declared { file: home, local, .. } if home == file => local.into(),
            End::CommonJs { file: home, .. } if home == file => self.commonjs_export(file, exported)?,
            _ => return Err(Refusal::NotDeclared { file: context.file(file), name: exported.into() }),
        };
        if !self.is_wanted(file, &local) {
            self.wanted.push((file, local.clone()));
        }
        self.take(file, &local)?;
        Ok(local)
    }

    /// The variable that `exports.key` is set to, or the key itself if its value is written in place.
    fn commonjs_export(&mut self, file: FileId, key: &str) -> Result<Name, Refusal> {
        let anatomy = self.module(file).anatomy();
        let &[(index, value)] = anatomy.commonjs_exports(key).collect::<Vec<_>>().as_slice() else {
            return Err(Refusal::NoPlainExport { key: key.into(), file: self.context.file(file) });
        };
        self.context.check_set_once(file, key)?;
        // A constructor gets a `this` of its own.
        if !key.starts_with(char::is_uppercase) && self.context.may_use_this(file, key) {
            return Err(Refusal::UsesThis { key: key.into(), file: self.context.file(file) });
        }
        let stands_alone = matches!(anatomy.statements[index].shape, Shape::CommonJsExport { key: Some(_), .. });
        match anatomy.variable_at(value).filter(|it| !it.is_global) {
            Some(variable) => Ok(variable.name.clone()),
            None if stands_alone && anatomy.declarations_of(key).next().is_none() => {
                self.add(file, index);
                Ok(key.into())
            }
            None => Err(Refusal::WrittenInsideExports { key: key.into(), file: self.context.file(file) }),
        }
    }

    /// Takes a statement for the sake of what it reads.
    pub fn take_reader(&mut self, file: FileId, index: usize) -> Result<(), Refusal> {
        let (module, statement) = (self.module(file), &self.module(file).anatomy().statements[index]);
        let names = Self::names_of(statement);
        if names.is_empty() || !module.has_es_exports() || module.is_component() {
            return Err(Refusal::ReadOutsideDeclaration(self.context.line(file, statement.span.start)));
        }
        for name in names {
            self.wanted.extend((!self.is_wanted(file, name)).then(|| (file, name.into())));
            self.take(file, name)?;
        }
        Ok(())
    }

    fn add(&mut self, file: FileId, index: usize) {
        if self.statements.entry(file).or_default().insert(index) {
            self.pending.push((file, index));
        }
    }

    fn take(&mut self, file: FileId, name: &str) -> Result<(), Refusal> {
        let module = self.module(file);
        if module.outline.import_of(name).is_some() {
            return Err(Refusal::OnlyPassedOn { file: self.context.file(file), name: name.into() });
        }
        let statements = module.anatomy().statements.iter().enumerate();
        let is_declaration =
            |it: &Statement| !matches!(it.shape, Shape::CommonJsExport { .. }) && Self::names_of(it).contains(&name);
        statements.filter(|(_, it)| is_declaration(it)).for_each(|(index, _)| self.add(file, index));
        if self.moves(file, name) {
            Ok(())
        } else {
            Err(Refusal::DeclaredInBlock { name: name.into(), file: self.context.file(file) })
        }
    }

    /// Adds everything that the statements so far need, or that sets them up.
    pub fn close(&mut self) -> Result<(), Refusal> {
        let mut lines = 0;
        while let Some((file, index)) = self.pending.pop() {
            let module = self.module(file);
            let statement = &module.anatomy().statements[index];
            self.check_movable(file, statement)?;
            for reference in module
                .anatomy()
                .references_in(statement.span)
                .iter()
                .filter(|it| !it.is_global && it.role != Role::Comment)
            {
                self.take_dependency(file, reference)?;
            }
            for name in Self::names_of(statement) {
                self.context.check_set_once(file, module.outline.export_of(name).map_or(name, Name::as_str))?;
            }
            self.take_writers(file, index);
            self.take_guards(file, index);
            lines += statement.span.source_text(module.text()).lines().count();
            let limit = if self.reach.is_one_file() { MAX_LINES } else { MAX_LINES_OF_SEVERAL_FILES };
            if lines > limit {
                return Err(Refusal::TooLarge { names: Names::of(self.main_names()), lines: limit });
            }
        }
        self.files().try_for_each(|file| self.check_ambients(file).and_then(|()| self.check_types(file)))
    }

    /// What `declare` names is not in the file at run time, so nothing could import it from the new one.
    fn check_ambients(&self, file: FileId) -> Result<(), Refusal> {
        let declared = self.statements(file).flat_map(|statement| &statement.declares);
        let is_needed =
            |name: &str| self.is_used_outside(file, name) || self.module(file).outline.export_of(name).is_some();
        match declared.filter(|it| it.kind == DeclarationKind::Ambient).find(|it| is_needed(&it.name)) {
            Some(shared) => Err(Refusal::SharedAmbient { file: self.context.file(file), name: shared.name.clone() }),
            None => Ok(()),
        }
    }

    fn check_movable(&self, file: FileId, statement: &Statement) -> Result<(), Refusal> {
        let (module, at) = (self.module(file), self.context.line(file, statement.span.start));
        let own_code = if let Shape::CommonJsExport { key: Some(_), value, .. } = statement.shape {
            value
        } else {
            statement.span
        };
        let uses_exports = |it: &&Span| {
            own_code.contains_inclusive(**it)
                && matches!(it.source_text(module.text()), "exports" | "module" | "eval" | "this")
        };
        if let Some(word) = module.anatomy().self_references.iter().find(uses_exports) {
            return Err(Refusal::UsesOwnFile { at, word: word.source_text(module.text()).into() });
        }
        if matches!(&statement.shape, Shape::Variables(list) if list.iter().any(|it| it.is_disposed)) {
            return Err(Refusal::Disposed(at));
        }
        if let Some(offset) = module.anatomy().top_level_return.filter(|&it| it < statement.span.end) {
            return Err(Refusal::ReturnsEarly(self.context.line(file, offset)));
        }
        if let Some(it) = statement.declares.iter().find(|it| module.anatomy().is_spread_out(it)) {
            return Err(Refusal::DeclaredInBlock { name: it.name.clone(), file: self.context.file(file) });
        }
        let holds_import = module
            .outline
            .requests
            .iter()
            .any(|it| it.declarator.is_some() && it.statement.start == statement.span.start);
        if holds_import || matches!(statement.shape, Shape::Link | Shape::ExportList | Shape::Ambient) {
            return Err(Refusal::MixedStatement(at));
        }
        match self.context.augmenter(file) {
            Some(augmenter) if !matches!(statement.shape, Shape::Variables(_) | Shape::Action { .. }) => {
                Err(Refusal::Augmented { by: self.context.file(augmenter), file: self.context.file(file) })
            }
            _ => Ok(()),
        }
    }

    fn take_dependency(&mut self, file: FileId, reference: &Reference) -> Result<(), Refusal> {
        let (modules, module, name) = (self.context.modules, self.module(file), &reference.name);
        let Some((request, binding)) = module.outline.import_of(name) else {
            // A type that the old module exports can be imported back at no cost.
            let can_stay = match self.reach {
                Reach::Outward => reference.role != Role::Write,
                Reach::Merged => false,
                _ => !reference.role.is_runtime(),
            };
            let stays = can_stay && module.outline.export_of(name).is_some();
            return if stays { Ok(()) } else { self.take(file, name) };
        };
        if reference.role == Role::Write {
            return Err(Refusal::ImportAssigned {
                name: name.clone(),
                at: self.context.line(file, reference.span.start),
            });
        }
        match modules.past_copies(modules.route(file, request, binding)).end {
            End::Declared { file: home, local, .. }
                if !self.reach.is_one_file() && reference.role.is_runtime() && self.context.is_member(home) =>
            {
                if local != name && self.reach == Reach::Merged {
                    return Err(Refusal::ImportedUnderOtherName {
                        file: self.context.file(file),
                        name: exported_name(local).into(),
                        alias: name.clone(),
                    });
                }
                if modules[home].is_component() {
                    return Err(Refusal::Component(self.context.file(home)));
                }
                if (reference.function.is_none() || self.reach == Reach::Deep) && !self.is_wanted(home, local) {
                    self.wanted.insert(0, (home, local.into()));
                }
                self.take(home, local)
            }
            _ => Ok(()),
        }
    }
}

pub fn has_jsx(module: &Module, statement: &Statement) -> bool {
    module.anatomy().has(statement.span, Feature::Jsx)
}
