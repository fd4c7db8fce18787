//! A product over shards that lie in pieces, cut at different places in each.
//!
//! The kernels add a column's number to each pointer. So a pointer here is a piece's start less its
//! first column, and only one of them changes at a cut.

use core::ops::Range;

use crate::simd::border::table::Borrowed;
use crate::simd::{Line, Product, Task, set_bits};

/// The most that any backend takes in a step.
const MAX_STEP: usize = 128;
/// The most shards that one step takes through buffers.
const MAX_BRIDGES: usize = 16;

/// Gives the next piece of the input, or of the output, with this number.
pub(crate) trait NextPiece<'a> {
    fn input(&mut self, index: usize) -> Option<&'a [u8]>;
    fn output(&mut self, index: usize) -> Option<&'a mut [u8]>;
}

/// Asks the cache for the start of a piece, which a kernel's own look ahead does not reach.
#[inline]
pub(crate) fn expect_soon(piece: &[u8]) {
    (0..3).for_each(|line| {
        crate::simd::isa::prefetch(piece.as_ptr().wrapping_add(line * size_of::<Line>()))
    });
}

impl Product {
    /// Overwrites `len` bytes of each output. Panics if a shard has fewer, or past `N` shards in all.
    #[inline]
    pub(crate) fn run_pieces<const N: usize>(&self, len: usize, pieces: &mut dyn NextPiece<'_>) {
        let (inputs, total) =
            (self.matrix().columns(), self.matrix().columns() + self.matrix().rows());
        let (pointers, ends) = (&mut [core::ptr::null_mut(); N][..total], &mut [0; N][..total]);
        Cursors { product: self, pieces, inputs, pointers, ends }.run(len);
    }
}

/// Each shard's current piece, the inputs first. It is borrowed for all of the call, and its pointer is
/// valid for the columns from the last one that was `reach`ed, to its end.
struct Cursors<'c, 'a> {
    product: &'c Product,
    pieces: &'c mut dyn NextPiece<'a>,
    inputs: usize,
    pointers: &'c mut [*mut u8],
    ends: &'c mut [usize],
}

impl Cursors<'_, '_> {
    #[inline(never)]
    fn run(mut self, len: usize) {
        let (step, mut done) = (self.product.backend().traits().step, 0);
        let buffers = &mut [Line::ZERO; MAX_BRIDGES * MAX_STEP / size_of::<Line>()];
        while done < len {
            let mut cut = len;
            for first in (0..self.ends.len()).step_by(u64::BITS as usize) {
                for shard in set_bits(self.ending(first, done + 1)) {
                    self.reach(first + shard, done);
                }
            }
            self.ends.iter().for_each(|&end| cut = cut.min(end));
            // Less than a step would take the slow kernel for remainders.
            if cut - done < step && step <= len - done && self.bridge(done..done + step, buffers) {
                done += step;
                continue;
            }
            // SAFETY: every piece has been reached, and none ends before the cut.
            unsafe { self.compute(done..cut) };
            done = cut;
        }
    }

    /// A bit for each of up to 64 shards from `first`, set if its piece ends before this column. Which
    /// those are would mislead the CPU's prediction of branches.
    #[inline]
    fn ending(&self, first: usize, column: usize) -> u64 {
        let ends = self.ends[first..].iter().take(u64::BITS as usize);
        ends.rev().fold(0, |bits, &end| bits << 1 | u64::from(end < column))
    }

    /// Moves on to the piece that has this column, and returns where that ends.
    #[inline]
    fn reach(&mut self, shard: usize, column: usize) -> usize {
        while self.ends[shard] <= column {
            self.advance(shard);
        }
        self.ends[shard]
    }

    fn advance(&mut self, shard: usize) {
        let piece = match shard.checked_sub(self.inputs) {
            None => self.pieces.input(shard).map(Borrowed::into_raw),
            Some(output) => self.pieces.output(output).map(Borrowed::into_raw),
        };
        let (start, len) = piece.expect("the shards' lengths were checked");
        self.pointers[shard] = start.wrapping_sub(self.ends[shard]);
        self.ends[shard] = self.ends[shard].saturating_add(len);
    }

    /// Does one step, in which the shards that are cut go through buffers. Returns false, having done
    /// nothing, if they are too many. Every shard must have reached the first column.
    fn bridge(
        &mut self,
        columns: Range<usize>,
        buffers: &mut [Line; MAX_BRIDGES * MAX_STEP / size_of::<Line>()],
    ) -> bool {
        let (mut cut, mut count) = ([(0, core::ptr::null_mut()); MAX_BRIDGES], 0);
        for shard in (0..self.ends.len()).filter(|&shard| self.ends[shard] < columns.end) {
            let Some(slot) = cut.get_mut(count) else { return false };
            (slot.0, count) = (shard, count + 1);
        }
        assert!(columns.len() <= MAX_STEP);
        let first = buffers.as_mut_ptr().cast::<u8>().wrapping_sub(columns.start);
        let buffer = |index: usize| first.wrapping_add(index * MAX_STEP);
        // SAFETY: each buffer is valid for the columns, and so is the piece of each shard that has none.
        unsafe {
            for (index, (shard, pointer)) in cut[..count].iter_mut().enumerate() {
                if *shard < self.inputs {
                    self.copy(*shard, columns.clone(), buffer(index));
                }
                *pointer = core::mem::replace(&mut self.pointers[*shard], buffer(index));
            }
            self.compute(columns.clone());
            for (index, &(shard, pointer)) in cut[..count].iter().enumerate() {
                self.pointers[shard] = pointer;
                if shard >= self.inputs {
                    self.copy(shard, columns.clone(), buffer(index));
                }
            }
        }
        true
    }

    /// Copies an input's columns to the buffer, or an output's from it.
    ///
    /// # Safety
    ///
    /// The buffer must be valid for the columns, and the shard must not have gone past the first.
    unsafe fn copy(
        &mut self,
        shard: usize,
        Range { mut start, end }: Range<usize>,
        buffer: *mut u8,
    ) {
        while start < end {
            let len = self.reach(shard, start).min(end) - start;
            let [piece, buffer] =
                [self.pointers[shard], buffer].map(|first| first.wrapping_add(start));
            let (from, to) = if shard < self.inputs { (piece, buffer) } else { (buffer, piece) };
            // SAFETY: both have these columns, and only an output's piece is written.
            unsafe { to.copy_from_nonoverlapping(from, len) };
            start += len;
        }
    }

    /// # Safety
    ///
    /// Every pointer must be valid for these columns.
    #[inline]
    unsafe fn compute(&self, columns: Range<usize>) {
        let (inputs, outputs) = self.pointers.split_at(self.inputs);
        // SAFETY: the caller vouches for the columns, and the outputs are borrowed exclusively.
        let task = unsafe { Task::of_columns(inputs, outputs, columns) };
        self.product.run_sparingly(self.product.backend.for_caller(task));
    }
}
