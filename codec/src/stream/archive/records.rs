//! Finds an archive's records in order, past damage, insertions and removals, in linear time.
//!
//! A unit's checksum names its frame and lane, so a record that is looked for in the wrong place
//! is only ever missed.

use std::io::Read;
use std::mem;

use super::header::{ArchiveInfo, HEADER_LEN};
use super::window::{Place, Window};
use crate::stream::Error;
use crate::stream::format::{self, CHECKSUM_LEN, Id};
use crate::stream::report::{FileReport, merged, note};
use crate::stream::rescue::State;

/// A header that implies more removed bytes is ignored: salvaging would write zeros for them all.
const MAX_REMOVED: u64 = if cfg!(fuzzing) { 1 << 20 } else { 64 << 30 };
/// The most records that are looked ahead, which covers any burst that we write.
const MAX_LOOKAHEAD: u64 = 8192;
/// The most shifts that are looked past, which keeps the time linear in a file that is full of them.
const MAX_SEAMS: usize = 16;
const MAX_OTHERS: usize = 16;
const CHUNK_LEN: u64 = 256 << 10;

/// What `peek` has found, and `take` has not yet taken.
#[derive(Clone, Copy)]
enum Peeked {
    NotYet,
    Record(Place),
    End,
}

pub(super) struct Records<R> {
    pub(super) info: ArchiveInfo,
    pub(super) ignores_tail: bool,
    window: Window<R>,
    /// Where the next record would be, in line with the one before.
    next: Place,
    peeked: Peeked,
    /// Every byte before this offset is known as sound or as damage.
    judged: u64,
    /// Where the records go on in order. Any that are out of line before it may be copies
    /// which a burst brought, and must not lead us past it.
    anchor: Option<Place>,
    report: FileReport,
    /// Other archives, each with the offset where it was first seen.
    others: Vec<(Id, u64)>,
}

impl<R: Read> Records<R> {
    pub(super) fn new(info: ArchiveInfo, window: Window<R>) -> Self {
        let (judged, mut report) = (window.released(), FileReport::default());
        report.damage.extend((judged > 0).then_some(0..judged));
        Self {
            info,
            ignores_tail: false,
            window,
            next: Place { frame: 0, offset: 0 },
            peeked: Peeked::NotYet,
            judged,
            anchor: None,
            report,
            others: Vec::new(),
        }
    }

    pub(super) fn bytes_read(&self) -> u64 {
        self.window.end()
    }

    /// The next frame of which anything is left. Its header may tell `info` the archive's ending.
    pub(super) fn peek(&mut self) -> Result<Option<u64>, Error> {
        if let Peeked::NotYet = self.peeked {
            let place = self.locate()?;
            if let Some(place) = place
                && let Some((info, at)) = self.window.header(place.offset)?
                && at == place
                && info.is_same_archive(&self.info)
            {
                self.info.ending = self.info.ending.or(info.ending);
            }
            self.peeked = place.map_or(Peeked::End, Peeked::Record);
        }
        match self.peeked {
            Peeked::Record(place) => Ok(Some(place.frame)),
            Peeked::NotYet | Peeked::End => Ok(None),
        }
    }

    /// Appends the units of the frame that `peek` gave, and their states.
    /// Returns whether the header is sound.
    pub(super) fn take(
        &mut self,
        units: &mut Vec<u8>,
        states: &mut Vec<State>,
    ) -> Result<bool, Error> {
        let peeked = mem::replace(&mut self.peeked, Peeked::NotYet);
        let Peeked::Record(place) = peeked else { return Ok(false) };
        let geometry = self.info.geometry;
        let has_header = self.window.has_header(&self.info, place)?;
        if !place.is_original(geometry.record_len()) {
            self.report.is_shifted = true;
        }
        // A removal of whole records spoils no byte, so the header after a seam stands for it.
        let is_in_line = place == self.line_at(place.frame);
        if has_header && is_in_line {
            self.accept(place.offset, HEADER_LEN)?;
        }
        let len = geometry.unit_len + CHECKSUM_LEN;
        for lane in 0..geometry.lanes() {
            let offset = place.offset + (HEADER_LEN + lane * len) as u64;
            let record = self.window.get(offset, len)?;
            let (unit, rest) = record.split_at(record.len().min(geometry.unit_len));
            units.extend_from_slice(unit);
            units.resize(units.len() + geometry.unit_len - unit.len(), 0);
            let state = if record.is_empty() {
                State::Absent
            } else if record.len() == len
                && format::is_sound(record, &self.info.id, lane, place.frame)
            {
                self.accept(offset, len)?;
                State::Sound
            } else {
                State::damaged(
                    rest.try_into().unwrap_or_default(),
                    &self.info.id,
                    lane,
                    place.frame,
                )
            };
            crate::reserve::push(states, state)?;
        }
        self.next = place.plus(1, geometry.record_len());
        self.window.release(self.judged);
        Ok(has_header)
    }

