//! Runs [`Steps`]: additive FFTs too large for the registers, a block of columns at a time.
//!
//! A step keeps its constants in registers and sweeps whole rows, so each shard is read or written
//! in one run a block, however the shards are aligned to each other.

use super::butterfly::Butterflies;
use super::sweep::{factors, forward4, get, inverse4, multiply, put, two_runs};
use super::vector::Vector;
use super::{Job, Kernel, Mode};
use crate::program::steps::{Step, Steps};
use crate::simd::isa::Isa;
use crate::simd::kernel::scratch::{Rows, zeros};

/// Needs `scratch` to have `steps.rows()` rows, each a multiple of the step wide.
pub(in crate::simd) struct Transform<'a> {
    pub(in crate::simd) steps: &'a Steps,
    pub(in crate::simd) scratch: Rows,
}

impl Kernel for Transform<'_> {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        for job in job.blocks(setup.scratch.width(), I::TRAITS.step) {
            let block = Block { job, scratch: setup.scratch.narrowed(job.end - job.start) };
            for step in setup.steps.list() {
                // SAFETY: the block is whole vectors within the job's range, and `Steps::new`
                // checked the step's rows and shards.
                if !unsafe { block.run::<I, NARROW>(step) } {
                    return false;
                }
            }
        }
        true
    }
}

/// A part of the job, exactly as wide as the scratch.
struct Block {
    job: Job,
    scratch: Rows,
}

