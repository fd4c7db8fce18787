//! Status codes, and the border that errors and panics stop at.

use std::ffi::{CStr, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use codec::Error;

use crate::last_error;

/// SHARDWEAVE_OK, or why a call was refused. Later versions may add values.
pub type shardweave_status = i32;

/// The call succeeded.
pub const SHARDWEAVE_OK: shardweave_status = 0;
/// A pointer that the call needs is NULL.
pub const SHARDWEAVE_ERROR_NULL_POINTER: shardweave_status = 1;
/// There is no data shard, or there are more than 256 shards in all; or the shape is past the limits of a
/// wide format: shardweave_wide_new takes up to 65,536.
pub const SHARDWEAVE_ERROR_SHAPE: shardweave_status = 2;
/// No matrix has this number.
pub const SHARDWEAVE_ERROR_UNKNOWN_MATRIX: shardweave_status = 3;
/// The matrix is not guaranteed to survive every loss of m shards in this shape.
pub const SHARDWEAVE_ERROR_NOT_MDS: shardweave_status = 4;
/// A count of shards does not match the handle's shape.
pub const SHARDWEAVE_ERROR_SHARD_COUNT: shardweave_status = 5;
/// A buffer has the wrong length, a length is too large for any buffer, or a wide shard's is odd.
pub const SHARDWEAVE_ERROR_LENGTH: shardweave_status = 6;
/// An output overlaps another argument.
pub const SHARDWEAVE_ERROR_OVERLAP: shardweave_status = 7;
/// The shards that are present do not determine those that are wanted: there are fewer than k, or the
/// matrix cannot mend this loss. shardweave_last_error_shard tells the two apart.
pub const SHARDWEAVE_ERROR_TOO_FEW_SHARDS: shardweave_status = 8;
/// A backend, or the one that SHARDWEAVE_BACKEND names, does not exist or does not work on this CPU.
pub const SHARDWEAVE_ERROR_BACKEND: shardweave_status = 9;
/// A bug in shardweave. It may leave outputs partly written.
pub const SHARDWEAVE_ERROR_INTERNAL: shardweave_status = 10;
/// There is more damage than this call can mend. From a checked rebuild, which mends none, it means that the survivors
/// disagree: see shardweave_last_error_may_correct. Each call says what it has then written.
pub const SHARDWEAVE_ERROR_BEYOND_REPAIR: shardweave_status = 11;
/// A parameter of a code is outside its limits.
pub const SHARDWEAVE_ERROR_PARAMETER: shardweave_status = 12;
/// The memory for a buffer or a list could not be had. Any call that allocates by its input's size may return it. If
/// that was for a report of damage, some of the damage may have been mended, and other outputs must not be used.
pub const SHARDWEAVE_ERROR_OUT_OF_MEMORY: shardweave_status = 13;
/// A stream was given more input after it had been finished.
pub const SHARDWEAVE_ERROR_FINISHED: shardweave_status = 14;
/// The parity is not that of the data, or a file's content does not have the hash that was stored.
pub const SHARDWEAVE_ERROR_MISMATCH: shardweave_status = 15;
/// A shard's number is out of range, repeated, or not one that the job reads.
pub const SHARDWEAVE_ERROR_SHARD_NUMBER: shardweave_status = 16;
/// A progressive job still lacks a source, or a plan was not given one.
pub const SHARDWEAVE_ERROR_INCOMPLETE: shardweave_status = 17;
/// The system refused to start a thread, or to give random bytes.
pub const SHARDWEAVE_ERROR_THREADS: shardweave_status = 18;
/// Wrong shards cannot be located with this custom or non-MDS matrix.
pub const SHARDWEAVE_ERROR_CANNOT_LOCATE: shardweave_status = 19;
/// A function that the caller gave for reading or writing failed.
pub const SHARDWEAVE_ERROR_IO: shardweave_status = 20;
/// An input is not a shard file or not an archive, or is of a later version of its format.
pub const SHARDWEAVE_ERROR_FORMAT: shardweave_status = 21;
/// The shard files come from more than one encode. shardweave_files_describe tells them apart.
pub const SHARDWEAVE_ERROR_MIXED_SETS: shardweave_status = 22;
/// The data is too short or too uniform to derive a matrix from.
pub const SHARDWEAVE_ERROR_TOO_UNIFORM: shardweave_status = 23;

/// A static English description of any status, known or not. Never NULL. shardweave_last_error_message
/// says more.
#[unsafe(no_mangle)]
pub extern "C" fn shardweave_status_message(status: shardweave_status) -> *const c_char {
    message(status).as_ptr()
}

fn message(status: shardweave_status) -> &'static CStr {
    match status {
        SHARDWEAVE_OK => c"success",
        SHARDWEAVE_ERROR_NULL_POINTER => c"a required pointer is NULL",
        SHARDWEAVE_ERROR_SHAPE => {
            c"a stripe has at least 1 data shard and at most 256 shards in all; shardweave_wide_new takes up to 65536, with at least 1 of parity"
        }
        SHARDWEAVE_ERROR_UNKNOWN_MATRIX => c"unknown matrix number",
        SHARDWEAVE_ERROR_NOT_MDS => {
            c"the matrix may not survive every loss of m shards in this shape"
        }
        SHARDWEAVE_ERROR_SHARD_COUNT => c"the number of shards does not match the codec's shape",
        SHARDWEAVE_ERROR_LENGTH => c"a buffer has the wrong length, or a length is too large, or odd for a wide code",
        SHARDWEAVE_ERROR_OVERLAP => c"an output overlaps another argument",
        SHARDWEAVE_ERROR_TOO_FEW_SHARDS => c"the shards that are present do not determine the wanted ones",
        SHARDWEAVE_ERROR_BACKEND => {
            c"the chosen backend, or the one SHARDWEAVE_BACKEND names, cannot be used"
        }
        SHARDWEAVE_ERROR_INTERNAL => c"internal error in shardweave",
        SHARDWEAVE_ERROR_BEYOND_REPAIR => c"there is more damage than this call can mend",
        SHARDWEAVE_ERROR_PARAMETER => c"a parameter of the code is outside its limits",
        SHARDWEAVE_ERROR_OUT_OF_MEMORY => c"out of memory",
        SHARDWEAVE_ERROR_FINISHED => c"the stream has been finished",
        SHARDWEAVE_ERROR_MISMATCH => c"the parity does not match the data",
        SHARDWEAVE_ERROR_SHARD_NUMBER => {
            c"a shard's number is out of range, repeated or not expected"
        }
        SHARDWEAVE_ERROR_INCOMPLETE => c"a source shard has not been added",
        SHARDWEAVE_ERROR_THREADS => c"a thread could not be started",
        SHARDWEAVE_ERROR_CANNOT_LOCATE => c"wrong shards cannot be located with this matrix",
        SHARDWEAVE_ERROR_IO => c"reading or writing failed",
        SHARDWEAVE_ERROR_FORMAT => c"the input is not in a format that this version reads",
        SHARDWEAVE_ERROR_MIXED_SETS => c"the shard files come from more than one encode",
        SHARDWEAVE_ERROR_TOO_UNIFORM => c"the data is too uniform to decide the matrix",
        _ => c"unknown status",
    }
}

