//! One column: multiples of one input, added to a few outputs. That is an update of parity.

use super::vector::Vector;
use super::{Job, Kernel, Setup};
use crate::simd::isa::{Isa, Register};

/// The most outputs that the kernel takes.
pub(in crate::simd) const MAX_ROWS: usize = 6;

/// Adds to each of `N` outputs, at most `MAX_ROWS`, its coefficient times the XOR of the job's `INPUTS` inputs. The setup
/// points to the coefficients.
///
/// The range may have any length. The mode and the addends are not used.
pub(in crate::simd) struct Spread<const INPUTS: usize, const N: usize>;

impl<const INPUTS: usize, const N: usize> Kernel for Spread<INPUTS, N> {
    type Setup = Setup;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(
        setup: &Setup,
        job: &Job,
    ) -> bool {
        // SAFETY: the kernel contract. There is a coefficient for each output.
        unsafe {
            if N == 1 && *setup.matrix == 1 {
                Column::<I, INPUTS, N, true>::new(setup, job, 0).add::<WIDE>(job);
            } else if const { N <= 2 } {
                Column::<I, INPUTS, N, false>::new(setup, job, 0).add::<NARROW>(job);
            } else if const { N <= 4 || has_room::<I>(N) } {
                Column::<I, INPUTS, N, false>::new(setup, job, 0).add::<1>(job);
            } else {
                Column::<I, INPUTS, 3, false>::new(setup, job, 0).add::<1>(job);
                if const { N == 5 } {
                    Column::<I, INPUTS, 2, false>::new(setup, job, 3).add::<1>(job);
                } else {
                    Column::<I, INPUTS, 3, false>::new(setup, job, 3).add::<1>(job);
                }
            }
        }
        true
    }
}

/// Whether the registers hold a factor and a sum for so many outputs, and an operand.
const fn has_room<I: Isa>(outputs: usize) -> bool {
    let bytes = outputs * (size_of::<I::Factor>() + I::Register::BYTES) + size_of::<I::Operand>();
    bytes <= I::TRAITS.machine.registers * I::Register::BYTES
}

/// All that the loop holds in registers. With `ONES`, nothing is multiplied.
struct Column<I: Isa, const INPUTS: usize, const N: usize, const ONES: bool> {
    inputs: [*const u8; INPUTS],
    outputs: [*mut u8; N],
    factors: [I::Factor; N],
}

/// The methods need the kernel contract, for one and the same job.
impl<I: Isa, const INPUTS: usize, const N: usize, const ONES: bool> Column<I, INPUTS, N, ONES> {
    /// For `N` of the outputs, from `first` on.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn new(setup: &Setup, job: &Job, first: usize) -> Self {
        // SAFETY: the job has these inputs and outputs, and the setup a coefficient for each output.
        unsafe {
            let (mut inputs, mut outputs) = ([job.input(0, 0); INPUTS], [job.output(first, 0); N]);
            let mut factors = [I::factor(*setup.matrix.add(first * setup.stride)); N];
            for i in 1..INPUTS {
                inputs[i] = job.input(i, 0);
            }
            for i in 1..N {
                outputs[i] = job.output(first + i, 0);
                factors[i] = I::factor(*setup.matrix.add((first + i) * setup.stride));
            }
            Self { inputs, outputs, factors }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn add<const W: usize>(&self, job: &Job) {
        let (mut offset, end) = (job.start, job.end);
        // SAFETY: every vector, and every part of one, ends within the range.
        unsafe {
            while offset + Vector::<I, W>::BYTES <= end {
                let mut input = Vector::<I, W>::splat(0);
                for i in 0..INPUTS {
                    input ^= Vector::load(self.inputs[i].add(offset));
                }
                // All loads come first. Shards are often aligned alike in their pages, and a load then
                // waits for an earlier store to another of them.
                let mut sums = self.multiples(input);
                for i in 0..N {
                    sums[i] ^= Vector::load(self.outputs[i].add(offset));
                }
                for i in 0..N {
                    sums[i].store(self.outputs[i].add(offset));
                }
                offset += Vector::<I, W>::BYTES;
            }
            while offset < end {
                let bytes = I::Register::BYTES.min(end - offset);
                let mut input = Vector::<I, 1>::splat(0);
                for i in 0..INPUTS {
                    input ^= Vector::load_partial(self.inputs[i].add(offset), bytes);
                }
                let multiples = self.multiples(input);
                for i in 0..N {
                    let output = self.outputs[i].add(offset);
                    (multiples[i] ^ Vector::load_partial(output, bytes))
                        .store_partial(output, bytes);
                }
                offset += bytes;
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn multiples<const W: usize>(&self, input: Vector<I, W>) -> [Vector<I, W>; N] {
        let (operand, mut multiples) = (input.operand(), [input; N]);
        if !ONES {
            for i in 0..N {
                multiples[i] = operand.times(self.factors[i]);
            }
        }
        multiples
    }
}