/// Each method needs a CPU that supports `I`, a block of whole vectors within the range of a valid
/// job, and arguments from the next step of a checked list.
impl Block {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const W: usize>(&self, step: &Step) -> bool {
        let (scratch, width) = (self.scratch, self.scratch.width());
        // SAFETY: every arm passes on the step's own rows and shards.
        unsafe {
            match *step {
                Step::Gather { inputs, scales, twiddles, row, into } => {
                    let to = scratch.row(into.unwrap_or(row));
                    match (scales, into) {
                        (None, None) => {
                            self.gather::<I, W, false, false>(inputs, [1; 4], twiddles, to)
                        }
                        (None, Some(_)) => {
                            self.gather::<I, W, false, true>(inputs, [1; 4], twiddles, to)
                        }
                        (Some(scales), None) => {
                            self.gather::<I, W, true, false>(inputs, scales, twiddles, to)
                        }
                        (Some(scales), Some(_)) => {
                            self.gather::<I, W, true, true>(inputs, scales, twiddles, to)
                        }
                    }
                }
                Step::Inverse4 { row, span, twiddles, into: None } => inverse4::<I, W, false>(
                    scratch.row(row),
                    scratch.row(row),
                    span * width,
                    twiddles,
                ),
                Step::Inverse4 { row, span, twiddles, into: Some(into) } => inverse4::<I, W, true>(
                    scratch.row(row),
                    scratch.row(into),
                    span * width,
                    twiddles,
                ),
                Step::Inverse2 { row, span, twiddle, into: None } => {
                    two_runs::<I, W, true, false, false>(
                        scratch.row(row),
                        scratch.row(row),
                        span * width,
                        twiddle,
                    )
                }
                Step::Inverse2 { row, span, twiddle, into: Some(into) } => {
                    two_runs::<I, W, true, false, true>(
                        scratch.row(row),
                        scratch.row(into),
                        span * width,
                        twiddle,
                    )
                }
                Step::Forward4 { row, span, twiddles: twiddles @ [0, _, 0] } => {
                    forward4::<I, W, true>(scratch.row(row), span * width, twiddles)
                }
                Step::Forward4 { row, span, twiddles } => {
                    forward4::<I, W, false>(scratch.row(row), span * width, twiddles)
                }
                Step::Forward2 { row, span, twiddle } => two_runs::<I, W, false, true, false>(
                    scratch.row(row),
                    scratch.row(row),
                    span * width,
                    twiddle,
                ),
                Step::Turn2 { row, span, twiddle } => two_runs::<I, W, true, true, false>(
                    scratch.row(row),
                    scratch.row(row),
                    span * width,
                    twiddle,
                ),
                Step::Scatter { outputs, scales: None, twiddles: twiddles @ [0, _, 0], row } => {
                    return self.scatter::<I, W, false, true>(outputs, [1; 4], twiddles, row);
                }
                Step::Scatter { outputs, scales: None, twiddles, row } => {
                    return self.scatter::<I, W, false, false>(outputs, [1; 4], twiddles, row);
                }
                Step::Scatter { outputs, scales: Some(scales), twiddles, row } => {
                    return self.scatter::<I, W, true, false>(outputs, scales, twiddles, row);
                }
                Step::Mul { to, from, rows, factor } => multiply::<I, W, true, false>(
                    scratch.row(from),
                    scratch.row(to),
                    rows * width,
                    factor,
                ),
                Step::MulAdd { to, from, rows, factor: 1 } => multiply::<I, W, false, true>(
                    scratch.row(from),
                    scratch.row(to),
                    rows * width,
                    1,
                ),
                Step::MulAdd { to, from, rows, factor } => multiply::<I, W, true, true>(
                    scratch.row(from),
                    scratch.row(to),
                    rows * width,
                    factor,
                ),
                Step::Clear { row, rows } => scratch.row(row).write_bytes(0, rows * width),
            }
        }
        true
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn gather<I: Isa, const W: usize, const SCALED: bool, const ADD: bool>(
        &self,
        inputs: [Option<u8>; 4],
        scales: [u8; 4],
        twiddles: [u8; 3],
        to: *mut u8,
    ) {
        let width = self.scratch.width();
        // SAFETY: the inputs and the zeros are readable for `width` bytes, and `to` has four rows.
        unsafe {
            let (butterflies, scales) = (Butterflies::<I>::new(twiddles), factors::<I>(scales));
            let mut from = [zeros(); 4];
            for i in 0..4 {
                if let Some(input) = inputs[i] {
                    from[i] = self.job.input(usize::from(input), self.job.start);
                }
            }
            let mut at = 0;
            while at < width {
                let mut values = [Vector::<I, W>::splat(0); 4];
                for i in 0..4 {
                    Vector::<I, W>::prefetch(from[i].wrapping_add(at + width));
                    values[i] = Vector::load(from[i].add(at));
                    if SCALED {
                        values[i] = values[i].times(scales[i]);
                    }
                }
                put::<I, W, 4, ADD>(butterflies.inverse::<W, 4>(values), to.add(at), width);
                at += Vector::<I, W>::BYTES;
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn scatter<I: Isa, const W: usize, const SCALED: bool, const AT_ORIGIN: bool>(
        &self,
        outputs: [Option<u8>; 4],
        scales: [u8; 4],
        twiddles: [u8; 3],
        row: usize,
    ) -> bool {
        let (width, job) = (self.scratch.width(), self.job);
        // SAFETY: four rows from `row` have been written; outputs are used only as the job allows.
        unsafe {
            let (butterflies, scales) = (Butterflies::<I>::new(twiddles), factors::<I>(scales));
            let from = self.scratch.row(row);
            let mut to = [core::ptr::null_mut(); 4];
            for i in 0..4 {
                if let Some(output) = outputs[i] {
                    to[i] = job.output(usize::from(output), job.start);
                }
            }
            let all_stored = job.mode == Mode::Store
                && outputs[0].and(outputs[1]).and(outputs[2]).and(outputs[3]).is_some();
            let mut at = 0;
            while at < width {
                let mut values = butterflies.forward::<W, AT_ORIGIN>(get(from.add(at), width));
                for i in 0..4 {
                    if SCALED {
                        values[i] = values[i].times(scales[i]);
                    }
                }
                if all_stored {
                    for i in 0..4 {
                        Vector::<I, W>::prefetch(to[i].wrapping_add(at + width));
                        values[i].store(to[i].add(at));
                    }
                } else {
                    for i in 0..4 {
                        let Some(output) = outputs[i] else { continue };
                        let to = to[i].add(at);
                        if job.mode == Mode::Bypass {
                            values[i].store_bypassing(to);
                            continue;
                        }
                        Vector::<I, W>::prefetch(to.wrapping_add(width));
                        if job.mode == Mode::Add {
                            values[i] ^=
                                Vector::load(job.addend(usize::from(output), job.start + at));
                        }
                        if job.mode != Mode::Compare {
                            values[i].store(to);
                        } else if !(values[i] ^ Vector::load(to)).is_zero() {
                            return false;
                        }
                    }
                }
                at += Vector::<I, W>::BYTES;
            }
        }
        true
    }
}
