//! One short vector times a matrix: the vector's bytes are the constants, and the rows are the data.

use super::vector::Vector;
use super::{Job, Kernel};
use crate::simd::isa::Isa;

/// Stores the sum of `scalars[i]` times row i to the job's one output.
///
/// The range may be any whole number of registers from 0. Its end is also the distance between the
/// rows, of which there must be one for each scalar.
pub(in crate::simd) struct Combine<'a> {
    pub(in crate::simd) scalars: &'a [u8],
    pub(in crate::simd) rows: *const u8,
}

impl Kernel for Combine<'_> {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        // SAFETY: the kernel contract, and the second call goes on where the first stopped.
        unsafe {
            let done = setup.sweep::<I, NARROW>(job, 0);
            setup.sweep::<I, 1>(job, done);
        }
        true
    }
}

impl Combine<'_> {
    /// Does as many whole vectors as there are from `offset`, and returns where they end.
    ///
    /// # Safety
    ///
    /// The kernel contract.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn sweep<I: Isa, const W: usize>(&self, job: &Job, mut offset: usize) -> usize {
        let stride = job.end;
        while offset + Vector::<I, W>::BYTES <= stride {
            // SAFETY: the vector lies within each row and within the output.
            unsafe {
                let mut sum = Vector::<I, W>::splat(0);
                for index in 0..self.scalars.len() {
                    let row = Vector::load(self.rows.add(index * stride + offset));
                    sum ^= row.times(I::factor(self.scalars[index]));
                }
                sum.store(job.output(0, offset));
            }
            offset += Vector::<I, W>::BYTES;
        }
        offset
    }
}
