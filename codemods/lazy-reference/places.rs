//! Finds the early reads that a package would take as a function instead.

use crate::{
    codemods::Context,
    graph::Module,
    packages::{ArgumentPath, Segment, Thunk},
    project::FileId,
    syntax::{
        Span,
        anatomy::{Reference, Role},
        holders::{Call, Held, Holder, holders},
    },
};

/// A read at load of a name from the tangle, and how to put it off.
pub struct Deferrable<'c> {
    pub file: FileId,
    pub reference: &'c Reference,
    /// The file that declares the name.
    pub owner: FileId,
    pub how: How,
    pub thunk: &'c Thunk,
    /// The import of the package.
    pub request: usize,
    /// The variable that holds the whole package, if the call goes through one.
    pub namespace: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum How {
    Wrap {
        value: Span,
        is_shorthand: bool,
    },
    /// A decorator goes at this offset, before a parameter of the constructor.
    Inject(u32),
    /// A first argument goes at this offset, in a field's decorator.
    NameType {
        at: u32,
        has_more: bool,
    },
}

pub fn in_file<'c>(context: &Context<'c>, file: FileId) -> Vec<Deferrable<'c>> {
    let (modules, module) = (context.modules, &context.modules[file]);
    let catalog = &modules.project.settings.packages;
    if !module.outline.requests.iter().any(|it| catalog.about(&it.specifier).has_thunks()) {
        return Vec::new();
    }
    let is_early = |it: &&Reference| {
        matches!(it.role, Role::Metadata { is_named: false, .. }) || (it.role == Role::Value && it.function.is_none())
    };
    let with_owner = |reference: &'c Reference| {
        let (request, binding) = module.outline.import_of(&reference.name)?;
        let source = module.targets[request].file().filter(|&source| context.is_member(source))?;
        let route = modules.past_copies(modules.route(file, request, binding));
        (!modules.may_change(route.end)).then(|| (reference, route.home().unwrap_or(source)))
    };
    let reads: Vec<_> = module.anatomy().references.iter().filter(is_early).filter_map(with_owner).collect();
    let offsets: Vec<_> = reads.iter().map(|(it, _)| it.span.start).collect();
    let chains = holders(&module.path, module.text(), &offsets);
    let describe = |(reference, owner): (&'c Reference, FileId)| {
        let chain = chains.get(&reference.span.start)?;
        let (how, thunk, call) = match reference.role {
            Role::Value => as_argument(context, module, chain),
            _ => as_annotation(context, module, chain),
        }?;
        let (request, binding) = module.outline.import_of(&call.root)?;
        // An export such as `types` holds its package's functions as the whole package would, but not all of them.
        let imported = module.outline.requests[request].bindings[binding].imported.name();
        let is_holder =
            thunk.with.as_deref().and_then(|it| it.split_once('.')).is_some_and(|it| Some(it.0) == imported);
        let namespace = (matches!(call.path.first(), Some(Some(_))) && !is_holder).then(|| call.root.to_string());
        Some(Deferrable { file, reference, owner, how, thunk, request, namespace })
    };
    reads.into_iter().filter_map(describe).collect()
}

type Found<'c, 'h> = Option<(How, &'c Thunk, &'h Call)>;

/// The innermost place that takes a function.
fn as_argument<'c, 'h>(context: &Context<'c>, module: &'c Module, chain: &'h [Held]) -> Found<'c, 'h> {
    chain.iter().enumerate().find_map(|(step, held)| {
        let Holder::Argument { index, call } = &held.by else { return None };
        thunks_of(context, module, call).into_iter().find_map(|thunk| {
            let mut places = thunk.at.iter().filter(|place| place.index == *index);
            let start = places.find_map(|place| start_of(place, &chain[..step]))?;
            let is_beside = |key: &str| matches!(&chain[start].by, Holder::Property { keys, .. } if keys.iter().any(|it| it == key));
            if !thunk.beside.as_deref().is_none_or(is_beside) {
                return None;
            }
            let is_name = chain[..start].iter().all(|it| matches!(it.by, Holder::Member));
            // A schema that merely uses the name, as a limit say, has a more ordinary cure.
            let is_about_it = thunk.with.is_none() || chain[start].span.start == chain[0].span.start;
            let is_shorthand = matches!(chain[start].by, Holder::Property { is_shorthand: true, .. });
            let how = How::Wrap { value: chain[start].span, is_shorthand };
            (is_name || (thunk.any_value && is_about_it)).then_some((how, thunk, call))
        })
    })
}

/// The step that holds the value at `place`, if the last steps of `inside` an argument lead there.
fn start_of(place: &ArgumentPath, inside: &[Held]) -> Option<usize> {
    let start = inside.len().checked_sub(place.properties.len())?;
    let fits = |(held, wanted): (&Held, &Option<String>)| match (&held.by, wanted) {
        (Holder::Property { key, .. }, Some(wanted)) => key == wanted,
        (by, None) => matches!(by, Holder::Property { .. } | Holder::Array),
        _ => false,
    };
    inside[start..].iter().rev().zip(&place.properties).all(fits).then_some(start)
}

fn as_annotation<'c, 'h>(context: &Context<'c>, module: &'c Module, chain: &'h [Held]) -> Found<'c, 'h> {
    let among = |calls: &'h [Call], is_it: fn(&Thunk) -> bool| {
        calls.iter().find_map(|call| Some((thunks_of(context, module, call).into_iter().find(|it| is_it(it))?, call)))
    };
    let is_plain = chain.first().is_some_and(|it| !module.text()[it.span.end as usize..].starts_with(['.', '<']));
    let mut outwards = chain.iter().map(|it| &it.by).filter(|it| is_plain && !matches!(it, Holder::Other));
    match (outwards.next()?, outwards.next()?, outwards.next()) {
        (
            Holder::Parameter { after_decorators, decorators },
            Holder::Constructor,
            Some(Holder::Class { decorators: outer }),
        ) => {
            // A decorator with an argument may name what is injected.
            let (thunk, call) = among(outer, |it| it.inject.is_some())?;
            decorators.iter().all(|it| it.arguments.is_empty()).then_some((How::Inject(*after_decorators), thunk, call))
        }
        (Holder::Field { decorators, .. }, ..) => {
            let (thunk, call) = among(decorators, |it| it.field_type)?;
            let first = call.arguments.first();
            let how = How::NameType { at: first.map_or(call.span.end - 1, |it| it.start), has_more: first.is_some() };
            let is_call = call.span.source_text(module.text()).ends_with(')');
            (is_call && first.is_none_or(|it| it.source_text(module.text()).starts_with('{')))
                .then_some((how, thunk, call))
        }
        _ => None,
    }
}

fn thunks_of<'c>(context: &Context<'c>, module: &'c Module, call: &Call) -> Vec<&'c Thunk> {
    let import = module.outline.import_of(&call.root).filter(|&(index, _)| module.targets[index].file().is_none());
    let Some((index, binding)) = import else { return Vec::new() };
    let request = &module.outline.requests[index];
    let imported = request.bindings[binding].imported.name().filter(|&name| name != "default");
    let members = call.path.iter().map(|it| it.as_deref().map_or(Segment::Call, Segment::Name));
    let callee: Vec<_> = imported.map(Segment::Name).into_iter().chain(members).collect();
    context.modules.project.settings.packages.about(&request.specifier).thunks(&callee)
}
