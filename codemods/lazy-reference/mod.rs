//! Uses a package's own way of referring to something later, such as `forwardRef` or `z.lazy`.

mod places;

use std::collections::{BTreeMap, BTreeSet};

use super::{Context, EarlyRead, Fit, Outcome, Proposal, Strategy, listed, metadata_alias};
use crate::{
    edit::{Anchor, Change, Form, Imports, Marking, Wanted},
    graph::search,
    project::{Compiler, FileId, Format},
    reasons::{Refusal, Risk},
    syntax::{
        DEFAULT_EXPORT, Imported,
        anatomy::{Feature, Role},
        uses::{Root, Use},
    },
};
use places::{Deferrable, How};

pub const STRATEGY: Strategy = Strategy {
    name: "lazy-reference",
    manual: include_str!("README.md"),
    cut: None,
    cure: Some(cure),
    fallback: None,
    oddness: 15,
    is_opt_in: false,
};

fn cure(context: &Context<'_>, read: &EarlyRead) -> Outcome {
    let is_at_fault = |it: &Deferrable<'_>| it.file == read.reader && it.reference.name == read.binding;
    if !places::in_file(context, read.reader).iter().any(is_at_fault) {
        return Err(Refusal::NoThunkTaken { name: read.binding.clone(), file: context.file(read.reader) });
    }
    // An injector needs every link of a ring marked, and one side alone would only move the hazard to another order.
    let mut places: Vec<_> = context.members.iter().flat_map(|&file| places::in_file(context, file)).collect();
    let links: Vec<_> = places.iter().map(|it| (it.file, it.owner)).collect();
    let owners = |file| links.iter().filter(move |it| it.0 == file).map(|it| it.1);
    let rings = search::cycles(context.members, owners);
    let ring = rings.iter().find(|ring| ring.contains(&read.reader)).map_or(&[][..], Vec::as_slice);
    places.retain(|it| is_at_fault(it) || (it.file != it.owner && ring.contains(&it.file) && ring.contains(&it.owner)));

    let holds_more = |it: &Deferrable<'_>| matches!(it.how, How::Wrap { value, .. } if value != it.reference.span);
    // Where the two do not need each other, the cycle comes from elsewhere and is better cut there.
    let is_mutual = !ring.is_empty() || refers_back_later(context, read);
    let mut proposal = Proposal {
        puts_off_code: places.iter().any(holds_more),
        fit: if read.entry.is_some() { Fit::LastResort } else { Fit::Odd }.when(!is_mutual),
        ..Proposal::default()
    };
    for in_file in places.chunk_by(|a, b| a.file == b.file) {
        let mut writer = Writer::new(context, in_file[0].file);
        for (index, place) in in_file.iter().enumerate() {
            check_types(context, place)?;
            proposal.risks.extend(seen_through(context, place));
            proposal.risks.extend(used_while_built(context, place));
            if !in_file[..index].iter().any(|earlier| earlier.how == place.how) {
                writer.write(place, &mut proposal.change);
            }
        }
        writer.imports.finish(&mut proposal.change);
    }
    let mut names: Vec<_> = places.iter().map(|it| &it.reference.name).collect();
    names.sort_unstable();
    names.dedup();
    let means = places[0].thunk.with.as_ref().map_or("a thunk".into(), |name| format!("`{name}`"));
    Ok(Proposal { title: format!("refer to {} later, with {means}", listed(names)), ..proposal })
}

/// Whether the owner already has a thunk that holds nothing but a name from the reader.
fn refers_back_later(context: &Context<'_>, read: &EarlyRead) -> bool {
    let module = &context.modules[read.owner];
    let imports = module.local_requests().filter(|&(.., target)| target == read.reader);
    let mut uses = imports.flat_map(|(_, it, _)| &it.bindings).flat_map(|it| module.anatomy().references_to(&it.local));
    uses.any(|it| it.function.is_some_and(|function| module.anatomy().functions[function].span.end == it.span.end))
}

/// The variable that the statement with the read declares.
fn declared<'c>(context: &Context<'c>, place: &Deferrable<'_>) -> Option<&'c str> {
    let anatomy = context.modules[place.file].anatomy();
    Some(&anatomy.statements[anatomy.statement_at(place.reference.span.start)].declares.first()?.name)
}

/// A wrapper has a type of its own, which an annotation that spells out the parts would not allow.
fn check_types(context: &Context<'_>, place: &Deferrable<'_>) -> Result<(), Refusal> {
    let module = &context.modules[place.file];
    let Some(name) = declared(context, place).filter(|_| !place.thunk.seen_by.is_empty()) else { return Ok(()) };
    let annotation = module.anatomy().declarator_of(name).and_then(|it| it.annotation);
    let is_in_parts =
        |span| module.anatomy().count(span, Feature::TypeArguments) > 1 || module.anatomy().has(span, Feature::TypeOf);
    if annotation.is_some_and(is_in_parts) {
        return Err(Refusal::AnnotatedInParts { name: name.into(), file: context.file(place.file) });
    }
    Ok(())
}