/// A status other than success.
pub(crate) enum Refusal {
    Plain(shardweave_status),
    /// Its detail has been recorded.
    Explained(shardweave_status),
}

impl Refusal {
    pub(crate) fn because(
        status: shardweave_status,
        message: &dyn Display,
        shard: Option<usize>,
    ) -> Self {
        last_error::record(message, shard);
        Self::Explained(status)
    }

    #[cold]
    fn report(self) -> shardweave_status {
        match self {
            Self::Plain(status) => {
                last_error::record(&message(status).to_string_lossy(), None);
                status
            }
            Self::Explained(status) => status,
        }
    }
}

impl From<shardweave_status> for Refusal {
    fn from(status: shardweave_status) -> Self {
        Self::Plain(status)
    }
}

impl From<Error> for Refusal {
    #[cold]
    fn from(error: Error) -> Self {
        let shard = match error {
            Error::ShardLength { shard, .. }
            | Error::ShardIndex { shard, .. }
            | Error::DependentShards { shard, .. }
            | Error::NoMatrixFits { shard, .. }
            | Error::DuplicateShard { shard, .. }
            | Error::UnexpectedShard { shard, .. } => Some(shard),
            _ => None,
        };
        let status = match error {
            Error::InvalidShape { .. } | Error::InvalidWideShape { .. } => SHARDWEAVE_ERROR_SHAPE,
            Error::ParityMismatch | Error::NoMatrixFits { .. } => SHARDWEAVE_ERROR_MISMATCH,
            Error::TooUniform { .. } => SHARDWEAVE_ERROR_TOO_UNIFORM,
            Error::ShardIndex { .. }
            | Error::DuplicateShard { .. }
            | Error::UnexpectedShard { .. } => SHARDWEAVE_ERROR_SHARD_NUMBER,
            Error::ShardCount { .. } => SHARDWEAVE_ERROR_SHARD_COUNT,
            Error::NotMds { .. } => SHARDWEAVE_ERROR_NOT_MDS,
            Error::CannotLocate => SHARDWEAVE_ERROR_CANNOT_LOCATE,
            Error::TooFewShards { .. } | Error::DependentShards { .. } => {
                SHARDWEAVE_ERROR_TOO_FEW_SHARDS
            }
            Error::UnknownBackend { .. }
            | Error::UnsupportedBackend { .. }
            | Error::FaultyBackend { .. } => SHARDWEAVE_ERROR_BACKEND,
            Error::StripeBeyondRepair { .. }
            | Error::BlocksLost { .. }
            | Error::Truncated { .. } => SHARDWEAVE_ERROR_BEYOND_REPAIR,
            Error::InvalidParameter { .. } | Error::IndexOutOfRange { .. } => {
                SHARDWEAVE_ERROR_PARAMETER
            }
            Error::Finished => SHARDWEAVE_ERROR_FINISHED,
            Error::MatrixSize { .. }
            | Error::BufferLength { .. }
            | Error::ChecksumCount { .. }
            | Error::ShardLength { .. }
            | Error::NotWhole { .. }
            | Error::OddShardLength { .. }
            | Error::TooFewFrames { .. }
            | Error::ByteRange { .. } => SHARDWEAVE_ERROR_LENGTH,
            Error::OutOfMemory { .. } => SHARDWEAVE_ERROR_OUT_OF_MEMORY,
            // This crate checks counts before it follows any pointer.
            _ => SHARDWEAVE_ERROR_INTERNAL,
        };
        let refusal = Self::because(status, &error, shard);
        if let Error::StripeBeyondRepair { may_correct: true, .. } = error {
            last_error::record_may_correct();
        }
        refusal
    }
}