    /// Reads what follows the archive, and counts that and a missing end as damage.
    pub(super) fn finish(&mut self) -> Result<FileReport, Error> {
        while !self.ignores_tail && !self.window.ends_by(self.judged) {
            self.reject(self.judged + CHUNK_LEN)?;
            self.window.release(self.judged);
        }
        let (end, mut report) = (self.expected_end(), mem::take(&mut self.report));
        crate::reserve::push(&mut report.damage, self.judged..end)?;
        let limit = if self.ignores_tail { end } else { u64::MAX };
        report.damage.iter_mut().for_each(|range| range.end = range.end.min(limit));
        let others = self.others.iter().filter(|&&(_, offset)| offset < limit);
        let (damage, others) = (merged(report.damage), others.map(|&(id, _)| id).collect());
        Ok(FileReport { damage, others, ..report })
    }

    fn line_at(&self, frame: u64) -> Place {
        self.next.plus(frame.saturating_sub(self.next.frame), self.info.geometry.record_len())
    }

    fn expected_end(&self) -> u64 {
        self.info.frames().map_or(u64::MAX, |frames| self.line_at(frames).offset)
    }

    /// Goes on a record's length at a time: is that record in line, or else does any start there?
    fn locate(&mut self) -> Result<Option<Place>, Error> {
        let (geometry, frames) = (self.info.geometry, self.info.frames().unwrap_or(u64::MAX));
        if self.next.frame >= frames {
            return Ok(None);
        }
        if let Some(anchor) = self.anchor.take_if(|anchor| anchor.frame <= self.next.frame) {
            return Ok(Some(anchor));
        }
        let mut line = self.next;
        loop {
            let is_before =
                |anchor: Place| line.frame < anchor.frame && line.offset < anchor.offset;
            if line.frame < frames && self.anchor.is_none_or(is_before) && self.is_there(line)? {
                return Ok(Some(line));
            }
            let following = line.plus(1, geometry.record_len());
            let end = self.anchor.map_or(u64::MAX, |anchor| anchor.offset).min(following.offset);
            if let Some(place) = self.find_shifted(line, end, frames)? {
                return Ok(Some(place));
            }
            if let Some(anchor) = self.anchor.take_if(|anchor| anchor.offset <= end) {
                return Ok(Some(anchor));
            }
            self.reject(end)?;
            self.window.release(self.judged);
            let is_far_past = line.frame.saturating_sub(frames) > geometry.burst_frames();
            if self.window.ends_by(end) || (self.ignores_tail && is_far_past) {
                return Ok(None);
            }
            line = following;
        }
    }

    /// Whether its header or any of its units is sound.
    fn is_there(&mut self, place: Place) -> Result<bool, Error> {
        let (geometry, id) = (self.info.geometry, self.info.id);
        // One call reads the whole record.
        self.window.get(place.offset, geometry.record_len())?;
        if self.window.has_header(&self.info, place)? {
            return Ok(true);
        }
        let record = self.window.get(place.offset, geometry.record_len())?;
        let units = record.get(HEADER_LEN..).unwrap_or_default();
        let mut lanes = units.chunks_exact(geometry.unit_len + CHECKSUM_LEN).enumerate();
        Ok(lanes.any(|(lane, unit)| format::is_sound(unit, &id, lane, place.frame)))
    }

