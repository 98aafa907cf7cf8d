//! Whether a finished moved code should move, and what moving it risks.

use super::MovedCode;
use crate::{
    project::{FileId, paths},
    reasons::{Names, Refusal, Risk},
    syntax::{
        DeclarationKind, Export, Request, RequestKind, Span,
        anatomy::{Shape, Statement},
    },
};

impl MovedCode<'_> {
    pub fn check_worth_moving(&self, file: FileId, users: &[FileId]) -> Result<(), Refusal> {
        let (context, module) = (self.context, self.module(file));
        let names = Names::of(self.main_names());
        for reference in self.references(file).filter(|it| it.role.is_runtime()) {
            let source =
                module.outline.import_of(&reference.name).and_then(|(request, _)| module.targets[request].file());
            if let Some(user) = source.filter(|source| users.contains(source)) {
                let (name, user) = (&reference.name, context.file(user));
                return Err(Refusal::NeedsItsUser { names, file: context.file(file), name: name.clone(), user });
            }
        }
        self.check_leaves_code(file)
    }

    /// No file is left that only passes names on, unless it is a barrel already.
    pub fn check_leaves_code(&self, file: FileId) -> Result<(), Refusal> {
        let (context, module, names) = (self.context, self.module(file), Names::of(self.main_names()));
        let is_code = |it: &&Statement| {
            !it.declares
                .iter()
                .all(|it| it.kind == DeclarationKind::Type || module.outline.import_of(&it.name).is_some())
                || matches!(it.shape, Shape::Action { .. } | Shape::CommonJsExport { key: Some(_), .. })
        };
        let is_alias = |it: &&Statement| {
            matches!(it.shape, Shape::DefaultValue)
                && matches!(module.outline.exports.get("default"), Some(Export::Local { copy_of: None, .. }))
        };
        let runs_by_itself = |index, request: &Request| {
            context.modules.runs_at_load(file, index) && request.kind != RequestKind::Require { in_function: true }
        };
        let is_barrel = paths::stem(&module.path) == "index";
        let has_other_work = (is_barrel
            && module.outline.exports.values().any(|it| matches!(it, Export::Forward { .. })))
            || module
                .outline
                .requests
                .iter()
                .enumerate()
                .any(|(index, it)| it.bindings.is_empty() && runs_by_itself(index, it));
        let count = |statements: &mut dyn Iterator<Item = &Statement>| {
            statements.filter(|it| is_code(it) || is_alias(it)).count()
        };
        if !has_other_work && count(&mut self.statements(file)) == count(&mut module.anatomy().statements.iter()) {
            return Err(Refusal::WholeFile { names, file: context.file(file) });
        }
        Ok(())
    }

    pub fn has_a_class(&self) -> bool {
        self.files()
            .any(|file| self.statements(file).flat_map(|it| &it.declares).any(|it| it.kind == DeclarationKind::Class))
    }

    /// Whether `file` would lose the export that it is named after, or the larger part of a long text.
    pub fn takes_core_of(&self, file: FileId) -> bool {
        const LONG: usize = 100;
        let module = self.module(file);
        let declared = self.statements(file).flat_map(|it| &it.declares).filter(|it| it.kind != DeclarationKind::Type);
        let mut exported = declared.filter(|it| module.outline.export_of(&it.name).is_some());
        let lines: usize = self.statements(file).map(|it| it.span.source_text(module.text()).lines().count()).sum();
        exported.any(|it| paths::is_named_after(&module.path, &it.name))
            || self.statements(file).any(|it| it.is_default_export)
            || lines > LONG.max(module.text().lines().count() / 2)
    }

    pub fn check_can_share_a_file(&self) -> Result<(), Refusal> {
        let modules = self.context.modules;
        let kind_of = |file: FileId| {
            let module = &modules[file];
            (module.is_typescript(), &module.toolchains, module.outline.boundary, modules.project.unit_of(&module.path))
        };
        if self.files().zip(self.files().skip(1)).any(|(a, b)| kind_of(a) != kind_of(b)) {
            return Err(Refusal::CannotShareFile(Names::of(self.main_names())));
        }
        Ok(())
    }

    pub fn risks(&self) -> Vec<Risk> {
        let mut risks = Vec::new();
        for file in self.files() {
            let module = self.module(file);
            // The old file passes the names on, so a mock by path goes on steering those who import it.
            let spies = || self.context.modules.mocks_of(file).into_iter().filter(|it| it.request.is_none()).collect();
            let names = self.statements(file).flat_map(Self::names_of);
            let mut exported = names.map(|name| module.outline.export_of(name).map_or(name, |it| it.as_str()));
            risks.extend(exported.find_map(|name| self.context.risk_among(spies(), file, Some(name), None)));
            risks.extend(self.context.bypass_risks(file));
            risks.extend(self.context.boundary_risk(None, file, None));
            let is_moving = |span: &&Span| self.statements(file).any(|it| it.span.contains_inclusive(**span));
            let own =
                module.anatomy().self_references.iter().filter(is_moving).map(|span| span.source_text(module.text()));
            risks.extend(
                own.filter(|word| word.contains("meta") || word.contains("file"))
                    .map(|word| Risk::NamesOwnFile(word.into())),
            );
            let package = self.context.modules.project.package_of(&module.path);
            let is_listed =
                package.is_some_and(|it| it.manifest["sideEffects"].is_array() && !it.declares_pure(&module.path));
            if is_listed && self.context.snapshot.has_effects(file) {
                risks.push(Risk::ListedInSideEffects(self.context.file(file)));
            }
        }
        risks
    }
}
