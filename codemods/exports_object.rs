//! What can happen to exports that live on an object, as they do in CommonJS, which a copy or a move would miss.

use super::Context;
use crate::{
    graph::Reached,
    project::FileId,
    reasons::Refusal,
    syntax::{
        DeclarationKind, Span,
        anatomy::{Anatomy, Feature, Shape},
        uses::{Root, Use, UseKind},
    },
};

impl Context<'_> {
    /// Refuses if anything but its one declaration assigns the export `key` of `file`: a copy or a move would miss that.
    pub fn check_set_once(&self, file: FileId, key: &str) -> Result<(), Refusal> {
        let (module, anatomy) = (&self.modules[file], self.modules[file].anatomy());
        let is_in_literal =
            |(index, _): (usize, _)| matches!(anatomy.statements[index].shape, Shape::CommonJsExport { key: None, .. });
        let is_declared_by_write = !module.has_es_exports() && !anatomy.commonjs_exports(key).any(is_in_literal);
        let mut writes = self.modules.uses_of_exports(file);
        writes.retain(|it| it.usage.kind == UseKind::Written && it.sets(key));
        writes.dedup_by_key(|it| it.place());
        let declaration = writes.iter().position(|it| is_declared_by_write && it.file == file && !it.usage.in_function);
        let mut others = writes.iter().enumerate().filter(|&(index, _)| Some(index) != declaration);
        others.next().map_or(Ok(()), |(_, write)| {
            let at = self.line(write.file, write.usage.offset);
            Err(Refusal::ExportReassigned { key: key.into(), file: self.file(file), at })
        })
    }

    /// As [`Self::check_set_once`], for a change that makes a reader see the export at another time or on another object.
    pub fn check_never_replaced(&self, file: FileId, key: &str) -> Result<(), Refusal> {
        self.check_set_once(file, key)?;
        self.check_is_not_exposed(file, key)
    }

    /// Code that has the whole object can replace a member without naming it, as `Object.assign` does.
    fn check_is_not_exposed(&self, file: FileId, key: &str) -> Result<(), Refusal> {
        let module = &self.modules[file];
        if module.has_es_exports() || module.anatomy().commonjs_exports(key).next().is_none() {
            return Ok(());
        }
        let is_computed = |it: &Reached<'_>| it.usage.kind == UseKind::Written && it.inner == Some(&[None]);
        // Methods often return `this`, and hardly to have one of them replaced.
        let is_function = definition(module.anatomy(), key).is_some_and(|code| is_callable(module.anatomy(), code));
        let is_this = |it: &Reached<'_>| {
            it.file == file && module.anatomy().has(Span::sized(it.usage.offset, "this".len() as u32), Feature::This)
        };
        let exposes = |it: &Reached<'_>| is_computed(it) || (it.is_escape() && !(is_function && is_this(it)));
        let exposed = self.modules.uses_of_exports(file).into_iter().find(exposes);
        // A function may return the object.
        let is_loose = |(root, it): &(&Root, &Use)| matches!(root, Root::Other) && it.sets(key);
        let loose = |&holder: &FileId| {
            let writes = self.modules[holder].uses_with(key)?.all().filter(is_loose);
            Some(self.line(holder, writes.map(|(_, it)| it.offset).min()?))
        };
        let at = exposed.map(|it| self.line(it.file, it.usage.offset));
        let at = at.or_else(|| self.dependents.holders(file).iter().chain([&file]).find_map(loose));
        at.map_or(Ok(()), |at| Err(Refusal::ExportExposed { at, key: key.into(), file: self.file(file) }))
    }

    /// Whether the function that `file` declares as `name` may use the `this` that it is called with.
    pub fn may_use_this(&self, file: FileId, name: &str) -> bool {
        let anatomy = self.modules[file].anatomy();
        anatomy.has(definition(anatomy, name).unwrap_or(Span::new(0, u32::MAX)), Feature::This)
    }
}

/// The code that gives the export or the variable `name` its value.
fn definition(anatomy: &Anatomy, name: &str) -> Option<Span> {
    let value = anatomy.commonjs_exports(name).next().map(|(_, value)| value);
    let name = value.and_then(|value| anatomy.variable_at(value)).map_or(name, |it| it.name.as_str());
    let declared = anatomy.declarations_of(name).filter(|(_, it)| it.kind != DeclarationKind::Type).last();
    let statement = declared.map(|(index, _)| anatomy.statements[index].span);
    anatomy.declarator_of(name).and_then(|it| it.value).or(statement).or(value)
}

fn is_callable(anatomy: &Anatomy, code: Span) -> bool {
    anatomy.functions.iter().any(|it| it.span == code) || anatomy.classes.contains(&code)
}
