//! Any matrix: one product for each coefficient, with a group of outputs held in registers.

use core::ops::Range;

use super::pass::{self, Turn};
use super::vector::{Vector, align_spills};
use super::{Job, Kernel, Mode, Setup};
use crate::program::Multiplier;
use crate::simd::isa::{Isa, Register};

/// The most rows whose tables are looked up as the kernel goes. Each takes a scalar register.
pub(in crate::simd) const MAX_LOOKED_UP: usize = 6;

/// Row 0 as the XOR of the first `inputs` inputs, and perhaps of the other rows' results.
#[derive(Clone, Copy)]
pub(in crate::simd) struct FreeRow {
    pub(in crate::simd) inputs: usize,
    pub(in crate::simd) plus_other_rows: bool,
}

impl FreeRow {
    pub(in crate::simd) const NONE: Self = Self { inputs: 0, plus_other_rows: false };
}

/// `N` rows of at least one column. With `FREE`, the setup's `free_row` gives row 0.
///
/// With `LINED_UP`, the setup points to aligned tables, `N` for each column in turn. Otherwise it
/// points to the coefficients, which costs two more scalar instructions each.
pub(in crate::simd) struct Dense<const N: usize, const FREE: bool, const LINED_UP: bool>;

impl<const N: usize, const FREE: bool, const LINED_UP: bool> Kernel for Dense<N, FREE, LINED_UP> {
    type Setup = Setup;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(
        setup: &Setup,
        job: &Job,
    ) -> bool {
        if const { (N + 2) * I::TRAITS.dense_width(N) + 4 > I::TRAITS.machine.registers } {
            align_spills();
        }
        let is_refused = job.mode == Mode::Bypass && !setup.manner.dense_bypasses();
        let job = &Job { mode: if is_refused { Mode::Store } else { job.mode }, ..*job };
        // SAFETY: the kernel contract.
        unsafe {
            if const { N > I::TRAITS.group() } {
                unreachable!()
            } else if const { I::TRAITS.dense_width(N) == 4 } {
                pass::run::<I, Self, N, 4>(setup, job)
            } else if const { I::TRAITS.dense_width(N) == 2 } {
                pass::run::<I, Self, N, 2>(setup, job)
            } else {
                pass::run::<I, Self, N, 1>(setup, job)
            }
        }
    }
}

impl<const N: usize, const FREE: bool, const LINED_UP: bool> Turn<N> for Dense<N, FREE, LINED_UP> {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn outputs<I: Isa, const W: usize>(
        setup: &Setup,
        job: &Job,
        offset: usize,
    ) -> [Vector<I, W>; N] {
        let FreeRow { inputs, plus_other_rows } = setup.free_row;
        // A single row has no others to help it, and so sums all its inputs.
        let partly = FREE && N > 1;
        let summed = if partly { inputs.max(1).min(setup.columns) } else { setup.columns };
        // SAFETY: there is an input for each column.
        unsafe {
            let mut sums = [Vector::<I, W>::splat(0); N];
            // Taking the first column apart lets the compiler drop the zeros.
            Self::add_column(&mut sums, setup, 0, job.read(0, offset));
            Self::add_columns(&mut sums, setup, 1..summed, job, offset);
            if partly && plus_other_rows {
                let mut free = sums[0];
                for column in summed..setup.columns {
                    Self::add_column(&mut sums, setup, column, job.read(column, offset));
                }
                for i in 1..N {
                    free ^= sums[i];
                }
                sums[0] = free;
            }
            sums
        }
    }
}

/// The methods need the kernel contract, a vector at `offset` to lie within the range, and `column`
/// within the matrix.
impl<const N: usize, const FREE: bool, const LINED_UP: bool> Dense<N, FREE, LINED_UP> {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn add_columns<I: Isa, const W: usize>(
        sums: &mut [Vector<I, W>; N],
        setup: &Setup,
        Range { start: mut column, end }: Range<usize>,
        job: &Job,
        offset: usize,
    ) {
        // SAFETY: there is an input for each column.
        unsafe {
            // A split-table product has two halves to add; this kind needs a second column.
            if const {
                let machine = I::TRAITS.machine;
                machine.three_way_xor && matches!(machine.multiplier, Multiplier::Affine)
            } {
                while column + 1 < end {
                    let (a, b) = (job.read(column, offset), job.read(column + 1, offset));
                    if FREE {
                        sums[0] ^= a ^ b;
                    }
                    for i in usize::from(FREE)..N {
                        sums[i] ^= a.times(Self::factor::<I>(setup, i, column))
                            ^ b.times(Self::factor::<I>(setup, i, column + 1));
                    }
                    column += 2;
                }
            }
            while column < end {
                Self::add_column(sums, setup, column, job.read(column, offset));
                column += 1;
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn add_column<I: Isa, const W: usize>(
        sums: &mut [Vector<I, W>; N],
        setup: &Setup,
        column: usize,
        input: Vector<I, W>,
    ) {
        if FREE {
            sums[0] ^= input;
        }
        // SAFETY: the caller vouches for the CPU and the column.
        unsafe {
            // Whichever are fewer, the constants or the input's registers, are held throughout.
            if const { N < W } {
                let mut factors = [Self::factor::<I>(setup, N - 1, column); N];
                for i in usize::from(FREE)..N - 1 {
                    factors[i] = Self::factor::<I>(setup, i, column);
                }
                return input.add_multiples_to(sums, factors, usize::from(FREE));
            }
            let operand = input.operand();
            for i in usize::from(FREE)..N {
                sums[i] ^= operand.times(Self::factor::<I>(setup, i, column));
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn factor<I: Isa>(setup: &Setup, row: usize, column: usize) -> I::Factor {
        // SAFETY: the setup has a table or a coefficient for each row and column.
        unsafe {
            if LINED_UP {
                I::load_factor(&*setup.matrix.cast::<I::Table>().add(column * N + row))
            } else {
                I::factor(*setup.matrix.add(row * setup.stride + column))
            }
        }
    }
}

/// `N` rows of coefficients, over a range of any length, a register or less at a time.
pub(in crate::simd) struct Short<const N: usize>;

impl<const N: usize> Kernel for Short<N> {
    type Setup = Setup;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(
        setup: &Setup,
        job: &Job,
    ) -> bool {
        let (setup, job) = (*setup, *job);
        let mut offset = job.start;
        while offset < job.end {
            let bytes = I::Register::BYTES.min(job.end - offset);
            // SAFETY: `bytes` ends within the range; there is an input a column and an output a row.
            unsafe {
                let mut sums = [Vector::<I, 1>::splat(0); N];
                for column in 0..setup.columns {
                    let input = Vector::load_partial(job.input(column, offset), bytes);
                    Dense::<N, false, false>::add_column(&mut sums, &setup, column, input);
                }
                for i in 0..N {
                    if !job.deliver_partial(i, sums[i], offset, bytes) {
                        return false;
                    }
                }
            }
            offset += bytes;
        }
        true
    }
}
