//! The loop of the kernels that make a single pass over a job.
//!
//! ```text
//! for each turn of one or two cache lines:
//!     ask for a later line of every input, if the manner says so
//!     read that much of every input, and compute every output in registers
//!     deliver the outputs: store, add or compare them
//! ```
//!
//! The last turn overlaps the one before it, so no remainder is left.

use super::Job;
use super::dense::FreeRow;
use super::vector::Vector;
use crate::simd::border::line::CACHE_LINE;
use crate::simd::isa::{Isa, Manner, Register};

/// A shorter run ends before the CPU has learnt its pattern, so it takes the widest turns that it can.
const MIN_MANNERED_LEN: usize = 4096;

/// What such a kernel is told. Only `dense` needs the matrix.
#[derive(Clone, Copy)]
pub(in crate::simd) struct Setup {
    pub(in crate::simd) columns: usize,
    pub(in crate::simd) manner: Manner,
    /// Coefficients, or their tables.
    pub(in crate::simd) matrix: *const u8,
    /// From one row of coefficients to the next.
    pub(in crate::simd) stride: usize,
    pub(in crate::simd) free_row: FreeRow,
}

impl Setup {
    #[inline]
    pub(in crate::simd) fn new(columns: usize, manner: Manner) -> Self {
        Self { columns, manner, matrix: core::ptr::null(), stride: 0, free_row: FreeRow::NONE }
    }
}

/// The arithmetic of one turn, for `N` outputs.
pub(super) trait Turn<const N: usize> {
    /// # Safety
    ///
    /// The kernel contract, and a vector at `offset` must lie within the range.
    unsafe fn outputs<I: Isa, const W: usize>(
        setup: &Setup,
        job: &Job,
        offset: usize,
    ) -> [Vector<I, W>; N];
}

/// Takes `W` registers a turn, or one line's worth if that is less and the manner says so.
///
/// # Safety
///
/// The kernel contract.
#[cfg_attr(optimized, inline(always))]
pub(super) unsafe fn run<I: Isa, T: Turn<N>, const N: usize, const W: usize>(
    setup: &Setup,
    job: &Job,
) -> bool {
    let (setup, job) = (*setup, *job);
    // SAFETY: the kernel contract. A width of one line divides any step that is wider.
    unsafe {
        assert!(I::TRAITS.step.is_multiple_of(Vector::<I, W>::BYTES));
        if const { W * I::Register::BYTES > CACHE_LINE }
            && job.end - job.start >= MIN_MANNERED_LEN
            && setup.manner.turn() == CACHE_LINE
        {
            return if const { I::Register::BYTES == CACHE_LINE } {
                turns::<I, T, N, 1>(&setup, &job)
            } else {
                turns::<I, T, N, 2>(&setup, &job)
            };
        }
        turns::<I, T, N, W>(&setup, &job)
    }
}

/// # Safety
///
/// As [`run`].
#[cfg_attr(optimized, inline(always))]
unsafe fn turns<I: Isa, T: Turn<N>, const N: usize, const W: usize>(
    setup: &Setup,
    job: &Job,
) -> bool {
    let (mut offset, distance) = (job.start, setup.manner.distance());
    while offset < job.end {
        // SAFETY: the vector lies within the range, and the job has these inputs and `N` outputs. A hint
        // accesses nothing.
        unsafe {
            if distance > 0 {
                for input in 0..setup.columns {
                    Vector::<I, W>::prefetch(job.input(input, offset.wrapping_add(distance)));
                }
            }
            if !job.deliver(T::outputs::<I, W>(setup, job, offset), offset) {
                return false;
            }
        }
        offset = job.advance(offset, Vector::<I, W>::BYTES);
    }
    true
}
