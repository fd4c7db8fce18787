//! What is wrong with a file, and whether mending it would discard something else.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use shardweave::stream::Report;

use super::source::Source;
use crate::failure::Failure;
use crate::summary::short_id;

/// More than this before a shifted file's own bytes makes it some other file that holds them.
const MAX_INSERTED: u64 = 1024;
const SHARD_MAGIC: &[u8] = b"\x89SWVS\r\n\x1a";
const ARCHIVE_MAGIC: &[u8] = b"\x89SWVA\r\n\x1a";
const CHUNK_LEN: usize = 1 << 20;

/// What is wrong with one file.
pub(crate) struct Damage<'a> {
    pub(crate) source: &'a Source,
    pub(crate) report: &'a Report,
    /// Its number in the report.
    pub(crate) file: usize,
    pub(crate) unreadable: &'a [Range<u64>],
    /// The length that it should have, if that is known.
    pub(crate) len: Option<u64>,
    pub(crate) is_archive: bool,
}

impl Damage<'_> {
    pub(crate) fn is_none(&self) -> bool {
        self.report.damage(self.file).is_empty() && self.unreadable.is_empty()
    }

    /// Fails if mending would discard what may be of value.
    pub(super) fn check_nothing_else_is_there(&self) -> Result<(), Failure> {
        let (path, damage) = (self.source.path.display(), self.report.damage(self.file));
        if let Some(other) = self.report.others(self.file).first() {
            return Err(Failure::usage(format_args!(
                "{path} also holds records of {}; --force discards them",
                short_id(other)
            )));
        }
        if self.holds_the_other_kind().unwrap_or(false) {
            let other = if self.is_archive { "a shard" } else { "an archive" };
            return Err(Failure::usage(format_args!(
                "{path} also holds {other}; --force discards it"
            )));
        }
        let extra = self.source.len().saturating_sub(self.len.unwrap_or(u64::MAX));
        let starts_otherwise = damage.first().is_some_and(|range| range.start == 0);
        if self.report.is_shifted(self.file) && starts_otherwise && extra > MAX_INSERTED {
            return Err(Failure::usage(format_args!(
                "{path} starts as another kind of file; --force discards its other {extra} bytes"
            )));
        }
        Ok(())
    }

    /// The report names only others of the file's own kind. This looks at its start, and past its end.
    fn holds_the_other_kind(&self) -> io::Result<bool> {
        let magic = if self.is_archive { SHARD_MAGIC } else { ARCHIVE_MAGIC };
        let (mut file, mut chunk) = (File::open(&self.source.path)?, Vec::new());
        let starts = self.len.unwrap_or(u64::MAX)..self.source.len();
        let tail = starts.step_by(CHUNK_LEN).map(|start| (start, CHUNK_LEN + magic.len()));
        let head =
            self.unreadable.first().is_none_or(|range| range.start > 0).then_some((0, magic.len()));
        for (start, len) in head.into_iter().chain(tail) {
            chunk.clear();
            file.seek(SeekFrom::Start(start))?;
            file.by_ref().take(len as u64).read_to_end(&mut chunk)?;
            if chunk.windows(magic.len()).any(|bytes| bytes == magic) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
