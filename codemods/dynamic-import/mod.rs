//! Replaces an import by `await import()` in the async functions that use it.

use super::{Context, Cut, Outcome, Proposal, Strategy, deferral::Deferral};
use crate::project::Format;

pub const STRATEGY: Strategy = Strategy {
    name: "dynamic-import",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
    oddness: 30,
    is_opt_in: false,
};

fn cut(context: &Context<'_>, cut: &Cut) -> Outcome {
    let Cut { from, to, .. } = *cut;
    if !context.modules[from].outline.has_module_syntax || !context.modules[to].has_es_exports() {
        return Err(format!(
            "{} or {} is CommonJS, where lazy-require does the same without a delay",
            context.name(from),
            context.name(to)
        ));
    }
    let module = &context.modules[from];
    let tsconfig = context.modules.project.configs.around(&module.path).tsconfig;
    let keeps_import =
        tsconfig.and_then(|it| it.text("module")).is_some_and(|it| it.to_lowercase().starts_with("node"));
    if keeps_import && module.toolchain.format == Format::CommonJs {
        return Err(format!(
            "{} is compiled to CommonJS, but its `import()` would stay one, and resolve and wrap the module differently",
            context.name(from)
        ));
    }
    let deferral = Deferral::of(context, cut)?;
    let anatomy = deferral.module.anatomy();
    let mut proposal = Proposal { defers: true, is_last_resort: true, ..Proposal::default() };
    let nearest_async = |it: &super::deferral::Use<'_>| {
        anatomy.enclosing(it.reference.function).find(|&function| anatomy.functions[function].is_async)
    };
    let source = format!("await import({})", deferral.specifier());
    if let Some(homeless) = deferral.declare(&source, nearest_async, &mut proposal.change).first() {
        let (name, at) = (&homeless.binding.local, context.line(from, homeless.reference.span.start));
        return Err(if homeless.is_live {
            format!("`{name}` is assigned again in {}, so a copy could go stale", context.name(to))
        } else {
            format!("`{name}` is used outside the body of an async function at {at}")
        });
    }
    deferral.without_imports(context).finish(&mut proposal.change);
    proposal.risks.push(format!("each function that uses {} now waits a tick before it goes on", deferral.names()));
    Ok(Proposal {
        title: format!("import {} in {} where {} is used", context.name(to), context.name(from), deferral.names()),
        ..proposal
    })
}
