//! A vector that is cheap to copy and then change, since planning makes thousands of near-copies of large ones.

use std::{ops::Index, sync::Arc};

const CHUNK: usize = 128;

#[derive(Clone)]
pub struct SharedVec<T> {
    chunks: Vec<Arc<Vec<T>>>,
}

impl<T: Clone> SharedVec<T> {
    pub fn len(&self) -> usize {
        self.chunks.last().map_or(0, |last| (self.chunks.len() - 1) * CHUNK + last.len())
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.chunks.iter().flat_map(|chunk| chunk.iter())
    }

    /// Replaces an item, or adds one if `index` is the length.
    pub fn set(&mut self, index: usize, item: T) {
        if index == self.chunks.len() * CHUNK {
            self.chunks.push(Arc::default());
        }
        let chunk = Arc::make_mut(&mut self.chunks[index / CHUNK]);
        match chunk.get_mut(index % CHUNK) {
            Some(old) => *old = item,
            None => chunk.push(item),
        }
    }

    /// The indices at which the items may differ from those of `other`.
    pub fn unshared_with<'s>(&'s self, other: &'s Self) -> impl Iterator<Item = usize> + 's {
        let is_shared =
            |index: usize| other.chunks.get(index).is_some_and(|chunk| Arc::ptr_eq(chunk, &self.chunks[index]));
        let unshared = (0..self.chunks.len()).filter(move |&index| !is_shared(index));
        unshared.flat_map(|index| index * CHUNK..index * CHUNK + self.chunks[index].len())
    }
}

impl<T> Index<usize> for SharedVec<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.chunks[index / CHUNK][index % CHUNK]
    }
}

impl<T> From<Vec<T>> for SharedVec<T> {
    fn from(items: Vec<T>) -> Self {
        let (count, mut items) = (items.len().div_ceil(CHUNK), items.into_iter());
        Self { chunks: (0..count).map(|_| Arc::new(items.by_ref().take(CHUNK).collect())).collect() }
    }
}
