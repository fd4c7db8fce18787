//! Gathers an archive's records into volumes, with the state of each unit.

use std::io::Read;

use super::records::Records;
use super::volume::Volume;
use crate::stream::Error;
use crate::stream::io::{reserve, resize};
use crate::stream::rescue::State;

/// A header alone may claim a volume this large. For a larger one, the file must have a quarter.
const TRUSTED_VOLUME_LEN: usize = if cfg!(fuzzing) { 32 << 10 } else { 16 << 20 };

pub(super) struct Reader<R> {
    pub(super) records: Records<R>,
    /// The first frame that no volume has covered.
    frame: u64,
    /// The numbers, within the volume, of the frames that were found.
    found: Vec<usize>,
    claimed: bool,
}

impl<R: Read> Reader<R> {
    pub(super) fn new(records: Records<R>) -> Self {
        Self { records, frame: 0, found: Vec::new(), claimed: false }
    }

    pub(super) fn claim(&mut self) -> Result<(), Error> {
        if self.claimed {
            return Err(Error::AlreadyRead);
        }
        self.claimed = true;
        Ok(())
    }

    /// Passes over volumes of which nothing is left. Returns false if there is no more to decode.
    pub(super) fn next(&mut self, volume: &mut Volume) -> Result<bool, Error> {
        let geometry = self.records.info.geometry;
        while let Some(frame) = self.records.peek()? {
            let first = (frame - frame % geometry.min_frames() as u64).min(self.last_volume());
            // If no header told that the volume before was the last, the rest of that has no place.
            if first < self.frame {
                break;
            }
            self.gather(first, volume)?;
            if self.found.is_empty() || self.last_volume() < first {
                break;
            }
            let count = self.frames_from(first);
            self.frame = first + count as u64;
            let len = count * geometry.frame_len();
            if len > TRUSTED_VOLUME_LEN && self.records.bytes_read() < len as u64 / 4 {
                continue;
            }
            self.spread(count, volume)?;
            volume.ending = self.records.info.ending.filter(|_| self.last_volume() == first);
            let start = first * geometry.word_len() as u64;
            let content_len = volume
                .ending
                .map_or(count * geometry.word_len(), |ending| (ending.data_len - start) as usize);
            resize(&mut volume.content, content_len)?;
            return Ok(true);
        }
        Ok(false)
    }

    /// Its first frame, or `u64::MAX` while that is unknown.
    fn last_volume(&self) -> u64 {
        let info = &self.records.info;
        info.ending.map_or(u64::MAX, |ending| info.geometry.last_volume(ending.data_len))
    }

    fn frames_from(&self, first: u64) -> usize {
        let info = &self.records.info;
        let frames = info.frames().filter(|_| self.last_volume() == first);
        frames.map_or(info.geometry.min_frames(), |frames| (frames - first) as usize)
    }

    /// Reads the volume's frames back to back, whatever is missing between them.
    fn gather(&mut self, first: u64, volume: &mut Volume) -> Result<(), Error> {
        let frame_len = self.records.info.geometry.frame_len();
        (volume.first, volume.has_header) = (first, false);
        volume.frames.clear();
        volume.states.clear();
        self.found.clear();
        while let Some(frame) = self.records.peek()?
            && frame - first < self.frames_from(first) as u64
        {
            let (index, needed) = ((frame - first) as usize, volume.frames.len() + frame_len);
            if volume.frames.capacity() < needed {
                reserve(&mut volume.frames, (2 * needed).min(self.frames_from(first) * frame_len))?;
            }
            volume.has_header |= self.records.take(&mut volume.frames, &mut volume.states)?;
            crate::reserve::push(&mut self.found, index)?;
        }
        Ok(())
    }

    /// Moves each frame to its own place, and marks the gaps.
    fn spread(&self, count: usize, volume: &mut Volume) -> Result<(), Error> {
        let geometry = self.records.info.geometry;
        self.spread_rows(&mut volume.frames, count, geometry.frame_len(), 0)?;
        self.spread_rows(&mut volume.states, count, geometry.lanes(), State::Absent)
    }

    /// For a list with `len` items for each frame.
    fn spread_rows<T: Copy>(
        &self,
        items: &mut Vec<T>,
        count: usize,
        len: usize,
        gap: T,
    ) -> Result<(), Error> {
        let refusal = crate::Error::OutOfMemory { shards: count, shard_len: len * size_of::<T>() };
        crate::reserve::room(items, (count * len).saturating_sub(items.len()), refusal)?;
        items.resize(count * len, gap);
        for (from, &to) in self.found.iter().enumerate().rev().take_while(|&(from, &to)| from < to)
        {
            items.copy_within(from * len..(from + 1) * len, to * len);
        }
        let mut start = 0;
        for &end in self.found.iter().chain([&count]) {
            if start < end {
                items[start * len..end * len].fill(gap);
            }
            start = end + 1;
        }
        Ok(())
    }
}
