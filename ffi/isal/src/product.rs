//! A matrix times C's buffers, which may be more than the codec takes at once, and may overlap.
//!
//! Each way to run it is a function of its own, so that their frames do not add up.

use std::mem::MaybeUninit;
use std::ops::Range;

use shardweave::{__Uninit as Uninit, Backend, Error, MAX_SHARDS, ReedSolomon, Shards, ShardsMut};

use crate::{blank, known, read, write};

/// The coefficients that are gathered at a time.
const TILE: usize = 1024;
/// The results that are held at a time, where the outputs cannot be written directly.
const HELD: usize = 2048;

/// Its methods need each input readable for `len` bytes, and each output writable or, if it is
/// compared, readable.
pub(crate) struct Product<'a, C> {
    pub(crate) backend: Backend,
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
        let may_have_codec = !add && rows.min(columns) > 0 && rows + columns <= MAX_SHARDS;
        // SAFETY: the caller vouches for the buffers.
        unsafe {
            if self.overlaps() {
                self.run_overlapping(add);
            } else if may_have_codec
                && let Some(codec) = known::codec((rows, columns), &self.coefficient, self.len)
            {
                self.encode(codec);
            } else {
                self.run_in_tiles(add);
            }
        }
    }

    /// The codec must be this product's, and no output may overlap another buffer.
    #[inline(never)]
    pub(crate) unsafe fn encode(&self, codec: &ReedSolomon) {
        // SAFETY: the caller vouches for the buffers.
        unsafe {
            let inputs = self.inputs.iter().map(|&input| read(input, self.len));
            let outputs = Uninit(self.outputs.iter().map(|&output| blank(output, self.len)));
            codec.encode(inputs, outputs).expect("it has the codec's shape");
        }
    }

    /// Adds one input to `ROWS` outputs. Returns false, having done nothing, in any other case.
    #[inline(always)]
    pub(crate) unsafe fn try_update<const ROWS: usize>(&self) -> bool {
        let &[input] = self.inputs else { return false };
        if self.outputs.len() != ROWS || self.overlaps() {
            return false;
        }
        let column: &[u8; ROWS] = &std::array::from_fn(|row| (self.coefficient)(row, 0));
        // SAFETY: the caller vouches for the buffers, and no output overlaps another buffer.
        unsafe {
            let outputs = self.outputs.iter().map(|&output| write(output, self.len));
            self.backend.mul_add_matrix(column, [read(input, self.len)], outputs).is_ok()
        }
    }

    /// No output may overlap another buffer.
    #[inline(always)]
    pub(crate) unsafe fn run_in_tiles(&self, add: bool) {
        // SAFETY: the caller vouches for the buffers.
        unsafe { self.compute(0..self.outputs.len(), 0..self.len, add, |row| self.outputs[row]) }
    }

    pub(crate) unsafe fn run_overlapping(&self, add: bool) {
        // SAFETY: the caller vouches for the buffers. An output becomes a slice only when no other buffer is one.
        unsafe {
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
                    let result = |row: usize| first.add((row - rows.start) * width);
                    self.compute(rows.clone(), block.clone(), false, result);
                }
                let mut results = self.outputs[rows.clone()].iter().zip(held.chunks(width));
                results.all(|(output, result)| visit(output.wrapping_add(block.start), result))
            })
        })
    }

    /// `output` must give each row a place as long as `block`, which overlaps no other buffer.
    #[inline(never)]
    unsafe fn compute(
        &self,
        rows: Range<usize>,
        block: Range<usize>,
        add: bool,
        output: impl Fn(usize) -> *mut u8,
    ) {
        let (mut tile, len) = ([MaybeUninit::uninit(); TILE], block.len());
        // An output that is added to later must stay in the cache.
        let backend = if self.inputs.len() > MAX_SHARDS {
            self.backend.bypass_cache(false)
        } else {
            self.backend
        };
        // Even with no input, the outputs are overwritten.
        for columns in pieces(self.inputs.len().max(1), MAX_SHARDS) {
            let columns = columns.start..columns.end.min(self.inputs.len());
            for group in pieces(rows.len(), MAX_SHARDS.min(TILE / columns.len().max(1))) {
                let group = rows.start + group.start..rows.start + group.end;
                let matrix = self.gather(&mut tile, group.clone(), columns.clone());
                // SAFETY: the caller vouches for the buffers. An output is added to only once it is set.
                let result = unsafe {
                    let inputs = self.inputs[columns.clone()].iter();
                    let inputs = inputs.map(|input| read(input.wrapping_add(block.start), len));
                    if add || columns.start > 0 {
                        add_to(backend, matrix, inputs, group.map(|row| write(output(row), len)))
                    } else {
                        overwrite(
                            backend,
                            matrix,
                            inputs,
                            Uninit(group.map(|row| blank(output(row), len))),
                        )
                    }
                };
                result.expect("a tile is within the codec's limits");
            }
        }
    }
}

#[inline(never)]
fn add_to<'a>(
    backend: Backend,
    matrix: &[u8],
    inputs: impl Shards<'a>,
    outputs: impl ShardsMut<'a>,
) -> Result<(), Error> {
    backend.mul_add_matrix(matrix, inputs, outputs)
}

#[inline(never)]
fn overwrite<'a>(
    backend: Backend,
    matrix: &[u8],
    inputs: impl Shards<'a>,
    outputs: impl ShardsMut<'a>,
) -> Result<(), Error> {
    backend.mul_matrix(matrix, inputs, outputs)
}

/// Whether two buffers of `len` bytes share one.
#[inline]
pub(crate) fn overlap(a: *const u8, b: *const u8, len: usize) -> bool {
    a.addr().abs_diff(b.addr()) < len
}

fn pieces(len: usize, piece: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(piece).map(move |start| start..len.min(start + piece))
}
