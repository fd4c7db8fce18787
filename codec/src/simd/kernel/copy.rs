//! Plain copies.

use super::vector::Vector;
use super::{Job, Kernel};
use crate::simd::isa::Isa;

/// Streams the job's one input to its one output, over whole steps.
pub(in crate::simd) struct StreamCopy;

impl Kernel for StreamCopy {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(_: &Self, job: &Job) -> bool {
        // SAFETY: each vector lies within the range, at whose start the output is aligned.
        unsafe {
            let (from, to, end) = (job.input(0, 0), job.output(0, 0), job.end);
            let mut offset = job.start;
            while offset < end {
                Vector::<I, WIDE>::load(from.add(offset)).stream(to.add(offset));
                offset += Vector::<I, WIDE>::BYTES;
            }
        }
        true
    }
}

/// Delivers each of so many inputs as the output with the same number, over whole steps.
pub(in crate::simd) struct Deliver(pub(in crate::simd) usize);

impl Kernel for Deliver {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        for index in 0..setup.0 {
            let (one, mut offset) = (job.skip_outputs(index), job.start);
            while offset < one.end {
                // SAFETY: the vector lies within the range, and the job has this input and output.
                if !unsafe { one.deliver([one.read::<I, WIDE>(index, offset)], offset) } {
                    return false;
                }
                offset += Vector::<I, WIDE>::BYTES;
            }
        }
        true
    }
}
