//! What TypeScript makes of a declaration once it is in another file, and exported from there.

use heck::ToSnakeCase;
use rustc_hash::FxHashMap;

use super::MovedCode;
use crate::{
    edit::comments,
    graph::{End, Module},
    project::FileId,
    reasons::Refusal,
    syntax::{
        DeclarationKind, Name, Span,
        anatomy::{Declarator, Position, Reference, Role, Shape, Statement, TypeShape, Value},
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
            let tested = statement.narrows_by.map_or(&[][..], |it| module.anatomy().references_in(it));
            let mut imported = tested.iter().filter(|it| module.outline.import_of(&it.name).is_some());
            if let Some(it) = imported.find(|it| self.is_narrowed_by_statement(file, &it.name)) {
                return Err(Refusal::NarrowedByStatement { name: it.name.clone(), file: self.context.file(file) });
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
                if declarator.is_some_and(|it| it.has_evolving_type) && statement.export_keywords.is_empty() {
                    return Err(Refusal::NeedsAnnotation {
                        name: name(),
                        at: self.context.line(file, declared.span.start),
                    });
                }
                if declarator.is_some_and(|it| self.is_narrowed(file, &declared.name, it)) {
                    return Err(Refusal::NarrowedByInitialiser { name: name(), file: self.context.file(file) });
                }
                if self.is_narrowed_by_statement(file, &declared.name) {
                    return Err(Refusal::NarrowedByStatement { name: name(), file: self.context.file(file) });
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
        let anatomy = self.module(file).anatomy();
        let (Some(shape), Some(_)) = (&declarator.declared_type, declarator.value) else { return false };
        let is_assigned = anatomy.references_to(name).any(|it| it.role == Role::Write);
        let sees_narrowed = |span: Span, in_function: bool| {
            let declares = &anatomy.statements[anatomy.statement_at(span.start)].declares;
            !in_function || !(is_assigned || declares.iter().any(|it| it.kind == DeclarationKind::Function))
        };
        // A type from a package that is given an object or a function is taken to be no union.
        let may_be_one = !matches!(declarator.kind, Value::Function | Value::Class | Value::Object | Value::Query);
        self.remaining_uses(file, name).any(|it| sees_narrowed(it.span, it.function.is_some()))
            && self.is_union(file, shape, MAX_ALIASES).unwrap_or(may_be_one)
    }

    /// Whether a statement tests or assigns `name`, or a member of it, above code that stays and would no longer see that.
    fn is_narrowed_by_statement(&self, file: FileId, name: &str) -> bool {
        let anatomy = self.module(file).anatomy();
        let key =
            |it: &'_ Reference| if let Position::Member { key, .. } = &it.position { Some(key.clone()) } else { None };
        let sees = |tested: &Reference, it: &Reference| {
            // In a function, only the variable itself stays narrowed, and not in one that is hoisted.
            let is_hoisted = anatomy.statements[anatomy.statement_at(it.span.start)]
                .declares
                .iter()
                .any(|it| it.kind == DeclarationKind::Function);
            let is_same = key(tested).is_none_or(|member| key(it).is_none_or(|it| it == member));
            it.span.start > tested.span.start
                && it.role == Role::Value
                && is_same
                && (it.function.is_none() || (key(tested).is_none() && !is_hoisted))
        };
        // An import is narrowed too, but not for the functions below the check.
        let misses = |tested: &Reference, it: &Reference| {
            sees(tested, it)
                && (it.function.is_none() || anatomy.declarator_of(name).is_some())
                && (it.function.is_some() || self.remaining_uses(file, name).all(|it| it.span != tested.span))
        };
        let mut tested =
            anatomy.statements.iter().filter_map(|it| it.narrows_by).flat_map(|it| anatomy.references_in(it));
        anatomy
            .declarator_of(name)
            .map_or(self.module(file).outline.import_of(name).is_some(), |it| it.kind != Value::Function)
            && tested.any(|tested| tested.name == name && self.remaining_uses(file, name).any(|it| misses(tested, it)))
    }

    /// None if the type is declared out of sight.
    fn is_union(&self, file: FileId, shape: &TypeShape, aliases: usize) -> Option<bool> {
        let (modules, name) = match shape {
            TypeShape::Named(name) if aliases > 0 => (self.context.modules, name.as_str()),
            TypeShape::Qualified => return None,
            _ => return Some(*shape != TypeShape::Single),
        };
        let import = modules[file].outline.import_of(name);
        let (file, name) = match import.map(|(request, it)| modules.route(file, request, it).end) {
            Some(End::Declared { file, local, .. }) => (file, local),
            Some(_) => return None,
            None => (file, name),
        };
        let anatomy = modules[file].anatomy();
        let (index, declared) = anatomy.declarations_of(name).min_by_key(|(_, it)| it.kind != DeclarationKind::Type)?;
        match &anatomy.statements[index].shape {
            Shape::Alias(shape) => self.is_union(file, shape, aliases - 1),
            _ => Some(matches!(declared.kind, DeclarationKind::Enum | DeclarationKind::ConstEnum)),
        }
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
        // A call may be of a type guard.
        let may_be_test =
            |it: &&Declarator| it.kind == Value::Test || (it.kind == Value::Object && is_named_as_a_test(alias));
        anatomy.declarator_of(alias).filter(|it| it.annotation.is_none()).filter(may_be_test)?;
        let is_tested = |it: &&Reference| {
            it.function.is_none()
                && (it.name == name || alias == name)
                && anatomy.declarator_of(&it.name).is_some()
                && users(alias)
                    .any(|user| anatomy.references_to(&it.name).any(|it| anatomy.statement_at(it.span.start) == user))
        };
        let tested = anatomy.references_in(statement.span).iter().find(is_tested)?;
        Some((tested.name.clone(), alias.clone()))
    })
}

fn is_named_as_a_test(name: &str) -> bool {
    matches!(name.to_snake_case().split('_').next(), Some("is" | "has" | "can" | "should"))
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
        (Some(Declarator { annotation: None, value: Some(value), kind, .. }), _) => {
            *kind == Value::Literal || returns_a_stated_type(*value)
        }
        (Some(declarator), _) => declarator.annotation.is_some(),
        (None, Shape::Declaration) if kind == DeclarationKind::Function => returns_a_stated_type(statement.span),
        (None, _) => matches!(kind, DeclarationKind::Type | DeclarationKind::Enum | DeclarationKind::ConstEnum),
    }
}
