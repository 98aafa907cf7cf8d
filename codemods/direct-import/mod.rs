//! Imports a name from the file that declares it, instead of through a barrel.

mod members;

use rustc_hash::FxHashSet;

use super::{Context, Cut, Fit, Outcome, Proposal, Strategy, listed};
use crate::{
    edit::{Anchor, Form, Imports, Marking, Specifiers, Wanted, comments, rebase},
    graph::{End, Hop, Route},
    project::{FileId, paths},
    reasons::{Refusal, Risk},
    syntax::{DeclarationKind, Imported, RequestKind, anatomy::Role},
};

pub const STRATEGY: Strategy = Strategy {
    name: "direct-import",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
    fallback: None,
    oddness: 1,
    is_opt_in: false,
};

const IMPORTS_ADDED_FOR_TYPES: usize = 2;

fn cut(context: &Context<'_>, &Cut { from, to, goes_deep, .. }: &Cut) -> Outcome {
    let module = &context.modules[from];
    let mut proposal = Proposal::default();
    let mut imports = Imports::new(context.modules, from);
    let (mut shortcuts, mut left, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (index, request) in context.requests(from, to)? {
        for binding in 0..request.bindings.len() {
            match shortcut(context, from, index, binding) {
                Ok(shortcut) => shortcuts.push((index, binding, shortcut)),
                Err(_) if let Some(members) = members::members(context, from, index, binding) => {
                    imports.remove(index, binding);
                    names.extend(members.shortcuts.is_empty().then(|| request.bindings[binding].local.clone()));
                    for (span, name) in members.uses {
                        proposal.change.replace_code(context.modules, from, span, name.as_str());
                    }
                    shortcuts.extend(members.shortcuts.into_iter().map(|it| (index, binding, it)));
                }
                Err(reason) => left.push((index, binding, reason)),
            }
        }
    }
    let is_type = |request: usize, binding: usize| {
        let it = &module.outline.requests[request].bindings[binding];
        it.is_type
            || !(it.usage.may_need_value() || it.usage.in_type_key)
            || context.modules.imported_kind(from, request, binding) == Some(DeclarationKind::Type)
    };
    let needed = left.iter().find(|&&(request, binding, _)| !is_type(request, binding));
    let moves_a_value = shortcuts
        .iter()
        .any(|&(request, binding, _)| !is_type(request, binding) || module.toolchain().options.verbatim);
    if (!moves_a_value && names.is_empty()) || (needed.is_some() && !context.has_hazards) {
        return Err(needed
            .or(left.first())
            .map_or(Refusal::ImportsNoValue { from: context.file(from), to: context.file(to) }, |it| it.2.clone()));
    }
    // Types that are erased anyway come along only while that keeps the diff small.
    let targets = |of_types: bool| {
        let some = shortcuts.iter().filter(|it| of_types || !is_type(it.0, it.1));
        some.map(|it| &it.2.wanted.specifier).collect::<FxHashSet<_>>().len()
    };
    if targets(true) > targets(false) + IMPORTS_ADDED_FOR_TYPES && !module.toolchains.any(|it| it.options.verbatim) {
        shortcuts.retain(|it| !is_type(it.0, it.1));
    }
    proposal.fit = Fit::Odd.when(orders_its_files(context, to));
    let needed_value = needed.map(|_| to);
    proposal.instead.extend(needed_value);

    for (index, binding, shortcut) in shortcuts {
        names.push(shortcut.wanted.local.clone());
        proposal
            .instead
            .extend(shortcut.target.filter(|_| !is_type(index, binding) || module.toolchain().options.verbatim));
        proposal.risks.extend(shortcut.risks);
        imports.swap(index, binding, shortcut.wanted);
    }
    // `import { type A }` would still load the barrel.
    if needed_value.is_none() && module.toolchain().options.verbatim {
        for (index, ..) in left {
            imports.mark_rest_as_types(index);
        }
    }
    if goes_deep && needed_value.is_none() {
        keep_bare_imports(context, from, to, &mut imports);
    }
    imports.finish(&mut proposal.change);
    Ok(Proposal {
        title: format!("import {} in {} directly, not through {}", listed(names), context.name(from), context.name(to)),
        ..proposal
    })
}

/// Whether a barrel is there to fix the order of its files, which all but always reach each other through it.
pub fn orders_its_files(context: &Context<'_>, barrel: FileId) -> bool {
    const MIN_USERS: usize = 3;
    let Some(module) = context.base.has(barrel).then(|| &context.base[barrel]).filter(|it| it.is_barrel()) else {
        return false;
    };
    let says_so = || {
        let mut comments = module.anatomy().comments.iter().map(|it| it.source_text(module.text()).to_lowercase());
        comments.any(|it| ["order", "circular", "cyclic"].iter().any(|word| it.contains(word)))
    };
    // An index is first of all a folder's face to the outside.
    let is_face = paths::stem(&module.path) == "index" || context.modules.project.is_known_entry(barrel);
    let files: FxHashSet<_> = module.local_requests().map(|(.., target)| target).collect();
    let edges = || files.iter().flat_map(|&file| context.base.static_edges(file)).map(|edge| edge.to);
    (!is_face || says_so()) && {
        let through = edges().filter(|&to| to == barrel).count();
        through >= MIN_USERS && edges().filter(|to| files.contains(to)).count() * 4 <= through
    }
}

/// Repeats what the barrel imports for effect, such as a polyfill, since a program may have got it only that way.
fn keep_bare_imports(context: &Context<'_>, from: FileId, barrel: FileId, imports: &mut Imports<'_>) {
    let (module, source) = (&context.modules[from], &context.modules[barrel]);
    let Some((_, replaced, _)) = module.local_requests().find(|&(.., target)| target == barrel) else { return };
    let is_same_package =
        context.modules.project.unit_of(&module.path) == context.modules.project.unit_of(&source.path);
    for (request, target) in source.outline.requests.iter().zip(&source.targets).filter(|_| is_same_package) {
        let specifier = rebase(&source.path, &module.path, &request.specifier);
        let is_there = module.outline.requests.iter().any(|it| it.specifier == specifier);
        if request.kind == RequestKind::Bare && !is_there && !target.file().is_some_and(|file| context.is_member(file))
        {
            imports.add(Anchor::Above(replaced.statement.start), Wanted::whole(Form::Import, &specifier, ""));
        }
    }
}

pub struct Shortcut {
    pub wanted: Wanted,
    /// None for a package.
    pub target: Option<FileId>,
    pub risks: Vec<Risk>,
}

/// How `from` can get one of its imports from as near to the declaration as it may reach.
pub fn shortcut(context: &Context<'_>, from: FileId, index: usize, binding: usize) -> Result<Shortcut, Refusal> {
    let modules = context.modules;
    let request = &modules[from].outline.requests[index];
    let existing = Wanted::existing(request, binding);
    let barrel = context.file(modules[from].targets[index].file().unwrap_or(from));
    let name = &existing.local;
    context.check_has_no_variants(from, request)?;
    if let Some((source, found)) = required_elsewhere(context, from, index, &existing)? {
        let mut specifiers = Specifiers::new(modules, from);
        let specifier = specifiers.to(&modules[found.0].path, &request.specifier);
        let specifier = specifier.ok_or_else(|| Refusal::OnlyThroughBarrel { name: name.clone(), barrel })?;
        let mocked = context.mock_risk(source, existing.imported.name(), Some(from));
        let wanted = Wanted { specifier, imported: found.1, ..existing };
        let risks = mocked.into_iter().chain(context.bypass_risks(source)).collect();
        return Ok(Shortcut { wanted, target: Some(found.0), risks });
    }
    if existing.imported == Imported::Namespace || existing.form == Form::Require || request.has_attributes {
        return Err(Refusal::WholeModuleImport { from: context.file(from), name: name.clone(), barrel });
    }
    shortcut_along(context, from, index, existing, &modules.past_copies(modules.route(from, index, binding)))
}

/// The same for what the request at `index` would give as `existing`.
fn shortcut_along(
    context: &Context<'_>,
    from: FileId,
    index: usize,
    existing: Wanted,
    route: &Route<'_>,
) -> Result<Shortcut, Refusal> {
    let (modules, name) = (context.modules, &existing.local);
    let request = &modules[from].outline.requests[index];
    let barrel = context.file(modules[from].targets[index].file().unwrap_or(from));
    if route.hops.is_empty() {
        return Err(match route.end {
            End::Declared { .. } => Refusal::NoBarrel { barrel, name: name.clone() },
            _ => Refusal::Untraceable { name: name.clone(), barrel },
        });
    }
    if matches!(route.end, End::Declared { file, .. } if file == from) {
        return Err(Refusal::OwnNameThroughBarrel { file: context.file(from), name: name.clone(), barrel });
    }

    let mut specifiers = Specifiers::new(modules, from);
    // Past a specifier that depends on conditions, there is no telling which file is meant.
    let varies = |hop: &Hop<'_>| modules.has_variants(hop.file, &modules[hop.file].outline.requests[hop.request]);
    let certain = route.hops.iter().position(varies).map_or(route.hops.len(), |last| last + 1);
    for (passed, hop) in route.hops[..certain].iter().enumerate().rev() {
        let (via, target) =
            (&modules[hop.file].outline.requests[hop.request], modules[hop.file].targets[hop.request].file());
        let is_same_package =
            modules.project.unit_of(&modules[hop.file].path) == modules.project.unit_of(&modules[from].path);
        // Another module format could give the name another meaning, and attributes or a directive would have to come along.
        let is_plain = !via.has_attributes
            && !comments::silences_typescript(&modules[hop.file], via.statement)
            && Form::of(via) != Form::ImportEquals
            && (modules[hop.file].toolchain().format == modules[from].toolchain().format
                || target.is_some_and(|it| modules[it].has_es_exports()));
        let as_barrel_does =
            (is_same_package && !paths::is_relative(&via.specifier)).then(|| via.specifier.to_string());
        let specifier = match target {
            _ if !is_plain || target == Some(from) => None,
            Some(_) if varies(hop) => as_barrel_does,
            Some(target) => specifiers.to(&modules[target].path, &request.specifier).or(as_barrel_does),
            None => as_barrel_does.or_else(|| {
                is_same_package.then(|| rebase(&modules[hop.file].path, &modules[from].path, &via.specifier))
            }),
        };
        if let Some(specifier) = specifier {
            let imported = hop.asks_for.map_or(Imported::Namespace, |name| Imported::Name(name.into()));
            let is_type_on_the_way =
                route.hops[..=passed].iter().any(|hop| hop.is_type) && existing.marking == Marking::None;
            let needs_mark = (is_type_on_the_way && modules[from].toolchains.any(|it| it.options.verbatim))
                || (imported == Imported::Namespace && existing.marking == Marking::Inline);
            let marking = if needs_mark { Marking::Statement } else { existing.marking };
            let bypass =
                |file| context.bypass_risks(file).into_iter().chain(context.boundary_risk(Some(from), file, target));
            let asked = std::iter::once(existing.imported.name()).chain(route.hops.iter().map(|it| it.asks_for));
            let mocked = route.hops[..=passed]
                .iter()
                .zip(asked)
                .filter_map(|(hop, name)| context.mock_risk(hop.file, name, Some(from)));
            let risks = mocked.chain(route.hops[..=passed].iter().flat_map(|hop| bypass(hop.file))).collect();
            return Ok(Shortcut { wanted: Wanted { specifier, imported, marking, ..existing }, target, risks });
        }
    }
    Err(Refusal::OnlyThroughBarrel { name: name.clone(), barrel })
}

/// A CommonJS module, and the file and name from which it takes something that it passes on.
type PassedOn = (FileId, (FileId, Imported));

/// Where a required name comes from, if its module only requires it by name and exports it again.
fn required_elsewhere(
    context: &Context<'_>,
    from: FileId,
    index: usize,
    existing: &Wanted,
) -> Result<Option<PassedOn>, Refusal> {
    let modules = context.modules;
    let find = || {
        let (barrel, key) = (modules[from].targets[index].file()?, existing.imported.name()?);
        let (module, anatomy) = (&modules[barrel], modules[barrel].anatomy());
        let &[(_, value)] = anatomy.commonjs_exports(key).collect::<Vec<_>>().as_slice() else { return None };
        let variable = &anatomy.variable_at(value)?.name;
        let (request, binding) = module.outline.import_of(variable)?;
        let source = module.targets[request].file().filter(|&source| source != from)?;
        let name = module.outline.requests[request].bindings[binding].imported.name()?;
        anatomy.references_to(variable).all(|it| it.role != Role::Write).then_some((barrel, key, source, name))
    };
    let Some((barrel, key, source, name)) = (existing.form == Form::Require).then(find).flatten() else {
        return Ok(None);
    };
    context.check_never_replaced(barrel, key)?;
    context.check_never_replaced(source, name)?;
    Ok(Some((barrel, (source, Imported::Name(name.into())))))
}
