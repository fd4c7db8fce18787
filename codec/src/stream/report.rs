//! What reading found.

use std::ops::Range;
use std::{fmt, io};

use super::Error;
use super::format::Id;
use crate::reserve;

/// The damage that a call met. Ranges are in bytes, in ascending order, and apart from each other.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use = "content may be lost, or files damaged"]
pub struct Report {
    pub(super) lost: Vec<Range<u64>>,
    pub(super) files: Vec<FileReport>,
    pub(super) missing: Vec<usize>,
    pub(super) margin: Option<isize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct FileReport {
    pub(super) damage: Vec<Range<u64>>,
    pub(super) is_shifted: bool,
    pub(super) others: Vec<Id>,
    pub(super) failure: Option<ReadFailure>,
}

/// What can be kept of an `io::Error` in a report, which may be cloned and compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct ReadFailure {
    pub(super) shard: usize,
    kind: io::ErrorKind,
    code: Option<i32>,
    message: String,
}

impl ReadFailure {
    pub(super) fn new(shard: usize, error: &io::Error) -> Self {
        Self { shard, kind: error.kind(), code: error.raw_os_error(), message: error.to_string() }
    }
}

impl fmt::Display for ReadFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot read shard {}: {}", self.shard, self.message)
    }
}

impl std::error::Error for ReadFailure {}

impl Report {
    /// The ranges of the content that cannot be recovered. The last ends at `u64::MAX` if an archive
    /// has lost its end, and with it the content's length.
    #[must_use]
    pub fn lost(&self) -> &[Range<u64>] {
        &self.lost
    }

    /// The ranges of an input file that are wrong, unreadable, missing or extra. Shard files are
    /// numbered in the order they were added, and an archive is file 0.
    #[must_use]
    pub fn damage(&self, file: usize) -> &[Range<u64>] {
        self.files.get(file).map_or(&[], |file| &file.damage)
    }

    /// Whether some of a file's sound parts are not where they were written, as after an insertion
    /// or a removal.
    #[must_use]
    pub fn is_shifted(&self, file: usize) -> bool {
        self.files.get(file).is_some_and(|file| file.is_shifted)
    }

    /// The identities of up to 16 other archives, or shards' sets, that lie in a file's damage.
    /// Repairing the file discards them.
    #[must_use]
    pub fn others(&self, file: usize) -> &[[u8; 16]] {
        self.files.get(file).map_or(&[], |file| &file.others)
    }

    /// The first error that reading a shard file gave. It has the original's kind, message and system code.
    #[must_use]
    pub fn read_error(&self, file: usize) -> Option<io::Error> {
        let ReadFailure { kind, code, message, .. } = self.files.get(file)?.failure.as_ref()?;
        Some(
            code.map_or_else(
                || io::Error::new(*kind, message.clone()),
                io::Error::from_raw_os_error,
            ),
        )
    }

    pub(super) fn first_failure(&self) -> Option<&ReadFailure> {
        self.files.iter().find_map(|file| file.failure.as_ref())
    }

    /// The shards for which there was no file.
    #[must_use]
    pub fn missing_shards(&self) -> &[usize] {
        &self.missing
    }

    /// How many more blocks the worst stripe can lose; negative if it lacks some. Only verifying and
    /// repairing shard files find that out.
    #[must_use]
    pub fn margin(&self) -> Option<isize> {
        self.margin
    }

    /// Whether nothing is damaged, missing or lost, of what the call read. Decoding shard files
    /// reads parity only where it needs some.
    #[must_use]
    pub fn is_intact(&self) -> bool {
        let is_intact = |file: &FileReport| file.damage.is_empty();
        self.lost.is_empty() && self.missing.is_empty() && self.files.iter().all(is_intact)
    }

    pub(super) fn require_whole(self) -> Result<Self, Error> {
        if self.lost.is_empty() { Ok(self) } else { Err(Error::BeyondRepair(Box::new(self))) }
    }
}

/// Adds a range that starts no earlier than the last one did.
pub(super) fn note(ranges: &mut Vec<Range<u64>>, range: Range<u64>) -> Result<(), crate::Error> {
    match ranges.last_mut() {
        _ if range.is_empty() => {}
        Some(last) if last.end >= range.start => last.end = last.end.max(range.end),
        _ => reserve::push(ranges, range)?,
    }
    Ok(())
}

pub(super) fn merged(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let touches = last.end >= next.start;
        if touches {
            last.end = last.end.max(next.end);
        }
        touches
    });
    ranges
}
