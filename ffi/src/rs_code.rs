//! `shardweave_rs`: encoding, verifying, updating and rebuilding.

use std::ops::Range;

use codec::ReedSolomon;

use crate::buffers::Buffer;
use crate::overlap::{Order, check_shards};
use crate::pointers::{addresses, array, handle, inputs, operands, output};
use crate::pool::{shardweave_pool, threads};
use crate::rs::shardweave_rs;
use crate::status::*;
use crate::survivors::{ON_HEAP, ON_STACK, Survivors, with_survivors};

/// Overwrites the m `parity` shards with the parity of the k `data` shards. Allocates nothing.
///
/// Errors: NULL_POINTER, SHARD_COUNT, LENGTH, OVERLAP.
///
/// # Safety
///
/// `rs` must be a live handle, each array as long as its count, and each shard `shard_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_encode(
    rs: *const shardweave_rs,
    data: *const *const u8,
    data_count: usize,
    parity: *const *mut u8,
    parity_count: usize,
    shard_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths.
    guard(|| unsafe {
        let codec = with_shape(rs, data_count, parity_count)?;
        let (data, parity) = operands(
            (data, data_count),
            (parity, parity_count),
            shard_len,
            0..0,
            Order::OutputsLast,
        )?
        .overwriting();
        Ok(codec.encode(data, parity)?)
    })
}

/// As shardweave_rs_encode, on a pool.
///
/// # Safety
///
/// As shardweave_rs_encode, and `pool` must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_encode_parallel(
    rs: *const shardweave_rs,
    data: *const *const u8,
    data_count: usize,
    parity: *const *mut u8,
    parity_count: usize,
    shard_len: usize,
    pool: *const shardweave_pool,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handles and the lengths.
    guard(|| unsafe {
        let codec = with_shape(rs, data_count, parity_count)?;
        let (data, parity) = operands(
            (data, data_count),
            (parity, parity_count),
            shard_len,
            0..0,
            Order::OutputsLast,
        )?
        .overwriting();
        Ok(match threads(pool) {
            Some(threads) => threads.encode(codec, data, parity),
            None => codec.encode(data, parity),
        }?)
    })
}

/// Checks that `parity` is the parity of `data`. Allocates and writes nothing.
///
/// Errors: MISMATCH if it is not; NULL_POINTER, SHARD_COUNT, LENGTH.
///
/// # Safety
///
/// As shardweave_rs_encode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_verify(
    rs: *const shardweave_rs,
    data: *const *const u8,
    data_count: usize,
    parity: *const *const u8,
    parity_count: usize,
    shard_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths.
    guard(|| unsafe {
        let codec = with_shape(rs, data_count, parity_count)?;
        let data = inputs((data, data_count), shard_len)?;
        Ok(codec.verify(data, inputs((parity, parity_count), shard_len)?)?)
    })
}

/// As shardweave_rs_verify, on a pool.
///
/// # Safety
///
/// As shardweave_rs_encode_parallel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_verify_parallel(
    rs: *const shardweave_rs,
    data: *const *const u8,
    data_count: usize,
    parity: *const *const u8,
    parity_count: usize,
    shard_len: usize,
    pool: *const shardweave_pool,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handles and the lengths.
    guard(|| unsafe {
        let codec = with_shape(rs, data_count, parity_count)?;
        let data = inputs((data, data_count), shard_len)?;
        let parity = inputs((parity, parity_count), shard_len)?;
        Ok(match threads(pool) {
            Some(threads) => threads.verify(codec, data, parity),
            None => codec.verify(data, parity),
        }?)
    })
}

/// Brings the m `parity` shards in step with a change to one data shard: `len` bytes at `offset`
/// went from `old_bytes` to `new_bytes`. Touches only that range, and allocates nothing.
///
/// Errors: NULL_POINTER, SHARD_COUNT, SHARD_NUMBER, OVERLAP; LENGTH, also if the range does not fit.
///
/// # Safety
///
/// `rs` must be a live handle, both versions `len` bytes, and `parity` must have `parity_count`
/// buffers of `shard_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_update(
    rs: *const shardweave_rs,
    shard: usize,
    offset: usize,
    old_bytes: *const u8,
    new_bytes: *const u8,
    len: usize,
    parity: *const *mut u8,
    parity_count: usize,
    shard_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths, and the parity overlaps nothing.
    guard(|| unsafe {
        let codec = &handle(rs)?.0;
        require_count("parity shards", codec.parity_shards(), parity_count)?;
        let (old, new) = (Buffer::new(old_bytes, len)?, Buffer::new(new_bytes, len)?);
        let parity = array(parity, parity_count)?;
        let others = [old.addresses(), new.addresses(), addresses(parity)];
        let ranges = ranges(parity, shard_len, (offset, len), &others)?;
        Ok(codec.update(shard, 0, old.read(), new.read(), ranges)?)
    })
}

