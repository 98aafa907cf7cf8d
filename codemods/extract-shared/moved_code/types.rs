//! What TypeScript makes of a declaration once it is in another file, and exported from there.

use rustc_hash::FxHashMap;

use super::MovedCode;
use crate::{
    edit::comments,
    graph::{End, Module},
    project::FileId,
    reasons::Refusal,
    syntax::{
        DeclarationKind, Name, Span,
        anatomy::{Declarator, Reference, Role, Shape, Statement},
    },
};

/// How many aliases are looked through to find a union.
const MAX_ALIASES: usize = 4;

impl MovedCode<'_> {
    pub(super) fn check_types(&self, file: FileId) -> Result<(), Refusal> {
        let module = self.module(file);
        for statement in self.statements(file).filter(|_| module.is_typescript()) {
            if let Some((alias, name)) = self.destructured_together(file, statement) {
                return Err(Refusal::NarrowedByAlias { name, alias });
            }
            for declared in statement.declares.iter().filter(|it| self.is_used_outside(file, &it.name)) {
                let name = || declared.name.clone();
                let declarator = module.anatomy().declarator_of(&declared.name);
                if module.toolchain().options.isolated_declarations
                    && module.outline.export_of(&declared.name).is_none()
                    && !states_its_type(module, statement, declared.kind, declarator)
                {
                    let at = self.context.line(file, declared.span.start);
                    return Err(Refusal::NeedsAnnotation { name: name(), at });
                }
                if declarator.is_some_and(|it| self.is_narrowed(file, &declared.name, it)) {
                    return Err(Refusal::NarrowedByInitialiser { name: name(), file: self.context.file(file) });
                }
                if let Some((name, alias)) = declarator.and_then(|_| aliased_condition(module, &declared.name)) {
                    return Err(Refusal::NarrowedByAlias { name, alias });
                }
            }
        }
        Ok(())
    }

    /// Two names from one pattern that a remaining statement uses. If they come from a union, each narrows the other.
    fn destructured_together(&self, file: FileId, statement: &Statement) -> Option<(Name, Name)> {
        let anatomy = self.module(file).anatomy();
        let is_pattern = matches!(&statement.shape, Shape::Variables(list) if list.len() < statement.declares.len());
        let mut users = FxHashMap::default();
        let uses = statement.declares.iter().filter(|_| is_pattern).flat_map(|it| self.remaining_uses(file, &it.name));
        uses.map(|it| (*users.entry(anatomy.statement_at(it.span.start)).or_insert(&it.name), &it.name))
            .find(|(first, second)| first != second)
            .map(|(first, second)| (first.clone(), second.clone()))
    }

    /// A variable of a union type has the type of its first value in its own file, but for hoisted declarations.
    fn is_narrowed(&self, file: FileId, name: &str, declarator: &Declarator) -> bool {
        let (module, anatomy) = (self.module(file), self.module(file).anatomy());
        let (Some(annotation), Some(value)) = (declarator.annotation, declarator.value) else { return false };
        let is_assigned = anatomy.references_to(name).any(|it| it.role == Role::Write);
        let sees_narrowed = |span: Span, in_function: bool| {
            let declares = &anatomy.statements[anatomy.statement_at(span.start)].declares;
            !in_function || !(is_assigned || declares.iter().any(|it| it.kind == DeclarationKind::Function))
        };
        let is_literal = declarator.is_plain && anatomy.functions.iter().all(|it| it.span != value);
        self.remaining_uses(file, name).any(|it| sees_narrowed(it.span, it.function.is_some()))
            && self.is_union(file, annotation.source_text(module.text()), MAX_ALIASES).unwrap_or(is_literal)
    }

    /// None if the type is declared out of sight.
    fn is_union(&self, file: FileId, written: &str, aliases: usize) -> Option<bool> {
        let mut depth = 0;
        let outermost = written.replace("=>", ";").replace(
            |it: char| {
                depth += i32::from("<{[(".contains(it)) - i32::from(">}])".contains(it));
                depth > 0
            },
            "",
        );
        let outermost =
            outermost.split(';').next().unwrap_or_default().trim_start_matches([':', '=', ' ', '\n', '\r', '\t']);
        let name = outermost.trim_end().trim_end_matches('>');
        if outermost.contains('|') || !name.starts_with(char::is_uppercase) || name.ends_with(']') {
            return Some(outermost.contains('|'));
        }
        let modules = self.context.modules;
        let (file, name) =
            match modules[file].outline.import_of(name).map(|(request, it)| modules.route(file, request, it).end) {
                Some(End::Declared { file, local, .. }) => (file, local),
                Some(_) => return None,
                None => (file, name),
            };
        let (text, anatomy) = (modules[file].text(), modules[file].anatomy());
        let (index, declared) = anatomy.declarations_of(name).min_by_key(|(_, it)| it.kind != DeclarationKind::Type)?;
        let statement = anatomy.statements[index].span;
        if !text[..declared.span.start as usize].trim_end().ends_with("type") {
            return Some(matches!(declared.kind, DeclarationKind::Enum | DeclarationKind::ConstEnum));
        }
        let definition = Span::new(declared.span.end, statement.end).source_text(text);
        self.is_union(file, definition.trim_start(), aliases.checked_sub(1)?)
    }

    /// Whether a statement that the new module exports has to be kept out of the published types.
    pub fn needs_internal_tag(&self, file: FileId, statement: &Statement) -> bool {
        let (module, anatomy) = (self.module(file), self.module(file).anatomy());
        let names = Self::names_of(statement);
        let is_private = names.iter().all(|name| module.outline.export_of(name).is_none());
        if !module.toolchain().options.strip_internal || !is_private || is_internal(module, statement) {
            return false;
        }
        let is_value = |kind| {
            matches!(
                kind,
                DeclarationKind::Const | DeclarationKind::Let | DeclarationKind::Var | DeclarationKind::Function
            )
        };
        let is_named_in_types = names.iter().any(|name| anatomy.references_to(name).any(|it| it.role == Role::Type));
        let names_internal = anatomy.references_in(statement.span).iter().any(|reference| {
            let mut declarations = anatomy.declarations_of(&reference.name);
            reference.role == Role::Type
                && declarations.any(|(index, _)| is_internal(module, &anatomy.statements[index]))
        });
        names_internal || (statement.declares.iter().all(|it| is_value(it.kind)) && !is_named_in_types)
    }
}

