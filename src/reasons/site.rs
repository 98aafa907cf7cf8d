//! What a reason points at. It owns its text, since the planned sources that it came from may be dropped.

use crate::{
    graph::{Modules, Place},
    project::FileId,
    syntax::Name,
};

/// A file, or a line of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    /// From the working folder.
    pub path: Box<str>,
    pub line: Option<u32>,
}

impl Site {
    pub fn path(modules: &Modules, path: &str) -> Self {
        Self { path: modules.project.shown(path).into(), line: None }
    }

    pub fn file(modules: &Modules, file: FileId) -> Self {
        Self::path(modules, modules.files.path(file))
    }

    pub fn line(modules: &Modules, Place { file, offset }: Place) -> Self {
        Self { line: Some(modules[file].source.line(offset) as u32), ..Self::file(modules, file) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Names(pub Vec<Name>);

impl Names {
    pub fn of<Item: AsRef<str>>(names: impl IntoIterator<Item = Item>) -> Self {
        Self(names.into_iter().map(|name| name.as_ref().into()).collect())
    }
}
