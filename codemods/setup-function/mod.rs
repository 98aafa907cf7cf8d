//! Builds a binding in a hoisted function that its own module and each early reader call.

use heck::ToUpperCamelCase;

use super::{Context, EarlyRead, Fit, Outcome, Proposal, Strategy};
use crate::{
    edit::{
        Anchor, Change, Form, Imports, Marking, Specifiers, Style, Text, Wanted, after_imports, comments, lines, lints,
    },
    graph::End,
    project::{Compiler, FileId, Format},
    reasons::{Refusal, Risk, SetupObstacle},
    syntax::{
        DEFAULT_EXPORT, DeclarationKind, Imported, Span,
        anatomy::{Role, Shape, Statement},
    },
};

pub const STRATEGY: Strategy = Strategy {
    name: "setup-function",
    manual: include_str!("README.md"),
    cut: None,
    cure: Some(cure),
    fallback: None,
    oddness: 60,
    is_opt_in: false,
};

fn cure(context: &Context<'_>, read: &EarlyRead) -> Outcome {
    let modules = context.modules;
    let binding = &read.binding;
    let import = modules[read.reader].outline.import_of(binding);
    let end = import.map(|(request, binding)| modules.route(read.reader, request, binding).end);
    let Some(End::Declared { file: owner, local, copy_of, .. }) = end else {
        return Err(Refusal::NotAnImportedDeclaration(binding.clone()));
    };
    let (module, anatomy) = (&modules[owner], modules[owner].anatomy());
    let name = copy_of.unwrap_or(local);
    let mut proposal = Proposal { fit: Fit::Odd, ..Proposal::default() };
    if copy_of.is_some() && is_hoisted(context, owner, name) {
        export_live(context, owner, name, &mut proposal.change);
        return Ok(Proposal {
            title: format!("export `{name}` from {} as a live binding", context.name(owner)),
            fit: Fit::Natural,
            ..proposal
        });
    }

    let declarations: Vec<_> = anatomy.declarations_of(name).collect();
    let &[(index, declared)] = declarations.as_slice() else {
        let name = if name == DEFAULT_EXPORT { "default" } else { name };
        return Err(Refusal::NotOneDeclaration { name: name.into(), file: context.file(owner) });
    };
    let statement = &anatomy.statements[index];
    check(context, owner, statement, name, declared.kind)?;
    let linter = lints::linter_of(modules, owner).filter(|_| !read.is_met);
    proposal.risks.extend(linter.map(|linter| Risk::LinterObjects { linter, word: "var", file: context.file(owner) }));
    let init = anatomy.fresh_name(&format!("init{}", name.to_upper_camel_case()));
    let text =
        Rewrite { context, owner, statement, name, name_span: declared.span, style: module.style() }.print(&init);
    // The name and its type are written twice.
    proposal.change.declare(owner, declared.span);
    anatomy.declarator_of(name).and_then(|it| it.annotation).inspect(|&it| proposal.change.declare(owner, it));
    proposal.change.replace(owner, statement.span, text.after_comments_in(modules, owner, statement.export_keywords));
    if copy_of.is_some() {
        export_live(context, owner, name, &mut proposal.change);
    }
    for &reader in context.members.iter().filter(|&&reader| reader != owner) {
        call_before_early_reads(context, read, reader, (owner, local), &init, &mut proposal.change)?;
    }
    Ok(Proposal { title: format!("build `{name}` in a setup function in {}", context.name(owner)), ..proposal })
}

fn is_hoisted(context: &Context<'_>, file: FileId, name: &str) -> bool {
    let module = &context.modules[file];
    module.anatomy().declarations_of(name).any(|(index, declared)| match &module.anatomy().statements[index].shape {
        Shape::Variables(declarators) => {
            declared.kind == DeclarationKind::Var && declarators.iter().all(|it| it.value.is_none())
        }
        _ => declared.kind == DeclarationKind::Function,
    })
}

