//! RAID-6: the rows 1 and 2ʲ, the second by Horner's rule, one doubling an input.

use super::pass::{self, Turn};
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
        // SAFETY: the kernel contract.
        unsafe { pass::run::<I, Self, 2, WIDE>(setup, job) }
    }
}

impl Turn<2> for Horner {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn outputs<I: Isa, const W: usize>(
        setup: &Setup,
        job: &Job,
        offset: usize,
    ) -> [Vector<I, W>; 2] {
        let last = setup.columns - 1;
        // SAFETY: the vector lies within the range, and there is an input for each column.
        unsafe {
            // `double` maps this bias to itself, so it is added once and removed once.
            let bias = Vector::<I, W>::splat(const { gf::quotient(I::DOUBLING_OFFSET, 3) });
            let mut p = job.read(last, offset);
            let mut q = p ^ bias;
            for index in (0..last).rev() {
                let input = job.read(index, offset);
                p ^= input;
                q = q.double() ^ input;
            }
            [p, q ^ bias]
        }
    }
}
