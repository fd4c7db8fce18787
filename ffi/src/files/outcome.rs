//! How a call on files ends: its report, and the statuses of its errors.

use std::ops::Range;

use codec::stream::{Error, Report};

use super::callbacks::Abort;
use crate::lists::list;
use crate::report::{shardweave_range, shardweave_report};
use crate::status::*;

/// Makes a call write what it can of damaged content, with zeros in place of what is lost. It still
/// returns SHARDWEAVE_ERROR_BEYOND_REPAIR. The output stops early if the content's end is lost, and the
/// hash cannot confirm it.
pub const SHARDWEAVE_PARTIAL: u32 = 1;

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
        Place::InReport(file) => list(report.damage(file).iter().map(range)),
        Place::Unused { len } => Ok(vec![range(&(0..len))]),
    });
    let (lost, missing) = (report.lost().iter().map(range), report.missing_shards().to_vec());
    if !out.is_null() {
        let own = shardweave_report {
            lost: list(lost)?,
            damage: damage.collect::<Result<_, _>>()?,
            missing,
        };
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
        Self::because(status, &error, error.shard())
    }
}
