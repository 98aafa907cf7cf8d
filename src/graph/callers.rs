//! Which files can get some code to run, going by the declarations that name each other.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Module, Modules};
use crate::{
    project::FileId,
    syntax::{
        DEFAULT_EXPORT, RequestKind,
        anatomy::{Role, Shape, Statement},
        uses::What,
    },
};

/// A name in a file: one of its variables, or one of its exports.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Binding<'m> {
    Variable(FileId, &'m str),
    Export(FileId, &'m str),
}

impl Modules {
    /// A program that loads none of these files never reads any of `variables`.
    pub fn files_that_may_read<'m>(
        &'m self,
        variables: impl IntoIterator<Item = (FileId, &'m str)>,
    ) -> BTreeSet<FileId> {
        let mut pending: Vec<_> = variables.into_iter().map(|(file, name)| Binding::Variable(file, name)).collect();
        let (mut seen, mut found) = (FxHashSet::default(), BTreeSet::new());
        while let Some(holder) = pending.pop() {
            match holder {
                _ if !seen.insert(holder) => {}
                Binding::Variable(file, name) => {
                    found.extend(self.follow_variable(file, name, &mut pending).then_some(file));
                }
                Binding::Export(file, name) => found.extend(self.follow_export(file, name, &mut pending)),
            }
        }
        found
    }

    /// True if `file` does more with the variable than name it in its declarations.
    fn follow_variable<'m>(&'m self, file: FileId, name: &'m str, pending: &mut Vec<Binding<'m>>) -> bool {
        let (module, anatomy) = (&self[file], self[file].anatomy());
        pending.extend(module.exported_names_of(name).map(|it| Binding::Export(file, it)));
        let mut is_used = module.is_component();
        for reference in anatomy.references_to(name).filter(|it| it.role == Role::Value) {
            let statement = &anatomy.statements[anatomy.statement_at(reference.span.start)];
            let default = matches!(statement.shape, Shape::DefaultValue).then_some(DEFAULT_EXPORT);
            let names = statement.declares.iter().map(|it| it.name.as_str()).chain(default);
            pending.extend(names.map(|name| Binding::Variable(file, name)));
            // It may put the value in a variable that it assigns, or at the top level in any that it names.
            let is_action = statement.declares.is_empty() && default.is_none();
            let holders = anatomy.references_in(statement.span).iter().filter(|it| {
                (it.role == Role::Write || is_action) && !it.is_global && module.outline.import_of(&it.name).is_none()
            });
            pending.extend(holders.map(|it| Binding::Variable(file, &it.name)));
            is_used |= !only_declares(module, statement) || (reference.function.is_none() && default.is_none());
        }
        is_used
    }

    /// Gives the files that may use the export in some way that is not followed.
    fn follow_export<'m>(&'m self, file: FileId, name: &'m str, pending: &mut Vec<Binding<'m>>) -> Vec<FileId> {
        let dependents = self.dependents();
        let is_public = self.project.is_known_entry(file)
            || dependents.listing(&self[file].path).is_some()
            || dependents.named.started.contains(&file)
            || self.project.is_exported_by_pattern(&self[file].path);
        let mut users = Vec::from_iter((is_public || self.requesters(file).next().is_none()).then_some(file));
        for user in self.requesters(file) {
            users.extend(self[user].implicit.iter().any(|it| it.target == file).then_some(user));
            for (_, request, _) in self[user].local_requests().filter(|it| it.2 == file && it.1.may_load()) {
                let taken = request.bindings.iter().filter(|it| it.imported.name().is_none_or(|it| it == name));
                match request.kind {
                    RequestKind::Bare => {}
                    RequestKind::Star => pending.push(Binding::Export(user, name)),
                    RequestKind::ReExport => pending.extend(taken.map(|it| Binding::Export(user, &it.local))),
                    RequestKind::Import => pending.extend(taken.map(|it| Binding::Variable(user, &it.local))),
                    _ => users.extend([file, user]),
                }
            }
        }
        users
    }
}

/// It calls nothing, so what it names can be reached only through what it declares.
fn only_declares(module: &Module, statement: &Statement) -> bool {
    let calls_nothing = || module.uses().made_in(statement.span).iter().all(|it| it.what != What::Unknown);
    match &statement.shape {
        Shape::Class(class) => !class.has_decorators && !class.has_static_code && calls_nothing(),
        Shape::Declaration | Shape::Variables(_) | Shape::DefaultValue => calls_nothing(),
        _ => false,
    }
}
