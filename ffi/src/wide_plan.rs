//! `shardweave_wide_plan`: a wide rebuild that is solved once.

use codec::wide::Plan;

use crate::buffers::lend;
use crate::lists::list;
use crate::pointers::{create, handle, release};
use crate::pool::{shardweave_pool, threads};
use crate::selection::{Selection, select, sort_sources, with_counts};
use crate::status::*;
use crate::wide::shardweave_wide;
use crate::wide_workspace::{shardweave_wide_workspace, with_workspace};

/// How to rebuild some shards of a wide code from k others, for any number of stripes. It may outlive
/// its codec.
pub struct shardweave_wide_plan(Plan);

impl Selection for shardweave_wide_plan {
    #[inline]
    fn sources(&self) -> &[usize] {
        self.0.sources()
    }

    #[inline]
    fn targets(&self) -> &[usize] {
        self.0.targets()
    }
}

/// As shardweave_plan_new, for a wide code. Release the plan with shardweave_wide_plan_free.
///
/// # Safety
///
/// `wide` must be a live handle, each array as long as its count, and `out` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_plan_new(
    wide: *const shardweave_wide,
    present: *const bool,
    shard_count: usize,
    wanted: *const usize,
    wanted_count: usize,
    out: *mut *mut shardweave_wide_plan,
) -> shardweave_status {
    // SAFETY: the caller vouches for all of them.
    unsafe {
        create(out, || {
            let codec = &handle(wide)?.0;
            let (present, wanted) = ((present, shard_count), (wanted, wanted_count));
            let plan = |present: &[bool], wanted: &[usize]| codec.plan(present, wanted);
            select(codec.total_shards(), present, wanted, plan).map(shardweave_wide_plan)
        })
    }
}

/// Releases a plan. NULL does nothing.
///
/// # Safety
///
/// `plan` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_plan_free(plan: *mut shardweave_wide_plan) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(plan) }
}

/// As shardweave_plan_sources.
///
/// # Safety
///
/// `plan` must be a live handle, and the other two writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_plan_sources(
    plan: *const shardweave_wide_plan,
    shards: *mut *const usize,
    count: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all three.
    guard(|| unsafe { lend(handle(plan)?.sources(), shards, count) })
}

/// As shardweave_plan_targets.
///
/// # Safety
///
/// `plan` must be a live handle, and the other two writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_plan_targets(
    plan: *const shardweave_wide_plan,
    shards: *mut *const usize,
    count: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all three.
    guard(|| unsafe { lend(handle(plan)?.targets(), shards, count) })
}

/// Overwrites `targets`, in the order they were wanted, from `sources`, in the order that the plan
/// lists them. The sources are trusted.
///
/// The buffers may hold one byte range of their shards. It must start at a multiple of 64, and end at
/// one or at the shards' end. In JAM any multiples of 2 will do, and in LEOPARD8 any range.
///
/// Errors: as shardweave_wide_encode.
///
/// # Safety
///
/// `plan` must be a live handle, each array as long as its count, and each buffer `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_plan_rebuild(
    plan: *const shardweave_wide_plan,
    sources: *const *const u8,
    source_count: usize,
    targets: *const *mut u8,
    target_count: usize,
    len: usize,
) -> shardweave_status {
    let (workspace, pool) = (std::ptr::null_mut(), std::ptr::null());
    // SAFETY: the header's contract.
    unsafe {
        shardweave_wide_plan_rebuild_with(
            plan,
            sources,
            source_count,
            targets,
            target_count,
            len,
            workspace,
            pool,
        )
    }
}

/// As shardweave_wide_plan_rebuild, which gives wrong bytes if its sources are in another order. This takes them in
/// any order, as shardweave_plan_rebuild_numbered does, and has that call's errors too.
///
/// # Safety
///
/// `plan` must be a live handle, each array as long as its count, and each buffer `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_plan_rebuild_numbered(
    plan: *const shardweave_wide_plan,
    numbers: *const usize,
    shards: *const *const u8,
    shard_count: usize,
    targets: *const *mut u8,
    target_count: usize,
    len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths.
    guard(|| unsafe {
        let own = handle(plan)?;
        let sorted = &mut list(own.sources().iter().map(|_| std::ptr::null()))?;
        sort_sources(own, (numbers, shards, shard_count), len, sorted)?;
        match shardweave_wide_plan_rebuild(
            plan,
            sorted.as_ptr(),
            sorted.len(),
            targets,
            target_count,
            len,
        ) {
            SHARDWEAVE_OK => Ok(()),
            status => Err(Refusal::Explained(status)),
        }
    })
}

/// As shardweave_wide_plan_rebuild, in a workspace and on a pool. Either may be NULL.
///
/// # Safety
///
/// As shardweave_wide_plan_rebuild, and each of the two must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_plan_rebuild_with(
    plan: *const shardweave_wide_plan,
    sources: *const *const u8,
    source_count: usize,
    targets: *const *mut u8,
    target_count: usize,
    len: usize,
    workspace: *mut shardweave_wide_workspace,
    pool: *const shardweave_pool,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handles and the lengths.
    unsafe {
        with_workspace(workspace, |workspace| {
            let plan = &with_counts(plan, source_count, target_count)?.0;
            let (sources, targets) = workspace
                .operands((sources, source_count), (targets, target_count), len)?
                .overwriting();
            Ok(match threads(pool) {
                Some(threads) => {
                    threads.rebuild_wide(plan, &mut workspace.memory, sources, targets)
                }
                None => workspace.memory.rebuild(plan, sources, targets),
            }?)
        })
    }
}
