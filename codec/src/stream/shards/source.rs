//! One shard file being read. Whatever cannot be read from it is damage, and never an error.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::mem;
use std::ops::Range;

use super::header::{HEADER_LEN, SetInfo, ShardHeader};
use crate::stream::io::{SkipUnreadable, read_at, read_up_to};
use crate::stream::report::{FileReport, ReadFailure, merged, note};
use crate::{Error, reserve};

pub(super) struct Source<R> {
    pub(super) shard: usize,
    file: R,
    len: u64,
    /// The stripes that it may hold, counted from the first.
    pub(super) stripes: u64,
    report: FileReport,
    /// The damage after its blocks.
    tail: Vec<Range<u64>>,
}

impl<R: Read + Seek> Source<R> {
    pub(super) fn new(shard: usize, file: R) -> Self {
        Self { shard, file, len: 0, stripes: 0, report: FileReport::default(), tail: Vec::new() }
    }

    /// Before a reading that takes only some blocks.
    pub(super) fn start_part(&mut self) {
        (self.report, self.tail) = (FileReport::default(), Vec::new());
        let len = self.file.seek(SeekFrom::End(0));
        self.len = self.keep_failure(len).unwrap_or(0);
    }

    /// Before a reading of the whole: checks the headers and the length.
    pub(super) fn start(&mut self, info: &SetInfo) {
        self.start_part();
        let (len, expected) = (self.len, info.file_len());
        self.stripes = info.stripes_within(len);
        let header_at = |start: u64| start..start + HEADER_LEN as u64;
        if !self.has_header(info, 0) {
            self.report.damage.push(header_at(0));
        }
        let trailer = expected - HEADER_LEN as u64;
        if self.stripes < info.stripes() {
            self.tail.push(info.record(self.stripes).start..expected);
        } else if !self.has_header(info, trailer) {
            self.tail.push(header_at(trailer));
        }
        if len > expected {
            self.tail.push(expected..len);
            // Only to note another set that follows.
            self.has_header(info, expected);
        }
        // After a removal it still has the last stripes. It must have half, to bound the work.
        if len != expected
            && self.has_header(info, len.saturating_sub(HEADER_LEN as u64))
            && len >= expected / 2
        {
            self.stripes = info.stripes();
        }
    }

    /// Whether this shard's own is there. It notes any other shard's.
    fn has_header(&mut self, info: &SetInfo, start: u64) -> bool {
        let mut bytes = [0; HEADER_LEN];
        if !self.read_at(start, &mut bytes) {
            return false;
        }
        let is_own = bytes == info.header(self.shard);
        if !is_own
            && let Ok(Some(other)) = ShardHeader::parse(&bytes)
            && !self.report.others.contains(&other.set().id)
        {
            self.report.others.push(other.set().id);
        }
        is_own
    }

    /// Reads a stripe's block and checksum into `record`, and returns whether they are sound.
    pub(super) fn read(
        &mut self,
        info: &SetInfo,
        stripe: u64,
        record: &mut [u8],
        is_sound: impl Fn(&[u8]) -> bool,
    ) -> Result<bool, Error> {
        let range = info.record(stripe);
        let mut starts =
            [(range.end <= self.len).then_some(range.start), info.start_from_end(stripe, self.len)];
        if self.report.is_shifted {
            starts.reverse();
        }
        let found = starts
            .into_iter()
            .flatten()
            .find(|&start| self.read_at(start, record) && is_sound(record));
        match found {
            Some(start) => self.report.is_shifted |= start != range.start,
            None => note(&mut self.report.damage, range)?,
        }
        Ok(found.is_some())
    }

    /// Reads whatever lies where a stripe's record should, with zeros for bad sectors and a missing end. Returns
    /// whether there is any.
    pub(super) fn read_unchecked(
        &mut self,
        info: &SetInfo,
        stripe: u64,
        record: &mut [u8],
    ) -> bool {
        let shifted = info.start_from_end(stripe, self.len).filter(|_| self.report.is_shifted);
        let start = shifted.unwrap_or(info.record(stripe).start);
        let file = self
            .file
            .seek(SeekFrom::Start(start))
            .and_then(|_| SkipUnreadable::new(&mut self.file));
        let len = file.and_then(|mut file| read_up_to(&mut file, record)).unwrap_or(0);
        record[len..].fill(0);
        len > 0
    }

    fn read_at(&mut self, start: u64, bytes: &mut [u8]) -> bool {
        let result = read_at(&mut self.file, start, bytes);
        self.keep_failure(result).is_some()
    }

    /// Notes the first error for the report. That a file is short is none.
    fn keep_failure<T>(&mut self, result: io::Result<T>) -> Option<T> {
        if let Err(error) = &result
            && error.kind() != ErrorKind::UnexpectedEof
        {
            self.report.failure.get_or_insert_with(|| ReadFailure::new(self.shard, error));
        }
        result.ok()
    }

    /// `wrong` are the records that passed their checksums but not the parity.
    pub(super) fn finish(&mut self, wrong: &[Range<u64>]) -> Result<FileReport, Error> {
        let report = mem::take(&mut self.report);
        let damage = reserve::list(report.damage.iter().chain(&self.tail).chain(wrong).cloned())?;
        Ok(FileReport { damage: merged(damage), ..report })
    }
}
