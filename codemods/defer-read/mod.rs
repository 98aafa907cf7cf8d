//! Turns an early read into a getter, or into a call at first use.

use heck::{ToLowerCamelCase, ToUpperCamelCase};

use super::{Context, EarlyRead, Fit, Outcome, Proposal, Strategy};
use crate::{
    edit::{Change, Text, comments, functions, lines},
    graph::{Place, Reached},
    project::FileId,
    reasons::{EagerUse, Refusal},
    syntax::{
        DeclarationKind, Export, Span,
        anatomy::{Declarator, Feature, Position, Reference, Role, Shape, Statement},
        holders::{Held, Holder, holders},
        uses::UseKind,
        uses::{Made, What},
    },
};

pub const STRATEGY: Strategy = Strategy {
    name: "defer-read",
    manual: include_str!("README.md"),
    cut: None,
    cure: Some(cure),
    fallback: None,
    oddness: 30,
    is_opt_in: false,
};

fn cure(context: &Context<'_>, read: &EarlyRead) -> Outcome {
    let (file, module, name) = (read.reader, &context.modules[read.reader], &read.binding);
    let anatomy = module.anatomy();
    let (request, binding) =
        module.outline.import_of(name).ok_or_else(|| Refusal::NotAnImportedDeclaration(name.clone()))?;
    if module.is_component() {
        return Err(Refusal::UsedByTemplate(context.file(file)));
    }
    if context.modules.may_change(context.modules.route(file, request, binding).end) {
        return Err(Refusal::CopiesChangingValue { file: context.file(file), name: name.clone() });
    }
    let is_early = |it: &&Reference| it.function.is_none() && it.role.is_runtime() && it.role != Role::Export;
    let early: Vec<_> = anatomy.references_to(name).filter(is_early).collect();
    if early.is_empty() {
        return Err(Refusal::NoDeclarationReads { file: context.file(file), name: name.clone() });
    }
    let chains = holders(&module.path, module.text(), &early.iter().map(|it| it.span.start).collect::<Vec<_>>());
    let (mut change, mut is_odd) = (Change::default(), false);
    let index = |it: &Reference| anatomy.statement_at(it.span.start);
    for reads in early.chunk_by(|a, b| index(a) == index(b)) {
        let rewrite = Rewrite { context, file, statement: &anatomy.statements[index(reads[0])] };
        is_odd |= reads.iter().any(|it| rewrite.live_export(it).is_none());
        let getters =
            reads.iter().map(|it| rewrite.live_export(it).or_else(|| rewrite.getter(it, chains.get(&it.span.start)?)));
        match getters.collect::<Option<Vec<_>>>() {
            Some(getters) => {
                for (span, text) in getters {
                    change.replace_code(context.modules, file, span, text);
                }
            }
            None => rewrite.call_at_first_use(reads[0], &mut change)?,
        }
    }
    let title = format!("read `{name}` in {} only when it is used", context.name(file));
    Ok(Proposal { change, title, fit: Fit::Odd.when(is_odd), puts_off_code: true, ..Proposal::default() })
}

struct Rewrite<'r> {
    context: &'r Context<'r>,
    file: FileId,
    statement: &'r Statement,
}

