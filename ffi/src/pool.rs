//! `shardweave_pool`: threads that the caller asks for, and owns.

use std::thread::{Builder, JoinHandle};
use std::{mem, process};

use codec::parallel::Threads;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::cancellation::held_off;
use crate::pointers::{create, release};
use crate::status::*;

const MAX_THREADS: usize = 1024;

/// Threads for the `_parallel` calls, which any number of callers may share. Each of those splits
/// one large stripe by byte range, with the calling thread taking part; small work stays on it, and
/// so does all work if the pool is NULL. Otherwise, only the calls on shard files and archives start threads.
///
/// In a child of `fork`, a pool that the parent made has no threads, and the calls run on the
/// calling thread. The child may make its own.
pub struct shardweave_pool {
    pool: Option<ThreadPool>,
    workers: Vec<JoinHandle<()>>,
    process: u32,
}

impl Drop for shardweave_pool {
    fn drop(&mut self) {
        let (pool, workers) = (self.pool.take(), mem::take(&mut self.workers));
        if self.process != process::id() {
            // The threads stayed in the parent, perhaps holding the pool's locks.
            return mem::forget((pool, workers));
        }
        drop(pool);
        workers.into_iter().for_each(|worker| drop(worker.join()));
    }
}

/// # Safety
///
/// `pool` must be NULL, or a handle that lives for `'a`.
pub(crate) unsafe fn threads<'a>(pool: *const shardweave_pool) -> Option<Threads<'a>> {
    // SAFETY: the caller vouches for a pointer that is not NULL.
    let pool = unsafe { pool.as_ref() }.filter(|pool| pool.process == process::id())?;
    pool.pool.as_ref().map(Threads::in_pool)
}

/// Starts `threads` threads, at most 1024, or one for each CPU if that is 0. On success it sets
/// `*out`; release that with shardweave_pool_free.
///
/// Errors: NULL_POINTER, PARAMETER, THREADS.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_pool_new(
    threads: usize,
    out: *mut *mut shardweave_pool,
) -> shardweave_status {
    let make = || {
        require(threads <= MAX_THREADS, SHARDWEAVE_ERROR_PARAMETER)?;
        let mut handle =
            shardweave_pool { pool: None, workers: Vec::new(), process: process::id() };
        let builder = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|worker| {
            handle.workers.push(Builder::new().name("shardweave".into()).spawn(|| worker.run())?);
            Ok(())
        });
        handle.pool = Some(builder.build().map_err(|_| Refusal::Plain(SHARDWEAVE_ERROR_THREADS))?);
        Ok(handle)
    };
    // SAFETY: the caller vouches for `out`.
    held_off(|| unsafe { create(out, make) })
}

/// Releases a pool, and waits for its threads to end. NULL does nothing.
///
/// # Safety
///
/// `pool` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_pool_free(pool: *mut shardweave_pool) {
    // SAFETY: the caller gives the handle up.
    held_off(|| unsafe { release(pool) });
}
