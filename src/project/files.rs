//! Dense ids for source files: those on disk, and those that a rewrite would add.

use std::{
    hash::BuildHasher,
    sync::{Arc, OnceLock},
};

use rpds::{HashTrieSetSync, RedBlackTreeMapSync, VectorSync};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::paths;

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
    added: VectorSync<Arc<str>>,
    added_ids: RedBlackTreeMapSync<Arc<str>, FileId>,
    added_stems: HashTrieSetSync<String>,
}

#[derive(Default)]
struct Table {
    paths: Vec<Arc<str>>,
    ids: FxHashMap<Arc<str>, FileId>,
    /// The hash of each path up to the first dot in its name.
    bases: FxHashSet<u64>,
    stems: OnceLock<FxHashSet<String>>,
}

impl Files {
    pub fn new(paths: Vec<String>) -> Self {
        let paths: Vec<Arc<str>> = paths.into_iter().map(Arc::from).collect();
        let ids = paths.iter().cloned().zip((0..).map(FileId)).collect();
        let bases = paths.iter().map(|path| base_of(path)).collect();
        Self { on_disk: Arc::new(Table { paths, ids, bases, stems: OnceLock::new() }), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.on_disk.paths.len() + self.added.len()
    }

    pub fn id(&self, path: &str) -> Option<FileId> {
        self.on_disk.ids.get(path).or_else(|| self.added_ids.get(path)).copied()
    }

    /// False if no extension would make `base` the path of a file. It spares trying each.
    pub fn may_extend(&self, base: &str) -> bool {
        !self.added.is_empty() || self.on_disk.bases.contains(&base_of(base))
    }

    /// Whether a folder is called `stem`, or a file but for its extension. Letter case does not count.
    pub fn has_stem(&self, stem: &str) -> bool {
        let on_disk =
            self.on_disk.stems.get_or_init(|| self.on_disk.paths.iter().flat_map(|it| stems_of(it)).collect());
        let stem = stem.to_ascii_lowercase();
        on_disk.contains(&stem) || self.added_stems.contains(&stem)
    }

    pub fn path(&self, file: FileId) -> &Arc<str> {
        let on_disk = &self.on_disk.paths;
        on_disk.get(file.index()).unwrap_or_else(|| &self.added[file.index() - on_disk.len()])
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &Arc<str>)> {
        (0..).map(FileId).zip(self.on_disk.paths.iter().chain(self.added.iter()))
    }

    /// Sorted `files` as a later run would number them, so that a search goes the same way before and after a write.
    pub fn in_path_order(&self, files: &[FileId]) -> Vec<FileId> {
        let mut files = files.to_vec();
        if files.last().is_some_and(|last| last.index() >= self.on_disk.paths.len()) {
            files.sort_by_key(|&file| self.path(file));
        }
        files
    }

    /// The paths in `folder` and below it.
    pub fn under<'f>(&'f self, folder: &'f str) -> impl Iterator<Item = &'f str> {
        let prefix = prefix_of(folder);
        let added = self.added_ids.range(Arc::from(prefix.as_str())..).map(|(path, _)| path);
        let on_disk = self.on_disk_starting(&prefix).iter();
        on_disk.chain(added.take_while(move |path| path.starts_with(&prefix))).map(AsRef::as_ref)
    }

    /// At most `count` of those that are on disk, evenly spread.
    pub fn sample(&self, folder: &str, count: usize) -> impl Iterator<Item = &str> {
        let paths = self.on_disk_starting(&prefix_of(folder));
        paths.iter().step_by(paths.len() / count + 1).map(AsRef::as_ref)
    }

    fn on_disk_starting(&self, prefix: &str) -> &[Arc<str>] {
        let paths = &self.on_disk.paths;
        let paths = &paths[paths.partition_point(|path| **path < *prefix)..];
        &paths[..paths.partition_point(|path| path.starts_with(prefix))]
    }

    pub fn add(&mut self, path: &str) -> FileId {
        let (file, path) = (FileId(self.len() as u32), Arc::<str>::from(path));
        stems_of(&path).for_each(|stem| self.added_stems.insert_mut(stem));
        self.added.push_back_mut(Arc::clone(&path));
        self.added_ids.insert_mut(path, file);
        file
    }
}

fn stems_of(path: &str) -> impl Iterator<Item = String> {
    path.match_indices(['.', '/']).map(|(end, _)| path[..end].to_ascii_lowercase())
}

fn base_of(path: &str) -> u64 {
    FxBuildHasher.hash_one(&path[..path.len() - paths::file_name(path).len() + paths::first_word(path).len()])
}

fn prefix_of(folder: &str) -> String {
    if folder.is_empty() { String::new() } else { format!("{folder}/") }
}
