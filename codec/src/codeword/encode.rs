//! Encoding a batch.

use super::Code;
use super::code::Tables;
use super::lanes::{Scratch, WIDTH, as_rows};
use super::layout::Layout;
use crate::simd::Line;
use crate::{Error, scan};

impl Code {
    pub(super) fn encode_layout(&self, words: &mut [u8], layout: Layout) -> Result<(), Error> {
        let in_lanes = self.in_lanes(layout.count);
        if in_lanes > 0 {
            self.encode_in_lanes(words, layout, in_lanes)?;
        }
        let [copy, parity] = &mut [[0; 256]; 2];
        for word in in_lanes..layout.count {
            let start = layout.start(word);
            // They count for nothing, but would index a table, and C may have left them unset.
            self.early_parity().for_each(|position| words[start + position * layout.depth] = 0);
            let parity = self.parity(layout.word(words, word, self.data_span(), copy), parity);
            for (&position, &byte) in self.0.parity_positions.iter().zip(parity) {
                words[start + position * layout.depth] = byte;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn encode_in_lanes(&self, words: &mut [u8], layout: Layout, count: usize) -> Result<(), Error> {
        let Tables { backend, field, lanes, parity_positions, .. } = &*self.0;
        let mut scratch: Scratch = [Line::ZERO; _];
        let (rows, span) = (&mut as_rows(&mut scratch)[..lanes.rows()], self.data_span());
        for group in scan::pieces(0..count, WIDTH) {
            layout.load(words, &group, &mut rows[..span]);
            self.early_parity().for_each(|position| rows[position].fill(0));
            field.map_inward(*backend, rows[..span].as_flattened_mut());
            rows[span..].fill([0; WIDTH]);
            let parity = lanes.parity(rows)?;
            field.map_outward(*backend, parity.as_flattened_mut());
            let mut done = 0;
            for run in parity_positions.chunk_by(|a, b| a + 1 == *b) {
                layout.store(&parity[done..][..run.len()], words, &group, run[0]);
                done += run.len();
            }
        }
        Ok(())
    }
}
