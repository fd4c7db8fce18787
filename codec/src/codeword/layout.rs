//! Where the bytes of a batch lie, and moving them to rows and back.
//!
//! A batch is *blocks* that lie back to back, each of `depth` words that are interleaved byte by byte.

use core::ops::Range;

use super::lanes::{Row, WIDTH};
use crate::Backend;
use crate::simd::{Inputs, Outputs, slots};

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) backend: Backend,
    pub(super) word_len: usize,
    /// At least 1.
    pub(super) depth: usize,
    /// Whole blocks of words.
    pub(super) count: usize,
}

/// A few bytes are copied soonest as one integer, with some that are not wanted.
const SHORT: usize = size_of::<u64>();

impl Layout {
    /// Where a word's first byte is. Its others follow `depth` apart.
    #[inline]
    pub(super) fn start(self, word: usize) -> usize {
        let place = if self.depth == 1 { 0 } else { word % self.depth };
        (word - place) * self.word_len + place
    }

    /// The first `len` bytes of a word, in `copy` if they lie apart.
    #[inline]
    pub(super) fn word<'b>(
        self,
        words: &'b [u8],
        word: usize,
        len: usize,
        copy: &'b mut [u8; 256],
    ) -> &'b [u8] {
        let bytes = &words[self.start(word)..];
        if self.depth == 1 {
            return &bytes[..len];
        }
        copy[..len]
            .iter_mut()
            .zip(bytes.iter().step_by(self.depth))
            .for_each(|(to, &from)| *to = from);
        &copy[..len]
    }

    /// Copies the first bytes of the group's words to `rows`. Other lanes are left with any bytes.
    #[inline(never)]
    pub(super) fn load(self, words: &[u8], group: &Range<usize>, rows: &mut [Row]) {
        if self.depth == 1 {
            let [written] = &mut slots();
            let mut table =
                Outputs::of(written, rows.iter_mut().map(|row| &mut row[..group.len()]), |i| i);
            return self.backend.gather(
                &words[self.start(group.start)..],
                self.word_len,
                &mut table,
            );
        }
        for (start, lanes) in self.parts(group) {
            // The extra bytes of a short copy may be uninitialised, so later parts must cover them.
            let (words, last) = (&words[start..], (rows.len() - 1) * self.depth);
            let pairs = rows.iter_mut().zip((0..).step_by(self.depth));
            if lanes.len() == WIDTH {
                pairs.for_each(|(row, at)| row.copy_from_slice(&words[at..at + WIDTH]));
            } else if lanes.len() <= SHORT
                && lanes.start + SHORT <= group.len()
                && last + SHORT <= words.len()
            {
                pairs.for_each(|(row, at)| {
                    row[lanes.start..][..SHORT].copy_from_slice(&words[at..at + SHORT])
                });
            } else {
                pairs.for_each(|(row, at)| {
                    row[lanes.clone()].copy_from_slice(&words[at..][..lanes.len()])
                });
            }
        }
    }

    /// Copies `rows` to the bytes of the group's words from `position` on.
    #[inline(never)]
    pub(super) fn store(
        self,
        rows: &[Row],
        words: &mut [u8],
        group: &Range<usize>,
        position: usize,
    ) {
        if self.depth == 1 {
            let [read] = &mut slots();
            let table = Inputs::of(read, rows.iter().map(|row| &row[..group.len()]), |i| i);
            return self.backend.scatter(
                &table,
                &mut words[self.start(group.start) + position..],
                self.word_len,
            );
        }
        for (start, lanes) in self.parts(group) {
            let places = words[start + position * self.depth..].chunks_mut(self.depth);
            for (row, place) in rows.iter().zip(places) {
                place[..lanes.len()].copy_from_slice(&row[lanes.clone()]);
            }
        }
    }

    /// The group's lanes, block by block, each with the start of its first word.
    #[inline]
    fn parts(self, group: &Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (Range { start, end }, mut next) = (group.clone(), group.start);
        core::iter::from_fn(move || {
            let first = next;
            next = end.min(first + self.depth - first % self.depth);
            (first < end).then(|| (self.start(first), first - start..next - start))
        })
    }
}
