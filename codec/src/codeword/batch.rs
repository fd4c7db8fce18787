//! Encoding and decoding many words in one call.

use core::ops::Range;

use super::Code;
use super::code::Tables;
use super::lanes::{Row, WIDTH};
use crate::error::{check_buffer, count_whole};
use crate::locator::Errata;
use crate::simd::{Inputs, Line, Outputs};
use crate::{Error, scan};

/// How the words of a batch lie in its buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Each word whole, then the next.
    #[default]
    BackToBack,
    /// Byte 0 of every word, then byte 1 of every word, and so on.
    Interleaved,
}

/// What became of a damaged word in a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// So many of its bytes were changed.
    Corrected(usize),
    /// It was left as it was.
    BeyondRepair,
}

/// The totals of a decoded batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use = "some words may be beyond repair"]
pub struct Summary {
    corrected_words: usize,
    corrected_bytes: usize,
    beyond_repair: usize,
}

impl Summary {
    /// Words in which a byte was changed.
    #[must_use]
    pub fn corrected_words(&self) -> usize {
        self.corrected_words
    }

    /// Bytes changed.
    #[must_use]
    pub fn corrected_bytes(&self) -> usize {
        self.corrected_bytes
    }

    /// Words that could not be decoded, and were left as they were.
    #[must_use]
    pub fn beyond_repair(&self) -> usize {
        self.beyond_repair
    }
}

impl Code {
    /// As [`encode`](Self::encode), for every word in `words`.
    ///
    /// # Errors
    ///
    /// [`Error::NotWhole`].
    pub fn encode_batch(&self, words: &mut [u8], order: Order) -> Result<(), Error> {
        let batch = Batch::new(self, words.len(), order)?;
        let in_lanes = batch.in_lanes();
        if in_lanes > 0 {
            batch.encode_in_lanes(words, in_lanes)?;
        }
        let [copy, parity] = &mut [[0; 256]; 2];
        for word in in_lanes..batch.count {
            // They count for nothing, but would index a table, and C may have left them unset.
            self.early_parity().for_each(|position| words[batch.index(word, position)] = 0);
            let parity = self.parity(batch.word(words, word, self.data_span(), copy), parity);
            for (&position, &byte) in self.0.parity_positions.iter().zip(parity) {
                words[batch.index(word, position)] = byte;
            }
        }
        Ok(())
    }

    /// As [`decode`](Self::decode), for every word in `words`. `erased` has a byte for each byte of
    /// `words`, which is not zero where that may be wrong.
    ///
    /// A word that is beyond repair is left as it was and counted in the [`Summary`]; it is not an
    /// error, because the other words are mended.
    ///
    /// # Errors
    ///
    /// [`Error::NotWhole`] or [`Error::BufferLength`].
    pub fn decode_batch(
        &self,
        words: &mut [u8],
        order: Order,
        erased: Option<&[u8]>,
    ) -> Result<Summary, Error> {
        self.decode_batch_with(words, order, erased, |_, _| {})
    }

    /// As [`decode_batch`](Self::decode_batch), and calls `report` with the number of each word that
    /// is changed or beyond repair, in ascending order.
    ///
    /// # Errors
    ///
    /// As [`decode_batch`](Self::decode_batch).
    pub fn decode_batch_with(
        &self,
        words: &mut [u8],
        order: Order,
        erased: Option<&[u8]>,
        mut report: impl FnMut(usize, Outcome),
    ) -> Result<Summary, Error> {
        let batch = Batch::new(self, words.len(), order)?;
        erased.map_or(Ok(()), |flags| check_buffer("erasure flags", words.len(), flags.len()))?;
        let (mut summary, mut errata) = (Summary::default(), Errata::new());
        let mut decode = |words: &mut [u8], word: usize| {
            let outcome = batch.decode_word(words, erased, word, &mut errata);
            match outcome {
                Outcome::Corrected(0) => return,
                Outcome::Corrected(bytes) => {
                    summary.corrected_words += 1;
                    summary.corrected_bytes += bytes;
                }
                Outcome::BeyondRepair => summary.beyond_repair += 1,
            }
            report(word, outcome);
        };
        let in_lanes = batch.in_lanes();
        if in_lanes > 0 {
            batch.sift(words, erased, in_lanes, &mut decode)?;
        }
        (in_lanes..batch.count).for_each(|word| decode(words, word));
        Ok(summary)
    }
}

struct Batch<'c> {
    code: &'c Code,
    order: Order,
    count: usize,
}

/// Room for every row that `Lanes` can ask for.
type Scratch = [Line; 256 * WIDTH / size_of::<Line>()];

impl<'c> Batch<'c> {
    #[inline]
    fn new(code: &'c Code, len: usize, order: Order) -> Result<Self, Error> {
        let count = count_whole("words", code.word_len(), len)?;
        Ok(Self { code, order: if count == 1 { Order::BackToBack } else { order }, count })
    }

    /// How many of the words go through the lanes. The rest are too few to repay a pass.
    #[inline]
    fn in_lanes(&self) -> usize {
        /// Cycles to move a row in and out, and to handle one word alone.
        const ROW_CYCLES: usize = 14;
        const WORD_CYCLES: usize = 28;
        let Tables { lanes, generator, .. } = &*self.code.0;
        let rest = self.count % WIDTH;
        let pays =
            rest * (generator.cycles() + WORD_CYCLES) > lanes.cycles() + lanes.rows() * ROW_CYCLES;
        if pays { self.count } else { self.count - rest }
    }