    /// The first header before `end` of a frame that is still to come.
    fn find_shifted(&mut self, line: Place, end: u64, frames: u64) -> Result<Option<Place>, Error> {
        let (mut from, record_len) = (self.judged, self.info.geometry.record_len() as u64);
        while let Some(offset) = self.window.find_magic(from..end)? {
            from = offset + 1;
            let Some((info, place)) = self.window.header(offset)? else { continue };
            if !info.is_same_archive(&self.info)
                || !(self.next.frame..frames).contains(&place.frame)
                || place.frame.saturating_mul(record_len) > offset + MAX_REMOVED
            {
                continue;
            }
            if self.anchor.is_none() {
                self.anchor = self.find_anchor(line, frames)?;
            }
            if self.anchor.is_none() && place.frame > self.next.frame {
                self.anchor = self.find_earlier(place)?;
            }
            if self.anchor.is_none_or(|anchor| place.frame < anchor.frame) {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// The first header in line with `line`, within a burst of it.
    fn find_anchor(&mut self, line: Place, frames: u64) -> Result<Option<Place>, Error> {
        let geometry = self.info.geometry;
        for ahead in 1..=MAX_LOOKAHEAD.min(geometry.burst_frames() + 1) {
            let place = line.plus(ahead, geometry.record_len());
            if place.frame >= frames || self.window.ends_by(place.offset) {
                break;
            }
            if self.window.has_header(&self.info, place)? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// The header, within a burst after `later`, of a frame that comes before it. `later` is then a copy that was
    /// inserted, and no sign that the frames between are gone.
    fn find_earlier(&mut self, later: Place) -> Result<Option<Place>, Error> {
        let (geometry, mut place, mut seams) = (self.info.geometry, later, 0);
        let reach = MAX_LOOKAHEAD.min(geometry.burst_frames() + 1);
        let end = later.plus(reach, geometry.record_len()).offset;
        while place.offset < end && seams < MAX_SEAMS {
            let next = place.plus(1, geometry.record_len());
            if self.window.has_header(&self.info, next)? {
                place = next;
                continue;
            }
            let Some(found) = self.find_own_header(place.offset + 1, end)? else { break };
            if (self.next.frame..later.frame).contains(&found.frame) {
                return Ok(Some(found));
            }
            (place, seams) = (found, seams + 1);
        }
        Ok(None)
    }

    fn find_own_header(&mut self, mut from: u64, end: u64) -> Result<Option<Place>, Error> {
        while from < end && !self.window.ends_by(from) {
            let part = from..end.min(from + CHUNK_LEN);
            let Some(offset) = self.window.find_magic(part.clone())? else {
                from = part.end;
                continue;
            };
            match self.window.header(offset)? {
                Some((info, place)) if info.is_same_archive(&self.info) => return Ok(Some(place)),
                _ => from = offset + 1,
            }
        }
        Ok(None)
    }

    /// Takes these bytes as sound, and so those before them as damage.
    fn accept(&mut self, offset: u64, len: usize) -> Result<(), Error> {
        if offset > self.judged {
            self.reject(offset)?;
        }
        self.judged = self.judged.max(offset + len as u64);
        Ok(())
    }

    /// Takes the file up to `end` as damage, and looks in it for other archives.
    fn reject(&mut self, end: u64) -> Result<(), Error> {
        let mut from = self.judged;
        while let Some(offset) = self.window.find_magic(from..end)? {
            from = offset + 1;
            if let Some((info, place)) = self.window.header(offset)?
                && info.id != self.info.id
                && self.others.len() < MAX_OTHERS
                && self.others.iter().all(|&(id, _)| id != info.id)
                && !self.may_be_content(&info, place)?
            {
                self.others.push((info.id, offset));
            }
        }
        let end = end.min(self.window.end());
        note(&mut self.report.damage, self.judged..end)?;
        self.judged = self.judged.max(end);
        Ok(())
    }

    /// An archive in our content is broken up by our checksums, a unit's length apart.
    fn may_be_content(&mut self, other: &ArchiveInfo, place: Place) -> Result<bool, Error> {
        let record_len = other.geometry.record_len();
        let beyond = place.plus((self.info.geometry.unit_len / record_len + 1) as u64, record_len);
        Ok(place.offset < self.expected_end()
            && !place.is_original(record_len)
            && !self.window.has_header(other, beyond)?)
    }
}
