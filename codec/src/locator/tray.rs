//! Gathers dirty words into full registers.

use crate::Backend;
use crate::simd::{LANES, LaneLocator, Line, nonzero_bits, set_bits};

/// Up to `LANES` words that wait to be decoded, in ascending order. Words are columns of rows.
pub(crate) struct Tray<'a> {
    residual: &'a mut [Line],
    numbers: [usize; LANES],
    len: usize,
    /// From so many dirty words in a line's worth, decoding the clean ones too beats gathering.
    dense: u32,
}

impl<'a> Tray<'a> {
    /// For words of `word_len` bytes, with a line of `residual` for each check.
    #[inline]
    pub(crate) fn new(backend: Backend, word_len: usize, residual: &'a mut [Line]) -> Self {
        // Rough cycles for one word.
        let (gathering, decoding) = (30 + residual.len(), word_len * residual.len() / 12);
        let dense = if LaneLocator::pays(backend, LANES) {
            (LANES * decoding / (decoding + gathering)).max(4) as u32
        } else {
            u32::MAX
        };
        Self { residual, numbers: [0; LANES], len: 0, dense }
    }

    /// Takes the words whose `dirt` is not zero, and numbers them from `first`. It hands itself to
    /// `decode` whenever it is full. Clean words may come along.
    #[inline]
    pub(crate) fn collect<'r, E>(
        &mut self,
        first: usize,
        dirt: &[u8],
        residual: impl Iterator<Item = &'r [u8]> + Clone,
        decode: &mut dyn FnMut(&Self) -> Result<(), E>,
    ) -> Result<(), E> {
        for (start, cell) in (0..).step_by(LANES).zip(dirt.chunks(LANES)) {
            let dirty = nonzero_bits(cell);
            if dirty != 0 && dirty.count_ones() >= self.dense {
                self.empty(decode)?;
                self.numbers = core::array::from_fn(|lane| first + start + lane);
                self.len = cell.len();
                for (line, row) in self.residual.iter_mut().zip(residual.clone()) {
                    copy(&row[start..start + cell.len()], line);
                }
                self.empty(decode)?;
                continue;
            }
            for column in set_bits(dirty).map(|lane| start + lane) {
                self.numbers[self.len] = first + column;
                for (line, row) in self.residual.iter_mut().zip(residual.clone()) {
                    line.0[self.len] = row[column];
                }
                self.len += 1;
                if self.len == LANES {
                    self.empty(decode)?;
                }
            }
        }
        Ok(())
    }

    /// Hands itself to `decode`, if it holds a word.
    #[inline]
    pub(crate) fn empty<E>(
        &mut self,
        decode: &mut dyn FnMut(&Self) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.len == 0 {
            return Ok(());
        }
        // The kernel does whole registers, and skips work only if no lane needs it.
        if self.len < LANES {
            self.residual.iter_mut().for_each(|line| line.0[self.len..].fill(0));
        }
        let result = decode(self);
        self.len = 0;
        result
    }

    /// The word in each lane.
    #[inline]
    pub(crate) fn numbers(&self) -> &[usize] {
        &self.numbers[..self.len]
    }

    #[inline]
    pub(crate) fn residual(&self) -> &[Line] {
        self.residual
    }

    /// The lanes of its words in which `line` is not zero, as bits.
    #[inline]
    pub(crate) fn nonzero(&self, line: &Line) -> u64 {
        nonzero_bits(&line.0) & u64::MAX >> (LANES - self.len)
    }

    /// Those in which it is `byte`.
    #[inline]
    pub(crate) fn lanes_where(&self, line: &Line, byte: u8) -> u64 {
        self.nonzero(&Line(core::array::from_fn(|lane| u8::from(line.0[lane] == byte))))
    }

    /// Each word's element of `row`.
    #[inline]
    pub(crate) fn pick<T: Copy + Default>(&self, row: &[T]) -> [T; LANES] {
        if let Some(run) = self.run().and_then(|first| row[first..].first_chunk()) {
            return *run;
        }
        let mut picked = [T::default(); LANES];
        picked.iter_mut().zip(self.numbers()).for_each(|(to, &number)| *to = row[number]);
        picked
    }

    /// Adds each lane of `line` to that word's byte of `row`.
    #[inline]
    pub(crate) fn add(&self, line: &Line, row: &mut [u8]) {
        match self.run().and_then(|first| row[first..].first_chunk_mut::<LANES>()) {
            Some(run) => run.iter_mut().zip(line.0).for_each(|(byte, error)| *byte ^= error),
            None => set_bits(self.nonzero(line))
                .for_each(|lane| row[self.numbers[lane]] ^= line.0[lane]),
        }
    }

    /// The first word, if it is full of words that follow each other.
    #[inline]
    fn run(&self) -> Option<usize> {
        let [first, .., last] = self.numbers;
        (self.len == LANES && last - first == LANES - 1).then_some(first)
    }
}

/// A whole line is copied without a call.
#[inline]
fn copy(bytes: &[u8], line: &mut Line) {
    match bytes.first_chunk() {
        Some(whole) => line.0 = *whole,
        None => line.0[..bytes.len()].copy_from_slice(bytes),
    }
}
