//! Why a call on files failed.

use std::{fmt, io};

use super::Report;

/// Why a call on files failed. Whatever it had written by then is incomplete, and must be discarded.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    Read(io::Error),
    /// An output could not be written.
    #[non_exhaustive]
    Write {
        /// Its position among the call's outputs.
        output: usize,
        /// The shard that it was for, if it was a shard file.
        shard: Option<usize>,
        /// What went wrong.
        source: io::Error,
    },
    /// A thread could not be started, or no random identity could be had.
    System(io::Error),
    /// A parameter or a count was refused.
    Codec(crate::Error),
    /// Some of the content cannot be recovered; the report says which.
    BeyondRepair(Box<Report>),
    /// Every block passed its checksum, but the content does not have the hash that was stored.
    HashMismatch,
    /// The input holds no archive.
    NotAnArchive,
    /// An archive can be read only once. Open it again.
    AlreadyRead,
    /// The file is of a later version of its format.
    #[non_exhaustive]
    UnsupportedVersion {
        /// The file's version.
        version: u16,
    },
    /// A header has a valid checksum, but a field that no encoder writes.
    InvalidHeader(crate::Error),
}

impl Error {
    /// The shard that could not be written. For [`BeyondRepair`](Self::BeyondRepair), it is the first whose file gave
    /// a read error, which is also the error's [`source`](std::error::Error::source).
    #[must_use]
    pub fn shard(&self) -> Option<usize> {
        match self {
            Self::Write { shard, .. } => *shard,
            Self::BeyondRepair(report) => report.first_failure().map(|failure| failure.shard),
            Self::Codec(crate::Error::ShardIndex { shard, .. }) => Some(*shard),
            _ => None,
        }
    }

    pub(super) fn write(output: usize) -> impl Fn(io::Error) -> Self {
        move |source| Self::Write { output, shard: None, source }
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        Self::Codec(error)
    }
}

/// A failed read or write keeps its kind, and damage becomes `InvalidData`. The `io::Error` keeps this one
/// inside.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match &error {
            Error::Read(source) | Error::Write { source, .. } | Error::System(source) => {
                source.kind()
            }
            Error::Codec(error) => error.io_kind(),
            Error::AlreadyRead => io::ErrorKind::InvalidInput,
            Error::UnsupportedVersion { .. } => io::ErrorKind::Unsupported,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(source) => write!(f, "cannot read: {source}"),
            Self::Write { shard: Some(shard), source, .. } => {
                write!(f, "cannot write shard {shard}: {source}")
            }
            Self::Write { source, .. } => write!(f, "cannot write: {source}"),
            Self::System(source) => {
                write!(f, "the system refused a thread or random bytes: {source}")
            }
            Self::Codec(error) => error.fmt(f),
            Self::BeyondRepair(report) => {
                let start = report.lost().first().map_or(0, |range| range.start);
                write!(
                    f,
                    "beyond repair: {} ranges are lost, the first at byte {start}",
                    report.lost().len()
                )?;
                report.first_failure().map_or(Ok(()), |failure| write!(f, "; {failure}"))
            }
            Self::HashMismatch => f.write_str("the content does not have the hash that was stored"),
            Self::NotAnArchive => f.write_str("not a shardweave archive"),
            Self::AlreadyRead => f.write_str("the archive has been read once; open it again"),
            Self::UnsupportedVersion { version } => {
                write!(f, "format version {version} needs a later shardweave")
            }
            Self::InvalidHeader(error) => write!(f, "in the header: {error}"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Read(source) | Self::Write { source, .. } | Self::System(source) => Some(source),
            Self::Codec(error) | Self::InvalidHeader(error) => Some(error),
            Self::BeyondRepair(report) => Some(report.first_failure()?),
            _ => None,
        }
    }
}