    #[inline]
    fn index(&self, word: usize, position: usize) -> usize {
        match self.order {
            Order::BackToBack => word * self.code.word_len() + position,
            Order::Interleaved => position * self.count + word,
        }
    }

    /// The first `len` bytes of a word, in `copy` if they lie apart.
    #[inline]
    fn word<'b>(
        &self,
        words: &'b [u8],
        word: usize,
        len: usize,
        copy: &'b mut [u8; 256],
    ) -> &'b [u8] {
        if self.order == Order::BackToBack {
            return &words[self.index(word, 0)..][..len];
        }
        let bytes = words[word..].iter().step_by(self.count);
        copy[..len].iter_mut().zip(bytes).for_each(|(to, &from)| *to = from);
        &copy[..len]
    }

    fn decode_word(
        &self,
        words: &mut [u8],
        erased: Option<&[u8]>,
        word: usize,
        errata: &mut Errata,
    ) -> Outcome {
        let (n, [copy, erasures]) = (self.code.word_len(), &mut [[0; 256]; 2]);
        let flags = erased.map_or(&[][..], |flags| self.word(flags, word, n, copy));
        let count = erasures
            .iter_mut()
            .zip(scan::nonzero(flags))
            .map(|(slot, at)| *slot = at as u8)
            .count();
        let bytes = self.word(words, word, n, copy);
        if self.code.diagnose(bytes, &erasures[..count], usize::MAX, errata).is_none() {
            return Outcome::BeyondRepair;
        }
        errata.iter().for_each(|(position, value)| words[self.index(word, position)] ^= value);
        Outcome::Corrected(errata.len())
    }

    #[inline(never)]
    fn encode_in_lanes(&self, words: &mut [u8], count: usize) -> Result<(), Error> {
        let Tables { backend, field, lanes, .. } = &*self.code.0;
        let mut scratch: Scratch = bytemuck::Zeroable::zeroed();
        let rows = &mut as_rows(&mut scratch)[..lanes.rows()];
        let span = self.code.data_span();
        for group in groups(count) {
            self.load(words, &group, &mut rows[..span]);
            self.code.early_parity().for_each(|position| rows[position].fill(0));
            self.map_into_field(&mut rows[..span]);
            rows[span..].fill([0; WIDTH]);
            let parity = lanes.parity(rows)?.map(|row| {
                field.maps.iter().for_each(|maps| maps.outward.apply(*backend, row));
                &row[..group.len()]
            });
            self.store_parity(parity, words, &group);
        }
        Ok(())
    }

    /// Calls `decode` for each of the first `count` words that is flagged or is no codeword.
    #[inline(never)]
    fn sift(
        &self,
        words: &mut [u8],
        erased: Option<&[u8]>,
        count: usize,
        decode: &mut dyn FnMut(&mut [u8], usize),
    ) -> Result<(), Error> {
        let (lanes, n) = (&self.code.0.lanes, self.code.word_len());
        let mut scratch: Scratch = bytemuck::Zeroable::zeroed();
        let rows = &mut as_rows(&mut scratch)[..lanes.rows()];
        for group in groups(count) {
            let mut dirt = [0; WIDTH];
            if let Some(flags) = erased {
                self.load(flags, &group, &mut rows[..n]);
                rows[..n].iter().for_each(|row| scan::or_into(&mut dirt, row));
            }
            self.load(words, &group, &mut rows[..n]);
            self.map_into_field(&mut rows[..n]);
            rows[n..].fill([0; WIDTH]);
            lanes.residual(rows)?.for_each(|row| scan::or_into(&mut dirt, row));
            scan::nonzero(&dirt[..group.len()]).for_each(|lane| decode(words, group.start + lane));
        }
        Ok(())
    }

    fn map_into_field(&self, rows: &mut [Row]) {
        if let Some(maps) = &self.code.0.field.maps {
            maps.inward.apply(self.code.backend(), rows.as_flattened_mut());
        }
    }

    /// Copies the first bytes of the group's words to `rows`.
    #[inline(never)]
    fn load(&self, words: &[u8], group: &Range<usize>, rows: &mut [Row]) {
        let rows = rows.iter_mut().map(|row| &mut row[..group.len()]);
        if self.order == Order::BackToBack {
            let mut table = Outputs::new();
            table.extend(0, rows);
            self.code.backend().gather(
                &words[self.index(group.start, 0)..],
                self.code.word_len(),
                &mut table,
            );
        } else {
            rows.zip(words.chunks_exact(self.count))
                .for_each(|(row, from)| row.copy_from_slice(&from[group.clone()]));
        }
    }

    #[inline(never)]
    fn store_parity<'r>(
        &self,
        mut rows: impl Iterator<Item = &'r [u8]>,
        words: &mut [u8],
        group: &Range<usize>,
    ) {
        for run in self.code.0.parity_positions.chunk_by(|a, b| a + 1 == *b) {
            let (rows, words) =
                (rows.by_ref().take(run.len()), &mut words[self.index(group.start, run[0])..]);
            if self.order == Order::BackToBack {
                let mut table = Inputs::new();
                table.extend(0, rows);
                self.code.backend().scatter(&table, words, self.code.word_len());
            } else {
                rows.zip(words.chunks_mut(self.count))
                    .for_each(|(row, to)| to[..row.len()].copy_from_slice(row));
            }
        }
    }
}

fn as_rows(scratch: &mut Scratch) -> &mut [Row] {
    bytemuck::cast_slice_mut::<Line, u8>(scratch).as_chunks_mut().0
}

fn groups(count: usize) -> impl Iterator<Item = Range<usize>> {
    scan::pieces(0..count, WIDTH)
}
