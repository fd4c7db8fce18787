//! `shardweave_report`: the damage that reading found.

use crate::buffers::lend;
use crate::pointers::{handle, release};
use crate::status::*;

/// The damage that a call found in shard files, an archive or checksummed shards.
///
/// Each call that reads files takes a `report`, which may be NULL. It sets `*report` if it returns
/// SHARDWEAVE_OK or SHARDWEAVE_ERROR_BEYOND_REPAIR; release that with shardweave_report_free.
pub struct shardweave_report {
    pub(crate) lost: Vec<shardweave_range>,
    pub(crate) damage: Vec<Vec<shardweave_range>>,
    pub(crate) missing: Vec<usize>,
}

/// The bytes from `start` up to, but not including, `end`.
#[repr(C)]
pub struct shardweave_range {
    /// The first byte.
    pub start: u64,
    /// UINT64_MAX where an archive has lost its end, and with it the content's length.
    pub end: u64,
}

/// Whether nothing is damaged, missing or lost, of what the call read; false for NULL.
///
/// # Safety
///
/// `report` must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_report_is_intact(report: *const shardweave_report) -> bool {
    // SAFETY: the caller vouches for the handle.
    unsafe { handle(report) }.is_ok_and(|shardweave_report { lost, damage, missing }| {
        lost.is_empty() && missing.is_empty() && damage.iter().all(Vec::is_empty)
    })
}

/// Sets `*ranges` and `*count` to the parts of the content, or of each shard, that cannot be recovered, in
/// order. The array lives as long as the report.
///
/// Errors: NULL_POINTER.
///
/// # Safety
///
/// `report` must be a live handle, and the other two writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_report_lost(
    report: *const shardweave_report,
    ranges: *mut *const shardweave_range,
    count: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all three.
    guard(|| unsafe { lend(&handle(report)?.lost, ranges, count) })
}

/// The same for the parts of one input that are wrong, unreadable, missing or extra. `file` is its place
/// among the call's `files`, or 0 for an archive. A file that holds nothing of the set is all damage.
/// After a checksummed rebuild, `file` is a shard's number, and each range is one bad block.
///
/// Errors: NULL_POINTER; PARAMETER if there was no such file.
///
/// # Safety
///
/// As shardweave_report_lost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_report_damage(
    report: *const shardweave_report,
    file: usize,
    ranges: *mut *const shardweave_range,
    count: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all three.
    guard(|| unsafe {
        lend(handle(report)?.damage.get(file).ok_or(SHARDWEAVE_ERROR_PARAMETER)?, ranges, count)
    })
}

/// The same for the numbers of the shards that no file held, or that were absent.
///
/// Errors: NULL_POINTER.
///
/// # Safety
///
/// As shardweave_report_lost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_report_missing_shards(
    report: *const shardweave_report,
    shards: *mut *const usize,
    count: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all three.
    guard(|| unsafe { lend(&handle(report)?.missing, shards, count) })
}

/// Releases a report. NULL does nothing.
///
/// # Safety
///
/// `report` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_report_free(report: *mut shardweave_report) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(report) }
}
