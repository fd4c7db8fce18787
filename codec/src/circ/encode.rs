//! Encodes a volume so that each unit comes from memory once, and goes back once.

use super::Circ;
use super::grid::{Grid, Stripe};
use crate::Error;

impl Circ {
    /// Without `data`, the grid already holds it.
    pub(super) fn encode_grid(&self, data: Option<&[u8]>, mut grid: Grid<'_>) -> Result<(), Error> {
        let (frames, lead) = (grid.frames(), self.word_units() - 1);
        self.check_fit(frames, 0, data.map_or(0, <[u8]>::len))?;
        let large = data.filter(|data| self.is_large(data));
        // Words that are D apart share their frames. Taking those in turn keeps D times fewer units
        // waiting in the cache.
        let rounds = greatest_common_divisor(frames, self.delay);
        for first in 0..rounds {
            let round =
                core::iter::successors(Some(first), |&word| Some(self.frame_of(word, 1, frames)));
            for (index, word) in round.clone().take(frames / rounds).enumerate() {
                if let Some(data) = data {
                    self.place_word(&mut grid, word, data);
                }
                self.encode_stripe(&mut grid, Stripe::Word(word), large)?;
                if index >= lead {
                    self.encode_stripe(&mut grid, Stripe::Frame(word), large)?;
                }
            }
            round
                .take(lead)
                .try_for_each(|frame| self.encode_stripe(&mut grid, Stripe::Frame(frame), large))?;
        }
        Ok(())
    }

    fn place_word(&self, grid: &mut Grid<'_>, word: usize, data: &[u8]) {
        let bytes = data.chunks(self.word_len()).nth(word).unwrap_or_default();
        let mut pieces = bytes.chunks(self.unit_len);
        grid.with_units(Stripe::Word(word), |units| {
            if bytes.len() == self.word_len() && self.is_large(data) {
                let next = bytes.as_ptr().wrapping_add(self.unit_len);
                let copies = pieces.zip(units).enumerate();
                let copies = copies.map(|(lane, (piece, unit))| {
                    (piece, &mut **unit, next.wrapping_add(lane * self.unit_len))
                });
                return self.backend().copy_all(copies, true);
            }
            for unit in &mut units[..self.data_units()] {
                let piece = pieces.next().unwrap_or_default();
                let (bytes, padding) = unit.split_at_mut(piece.len());
                bytes.copy_from_slice(piece);
                padding.fill(0);
            }
        });
    }

    /// Overwrites a stripe's parity. The copies of `large` data are not in the cache, so it reads that.
    fn encode_stripe(
        &self,
        grid: &mut Grid<'_>,
        stripe: Stripe,
        large: Option<&[u8]>,
    ) -> Result<(), Error> {
        let (Some(data), frames) = (large, grid.frames()) else { return grid.encode(stripe) };
        let original = |lane: usize| {
            let word = match stripe {
                _ if lane >= self.data_units() => return None,
                Stripe::Word(word) => word,
                Stripe::Frame(frame) => self.word_of(frame, lane, frames),
            };
            data.get(word * self.word_len() + lane * self.unit_len..)?.get(..self.unit_len)
        };
        let code = self.code_of(stripe);
        grid.with_units(stripe, |units| {
            let (sources, parity) = units.split_at_mut(code.data_shards());
            code.encode(
                sources.iter().enumerate().map(|(lane, unit)| original(lane).unwrap_or(unit)),
                parity,
            )
        })
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
