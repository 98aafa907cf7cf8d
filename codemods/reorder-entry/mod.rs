//! Makes an entry enter the cycle at a file from which it loads well.

use super::{Context, EarlyRead, Fit, Outcome, Proposal, Strategy};
use crate::{
    edit::{Anchor, Form, Imports, Specifiers, Wanted, comments, lines},
    project::Compiler,
    reasons::{Refusal, Risk},
    syntax::{Request, RequestKind},
};

pub const STRATEGY: Strategy = Strategy {
    name: "reorder-entry",
    manual: include_str!("README.md"),
    cut: None,
    cure: Some(cure),
    fallback: None,
    oddness: 40,
    is_opt_in: false,
};

fn cure(context: &Context<'_>, read: &EarlyRead) -> Outcome {
    let modules = context.modules;
    let entry = read.entry.ok_or(Refusal::NoEntryMeetsIt)?;
    let opener = read.sound_first.ok_or(Refusal::NoSoundOrder)?;
    if context.is_member(entry) {
        return Err(Refusal::EntryInCycle(context.file(entry)));
    }
    let (module, anatomy) = (&modules[entry], modules[entry].anatomy());
    // Whatever comes before the first import that reaches the cycle stays there, polyfills included.
    let reaches_cycle = |target| context.snapshot.loaded_by([target]).binary_search(&opener).is_ok();
    let way_in = context.snapshot.edges(entry).iter().find(|edge| edge.site.file == entry && reaches_cycle(edge.to));
    let way_in =
        way_in.and_then(|edge| module.outline.request_at(edge.site.offset)).ok_or(Refusal::EntryImportsNoMember)?;
    let request = &module.outline.requests[way_in];
    let first = anatomy.statements[anatomy.statement_at(request.literal.start)].span;
    if !lines::starts_line(module.text(), first.start) {
        return Err(Refusal::SharedLine(context.line(entry, first.start)));
    }

    let mut proposal = Proposal { fit: Fit::Odd, ..Proposal::default() };
    let owner_name = modules[read.owner].file_name();
    let comment = format!("// Must load before {owner_name}, which is in an import cycle with it.")
        .replace(char::is_control, " ");
    // A comment above the first statement is about the file.
    let is_about_the_file =
        anatomy.statement_at(first.start) == 0 && !comments::is_directive(comments::above(module, first));
    let anchor =
        Anchor::Above(if is_about_the_file { first.start } else { comments::with_comments(module, first).start });
    let mut imports = Imports::new(modules, entry);
    imports.explain(anchor, &comment);
    let is_import = |&(index, request, target): &(usize, &Request, _)| {
        target == opener
            && index > way_in
            && matches!(request.kind, RequestKind::Import | RequestKind::Bare)
            && modules.runs_at_load(entry, index)
    };
    if let Some((index, ..)) = module.local_requests().find(is_import).filter(|it| !it.1.has_attributes) {
        imports.move_to(anchor, index);
    } else {
        let specifier = Specifiers::new(modules, entry).to(&modules[opener].path, &request.specifier);
        let specifier = specifier.ok_or_else(|| Refusal::NotExportedByPackage(context.file(opener)))?;
        let form = if module.outline.has_module_syntax { Form::Import } else { Form::Require };
        imports.add(anchor, Wanted::whole(form, &specifier, ""));
    }
    imports.finish(&mut proposal.change);

    let is_droppable = modules
        .project
        .package_of(&modules[opener].path)
        .is_some_and(|package| package.declares_pure(&modules[opener].path));
    if is_droppable || module.toolchains.any(|it| it.compiler == Compiler::Bundler) {
        proposal.risks.push(Risk::BundleMayReorder(context.file(opener)));
    }
    Ok(Proposal { title: format!("load {} first in {}", context.name(opener), context.name(entry)), ..proposal })
}
