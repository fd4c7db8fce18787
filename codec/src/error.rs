//! The crate's one error type.

use alloc::boxed::Box;
use alloc::string::String;
use core::fmt;

use crate::block_report::Report;
use crate::shards::{MAX_SHARDS, MAX_WIDE_SHARDS};

/// Why a call was refused. A call that returns an error has changed none of the caller's buffers, unless it is
/// [`BlocksLost`](Self::BlocksLost), or [`OutOfMemory`](Self::OutOfMemory) for a report of damage.
///
/// Shards are numbered as in the stripe: data from 0, then parity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// There is no data shard, or there are more than [`MAX_SHARDS`] in all. For more, see
    /// [`wide`](crate::wide).
    #[non_exhaustive]
    InvalidShape {
        /// Data shards asked for.
        data_shards: usize,
        /// Parity shards asked for.
        parity_shards: usize,
    },
    /// [`Matrix::Power`](crate::Matrix::Power) is not guaranteed to be [MDS](crate#terms) in this shape:
    /// it may not survive every loss of `parity_shards` shards.
    #[non_exhaustive]
    NotMds {
        /// Data shards asked for.
        data_shards: usize,
        /// Parity shards asked for.
        parity_shards: usize,
    },
    /// A matrix does not have `rows × columns` coefficients.
    #[non_exhaustive]
    MatrixSize {
        /// Rows needed: one for each output.
        rows: usize,
        /// Columns needed: one for each input.
        columns: usize,
        /// Coefficients given.
        actual: usize,
    },
    /// A list has the wrong number of entries.
    #[non_exhaustive]
    ShardCount {
        /// Which list, in words, for messages.
        name: &'static str,
        /// Entries needed.
        expected: usize,
        /// Entries given.
        actual: usize,
    },
    /// A matrix product was given more than [`MAX_SHARDS`] inputs or outputs.
    #[non_exhaustive]
    TooManyShards {
        /// How many were given.
        actual: usize,
    },
    /// A shard's length differs from most of the others'.
    #[non_exhaustive]
    ShardLength {
        /// The odd one out. If no length has a majority, that is a guess.
        shard: usize,
        /// The length that most shards have.
        expected: usize,
        /// This shard's length.
        actual: usize,
    },
    /// A shard number is out of range.
    #[non_exhaustive]
    ShardIndex {
        /// The number given.
        shard: usize,
        /// It must be below this.
        limit: usize,
    },
    /// A byte range does not lie within the shards.
    #[non_exhaustive]
    ByteRange {
        /// Where the range starts.
        offset: usize,
        /// How long it is.
        len: usize,
        /// How many bytes there are.
        available: usize,
    },
    /// Fewer shards survive than there are data shards, and they do not determine what is wanted.
    #[non_exhaustive]
    TooFewShards {
        /// Shards that survive.
        present: usize,
        /// The number of data shards.
        needed: usize,
    },
    /// Enough shards survive, but the matrix is not MDS and they do not determine this one.
    #[non_exhaustive]
    DependentShards {
        /// The first wanted shard that cannot be rebuilt.
        shard: usize,
        /// Shards that survive.
        present: usize,
        /// How many of them are independent.
        rank: usize,
    },
    /// The parity is not that of the data: at least one shard holds wrong bytes.
    ParityMismatch,
    /// A byte column of a stripe has more wrong shards than this call may correct.
    ///
    /// A checked rebuild corrects none, so from that it means only that the survivors disagree. If `may_correct` is
    /// set, call [`correct`](crate::ReedSolomon::correct) next.
    #[non_exhaustive]
    StripeBeyondRepair {
        /// The first such column.
        offset: usize,
        /// How many wrong shards a column was allowed.
        max_errors: usize,
        /// Present shards beyond those that a rebuild needs.
        surplus: usize,
        /// Whether `correct` can mend more wrong shards than this call was allowed to.
        may_correct: bool,
    },
    /// Wrong shards can be located only with a built-in matrix in an MDS shape, or with a custom
    /// matrix that is a generalised Reed-Solomon code.
    CannotLocate,
    /// A code's parameter is outside its limits.
    #[non_exhaustive]
    InvalidParameter {
        /// Which one, in words, for messages.
        name: &'static str,
        /// The value given.
        value: usize,
        /// What it must be, in words, for messages.
        requirement: &'static str,
    },
    /// A buffer does not have the length that the call needs.
    #[non_exhaustive]
    BufferLength {
        /// Which buffer, in words, for messages.
        name: &'static str,
        /// Bytes needed.
        expected: usize,
        /// Bytes given.
        actual: usize,
    },
    /// A buffer does not hold a whole number of words or frames.
    #[non_exhaustive]
    NotWhole {
        /// What it holds, in words, for messages.
        name: &'static str,
        /// The length of one.
        item_len: usize,
        /// Bytes given.
        actual: usize,
    },
    /// A position, or the number of a lane or frame, is out of range.
    #[non_exhaustive]
    IndexOutOfRange {
        /// What it numbers, in words, for messages.
        name: &'static str,
        /// The number given.
        index: usize,
        /// It must be below this.
        limit: usize,
    },
    /// No codeword lies within the decoding bound of a word.
    #[non_exhaustive]
    WordBeyondRepair {
        /// Distinct positions marked as erased.
        erasures: usize,
        /// The code's parity bytes.
        parity_len: usize,
    },
    /// A CIRC volume or stream has too few frames for its delays.
    #[non_exhaustive]
    TooFewFrames {
        /// Frames given.
        frames: usize,
        /// The fewest there can be.
        needed: usize,
    },
    /// A stream ends before its flush does, so data is missing from its end.
    #[non_exhaustive]
    Truncated {
        /// Frames given.
        frames: u64,
    },
    /// A stream was given more input after it had been finished.
    Finished,
    /// A shard was named or added twice.
    #[non_exhaustive]
    DuplicateShard {
        /// The shard.
        shard: usize,
    },
    /// A shard was added to a progressive job that does not read it.
    #[non_exhaustive]
    UnexpectedShard {
        /// The shard.
        shard: usize,
    },
    /// A progressive job was finished before all its shards had arrived, or a plan was not given all its sources.
    #[non_exhaustive]
    Incomplete {
        /// How many have not arrived.
        missing: usize,
        /// The first of those.
        first_missing: usize,
    },
    /// Two progressive jobs that compute different things cannot be merged.
    PlanMismatch,
    /// One stripe of a batch was refused, and so the whole batch.
    #[non_exhaustive]
    InStripe {
        /// Its position in the batch.
        stripe: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// The memory for a buffer or a list could not be had. If that was for a report of damage, the call may have
    /// mended some of it, and its other outputs must not be used.
    #[non_exhaustive]
    OutOfMemory {
        /// Shards or entries asked for.
        shards: usize,
        /// Bytes asked for in each.
        shard_len: usize,
    },
    /// No backend has this name.
    #[non_exhaustive]
    UnknownBackend {
        /// The name given.
        name: String,
    },
    /// This CPU, operating system or build cannot run the backend.
    #[non_exhaustive]
    UnsupportedBackend {
        /// The backend's name.
        name: &'static str,
    },
    /// The CPU claims the backend's instructions but computed a wrong answer with them.
    #[non_exhaustive]
    FaultyBackend {
        /// The backend's name.
        name: &'static str,
    },
    /// A [wide](crate::wide) code cannot have this shape.
    #[non_exhaustive]
    InvalidWideShape {
        /// Data shards asked for.
        data_shards: usize,
        /// Parity shards asked for.
        parity_shards: usize,
        /// The most data shards that the format takes.
        max_data_shards: usize,
        /// The most parity shards that it takes with those asked for, or 0 if it does not take them.
        max_parity_shards: usize,
    },
    /// The shards of a [wide](crate::wide) code must have an even length, unless its symbols are bytes.
    #[non_exhaustive]
    OddShardLength {
        /// Their length.
        actual: usize,
    },
    /// No matrix has this name.
    #[non_exhaustive]
    UnknownMatrix {
        /// The name given.
        name: String,
    },
    /// A list of checksums does not have an entry for each block of its shards.
    #[non_exhaustive]
    ChecksumCount {
        /// Which list, in words, for messages.
        name: &'static str,
        /// Entries needed.
        expected: usize,
        /// Entries given.
        actual: usize,
    },
    /// In some byte ranges, too few blocks pass their checksums.
    /// [The rebuild](crate::ReedSolomon::rebuild_checksummed) has written all the rest.
    #[non_exhaustive]
    BlocksLost {
        /// Those ranges, and every bad block.
        report: Box<Report>,
    },
    /// A check was [required](crate::Correction::require_checked), but some survivor had no others to be checked by.
    Unchecked,
    /// A [strict build](crate::Builder::build_strict) was given more than one of a built-in matrix, a custom matrix and
    /// local groups.
    ConflictingMatrices,
    /// No [wide format](crate::wide::Format) has this name.
    #[non_exhaustive]
    UnknownFormat {
        /// The name given.
        name: String,
    },
    /// The data is too short or too uniform to [derive](crate::Matrix::derive) a matrix from.
    #[non_exhaustive]
    TooUniform {
        /// Independent byte offsets that the other offsets confirm.
        confirmed: usize,
        /// The number of data shards.
        needed: usize,
    },
    /// No matrix over this crate's [field](crate::gf) gives the parity from the data.
    #[non_exhaustive]
    NoMatrixFits {
        /// A parity shard that contradicts itself.
        shard: usize,
        /// Where it differs from what its other bytes imply. The damage, if any, may lie elsewhere.
        offset: usize,
    },
}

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
                crate::wide::Format::all().try_for_each(|format| write!(f, " {format}"))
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
                crate::Backend::names().try_for_each(|name| write!(f, " {name}"))
            }
            Self::UnknownMatrix { name } => {
                write!(f, "unknown matrix {name:?}; the names are:")?;
                crate::Matrix::all().try_for_each(|matrix| write!(f, " {matrix}"))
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

/// Damage and loss become `InvalidData`, and a mistake in the call `InvalidInput`. The `io::Error` keeps
/// this one inside.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::new(error.io_kind(), error)
    }
}

