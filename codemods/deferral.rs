//! What the strategies that load a file later have in common: finding the uses, and declaring the names beside them.

use std::collections::BTreeMap;

use super::{Context, Cut};
use crate::{
    edit::{Change, Imports, Marking, Specifiers, Style, Wanted, comments, import_comments, lines},
    graph::{End, Module},
    project::{Compiler, FileId, paths},
    reasons::{EagerUse, Names, Refusal, Risk},
    syntax::{
        Binding, DeclarationKind, Imported, Request, RequestKind, Span,
        anatomy::{Declared, Feature, Function, Position, Reference, Role, Shape, Value},
        uses::{Root, UseKind},
    },
};

/// The uses of what one file imports from another, all of which run after loading.
pub struct Deferral<'c> {
    pub file: FileId,
    pub module: &'c Module,
    pub style: &'c Style,
    pub requests: Vec<(usize, &'c Request)>,
    pub uses: Vec<Use<'c>>,
    /// A constant belongs in a file of its own, and nobody loads one lazily.
    pub takes_only_constants: bool,
    /// A later load may give a fresh copy.
    risk: Option<Risk>,
    specifier: String,
}

#[derive(Clone, Copy)]
pub struct Use<'c> {
    pub reference: &'c Reference,
    pub binding: &'c Binding,
    /// Its module assigns it again, so a copy would go stale.
    pub is_live: bool,
}

/// The comments above a declaration that stands in for an import.
#[derive(Default)]
pub struct Note {
    /// They stand above the first such declaration only.
    pub explanations: Vec<String>,
    pub reason: Option<&'static str>,
    /// Silences the linter on the next line.
    pub disable_comment: Option<String>,
}

impl<'c> Deferral<'c> {
    pub fn of(context: &Context<'c>, &Cut { from, to, .. }: &Cut) -> Result<Self, Refusal> {
        let module = &context.modules[from];
        if module.is_component() {
            return Err(Refusal::UsedByTemplate(context.file(from)));
        }
        let requests = context.requests(from, to)?;
        check_copies_nothing_that_changes(context, to)?;
        check_loads_alike(context, to)?;
        let (mut uses, mut takes_only_constants) = (Vec::new(), true);
        for &(index, request) in &requests {
            if request.kind == RequestKind::ReExport || request.has_attributes {
                return Err(Refusal::ReExport(context.line(from, request.literal.start)));
            }
            for (position, binding) in request.bindings.iter().enumerate() {
                let route = context.modules.route(from, index, position);
                if route.kind() == Some(DeclarationKind::ConstEnum) {
                    return Err(Refusal::ConstEnum(binding.local.clone()));
                }
                takes_only_constants &= binding.is_type || is_constant(context, route.end);
                let is_live = request.kind == RequestKind::Import && context.modules.may_change(route.end);
                // A later copy could see another value than the one at load did, or than a live import does.
                if let Some(key) = binding.imported.name() {
                    context.check_never_replaced(to, key)?;
                }
                if module.is_typescript() && needs_its_own_name(context, route.end) {
                    return Err(Refusal::NarrowsByName(binding.local.clone()));
                }
                for reference in module.anatomy().references_to(&binding.local) {
                    let refuse = |usage| {
                        Err(Refusal::UsedEagerly {
                            name: binding.local.clone(),
                            usage,
                            at: context.line(from, reference.span.start),
                        })
                    };
                    match reference.role {
                        Role::Comment if module.has_checked_js() => {
                            return refuse(EagerUse::CheckedComment);
                        }
                        Role::Type | Role::Comment => {}
                        Role::Write => return refuse(EagerUse::Assigned),
                        Role::Export => return refuse(EagerUse::Exported),
                        _ if reference.function.is_none() => return refuse(EagerUse::AtLoad),
                        _ if is_decorator_thunk(module, reference) => {
                            return refuse(EagerUse::DecoratorThunk);
                        }
                        _ => uses.push(Use { reference, binding, is_live }),
                    }
                }
            }
        }
        if uses.is_empty() {
            return Err(Refusal::UsesNothing { from: context.file(from), to: context.file(to) });
        }
        uses.sort_by_key(|it| it.reference.span.start);
        let specifier = specifier_for_call(context, from, to, requests[0].1)?;
        let reloader = context.dependents.reloaded.get(&to);
        let risk = reloader.map(|&by| Risk::ReloadedFromCache { by: context.file(by), file: context.file(to) });
        Ok(Self { risk, file: from, module, style: module.style(), requests, uses, takes_only_constants, specifier })
    }

