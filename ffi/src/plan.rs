//! `shardweave_plan`: a rebuild that is solved once.

use codec::RebuildPlan;

use crate::buffers::lend;
use crate::overlap::Order;
use crate::pointers::{create, handle, operands, release};
use crate::pool::{shardweave_pool, threads};
use crate::rs::shardweave_rs;
use crate::selection::{Selection, select, sort_sources, with_counts};
use crate::status::*;

/// How to rebuild some shards from others, for any number of stripes. It may outlive its codec.
pub struct shardweave_plan(pub(crate) RebuildPlan);

impl Selection for shardweave_plan {
    #[inline]
    fn sources(&self) -> &[usize] {
        self.0.sources()
    }

    #[inline]
    fn targets(&self) -> &[usize] {
        self.0.targets()
    }
}

/// Plans the rebuild of the `wanted` shards, data or parity, from those marked `present`. A wanted
/// shard is computed from the others, even if it is marked present.
/// On success it sets `*out`; release that with shardweave_plan_free.
///
/// Errors: NULL_POINTER, SHARD_COUNT, SHARD_NUMBER, TOO_FEW_SHARDS.
///
/// # Safety
///
/// `rs` must be a live handle, each array as long as its count, and `out` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_plan_new(
    rs: *const shardweave_rs,
    present: *const bool,
    shard_count: usize,
    wanted: *const usize,
    wanted_count: usize,
    out: *mut *mut shardweave_plan,
) -> shardweave_status {
    // SAFETY: the caller vouches for all of them.
    unsafe {
        create(out, || {
            let codec = &handle(rs)?.0;
            let (present, wanted) = ((present, shard_count), (wanted, wanted_count));
            let plan = |present: &[bool], wanted: &[usize]| codec.plan(present, wanted);
            select(codec.total_shards(), present, wanted, plan).map(shardweave_plan)
        })
    }
}

/// Releases a plan. NULL does nothing.
///
/// # Safety
///
/// `plan` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_plan_free(plan: *mut shardweave_plan) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(plan) }
}

/// Sets `*shards` and `*count` to the numbers of the shards it reads, ascending. The array
/// lives as long as the plan.
///
/// Errors: NULL_POINTER.
///
/// # Safety
///
/// `plan` must be a live handle, and the other two writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_plan_sources(
    plan: *const shardweave_plan,
    shards: *mut *const usize,
    count: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all three.
    guard(|| unsafe { lend(handle(plan)?.sources(), shards, count) })
}

/// Sets `*shards` and `*count` to the numbers of the shards it writes, as asked for. The array
/// lives as long as the plan.
///
/// Errors: NULL_POINTER.
///
/// # Safety
///
/// `plan` must be a live handle, and the other two writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_plan_targets(
    plan: *const shardweave_plan,
    shards: *mut *const usize,
    count: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all three.
    guard(|| unsafe { lend(handle(plan)?.targets(), shards, count) })
}

/// As shardweave_rs_uses_jit, for this rebuild.
///
/// # Safety
///
/// `plan` must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_plan_uses_jit(plan: *const shardweave_plan) -> bool {
    // SAFETY: the caller vouches for the handle.
    unsafe { handle(plan) }.is_ok_and(|plan| plan.0.uses_jit())
}

/// Overwrites `targets`, in the plan's order, from `shards` in any order: `shards[i]` is the shard `numbers[i]`. Those
/// that are not the plan's sources are passed over. They may be any one byte range of their shards, and are trusted.
/// Allocates nothing.
///
/// Errors: INCOMPLETE if a source is not among them; SHARD_NUMBER if one is there twice; NULL_POINTER, SHARD_COUNT,
/// LENGTH, OVERLAP.
///
/// # Safety
///
/// `plan` must be a live handle, each array as long as its count, and each buffer `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_plan_rebuild_numbered(
    plan: *const shardweave_plan,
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
        let sorted = &mut [std::ptr::null(); codec::MAX_SHARDS][..own.sources().len()];
        sort_sources(own, (numbers, shards, shard_count), len, sorted)?;
        match shardweave_plan_rebuild(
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

/// As shardweave_plan_rebuild_numbered, where `sources` must be exactly the shards that the plan lists, in its
/// order. It cannot tell if they are not, and then gives wrong bytes and SHARDWEAVE_OK.
///
/// Errors: NULL_POINTER, SHARD_COUNT, LENGTH, OVERLAP.
///
/// # Safety
///
/// `plan` must be a live handle, each array as long as its count, and each buffer `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_plan_rebuild(
    plan: *const shardweave_plan,
    sources: *const *const u8,
    source_count: usize,
    targets: *const *mut u8,
    target_count: usize,
    len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths.
    guard(|| unsafe {
        let plan = &with_counts(plan, source_count, target_count)?.0;
        let (sources, targets) =
            operands((sources, source_count), (targets, target_count), len, 0..0, Order::Any)?
                .overwriting();
        Ok(plan.rebuild(sources, targets)?)
    })
}

/// As shardweave_plan_rebuild, on a pool.
///
/// # Safety
///
/// As shardweave_plan_rebuild, and `pool` must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_plan_rebuild_parallel(
    plan: *const shardweave_plan,
    sources: *const *const u8,
    source_count: usize,
    targets: *const *mut u8,
    target_count: usize,
    len: usize,
    pool: *const shardweave_pool,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handles and the lengths.
    guard(|| unsafe {
        let plan = &with_counts(plan, source_count, target_count)?.0;
        let (sources, targets) =
            operands((sources, source_count), (targets, target_count), len, 0..0, Order::Any)?
                .overwriting();
        Ok(match threads(pool) {
            Some(threads) => threads.rebuild(plan, sources, targets),
            None => plan.rebuild(sources, targets),
        }?)
    })
}
