//! The code, and one word at a time.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::field::Field;
use super::lanes::{Lanes, WIDTH};
use super::systematic;
use crate::arguments::{check_below, check_buffer};
use crate::gf::Place;
use crate::locator::{Errata, Locator};
use crate::simd::RowMatrix;
use crate::{Backend, Error, scan};

/// A systematic Reed-Solomon code over words of at most 255 bytes. The first byte of a word is the
/// coefficient of the highest power.
///
/// It is immutable: share it between threads, or clone it for the price of a reference count. No
/// call on it allocates.
#[derive(Clone)]
pub struct Code(pub(super) Arc<Tables>);

pub(super) struct Tables {
    pub(super) backend: Backend,
    pub(super) field: Field,
    pub(super) data_positions: Vec<usize>,
    pub(super) parity_positions: Vec<usize>,
    /// A row for each position up to the last data byte: its share of the parity.
    pub(super) generator: RowMatrix,
    /// A row for each position: its share of the syndromes.
    checks: RowMatrix,
    locator: Locator,
    pub(super) lanes: Lanes,
}

impl Code {
    pub(super) fn from_places(
        backend: Backend,
        field: Field,
        places: Vec<Place>,
        is_parity: &[bool],
    ) -> Self {
        let n = places.len();
        let (parity_positions, data_positions): (Vec<usize>, Vec<usize>) =
            (0..n).partition(|&position| is_parity[position]);
        let (r, span) = (parity_positions.len(), data_positions.last().map_or(0, |last| last + 1));
        let parity: Vec<Place> =
            parity_positions.iter().map(|&position| places[position]).collect();
        let shares = systematic::matrix(&parity, &places[..span]);
        let share = |position: usize, index: usize| {
            if is_parity[position] { 0 } else { shares[index * span + position] }
        };
        Self(Arc::new(Tables {
            backend,
            field,
            data_positions,
            parity_positions,
            generator: RowMatrix::new(backend, span, r, share),
            checks: RowMatrix::new(backend, n, r, |position, index| places[position].check(index)),
            lanes: Lanes::new(backend, &places, is_parity),
            locator: Locator::new(backend, places, r),
        }))
    }

    /// The data bytes in a word.
    #[must_use]
    pub fn data_len(&self) -> usize {
        self.0.data_positions.len()
    }

    /// The parity bytes in a word.
    #[must_use]
    pub fn parity_len(&self) -> usize {
        self.0.parity_positions.len()
    }

    /// All the bytes in a word.
    #[must_use]
    pub fn word_len(&self) -> usize {
        self.data_len() + self.parity_len()
    }

    /// The backend it runs on.
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.0.backend
    }

    /// Overwrites the word's parity bytes with the parity of its data bytes.
    ///
    /// # Errors
    ///
    /// [`Error::BufferLength`].
    pub fn encode(&self, word: &mut [u8]) -> Result<(), Error> {
        check_buffer("a word", self.word_len(), word.len())?;
        let mut parity = [0; 256];
        let parity = self.parity(&word[..self.data_span()], &mut parity);
        self.0.parity_positions.iter().zip(parity).for_each(|(&at, &byte)| word[at] = byte);
        Ok(())
    }

    /// Mends the word in place, and returns how many bytes it changed. `erasures` are positions that
    /// may be wrong; one that is given twice counts once.
    ///
    /// # Errors
    ///
    /// [`Error::WordBeyondRepair`], also for a codeword with more erasures than parity bytes;
    /// [`Error::BufferLength`] or [`Error::IndexOutOfRange`].
    pub fn decode(&self, word: &mut [u8], erasures: &[usize]) -> Result<usize, Error> {
        check_buffer("a word", self.word_len(), word.len())?;
        let (mut seen, mut distinct, mut count) = ([false; 256], [0; 256], 0);
        for &position in erasures {
            check_below("erasure position", position, word.len())?;
            if !seen[position] {
                seen[position] = true;
                distinct[count] = position as u8;
                count += 1;
            }
        }
        let mut errata = Errata::new();
        self.diagnose(word, &distinct[..count], usize::MAX, &mut errata)
            .ok_or(Error::WordBeyondRepair { erasures: count, parity_len: self.parity_len() })?;
        errata.iter().for_each(|(position, value)| word[position] ^= value);
        Ok(errata.len())
    }

    /// How many of `count` words go through the lanes. The rest are too few to repay a pass.
    #[inline]
    pub(super) fn in_lanes(&self, count: usize) -> usize {
        /// Cycles to move a row in and out, and to handle one word alone.
        const ROW_CYCLES: usize = 14;
        const WORD_CYCLES: usize = 28;
        let (Tables { lanes, generator, .. }, rest) = (&*self.0, count % WIDTH);
        let pays =
            rest * (generator.cycles() + WORD_CYCLES) > lanes.cycles() + lanes.rows() * ROW_CYCLES;
        if pays { count } else { count - rest }
    }

    /// The bytes of a word up to its last data byte.
    #[inline]
    pub(super) fn data_span(&self) -> usize {
        self.0.data_positions[self.data_len() - 1] + 1
    }

    /// The parity positions within the `data_span`.
    #[inline]
    pub(super) fn early_parity(&self) -> impl Iterator<Item = usize> {
        self.0.parity_positions[..self.data_span() - self.data_len()].iter().copied()
    }

    /// The parity of a word that starts with `data_span` bytes.
    #[inline]
    pub(super) fn parity<'b>(&self, start: &[u8], buffer: &'b mut [u8; 256]) -> &'b [u8] {
        let Tables { field, generator, .. } = &*self.0;
        let parity = generator.combine(field.inward(start, &mut [0; 256]), buffer);
        parity.iter_mut().for_each(|byte| *byte = field.outward(*byte));
        parity
    }

    /// As [`Locator::locate`], for a word.
    #[inline]
    pub(crate) fn diagnose(
        &self,
        word: &[u8],
        erasures: &[u8],
        max_errors: usize,
        errata: &mut Errata,
    ) -> Option<usize> {
        let Tables { field, checks, locator, .. } = &*self.0;
        let mut syndromes = [0; 256];
        let syndromes = checks.combine(field.inward(word, &mut [0; 256]), &mut syndromes);
        if scan::is_zero(syndromes) {
            errata.clear();
            return (erasures.len() <= syndromes.len()).then_some(0);
        }
        let errors = locator.locate(syndromes, erasures, max_errors, errata)?;
        errata.map_values(|value| field.outward(value));
        Some(errors)
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Code")
            .field("data_len", &self.data_len())
            .field("parity_len", &self.parity_len())
            .field("backend", &self.backend())
            .finish_non_exhaustive()
    }
}
