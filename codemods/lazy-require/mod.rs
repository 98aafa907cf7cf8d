//! Moves a `require`, or an import that is compiled to one, to the functions that use it.

use heck::{ToLowerCamelCase, ToUpperCamelCase};

use super::{
    Context, Cut, Fit, Outcome, Proposal, Strategy,
    deferral::{Deferral, Note},
    listed,
};
use crate::{
    edit::{after_imports, functions, lines, lints},
    project::{Compiler, FileId, Format, paths},
    reasons::{Refusal, Risk},
    syntax::{Request, RequestKind},
};

pub const STRATEGY: Strategy = Strategy {
    name: "lazy-require",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
    fallback: None,
    oddness: 25,
    is_opt_in: false,
};

fn cut(context: &Context<'_>, cut: &Cut) -> Outcome {
    let Cut { from, to, .. } = *cut;
    check_toolchain(context, from, to)?;
    let deferral = Deferral::of(context, cut)?;
    let takes_interop = |&(_, request): &(usize, &Request)| {
        request.kind == RequestKind::Import
            && request.bindings.iter().any(|it| it.imported.name().is_none_or(|name| name == "default"))
    };
    if !context.modules[to].has_es_exports() && deferral.requests.iter().any(takes_interop) {
        return Err(Refusal::WrappedDefault(context.file(to)));
    }

    let mut proposal = Proposal {
        defers: true,
        risks: deferral.risks(),
        fit: Fit::OnRequest.when(deferral.module.outline.has_module_syntax || deferral.takes_only_constants),
        ..Proposal::default()
    };
    deferral.without_imports(context).finish(&mut proposal.change);
    let (module, anatomy) = (deferral.module, deferral.module.anatomy());
    let mut above = Vec::from_iter(declaration_of_require(context, &deferral));
    let disable_comment = lints::disable_comment_for_require(context.modules, deferral.file);
    // A disable comment covers one rule, and the cast or the name may break others. Only a crash is worth that chance.
    let may_offend = module.is_typescript()
        && module.outline.has_module_syntax
        && (disable_comment.is_none() || !context.harms_a_program);
    let linter = lints::linter_of(context.modules, from).filter(|&it| may_offend && matches!(it, "eslint" | "xo"));
    proposal.risks.extend(linter.map(|linter| Risk::LinterObjects {
        linter,
        word: "require",
        file: context.file(from),
    }));
    let (source, note) = if fits_in_place(&deferral) {
        let reason = Some("// Required here to break an import cycle.");
        (require(&deferral), Note { explanations: deferral.explanations(), reason, disable_comment })
    } else {
        let topic = deferral.topic(&context.modules[to].path);
        let loader = anatomy.fresh_name(&format!("load{}", topic.to_upper_camel_case()));
        above.extend(deferral.explanations());
        above.push(loader_text(
            &deferral,
            disable_comment.as_deref(),
            &loader,
            &anatomy.fresh_name(&format!("{topic} module").to_lower_camel_case()),
        ));
        (format!("{loader}()"), Note::default())
    };
    for homeless in deferral.declare(&source, note, |it| it.reference.function, &mut proposal.change) {
        deferral.inline(context, to, homeless, &source, &mut proposal.change)?;
    }
    if !above.is_empty() {
        let offset = after_imports(module, anatomy.statement_at(deferral.requests[0].1.statement.start));
        proposal.change.insert_paragraph(from, offset, above.join("\n"));
    }
    Ok(Proposal {
        title: format!(
            "require {} in {} when {} is first used",
            context.name(to),
            context.name(from),
            listed(deferral.names().0)
        ),
        ..proposal
    })
}

