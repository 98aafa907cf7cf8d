//! What the strategies that load a file later have in common: finding the uses, and declaring the names beside them.

use std::collections::BTreeMap;

use super::{Context, Cut};
use crate::{
    edit::{Change, Imports, Marking, Style, Wanted, lines},
    graph::{End, Module},
    project::FileId,
    syntax::{
        Binding, DeclarationKind, Imported, Request, RequestKind, Span,
        anatomy::{Function, Position, Reference, Role},
    },
};

/// The uses of what one file imports from another, all of which run after loading.
pub struct Deferral<'c> {
    pub file: FileId,
    pub module: &'c Module,
    pub style: Style,
    pub requests: Vec<(usize, &'c Request)>,
    pub uses: Vec<Use<'c>>,
}

#[derive(Clone, Copy)]
pub struct Use<'c> {
    pub reference: &'c Reference,
    pub binding: &'c Binding,
    /// Its module assigns it again, so a copy would go stale.
    pub is_live: bool,
}

impl<'c> Deferral<'c> {
    pub fn of(context: &Context<'c>, &Cut { from, to, .. }: &Cut) -> Result<Self, String> {
        let module = &context.modules[from];
        if crate::syntax::is_component(&module.path) {
            return Err(format!("the template of {} may use the import", context.name(from)));
        }
        let requests = context.requests(from, to)?;
        let mut uses = Vec::new();
        for &(index, request) in &requests {
            if request.kind == RequestKind::ReExport || request.has_attributes {
                return Err(format!(
                    "the re-export at {} is part of the file's API",
                    context.line(from, request.literal.start)
                ));
            }
            for (position, binding) in request.bindings.iter().enumerate() {
                let route = context.modules.route(from, index, position);
                if route.kind() == Some(DeclarationKind::ConstEnum) {
                    return Err(format!("`{}` is a const enum, which has no value to load", binding.local));
                }
                let is_live = request.kind == RequestKind::Import && context.modules.may_change(route.end);
                if request.is_require() && is_reassigned_export(context, route.end) {
                    return Err(format!(
                        "{} assigns `{}` again, so a later require could see another value",
                        context.name(to),
                        binding.local
                    ));
                }
                for reference in module.anatomy().references_to(&binding.local) {
                    let refuse = |how: &str| {
                        Err(format!("`{}` is {how} at {}", binding.local, context.line(from, reference.span.start)))
                    };
                    match reference.role {
                        Role::Comment if module.toolchain.options.check_js => {
                            return refuse("named in a checked JSDoc type");
                        }
                        Role::Type | Role::Comment => {}
                        Role::Write => return refuse("assigned"),
                        Role::Export => return refuse("exported"),
                        _ if reference.function.is_none() => return refuse("needed while the file loads,"),
                        _ => uses.push(Use { reference, binding, is_live }),
                    }
                }
            }
        }
        if uses.is_empty() {
            return Err(format!(
                "{} uses nothing from {}; remove the import if it has no purpose",
                context.name(from),
                context.name(to)
            ));
        }
        uses.sort_by_key(|it| it.reference.span.start);
        Ok(Self { file: from, module, style: Style::of(module), requests, uses })
    }

    pub fn specifier(&self) -> String {
        self.style.quote(&self.requests[0].1.specifier)
    }

    pub fn names(&self) -> String {
        let mut names: Vec<_> = self.uses.iter().map(|it| &it.binding.local).collect();
        names.sort_unstable();
        names.dedup();
        super::listed(names)
    }

