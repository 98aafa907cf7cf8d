//! The statements that have to move with a declaration, although it does not name them.

use super::{super::setters, MovedCode, Reach};
use crate::{
    project::FileId,
    syntax::{
        DeclarationKind,
        anatomy::{Declarator, Reference, Role, Shape, Statement},
    },
};

impl MovedCode<'_> {
    /// A statement never parts from the checks above it on what it uses, which it may rely on, and by which TypeScript narrows.
    pub(super) fn take_guards(&mut self, file: FileId, index: usize) {
        let (module, anatomy) = (self.module(file), self.module(file).anatomy());
        let statement = &anatomy.statements[index];
        if statement.declares.iter().all(|it| it.kind == DeclarationKind::Function) {
            return;
        }
        let used = anatomy.references_in(statement.span);
        for (other, guard) in anatomy.statements[..index].iter().enumerate() {
            // What sets a declaration up comes along with that, and not with its users.
            let condition =
                guard.narrows_by.filter(|_| !matches!(guard.shape, Shape::Action { is_assignment: true, .. }));
            let tested = condition.map_or(&[][..], |it| anatomy.references_in(it));
            let relies = |it: &Reference| it.role.is_runtime() && (it.function.is_none() || module.is_typescript());
            if tested.iter().any(|it| used.iter().any(|other| other.name == it.name && relies(other))) {
                self.add(file, other);
            }
        }
    }

    /// A variable never parts from its writers, nor an object from the statements that finish building it.
    pub(super) fn take_writers(&mut self, file: FileId, index: usize) {
        let (module, anatomy) = (self.module(file), self.module(file).anatomy());
        let statement = &anatomy.statements[index];
        let names = Self::names_of(statement);
        let is_plain = match &statement.shape {
            Shape::Variables(declarators) => declarators.iter().all(Declarator::is_plain),
            _ => statement.declares.iter().all(|it| it.kind == DeclarationKind::Function),
        };
        let acts_on_it = |other: &Statement| match &other.shape {
            Shape::Action { subject: Some(subject), is_assignment } => {
                names.contains(&subject.as_str()) && (*is_assignment || !is_plain)
            }
            _ => false,
        };
        let seen_writing = self
            .context
            .snapshot
            .writers_of(file, statement.span)
            .into_iter()
            .filter(|_| self.reach != Reach::WithoutUsers)
            .map(|offset| anatomy.statement_at(offset));
        let builders =
            (0..anatomy.statements.len()).filter(|&other| acts_on_it(&anatomy.statements[other])).chain(seen_writing);
        // What stands below a late import of the cycle was meant to run after that import.
        let late_import = self
            .context
            .snapshot
            .edges(file)
            .iter()
            .filter(|edge| edge.site.file == file && self.context.is_member(edge.to));
        let late_import = late_import
            .map(|edge| edge.site.offset)
            .find(|&offset| offset > statement.span.end && module.has_es_exports());
        let builders: Vec<_> = builders
            .filter(|&other| late_import.is_none_or(|offset| anatomy.statements[other].span.end < offset))
            .collect();
        let leaves_them = self.reach == Reach::WithoutWriters && setters::would_do(module, statement);
        let uses = names.iter().flat_map(|name| anatomy.references_to(name));
        let assignments = uses.filter(|it| it.role == Role::Write && !leaves_them);
        // CommonJS has no live bindings, so there the readers of a variable that changes come too.
        let changing: Vec<_> = assignments.clone().filter(|_| !module.has_es_exports()).map(|it| &it.name).collect();
        let readers = changing.iter().flat_map(|name| anatomy.references_to(name)).filter(|it| it.function.is_some());
        for other in
            builders.into_iter().chain(assignments.chain(readers).map(|it| anatomy.statement_at(it.span.start)))
        {
            match Self::names_of(&anatomy.statements[other]).first() {
                Some(name) if self.take(file, name).is_ok() => {}
                _ => self.add(file, other),
            }
        }
    }
}
