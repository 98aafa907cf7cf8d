//! Moves a `require`, or an import that is compiled to one, to the functions that use it.

use heck::{ToLowerCamelCase, ToUpperCamelCase};

use super::{Context, Cut, Outcome, Proposal, Strategy, deferral::Deferral, listed};
use crate::{
    edit::after_imports,
    project::{Compiler, FileId, Format, paths},
    reasons::Refusal,
    syntax::{Request, RequestKind},
};

pub const STRATEGY: Strategy = Strategy {
    name: "lazy-require",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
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

    let anatomy = deferral.module.anatomy();
    let topic = deferral.topic(&context.modules[to].path);
    let loader = anatomy.fresh_name(&format!("load{}", topic.to_upper_camel_case()));
    let cache = anatomy.fresh_name(&format!("{topic} module").to_lower_camel_case());
    let call = format!("{loader}()");

    let mut proposal =
        Proposal { defers: true, is_last_resort: deferral.module.outline.has_module_syntax, ..Proposal::default() };
    deferral.without_imports(context).finish(&mut proposal.change);
    for homeless in deferral.declare(&call, |it| it.reference.function, &mut proposal.change) {
        deferral.inline(context, to, homeless, &call, &mut proposal.change)?;
    }
    let offset = after_imports(deferral.module, anatomy.statement_at(deferral.requests[0].1.statement.start));
    proposal.change.insert_paragraph(from, offset, loader_text(context, &deferral, &loader, &cache));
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

fn loader_text(context: &Context<'_>, deferral: &Deferral<'_>, loader: &str, cache: &str) -> String {
    let Deferral { module, style, .. } = deferral;
    let (specifier, end, indent) = (deferral.specifier(), style.semicolon, &style.indent);
    let (variable, gap) = (style.variable, style.before_parameters);
    let comment = "// Required on first use, to break an import cycle.";
    let exports = format!("typeof import({specifier})");
    if !module.is_typescript() {
        let annotation =
            if module.toolchain().options.check_js { format!("/** @type {{{exports}}} */\n") } else { String::new() };
        let fill = style.inner_assignment(&format!("{cache} ="), &format!("{cache} || require({specifier})"));
        return format!(
            "{comment}\n{annotation}{variable} {cache}{end}\nfunction {loader}{gap}() {{\n\
             {fill}\n{indent}return {cache}{end}\n}}\n"
        );
    }
    let knows_require = module.anatomy().references_to("require").next().is_some()
        || module.anatomy().declarations_of("require").next().is_some()
        || context.modules.around(deferral.file).has_node_types();
    let declaration =
        if knows_require { String::new() } else { format!("declare const require: (id: string) => unknown{end}\n\n") };
    let fill = style.inner_assignment(&format!("{cache} ??="), &format!("require({specifier}) as {exports}"));
    format!(
        "{declaration}{comment}\nlet {cache}: {exports} | undefined{end}\nfunction {loader}{gap}(): {exports} {{\n\
         {fill}\n{indent}return {cache}{end}\n}}\n"
    )
}
