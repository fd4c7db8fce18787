//! Berlekamp and Massey's algorithm, started from each word's erasures.
//!
//! ```text
//! for each syndrome:
//!     miss = the syndrome, less what the recurrence predicts
//!     recurrence += miss · an earlier recurrence, shifted, that missed by 1
//!     if it missed and is no longer than half the syndromes so far, it grows, and its old self is the earlier one
//! ```
//!
//! A lane that predicts rightly adds zero, so only the last line needs a mask.

use super::Words;
use crate::simd::isa::{Elements, Isa, Register};

/// The first rows hold their locator, to `most` + 1 terms.
#[derive(Clone, Copy)]
pub(super) struct Erasures<R> {
    counts: R,
    /// The largest count, or the budget if that is less.
    pub(super) most: usize,
}

/// The first rows hold the locator of errors and erasures together, to `degree` + 1 terms.
#[derive(Clone, Copy)]
pub(super) struct Locator<R> {
    /// How many roots each word's must have.
    pub(super) orders: R,
    /// What each word's verdict is if it has.
    pub(super) verdicts: R,
    /// At most r, and at least the order of every word that is not refused.
    pub(super) degree: usize,
}

impl<I: Isa> Words<'_, I> {
    /// # Safety
    ///
    /// The rows must hold the flags, if the setup says so.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn take_erasures(self) -> Erasures<I::Register> {
        let (mut counts, mut most) = (self.splat(0), 0);
        let flagged = if self.setup.has_flags { self.setup.positions } else { &[] };
        let terms = self.work::<I::Register>();
        // SAFETY: the work area and the rows have room for r + 1 terms, and `most` is at most r.
        unsafe {
            terms.write(self.splat(1));
            for (index, position) in flagged.iter().enumerate() {
                if self.row(index).is_zero() {
                    continue;
                }
                let is_erased = self.not(self.zeros(self.row(index)));
                counts = counts.sub(is_erased);
                if most < usize::from(self.setup.budget) && self.exceeds(counts, most) {
                    most += 1;
                    terms.add(most).write(self.splat(0));
                }
                let point = self.factor(position.point);
                for term in (1..most + 1).rev() {
                    let product = I::mul(I::operand(*terms.add(term - 1)), point);
                    *terms.add(term) = (*terms.add(term)).xor(product.and(is_erased));
                }
            }
            for term in 0..most + 1 {
                self.set_row(term, *terms.add(term));
            }
        }
        Erasures { counts, most }
    }

    /// # Safety
    ///
    /// The erasures must be from `take_erasures`, and the work area must hold the syndromes.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn find_locator(
        self,
        erasures: Erasures<I::Register>,
    ) -> Locator<I::Register> {
        let (r, budget, counts) = (self.setup.checks, self.setup.budget, erasures.counts);
        // A word that outgrows this degree is refused, so its higher terms do not matter.
        let top = (erasures.most + usize::from(self.setup.max_errors))
            .min((erasures.most + usize::from(budget)) / 2);
        let (mut errors, mut degree) = (self.splat(0), erasures.most);
        // The second polynomial is the locator from before it last grew, moved up a term each step.
        let mut last_miss = self.splat(1);
        // SAFETY: `degree` ≤ `top` ≤ r, so both polynomials have rows for these terms.
        unsafe {
            for term in 0..top + 1 {
                let value = if term <= degree { self.row(term) } else { self.splat(0) };
                self.set_row(term, value);
                self.set_row(self.second_row(term), value);
            }
            for step in 0..r {
                // A word's first steps are those that its erasures have used up.
                let is_active = counts.at_most(self.splat(step as u8));
                if is_active.is_zero() {
                    continue;
                }
                let miss = self.convolve(step, degree).and(is_active);
                let rest = self.splat(step as u8).sub(counts).sub(errors);
                let grows = errors.at_most(rest).and(self.not(self.zeros(miss)));
                errors = grows.choose(rest.add(self.splat(1)), errors);
                while degree < top && self.exceeds(errors.add(counts), degree) {
                    degree += 1;
                }

                let changed = if miss.is_zero() { 0 } else { degree };
                let ratio = self.elements(miss).times(self.elements(last_miss).reciprocal());
                let ratio = self.elements(ratio);
                last_miss = grows.choose(miss, last_miss);
                let mut above = self.row(self.second_row(top));
                for term in (0..top + 1).rev() {
                    let below =
                        if term == 0 { self.splat(0) } else { self.row(self.second_row(term - 1)) };
                    let (before, moved) = (self.row(term), is_active.choose(below, above));
                    self.set_row(self.second_row(term), grows.choose(before, moved));
                    if 0 < term && term <= changed {
                        self.set_row(term, before.xor(self.elements(below).times(ratio)));
                    }
                    above = below;
                }
            }
        }
        let spare = self.splat(budget).sub(counts);
        let fits = counts
            .at_most(self.splat(budget))
            .and(errors.at_most(self.splat(self.setup.max_errors)));
        let fits = fits.and(errors.add(errors).at_most(spare));
        Locator { orders: errors.add(counts), verdicts: errors.or(self.not(fits)), degree }
    }

    /// The coefficient of x^`index` in the locator times the syndromes.
    ///
    /// # Safety
    ///
    /// `index` must be below r, and the work area must hold the syndromes.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn convolve(self, index: usize, degree: usize) -> I::Register {
        // SAFETY: no term or syndrome is past `index`.
        unsafe {
            let mut sum = self.syndrome(index);
            for term in 1..degree.min(index) + 1 {
                sum = sum
                    .xor(self.elements(self.row(term)).times(self.syndrome_elements(index - term)));
            }
            sum
        }
    }
}
