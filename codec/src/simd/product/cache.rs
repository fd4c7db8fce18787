//! The routes that were last found by a thorough search, so that making the same codec or plan
//! again costs a comparison.
//!
//! Nobody sleeps on it: a thread that finds it in use tries for a few microseconds, and then does
//! without. So a process that forks while it is held loses only the cache.

use alloc::sync::Arc;
use alloc::vec::Vec;
use std::sync::{Mutex, MutexGuard};

use crate::simd::isa::InstructionSet;
use crate::simd::route::{Purpose, Route};

const CAPACITY: usize = 32;
/// Enough to outlast another thread's lookup, and far cheaper than a search.
const TRIES: usize = 128;

/// With the coefficients, all that decides what a route may be used for.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::simd) struct Key {
    pub(in crate::simd) set: InstructionSet,
    pub(in crate::simd) generates: bool,
    pub(in crate::simd) size: (usize, usize),
    pub(in crate::simd) small_tasks: Option<usize>,
    pub(in crate::simd) purpose: Purpose,
    /// For a rebuild, which may run its encoder even when it generates nothing itself.
    pub(in crate::simd) encoder_is_generated: Option<bool>,
}

static ROUTES: Cache<Key, Route> = Cache::new();

pub(in crate::simd) fn route(
    key: Key,
    coefficients: &[u8],
    search: impl FnOnce() -> Route,
) -> Arc<Route> {
    ROUTES.get_or_search(key, coefficients, search)
}

/// The most recently used first.
type Entries<K, V> = Vec<(K, Vec<u8>, Arc<V>)>;

struct Cache<K, V>(Mutex<Entries<K, V>>);

impl<K: PartialEq, V> Cache<K, V> {
    const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn get_or_search(&self, key: K, coefficients: &[u8], search: impl FnOnce() -> V) -> Arc<V> {
        if let Some(mut entries) = self.entries()
            && let Some(known) = Self::promote(&mut entries, &key, coefficients)
        {
            return known;
        }
        let found = Arc::new(search());
        let entry = (key, coefficients.to_vec(), Arc::clone(&found));
        let Some(mut entries) = self.entries() else { return found };
        // Another thread may have added it since, and copies would push everything else out.
        if let Some(known) = Self::promote(&mut entries, &entry.0, coefficients) {
            return known;
        }
        entries.insert(0, entry);
        let _oldest = if entries.len() > CAPACITY { entries.pop() } else { None };
        // Unmapping the oldest is a system call, so the lock goes first.
        drop(entries);
        found
    }

    fn entries(&self) -> Option<MutexGuard<'_, Entries<K, V>>> {
        for _ in 0..TRIES {
            if let Ok(entries) = self.0.try_lock() {
                return Some(entries);
            }
            core::hint::spin_loop();
        }
        None
    }

    /// Finds an entry, and makes it the most recently used.
    fn promote(entries: &mut Entries<K, V>, key: &K, coefficients: &[u8]) -> Option<Arc<V>> {
        let at =
            entries.iter().position(|(other, bytes, _)| other == key && bytes == coefficients)?;
        entries[..=at].rotate_right(1);
        Some(Arc::clone(&entries[0].2))
    }
}

/// Each has a cache of its own, since the process's is shared with every test that is running.
#[cfg(test)]
mod tests {
    use super::{CAPACITY, Cache};

    #[test]
    fn the_least_recently_used_is_forgotten() {
        let cache = Cache::new();
        for key in (0..CAPACITY).chain([0, CAPACITY]) {
            cache.get_or_search(key, &[7], || "first");
        }
        assert_eq!(*cache.get_or_search(0, &[7], || "again"), "first");
        assert_eq!(*cache.get_or_search(2, &[7], || "again"), "first");
        assert_eq!(*cache.get_or_search(1, &[7], || "again"), "again");
        assert_eq!(*cache.get_or_search(0, &[8], || "other"), "other");
    }

    #[test]
    fn searches_that_overlap_leave_one_entry() {
        let cache = Cache::new();
        let overtaken = || {
            cache.get_or_search(0, &[7], || "quicker");
            "slower"
        };
        assert_eq!(*cache.get_or_search(0, &[7], overtaken), "quicker");
        assert_eq!(cache.entries().unwrap().len(), 1);
    }

    /// As in the child of a fork.
    #[test]
    fn a_lock_that_is_never_let_go_costs_only_a_search() {
        let cache = Cache::new();
        cache.get_or_search(0, &[7], || "first");
        let _held = cache.entries().unwrap();
        assert_eq!(*cache.get_or_search(0, &[7], || "again"), "again");
    }
}
