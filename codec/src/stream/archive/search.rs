//! Finds an archive's parameters when its start may be destroyed, shifted, or overwritten by
//! another archive.

use std::io::Read;

use super::header::{ArchiveInfo, HEADER_LEN, LOOKAHEAD, MAX_RECORD_LEN};
use super::window::{Place, Window};
use crate::stream::Error;

const CHUNK_LEN: u64 = 64 << 10;
const MAX_CANDIDATES: usize = 16;

struct Candidate {
    info: ArchiveInfo,
    first: Place,
    last: Place,
    records: u64,
    /// Whether any of its records lies where it was written. One in the content never does.
    is_in_place: bool,
    has_ended: bool,
}

impl Candidate {
    /// Whether what it lacks at the start is no more than it survives.
    fn is_viable(&self) -> bool {
        self.is_in_place && self.first.frame <= self.info.geometry.burst_frames()
    }

    fn covered(&self) -> u64 {
        self.records * self.info.geometry.record_len() as u64
    }

    /// Whether it has lost bytes from its start, and is larger than `other`. That may then be its content, which the
    /// removal happened to move into place.
    fn may_contain(&self, other: &Self) -> bool {
        let written_at = self.first.frame.saturating_mul(self.info.geometry.record_len() as u64);
        !self.is_in_place && self.first.offset < written_at && self.covered() > other.covered()
    }

    /// Whether it has more records than a burst could have brought, or has had the room for them.
    fn is_settled(&self, offset: u64) -> bool {
        let geometry = self.info.geometry;
        let two_volumes = self.first.plus(2 * geometry.min_frames() as u64, geometry.record_len());
        self.has_ended || self.records > 2 * geometry.burst_frames() || offset >= two_volumes.offset
    }
}

fn best(candidates: &[Candidate]) -> Option<&Candidate> {
    let viable = candidates.iter().filter(|candidate| candidate.is_viable());
    let furthest = viable.map(|candidate| candidate.last.offset).max();
    candidates.iter().max_by_key(|candidate| {
        // An archive that ends within another's burst is damage to that one.
        let is_overtaken = candidate.has_ended && Some(candidate.last.offset) < furthest;
        let is_content = candidates.iter().any(|other| other.may_contain(candidate));
        (
            !is_content,
            candidate.is_in_place,
            candidate.is_viable() && !is_overtaken,
            candidate.covered(),
        )
    })
}

/// The window still holds all that it read, from a record's length before the first header.
pub(super) fn search<R: Read>(
    input: R,
    is_wanted: &dyn Fn(&ArchiveInfo) -> bool,
) -> Result<(ArchiveInfo, Window<R>), Error> {
    let (mut window, mut from) = (Window::new(input), 0u64);
    let (mut candidates, mut refusal) = (Vec::<Candidate>::new(), None);
    while !window.ends_by(from) {
        match best(&candidates) {
            None => window.release(from.saturating_sub(MAX_RECORD_LEN as u64)),
            Some(best)
                if from >= candidates[0].first.offset + LOOKAHEAD && best.is_settled(from) =>
            {
                break;
            }
            Some(_) => {}
        }
        let Some(offset) = window.find_magic(from..from + CHUNK_LEN)? else {
            from += CHUNK_LEN;
            continue;
        };
        from = offset + 1;
        let (info, frame) = match ArchiveInfo::parse(window.get(offset, HEADER_LEN)?) {
            Ok(Some(header)) => header,
            Ok(None) => continue,
            Err(error) => {
                refusal = Some(error);
                continue;
            }
        };
        let (place, record_len) = (Place { frame, offset }, info.geometry.record_len());
        let next = place.plus(1, record_len);
        if window.has_header(&info, next)? {
            // That passes over any archive in the content.
            from = next.offset;
        } else if !place.is_original(record_len) {
            continue;
        }
        if is_wanted(&info) {
            vote(&mut candidates, info, place);
        }
    }
    match best(&candidates) {
        Some(best) => Ok((best.info.clone(), window)),
        None => Err(refusal.unwrap_or(Error::NotAnArchive)),
    }
}

fn vote(candidates: &mut Vec<Candidate>, info: ArchiveInfo, place: Place) {
    let is_in_place = place.is_original(info.geometry.record_len());
    let has_ended = info.frames() == place.frame.checked_add(1) && info.ending.is_some();
    if let Some(known) = candidates.iter_mut().find(|known| known.info.is_same_archive(&info)) {
        if place.frame > known.last.frame {
            (known.last, known.records) = (place, known.records + 1);
        }
        known.is_in_place |= is_in_place;
        known.has_ended |= has_ended;
    } else {
        // Archives in damaged content must not crowd out the file's own.
        if candidates.len() == MAX_CANDIDATES {
            let weakest = (1..MAX_CANDIDATES)
                .min_by_key(|&index| (candidates[index].is_in_place, candidates[index].records));
            candidates.remove(weakest.unwrap_or(1));
        }
        let (first, last) = (place, place);
        candidates.push(Candidate { info, first, last, records: 1, is_in_place, has_ended });
    }
}
