//! GF(2ᵐ) by logarithms, in tables that fit the field, since firmware has little memory.

use alloc::vec;
use alloc::vec::Vec;

use super::MAX_ERRORS;
use crate::Field;

/// Stands in for the logarithm of zero: any sum with it lies past the powers.
pub(super) const LOG_ZERO: u16 = u16::MAX;

pub(super) struct Logs {
    order: u16,
    logarithms: Vec<u16>,
    powers: Vec<u16>,
    /// For each c, a y with y² + y = c, or zero.
    quadratics: Vec<u16>,
}

impl Logs {
    pub(super) fn new(field: &Field) -> Self {
        let order = field.size() - 1;
        let (mut logarithms, mut quadratics) = (vec![0; field.size()], vec![0; field.size()]);
        let powers = (0..2 * order).map(|log| field.exp(log)).collect();
        for y in field.elements() {
            logarithms[usize::from(y)] = field.log(y).map_or(LOG_ZERO, |log| log as u16);
            quadratics[usize::from(field.times(y, y) ^ y)] = y;
        }
        Self { order: order as u16, logarithms, powers, quadratics }
    }

    /// m.
    pub(super) fn degree(&self) -> usize {
        self.order.count_ones() as usize
    }

    #[inline]
    pub(super) fn log(&self, a: u16) -> u16 {
        self.logarithms[usize::from(a)]
    }

    /// The product of two elements, from their logarithms.
    #[inline]
    pub(super) fn product(&self, a: u16, b: u16) -> u16 {
        self.powers.get(usize::from(a) + usize::from(b)).copied().unwrap_or(0)
    }

    /// The logarithm of a quotient of elements other than zero, from theirs.
    #[inline]
    pub(super) fn ratio(&self, a: u16, b: u16) -> u16 {
        if a >= b { a - b } else { a + self.order - b }
    }

    /// The logarithm of a square.
    #[inline]
    pub(super) fn doubled(&self, a: u16) -> u16 {
        match a {
            LOG_ZERO => a,
            _ if 2 * a >= self.order => 2 * a - self.order,
            _ => 2 * a,
        }
    }

    /// Adds a multiple of `terms` to `sums`. The factor and the terms are logarithms.
    #[inline]
    pub(super) fn add_multiple(&self, sums: &mut [u16], factor: u16, terms: &[u16]) {
        sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum ^= self.product(factor, term));
    }

    /// Both roots of x² + b·x + c, where neither is zero and they differ.
    pub(super) fn solve_quadratic(&self, b: u16, c: u16) -> Option<[u16; 2]> {
        if b == 0 || c == 0 {
            return None;
        }
        let y = self.quadratics
            [usize::from(self.product(self.ratio(self.log(c), self.doubled(self.log(b))), 0))];
        let root = self.product(self.log(y), self.log(b));
        (y != 0).then_some([root, root ^ b])
    }
}

/// A polynomial on the stack, from the lowest power up: its coefficients, or their logarithms.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub(super) terms: [u16; MAX_ERRORS + 1],
    pub(super) len: usize,
}

impl Terms {
    pub(super) const ZERO: Self = Self { terms: [0; _], len: 0 };

    #[inline]
    pub(super) fn as_slice(&self) -> &[u16] {
        &self.terms[..self.len]
    }

    #[inline]
    pub(super) fn trim(&mut self) {
        self.len = self.as_slice().iter().rposition(|&term| term != 0).map_or(0, |last| last + 1);
    }

    #[inline]
    pub(super) fn logarithms(mut self, logs: &Logs) -> Self {
        self.terms[..self.len].iter_mut().for_each(|term| *term = logs.log(*term));
        self
    }
}
