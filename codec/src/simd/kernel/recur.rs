//! A linear recurrence over rows of bytes, kept in a ring.

use super::vector::Vector;
use super::{Job, Kernel};
use crate::simd::isa::Isa;

/// A multiple of every step.
pub(in crate::simd) const ROW: usize = 128;
pub(in crate::simd) const ROWS: usize = 32;
/// It reads one stream, which the CPU alone does not fetch far enough ahead.
const AHEAD: usize = 2048;

/// The job's one input is whole rows, and its one output is the ring, of `ROWS`. Each row of the input replaces the
/// ring's oldest, with the sum of itself, twice that one, and those that are `taps` rows younger.
#[derive(Clone, Copy)]
pub(in crate::simd) struct Recur {
    pub(in crate::simd) taps: [usize; 3],
    pub(in crate::simd) oldest: usize,
}

impl Kernel for Recur {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        let (Self { taps, oldest }, job) = (*setup, *job);
        // SAFETY: a vector divides a row, so each lies within the input's range or within the ring.
        unsafe {
            let (correction, input, ring) =
                (Vector::splat(I::DOUBLING_OFFSET), *job.inputs, *job.outputs);
            let (mut offset, mut place) = (job.start, oldest % ROWS * ROW);
            while offset < job.end {
                Vector::<I, WIDE>::prefetch(input.wrapping_add(offset + AHEAD));
                let mut sum = Vector::<I, WIDE>::load(ring.add(place)).double() ^ correction;
                sum ^= Vector::load(input.add(offset));
                for tap in taps {
                    sum ^= Vector::load(ring.add((place + tap * ROW) % (ROWS * ROW)));
                }
                sum.store(ring.add(place));
                offset += Vector::<I, WIDE>::BYTES;
                place = (place + Vector::<I, WIDE>::BYTES) % (ROWS * ROW);
            }
        }
        true
    }
}
