//! The part of an archive's file that is in memory. It slides forward, so the input need not seek.

use std::io::Read;
use std::ops::Range;

use super::header::{ArchiveInfo, HEADER_LEN, MAGIC};
use crate::stream::Error;
use crate::stream::io::{read_up_to, reserve};

/// The most that is read at once, so that memory follows what the file has and not what it claims.
const STEP: usize = if cfg!(fuzzing) { 2 << 10 } else { 256 << 10 };

/// Where a frame's record starts.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Place {
    pub(super) frame: u64,
    pub(super) offset: u64,
}

impl Place {
    /// So many records further on.
    pub(super) fn plus(self, records: u64, record_len: usize) -> Self {
        Self {
            frame: self.frame.saturating_add(records),
            offset: self.offset.saturating_add(records.saturating_mul(record_len as u64)),
        }
    }

    /// Whether the record lies where it was written.
    pub(super) fn is_original(self, record_len: usize) -> bool {
        self.frame.checked_mul(record_len as u64) == Some(self.offset)
    }
}

pub(super) struct Window<R> {
    input: R,
    bytes: Vec<u8>,
    filled: usize,
    /// The offsets of `bytes`, and of the first byte that is still needed.
    start: u64,
    needed: u64,
    ended: bool,
}

impl<R: Read> Window<R> {
    pub(super) fn new(input: R) -> Self {
        Self { input, bytes: Vec::new(), filled: 0, start: 0, needed: 0, ended: false }
    }

    /// The offset before which nothing can be had any more.
    pub(super) fn released(&self) -> u64 {
        self.needed
    }

    /// The offset up to which the input has been read.
    pub(super) fn end(&self) -> u64 {
        self.start + self.filled as u64
    }

    pub(super) fn ends_by(&self, offset: u64) -> bool {
        self.ended && self.end() <= offset
    }

    pub(super) fn release(&mut self, offset: u64) {
        self.needed = self.needed.max(offset.min(self.end()));
    }

    /// It has fewer bytes at the file's end, and none if `offset` has been released.
    pub(super) fn get(&mut self, offset: u64, len: usize) -> Result<&[u8], Error> {
        if offset < self.needed {
            return Ok(&[]);
        }
        let end = offset.saturating_add(len as u64);
        while !self.ended && self.end() < end {
            self.read((end - self.end()).min(STEP as u64) as usize)?;
        }
        let index = |offset: u64| (offset.min(self.end()) - self.start) as usize;
        Ok(&self.bytes[index(offset)..index(end)])
    }

    /// The first offset in `range` that has the magic number.
    pub(super) fn find_magic(&mut self, range: Range<u64>) -> Result<Option<u64>, Error> {
        if range.is_empty() {
            return Ok(None);
        }
        let bytes = self.get(range.start, (range.end - range.start) as usize + MAGIC.len() - 1)?;
        let found = bytes.windows(MAGIC.len()).position(|bytes| bytes == MAGIC);
        Ok(found.map(|index| range.start + index as u64))
    }

    /// A header that is refused counts as none.
    pub(super) fn header(&mut self, offset: u64) -> Result<Option<(ArchiveInfo, Place)>, Error> {
        let header = ArchiveInfo::parse(self.get(offset, HEADER_LEN)?).ok().flatten();
        Ok(header.map(|(info, frame)| (info, Place { frame, offset })))
    }

    pub(super) fn has_header(&mut self, info: &ArchiveInfo, place: Place) -> Result<bool, Error> {
        let header = self.header(place.offset)?;
        Ok(header.is_some_and(|(found, at)| at == place && found.is_same_archive(info)))
    }

    fn read(&mut self, len: usize) -> Result<(), Error> {
        // Moving the rest only when it is the smaller part keeps the time linear.
        let spent = (self.needed - self.start) as usize;
        if spent > 0 && spent >= self.filled - spent {
            self.bytes.copy_within(spent..self.filled, 0);
            (self.start, self.filled) = (self.needed, self.filled - spent);
            if self.bytes.len() > 4 * (self.filled + STEP) {
                self.bytes.truncate(self.filled + STEP);
                self.bytes.shrink_to_fit();
            }
        }
        let end = self.filled + len;
        if self.bytes.len() < end {
            if self.bytes.capacity() < end {
                reserve(&mut self.bytes, end + end / 4)?;
            }
            self.bytes.resize(end, 0);
        }
        let read = read_up_to(&mut self.input, &mut self.bytes[self.filled..end]);
        let read = read.map_err(Error::Read)?;
        (self.filled, self.ended) = (self.filled + read, read < len);
        Ok(())
    }
}
