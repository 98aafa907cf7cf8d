//! Answers that are worked out once, and shared between threads.

use std::{
    hash::Hash,
    sync::{Mutex, PoisonError},
};

use rustc_hash::FxHashMap;

pub struct Memo<Key, Value>(Mutex<FxHashMap<Key, Value>>);

impl<Key, Value> Default for Memo<Key, Value> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<Key: Clone + Eq + Hash, Value: Clone> Memo<Key, Value> {
    /// The lock is not held meanwhile, since the work may be done in parallel.
    pub fn get_or_insert_with(&self, key: &Key, work_out: impl FnOnce() -> Value) -> Value {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = lock().get(key).cloned();
        found.unwrap_or_else(|| {
            let value = work_out();
            lock().insert(key.clone(), value.clone());
            value
        })
    }
}