/// `export default name` copies the value when it runs; `export { name as default }` is there from the start.
fn export_live(context: &Context<'_>, file: FileId, name: &str, change: &mut Change) {
    let (module, style) = (&context.modules[file], context.modules[file].style());
    for statement in module.anatomy().statements.iter().filter(|it| matches!(it.shape, Shape::DefaultValue)) {
        change.replace_code(context.modules, file, statement.span, style.live_default_export(name));
    }
}

fn check(
    context: &Context<'_>,
    owner: FileId,
    statement: &Statement,
    name: &str,
    kind: DeclarationKind,
) -> Result<(), Refusal> {
    let module = &context.modules[owner];
    let (toolchains, options) = (&module.toolchains, module.toolchain().options);
    let class = if let Shape::Class(class) = &statement.shape { Some(class) } else { None };
    let is_one_constant = kind == DeclarationKind::Const
        && matches!(&statement.shape, Shape::Variables(list) if list.len() == 1 && list[0].value.is_some() && !list[0].is_disposed && list[0].span.start == statement.declares[0].span.start);
    let obstacle = if class.is_none() && !is_one_constant || module.is_component() {
        SetupObstacle::Shape
    } else if toolchains.any(|it| !it.hoists_function_exports()) {
        SetupObstacle::OldTypeScript
    } else if toolchains.any(|it| it.compiler == Compiler::Tsx && it.format == Format::Esm) {
        SetupObstacle::TsxHelper
    } else if module.is_typescript() && module.anatomy().declarator_of(name).is_some_and(|it| it.may_be_unit) {
        SetupObstacle::UnitType
    } else if options.isolated_declarations {
        SetupObstacle::IsolatedDeclarations
    } else if class.is_some_and(|it| it.has_decorators) {
        SetupObstacle::Decorators
    } else if module.is_typescript()
        && class.is_some_and(|it| it.has_hidden_constructor || (it.has_hidden_members && options.declarations))
    {
        SetupObstacle::HiddenMembers
    } else if module.has_checked_js() && !module.is_typescript() {
        SetupObstacle::CheckedComments
    } else if comments::is_directive(comments::above(module, statement.span)) {
        SetupObstacle::Directive
    } else if context.augmenter(owner).is_some() {
        SetupObstacle::Augmented
    } else if module.anatomy().references_to(name).any(|it| it.role == Role::Write) {
        SetupObstacle::Reassigned
    } else if !context.snapshot.writers_of(owner, statement.span).is_empty() {
        SetupObstacle::AddedTo
    } else {
        return Ok(());
    };
    Err(Refusal::NoSetupFunction { name: name.into(), file: context.file(owner), obstacle })
}

struct Rewrite<'r> {
    context: &'r Context<'r>,
    owner: FileId,
    statement: &'r Statement,
    name: &'r str,
    name_span: Span,
    style: &'r Style,
}

