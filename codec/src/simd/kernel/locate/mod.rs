//! Finds the errors of a register's worth of words at once, one word in each byte lane.
//!
//! `locator::single` explains the algebra for one word, and names its papers. Here no lane branches: masks
//! stand in for its decisions, and only work that no lane needs is skipped. `few` has closed forms for one and
//! two errors, `many` finds any locator, and `search` its roots and the errors.

mod few;
mod many;
mod search;
mod words;

use super::{Job, Kernel};
use crate::simd::isa::{Isa, Register};
use words::Words;

/// The verdict on a word that is beyond repair. Any other is its number of errors.
pub(crate) const REFUSED: u8 = u8::MAX;

/// What the kernel needs of a position, whose point is X and whose multiplier is u.
#[derive(Clone, Copy)]
pub(in crate::simd) struct Position {
    pub(in crate::simd) point: u8,
    /// X².
    pub(in crate::simd) square: u8,
    /// 1 / u.
    pub(in crate::simd) scale: u8,
    /// X / u.
    pub(in crate::simd) scaled_point: u8,
}

/// The job's range is whole registers within a line, and it has no inputs or outputs. Each pointer
/// is to whole, aligned lines that overlap no others.
pub(in crate::simd) struct Locate<'a> {
    /// r, from 1 to 255.
    pub(in crate::simd) checks: usize,
    /// r × r: gives the syndromes from the residual.
    pub(in crate::simd) to_syndromes: &'a [u8],
    /// At most 256, and at most 255 with flags.
    pub(in crate::simd) positions: &'a [Position],
    /// The one whose point is zero.
    pub(in crate::simd) zero_point: Option<usize>,
    /// For each position, 1 / X to the powers 0 to r, or a 1 and then zeros if X is zero.
    pub(in crate::simd) powers: &'a [u8],
    /// A word may have e errors and f flags if e ≤ `max_errors` and 2e + f ≤ `budget` ≤ r.
    pub(in crate::simd) max_errors: u8,
    pub(in crate::simd) budget: u8,
    /// Whether `rows` start out with the flags: not zero where a byte is erased.
    pub(in crate::simd) has_flags: bool,
    /// If not, it gives only the verdicts, and the rows end up with any bytes.
    pub(in crate::simd) wants_errata: bool,
    /// r lines.
    pub(in crate::simd) residual: *const u8,
    /// A line for each position, and at least 3r + 2. The first ones end up with the errata.
    pub(in crate::simd) rows: *mut u8,
    /// Room for r + 1 `Elements`, and for twice as many operands.
    pub(in crate::simd) work: *mut u8,
    /// One line.
    pub(in crate::simd) verdicts: *mut u8,
}

impl Kernel for Locate<'_> {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        let mut lane = job.start;
        while lane < job.end {
            // SAFETY: the caller vouches for the CPU and the setup, and the register lies within a line.
            unsafe {
                let words = Words::<I>::new(setup, lane);
                words.decode().store(setup.verdicts.add(lane));
            }
            lane += I::Register::BYTES;
        }
        true
    }
}

impl<I: Isa> Words<'_, I> {
    /// Leaves the errata in the rows, with none for a word that it refuses, and returns the verdicts.
    ///
    /// # Safety
    ///
    /// The rows must hold the flags, if the setup says so.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn decode(self) -> I::Register {
        // SAFETY: the steps run in the order in which each leaves what the next one needs.
        unsafe {
            let erasures = self.take_erasures();
            self.find_syndromes();
            let closed = if erasures.most == 0 { self.decode_few() } else { None };
            let verdicts = match closed {
                Some(verdicts) => verdicts,
                None => self.search(self.find_locator(erasures)),
            };
            let refused = verdicts.equals(self.splat(REFUSED));
            if self.setup.wants_errata && !refused.is_zero() {
                let kept = self.not(refused);
                for position in 0..self.setup.positions.len() {
                    self.set_row(position, self.row(position).and(kept));
                }
            }
            verdicts
        }
    }

    /// Leaves the syndromes in their rows, and as elements in the work area.
    ///
    /// # Safety
    ///
    /// None beyond [`Words::new`]'s.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn find_syndromes(self) {
        let (r, operands) = (self.setup.checks, self.work::<I::Operand>());
        // SAFETY: the work area has room for r of either kind, and the matrix is r × r.
        unsafe {
            for index in 0..r {
                operands.add(index).write(I::operand(self.residual(index)));
            }
            for index in 0..r {
                let (row, mut sum) =
                    (self.setup.to_syndromes.as_ptr().add(index * r), self.splat(0));
                for column in 0..r {
                    sum = sum.xor(self.scale(*operands.add(column), *row.add(column)));
                }
                self.set_row(self.syndrome_row(index), sum);
            }
            for index in 0..r {
                let syndrome = self.elements(self.syndrome(index));
                self.work::<I::Elements>().add(index).write(syndrome);
            }
        }
    }
}
