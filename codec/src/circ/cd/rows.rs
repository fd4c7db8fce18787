//! Frames, transposed: a row for each position of the C1 word, and a column for each frame.
//!
//! A delay is then only an offset into a row, and the kernels work across many frames at once.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use bytemuck::Zeroable;

use super::code::Layer;
use super::{F1_LEN, F2_LEN};
use crate::simd::{Inputs, Line, Outputs, Task, slots};
use crate::{Backend, Error};

/// Columns kept from before the current ones: more than any delay.
pub(super) const HISTORY: usize = 128;
/// The most columns at a time. With these, all rows fit the first-level cache.
pub(super) const BLOCK: usize = 512;
pub(super) const COLUMNS: usize = HISTORY + BLOCK;

/// The position in the C2 word of each byte of an F1 frame.
pub(super) const POSITIONS: [usize; F1_LEN] =
    [0, 1, 6, 7, 16, 17, 22, 23, 2, 3, 8, 9, 18, 19, 24, 25, 4, 5, 10, 11, 20, 21, 26, 27];

/// Whether F2 frames store this position inverted.
pub(super) const fn is_inverted(position: usize) -> bool {
    position % 16 >= 12
}

pub(super) struct Rows {
    lines: Vec<Line>,
    /// The next column to fill.
    end: usize,
}

/// `len` columns of each row, from as far before `start` as that row's delay says.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub(super) start: usize,
    pub(super) len: usize,
    pub(super) delay: fn(usize) -> usize,
}

impl View {
    #[inline]
    pub(super) fn new(columns: &Range<usize>, delay: fn(usize) -> usize) -> Self {
        Self { start: columns.start, len: columns.len(), delay }
    }

    #[inline]
    fn of(self, position: usize) -> Range<usize> {
        let start = self.start - (self.delay)(position);
        start..start + self.len
    }
}

impl Rows {
    pub(super) fn new() -> Self {
        Self { lines: vec![Line::zeroed(); F2_LEN * COLUMNS / size_of::<Line>()], end: HISTORY }
    }

    #[inline]
    pub(super) fn rows(&mut self) -> &mut [[u8; COLUMNS]] {
        bytemuck::cast_slice_mut::<Line, u8>(&mut self.lines).as_chunks_mut().0
    }

    /// The columns for as many of `frames` as fit. If they start at `HISTORY`, those before have
    /// just been moved there from the rows' ends.
    pub(super) fn advance(&mut self, frames: usize) -> Range<usize> {
        if self.end == COLUMNS {
            self.rows().iter_mut().for_each(|row| row.copy_within(BLOCK.., 0));
            self.end = HISTORY;
        }
        let columns = self.end..COLUMNS.min(self.end + frames);
        self.end = columns.end;
        columns
    }

    /// Copies byte i of each frame to the row `position(i)`.
    #[inline]
    pub(super) fn load(
        &mut self,
        backend: Backend,
        view: View,
        frames: &[u8],
        position: impl Fn(usize) -> usize,
    ) {
        let (frame_len, [written]) = (frames.len() / view.len, &mut slots());
        let mut rows = self.rows().iter_mut();
        let mut rows: [_; F2_LEN] = core::array::from_fn(|_| rows.next());
        let rows = (0..frame_len)
            .map(position)
            .filter_map(|position| rows[position].take().map(|row| &mut row[view.of(position)]));
        let mut table = Outputs::of(written, rows, |i| i);
        backend.gather(frames, frame_len, &mut table);
    }

    /// The inverse of `load`.
    #[inline]
    pub(super) fn store(
        &mut self,
        backend: Backend,
        view: View,
        frames: &mut [u8],
        position: impl Fn(usize) -> usize,
    ) {
        let (frame_len, rows, [read]) = (frames.len() / view.len, self.rows(), &mut slots());
        let rows = (0..frame_len).map(position).map(|position| &rows[position][view.of(position)]);
        let table = Inputs::of(read, rows, |i| i);
        backend.scatter(&table, frames, frame_len);
    }

    /// Overwrites the parity of the words in `view`.
    #[inline]
    pub(super) fn encode(&mut self, layer: &Layer, view: View) -> Result<(), Error> {
        let [read, written] = &mut slots();
        let (mut data, mut parity) = (Inputs::new(read), Outputs::new(written));
        for (position, row) in self.rows()[..layer.code.word_len()].iter_mut().enumerate() {
            let row = &mut row[view.of(position)];
            if layer.parity.contains(&position) { parity.push(0, row) } else { data.push(0, row) }
        }
        layer.encoder.run(Task::store(&data, &mut parity)?);
        Ok(())
    }

    /// Makes the byte of `dirt` non-zero for each word in `view` that is no codeword.
    #[inline]
    pub(super) fn check(
        &mut self,
        layer: &Layer,
        view: View,
        residual: &mut Residual,
        dirt: &mut [u8],
    ) -> Result<(), Error> {
        let [read, added, written] = &mut slots();
        let (mut data, mut parity) = (Inputs::new(read), Inputs::new(added));
        for (position, row) in self.rows()[..layer.code.word_len()].iter().enumerate() {
            let row = &row[view.of(position)];
            if layer.parity.contains(&position) { parity.push(0, row) } else { data.push(0, row) }
        }
        let mut outputs =
            Outputs::of(written, residual.iter_mut().map(|row| &mut row[..view.len]), |i| i);
        layer.encoder.run(Task::sum(&data, &parity, &mut outputs)?);
        let [a, b, c, d] = &*residual;
        for (column, dirt) in dirt.iter_mut().enumerate().take(view.len.min(BLOCK)) {
            *dirt |= a[column] | b[column] | c[column] | d[column];
        }
        Ok(())
    }
}

pub(super) type Residual = [[u8; BLOCK]; 4];