#[cfg(feature = "std")]
impl Error {
    pub(crate) fn io_kind(&self) -> std::io::ErrorKind {
        use std::io::ErrorKind;
        match self {
            Self::InStripe { cause, .. } => cause.io_kind(),
            Self::TooFewShards { .. }
            | Self::DependentShards { .. }
            | Self::ParityMismatch
            | Self::NoMatrixFits { .. }
            | Self::Unchecked
            | Self::StripeBeyondRepair { .. }
            | Self::BlocksLost { .. }
            | Self::WordBeyondRepair { .. } => ErrorKind::InvalidData,
            Self::Truncated { .. } => ErrorKind::UnexpectedEof,
            Self::OutOfMemory { .. } => ErrorKind::OutOfMemory,
            Self::UnsupportedBackend { .. } | Self::FaultyBackend { .. } => ErrorKind::Unsupported,
            _ => ErrorKind::InvalidInput,
        }
    }
}

#[inline]
pub(crate) fn check_count(name: &'static str, expected: usize, actual: usize) -> Result<(), Error> {
    if expected == actual { Ok(()) } else { Err(Error::ShardCount { name, expected, actual }) }
}

#[inline]
pub(crate) fn check_index(shard: usize, limit: usize) -> Result<(), Error> {
    if shard < limit { Ok(()) } else { Err(Error::ShardIndex { shard, limit }) }
}

