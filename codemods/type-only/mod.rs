//! Marks as `type` an import that the toolchain keeps although only types use it.

use super::{Context, Cut, Outcome, Proposal, Strategy, listed};
use crate::{
    edit::Imports,
    syntax::{DeclarationKind, RequestKind},
};

pub const STRATEGY: Strategy = Strategy {
    name: "type-only",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
    oddness: 0,
    is_opt_in: false,
};

fn cut(context: &Context<'_>, &Cut { from, to, .. }: &Cut) -> Outcome {
    if !context.modules[from].is_typescript() {
        return Err(format!("{} is not TypeScript", context.name(from)));
    }
    let requests = context.requests(from, to)?;
    for &(index, request) in &requests {
        for (position, binding) in request.bindings.iter().enumerate().filter(|(_, it)| !it.is_type) {
            let refuse = |how: &str| Err(format!("{} {how} `{}`", context.name(from), binding.local));
            let is_type = || context.modules.imported_kind(from, index, position) == Some(DeclarationKind::Type);
            if binding.usage.as_value || matches!(request.kind, RequestKind::Require { .. }) {
                return refuse("needs the value of");
            } else if binding.usage.in_metadata && !is_type() {
                return refuse("has decorator metadata that reads");
            } else if binding.usage.exported && !is_type() {
                return refuse("re-exports the value");
            }
        }
    }

    let mut proposal = Proposal::default();
    let mut imports = Imports::new(context.modules, from);
    for &(index, _) in &requests {
        imports.mark_rest_as_types(index);
        imports.remove_all(index);
    }
    imports.finish(&mut proposal.change);
    let names = listed(requests.iter().flat_map(|(_, request)| &request.bindings).map(|binding| &binding.local));
    Ok(Proposal { title: format!("import {names} as a type in {}", context.name(from)), ..proposal })
}
