//! Writes the coefficients of a scaled Cauchy matrix: a(i,j) = rᵢ · cⱼ / (yᵢ ⊕ xⱼ).

use super::{Job, Kernel};
use crate::simd::isa::{Elements, Isa, Register};

/// The job's two inputs hold each column's x and c. Its one output gets the rows back to back, each as long
/// as the range, which starts at 0 and may have any length.
pub(in crate::simd) struct Cauchy<'a> {
    /// Each row's y and r.
    pub(in crate::simd) rows: [&'a [u8]; 2],
}

impl Kernel for Cauchy<'_> {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        let ([points, scales], mut offset) = (setup.rows, 0);
        while offset < job.end {
            let bytes = I::Register::BYTES.min(job.end - offset);
            // SAFETY: so many bytes lie within both inputs, and within each row of the output.
            unsafe {
                let x = I::Register::load_partial(job.input(0, offset), bytes);
                let c = I::Elements::new(I::Register::load_partial(job.input(1, offset), bytes));
                let first = job.output(0, offset);
                for row in 0..points.len().min(scales.len()) {
                    let distance = I::Elements::new(x.xor(I::Register::splat(points[row])));
                    let quotient = I::operand(c.times(distance.reciprocal()));
                    I::mul(quotient, I::factor(scales[row]))
                        .store_partial(first.add(row * job.end), bytes);
                }
            }
            offset += bytes;
        }
        true
    }
}
