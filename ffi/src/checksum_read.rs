//! Rebuilding from survivors whose blocks are checked on the way.

use std::ops::Range;
use std::ptr::null_mut;

use codec::checksum::{Plan, Report};
use codec::{__Uninit as Uninit, Error, ShardsMut};

use crate::buffers::{Buffer, check_disjoint};
use crate::checksum_write::checksums;
use crate::lists::list;
use crate::overlap::{Order, check_clear_of, check_shards};
use crate::pointers::{addresses, array, blank, create, handle, input, release};
use crate::report::{shardweave_range, shardweave_report};
use crate::rs::shardweave_rs;
use crate::selection::select;
use crate::status::*;

/// Rebuilds the `wanted` shards into `targets`, and in the same pass checks every block of every survivor against
/// its stored checksum. A block that fails is lost, for its own bytes alone, and a spare survivor stands in for it.
///
/// `shards` has all k + m, with NULL for each that is lost. They are only read. `kind`, `block_len` and `sums` are
/// as for shardweave_rs_encode_checksummed; the entries of lost shards are ignored. `wanted` has `target_count`
/// numbers. One may be a survivor's: its good blocks are copied, and its bad ones rebuilt. `target_sums` has exactly
/// `target_count` * blocks entries, and gets the targets' checksums.
///
/// `*report` becomes NULL if every block is good. Otherwise it lists the bad ones, which stay as they are in the
/// survivors; release it with shardweave_report_free.
///
/// Errors: BEYOND_REPAIR if fewer than k blocks are good somewhere or, unless the matrix is MDS, if the good ones do
/// not determine the wanted and the bad. shardweave_report_lost then has those byte ranges. In them the targets hold
/// zeros, under checksums that do not fit zeros; all the rest is right. With nothing written: TOO_FEW_SHARDS,
/// SHARD_NUMBER, and as shardweave_rs_encode_checksummed.
///
/// # Safety
///
/// `rs` must be a live handle, each array as long as its count, each shard and target `shard_len` bytes, and
/// `report` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_rebuild_checksummed(
    rs: *const shardweave_rs,
    kind: u32,
    block_len: usize,
    wanted: *const usize,
    shards: *const *const u8,
    shard_count: usize,
    sums: *const u64,
    sum_count: usize,
    targets: *const *mut u8,
    target_count: usize,
    target_sums: *mut u64,
    target_sum_count: usize,
    shard_len: usize,
    report: *mut *mut shardweave_report,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths, and `wanted` is copied before any write.
    guard(|| unsafe {
        let (codec, checksums) = (&handle(rs)?.0, checksums(kind, block_len)?);
        require_count("shards", codec.total_shards(), shard_count)?;
        require(target_count <= shard_count, SHARDWEAVE_ERROR_SHARD_COUNT)?;
        let (shards, wanted) = (array(shards, shard_count)?, array(wanted, target_count)?.to_vec());
        let present = Vec::from_iter(shards.iter().map(|shard| !shard.is_null()));
        let call = Call {
            shards,
            present: &present,
            sums: Buffer::new(sums, sum_count)?,
            targets: array(targets, target_count)?,
            target_sums: Buffer::new(target_sums, target_sum_count)?,
            len: shard_len,
            block_len,
            report: Buffer::new(report, 1)?,
        };
        call.check()?;
        let found = Vec::from_iter(call.survivors());
        let (sums, target_sums) = (call.sums.read(), call.target_sums.write());
        call.conclude(codec.rebuild_checksummed(
            &found,
            sums,
            checksums,
            &wanted,
            call.targets(),
            target_sums,
        ))
    })
}

/// A checksummed rebuild that is prepared for any number of stripes with the same losses. It may outlive its codec.
pub struct shardweave_checksum_plan {
    plan: Plan,
    present: Vec<bool>,
    targets: usize,
    block_len: usize,
}

/// Prepares shardweave_rs_rebuild_checksummed for the stripes that have the shards marked `present`. That makes it
/// faster. On success it sets `*out`; release that with shardweave_checksum_plan_free.
///
/// Errors: as shardweave_plan_new; PARAMETER for `kind`.
///
/// # Safety
///
/// As shardweave_plan_new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_checksum_plan_new(
    rs: *const shardweave_rs,
    kind: u32,
    block_len: usize,
    present: *const bool,
    shard_count: usize,
    wanted: *const usize,
    wanted_count: usize,
    out: *mut *mut shardweave_checksum_plan,
) -> shardweave_status {
    // SAFETY: the caller vouches for all of them.
    unsafe {
        create(out, || {
            let (codec, checksums) = (&handle(rs)?.0, checksums(kind, block_len)?);
            let (present, wanted) = ((present, shard_count), (wanted, wanted_count));
            select(codec.total_shards(), present, wanted, |present, wanted| {
                let plan = codec.plan_checksummed(present, checksums, wanted)?;
                Ok(shardweave_checksum_plan {
                    plan,
                    present: present.to_vec(),
                    targets: wanted.len(),
                    block_len,
                })
            })
        })
    }
}