#[inline]
pub(crate) fn check_len(shard: usize, expected: usize, bytes: &[u8]) -> Result<(), Error> {
    let actual = bytes.len();
    if expected == actual { Ok(()) } else { Err(Error::ShardLength { shard, expected, actual }) }
}

/// For symbols of one byte or two.
pub(crate) fn check_whole_symbols(symbol_len: usize, actual: usize) -> Result<(), Error> {
    if actual.is_multiple_of(symbol_len) { Ok(()) } else { Err(Error::OddShardLength { actual }) }
}

#[inline]
pub(crate) fn check_buffer(
    name: &'static str,
    expected: usize,
    actual: usize,
) -> Result<(), Error> {
    if expected == actual { Ok(()) } else { Err(Error::BufferLength { name, expected, actual }) }
}

/// How many items `actual` bytes hold.
#[inline]
pub(crate) fn count_whole(
    name: &'static str,
    item_len: usize,
    actual: usize,
) -> Result<usize, Error> {
    if actual.is_multiple_of(item_len) {
        Ok(actual / item_len)
    } else {
        Err(Error::NotWhole { name, item_len, actual })
    }
}

#[inline]
pub(crate) fn check_below(name: &'static str, index: usize, limit: usize) -> Result<(), Error> {
    if index < limit { Ok(()) } else { Err(Error::IndexOutOfRange { name, index, limit }) }
}

pub(crate) fn check_parameter(
    name: &'static str,
    value: usize,
    valid: bool,
    requirement: &'static str,
) -> Result<(), Error> {
    if valid { Ok(()) } else { Err(Error::InvalidParameter { name, value, requirement }) }
}