/// As shardweave_rs_update, given the `delta`: the XOR of the old and the new bytes. Applying a delta
/// twice undoes it.
///
/// # Safety
///
/// `rs` must be a live handle, `delta` `len` bytes, and `parity` must have `parity_count` buffers of
/// `shard_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_update_delta(
    rs: *const shardweave_rs,
    shard: usize,
    offset: usize,
    delta: *const u8,
    len: usize,
    parity: *const *mut u8,
    parity_count: usize,
    shard_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths, and the parity overlaps nothing.
    guard(|| unsafe {
        let codec = &handle(rs)?.0;
        require_count("parity shards", codec.parity_shards(), parity_count)?;
        let (delta, parity) = (Buffer::new(delta, len)?, array(parity, parity_count)?);
        let others = [delta.addresses(), addresses(parity)];
        let ranges = ranges(parity, shard_len, (offset, len), &others)?;
        Ok(codec.update_delta(shard, 0, delta.read(), ranges)?)
    })
}

/// As shardweave_rs_update_delta, on a node that holds only one parity shard. That is number `row` of
/// them, from 0 to m - 1, and so shard k + `row` of the stripe.
///
/// # Safety
///
/// `rs` must be a live handle, `delta` `len` bytes, and `parity` `shard_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_update_delta_one(
    rs: *const shardweave_rs,
    shard: usize,
    offset: usize,
    delta: *const u8,
    len: usize,
    row: usize,
    parity: *mut u8,
    shard_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths, and the parity overlaps nothing.
    guard(|| unsafe {
        let (codec, delta, parity) = (&handle(rs)?.0, Buffer::new(delta, len)?, [parity]);
        let mut ranges = ranges(&parity, shard_len, (offset, len), &[delta.addresses()])?;
        Ok(codec.update_delta_one(
            shard,
            0,
            delta.read(),
            row,
            ranges.next().unwrap_or_default(),
        )?)
    })
}

/// `len` bytes at `offset` in each of the `parity` shards, which may overlap neither each other nor the
/// `others`. Only those ranges are borrowed, so that other threads may update other ranges.
///
/// # Safety
///
/// Each shard must be NULL or have `shard_len` bytes, and nothing else may use the ranges for `'a`.
#[inline(always)]
unsafe fn ranges<'a>(
    parity: &'a [*mut u8],
    shard_len: usize,
    (offset, len): (usize, usize),
    others: &[Range<usize>],
) -> Result<impl Iterator<Item = &'a mut [u8]> + use<'a>, Refusal> {
    check_shards([].into_iter(), parity.iter().copied(), shard_len, others, Order::OutputsLast)?;
    let fits = offset.checked_add(len).is_some_and(|end| end <= shard_len);
    require(fits || parity.is_empty(), SHARDWEAVE_ERROR_LENGTH)?;
    // SAFETY: each range lies within a shard that has been checked.
    Ok(parity.iter().map(move |&shard| unsafe { output(shard.wrapping_add(offset), len) }))
}

/// Fills every absent shard whose pointer is not NULL. `shards` and `present` have k + m entries.
///
/// Present shards are only read, and are trusted: a wrong one gives a wrong result. Up to 128 shards in all,
/// it allocates nothing. For long shards, or many stripes with the same losses, a plan is faster.
///
/// Errors: NULL_POINTER, SHARD_COUNT, LENGTH, OVERLAP, TOO_FEW_SHARDS.
///
/// # Safety
///
/// `rs` must be a live handle, both arrays `shard_count` long, and each shard `shard_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_reconstruct(
    rs: *const shardweave_rs,
    shards: *const *mut u8,
    present: *const bool,
    shard_count: usize,
    shard_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths.
    guard(|| unsafe {
        let codec = &handle(rs)?.0;
        require_count("shards", codec.total_shards(), shard_count)?;
        let rebuild = |stripe: Survivors<'_>| {
            Ok(codec.rebuild(stripe.found, stripe.wanted, stripe.into_targets())?)
        };
        if shard_count <= ON_STACK {
            with_survivors::<ON_STACK, _>(shards, present, shard_count, shard_len, rebuild)
        } else {
            with_survivors::<ON_HEAP, _>(shards, present, shard_count, shard_len, rebuild)
        }
    })
}

/// # Safety
///
/// `rs` must be NULL, or a handle that lives for `'a`.
#[inline]
pub(crate) unsafe fn with_shape<'a>(
    rs: *const shardweave_rs,
    k: usize,
    m: usize,
) -> Result<&'a ReedSolomon, Refusal> {
    // SAFETY: the caller vouches for the handle.
    let codec = &unsafe { handle(rs) }?.0;
    require_count("data shards", codec.data_shards(), k)?;
    require_count("parity shards", codec.parity_shards(), m)?;
    Ok(codec)
}
