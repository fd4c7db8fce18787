//! The crate's one error type.

use alloc::boxed::Box;
use alloc::string::String;

use crate::block_report::Report;

/// Why a call was refused. A call that returns an error has changed none of the caller's buffers, unless it is
/// [`BlocksLost`](Self::BlocksLost), or [`OutOfMemory`](Self::OutOfMemory) for a report of damage.
///
/// Shards are numbered as in the stripe: data from 0, then parity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// There is no data shard, or there are more than [`MAX_SHARDS`](crate::MAX_SHARDS) in all. For more, see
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
    /// A matrix product was given more than [`MAX_SHARDS`](crate::MAX_SHARDS) inputs or outputs.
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
