//! How kernels read a job's inputs and deliver their results.

use super::vector::Vector;
use super::{Job, Mode};
use crate::simd::border::job::unlikely;
use crate::simd::isa::Isa;

/// The `unsafe` methods need a CPU that supports `I`, a valid job, indices within its tables, and
/// the bytes they name to lie within its range.
impl Job {
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn input(&self, index: usize, offset: usize) -> *const u8 {
        // SAFETY: the caller keeps `index` within the table.
        unsafe { (*self.inputs.add(index)).wrapping_add(offset) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn output(&self, index: usize, offset: usize) -> *mut u8 {
        // SAFETY: the caller keeps `index` within the table.
        unsafe { (*self.outputs.add(index)).wrapping_add(offset) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn addend(&self, index: usize, offset: usize) -> *const u8 {
        // SAFETY: the caller keeps `index` within the table, in a mode that has one.
        unsafe { (*self.addends.add(index)).wrapping_add(offset) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn read<I: Isa, const W: usize>(
        &self,
        index: usize,
        offset: usize,
    ) -> Vector<I, W> {
        // SAFETY: the job's inputs are readable within its range.
        unsafe { Vector::load(self.input(index, offset)) }
    }

    /// Delivers the results for outputs `0..N`. Returns false if a comparison found a difference.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn deliver<I: Isa, const W: usize, const N: usize>(
        &self,
        results: [Vector<I, W>; N],
        offset: usize,
    ) -> bool {
        // SAFETY: each arm uses the outputs and addends only as the job allows in that mode.
        unsafe {
            if self.mode == Mode::Store {
                for i in 0..N {
                    results[i].store(self.output(i, offset));
                }
                return true;
            }
            unlikely();
            if self.mode == Mode::Bypass {
                for i in 0..N {
                    results[i].store_bypassing(self.output(i, offset));
                }
            } else if self.mode == Mode::Add {
                for i in 0..N {
                    (results[i] ^ Vector::load(self.addend(i, offset)))
                        .store(self.output(i, offset));
                }
            } else {
                let mut difference = Vector::splat(0);
                for i in 0..N {
                    let expected = Vector::load(self.output(i, offset));
                    difference = difference | (results[i] ^ expected);
                }
                return difference.is_zero();
            }
        }
        true
    }

    /// As `deliver`, for `bytes` bytes of one output; at most a register's worth.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn deliver_partial<I: Isa>(
        &self,
        index: usize,
        mut result: Vector<I, 1>,
        offset: usize,
        bytes: usize,
    ) -> bool {
        // SAFETY: the outputs and addends are used only as the job allows in its mode.
        unsafe {
            let output = self.output(index, offset);
            if self.mode == Mode::Compare {
                return (result ^ Vector::load_partial(output, bytes)).is_zero();
            }
            if self.mode == Mode::Add {
                result ^= Vector::load_partial(self.addend(index, offset), bytes);
            }
            result.store_partial(output, bytes);
        }
        true
    }
}
