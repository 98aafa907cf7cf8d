//! Paths that start from a stated folder, and that a terminal can still open.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::{
    graph::Modules,
    project::{FileId, paths},
};

/// A shorter folder is not worth a line of explanation.
const MIN_SAVING: usize = 8;
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub struct ShortPaths<'m> {
    modules: &'m Modules,
    /// From the project's root. None if paths are left whole.
    folder: Option<&'m str>,
}

impl<'m> ShortPaths<'m> {
    pub fn whole(modules: &'m Modules) -> Self {
        Self { modules, folder: None }
    }

    /// From the deepest folder that holds all of `files`.
    pub fn among(modules: &'m Modules, files: impl IntoIterator<Item = FileId>) -> Self {
        let folders = files.into_iter().map(|file| paths::parent(modules.files.path(file)));
        let common = folders
            .reduce(|a, b| paths::ancestors(a).find(|&it| it == b || paths::inside(it, b).is_some()).unwrap_or(""));
        Self { modules, folder: common.filter(|it| !it.is_empty() && modules.project.shown(it).len() >= MIN_SAVING) }
    }

    /// As the user sees it, with a slash at the end.
    pub fn folder(&self) -> Option<String> {
        self.folder.map(|it| format!("{}/", self.modules.project.shown(it)))
    }

    pub fn name(&self, file: FileId) -> String {
        let path = self.modules.files.path(file);
        let short = self
            .folder
            .and_then(|folder| paths::from_absolute(&Path::new("/").join(folder), &Path::new("/").join(&**path)));
        short.unwrap_or_else(|| self.modules.shown(file))
    }

    /// `text` with a hyperlink on each shortened path. A stream that takes no colour drops them too.
    pub fn linked(&self, text: &str) -> String {
        let Some(folder) = self.folder else { return text.into() };
        let link = |word: &str| {
            let visible = word.trim_end_matches([' ', '\n', ',', ';', '.', ':']);
            let path = paths::join(folder, visible.split(':').next().unwrap_or_default());
            if self.modules.files.id(&path).is_none() {
                return word.to_string();
            }
            let url = file_url(&self.modules.project.root.join(path));
            format!("\x1b]8;;{url}\x1b\\{visible}\x1b]8;;\x1b\\{}", &word[visible.len()..])
        };
        text.split_inclusive([' ', '\n']).map(link).collect()
    }
}

pub fn file_url(path: &Path) -> String {
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    format!("file://{}{}", if path.starts_with('/') { "" } else { "/" }, utf8_percent_encode(&path, RESERVED))
}