    /// Removes the imports, but for what types still need.
    pub fn without_imports<'m>(&self, context: &Context<'m>) -> Imports<'m> {
        let mut imports = Imports::new(context.modules, self.file);
        for &(index, request) in &self.requests {
            imports.remove_all(index);
            for (position, binding) in request.bindings.iter().enumerate() {
                if self.module.anatomy().references_to(&binding.local).any(|it| it.role == Role::Type) {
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

    /// Declares the names from `source` in the functions that `home` picks, and returns the uses that have no such function.
    pub fn declare(&self, source: &str, home: impl Fn(&Use<'c>) -> Option<usize>, change: &mut Change) -> Vec<Use<'c>> {
        let (text, anatomy) = (self.module.text(), self.module.anatomy());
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
        for (function, uses) in by_function {
            let statements = &anatomy.functions[function].statements;
            let holder = |it: &Use<'_>| {
                statements[statements.partition_point(|statement| statement.end <= it.reference.span.start)]
            };
            let is_hoisted =
                |statement: Span| statement.source_text(text).trim_start_matches("async ").starts_with("function");
            let first = if uses.iter().map(holder).any(is_hoisted) { statements[0] } else { holder(&uses[0]) };
            let first = if lines::starts_line(text, first.start) { first } else { statements[0] };
            let end = if lines::continues_expression(first.source_text(text)) { ";" } else { self.style.semicolon };
            let indent = lines::indent_at(text, first.start);
            let declarations =
                self.declarations(&uses, source).into_iter().map(|declaration| format!("{declaration}{end}\n{indent}"));
            change.insert(self.file, lines::with_comments(self.module, first).start, declarations.collect::<String>());
        }
        homeless
    }

    /// The function has a body of lines, and the use is in it rather than in a parameter.
    fn has_room(&self, function: &Function, it: &Use<'_>) -> bool {
        function.statements.first().is_some_and(|first| {
            first.start <= it.reference.span.start && lines::starts_line(self.module.text(), first.start)
        })
    }

    fn declarations(&self, uses: &[Use<'_>], source: &str) -> Vec<String> {
        let keyword = self.style.constant;
        let (mut lines, mut destructured) = (Vec::new(), Vec::new());
        let all = self.requests.iter().flat_map(|(_, request)| &request.bindings);
        for binding in all.filter(|binding| uses.iter().any(|it| it.binding.local == binding.local)) {
            let local = &binding.local;
            match &binding.imported {
                Imported::Namespace => lines.push(format!("{keyword} {local} = {source}")),
                Imported::Name(name) if keyword == "var" => lines.push(format!("var {local} = {source}.{name}")),
                Imported::Name(name) if name == local => destructured.push(local.to_string()),
                Imported::Name(name) => destructured.push(format!("{name}: {local}")),
            }
        }
        lines.extend(
            (!destructured.is_empty()).then(|| format!("{keyword} {} = {source}", self.style.braces(&destructured))),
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
    ) -> Result<(), String> {
        let Use { reference, binding, .. } = it;
        let value = binding.imported.name().map_or(source.into(), |name| format!("{source}.{name}"));
        let has_call = source.ends_with(')');
        let is_called = self.module.text()[reference.span.end as usize..].trim_start().starts_with(['(', '`']);
        let replacement = match reference.position {
            Position::JsxTag if has_call => {
                return Err(format!(
                    "`{}` is a JSX tag at {}",
                    binding.local,
                    context.line(self.file, reference.span.start)
                ));
            }
            Position::Shorthand => format!("{}: {value}", binding.local),
            Position::Constructed | Position::Member { is_constructed: true, .. } if has_call => format!("({value})"),
            // Calling it as a member would give it a `this`.
            Position::Plain
                if is_called && binding.imported != Imported::Namespace && may_use_this(context, to, binding) =>
            {
                format!("(0, {value})")
            }
            _ => value,
        };
        let text = self.module.text();
        let starts_statement = replacement.starts_with('(')
            && self.style.semicolon.is_empty()
            && lines::starts_line(text, reference.span.start);
        if starts_statement {
            return Err(format!(
                "the call at {} would need a semicolon before it",
                context.line(self.file, reference.span.start)
            ));
        }
        change.replace(self.file, reference.span, replacement);
        Ok(())
    }
}

fn may_use_this(context: &Context<'_>, file: FileId, binding: &Binding) -> bool {
    let route = binding.imported.name().map(|name| context.modules.route_export(file, name).end);
    let Some(End::Declared { file, local: name, .. } | End::CommonJs { file, name }) = route else { return true };
    let (text, anatomy) = (context.modules[file].text(), context.modules[file].anatomy());
    let declaration =
        anatomy.declarations_of(name).last().map(|(index, _)| anatomy.statements[index].span.source_text(text));
    declaration.unwrap_or(text).contains("this")
}

/// Whether a function of a CommonJS module assigns this export.
fn is_reassigned_export(context: &Context<'_>, end: End<'_>) -> bool {
    let End::CommonJs { file, name } = end else { return false };
    let module = &context.modules[file];
    module.text().match_indices(&format!("exports.{name} =")).any(|(at, _)| {
        let at = at as u32;
        module.anatomy().functions.iter().any(|function| function.span.start < at && at < function.span.end)
    })
}
