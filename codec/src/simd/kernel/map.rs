//! An additive map of bytes, applied in place.

use super::vector::Vector;
use super::{Job, Kernel};
use crate::simd::isa::Isa;

/// Reads and writes the job's one output, over whole steps. It holds the images of 1, 2, 4 … 128.
pub(in crate::simd) struct Map(pub(in crate::simd) [u8; 8]);

impl Kernel for Map {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        let job = *job;
        // SAFETY: each vector lies within the output's range, which is whole steps.
        unsafe {
            let (map, bytes) = (I::load_factor(&I::map_table(setup.0)), job.output(0, 0));
            let mut offset = job.start;
            while offset < job.end {
                Vector::<I, WIDE>::load(bytes.add(offset)).times(map).store(bytes.add(offset));
                offset += Vector::<I, WIDE>::BYTES;
            }
        }
        true
    }
}