    pub fn risks(&self) -> Vec<Risk> {
        self.risk.iter().cloned().collect()
    }

    pub fn specifier(&self) -> String {
        self.style.quote(&self.specifier)
    }

    /// What to name a variable after: the file's own name for the whole module at `path`, or else that path.
    pub fn topic<'t>(&'t self, path: &'t str) -> &'t str {
        let whole =
            self.uses.iter().map(|it| it.binding).find(|it| it.imported == Imported::Namespace && it.local.len() > 2);
        let topic = whole.map_or(paths::topic(path), |it| &it.local).trim_start_matches(|it: char| !it.is_alphabetic());
        if topic.is_empty() { "lazy" } else { topic }
    }

    pub fn names(&self) -> Names {
        let mut names: Vec<_> = self.uses.iter().map(|it| &it.binding.local).collect();
        names.sort_unstable();
        names.dedup();
        Names::of(names)
    }

    /// Removes the imports, but for what types still need.
    pub fn without_imports<'m>(&self, context: &Context<'m>) -> Imports<'m> {
        let mut imports = Imports::new(context.modules, self.file);
        for &(index, request) in &self.requests {
            imports.remove_all(index);
            for (position, binding) in request.bindings.iter().enumerate() {
                if self.is_used_as_type(binding) {
                    imports.swap(
                        index,
                        position,
                        Wanted { marking: Marking::Statement, ..Wanted::existing(request, position) },
                    );
                }
            }
        }
        imports
    }

    /// What the comments on the imports said, but for those that stay with an import of types.
    pub fn explanations(&self) -> Vec<String> {
        let gone = self.requests.iter().filter(|(_, it)| !it.bindings.iter().any(|it| self.is_used_as_type(it)));
        gone.flat_map(|(_, request)| import_comments::explanations(self.module, request)).map(String::from).collect()
    }

    fn is_used_as_type(&self, binding: &Binding) -> bool {
        self.module.anatomy().references_to(&binding.local).any(|it| it.role == Role::Type)
    }

    /// The uses by the function that would declare their names, as `home` picks it; and those that have no such function.
    pub fn homes(&self, home: impl Fn(&Use<'c>) -> Option<usize>) -> (BTreeMap<usize, Vec<Use<'c>>>, Vec<Use<'c>>) {
        let anatomy = self.module.anatomy();
        let homes: Vec<_> = self
            .uses
            .iter()
            .map(|it| home(it).filter(|&function| !it.is_live && self.has_room(&anatomy.functions[function], it)))
            .collect();
        let mut by_function: BTreeMap<usize, Vec<Use<'c>>> = BTreeMap::new();
        let mut homeless = Vec::new();
        for it in &self.uses {
            // A function further out that declares the name anyway serves this use too.
            let declares = |function: &usize| {
                homes
                    .iter()
                    .zip(&self.uses)
                    .any(|(home, other)| *home == Some(*function) && other.binding.local == it.binding.local)
            };
            let around = anatomy
                .enclosing(it.reference.function)
                .filter(|&function| self.has_room(&anatomy.functions[function], it));
            match around.filter(declares).last() {
                Some(function) => by_function.entry(function).or_default().push(*it),
                None => homeless.push(*it),
            }
        }
        (by_function, homeless)
    }

    /// Declares the names from `source` in their [homes](Self::homes), below `note`, and returns the uses that have none.
    pub fn declare(
        &self,
        source: &str,
        mut note: Note,
        home: impl Fn(&Use<'c>) -> Option<usize>,
        change: &mut Change,
    ) -> Vec<Use<'c>> {
        let (text, anatomy) = (self.module.text(), self.module.anatomy());
        let (by_function, homeless) = self.homes(home);
        for (function, uses) in by_function {
            let statements = &anatomy.functions[function].statements;
            let holder = |it: &Use<'_>| {
                statements[statements.partition_point(|statement| statement.end <= it.reference.span.start)]
            };
            let is_hoisted = |statement: Span| anatomy.functions.iter().any(|it| it.span == statement);
            let first = if uses.iter().map(holder).any(is_hoisted) { statements[0] } else { holder(&uses[0]) };
            let first = if lines::starts_line(text, first.start) { first } else { statements[0] };
            let end = if lines::continues_expression(first.source_text(text)) { ";" } else { self.style.semicolon };
            let indent = lines::indent_at(text, first.start);
            let disable_comment = note.disable_comment.as_deref();
            let lay_out = |(target, value)| self.lay_out(indent, target, format!("{value}{end}"), disable_comment);
            let declarations = self.declarations(&uses, source).into_iter().flat_map(lay_out);
            let noted = note.explanations.drain(..).chain(note.reason.map(String::from)).chain(declarations);
            // Linters ask for a blank line after a `require`, and it shows what the note is about.
            let gap = if note.reason.is_some() { "\n" } else { "" };
            let inserted = format!("{}{gap}\n{indent}", noted.collect::<Vec<_>>().join(&format!("\n{indent}")));
            change.insert_code(self.file, comments::with_comments(self.module, first).start, inserted);
        }
        homeless
    }

    /// The lines of one declaration. Prettier breaks a long one before a value that has a cast.
    fn lay_out(&self, indent: &str, target: String, value: String, disable_comment: Option<&str>) -> Vec<String> {
        let (one_line, disable_comment) =
            (format!("{target} = {value}"), disable_comment.map(String::from).into_iter());
        if self.style.fits(&format!("{indent}{one_line}")) || !value.contains(" as typeof ") {
            return disable_comment.chain([one_line]).collect();
        }
        let below = disable_comment.chain([value]).map(|line| format!("{}{line}", self.style.indent));
        std::iter::once(target + " =").chain(below).collect()
    }

    /// The function has a body of lines, and the use is in it rather than in a parameter.
    fn has_room(&self, function: &Function, it: &Use<'_>) -> bool {
        function.statements.first().is_some_and(|first| {
            first.start <= it.reference.span.start && lines::starts_line(self.module.text(), first.start)
        })
    }

    /// Each as what stands before and after its `=`.
    fn declarations(&self, uses: &[Use<'_>], source: &str) -> Vec<(String, String)> {
        let keyword = self.style.constant;
        let (mut lines, mut destructured) = (Vec::new(), Vec::new());
        let all = self.requests.iter().flat_map(|(_, request)| &request.bindings);
        for binding in all.filter(|binding| uses.iter().any(|it| it.binding.local == binding.local)) {
            let local = &binding.local;
            match &binding.imported {
                Imported::Namespace => lines.push((format!("{keyword} {local}"), source.into())),
                Imported::Name(name) if keyword == "var" => {
                    lines.push((format!("var {local}"), format!("{source}.{name}")));
                }
                Imported::Name(name) if name == local => destructured.push(local.to_string()),
                Imported::Name(name) => destructured.push(format!("{name}: {local}")),
            }
        }
        lines.extend(
            (!destructured.is_empty())
                .then(|| (format!("{keyword} {}", self.style.braces(&destructured)), source.into())),
        );
        lines
    }

    /// Replaces a use by a member of `source`, keeping its meaning.
    pub fn inline(
        &self,
        context: &Context<'_>,
        to: FileId,
        it: Use<'_>,
        source: &str,
        change: &mut Change,
    ) -> Result<(), Refusal> {
        let Use { reference, binding, .. } = it;
        let value = binding.imported.name().map_or(source.into(), |name| format!("{source}.{name}"));
        let has_call = source.ends_with(')');
        let replacement = match reference.position {
            Position::JsxTag if has_call => {
                return Err(Refusal::JsxTag {
                    name: binding.local.clone(),
                    at: context.line(self.file, reference.span.start),
                });
            }
            Position::Shorthand => format!("{}: {value}", binding.local),
            Position::Constructed | Position::Member { is_constructed: true, .. } if has_call => format!("({value})"),
            // Calling it as a member would give it a `this`.
            Position::Called if binding.imported != Imported::Namespace && may_use_this(context, to, binding) => {
                format!("(0, {value})")
            }
            _ => value,
        };
        let is_beside =
            |other: &&Use<'_>| other.binding.local == binding.local && other.reference.function == reference.function;
        if has_call && self.module.is_type_checked() && self.uses.iter().filter(is_beside).count() > 1 {
            let at = context.line(self.file, reference.span.start);
            return Err(Refusal::LosesNarrowing { name: binding.local.clone(), at });
        }
        change.replace_code(context.modules, self.file, reference.span, replacement);
        Ok(())
    }
}

