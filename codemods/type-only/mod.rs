//! Marks as `type` an import that the toolchain keeps although only types use it.

use super::{Context, Cut, Outcome, Proposal, Strategy, comment_types, listed};
use crate::{
    edit::{Imports, Wanted},
    reasons::Refusal,
    syntax::{DeclarationKind, Name, RequestKind},
};

pub const STRATEGY: Strategy = Strategy {
    name: "type-only",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
    fallback: None,
    oddness: 0,
    is_opt_in: false,
};

fn cut(context: &Context<'_>, &Cut { from, to, .. }: &Cut) -> Outcome {
    let module = &context.modules[from];
    let requests = context.requests(from, to)?;
    for &(index, request) in &requests {
        for (position, binding) in request.bindings.iter().enumerate().filter(|(_, it)| !it.is_type) {
            let (file, name) = (context.file(from), binding.local.clone());
            let is_type = || context.modules.imported_kind(from, index, position) == Some(DeclarationKind::Type);
            if request.kind != RequestKind::ReExport && comment_types::is_unused_by_code(module, &binding.local) {
                continue;
            }
            if binding.usage.as_value || !module.is_typescript() || request.is_require() {
                return Err(Refusal::NeedsValue { file, name });
            } else if binding.usage.in_metadata && !is_type() {
                return Err(Refusal::ReadByMetadata { file, name });
            } else if binding.usage.exported && !is_type() {
                return Err(Refusal::ReExportsValue { file, name });
            }
        }
    }

    let mut proposal = Proposal::default();
    let mut imports = Imports::new(context.modules, from);
    for &(index, _) in &requests {
        if module.is_typescript() {
            imports.mark_rest_as_types(index);
        }
        imports.remove_all(index);
    }
    if !module.is_typescript() {
        let names = requests
            .iter()
            .flat_map(|&(_, request)| (0..request.bindings.len()).map(|it| Wanted::existing(request, it)));
        comment_types::keep_for_comments(module, from, names.collect(), |_| true, &mut proposal.change);
    }
    imports.finish(&mut proposal.change);
    let names = listed(requests.iter().flat_map(|(_, request)| &request.bindings).map(|binding| &binding.local));
    let is_named = |name: &Name| {
        module.is_typescript() || (module.has_checked_js() && module.anatomy().references_to(name).next().is_some())
    };
    let is_typed = requests.iter().flat_map(|(_, request)| &request.bindings).any(|binding| is_named(&binding.local));
    let title =
        if is_typed { format!("import {names} as a type") } else { format!("drop the unused import of {names}") };
    Ok(Proposal { title: format!("{title} in {}", context.name(from)), ..proposal })
}
