//! Dense ids for source files: those on disk, and those that a rewrite would add.

use std::sync::Arc;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

impl FileId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Cheap to clone. Files on disk are numbered in the order of their paths.
#[derive(Clone, Default)]
pub struct Files {
    on_disk: Arc<Table>,
    added: Arc<Vec<Arc<str>>>,
}

#[derive(Default)]
struct Table {
    paths: Vec<Arc<str>>,
    ids: FxHashMap<Arc<str>, FileId>,
}

impl Files {
    pub fn new(paths: Vec<String>) -> Self {
        let paths: Vec<Arc<str>> = paths.into_iter().map(Arc::from).collect();
        let ids = paths.iter().cloned().zip((0..).map(FileId)).collect();
        Self { on_disk: Arc::new(Table { paths, ids }), added: Arc::default() }
    }

    pub fn len(&self) -> usize {
        self.on_disk.paths.len() + self.added.len()
    }

    pub fn id(&self, path: &str) -> Option<FileId> {
        self.on_disk.ids.get(path).copied().or_else(|| {
            let index = self.added.iter().position(|added| **added == *path)?;
            Some(FileId((self.on_disk.paths.len() + index) as u32))
        })
    }

    pub fn path(&self, file: FileId) -> &Arc<str> {
        let on_disk = &self.on_disk.paths;
        on_disk.get(file.index()).unwrap_or_else(|| &self.added[file.index() - on_disk.len()])
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &Arc<str>)> {
        (0..).map(FileId).zip(self.on_disk.paths.iter().chain(self.added.iter()))
    }

    /// The paths in `folder` and below it.
    pub fn under<'f>(&'f self, folder: &'f str) -> impl Iterator<Item = &'f str> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let start = self.on_disk.paths.partition_point(|path| **path < *prefix);
        let is_inside = move |path: &&Arc<str>| super::paths::inside(folder, path).is_some();
        let on_disk = &self.on_disk.paths[start..];
        let on_disk = on_disk[..on_disk.partition_point(|path| path.starts_with(&prefix))].iter();
        on_disk.chain(self.added.iter().filter(is_inside)).map(AsRef::as_ref)
    }

    pub fn add(&mut self, path: &str) -> FileId {
        Arc::make_mut(&mut self.added).push(path.into());
        FileId(self.len() as u32 - 1)
    }
}