/// What rewrites an alias after tsc or swc may do so only in import statements, so a call gets a relative path.
fn specifier_for_call(context: &Context<'_>, from: FileId, to: FileId, request: &Request) -> Result<String, Refusal> {
    let (modules, specifier) = (context.modules, request.specifier.as_str());
    let is_rewritten =
        modules[from].toolchains.for_programs().any(|it| matches!(it.compiler, Compiler::Tsc | Compiler::Swc));
    if request.is_require() || !is_rewritten || !modules.project.is_alias(&modules[from].path, specifier) {
        return Ok(specifier.into());
    }
    let relative = Specifiers::new(modules, from).to(&modules[to].path, ".").filter(|it| paths::is_relative(it));
    relative.ok_or_else(|| Refusal::CannotImport { from: context.file(from), to: context.file(to) })
}

/// A later load has to give the same exports, and the file must not ask who loads it.
fn check_loads_alike(context: &Context<'_>, file: FileId) -> Result<(), Refusal> {
    let Some(uses) = context.modules[file].uses_with("module") else { return Ok(()) };
    let replaces_exports =
        uses.all().map(|it| it.1).find(|it| it.in_function && it.kind == UseKind::Stored(Root::Exports, Vec::new()));
    let asks =
        || uses.of_root(&Root::Name("module".into())).iter().find(|it| it.path.first() == Some(&Some("parent".into())));
    replaces_exports
        .or_else(asks)
        .map_or(Ok(()), |it| Err(Refusal::UsesOwnFile { at: context.line(file, it.offset), word: "module".into() }))
}

