//! The project as the editor has it: the files on disk, with the open documents laid over them.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use gen_lsp_types::Uri;

use crate::{
    cli::{args::Scope, job::Job},
    error::Result,
    load::Detail,
    project::{FileId, paths},
    report::short_paths::file_url,
};

#[derive(Clone)]
pub struct Document {
    /// As the editor spells it.
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

pub type Documents = BTreeMap<PathBuf, Document>;

pub struct Workspace {
    pub job: Job,
    /// The open files whose text does not parse.
    pub half_typed: Vec<FileId>,
}

impl Workspace {
    pub fn read(scope: &Scope, detail: Detail, documents: &Documents) -> Result<Self> {
        let mut workspace = Self { job: Job::read(scope, detail)?, half_typed: Vec::new() };
        workspace.follow(documents);
        Ok(workspace)
    }

    /// Parses again only the documents that have changed.
    pub fn follow(&mut self, documents: &Documents) {
        self.half_typed.clear();
        for (path, document) in documents {
            let text = document.text.trim_start_matches('\u{FEFF}');
            let Some(file) = self.file(path) else { continue };
            if self.job.state.modules()[file].text() != text
                && let Some(state) = self.job.state.edited(file, text.into())
            {
                self.job.state = state;
            }
            let module = &self.job.state.modules()[file];
            self.half_typed.extend((module.text() != text || module.error.is_some()).then_some(file));
        }
    }

    pub fn file(&self, path: &Path) -> Option<FileId> {
        let modules = self.job.state.modules();
        modules.files.id(&paths::from_absolute(&modules.project.root, path)?)
    }

    /// The URI of a path in the project, and its document if it is open.
    pub fn locate<'d>(&self, path: &str, documents: &'d Documents) -> (Uri, Option<&'d Document>) {
        let path = self.job.state.modules().project.root.join(path);
        let document = documents.get(&path);
        (document.map_or_else(|| file_url(&path).into(), |it| it.uri.clone()), document)
    }
}