impl From<classic::Error> for Refusal {
    fn from(error: classic::Error) -> Self {
        let status = match error {
            classic::Error::InvalidParameter { .. } => SHARDWEAVE_ERROR_PARAMETER,
            classic::Error::Length { .. } => SHARDWEAVE_ERROR_LENGTH,
            classic::Error::BeyondRepair { .. } => SHARDWEAVE_ERROR_BEYOND_REPAIR,
            _ => SHARDWEAVE_ERROR_INTERNAL,
        };
        Self::because(status, &error, None)
    }
}

pub(crate) fn require(condition: bool, otherwise: shardweave_status) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

#[inline]
pub(crate) fn require_count(name: &str, expected: usize, actual: usize) -> Result<(), Refusal> {
    #[cold]
    fn refusal(name: &str, expected: usize, actual: usize) -> Refusal {
        let message = format_args!("expected {expected} {name}, got {actual}");
        Refusal::because(SHARDWEAVE_ERROR_SHARD_COUNT, &message, None)
    }
    if expected == actual { Ok(()) } else { Err(refusal(name, expected, actual)) }
}

/// Runs the body of an exported call.
#[inline]
pub(crate) fn guard(body: impl FnOnce() -> Result<(), Refusal>) -> shardweave_status {
    // A panic can leave only a stream half changed, and that is still safe to use and to free.
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => SHARDWEAVE_OK,
        Ok(Err(refusal)) => refusal.report(),
        Err(_) => Refusal::Plain(SHARDWEAVE_ERROR_INTERNAL).report(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("on purpose")), SHARDWEAVE_ERROR_INTERNAL);
    }
}
