//! Writing only the damaged parts of a file.

use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;

use super::disk::PAGE;
use super::report::merged;

const BATCH_LEN: usize = 64 << 10;

/// A file to be mended, and the ranges of it that may be written.
///
/// It gets only bytes that the file first had at those offsets, so stopping at any moment leaves
/// the file no worse. That does not hold for a file that [is shifted](super::Report::is_shifted):
/// write such a one anew.
///
/// ```
/// use std::io::Cursor;
/// use shardweave::stream::{Archive, ArchiveOptions, Patch};
///
/// let mut good = Vec::new();
/// ArchiveOptions::new().protect(&[7; 100_000][..], &mut good)?;
/// let mut damaged = good.clone();
/// damaged[500] ^= 1;
///
/// let mut first = Archive::open(&damaged[..])?;
/// let report = first.verify()?;
/// let mut file = Cursor::new(damaged.clone());
/// let mut patch = Patch::new(&mut file, report.damage(0).to_vec());
/// let _ = Archive::open(&damaged[..])?.mend(first.info(), &mut patch)?;
/// assert!(patch.written() < 5000 && *file.get_ref() == good);
/// # Ok::<(), shardweave::stream::Error>(())
/// ```
#[derive(Debug)]
pub struct Patch<W> {
    file: W,
    ranges: Vec<Range<u64>>,
    /// Writing part of a page makes the system read the rest, which fails on a bad sector. So
    /// neighbouring bytes are gathered here, from the offset `start`.
    pending: Vec<u8>,
    start: u64,
    written: u64,
    failure: Option<io::Error>,
}

impl<W: Write + Seek> Patch<W> {
    /// For these ranges, in any order.
    pub fn new(file: W, ranges: impl IntoIterator<Item = Range<u64>>) -> Self {
        let ranges = merged(Vec::from_iter(ranges));
        Self { file, ranges, pending: Vec::new(), start: 0, written: 0, failure: None }
    }

    /// How many bytes the file has been given.
    #[must_use]
    pub fn written(&self) -> u64 {
        self.written
    }

    /// The error after which no more was written to this file.
    #[must_use]
    pub fn failure(&self) -> Option<&io::Error> {
        self.failure.as_ref()
    }

    pub(super) fn wants(&self, span: Range<u64>) -> bool {
        let next = self.ranges.get(self.first_after(span.start));
        self.failure.is_none() && next.is_some_and(|range| range.start < span.end)
    }

    /// Takes what it wants of the right bytes for `offset`.
    pub(super) fn put(&mut self, offset: u64, bytes: &[u8]) {
        let end = offset + bytes.len() as u64;
        for index in self.first_after(offset)..self.ranges.len() {
            let (from, to) =
                (self.ranges[index].start.max(offset), self.ranges[index].end.min(end));
            if from >= end {
                break;
            }
            if from != self.start + self.pending.len() as u64 {
                self.write(self.pending.len());
                self.start = from;
            }
            self.pending
                .extend_from_slice(&bytes[(from - offset) as usize..(to - offset) as usize]);
            if self.pending.len() >= BATCH_LEN {
                self.write(self.pending.len() - (to % PAGE) as usize);
            }
        }
    }

    pub(super) fn finish(&mut self) {
        self.write(self.pending.len());
        self.failure = self.failure.take().or_else(|| self.file.flush().err());
    }

    fn first_after(&self, offset: u64) -> usize {
        self.ranges.partition_point(|range| range.end <= offset)
    }

    fn write(&mut self, len: usize) {
        if len > 0 && self.failure.is_none() {
            let sought = self.file.seek(SeekFrom::Start(self.start));
            match sought.and_then(|_| self.file.write_all(&self.pending[..len])) {
                Ok(()) => self.written += len as u64,
                Err(error) => self.failure = Some(error),
            }
        }
        self.pending.drain(..len);
        self.start += len as u64;
    }
}