impl Rewrite<'_> {
    fn print(&self, init: &str) -> Text {
        let Self { context, owner, statement, name, style, .. } = self;
        let module = &context.modules[*owner];
        let (end, indent, gap) = (style.semicolon, &style.indent, style.before_parameters);
        let export = if statement.export_keywords.is_empty() || statement.is_default_export { "" } else { "export " };
        let define = module.anatomy().fresh_name(&format!("define{}", name.to_upper_camel_case()));
        let declarator = if let Shape::Variables(list) = &statement.shape { list.first() } else { None };

        let mut text = Text::from(format!("{export}var "));
        text.copy(*owner, self.name_span);
        // TypeScript does not see that the call assigns it.
        text.push(if module.is_typescript() { "!" } else { "" });
        match declarator.and_then(|it| it.annotation) {
            Some(annotation) => text.copy(*owner, annotation),
            None if module.is_typescript() => text.push(format!(": ReturnType<typeof {define}>")),
            None => &mut text,
        };
        text.push(format!("{end}\n"));
        if let (Shape::Class(class), true) = (&statement.shape, module.is_typescript()) {
            let parameters = class.type_parameters.map_or("", |span| span.source_text(module.text()));
            let arguments = if parameters.is_empty() {
                String::new()
            } else {
                format!("<{}>", class.type_parameter_names.join(", "))
            };
            text.push(format!("{export}type {name}{parameters} = InstanceType<typeof {name}{arguments}>{end}\n"));
        }
        if statement.is_default_export {
            text.push(style.live_default_export(name) + "\n");
        }
        // The declaration keeps its own name inside, and with it its type and any function's `name`.
        let body = Span::new(statement.export_keywords.end, statement.span.end);
        text.push(format!("\nfunction {define}{gap}() {{\n{indent}")).copy_indented(
            context.modules,
            *owner,
            body,
            indent,
        );
        let returns = if module.is_typescript() { ": void" } else { "" };
        text.push(format!(
            "\n{indent}return {name}{end}\n}}\n\n\
             // Hoisted, so that a file in a cycle with this one can call it early.\n\
             export function {init}{gap}(){returns} {{\n{indent}{name} ??= {define}(){end}\n}}\n\n{init}()"
        ));
        let rest = &module.text()[statement.span.end as usize..];
        text.push(if lines::continues_expression(rest) { ";" } else { end });
        text.push(
            if rest.lines().nth(1).is_some_and(|next| !next.trim().is_empty()) && rest.starts_with(['\r', '\n']) {
                "\n"
            } else {
                ""
            },
        );
        text
    }
}

/// Makes `reader` call `init` before its first load-time use of the declaration, if it has one.
fn call_before_early_reads(
    context: &Context<'_>,
    read: &EarlyRead,
    reader: FileId,
    declaration: (FileId, &str),
    init: &str,
    change: &mut Change,
) -> Result<(), Refusal> {
    let modules = context.modules;
    let (module, anatomy) = (&modules[reader], modules[reader].anatomy());
    let import_of_it = |name: &str| {
        let is_it = |&(request, binding): &(usize, usize)| matches!(modules.route(reader, request, binding).end, End::Declared { file, local, .. } if (file, local) == declaration);
        module.outline.import_of(name).filter(is_it).map(|(request, _)| request)
    };
    let uses =
        || anatomy.references.iter().filter(|it| it.role.is_runtime() && !it.is_global && it.role != Role::Export);
    let at_load = uses().filter(|it| it.function.is_none()).find_map(|it| Some((it, import_of_it(&it.name)?)));
    // A read inside a function that runs at load is covered by a call before all other code.
    let in_call = || uses().filter(|_| reader == read.reader).find_map(|it| Some((it, import_of_it(&it.name)?)));
    let Some((reference, request)) = at_load.or_else(in_call) else { return Ok(()) };

    let like = &module.outline.requests[request].specifier;
    let specifier = Specifiers::new(modules, reader).to(&modules[declaration.0].path, like);
    let specifier = specifier
        .filter(|_| module.outline.has_module_syntax)
        .ok_or_else(|| Refusal::CannotImport { from: context.file(reader), to: context.file(declaration.0) })?;
    let local = anatomy.fresh_name(init);
    let mut imports = Imports::new(modules, reader);
    let wanted = Wanted {
        form: Form::Import,
        specifier,
        imported: Imported::Name(init.into()),
        local: local.as_str().into(),
        marking: Marking::None,
    };
    imports.add(Anchor::Request(request), wanted);
    imports.finish(change);
    let first_use =
        comments::with_comments(module, anatomy.statements[anatomy.statement_at(reference.span.start)].span).start;
    let offset = if at_load.is_some() { lines::start(module.text(), first_use) } else { after_imports(module, 0) };
    change.declare(reader, Span::empty(offset));
    change.insert_paragraph(reader, offset, format!("{local}(){}\n", module.style().semicolon));
    Ok(())
}
