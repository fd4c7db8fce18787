//! The additive FFT's butterflies, on values of a program. `gf::subspace` explains them.

use crate::program::straight::{Builder, Maybe};

/// `at` is the first of two or four positions in `values`, which lie `span` apart.
impl Builder {
    /// Towards coefficients.
    pub(super) fn inverse2(&mut self, values: &mut [Maybe], at: usize, span: usize, twiddle: u8) {
        values[at + span] = self.add(values[at], values[at + span]);
        values[at] = self.add_multiple(values[at], twiddle, values[at + span]);
    }

    /// Towards values at points.
    pub(super) fn forward2(&mut self, values: &mut [Maybe], at: usize, span: usize, twiddle: u8) {
        values[at] = self.add_multiple(values[at], twiddle, values[at + span]);
        values[at + span] = self.add(values[at], values[at + span]);
    }

    pub(super) fn inverse4(
        &mut self,
        values: &mut [Maybe],
        at: usize,
        span: usize,
        [left, right, top]: [u8; 3],
    ) {
        self.inverse2(values, at, span, left);
        self.inverse2(values, at + 2 * span, span, right);
        self.inverse2(values, at, 2 * span, top);
        self.inverse2(values, at + span, 2 * span, top);
    }

    pub(super) fn forward4(
        &mut self,
        values: &mut [Maybe],
        at: usize,
        span: usize,
        [left, right, top]: [u8; 3],
    ) {
        self.forward2(values, at, 2 * span, top);
        self.forward2(values, at + span, 2 * span, top);
        self.forward2(values, at, span, left);
        self.forward2(values, at + 2 * span, span, right);
    }
}