/// Releases a plan. NULL does nothing.
///
/// # Safety
///
/// `plan` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_checksum_plan_free(plan: *mut shardweave_checksum_plan) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(plan) }
}

/// As shardweave_rs_rebuild_checksummed. The pointers of the shards that the plan has as absent are ignored.
/// Allocates nothing unless a block is bad.
///
/// # Safety
///
/// As shardweave_rs_rebuild_checksummed, with `plan` for `rs`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_checksum_plan_rebuild(
    plan: *const shardweave_checksum_plan,
    shards: *const *const u8,
    shard_count: usize,
    sums: *const u64,
    sum_count: usize,
    targets: *const *mut u8,
    target_count: usize,
    target_sums: *mut u64,
    target_sum_count: usize,
    shard_len: usize,
    report: *mut *mut shardweave_report,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths.
    guard(|| unsafe {
        let plan = handle(plan)?;
        require_count("shards", plan.present.len(), shard_count)?;
        require_count("target shards", plan.targets, target_count)?;
        let call = Call {
            shards: array(shards, shard_count)?,
            present: &plan.present,
            sums: Buffer::new(sums, sum_count)?,
            targets: array(targets, target_count)?,
            target_sums: Buffer::new(target_sums, target_sum_count)?,
            len: shard_len,
            block_len: plan.block_len,
            report: Buffer::new(report, 1)?,
        };
        call.check()?;
        let shards = call.survivors().map(Option::unwrap_or_default);
        call.conclude(plan.plan.rebuild(
            shards,
            call.sums.read(),
            call.targets(),
            call.target_sums.write(),
        ))
    })
}

/// Its `unsafe` methods need it to have passed `check`, and each buffer to be as long as it says.
struct Call<'a> {
    shards: &'a [*const u8],
    present: &'a [bool],
    sums: Buffer<u64>,
    targets: &'a [*mut u8],
    target_sums: Buffer<u64>,
    len: usize,
    block_len: usize,
    report: Buffer<*mut shardweave_report>,
}

impl<'a> Call<'a> {
    fn check(&self) -> Result<(), Refusal> {
        let stripe = self.shards.iter().zip(self.present);
        let survivors = stripe.filter(|(_, is_present)| **is_present).map(|(&shard, _)| shard);
        let (shards, targets) = (addresses(self.shards), addresses(self.targets));
        let arrays = [
            shards,
            targets,
            self.sums.addresses(),
            self.target_sums.addresses(),
            self.report.addresses(),
        ];
        let (read, written) = arrays.split_at(3);
        check_shards(
            survivors.clone(),
            self.targets.iter().copied(),
            self.len,
            &arrays,
            Order::Any,
        )?;
        check_clear_of(survivors, self.len, written)?;
        check_disjoint(read, written)
    }

    unsafe fn survivors(&self) -> impl Iterator<Item = Option<&'a [u8]>> {
        // SAFETY: each that is present has been checked.
        (self.shards.iter().zip(self.present))
            .map(|(&shard, is_present)| is_present.then(|| unsafe { input(shard, self.len) }))
    }

    /// Only once.
    unsafe fn targets(&self) -> impl ShardsMut<'a> {
        // SAFETY: each has been checked as an output.
        Uninit(self.targets.iter().map(|&target| unsafe { blank(target, self.len) }))
    }

    unsafe fn conclude(&self, result: Result<Report, Error>) -> Result<(), Refusal> {
        let report = match &result {
            Ok(report) => report,
            Err(Error::BlocksLost { report, .. }) => report,
            Err(_) => return Ok(result.map(drop)?),
        };
        let own = match report.bad_blocks() {
            [] => null_mut(),
            _ => Box::into_raw(Box::new(self.translate(report)?)),
        };
        // SAFETY: it is not NULL, and overlaps nothing.
        unsafe { self.report.fill([own]) };
        Ok(result.map(drop)?)
    }

    fn translate(&self, report: &Report) -> Result<shardweave_report, Refusal> {
        let range = |range: Range<usize>| shardweave_range {
            start: range.start as u64,
            end: range.end as u64,
        };
        let mut damage = Vec::from_iter(self.shards.iter().map(|_| Vec::new()));
        for bad in report.bad_blocks() {
            let (start, ranges) = (bad.block() * self.block_len, &mut damage[bad.shard()]);
            ranges.try_reserve(1).map_err(|_| SHARDWEAVE_ERROR_OUT_OF_MEMORY)?;
            ranges.push(range(start..start + self.block_len.min(self.len - start)));
        }
        let missing = (0..self.present.len()).filter(|&shard| !self.present[shard]).collect();
        Ok(shardweave_report {
            lost: list(report.lost().iter().cloned().map(range))?,
            damage,
            missing,
        })
    }
}
