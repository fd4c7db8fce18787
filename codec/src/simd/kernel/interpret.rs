//! Runs any program's [`Sweeps`], a block of columns at a time.

use core::mem::MaybeUninit;

use super::copy::Deliver;
use super::vector::Vector;
use super::{Job, Kernel, Mode};
use crate::program::sweeps::{Form, MAX_ROWS, Sweep, Sweeps};
use crate::simd::isa::Isa;
use crate::simd::kernel::scratch::Rows;

/// With wider rows, the shards push the scratch out of the first-level cache.
pub(in crate::simd) const MAX_WIDTH: usize = 512;

/// Needs `scratch` to have the sweeps' own rows and one for each output, each a multiple of the
/// step wide.
pub(in crate::simd) struct Interpret<'a> {
    pub(in crate::simd) sweeps: &'a Sweeps,
    pub(in crate::simd) scratch: Rows,
}

impl Kernel for Interpret<'_> {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        let (sweeps, scratch) = (setup.sweeps, setup.scratch.narrowed(MAX_WIDTH));
        let ((outputs, inputs), own) = (sweeps.size(), sweeps.scratch_rows());
        let mut table = [MaybeUninit::<*mut u8>::uninit(); MAX_ROWS];
        for row in 0..own {
            table[inputs + outputs + row].write(scratch.row(row));
        }
        for block in job.blocks(scratch.width(), I::TRAITS.step) {
            let width = block.end - block.start;
            // SAFETY: the table has each of the sweeps' rows, valid for the block, which is whole
            // vectors. `Sweeps` checked that they write only outputs and scratch, and read only
            // what is there. Results that are not simply stored wait in the scratch.
            unsafe {
                for input in 0..inputs {
                    table[input].write(block.input(input, block.start).cast_mut());
                }
                for output in 0..outputs {
                    table[inputs + output].write(match job.mode {
                        Mode::Store => block.output(output, block.start),
                        _ => scratch.row(own + output),
                    });
                }
                let rows = table.as_ptr().cast::<*mut u8>();
                // The shards' next blocks are asked for one by one, between the sweeps.
                let (mut shard, mut credit) = (0, 0);
                for sweep in sweeps.list() {
                    credit += inputs + outputs;
                    while credit >= sweeps.list().len() {
                        let (next, mut at) = ((*rows.add(shard)).wrapping_add(width), 0);
                        while at < width {
                            Vector::<I, WIDE>::prefetch(next.wrapping_add(at));
                            at += Vector::<I, WIDE>::BYTES;
                        }
                        (shard, credit) = (shard + 1, credit - sweeps.list().len());
                    }
                    run_sweep::<I, WIDE>(sweep, rows, width);
                }
                if job.mode != Mode::Store {
                    for output in 0..outputs {
                        table[inputs + output]
                            .write(scratch.row(own + output).wrapping_sub(block.start));
                    }
                    let results = Job { inputs: table[inputs..].as_ptr().cast(), ..block };
                    if !Deliver::run::<I, NARROW, WIDE>(&Deliver(outputs), &results) {
                        return false;
                    }
                }
            }
        }
        true
    }
}

/// # Safety
///
/// The CPU must support `I`, and `rows` must have the sweep's rows, each `width` bytes of whole
/// vectors.
#[cfg_attr(optimized, inline(always))]
unsafe fn run_sweep<I: Isa, const W: usize>(sweep: &Sweep, rows: *const *mut u8, width: usize) {
    // SAFETY: the caller vouches for the rows. Each register is read before it is overwritten.
    unsafe {
        let (a, b) = (*rows.add(usize::from(sweep.a)), *rows.add(usize::from(sweep.b)));
        let to = [*rows.add(usize::from(sweep.to[0])), *rows.add(usize::from(sweep.to[1]))];
        let factor = I::factor(sweep.factor);
        // A loop of its own for each form, a register at a time so that few are needed.
        macro_rules! each_register {
            (|$a:pat_param, $b:ident| $($row:literal => $result:expr),*) => {{
                let mut at = 0;
                while at < width {
                    for _ in 0..W {
                        let ($a, $b) = (Vector::<I, 1>::load(a.add(at)), Vector::<I, 1>::load(b.add(at)));
                        $($result.store(to[$row].add(at));)*
                        at += Vector::<I, 1>::BYTES;
                    }
                }
            }};
        }
        match sweep.form {
            Form::Add => each_register!(|a, b| 0 => a ^ b),
            Form::Mul => each_register!(|_, b| 0 => b.times(factor)),
            Form::MulAdd => each_register!(|a, b| 0 => a ^ b.times(factor)),
            Form::Inverse => each_register!(|a, b| 1 => a ^ b, 0 => a ^ (a ^ b).times(factor)),
            Form::Forward => {
                each_register!(|a, b| 0 => a ^ b.times(factor), 1 => a ^ b.times(factor) ^ b)
            }
        }
    }
}
