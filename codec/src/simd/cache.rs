//! The routes that were last found by a thorough search, so that making the same codec or plan
//! again costs a comparison.
//!
//! Nobody ever waits for it: a thread that finds it in use does without. So a process that forks
//! while it is held loses only the cache.

use alloc::sync::Arc;
use alloc::vec::Vec;
use std::sync::Mutex;

use super::isa::InstructionSet;
use super::route::Route;

const CAPACITY: usize = 32;

/// With the coefficients, all that decides what a route may be used for.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Key {
    pub(super) set: InstructionSet,
    pub(super) generates: bool,
    pub(super) size: (usize, usize),
    pub(super) small_tasks: Option<usize>,
    /// For a rebuild, which may run its encoder even when it generates nothing itself.
    pub(super) encoder_is_generated: Option<bool>,
}

type Entry = (Key, Vec<u8>, Arc<Route>);

/// The most recently used first.
static ROUTES: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

pub(super) fn route(key: Key, coefficients: &[u8], search: impl FnOnce() -> Route) -> Arc<Route> {
    if let Ok(mut routes) = ROUTES.try_lock()
        && let Some(found) =
            routes.iter().position(|(other, bytes, _)| *other == key && bytes == coefficients)
    {
        routes[..=found].rotate_right(1);
        return Arc::clone(&routes[0].2);
    }
    let route = Arc::new(search());
    let entry = (key, coefficients.to_vec(), Arc::clone(&route));
    // The oldest is unmapped after the lock is let go.
    let _oldest = ROUTES.try_lock().ok().and_then(|mut routes| {
        routes.insert(0, entry);
        if routes.len() > CAPACITY { routes.pop() } else { None }
    });
    route
}

/// Runs when a library is unloaded, so that loading it again and again does not pile up mappings.
#[used]
#[unsafe(link_section = ".fini_array")]
static ON_UNLOAD: extern "C" fn() = {
    extern "C" fn forget() {
        if let Ok(mut routes) = ROUTES.try_lock() {
            *routes = Vec::new();
        }
    }
    forget
};