/// A file that is loaded later would take its copy of a changing value later too.
fn check_copies_nothing_that_changes(context: &Context<'_>, file: FileId) -> Result<(), Refusal> {
    let module = &context.modules[file];
    for (index, request, source) in module.local_requests() {
        for (position, binding) in request.bindings.iter().enumerate() {
            let mut at_load = module
                .anatomy()
                .references_to(&binding.local)
                .filter(|it| it.role == Role::Value && it.function.is_none());
            match binding.imported.name() {
                Some(key) if request.is_require() => context.check_never_replaced(source, key)?,
                Some(_)
                    if at_load.next().is_some()
                        && context.modules.may_change(context.modules.route(file, index, position).end) =>
                {
                    return Err(Refusal::CopiesChangingValue { file: context.file(file), name: binding.local.clone() });
                }
                Some(_) => {}
                None => at_load.try_for_each(|it| match &it.position {
                    Position::Member { key, is_written: false, .. } => context.check_never_replaced(source, key),
                    _ => Ok(()),
                })?,
            }
        }
    }
    Ok(())
}

fn is_constant(context: &Context<'_>, end: End<'_>) -> bool {
    let (End::Declared { file, local: name, .. } | End::CommonJs { file, name }) = end else { return false };
    let anatomy = context.modules[file].anatomy();
    anatomy.declarator_of(name).is_some_and(|it| matches!(it.kind, Value::Literal | Value::Computed))
        || anatomy.declarations_of(name).any(|(_, it)| matches!(it.kind, DeclarationKind::Enum | DeclarationKind::Type))
}

fn is_decorator_thunk(module: &Module, reference: &Reference) -> bool {
    let anatomy = module.anatomy();
    // A field counts as a function, but its decorators stand outside that.
    let functions = anatomy.enclosing(reference.function).map(|it| &anatomy.functions[it]);
    let around: Vec<_> = functions.filter(|it| it.span.contains_inclusive(reference.span)).collect();
    matches!(around[..], [only] if only.statements.is_empty())
        && matches!(&anatomy.statements[anatomy.statement_at(reference.span.start)].shape, Shape::Class(class) if class.has_decorators)
}

fn may_use_this(context: &Context<'_>, file: FileId, binding: &Binding) -> bool {
    match binding.imported.name().map(|name| context.modules.route_export(file, name).end) {
        Some(End::Declared { file, local: name, .. } | End::CommonJs { file, name }) => {
            context.may_use_this(file, name)
        }
        _ => true,
    }
}

/// TypeScript gives some declarations their meaning only where they are named directly, not through a variable.
pub fn needs_its_own_name(context: &Context<'_>, end: End<'_>) -> bool {
    let End::Declared { file, local, .. } = end else { return false };
    let anatomy = context.modules[file].anatomy();
    let has_named_type = |(index, declared): (usize, &Declared)| {
        declared.kind != DeclarationKind::Class && anatomy.has(anatomy.statements[index].span, Feature::NamedType)
    };
    anatomy.declarations_of(local).any(has_named_type)
        || anatomy.declarator_of(local).is_some_and(|it| it.kind == Value::Symbol)
}