fn check_toolchain(context: &Context<'_>, from: FileId, to: FileId) -> Result<(), Refusal> {
    let (module, file) = (&context.modules[from], context.file(from));
    if module.toolchain().format != Format::CommonJs {
        return Err(Refusal::NoRequire(file));
    }
    if module.toolchain().is_guessed {
        return Err(Refusal::FormatGuessed(file));
    }
    if context.modules[to].outline.has_top_level_await {
        return Err(Refusal::AwaitsAtTopLevel(context.file(to)));
    }
    if module.toolchain().compiler == Compiler::None {
        return Ok(());
    }
    if module.toolchains.any(|it| it.compiler == Compiler::Vitest) {
        return Err(Refusal::LoadedByVitest(file));
    }
    let is_published_as_module = context
        .modules
        .project
        .package_of(&module.path)
        .is_some_and(|it| it.ships_esm() || (it.is_module() && !paths::extension(&module.path).starts_with('c')));
    if is_published_as_module || module.toolchains.any(|it| it.format == Format::Esm) {
        return Err(Refusal::AlsoBuiltAsModule(file));
    }
    Ok(())
}

/// A loader is for many uses. It also serves a use that has no lines around it for a type or a comment, or another
/// `require` in scope.
fn fits_in_place(deferral: &Deferral<'_>) -> bool {
    const MAX_FUNCTIONS: usize = 2;
    let (homes, homeless) = deferral.homes(|it| it.reference.function);
    !deferral.module.anatomy().hides_require
        && homes.len() + homeless.len() <= MAX_FUNCTIONS
        && (homeless.is_empty() || !deferral.module.is_typescript())
        && (!homes.is_empty() || deferral.explanations().is_empty())
}

fn require(deferral: &Deferral<'_>) -> String {
    let specifier = deferral.specifier();
    let cast = if deferral.module.is_typescript() { format!(" as typeof import({specifier})") } else { String::new() };
    format!("require({specifier}){cast}")
}

fn declaration_of_require(context: &Context<'_>, deferral: &Deferral<'_>) -> Option<String> {
    let anatomy = deferral.module.anatomy();
    let is_known = !deferral.module.is_typescript()
        || anatomy.references_to("require").next().is_some()
        || anatomy.declarations_of("require").next().is_some()
        || context.modules.around(deferral.file).has_node_types();
    (!is_known).then(|| format!("declare const require: (id: string) => unknown{}\n", deferral.style.semicolon))
}

fn loader_text(deferral: &Deferral<'_>, disable_comment: Option<&str>, loader: &str, cache: &str) -> String {
    let Deferral { module, style, .. } = deferral;
    let (end, indent, variable) = (style.semicolon, &style.indent, style.variable);
    let (exports, require) = (format!("typeof import({})", deferral.specifier()), require(deferral));
    let (declaration, returns, fill) = if module.is_typescript() {
        let fill = style.inner_assignment(&format!("{cache} ??="), &require);
        let one_line = format!("let {cache}: {exports} | undefined");
        let broken = format!("let {cache}:\n{indent}| {exports}\n{indent}| undefined");
        (if style.fits(&format!("{one_line}{end}")) { one_line } else { broken }, format!(": {exports}"), fill)
    } else {
        let annotation = if module.has_checked_js() { format!("/** @type {{{exports}}} */\n") } else { String::new() };
        let fill = style.inner_assignment(&format!("{cache} ="), &format!("{cache} || {require}"));
        (format!("{annotation}{variable} {cache}"), String::new(), fill)
    };
    // The disable comment has to stand just above the line with the `require`, which is the last of the assignment.
    let last_line = fill.rfind('\n').map_or(0, |at| at + 1);
    let disable_comment =
        disable_comment.map(|it| format!("{}{it}\n", lines::indent_at(&fill, last_line as u32))).unwrap_or_default();
    let fill = format!("{}{disable_comment}{}", &fill[..last_line], &fill[last_line..]);
    let function =
        functions::spell(module, loader, &format!("(){returns}"), &format!("{fill}\n{indent}return {cache}{end}"));
    format!("// Required on first use, to break an import cycle.\n{declaration}{end}\n{function}\n")
}