/// Code that takes the value apart would find the wrapper. Any file that holds the value may do so under another name.
fn seen_through(context: &Context<'_>, place: &Deferrable<'_>) -> Option<Risk> {
    let members = &place.thunk.seen_by;
    members.first()?;
    let uses = context.uses_of(place.file, declared(context, place).unwrap_or(DEFAULT_EXPORT));
    let holders = context.dependents.holders(place.file).iter().copied();
    let files: BTreeSet<_> = uses.iter().map(|it| it.0).chain(holders).chain([place.file]).collect();
    files.into_iter().find_map(|file| {
        let taken = members.iter().find_map(|member| context.modules[file].uses_with(member)?.first_through(member))?;
        Some(Risk::SeesWrapper(context.line(file, taken.offset)))
    })
}

/// In a ring, an injector hands a constructor an object whose own constructor has not run yet.
fn used_while_built(context: &Context<'_>, place: &Deferrable<'_>) -> Option<Risk> {
    let How::Inject(start) = place.how else { return None };
    let (module, read) = (&context.modules[place.file], place.reference.span);
    let around = module.anatomy().functions.iter().map(|it| it.span).filter(|it| it.contains_inclusive(read));
    let body = read.end..around.map(|it| it.end).min()?;
    let parameter = module.anatomy().parameters.iter().find(|it| (start..read.start).contains(&it.span.start))?;
    let looks_inside = |(root, it): &(&Root, &Use)| match (root, &it.path[..]) {
        (Root::Local(declared), [_, ..]) => *declared == parameter.span.start,
        (Root::This(_), [Some(field), _, ..]) => *field == parameter.name,
        _ => false,
    };
    let uses = module.uses().all().filter(looks_inside).map(|(_, it)| it.offset);
    Some(Risk::UsesUnbuilt(context.line(place.file, uses.filter(|it| body.contains(it)).min()?)))
}

struct Writer<'w> {
    context: &'w Context<'w>,
    file: FileId,
    imports: Imports<'w>,
    /// The local name of each export that has been imported.
    names: BTreeMap<&'w str, String>,
    alias: Option<String>,
}

impl<'w> Writer<'w> {
    fn new(context: &'w Context<'w>, file: FileId) -> Self {
        Self { context, file, imports: Imports::new(context.modules, file), names: BTreeMap::new(), alias: None }
    }

    fn write(&mut self, place: &Deferrable<'w>, change: &mut Change) {
        let (file, name, text) = (self.file, &place.reference.name, self.context.modules[self.file].text());
        let (open, close) = match &place.thunk.with {
            Some(wrapper) => (format!("{}(() => ", self.name_of(place, wrapper)), ")"),
            None => ("() => ".into(), ""),
        };
        match place.how {
            How::Wrap { value, is_shorthand } => {
                let key = if is_shorthand { format!("{name}: ") } else { String::new() };
                let (left, right) = if value.source_text(text).starts_with('{') { ("(", ")") } else { ("", "") };
                change.insert_code(file, value.start, format!("{key}{open}{left}"));
                change.insert_code(file, value.end, format!("{right}{close}"));
            }
            How::Inject(at) => {
                let inject = self.name_of(place, place.thunk.inject.as_deref().unwrap_or_default());
                change.insert_code(file, at, format!("@{inject}({open}{name}{close}) "));
            }
            How::NameType { at, has_more } => {
                change.insert_code(file, at, format!("{open}{name}{close}{}", if has_more { ", " } else { "" }));
            }
        }
        self.hide_annotation(place, change);
    }

    /// Only tsc's CommonJS lets metadata read a class that is still loading.
    fn hide_annotation(&mut self, place: &Deferrable<'w>, change: &mut Change) {
        let toolchains = &self.context.modules[self.file].toolchains;
        let throws = toolchains
            .any(|it| it.options.decorator_metadata && (it.compiler, it.format) != (Compiler::Tsc, Format::CommonJs));
        if let (Role::Metadata { annotation, .. }, true) = (place.reference.role, throws) {
            let provide = || metadata_alias::local_alias(self.context, self.file, change);
            let alias = self.alias.get_or_insert_with(provide);
            change.insert_code(self.file, annotation.start, format!("{alias}<"));
            change.insert_code(self.file, annotation.end, ">");
        }
    }

    /// How the file names one of the package's exports, which is imported if it is not there yet.
    fn name_of(&mut self, place: &Deferrable<'w>, export: &'w str) -> String {
        if let Some((export, member)) = export.split_once('.') {
            return format!("{}.{member}", self.name_of(place, export));
        }
        if let (Some(namespace), None) = (&place.namespace, &place.thunk.from) {
            return format!("{namespace}.{export}");
        }
        let (module, imports) = (&self.context.modules[self.file], &mut self.imports);
        let beside = &module.outline.requests[place.request];
        let specifier = place.thunk.from.as_deref().unwrap_or(&beside.specifier);
        let import = || {
            let of_package = module.outline.requests.iter().filter(|it| it.specifier == specifier && !it.is_type);
            let mut bindings = of_package.flat_map(|it| &it.bindings).filter(|it| !it.is_type);
            if let Some(known) = bindings.find(|it| it.imported.name() == Some(export)) {
                return known.local.to_string();
            }
            let (form, local) = (Form::of(beside), module.anatomy().fresh_name(export));
            let (specifier, imported) = (specifier.into(), Imported::Name(export.into()));
            let wanted = Wanted { form, specifier, imported, local: local.as_str().into(), marking: Marking::None };
            imports.add(Anchor::Request(place.request), wanted);
            local
        };
        self.names.entry(export).or_insert_with(import).clone()
    }
}
