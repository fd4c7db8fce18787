//! Chien's search and Forney's formula, position by position.
//!
//! An error at X makes the locator zero at 1 / X. There, u times its value is the evaluator divided
//! by the locator's odd terms.

use super::Words;
use super::many::Locator;
use crate::simd::isa::{Elements, Isa, Register};

/// Over the positions so far.
#[derive(Clone, Copy)]
struct Totals<R> {
    roots: R,
    /// Of u times each value.
    sum: R,
}

impl<I: Isa> Words<'_, I> {
    /// Writes the errata, and returns the verdicts.
    ///
    /// # Safety
    ///
    /// The locator must be from `find_locator`, and the work area must still hold the syndromes.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn search(self, locator: Locator<I::Register>) -> I::Register {
        let (Locator { orders, verdicts, degree }, positions) = (locator, self.setup.positions);
        // SAFETY: `degree` is at most r, and each index is that of a position.
        unsafe {
            for term in 0..degree {
                self.set_row(self.second_row(term), self.convolve(term, degree));
            }
            self.set_row(self.second_row(degree), self.splat(0));
            let (first_syndrome, mut leading) = (self.syndrome(0), self.splat(0));
            for term in 0..degree + 1 {
                let pair =
                    [I::operand(self.row(term)), I::operand(self.row(self.second_row(term)))];
                self.work::<[I::Operand; 2]>().add(term).write(pair);
                leading = leading.or(self.row(term).and(orders.equals(self.splat(term as u8))));
            }

            let mut totals = Totals { roots: self.splat(0), sum: self.splat(0) };
            for pair in 0..positions.len() / 2 {
                self.visit::<2>(2 * pair, degree, &mut totals);
            }
            if positions.len() % 2 == 1 {
                self.visit::<1>(positions.len() - 1, degree, &mut totals);
            }
            // The point zero adds to a locator's order but not to its degree, and only to the first
            // syndrome.
            if let Some(index) = self.setup.zero_point {
                let is_here = self.zeros(leading);
                let value = I::operand(first_syndrome.xor(totals.sum).and(is_here));
                self.set_row(index, self.scale(value, positions.get_unchecked(index).scale));
                totals.roots = totals.roots.sub(is_here);
            }
            verdicts.or(self.not(totals.roots.equals(orders)))
        }
    }

    /// Does `N` positions from `first` on.
    ///
    /// # Safety
    ///
    /// They must exist, and the work area must hold both polynomials to `degree`, at most r.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn visit<const N: usize>(
        self,
        first: usize,
        degree: usize,
        totals: &mut Totals<I::Register>,
    ) {
        let (stride, terms) = (self.setup.checks + 1, self.work::<[I::Operand; 2]>());
        // By the parity of the term, for the locator; and then the evaluator.
        let mut sums = [[self.splat(0); 3]; N];
        // SAFETY: each position has r + 1 powers, and a row.
        unsafe {
            let powers = self.setup.powers.as_ptr().add(first * stride);
            for parity in 0..2 {
                let mut term = parity;
                while term <= degree {
                    let [locator, evaluator] = *terms.add(term);
                    for i in 0..N {
                        let power = self.factor(*powers.add(i * stride + term));
                        sums[i][parity] = sums[i][parity].xor(I::mul(locator, power));
                        sums[i][2] = sums[i][2].xor(I::mul(evaluator, power));
                    }
                    term += 2;
                }
            }
            for i in 0..N {
                let [even, odd, evaluator] = sums[i];
                let is_here = even.equals(odd);
                totals.roots = totals.roots.sub(is_here);
                if is_here.is_zero() || !self.setup.wants_errata {
                    self.set_row(first + i, is_here);
                    continue;
                }
                let value =
                    self.elements(evaluator).times(self.elements(odd).reciprocal()).and(is_here);
                let scale = self.setup.positions.get_unchecked(first + i).scale;
                self.set_row(first + i, self.scale(I::operand(value), scale));
                totals.sum = totals.sum.xor(value);
            }
        }
    }
}
