//! The native matrix with four parity shards: a size-4 additive FFT held in registers.

use super::butterfly::Butterflies;
use super::pass::{self, Turn};
use super::vector::Vector;
use super::{Job, Kernel, Setup};
use crate::gf::subspace;
use crate::simd::isa::Isa;

/// The constants for the points 4b..4b + 4. Parity is on block 0, and data group g on block g + 1.
static TWIDDLES: [[u8; 3]; 64] = {
    let mut table = [[0; 3]; 64];
    let mut block = 0;
    while block < table.len() {
        table[block] = subspace::twiddles(0, 4 * block);
        block += 1;
    }
    table
};

/// Four outputs from `1..=252` inputs. `LAST` must be the size of the last group of four, `1..=4`.
pub(in crate::simd) struct Fft4<const LAST: usize>;

/// # Safety
///
/// As [`Job::read`], for the first `PRESENT` inputs of the group.
#[cfg_attr(optimized, inline(always))]
unsafe fn coefficients<I: Isa, const W: usize, const PRESENT: usize>(
    job: &Job,
    group: usize,
    offset: usize,
) -> [Vector<I, W>; 4] {
    // SAFETY: the caller vouches for the CPU and the inputs.
    unsafe {
        let mut values = [Vector::splat(0); 4];
        for i in 0..PRESENT {
            values[i] = job.read(4 * group + i, offset);
        }
        Butterflies::new(TWIDDLES[(group + 1) % TWIDDLES.len()]).inverse::<W, PRESENT>(values)
    }
}

impl<const LAST: usize> Kernel for Fft4<LAST> {
    type Setup = Setup;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(
        setup: &Setup,
        job: &Job,
    ) -> bool {
        // SAFETY: the kernel contract.
        unsafe { pass::run::<I, Self, 4, NARROW>(setup, job) }
    }
}

impl<const LAST: usize> Turn<4> for Fft4<LAST> {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn outputs<I: Isa, const W: usize>(
        setup: &Setup,
        job: &Job,
        offset: usize,
    ) -> [Vector<I, W>; 4] {
        let last_group = (setup.columns - LAST) / 4;
        // SAFETY: the vector lies within the range, and the groups cover exactly the inputs.
        unsafe {
            let mut sums = coefficients::<I, W, LAST>(job, last_group, offset);
            for group in 0..last_group {
                let terms = coefficients::<I, W, 4>(job, group, offset);
                for i in 0..4 {
                    sums[i] ^= terms[i];
                }
            }
            Butterflies::new(TWIDDLES[0]).forward::<W, true>(sums)
        }
    }
}
