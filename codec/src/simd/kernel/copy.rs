//! Plain copies.

use super::vector::Vector;
use super::{Job, Kernel, Mode};
use crate::simd::isa::Isa;

/// Copies the job's one input to its one output, over whole steps, and may bypass the cache. It fetches the same
/// range of its own pointer, which may be any.
pub(in crate::simd) struct CopyAndFetch(pub(in crate::simd) *const u8);

impl Kernel for CopyAndFetch {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        // SAFETY: each vector lies within the range, at whose start an output that bypasses the cache is aligned.
        unsafe {
            let (from, to, ahead, Job { end, mode, .. }) =
                (job.input(0, 0), job.output(0, 0), setup.0, *job);
            let mut offset = job.start;
            while offset < end {
                Vector::<I, WIDE>::prefetch(ahead.wrapping_add(offset));
                let vector = Vector::<I, WIDE>::load(from.add(offset));
                if mode == Mode::Bypass {
                    vector.store_bypassing(to.add(offset))
                } else {
                    vector.store(to.add(offset))
                }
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
