//! Where a value is known from, while a file is walked.

use super::{Key, Root};

#[derive(Clone)]
pub(super) struct Place {
    pub root: Root,
    pub path: Vec<Key>,
    pub offset: u32,
    /// If the value is a function, what stands for its `this`.
    pub this: Option<u32>,
}

impl Place {
    pub fn at(root: Root, offset: u32) -> Self {
        Self { root, path: Vec::new(), offset, this: None }
    }

    pub fn member(&self, key: Key) -> Self {
        Self { path: [&self.path[..], &[key]].concat(), ..Self::at(self.root.clone(), self.offset) }
    }
}
