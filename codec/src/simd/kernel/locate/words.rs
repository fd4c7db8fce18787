//! One register's worth of lanes, and where their values lie.
//!
//! Until the errata overwrite them, the rows hold two polynomials of r + 1 terms, and then the
//! syndromes.

use core::marker::PhantomData;

use super::Locate;
use crate::simd::border::line::CACHE_LINE;
use crate::simd::isa::{Elements, Isa, Register};

/// Holding one proves that the CPU supports `I`.
pub(super) struct Words<'a, I> {
    pub(super) setup: &'a Locate<'a>,
    rows: *mut u8,
    work: *mut u8,
    lane: usize,
    isa: PhantomData<I>,
}

impl<I> Copy for Words<'_, I> {}

impl<I> Clone for Words<'_, I> {
    fn clone(&self) -> Self {
        *self
    }
}

/// The other `unsafe` methods need an index that the setup has room for.
impl<'a, I: Isa> Words<'a, I> {
    /// # Safety
    ///
    /// The CPU must support `I`, the setup must meet its conditions, and a register from `lane` on
    /// must lie within a line.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn new(setup: &'a Locate<'a>, lane: usize) -> Self {
        Self {
            setup,
            rows: setup.rows.wrapping_add(lane),
            work: setup.work,
            lane,
            isa: PhantomData,
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn splat(self, byte: u8) -> I::Register {
        // SAFETY: `self` proves the CPU.
        unsafe { I::Register::splat(byte) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn not(self, mask: I::Register) -> I::Register {
        mask.xor(self.splat(0xff))
    }

    /// The mask of the bytes that are zero.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn zeros(self, value: I::Register) -> I::Register {
        value.equals(self.splat(0))
    }

    /// Whether any byte is more than `limit`.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn exceeds(self, counts: I::Register, limit: usize) -> bool {
        !counts.min(self.splat(limit as u8)).xor(counts).is_zero()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn elements(self, value: I::Register) -> I::Elements {
        // SAFETY: `self` proves the CPU.
        unsafe { I::Elements::new(value) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn factor(self, constant: u8) -> I::Factor {
        // SAFETY: `self` proves the CPU.
        unsafe { I::factor(constant) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn scale(self, operand: I::Operand, constant: u8) -> I::Register {
        I::mul(operand, self.factor(constant))
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn work<T>(self) -> *mut T {
        self.work.cast()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn second_row(self, term: usize) -> usize {
        self.setup.checks + 1 + term
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn syndrome_row(self, index: usize) -> usize {
        2 * (self.setup.checks + 1) + index
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn residual(self, index: usize) -> I::Register {
        // SAFETY: the caller vouches for the index, and the register lies within that line.
        unsafe { I::Register::load(self.setup.residual.add(index * CACHE_LINE + self.lane)) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn row(self, index: usize) -> I::Register {
        // SAFETY: the caller vouches for the index, and the register lies within that line.
        unsafe { I::Register::load(self.rows.add(index * CACHE_LINE)) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn set_row(self, index: usize, value: I::Register) {
        // SAFETY: the caller vouches for the index, and the register lies within that line.
        unsafe { value.store(self.rows.add(index * CACHE_LINE)) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn syndrome(self, index: usize) -> I::Register {
        // SAFETY: the caller keeps the index below r.
        unsafe { self.row(self.syndrome_row(index)) }
    }

    /// The same, while the work area holds the syndromes.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn syndrome_elements(self, index: usize) -> I::Elements {
        // SAFETY: the caller keeps the index below r.
        unsafe { *self.work::<I::Elements>().add(index) }
    }
}
