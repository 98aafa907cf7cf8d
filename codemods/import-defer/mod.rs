//! Turns an import into `import defer`, which runs the module when one of its names is first read.

use heck::ToLowerCamelCase;

use super::{Context, Cut, Fit, Outcome, Proposal, Strategy, deferral::Deferral};
use crate::{
    edit::{Anchor, Form, Imports, Wanted},
    project::{Compiler, FileId, Format, Toolchain, Tsconfig},
    reasons::Refusal,
    syntax::{Imported, RequestKind},
};

pub const STRATEGY: Strategy = Strategy {
    name: "import-defer",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
    fallback: None,
    oddness: 30,
    is_opt_in: true,
};

fn cut(context: &Context<'_>, cut: &Cut) -> Outcome {
    let Cut { from, to, .. } = *cut;
    check_toolchain(context, cut)?;
    let deferral = Deferral::of(context, cut)?;
    let &[(index, request)] = deferral.requests.as_slice() else {
        return Err(Refusal::ImportedTwice { from: context.file(from), to: context.file(to) });
    };
    if request.kind != RequestKind::Import {
        return Err(Refusal::NoImportStatement(context.line(from, request.literal.start)));
    }

    let mut proposal = Proposal { defers: true, risks: deferral.risks(), fit: Fit::LastResort, ..Proposal::default() };
    let (anatomy, mut imports) = (deferral.module.anatomy(), deferral.without_imports(context));
    let deferred = |namespace: &str| Wanted::whole(Form::Defer, &request.specifier, namespace);
    if let [only] = request.bindings.as_slice()
        && only.imported == Imported::Namespace
    {
        imports = Imports::new(context.modules, from);
        imports.swap(index, 0, deferred(&only.local));
    } else {
        let topic = deferral.topic(&context.modules[to].path);
        let namespace = anatomy.fresh_name(&format!("{topic} module").to_lower_camel_case());
        for &it in &deferral.uses {
            deferral.inline(context, to, it, &namespace, &mut proposal.change)?;
        }
        imports.add(Anchor::Request(index), deferred(&namespace));
    }
    imports.finish(&mut proposal.change);
    Ok(Proposal { title: format!("defer the import of {} in {}", context.name(to), context.name(from)), ..proposal })
}

fn check_toolchain(context: &Context<'_>, &Cut { from, to, .. }: &Cut) -> Result<(), Refusal> {
    let module = &context.modules[from];
    let around = context.modules.around(from);
    let passes_through = |toolchain: &Toolchain| {
        let type_checks =
            |it: &Tsconfig| !toolchain.options.old_typescript && it.is_one_of("module", &["esnext", "preserve"]);
        toolchain.format == Format::Esm
            && !matches!(toolchain.compiler, Compiler::Babel | Compiler::Esbuild | Compiler::Vitest)
            && (around.tsconfigs().all(type_checks) || !module.is_typescript())
    };
    if let Some(toolchain) = module.toolchains.all().find(|it| !passes_through(it)) {
        return Err(Refusal::DeferUnsupported(toolchain.name()));
    }
    let is_async = |&file: &FileId| context.modules[file].outline.has_top_level_await;
    match context.snapshot.loaded_by([to]).into_iter().find(is_async) {
        Some(file) => Err(Refusal::LoadsAtOnce(context.file(file))),
        None => Ok(()),
    }
}
