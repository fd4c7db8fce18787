//! Decoding a batch: the lanes sift out the dirty words, and a tray takes those to the locator.

use core::convert::Infallible;

use super::code::Tables;
use super::lanes::{MAX_TRAY_CHECKS, Row, Scratch, WIDTH, as_rows};
use super::layout::Layout;
use super::{Code, Outcome};
use crate::locator::{Errata, Tray};
use crate::simd::{LANES, LaneLocator, Limits, Line, REFUSED, set_bits};
use crate::{Error, scan};

/// With more parity, the stack has no room for words to wait from one group to the next.
const MAX_WAITING_CHECKS: usize = 32;

pub(super) struct Decoding<'a> {
    pub(super) code: &'a Code,
    pub(super) layout: Layout,
    pub(super) words: &'a mut [u8],
    pub(super) erased: Option<&'a [u8]>,
    /// Is told of each word that is dirty, in ascending order, and perhaps of others.
    pub(super) report: &'a mut dyn FnMut(usize, Outcome),
}

impl Decoding<'_> {
    pub(super) fn run(mut self) -> Result<(), Error> {
        let in_lanes = self.code.in_lanes(self.layout.count);
        if in_lanes > 0 {
            self.sift(in_lanes)?;
        }
        (in_lanes..self.layout.count).for_each(|word| self.decode_word(word));
        Ok(())
    }

    /// Decodes those of the first `count` words that are flagged or are no codewords.
    #[inline(never)]
    fn sift(&mut self, count: usize) -> Result<(), Error> {
        let Tables { backend, field, lanes, .. } = &*self.code.0;
        let (n, r, layout) = (self.code.word_len(), self.code.parity_len(), self.layout);
        let mut scratch: Scratch = [Line::ZERO; _];
        let mut waiting = [Line::ZERO; MAX_WAITING_CHECKS];
        let mut tray = Tray::new(*backend, n, &mut waiting[..r.min(MAX_WAITING_CHECKS)]);
        for group in scan::pieces(0..count, WIDTH) {
            let (rows, mut dirt) = (&mut as_rows(&mut scratch)[..lanes.rows()], [0; WIDTH]);
            if let Some(flags) = self.erased {
                layout.load(flags, &group, &mut rows[..n]);
                rows[..n].iter().for_each(|row| scan::or_into(&mut dirt, row));
            }
            layout.load(self.words, &group, &mut rows[..n]);
            field.map_inward(*backend, rows[..n].as_flattened_mut());
            rows[n..].fill([0; WIDTH]);
            lanes.residual(rows)?.for_each(|row| scan::or_into(&mut dirt, row));
            let dirt = &dirt[..group.len()];
            if scan::is_zero(dirt) {
                continue;
            }
            let (free, residual) = lanes.set_residual_aside(&mut scratch);
            if r > MAX_WAITING_CHECKS {
                self.decode_group(group.start, dirt, residual, free);
                continue;
            }
            let residual = residual.iter().map(|row| &row[..]);
            let Ok(()) =
                tray.collect(group.start, dirt, residual, &mut |tray| self.decode_tray(tray, free));
        }
        let Ok(()) = tray.empty(&mut |tray| self.decode_tray(tray, &mut scratch));
        Ok(())
    }

    /// With a tray of its own, which is off the stack again before the next group's product.
    #[inline(never)]
    fn decode_group(&mut self, first: usize, dirt: &[u8], residual: &[Row], scratch: &mut [Line]) {
        let waiting = &mut [Line::ZERO; MAX_TRAY_CHECKS][..residual.len().min(MAX_TRAY_CHECKS)];
        let mut tray = Tray::new(self.layout.backend, self.layout.word_len, waiting);
        let decode = &mut |tray: &Tray<'_>| self.decode_tray(tray, scratch);
        let Ok(()) = tray.collect(first, dirt, residual.iter().map(|row| &row[..]), decode);
        let Ok(()) = tray.empty(decode);
    }

    #[inline(never)]
    fn decode_tray(&mut self, tray: &Tray<'_>, scratch: &mut [Line]) -> Result<(), Infallible> {
        let Tables { backend, field, lanes, .. } = &*self.code.0;
        let (numbers, n, depth) = (tray.numbers(), self.code.word_len(), self.layout.depth);
        let Some(locator) = lanes.locator().filter(|_| LaneLocator::pays(*backend, numbers.len()))
        else {
            numbers.iter().for_each(|&word| self.decode_word(word));
            return Ok(());
        };
        let has_flags =
            self.erased.is_some_and(|flags| self.take_flags(flags, numbers, &mut scratch[..n]));
        let verdicts =
            locator.locate(tray.residual(), numbers.len(), Limits::NONE, has_flags, scratch);
        let errata = &mut scratch[..n];
        field.map_outward(*backend, bytemuck::cast_slice_mut(errata));

        let (mut starts, mut changed) = ([0; LANES], [0u8; LANES]);
        starts.iter_mut().zip(numbers).for_each(|(start, &word)| *start = self.layout.start(word));
        for (position, line) in errata.iter().enumerate() {
            let row = &mut self.words[position * depth..];
            set_bits(tray.nonzero(line)).for_each(|lane| row[starts[lane]] ^= line.0[lane]);
            changed = core::array::from_fn(|lane| {
                changed[lane].wrapping_add(u8::from(line.0[lane] != 0))
            });
        }
        for (lane, &word) in numbers.iter().enumerate() {
            let outcome = match verdicts.0[lane] {
                REFUSED => Outcome::BeyondRepair,
                _ => Outcome::Corrected(changed[lane].into()),
            };
            (self.report)(word, outcome);
        }
        Ok(())
    }

    /// Copies each word's flags to its lane, and returns whether any is set.
    fn take_flags(&self, flags: &[u8], numbers: &[usize], lines: &mut [Line]) -> bool {
        let (mut any, mut copy) = (false, [0; 256]);
        lines.fill(Line::ZERO);
        for (lane, &word) in numbers.iter().enumerate() {
            for position in scan::nonzero(self.layout.word(flags, word, lines.len(), &mut copy)) {
                (lines[position].0[lane], any) = (1, true);
            }
        }
        any
    }

    #[inline(never)]
    fn decode_word(&mut self, word: usize) {
        let (layout, [copy, erasures]) = (self.layout, &mut [[0; 256]; 2]);
        let flags =
            self.erased.map_or(&[][..], |flags| layout.word(flags, word, layout.word_len, copy));
        let mut count = 0;
        for (slot, at) in erasures.iter_mut().zip(scan::nonzero(flags)) {
            *slot = at as u8;
            count += 1;
        }
        let (bytes, mut errata) =
            (layout.word(self.words, word, layout.word_len, copy), Errata::new());
        if self.code.diagnose(bytes, &erasures[..count], usize::MAX, &mut errata).is_none() {
            return (self.report)(word, Outcome::BeyondRepair);
        }
        let start = layout.start(word);
        errata
            .iter()
            .for_each(|(position, value)| self.words[start + position * layout.depth] ^= value);
        (self.report)(word, Outcome::Corrected(errata.len()));
    }
}
