//! Closed forms for words with one or two errors and no erasures.
//!
//! One error at X makes each syndrome X times the one before. Two, at the roots of X² + σ₁X + σ₂,
//! make each σ₁ times the one before plus σ₂ times the one before that.

use super::{REFUSED, Words};
use crate::simd::isa::{Elements, Isa, Register};

/// The `unsafe` methods need the syndromes, in their rows and in the work area.
impl<I: Isa> Words<'_, I> {
    /// Writes the errata and returns the verdicts, unless a word may have more errors than two.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn decode_few(self) -> Option<I::Register> {
        let (r, limit) = (self.setup.checks, self.setup.max_errors.min(self.setup.budget / 2));
        if limit == 0 {
            return None;
        }
        // SAFETY: there are at least twice as many syndromes as the limit.
        unsafe {
            let (s0, s1) = (self.syndrome_elements(0), self.syndrome_elements(1));
            let point = s1.times(s0.reciprocal());
            let (ratio, mut misses) = (self.elements(point), self.splat(0));
            for index in 1..r {
                let expected = ratio.times(self.syndrome_elements(index - 1));
                misses = misses.or(expected.xor(self.syndrome(index)));
            }
            let is_single = self.zeros(misses);
            if limit == 1 || misses.is_zero() {
                return Some(self.place_one(point, is_single));
            }

            let (s2, s3) = (self.syndrome_elements(2), self.syndrome_elements(3));
            let determinant = s0.times(s2).xor(s1.times(s1));
            let inverse = self.elements(determinant).reciprocal();
            let sum = self.elements(s0.times(s3).xor(s1.times(s2))).times(inverse);
            let product = self.elements(s1.times(s3).xor(s2.times(s2))).times(inverse);
            let (first, second) = (self.elements(sum), self.elements(product));
            misses = self.zeros(determinant);
            for index in 4..r {
                let expected = first.times(self.syndrome_elements(index - 1));
                let expected = expected.xor(second.times(self.syndrome_elements(index - 2)));
                misses = misses.or(expected.xor(self.syndrome(index)));
            }
            let is_neither = self.not(is_single.or(self.zeros(misses)));
            if limit > 2 && !is_neither.is_zero() {
                return None;
            }

            // A single error has no determinant, and so no σ₁: it is a double root, of one value.
            let product = is_single.choose(ratio.times(ratio), product);
            let inverse = first.reciprocal();
            let value = [self.syndrome(0).xor(s1.times(inverse)), s0.times(inverse)];
            let is_clean = is_single.and(self.zeros(self.syndrome(0)));
            let roots = self.place_two([product, sum], value);
            let errors = self.splat(2).add(is_single);
            let is_refused = is_neither.or(self.not(roots.equals(errors)));
            Some(errors.or(is_refused).and(self.not(is_clean)))
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn place_one(self, point: I::Register, is_single: I::Register) -> I::Register {
        // SAFETY: there is a syndrome, and a row for each position.
        unsafe {
            let (value, wants_errata) = (self.syndrome(0), self.setup.wants_errata);
            let (operand, mut found) = (I::operand(value), self.splat(0));
            for (index, position) in self.setup.positions.iter().enumerate() {
                let is_here = point.equals(self.splat(position.point));
                if wants_errata {
                    self.set_row(index, is_here.and(self.scale(operand, position.scale)));
                }
                found = found.or(is_here);
            }
            let errors = found.choose(self.splat(1), self.splat(REFUSED));
            errors.and(self.not(self.zeros(value))).or(self.not(is_single))
        }
    }

    /// Each pair is a polynomial in X, from its constant term. The first equals X² at an error, and
    /// the second is then u times its value. Returns the number of errors.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn place_two(self, locator: [I::Register; 2], value: [I::Register; 2]) -> I::Register {
        let (sum, mut roots) = (I::operand(locator[1]), self.splat(0));
        let wants_errata = self.setup.wants_errata;
        let (constant, slope) = (I::operand(value[0]), I::operand(value[1]));
        for (index, position) in self.setup.positions.iter().enumerate() {
            let is_here =
                self.scale(sum, position.point).xor(locator[0]).equals(self.splat(position.square));
            if wants_errata {
                let value = self.scale(slope, position.scaled_point);
                let value = value.xor(self.scale(constant, position.scale));
                // SAFETY: there is a row for each position.
                unsafe { self.set_row(index, is_here.and(value)) };
            }
            roots = roots.sub(is_here);
        }
        roots
    }
}
