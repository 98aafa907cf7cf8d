//! What can happen to exports that live on an object, as they do in CommonJS, which a copy or a move would miss.

use super::Context;
use crate::{
    project::FileId,
    reasons::Refusal,
    syntax::{
        DeclarationKind, Span,
        anatomy::{Anatomy, Position, Reference, Role, Shape},
    },
};

/// What stands before an object that is only looked at.
const READERS: [&str; 6] =
    ["Object.keys(", "Object.values(", "Object.entries(", "JSON.stringify(", "console.log(", "..."];

impl Context<'_> {
    /// Refuses if anything but its one declaration assigns the export `key` of `file`: a copy or a move would miss that.
    pub fn check_set_once(&self, file: FileId, key: &str) -> Result<(), Refusal> {
        let member = format!(".{key}");
        let may_assign = |&holder: &FileId| {
            !(holder == file && self.modules[file].has_es_exports()) && self.modules[holder].text().contains(&member)
        };
        for holder in self.holders(file).filter(may_assign) {
            let anatomy = self.modules[holder].anatomy();
            let is_in_literal = |(index, _): (usize, _)| {
                matches!(anatomy.statements[index].shape, Shape::CommonJsExport { key: None, .. })
            };
            let is_declared_by_write = holder == file && !anatomy.commonjs_exports(key).any(is_in_literal);
            let writes = |it: &&Reference| matches!(&it.position, Position::Member { key: written, is_written: true, .. } if written == key);
            let mut writes =
                anatomy.references.iter().filter(writes).filter(|it| self.names_exports(holder, it, file)).peekable();
            writes.next_if(|first| is_declared_by_write && first.function.is_none());
            if let Some(write) = writes.next() {
                return Err(Refusal::ExportReassigned {
                    key: key.into(),
                    file: self.file(file),
                    at: self.line(holder, write.span.start),
                });
            }
        }
        Ok(())
    }

    /// As [`Self::check_set_once`], for a change that makes a reader see the export at another time or on another object.
    pub fn check_never_replaced(&self, file: FileId, key: &str) -> Result<(), Refusal> {
        self.check_set_once(file, key)?;
        self.check_data_is_not_exposed(file, key)
    }

    /// Code that has the whole object can replace a setting without naming it, as `Object.assign` does.
    fn check_data_is_not_exposed(&self, file: FileId, key: &str) -> Result<(), Refusal> {
        let module = &self.modules[file];
        if module.has_es_exports()
            || module.anatomy().commonjs_exports(key).next().is_none()
            || definition(module.anatomy(), key).is_none_or(|code| is_callable(module.anatomy(), module.text(), code))
        {
            return Ok(());
        }
        for holder in self.holders(file) {
            let anatomy = self.modules[holder].anatomy();
            let is_exposed = |it: &&Reference| {
                let shape = &anatomy.statements[anatomy.statement_at(it.span.start)].shape;
                let sets_them = it.is_global
                    && it.function.is_none()
                    && match shape {
                        Shape::Action { subject, is_assignment: true } => {
                            subject.as_deref() == Some("exports") && it.name == "module"
                        }
                        _ => matches!(shape, Shape::CommonJsExport { key: None, .. }),
                    };
                let before = &self.modules[holder].text()[..it.span.start as usize];
                let only_reads = READERS.iter().any(|reader| before.ends_with(reader))
                    || matches!(it.position, Position::Member { .. });
                !sets_them && !only_reads && self.is_whole_object(holder, it, file)
            };
            let written = anatomy.loose_writes.iter().find(|(written, _)| written == key).map(|&(_, span)| span);
            if let Some(span) = written.or_else(|| {
                Some(
                    anatomy
                        .references
                        .iter()
                        .filter(|it| it.role == Role::Value && !it.span.is_empty())
                        .find(is_exposed)?
                        .span,
                )
            }) {
                let at = self.line(holder, span.start);
                return Err(Refusal::ExportExposed { at, key: key.into(), file: self.file(file) });
            }
        }
        Ok(())
    }

    /// Whether a name in `holder` may stand for the exports of `file`. That file may know them by any name of its own.
    fn names_exports(&self, holder: FileId, reference: &Reference, file: FileId) -> bool {
        let module = &self.modules[holder];
        match module.outline.import_of(&reference.name) {
            Some((request, _)) => module.targets[request].file() == Some(file),
            None => holder == file && !module.has_es_exports(),
        }
    }

    /// Whether it certainly does.
    fn is_whole_object(&self, holder: FileId, reference: &Reference, file: FileId) -> bool {
        let module = &self.modules[holder];
        let is_whole = match module.outline.import_of(&reference.name) {
            Some((request, binding)) => module.outline.requests[request].bindings[binding].imported.name().is_none(),
            None => reference.is_own_exports(module.text()),
        };
        is_whole && self.names_exports(holder, reference, file)
    }

    /// Whether the function that `file` declares as `name` may use the `this` that it is called with.
    pub fn may_use_this(&self, file: FileId, name: &str) -> bool {
        let (text, anatomy) = (self.modules[file].text(), self.modules[file].anatomy());
        definition(anatomy, name).map_or(text, |span| span.source_text(text)).contains("this")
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

fn is_callable(anatomy: &Anatomy, text: &str, code: Span) -> bool {
    code.source_text(text).split([' ', '{']).next() == Some("class")
        || anatomy.functions.iter().any(|it| it.span == code)
}
