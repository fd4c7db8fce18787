//! Runs [`WideSteps`], a block of columns at a time.

mod layout;
mod pair;
mod rows;
mod shards;

pub(in crate::simd) use pair::SKEW;
#[cfg(feature = "parallel")]
pub(in crate::simd) use shards::MAX_UNIT;
pub(in crate::simd) use shards::unit;

use super::{Job, Kernel, Mode};
use crate::gf::Symbols;
use crate::gf::extension::Element;
use crate::program::wide::{Butterflies, Direction, WideStep, WideSteps};
use crate::simd::isa::{Isa, Register};
use pair::{Any, InSubfield, One};

/// The job compares, and in any other mode stores. Its range may have any whole symbols. It must start at a multiple of
/// `MAX_UNIT`, and end at one or where the shards do, or the bytes are wrong.
pub(in crate::simd) struct Wide<'a> {
    pub(in crate::simd) steps: &'a WideSteps,
    pub(in crate::simd) symbols: Symbols,
    /// `SKEW` + 1 of the instruction set's tables, aligned.
    pub(in crate::simd) tables: *const u8,
    /// For the steps' rows.
    pub(in crate::simd) scratch: *mut u8,
    /// Of a row: whole units, and not zero.
    pub(in crate::simd) width: usize,
}

impl Kernel for Wide<'_> {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        let (tables, scratch, mut start) = (setup.tables.cast(), setup.scratch, job.start);
        while start < job.end {
            let len = setup.width.min(job.end - start);
            let width = len.next_multiple_of(unit(I::Register::BYTES));
            let block =
                Block::<I> { job, start, len, symbols: setup.symbols, scratch, width, tables };
            for step in setup.steps.list() {
                // SAFETY: the block lies within the job's range, and its rows within the scratch.
                // `WideSteps::new` checked the step's rows and shards.
                if !unsafe { block.run(step) } {
                    return false;
                }
            }
            start += len;
        }
        true
    }
}

/// `len` columns from `start`.
struct Block<'a, I: Isa> {
    job: &'a Job,
    start: usize,
    len: usize,
    symbols: Symbols,
    scratch: *mut u8,
    /// Of a row: `len`, rounded up to whole units.
    width: usize,
    tables: *const I::Table,
}

impl<I: Isa> Copy for Block<'_, I> {}

impl<I: Isa> Clone for Block<'_, I> {
    fn clone(&self) -> Self {
        *self
    }
}

/// The `unsafe` methods need a CPU that supports `I`, a block within the range of a valid job, and a
/// checked step.
impl<I: Isa> Block<'_, I> {
    #[cfg_attr(optimized, inline(always))]
    fn row(self, row: u32) -> *mut u8 {
        self.scratch.wrapping_add(row as usize * self.width)
    }

    /// Returns false if a comparison found a difference.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn run(self, step: &WideStep) -> bool {
        // SAFETY: every arm passes on the step's own rows and shards.
        unsafe {
            match *step {
                WideStep::Load { input, row, factor, adds, ahead } => match (factor, adds) {
                    (Element::ONE, false) => self.load::<One, false>([input, ahead], row, factor),
                    (_, false) => self.load::<Any<_>, false>([input, ahead], row, factor),
                    (_, true) => self.load::<Any<_>, true>([input, ahead], row, factor),
                },
                WideStep::Store { output, row, factor, ahead } => {
                    return match (factor, self.job.mode == Mode::Compare) {
                        (Element::ONE, false) => {
                            self.store::<One, false>([output, ahead], row, factor)
                        }
                        (Element::ONE, true) => {
                            self.store::<One, true>([output, ahead], row, factor)
                        }
                        (_, false) => self.store::<Any<_>, false>([output, ahead], row, factor),
                        (_, true) => self.store::<Any<_>, true>([output, ahead], row, factor),
                    };
                }
                WideStep::Combine { to, addend, from, rows, factor } => {
                    let places = [to, addend.unwrap_or(to), from];
                    match (factor.in_subfield(), addend.is_some()) {
                        (Some(1), false) => self.combine::<One, false>(places, rows, factor),
                        (Some(1), true) => self.combine::<One, true>(places, rows, factor),
                        (Some(_), false) => {
                            self.combine::<InSubfield<_>, false>(places, rows, factor)
                        }
                        (Some(_), true) => {
                            self.combine::<InSubfield<_>, true>(places, rows, factor)
                        }
                        (None, false) => self.combine::<Any<_>, false>(places, rows, factor),
                        (None, true) => self.combine::<Any<_>, true>(places, rows, factor),
                    }
                }
                WideStep::Clear { row } => self.row(row).write_bytes(0, self.width),
                WideStep::Butterflies(step) => match step.direction {
                    Direction::Forward => self.butterflies::<true, false>(step),
                    Direction::Inverse => self.butterflies::<false, false>(step),
                    Direction::InverseAdding => self.butterflies::<false, true>(step),
                },
            }
        }
        true
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn butterflies<const FORWARD: bool, const ADDS: bool>(self, step: Butterflies) {
        let last_twiddle = usize::from(step.point >> step.level) + 2 * usize::from(step.blocks);
        // SAFETY: every arm passes on the step's own rows.
        unsafe {
            match step.two_levels {
                true if !ADDS && step.point == 0 && step.blocks == 1 => {
                    self.two_levels::<FORWARD, false, true>(step)
                }
                true => self.two_levels::<FORWARD, ADDS, false>(step),
                false if last_twiddle <= 256 => {
                    self.one_level::<InSubfield<_>, FORWARD, ADDS>(step)
                }
                false => self.one_level::<Any<_>, FORWARD, ADDS>(step),
            }
        }
    }
}
