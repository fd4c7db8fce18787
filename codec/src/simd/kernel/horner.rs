//! RAID-6: the rows 1 and 2ʲ, the second by Horner's rule, one doubling an input.

use super::vector::Vector;
use super::{Job, Kernel, Setup};
use crate::gf;
use crate::simd::isa::Isa;

/// Two outputs from at least one input.
pub(in crate::simd) struct Horner;

impl Kernel for Horner {
    type Setup = Setup;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(
        setup: &Setup,
        job: &Job,
    ) -> bool {
        let (job, last) = (*job, setup.columns - 1);
        let mut offset = job.start;
        while offset < job.end {
            // SAFETY: the vector lies within the range, with an input a column and two outputs.
            unsafe {
                // `double` maps this bias to itself, so it is added once and removed once.
                let bias = Vector::<I, WIDE>::splat(const { gf::quotient(I::DOUBLING_OFFSET, 3) });
                let mut p = job.read(last, offset);
                let mut q = p ^ bias;
                for index in (0..last).rev() {
                    let input = job.read(index, offset);
                    p ^= input;
                    q = q.double() ^ input;
                }
                if !job.deliver([p, q ^ bias], offset) {
                    return false;
                }
            }
            offset = job.advance(offset, Vector::<I, WIDE>::BYTES);
        }
        true
    }
}
