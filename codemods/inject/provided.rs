//! The one value that an import takes, and whether it is of a kind that is handed over.

use crate::{
    codemods::{Context, Fit, deferral},
    graph::{End, Route},
    project::FileId,
    reasons::{EagerUse, Refusal, Risk},
    syntax::{
        DeclarationKind, RequestKind,
        anatomy::{Feature, Position, Role, Statement, Value},
        uses::{Root, UseKind},
    },
};

/// A function that this many files of a tangle call is a dispatcher, which is often handed to its parts.
const MANY_CALLERS: usize = 4;

pub struct Provided<'c> {
    pub file: FileId,
    pub name: &'c str,
    pub statement: &'c Statement,
}

pub struct Consumer<'c> {
    pub file: FileId,
    pub request: usize,
    pub binding: usize,
    pub local: &'c str,
    route: Route<'c>,
}

impl<'c> Provided<'c> {
    pub fn taken_by(context: &Context<'c>, from: FileId, to: FileId) -> Result<(Self, Consumer<'c>), Refusal> {
        let (modules, module) = (context.modules, &context.modules[from]);
        let refusal = || Refusal::NothingToHandOver { from: context.file(from), to: context.file(to) };
        let &[(index, request)] = &context.requests(from, to)?[..] else { return Err(refusal()) };
        context.check_has_no_variants(from, request)?;
        let mut values = request.bindings.iter().enumerate().filter(|&(position, it)| {
            !it.is_type
                && it.usage.may_need_value()
                && modules.imported_kind(from, index, position) != Some(DeclarationKind::Type)
        });
        let (Some((position, binding)), None, RequestKind::Import) = (values.next(), values.next(), request.kind)
        else {
            return Err(refusal());
        };
        let route = modules.past_copies(modules.route(from, index, position));
        let End::Declared { file, local: name, kind: DeclarationKind::Const | DeclarationKind::Function, .. } =
            route.end
        else {
            return Err(refusal());
        };
        let (provider, anatomy) = (&modules[file], modules[file].anatomy());
        let &[(statement, _)] = &anatomy.declarations_of(name).collect::<Vec<_>>()[..] else { return Err(refusal()) };
        let is_constant = anatomy
            .declarator_of(name)
            .is_some_and(|it| !matches!(it.kind, Value::Object | Value::Function | Value::Other));
        let is_apart = modules.project.unit_of(&provider.path) != modules.project.unit_of(&module.path);
        if is_constant || is_apart || file == from || provider.is_component() || modules.may_change(route.end) {
            return Err(refusal());
        }
        if module.is_typescript() && deferral::needs_its_own_name(context, route.end) {
            return Err(Refusal::NarrowsByName(binding.local.clone()));
        }
        for reference in module.anatomy().references_to(&binding.local) {
            let usage = match reference.role {
                Role::Export => EagerUse::Exported,
                Role::Write => EagerUse::Assigned,
                role if role.is_runtime() && reference.function.is_none() && !module.is_component() => EagerUse::AtLoad,
                _ => continue,
            };
            return Err(Refusal::UsedEagerly {
                name: binding.local.clone(),
                usage,
                at: context.line(from, reference.span.start),
            });
        }
        let consumer = Consumer { file: from, request: index, binding: position, local: &binding.local, route };
        Ok((Self { file, name, statement: &anatomy.statements[statement] }, consumer))
    }

    /// People hand over a store, a router or a client, but hardly a function, a component or a table.
    pub fn fit_for(&self, context: &Context<'_>, consumer: &Consumer<'_>) -> Option<Fit> {
        let (modules, anatomy) = (context.modules, context.modules[self.file].anatomy());
        let uses = || modules[consumer.file].anatomy().references_to(consumer.local).filter(|it| it.role.is_runtime());
        let is_component = self.name.starts_with(char::is_uppercase)
            && (anatomy.has(self.statement.span, Feature::Jsx)
                || !uses().any(|it| matches!(it.position, Position::Member { .. })));
        let is_called = || uses().all(|it| it.position == Position::Called) && !self.is_made_by_a_package(context);
        let is_function = anatomy.declarator_of(self.name).is_none_or(|it| it.kind == Value::Function || is_called());
        let callers = || {
            let mut files: Vec<_> = context.uses_of(self.file, self.name).into_iter().map(|it| it.0).collect();
            files.dedup();
            files.into_iter().filter(|&it| it != self.file && context.is_member(it)).count()
        };
        match (is_component || self.is_data(context, consumer), is_function) {
            (false, false) => Some(Fit::LastResort),
            (false, true) if !self.name.starts_with("use") && callers() >= MANY_CALLERS => Some(Fit::Odd),
            _ => None,
        }
    }

    /// Nothing of it is called, and no other module has had a hand in making it.
    fn is_data(&self, context: &Context<'_>, consumer: &Consumer<'_>) -> bool {
        let (module, anatomy) = (&context.modules[self.file], context.modules[self.file].anatomy());
        let uses = context.modules[consumer.file].uses().of_root(&Root::Name(consumer.local.into()));
        let is_made_elsewhere = anatomy.declarator_of(self.name).is_none_or(|it| it.kind != Value::Object)
            && anatomy.references_in(self.statement.span).iter().any(|it| module.outline.import_of(&it.name).is_some());
        !self.name.contains(char::is_lowercase)
            || !(is_made_elsewhere || uses.iter().any(|it| it.kind == UseKind::Called))
    }

    /// A store's hook and an HTTP client are called, but are no mere functions.
    fn is_made_by_a_package(&self, context: &Context<'_>) -> bool {
        let module = &context.modules[self.file];
        let first = module.anatomy().references_in(self.statement.span).iter().find(|it| it.role == Role::Value);
        first.is_some_and(|it| {
            it.is_global || module.outline.import_of(&it.name).is_some_and(|it| module.targets[it.0].file().is_none())
        })
    }

    pub fn risks_for(&self, context: &Context<'_>, consumer: &Consumer<'_>) -> Vec<Risk> {
        let (modules, mut risks) = (context.modules, Vec::new());
        let first =
            modules[consumer.file].outline.requests[consumer.request].bindings[consumer.binding].imported.name();
        let asked = std::iter::once(first).chain(consumer.route.hops.iter().map(|it| it.asks_for));
        for (file, name) in consumer.route.hops.iter().map(|it| it.file).chain([self.file]).zip(asked) {
            risks.extend(context.mock_risk(file, name, Some(consumer.file)));
            risks.extend(context.bypass_risks(file));
        }
        for file in [self.file, consumer.file] {
            let reloader = modules.dependents().reloaded.get(&file);
            risks
                .extend(reloader.map(|&by| Risk::ReloadedFromCache { by: context.file(by), file: context.file(file) }));
        }
        let package = modules.project.package_of(&modules[self.file].path);
        let is_pure = package.is_some_and(|it| it.declares_pure(&modules[self.file].path));
        risks.extend(is_pure.then(|| Risk::MayBeDropped(context.file(self.file))));
        // Each side of a boundary is a bundle of its own, which may have the one file without the other.
        let has_boundary = |file: &FileId| modules[*file].outline.boundary.is_some();
        let boundary = modules
            .dependents()
            .has_boundaries()
            .then(|| context.snapshot.loading([consumer.file]).into_iter().find(has_boundary));
        risks.extend(boundary.flatten().map(|file| Risk::BypassesBoundary(context.file(file))));
        risks
    }
}