impl Rewrite<'_> {
    /// `export default name` copies the value when it runs, and `export { name as default }` reads nothing.
    fn live_export(&self, read: &Reference) -> Option<(Span, Text)> {
        let (module, statement) = (&self.context.modules[self.file], self.statement);
        let original = module
            .outline
            .exports
            .get("default")
            .and_then(|it| if let Export::Local { copy_of, .. } = it { copy_of.as_ref() } else { None });
        let is_copy = matches!(statement.shape, Shape::DefaultValue) && original == Some(&read.name);
        is_copy.then(|| (statement.span, module.style().live_default_export(&read.name).into()))
    }

    /// What replaces a property or a static field whose value is just the name, or a member of it.
    fn getter(&self, read: &Reference, chain: &[Held]) -> Option<(Span, Text)> {
        let module = &self.context.modules[self.file];
        let (text, style) = (module.text(), module.style());
        let start = chain.iter().position(|it| !matches!(it.by, Holder::Member))?;
        let (value, outer) = (chain[start].span, &chain[start + 1..]);
        let (span, key, annotation) = match &chain[start].by {
            // An object inside the declared one could be handed on by reading a member.
            Holder::Property { span, key_span, .. }
                if matches!(outer.first()?.by, Holder::Variable | Holder::DefaultExport) =>
            {
                (*span, *key_span, None)
            }
            Holder::Field { span, key_span, is_plain_static: true, annotation, decorators }
                if decorators.is_empty() =>
            {
                (Span::new(key_span.start, span.end), *key_span, *annotation)
            }
            _ => return None,
        };
        let name = key.source_text(text);
        // A getter widens the type of a literal or an enum's member, which `as const` would have kept.
        let keeps_literals = module.is_typescript() && module.anatomy().has(self.statement.span, Feature::AsConst);
        let has_comments =
            module.anatomy().comments_in(span).iter().any(|it| comments::is_bound_to_its_place(it.source_text(text)));
        if keeps_literals || has_comments || self.is_assigned_anywhere(name) || !self.is_only_read(read) {
            return None;
        }
        let (open, close) = if lines::starts_line(text, span.start)
            || annotation.is_some()
            || matches!(chain[start].by, Holder::Field { .. }) && span.end > value.end
        {
            let indent = lines::indent_at(text, span.start);
            (format!("\n{indent}{}", style.indent), format!("\n{indent}"))
        } else {
            (" ".into(), " ".into())
        };
        let annotation = annotation.map_or("", |it| it.source_text(text));
        let mut getter = Text::from(format!("get {name}{}(){annotation} {{{open}return ", style.before_parameters));
        getter.copy(self.file, value).push(format!("{}{close}}}", style.semicolon));
        Some((span, getter))
    }

    /// A getter has no setter, and the object may go by any name.
    fn is_assigned_anywhere(&self, key: &str) -> bool {
        let key = key.trim_matches(['"', '\'']);
        self.context
            .modules
            .iter()
            .filter_map(|(_, module)| module.uses_with(key))
            .any(|uses| uses.all().any(|(_, it)| it.sets(key)))
            || self.statement.declares.iter().any(|it| self.is_overridden(&it.name, key))
    }

    /// A compiler may turn the static field of a subclass into an assignment.
    fn is_overridden(&self, class: &str, key: &str) -> bool {
        self.context.uses_of(self.file, class).into_iter().any(|(file, reference)| {
            let (module, anatomy) = (&self.context.modules[file], self.context.modules[file].anatomy());
            let statement = &anatomy.statements[anatomy.statement_at(reference.span.start)];
            let has_it = |it: &Made| matches!(&it.what, What::Member { key: Some(name), .. } if name == key);
            reference.role == Role::Value
                && matches!(statement.shape, Shape::Class(_))
                && !std::ptr::eq(statement, self.statement)
                && module.uses().made_in(statement.span).iter().any(has_it)
        })
    }

    /// Each use of what the statement declares reads a member, so nothing out of sight can assign the getter or run it early.
    fn is_only_read(&self, early: &Reference) -> bool {
        let (modules, Statement { span, declares, .. }) = (self.context.modules, self.statement);
        // A method that is inherited or written elsewhere may do anything with its `this`.
        let is_borrowed = |it: &Reference| it.role == Role::Value && it.function.is_none() && it.name != early.name;
        let may_borrow_methods = modules[self.file].anatomy().references_in(*span).iter().any(is_borrowed);
        let literals = modules.literals_at(Place { file: self.file, offset: span.start });
        let is_read = |it: &Reached<'_>| match (&it.usage.kind, it.inner.map(<[_]>::len)) {
            (UseKind::Listed, Some(0)) => false,
            (UseKind::Called, Some(1)) if may_borrow_methods => false,
            _ => !literals.may_change(it, None),
        };
        declares.len() < 2 && literals.uses.iter().all(is_read)
    }

    /// Turns a private constant into a function, which each of its uses calls.
    fn call_at_first_use(&self, read: &Reference, change: &mut Change) -> Result<(), Refusal> {
        let (context, file, module) = (self.context, self.file, &self.context.modules[self.file]);
        let (anatomy, at) = (module.anatomy(), |it: &Reference| context.line(file, it.span.start));
        let no_constant = || Refusal::NotAPrivateConstant { name: read.name.clone(), at: at(read) };
        let (Shape::Variables(list), [declared]) = (&self.statement.shape, &self.statement.declares[..]) else {
            return Err(no_constant());
        };
        let (declarator, name) = (&list[0], &declared.name);
        let is_exported = module.outline.export_of(name).is_some();
        let is_whole = declared.kind == DeclarationKind::Const && declarator.span.start == declared.span.start;
        let value =
            declarator.value.filter(|_| is_whole && !is_exported && !declarator.is_disposed).ok_or_else(no_constant)?;
        let depends_on_its_place = anatomy.has(value, Feature::Await) || anatomy.has(value, Feature::This);
        let (comment, is_typed) = (comments::above(module, self.statement.span), module.is_type_checked());
        if (is_typed && declarator.may_be_unit)
            || ["@satisfies", "@enum", "@const"].iter().any(|tag| comment.contains(tag))
            || depends_on_its_place
            || anatomy.references_to("eval").next().is_some()
        {
            return Err(no_constant());
        }

        let getter = anatomy.fresh_name(&format!("get{}", name.to_upper_camel_case()));
        let uses = anatomy.references_to(name);
        for it in uses.clone() {
            let is_beside = |other: &&Reference| other.function == it.function;
            let call = match it.position {
                _ if it.function.is_none() || it.role != Role::Value => {
                    return Err(Refusal::UsedEagerly { name: name.clone(), usage: EagerUse::AtLoad, at: at(it) });
                }
                _ if is_typed && !declarator.is_plain() && uses.clone().filter(is_beside).count() > 1 => {
                    return Err(Refusal::LosesNarrowing { name: name.clone(), at: at(it) });
                }
                Position::JsxTag => return Err(Refusal::JsxTag { name: name.clone(), at: at(it) }),
                Position::Shorthand => format!("{name}: {getter}()"),
                Position::Constructed | Position::Member { is_constructed: true, .. } => return Err(no_constant()),
                _ => format!("{getter}()"),
            };
            change.replace_code(context.modules, file, it.span, call);
        }
        // The JSDoc now describes a function that returns the value.
        if let Some((_, rest)) = comment.split_once("@type {") {
            change.insert(file, self.statement.span.start - rest.len() as u32, "() => ");
        }
        let mut outside = anatomy.comments_in(self.statement.span).iter().filter(|it| !value.contains_inclusive(**it));
        if let Some(comment) = outside.find(|it| comments::is_bound_to_its_place(it.source_text(module.text()))) {
            return Err(Refusal::LosesComment(context.line(file, comment.start)));
        }
        change.replace_code(context.modules, file, self.statement.span, self.function(&getter, declarator, value));
        Ok(())
    }

    /// A value with an identity is made once and kept.
    fn function(&self, getter: &str, declarator: &Declarator, value: Span) -> Text {
        let (module, name) = (&self.context.modules[self.file], &self.statement.declares[0].name);
        let (text, end, indent) = (module.text(), module.style().semicolon, &module.style().indent);
        let (code, annotation) = (value.source_text(text), declarator.annotation.map_or("", |it| it.source_text(text)));
        let is_primitive = declarator.is_plain() && !module.anatomy().has(value, Feature::Call);
        let maker = if is_primitive {
            getter.into()
        } else {
            module.anatomy().fresh_name(&getter.replacen("get", "create", 1))
        };
        let mut function = Text::from(format!("const {maker} = (){annotation} => "));
        if code.starts_with('{') {
            // The statement no longer ends where the value does, so that last character is written afresh.
            let (most, last) = code.split_at(code.floor_char_boundary(code.len() - 1));
            function.push("(").copy(self.file, Span::sized(value.start, most.len() as u32)).push(format!("{last})"));
        } else {
            function.copy(self.file, value);
        }
        function.push(end);
        if !is_primitive {
            let cache = module.anatomy().fresh_name(&format!("cached {name}").to_lower_camel_case());
            let cached = format!("ReturnType<typeof {maker}> | undefined");
            let declaration = match (module.is_typescript(), module.has_checked_js()) {
                (true, _) => format!("let {cache}: {cached}"),
                (false, true) => format!("/** @type {{{cached}}} */\nlet {cache}"),
                (false, false) => format!("let {cache}"),
            };
            let body = format!("{indent}{cache} ??= {maker}(){end}\n{indent}return {cache}{end}");
            function.push(format!("\n{declaration}{end}\n{}", functions::spell(module, getter, "()", &body)));
        }
        function
    }
}
