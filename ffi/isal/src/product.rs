//! A matrix times C's buffers, which may be more than the codec takes at once, and may overlap.

use std::mem::MaybeUninit;
use std::ops::Range;

use shardweave::{__Uninit as Uninit, MAX_SHARDS};

use crate::backend::{backend, backend_in_little_stack};
use crate::{blank, known, read, write};

/// The coefficients that are gathered at a time.
const TILE: usize = 4096;
/// The results that are held at a time, where the outputs cannot be written directly.
const HELD: usize = 8192;

/// Its methods need each input readable for `len` bytes, and each output writable or, if it is
/// compared, readable.
pub(crate) struct Product<'a, C> {
    pub(crate) len: usize,
    pub(crate) inputs: &'a [*mut u8],
    pub(crate) outputs: &'a [*mut u8],
    /// Of a row and a column.
    pub(crate) coefficient: C,
}

impl<C: Fn(usize, usize) -> u8> Product<'_, C> {
    /// Overwrites the outputs, or adds to them.
    #[inline(always)]
    pub(crate) unsafe fn run(&self, add: bool) {
        let (rows, columns) = (self.outputs.len(), self.inputs.len());
        let is_one_tile = columns > 0 && rows + columns <= MAX_SHARDS && rows * columns <= TILE;
        // SAFETY: the caller vouches for the buffers. Outputs become slices only if they overlap
        // no other buffer.
        unsafe {
            if !is_one_tile || self.overlaps() {
                return self.run_in_pieces(add);
            }
            let mut tile = [MaybeUninit::uninit(); TILE];
            let matrix = self.gather(&mut tile, 0..rows, 0..columns);
            let inputs = self.inputs.iter().map(|&input| read(input, self.len));
            let outputs = Uninit(self.outputs.iter().map(|&output| blank(output, self.len)));
            let result = if add {
                let outputs = self.outputs.iter().map(|&output| write(output, self.len));
                backend().mul_add_matrix(matrix, inputs, outputs)
            } else if let Some(codec) = known::codec(matrix, columns, self.len) {
                codec.encode(inputs, outputs)
            } else {
                backend().mul_matrix(matrix, inputs, outputs)
            };
            result.expect("a tile is within the codec's limits");
        }
    }

    /// Adds one input to `ROWS` outputs, on the caller's stack. Returns false, having done nothing, in any
    /// other case.
    #[inline(always)]
    pub(crate) unsafe fn try_update<const ROWS: usize>(&self) -> bool {
        let Some(backend) = backend_in_little_stack() else { return false };
        let &[input] = self.inputs else { return false };
        if self.outputs.len() != ROWS || self.overlaps() {
            return false;
        }
        let column: &[u8; ROWS] = &std::array::from_fn(|row| (self.coefficient)(row, 0));
        // SAFETY: the caller vouches for the buffers, and no output overlaps another buffer.
        unsafe {
            let outputs = self.outputs.iter().map(|&output| write(output, self.len));
            backend.mul_add_matrix(column, [read(input, self.len)], outputs).is_ok()
        }
    }

    #[inline(never)]
    unsafe fn run_in_pieces(&self, add: bool) {
        // SAFETY: the caller vouches for the buffers. Outputs become slices only if they overlap
        // no other buffer, or else one at a time, when no input is a slice.
        unsafe {
            if !self.overlaps() {
                if !add {
                    self.outputs
                        .iter()
                        .for_each(|&output| blank(output, self.len).fill(MaybeUninit::new(0)));
                }
                let output = |row: usize| write(self.outputs[row], self.len);
                return self.compute(0..self.outputs.len(), 0..self.len, add, output);
            }
            self.for_each_held(|output, result| {
                if add {
                    let bytes = write(output, result.len()).iter_mut();
                    bytes.zip(result).for_each(|(byte, &result)| *byte ^= result);
                } else {
                    output.copy_from_nonoverlapping(result.as_ptr(), result.len());
                }
                true
            });
        }
    }

    /// These coefficients, row by row. Panics unless they fit.
    #[inline(always)]
    fn gather<'t>(
        &self,
        tile: &'t mut [MaybeUninit<u8>; TILE],
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> &'t [u8] {
        let mut filled = 0;
        for row in rows {
            for column in columns.clone() {
                tile[filled].write((self.coefficient)(row, column));
                filled += 1;
            }
        }
        // SAFETY: so many entries have been written.
        unsafe { read(tile.as_ptr().cast(), filled) }
    }

    /// Whether the outputs hold the product.
    pub(crate) unsafe fn holds(&self) -> bool {
        // SAFETY: the caller vouches for the buffers, and none is written.
        unsafe { self.for_each_held(|output, result| read(output, result.len()) == result) }
    }

    #[inline(always)]
    pub(crate) fn overlaps(&self) -> bool {
        self.outputs.iter().enumerate().any(|(row, &output)| {
            let overlaps = |&other: &*mut u8| overlap(other, output, self.len);
            self.inputs.iter().any(overlaps) || self.outputs[..row].iter().any(overlaps)
        })
    }

    /// Computes the results a block at a time, and shows each with its place while `visit` agrees.
    #[inline(never)]
    unsafe fn for_each_held(&self, mut visit: impl FnMut(*mut u8, &[u8]) -> bool) -> bool {
        let mut held = [0; HELD];
        pieces(self.outputs.len(), MAX_SHARDS).all(|rows| {
            pieces(self.len, HELD / rows.len()).all(|block| {
                let (first, width) = (held.as_mut_ptr(), block.len());
                // SAFETY: each row has its own part of `held`; the caller vouches for the inputs.
                unsafe {
                    let result = |row: usize| write(first.add((row - rows.start) * width), width);
                    self.compute(rows.clone(), block.clone(), false, result);
                }
                let mut results = self.outputs[rows.clone()].iter().zip(held.chunks(width));
                results.all(|(output, result)| visit(output.wrapping_add(block.start), result))
            })
        })
    }

    /// `output` must give a different slice for each row, as long as `block`.
    #[inline(always)]
    unsafe fn compute<'o>(
        &self,
        rows: Range<usize>,
        block: Range<usize>,
        add: bool,
        output: impl Fn(usize) -> &'o mut [u8],
    ) {
        if self.inputs.is_empty() && !add {
            return rows.for_each(|row| output(row).fill(0));
        }
        // What is written here may be read or added to straight away.
        let (backend, mut tile) = (backend().bypass_cache(false), [MaybeUninit::uninit(); TILE]);
        for columns in pieces(self.inputs.len(), MAX_SHARDS) {
            for group in pieces(rows.len(), MAX_SHARDS.min(TILE / columns.len())) {
                let group = rows.start + group.start..rows.start + group.end;
                let matrix = self.gather(&mut tile, group.clone(), columns.clone());
                // SAFETY: the caller vouches for the inputs.
                let input = |&input: &*mut u8| unsafe {
                    read(input.wrapping_add(block.start), block.len())
                };
                let (inputs, outputs) =
                    (self.inputs[columns.clone()].iter().map(input), group.map(&output));
                let result = if add || columns.start > 0 {
                    backend.mul_add_matrix(matrix, inputs, outputs)
                } else {
                    backend.mul_matrix(matrix, inputs, outputs)
                };
                result.expect("a tile is within the codec's limits");
            }
        }
    }
}

/// Whether two buffers of `len` bytes share one.
#[inline]
pub(crate) fn overlap(a: *const u8, b: *const u8, len: usize) -> bool {
    a.addr().abs_diff(b.addr()) < len
}

fn pieces(len: usize, piece: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(piece).map(move |start| start..len.min(start + piece))
}
