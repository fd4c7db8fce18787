//! One column: multiples of one input, added to any number of outputs.

use super::vector::Vector;
use super::{Job, Kernel};
use crate::simd::isa::{Isa, Register};

/// The outputs of one pass, whose constants and pointers all stay in registers.
const GROUP: usize = 4;

/// Adds to each of `rows` outputs its coefficient times the XOR of the job's `INPUTS` inputs.
///
/// The range may have any length. The mode and the addends are not used.
pub(in crate::simd) struct Spread<const INPUTS: usize> {
    pub(in crate::simd) coefficients: *const u8,
    /// From one coefficient to the next.
    pub(in crate::simd) stride: usize,
    pub(in crate::simd) rows: usize,
}

impl<const INPUTS: usize> Kernel for Spread<INPUTS> {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        let mut first = 0;
        // SAFETY: each pass has no more rows than are left.
        unsafe {
            while first + GROUP <= setup.rows {
                setup.pass::<I, NARROW, GROUP>(first, job);
                first += GROUP;
            }
            match setup.rows - first {
                1 => setup.pass::<I, WIDE, 1>(first, job),
                2 => setup.pass::<I, WIDE, 2>(first, job),
                3 => setup.pass::<I, NARROW, 3>(first, job),
                _ => {}
            }
        }
        true
    }
}

impl<const INPUTS: usize> Spread<INPUTS> {
    /// # Safety
    ///
    /// As [`Kernel::run`], and there must be `N` rows from `first` on.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn pass<I: Isa, const W: usize, const N: usize>(&self, first: usize, job: &Job) {
        // SAFETY: every vector, and every part of one, ends within the range. There is a
        // coefficient and a writable output for each row.
        unsafe {
            let (mut inputs, mut outputs) =
                ([core::ptr::null(); INPUTS], [core::ptr::null_mut(); N]);
            let mut factors = [I::factor(0); N];
            for i in 0..INPUTS {
                inputs[i] = job.input(i, 0);
            }
            for i in 0..N {
                outputs[i] = job.output(first + i, 0);
                factors[i] = I::factor(*self.coefficients.add((first + i) * self.stride));
            }
            let (mut offset, end) = (job.start, job.end);
            while offset + Vector::<I, W>::BYTES <= end {
                // Each register is done before the next, so that few are needed at a time.
                for _ in 0..W {
                    let mut input = Vector::<I, 1>::splat(0);
                    for i in 0..INPUTS {
                        input ^= Vector::load(inputs[i].add(offset));
                    }
                    let operand = input.operand();
                    for i in 0..N {
                        let output = outputs[i].add(offset);
                        (operand.times(factors[i]) ^ Vector::load(output)).store(output);
                    }
                    offset += I::Register::BYTES;
                }
            }
            while offset < end {
                let bytes = I::Register::BYTES.min(end - offset);
                let mut input = Vector::<I, 1>::splat(0);
                for i in 0..INPUTS {
                    input ^= Vector::load_partial(inputs[i].add(offset), bytes);
                }
                let operand = input.operand();
                for i in 0..N {
                    let output = outputs[i].add(offset);
                    let sum = operand.times(factors[i]) ^ Vector::load_partial(output, bytes);
                    sum.store_partial(output, bytes);
                }
                offset += bytes;
            }
        }
    }
}
