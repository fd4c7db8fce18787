//! What each [`Error`] says. Some messages list the names that upper layers know, so this file uses them all.

use core::fmt;

use crate::shards::{MAX_SHARDS, MAX_WIDE_SHARDS};
use crate::wide::Format;
use crate::{Backend, Error, Matrix};

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidShape { data_shards, parity_shards } => write!(
                f,
                "invalid shape {data_shards}+{parity_shards}: a stripe has at least 1 data shard and at most {MAX_SHARDS} shards in all; the wide codec takes up to {MAX_WIDE_SHARDS}"
            ),
            Self::InvalidWideShape { data_shards, parity_shards, max_data_shards, max_parity_shards } => {
                write!(f, "invalid wide shape {data_shards}+{parity_shards}: ")?;
                match max_parity_shards {
                    0 => write!(f, "there must be 1 to {max_data_shards} data shards"),
                    most => write!(f, "{data_shards} data shards can have 1 to {most} parity shards"),
                }
            }
            Self::UnknownFormat { name } => {
                write!(f, "unknown wide format {name:?}; the names are:")?;
                Format::all().try_for_each(|format| write!(f, " {format}"))
            }
            Self::TooUniform { confirmed, needed } => write!(
                f,
                "the data is too uniform to decide the matrix: {needed} independent byte offsets are needed, and {confirmed} can be confirmed; use a longer stripe of varied data"
            ),
            Self::NoMatrixFits { shard, offset } => write!(
                f,
                "no matrix over the field 0x11D fits: byte {offset} of shard {shard} contradicts its other bytes; the stripe is damaged, or of another kind of code"
            ),
            Self::OddShardLength { actual } => write!(
                f,
                "the shards have {actual} bytes, but a wide code needs an even length: pad each with one byte"
            ),
            Self::NotMds { data_shards, parity_shards } => write!(
                f,
                "the power matrix may not survive every loss of {parity_shards} shards at {data_shards}+{parity_shards}: choose another matrix, or use allow_non_mds to read existing data"
            ),
            Self::MatrixSize { rows, columns, actual } => write!(
                f,
                "expected {rows} rows of {columns} coefficients, got {actual} coefficients"
            ),
            Self::ShardCount { name, expected, actual } | Self::ChecksumCount { name, expected, actual } => {
                write!(f, "expected {expected} {name}, got {actual}")
            }
            Self::TooManyShards { actual } => {
                write!(f, "{actual} shards exceed the limit of {MAX_SHARDS}")
            }
            Self::ShardLength { shard, expected, actual } => {
                write!(f, "shard {shard} has {actual} bytes, expected {expected}")
            }
            Self::ShardIndex { shard, limit } => {
                write!(f, "shard number {shard} is not below {limit}")
            }
            Self::ByteRange { offset, len, available } => {
                write!(f, "{len} bytes at offset {offset} do not fit in {available} bytes")
            }
            Self::TooFewShards { present, needed } => {
                write!(f, "too few shards: {present} present, {needed} needed")
            }
            Self::DependentShards { shard, present, rank } => write!(
                f,
                "shard {shard} cannot be rebuilt: of the {present} shards present, only {rank} are independent under this matrix"
            ),
            Self::ParityMismatch => f.write_str("the parity does not match the data"),
            Self::StripeBeyondRepair { offset, max_errors, surplus, may_correct } => {
                match max_errors {
                    0 => write!(f, "the survivors disagree: they contradict each other at byte {offset}"),
                    _ => write!(f, "beyond repair at byte {offset}: more than {max_errors} shards are wrong there, with {surplus} surplus shards to check by"),
                }?;
                f.write_str(if *may_correct { "; call correct, which may mend that" } else { "" })
            }
            Self::Unchecked => f.write_str("too few shards survive to check them all against each other"),
            Self::ConflictingMatrices => f.write_str("a codec has only one of a built-in matrix, a custom matrix and local groups"),
            Self::BlocksLost { report } => {
                let (lost, bad) = (report.lost(), report.bad_blocks().len());
                write!(f, "too few blocks pass their checksums in the bytes")?;
                lost.iter().take(4).try_for_each(|range| write!(f, " {range:?}"))?;
                write!(f, "{}; bad blocks: {bad}", if lost.len() > 4 { " and more" } else { "" })
            }
            Self::CannotLocate => f.write_str(
                "wrong shards cannot be located with this matrix: it is neither a built-in MDS one nor a generalised Reed-Solomon code",
            ),
            Self::InvalidParameter { name, value, requirement } => {
                write!(f, "invalid {name} {value}: it must be {requirement}")
            }
            Self::BufferLength { name, expected, actual } => {
                write!(f, "expected {expected} bytes of {name}, got {actual}")
            }
            Self::NotWhole { name, item_len, actual } => {
                write!(f, "{actual} bytes are not a whole number of {item_len}-byte {name}")
            }
            Self::IndexOutOfRange { name, index, limit } => {
                write!(f, "{name} {index} is not below {limit}")
            }
            Self::WordBeyondRepair { erasures, parity_len } => write!(
                f,
                "the word is beyond repair: its errors and {erasures} erasures need more than {parity_len} parity bytes"
            ),
            Self::TooFewFrames { frames, needed } => {
                write!(f, "{frames} frames are too few for the interleaver's delays, which need {needed}")
            }
            Self::Truncated { frames } => write!(f, "the stream was cut short after {frames} frames"),
            Self::Finished => f.write_str("the stream has been finished"),
            Self::DuplicateShard { shard } => write!(f, "shard {shard} was given twice"),
            Self::UnexpectedShard { shard } => {
                write!(f, "shard {shard} is not a source of this job")
            }
            Self::Incomplete { missing, first_missing } => write!(
                f,
                "{missing} source shards have not been given, starting with shard {first_missing}"
            ),
            Self::PlanMismatch => {
                f.write_str("the partial results come from different matrices or plans")
            }
            Self::InStripe { stripe, cause } => write!(f, "stripe {stripe}: {cause}"),
            Self::OutOfMemory { shards, shard_len } => {
                write!(f, "cannot allocate {shards} buffers of {shard_len} bytes")
            }
            Self::UnknownBackend { name } => {
                write!(f, "unknown backend {name:?}; the names are:")?;
                Backend::names().try_for_each(|name| write!(f, " {name}"))
            }
            Self::UnknownMatrix { name } => {
                write!(f, "unknown matrix {name:?}; the names are:")?;
                Matrix::all().try_for_each(|matrix| write!(f, " {matrix}"))
            }
            Self::UnsupportedBackend { name } => {
                write!(f, "this CPU cannot run the {name} backend")
            }
            Self::FaultyBackend { name } => {
                write!(f, "the {name} backend failed its known-answer check on this CPU")
            }
        }
    }
}

impl core::error::Error for Error {}
