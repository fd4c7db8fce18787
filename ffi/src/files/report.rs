//! `shardweave_report`: the damage that reading found; and the statuses of errors on files.

use std::ops::Range;

use codec::stream::{Error, Report};

use super::callbacks::Abort;
use crate::buffers::lend;
use crate::pointers::{handle, release};
use crate::status::*;

/// Makes a call write what it can of damaged content, with zeros in place of what is lost. It still
/// returns SHARDWEAVE_ERROR_BEYOND_REPAIR. The output stops early if the content's end is lost, and the
/// hash cannot confirm it.
pub const SHARDWEAVE_PARTIAL: u32 = 1;

/// The damage that a call found in shard files or an archive.
///
/// Each call that reads those takes a `report`, which may be NULL. It sets `*report` if it returns
/// SHARDWEAVE_OK or SHARDWEAVE_ERROR_BEYOND_REPAIR; release that with shardweave_report_free.
pub struct shardweave_report {
    lost: Vec<shardweave_range>,
    damage: Vec<Vec<shardweave_range>>,
    missing: Vec<usize>,
}

/// The bytes from `start` up to, but not including, `end`.
#[repr(C)]
pub struct shardweave_range {
    /// The first byte.
    pub start: u64,
    /// UINT64_MAX where an archive has lost its end, and with it the content's length.
    pub end: u64,
}

/// Where to find the damage of one of the caller's inputs.
pub(super) enum Place {
    /// It has this number in the codec's report.
    InReport(usize),
    /// It holds nothing of the set, so it is all damage.
    Unused { len: u64 },
}

/// Gives the caller a report on these inputs, and fails if content is lost.
///
/// # Safety
///
/// `out` must be NULL or writable.
pub(super) unsafe fn conclude(
    abort: &Abort,
    result: Result<Report, Error>,
    inputs: &[Place],
    out: *mut *mut shardweave_report,
) -> Result<(), Refusal> {
    abort.check()?;
    let report = match result {
        Err(Error::BeyondRepair(report)) => *report,
        result => result?,
    };
    let range = |range: &Range<u64>| shardweave_range { start: range.start, end: range.end };
    let damage = inputs.iter().map(|place| match *place {
        Place::InReport(file) => report.damage(file).iter().map(range).collect(),
        Place::Unused { len } => vec![range(&(0..len))],
    });
    let (lost, missing) = (report.lost().iter().map(range), report.missing_shards().to_vec());
    if !out.is_null() {
        let own = shardweave_report { lost: lost.collect(), damage: damage.collect(), missing };
        // SAFETY: it is not NULL, and the caller vouches for the rest.
        unsafe { out.write(Box::into_raw(Box::new(own))) };
    }
    match report.lost() {
        [] => Ok(()),
        _ => Err(Error::BeyondRepair(Box::new(report)).into()),
    }
}

pub(super) fn is_partial(flags: u32) -> Result<bool, Refusal> {
    require(flags & !SHARDWEAVE_PARTIAL == 0, SHARDWEAVE_ERROR_PARAMETER).map(|()| flags != 0)
}

impl From<Error> for Refusal {
    #[cold]
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Codec(error) => return error.into(),
            Error::Read(_) | Error::Write { .. } => SHARDWEAVE_ERROR_IO,
            Error::System(_) => SHARDWEAVE_ERROR_THREADS,
            Error::BeyondRepair(_) => SHARDWEAVE_ERROR_BEYOND_REPAIR,
            Error::HashMismatch => SHARDWEAVE_ERROR_MISMATCH,
            Error::NotAnArchive | Error::UnsupportedVersion { .. } | Error::InvalidHeader(_) => {
                SHARDWEAVE_ERROR_FORMAT
            }
            _ => SHARDWEAVE_ERROR_INTERNAL,
        };
        Self::because(status, &error, None)
    }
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

/// Sets `*ranges` and `*count` to the parts of the content that cannot be recovered, in order. The array
/// lives as long as the report.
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

/// The same for the numbers of the shards that no file held.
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
