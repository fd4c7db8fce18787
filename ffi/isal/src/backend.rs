//! The backend that every call uses.

use std::sync::atomic::{AtomicBool, Ordering::Acquire, Ordering::Release};

use shardweave::Backend;

/// Whether `Backend::detect` has its answer. Finding that takes much stack.
static IS_CHOSEN: AtomicBool = AtomicBool::new(false);

/// There is no way to refuse a bad `SHARDWEAVE_BACKEND`, so it is passed over.
#[inline]
pub(crate) fn backend() -> Backend {
    let backend = Backend::detect().ok();
    // Storing on every call would make the threads fight over the cache line.
    if backend.is_some() && !IS_CHOSEN.load(Acquire) {
        IS_CHOSEN.store(true, Release);
    }
    backend.or_else(|| Backend::available().next()).expect("the scalar backend works")
}

/// The backend, if using it for one column takes little enough stack to stay on the caller's. Changing
/// stacks would take a third of a short call.
#[inline(always)]
pub(crate) fn backend_in_little_stack() -> Option<Backend> {
    if cfg!(optimized) && IS_CHOSEN.load(Acquire) { Backend::detect().ok() } else { None }
}
