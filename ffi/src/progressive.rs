//! `shardweave_progressive`: coding shards as they arrive.

use codec::{MAX_SHARDS, Progressive};

use crate::buffers::Buffer;
use crate::overlap::{Order, check_shards};
use crate::plan::shardweave_plan;
use crate::pointers::{addresses, array, create, handle, handle_mut, input, output, release};
use crate::rs::shardweave_rs;
use crate::status::*;
use crate::unset::settle;

/// An encode or a rebuild that takes its sources one at a time, in any order, and adds each to its
/// outputs. Alone among the calls it keeps buffers: its outputs must live until it is freed. Between
/// calls they hold the sums so far, which may be read and sent to another node.
pub struct shardweave_progressive(Progressive<Output>);

/// A checked output, which is a slice only during a call.
struct Output {
    pointer: *mut u8,
    len: usize,
}

impl AsMut<[u8]> for Output {
    fn as_mut(&mut self) -> &mut [u8] {
        // SAFETY: it overlaps no other output, each call checks it against that call's inputs, and
        // the caller keeps it alive.
        unsafe { output(self.pointer, self.len) }
    }
}

/// Starts an encode, and zeroes the m `parity` shards. On success it sets `*out`; release that with
/// shardweave_progressive_free.
///
/// Errors: NULL_POINTER, SHARD_COUNT, LENGTH, OVERLAP.
///
/// # Safety
///
/// `rs` must be a live handle, `parity` must have `parity_count` buffers of `shard_len` bytes, and
/// `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_progressive_new_encode(
    rs: *const shardweave_rs,
    parity: *const *mut u8,
    parity_count: usize,
    shard_len: usize,
    out: *mut *mut shardweave_progressive,
) -> shardweave_status {
    // SAFETY: the caller vouches for all of them.
    unsafe {
        create(out, || {
            Ok(shardweave_progressive(handle(rs)?.0.progressive(outputs(
                parity,
                parity_count,
                shard_len,
            )?)?))
        })
    }
}

/// As shardweave_progressive_new_encode, for a plan's targets, in its order.
///
/// # Safety
///
/// As shardweave_progressive_new_encode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_progressive_new_rebuild(
    plan: *const shardweave_plan,
    targets: *const *mut u8,
    target_count: usize,
    shard_len: usize,
    out: *mut *mut shardweave_progressive,
) -> shardweave_status {
    // SAFETY: the caller vouches for all of them.
    unsafe {
        create(out, || {
            Ok(shardweave_progressive(handle(plan)?.0.progressive(outputs(
                targets,
                target_count,
                shard_len,
            )?)?))
        })
    }
}

/// Releases a job, finished or not. NULL does nothing.
///
/// # Safety
///
/// `job` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_progressive_free(job: *mut shardweave_progressive) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(job) }
}

/// Adds one source, by its number in the stripe. Allocates nothing.
///
/// Errors: SHARD_NUMBER if it is no source or has been added; NULL_POINTER, LENGTH, OVERLAP.
///
/// # Safety
///
/// `job` must be a live handle, and `bytes` must have `shard_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_progressive_add(
    job: *mut shardweave_progressive,
    shard: usize,
    bytes: *const u8,
    shard_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for both, and the bytes are checked against the outputs.
    guard(|| unsafe {
        let job = handle_mut(job)?;
        job.check_inputs(&[bytes], shard_len, &[])?;
        Ok(job.0.add(shard, input(bytes, shard_len))?)
    })
}

/// Adds the outputs of another job with the same codec or plan, which had added the sources in
/// `added`. Allocates nothing.
///
/// Errors: as shardweave_progressive_add, and SHARD_COUNT.
///
/// # Safety
///
/// `job` must be a live handle, each array as long as its count, and each sum `shard_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_progressive_merge(
    job: *mut shardweave_progressive,
    added: *const usize,
    added_count: usize,
    sums: *const *const u8,
    sum_count: usize,
    shard_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all of them, and they are checked against the outputs.
    guard(|| unsafe {
        let job = handle_mut(job)?;
        require(added_count.max(sum_count) <= MAX_SHARDS, SHARDWEAVE_ERROR_SHARD_COUNT)?;
        let (added, sums) = (array(added, added_count)?, array(sums, sum_count)?);
        job.check_inputs(sums, shard_len, &[addresses(added), addresses(sums)])?;
        Ok(job
            .0
            .merge_partial(added.iter().copied(), sums.iter().map(|&sum| input(sum, shard_len)))?)
    })
}

/// Succeeds if every source has been added, so that the outputs are final. If not, the job can go
/// on, and `*first_missing` (may be NULL) gets a source that it lacks.
///
/// Errors: INCOMPLETE, NULL_POINTER.
///
/// # Safety
///
/// `job` must be a live handle, and `first_missing` NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_progressive_finish(
    job: *const shardweave_progressive,
    first_missing: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for both.
    guard(|| unsafe {
        let missing = handle(job)?.0.missing().next();
        Buffer::optional(first_missing, 1)?.fill(missing);
        let Some(shard) = missing else { return Ok(()) };
        let message = format_args!("shard {shard} has not been added");
        Err(Refusal::because(SHARDWEAVE_ERROR_INCOMPLETE, &message, missing))
    })
}

impl shardweave_progressive {
    fn check_inputs(
        &self,
        inputs: &[*const u8],
        len: usize,
        arrays: &[std::ops::Range<usize>],
    ) -> Result<(), Refusal> {
        let outputs = self.0.partial();
        require(outputs.iter().all(|output| output.len == len), SHARDWEAVE_ERROR_LENGTH)?;
        check_shards(
            inputs.iter().copied(),
            outputs.iter().map(|output| output.pointer),
            len,
            arrays,
            Order::OutputsLast,
        )
    }
}

/// # Safety
///
/// `pointers` must be NULL, or have `count` elements, each writable for `len` bytes for as long as
/// its `Output` lives.
unsafe fn outputs(
    pointers: *const *mut u8,
    count: usize,
    len: usize,
) -> Result<Vec<Output>, Refusal> {
    require(count <= MAX_SHARDS, SHARDWEAVE_ERROR_SHARD_COUNT)?;
    // SAFETY: the caller vouches for the count.
    let pointers = unsafe { array(pointers, count) }?;
    check_shards(
        [].into_iter(),
        pointers.iter().copied(),
        len,
        &[addresses(pointers)],
        Order::OutputsLast,
    )?;
    Ok(pointers.iter().map(|&pointer| Output { pointer: settle(pointer), len }).collect())
}
