//! Has the provider of a value hand it to the files that need it, which then no longer import the provider.

mod programs;
mod provided;
mod slot;

use super::{Context, Cut, Outcome, Proposal, Strategy};
use crate::{
    edit::{Anchor, Form, ImportsByFile, Marking, Specifiers, Wanted, comments, lines},
    project::FileId,
    reasons::Refusal,
    syntax::Imported,
};
use provided::{Consumer, Provided};
use slot::Slot;

pub const STRATEGY: Strategy = Strategy {
    name: "inject",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
    fallback: None,
    oddness: 40,
    is_opt_in: false,
};

fn cut(context: &Context<'_>, cut: &Cut) -> Outcome {
    let modules = context.modules;
    let (provided, first) = Provided::taken_by(context, cut.from, cut.to)?;
    let others = cut.also_from.iter().filter_map(|&file| Provided::taken_by(context, file, cut.to).ok());
    let others = others.filter(|(it, _)| (it.file, it.name) == (provided.file, provided.name)).map(|it| it.1);
    let consumers: Vec<_> = std::iter::once(first).chain(others).collect();

    let fit = provided.fit_for(context, &consumers[0]);
    let fit =
        fit.ok_or_else(|| Refusal::NothingToHandOver { from: context.file(cut.from), to: context.file(cut.to) })?;
    let mut proposal = Proposal { fit, hands_over: true, ..Proposal::default() };
    let mut imports = ImportsByFile::new(modules);
    let slot = Slot::make(context, &provided, &consumers, &mut imports, &mut proposal)?;
    for consumer in &consumers {
        proposal.change.rebind(consumer.file, consumer.local);
        proposal.risks.extend(provided.risks_for(context, consumer));
        if modules[consumer.file].toolchains.any(|it| it.options.verbatim) {
            imports.of(consumer.file).mark_rest_as_types(consumer.request);
        }
    }
    if let Some(setter) = &slot.setter {
        call_setter(context, &provided, &consumers[0], (&slot.path, setter), &mut imports, &mut proposal)?;
    }
    proposal.risks.extend(programs::keep_loading(context, &provided, &consumers, cut.to, &mut imports));
    imports.finish(&mut proposal.change);
    let (name, from, to) = (provided.name, context.name(provided.file), modules.project.shown(&slot.path));
    Ok(Proposal { title: format!("have {from} hand `{name}` to {to}"), ..proposal })
}

/// The provider calls the setter as soon as it has made the value.
fn call_setter(
    context: &Context<'_>,
    provided: &Provided<'_>,
    consumer: &Consumer<'_>,
    (path, setter): (&str, &str),
    imports: &mut ImportsByFile<'_>,
    proposal: &mut Proposal,
) -> Result<(), Refusal> {
    let (file, module, span) = (provided.file, &context.modules[provided.file], provided.statement.span);
    let local = module.anatomy().fresh_name(setter);
    let specifier = specifier(context, file, path, consumer)?;
    let imports = imports.of(file);
    let anchor = imports.anchor_before(span.start).unwrap_or(Anchor::Alone(lines::start(module.text(), span.start)));
    let imported = Imported::Name(setter.into());
    imports.add(
        anchor,
        Wanted { form: Form::Import, specifier, imported, local: local.as_str().into(), marking: Marking::None },
    );
    let end = comments::with_trailing_comment(module, span).end;
    let runs_on = lines::continues_expression(&module.text()[end as usize..]);
    let gap = if span.source_text(module.text()).contains('\n') { "\n\n" } else { "\n" };
    let semicolon = if runs_on { ";" } else { module.style().semicolon };
    proposal.change.insert_code(file, end, format!("{gap}{local}({}){semicolon}", provided.name));
    Ok(())
}

/// How `file` would name `path`: by an alias if it has no relative import, and `consumer` used one.
fn specifier(context: &Context<'_>, file: FileId, path: &str, consumer: &Consumer<'_>) -> Result<String, Refusal> {
    let modules = context.modules;
    let like = modules[consumer.file].outline.requests[consumer.request].specifier.as_str();
    let like = if file == consumer.file || !modules[file].has_relative_import() { like } else { "." };
    let mut specifiers = Specifiers::new(modules, file);
    specifiers
        .to(path, like)
        .or_else(|| specifiers.to(path, "."))
        .ok_or_else(|| Refusal::NewFileOutOfReach(context.file(file)))
}
