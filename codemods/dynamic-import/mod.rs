//! Replaces an import by `await import()` in the async functions that use it.

use super::{
    Context, Cut, Fit, Outcome, Proposal, Strategy,
    deferral::{Deferral, Note, Use},
    listed,
};
use crate::{
    project::{Format, Tsconfig},
    reasons::{Refusal, Risk},
};

pub const STRATEGY: Strategy = Strategy {
    name: "dynamic-import",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
    fallback: None,
    oddness: 30,
    is_opt_in: false,
};

fn cut(context: &Context<'_>, cut: &Cut) -> Outcome {
    let Cut { from, to, .. } = *cut;
    if !context.modules[from].outline.has_module_syntax || !context.modules[to].has_es_exports() {
        return Err(Refusal::RequireWillDo { from: context.file(from), to: context.file(to) });
    }
    let module = &context.modules[from];
    let is_for_node = |it: &Tsconfig| it.text("module").is_some_and(|it| it.to_lowercase().starts_with("node"));
    if context.modules.around(from).tsconfigs().any(is_for_node) && module.toolchain().format == Format::CommonJs {
        return Err(Refusal::ImportCallStays(context.file(from)));
    }
    let deferral = Deferral::of(context, cut)?;
    let anatomy = deferral.module.anatomy();
    let fit = if deferral.takes_only_constants { Fit::OnRequest } else { Fit::LastResort };
    let mut proposal = Proposal { defers: true, risks: deferral.risks(), fit, ..Proposal::default() };
    let nearest_async =
        |it: &Use<'_>| anatomy.enclosing(it.reference.function).find(|&function| anatomy.functions[function].is_async);
    let source = format!("await import({})", deferral.specifier());
    let note = Note { explanations: deferral.explanations(), ..Note::default() };
    if let Some(homeless) = deferral.declare(&source, note, nearest_async, &mut proposal.change).first() {
        let (name, at) = (&homeless.binding.local, context.line(from, homeless.reference.span.start));
        return Err(if homeless.is_live {
            Refusal::CopyGoesStale { name: name.clone(), file: context.file(to) }
        } else {
            Refusal::UsedOutsideAsync { name: name.clone(), at }
        });
    }
    deferral.without_imports(context).finish(&mut proposal.change);
    proposal.risks.push(Risk::WaitsATick(deferral.names()));
    Ok(Proposal {
        title: format!(
            "import {} in {} where {} is used",
            context.name(to),
            context.name(from),
            listed(deferral.names().0)
        ),
        ..proposal
    })
}