/// A variable, and a constant that holds a test of it, of which `name` is one. A statement that uses both may rely on that test.
fn aliased_condition(module: &Module, name: &str) -> Option<(Name, Name)> {
    let anatomy = module.anatomy();
    let users = |name| anatomy.references_to(name).map(|it| anatomy.statement_at(it.span.start));
    let own = anatomy.declarations_of(name).map(|(index, _)| index);
    own.chain(users(name)).find_map(|index| {
        let (alias, statement) = (&anatomy.statements[index].declares.first()?.name, &anatomy.statements[index]);
        let value = anatomy.declarator_of(alias).filter(|it| it.annotation.is_none())?.value?;
        let code = value.source_text(module.text());
        let is_test = code.starts_with('!')
            || ["==", "!=", " instanceof ", " in ", "isArray("].iter().any(|it| code.contains(it));
        let is_tested = |it: &&Reference| {
            it.function.is_none()
                && (it.name == name || alias == name)
                && anatomy.declarator_of(&it.name).is_some()
                && users(alias)
                    .any(|user| anatomy.references_to(&it.name).any(|it| anatomy.statement_at(it.span.start) == user))
        };
        let is_condition = is_test && !code.contains(" ? ") && !code.starts_with(['{', '[']);
        let tested = anatomy.references_in(statement.span).iter().filter(|_| is_condition).find(is_tested)?;
        Some((tested.name.clone(), alias.clone()))
    })
}

/// `stripInternal` drops such a declaration from the published types.
pub fn is_internal(module: &Module, statement: &Statement) -> bool {
    comments::above(module, statement.span).contains("@internal")
}

/// Whether a declaration file can be written for it without inferring anything.
fn states_its_type(
    module: &Module,
    statement: &Statement,
    kind: DeclarationKind,
    declarator: Option<&Declarator>,
) -> bool {
    let anatomy = module.anatomy();
    let returns_a_stated_type = |span: Span| {
        anatomy.functions.iter().any(|it| it.parent.is_none() && it.span.end == span.end && it.has_return_type)
    };
    match (declarator, &statement.shape) {
        (Some(Declarator { annotation: None, value: Some(value), .. }), _) => {
            let code = value.source_text(module.text());
            let is_literal = code.parse::<f64>().is_ok() || matches!(code, "true" | "false");
            let is_string =
                code.starts_with(['\'', '"']) && code.matches(['\'', '"']).count() == 2 && code.ends_with(['\'', '"']);
            is_literal || is_string || returns_a_stated_type(*value)
        }
        (Some(declarator), _) => declarator.annotation.is_some(),
        (None, Shape::Declaration) if kind == DeclarationKind::Function => returns_a_stated_type(statement.span),
        (None, _) => matches!(kind, DeclarationKind::Type | DeclarationKind::Enum | DeclarationKind::ConstEnum),
    }
}
