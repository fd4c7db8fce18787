//! Several registers moved in lockstep, so that one table load serves them all.
//!
//! Nothing here or in a kernel may use a closure: it would not inherit the caller's target
//! features, and its intrinsics could become calls.

#![allow(clippy::needless_range_loop)]

use core::ops::{BitOr, BitXor, BitXorAssign};

use crate::simd::border::line::{CACHE_LINE, Line};
use crate::simd::isa::{Isa, Register, prefetch};

pub(super) struct Vector<I: Isa, const W: usize>([I::Register; W]);

/// A vector ready to be multiplied by several constants.
pub(super) struct Operand<I: Isa, const W: usize>([I::Operand; W]);

impl<I: Isa, const W: usize> Copy for Vector<I, W> {}

impl<I: Isa, const W: usize> Clone for Vector<I, W> {
    fn clone(&self) -> Self {
        *self
    }
}

/// The `unsafe` methods have the contract of [`Register`]'s, for `Self::BYTES` bytes, and need a CPU
/// that supports all of `I`.
impl<I: Isa, const W: usize> Vector<I, W> {
    pub(super) const BYTES: usize = W * I::Register::BYTES;

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the caller vouches for the CPU.
        Self([unsafe { I::Register::splat(byte) }; W])
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and for `W` registers at `from`.
        unsafe {
            let mut vector = Self::splat(0);
            for i in 0..W {
                vector.0[i] = I::Register::load(from.add(i * I::Register::BYTES));
            }
            vector
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn store(self, to: *mut u8) {
        for i in 0..W {
            // SAFETY: the caller vouches for `W` registers at `to`.
            unsafe { self.0[i].store(to.add(i * I::Register::BYTES)) }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn store_bypassing(self, to: *mut u8) {
        for i in 0..W {
            // SAFETY: the caller vouches for `W` aligned registers at `to`, and for the fence.
            unsafe { self.0[i].store_bypassing(to.add(i * I::Register::BYTES)) }
        }
    }

    /// Loads at most one register's worth.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn load_partial(from: *const u8, bytes: usize) -> Self {
        // SAFETY: the caller vouches for the CPU and for `bytes` bytes.
        Self([unsafe { I::Register::load_partial(from, bytes) }; W])
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn store_partial(self, to: *mut u8, bytes: usize) {
        // SAFETY: the caller vouches for `bytes` bytes.
        unsafe { self.0[0].store_partial(to, bytes) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn prefetch(address: *const u8) {
        for line in 0..Self::BYTES.div_ceil(CACHE_LINE) {
            prefetch(address.wrapping_add(line * CACHE_LINE));
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn is_zero(self) -> bool {
        let mut any = self.0[0];
        for i in 1..W {
            any = any.or(self.0[i]);
        }
        any.is_zero()
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn operand(self) -> Operand<I, W> {
        let mut operand = [I::operand(self.0[0]); W];
        for i in 1..W {
            operand[i] = I::operand(self.0[i]);
        }
        Operand(operand)
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn times(self, factor: I::Factor) -> Self {
        self.operand().times(factor)
    }

    /// To each sum from `first` on, a register at a time.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn add_multiples_to<const N: usize>(
        self,
        sums: &mut [Self; N],
        factors: [I::Factor; N],
        first: usize,
    ) {
        for register in 0..W {
            let operand = I::operand(self.0[register]);
            for i in first..N {
                sums[i].0[register] = sums[i].0[register].xor(I::mul(operand, factors[i]));
            }
        }
    }

    /// See [`Isa::double`].
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn double(mut self) -> Self {
        for i in 0..W {
            self.0[i] = I::double(self.0[i]);
        }
        self
    }
}

impl<I: Isa, const W: usize> Operand<I, W> {
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn times(&self, factor: I::Factor) -> Vector<I, W> {
        let mut product = [I::mul(self.0[0], factor); W];
        for i in 1..W {
            product[i] = I::mul(self.0[i], factor);
        }
        Vector(product)
    }
}

impl<I: Isa, const W: usize> BitXorAssign for Vector<I, W> {
    #[cfg_attr(optimized, inline(always))]
    fn bitxor_assign(&mut self, other: Self) {
        for i in 0..W {
            self.0[i] = self.0[i].xor(other.0[i]);
        }
    }
}

impl<I: Isa, const W: usize> BitXor for Vector<I, W> {
    type Output = Self;

    #[cfg_attr(optimized, inline(always))]
    fn bitxor(mut self, other: Self) -> Self {
        self ^= other;
        self
    }
}

impl<I: Isa, const W: usize> BitOr for Vector<I, W> {
    type Output = Self;

    #[cfg_attr(optimized, inline(always))]
    fn bitor(mut self, other: Self) -> Self {
        for i in 0..W {
            self.0[i] = self.0[i].or(other.0[i]);
        }
        self
    }
}

/// For a kernel with more values than registers. The compiler aligns the stack only for a variable
/// that needs it, and the values that it puts there would otherwise straddle cache lines.
#[cfg_attr(optimized, inline(always))]
pub(super) fn align_spills() {
    core::hint::black_box(&mut core::mem::MaybeUninit::<Line>::uninit());
}
