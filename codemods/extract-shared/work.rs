//! Puts a move together from the edits to the new modules, the old ones and their importers.

use std::collections::BTreeMap;

use super::{
    moved_code::{self, MovedCode},
    name, new_body, new_head,
    old_module::{self, Link},
    order,
};
use crate::{
    codemods::{Context, Fit, Proposal, listed},
    edit::{Imports, ImportsByFile, Specifiers, Wanted},
    graph::search,
    project::FileId,
    reasons::Refusal,
    syntax::{Imported, Name},
};

/// The new modules' paths, and what goes into each.
pub struct Homes<'h>(pub Vec<(String, MovedCode<'h>)>);

impl Homes<'_> {
    pub fn path_of(&self, file: FileId) -> Option<&str> {
        self.0.iter().find(|(_, moving)| moving.files().any(|other| other == file)).map(|(path, _)| path.as_str())
    }

    pub fn path_of_declaration(&self, file: FileId, name: &str) -> Option<&str> {
        self.0.iter().find(|(_, moving)| moving.moves(file, name)).map(|(path, _)| path.as_str())
    }
}

/// A proposal in the making. Each file's imports are edited once, at the end.
pub struct Work<'w> {
    pub context: &'w Context<'w>,
    pub proposal: Proposal,
    imports: ImportsByFile<'w>,
    pub link: Link,
    /// The tests whose mocks follow the moved names.
    pub followers: Vec<FileId>,
}

impl<'w> Work<'w> {
    pub fn new(context: &'w Context<'w>, link: Link) -> Self {
        Self {
            context,
            proposal: Proposal::default(),
            imports: ImportsByFile::new(context.modules),
            link,
            followers: Vec::new(),
        }
    }

    pub fn imports_of(&mut self, file: FileId) -> &mut Imports<'w> {
        self.imports.of(file)
    }

    pub fn worsen_fit(&mut self, fit: Fit) {
        self.proposal.fit = self.proposal.fit.max(fit);
    }

    /// Moves each part to a new module beside the file that it is paired with.
    pub fn relocate(&mut self, parts: Vec<(FileId, MovedCode<'w>)>) -> Result<Homes<'w>, Refusal> {
        let context = self.context;
        let is_alone = parts.len() == 1;
        let named = |(neighbour, moving)| {
            let fitting = name::fitting_file(context, &moving, neighbour).filter(|_| is_alone);
            let path = fitting.map(|file| context.modules[file].path.to_string());
            (path.unwrap_or_else(|| context.renamed(name::choose(context, &moving, neighbour))), moving)
        };
        let homes = Homes(parts.into_iter().map(named).collect());
        let mut titles = Vec::new();
        let mut among_new = BTreeMap::new();
        for (path, moving) in &homes.0 {
            let model = moving.files().next().ok_or(Refusal::NothingToMove)?;
            let ordered = order::of_statements(context, moving)?;
            let first = ordered.first().map_or(model, |&(file, _)| file);
            let head = new_head::print(context, moving, path, first, &homes)?;
            let code = new_body::print(context.modules, moving, &ordered, first);
            among_new.insert(model, head.loads_moved_from);
            self.proposal.instead.extend(head.loads);
            self.proposal.risks.extend(moving.risks());
            // Code from several files would reach its other parts past their mocks.
            let joined = moving.files().filter(|_| !is_alone || moving.files().count() > 1);
            self.proposal.risks.extend(joined.filter_map(|file| context.mock_risk(file, None, None)));
            if let Some(file) = context.modules.files.id(path) {
                self.proposal.change.insert_paragraph(file, context.modules[file].text().len() as u32, code);
            } else {
                self.proposal.risks.extend(context.new_file_risks(path, model));
                self.proposal.change.create(path.clone(), head.text.followed_by(code), model);
            }
            moving.files().try_for_each(|file| old_module::edit(self, moving, file, path))?;
            let sources: Vec<_> = moving.files().map(|file| context.name(file)).collect();
            titles.push(format!(
                "{} from {} to {}",
                listed(moving.exported_names()),
                sources.join(" and "),
                context.modules.project.shown(path)
            ));
        }
        let models: Vec<_> = among_new.keys().copied().collect();
        if !search::cycles(&models, |model| among_new[&model].iter().copied()).is_empty() {
            return Err(Refusal::MovedPartsTangled);
        }
        self.proposal.title = format!("move {}", titles.join(", and "));
        Ok(homes)
    }

    /// Makes one of `user`'s imports come from the new module, under `name` or else as a whole.
    pub fn redirect(
        &mut self,
        user: FileId,
        index: usize,
        position: usize,
        path: &str,
        name: Option<Name>,
    ) -> Result<(), Refusal> {
        let request = &self.context.modules[user].outline.requests[index];
        if let Some(old) = self.context.modules[user].targets[index].file() {
            let mut mocks = self.context.modules.mocks_of(old);
            mocks.retain(|it| it.request.is_none() || !self.followers.contains(&it.by));
            let name = request.bindings[position].imported.name();
            self.proposal.risks.extend(self.context.risk_among(mocks, old, name, Some(user)));
        }
        let like = if self.context.modules[user].targets[index].file().is_some_and(|old| self.is_across(user, old)) {
            "."
        } else {
            &request.specifier
        };
        let specifier = Specifiers::new(self.context.modules, user).to(path, like);
        let specifier = specifier.ok_or_else(|| Refusal::NewFileOutOfReach(self.context.file(user)))?;
        let imported = name.map_or(Imported::Namespace, |name| Imported::Name(moved_code::exported_name(&name).into()));
        self.imports_of(user).swap(
            index,
            position,
            Wanted { specifier, imported, ..Wanted::existing(request, position) },
        );
        Ok(())
    }

    pub fn is_across(&self, a: FileId, b: FileId) -> bool {
        let modules = self.context.modules;
        modules.project.unit_of(&modules[a].path) != modules.project.unit_of(&modules[b].path)
    }

    pub fn finish(mut self) -> Proposal {
        self.imports.finish(&mut self.proposal.change);
        self.proposal
    }
}
