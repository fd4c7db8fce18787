//! Two levels of the additive FFT on four vectors. `gf::subspace` explains it.

use super::vector::Vector;
use crate::simd::isa::Isa;

/// The constants of [`twiddles`](crate::gf::subspace::twiddles), ready to multiply by.
pub(super) struct Butterflies<I: Isa> {
    left: I::Factor,
    right: I::Factor,
    top: I::Factor,
}

impl<I: Isa> Butterflies<I> {
    /// # Safety
    ///
    /// The CPU must support `I`.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn new([left, right, top]: [u8; 3]) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { Self { left: I::factor(left), right: I::factor(right), top: I::factor(top) } }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn from_factors([left, right, top]: [I::Factor; 3]) -> Self {
        Self { left, right, top }
    }

    /// As `inverse`, where two of the three constants are zero.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn inverse_at_origin<const W: usize>(
        &self,
        [a, b, c, d]: [Vector<I, W>; 4],
    ) -> [Vector<I, W>; 4] {
        let (b, d) = (a ^ b, c ^ d);
        [a, b, a ^ c ^ d.times(self.right), b ^ d]
    }

    /// Values to coefficients. The values from `PRESENT` on must be zero.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn inverse<const W: usize, const PRESENT: usize>(
        &self,
        [mut a, mut b, mut c, mut d]: [Vector<I, W>; 4],
    ) -> [Vector<I, W>; 4] {
        b ^= a;
        d ^= c;
        a ^= b.times(self.left);
        if PRESENT > 2 {
            c ^= d.times(self.right);
        }
        d ^= b;
        c ^= a;
        a ^= c.times(self.top);
        b ^= d.times(self.top);
        [a, b, c, d]
    }

    /// Coefficients to values. In the block `AT_ORIGIN`, two of the three constants are zero.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn forward<const W: usize, const AT_ORIGIN: bool>(
        &self,
        [mut a, mut b, mut c, mut d]: [Vector<I, W>; 4],
    ) -> [Vector<I, W>; 4] {
        if !AT_ORIGIN {
            b ^= d.times(self.top);
            a ^= c.times(self.top);
        }
        d ^= b;
        c ^= a;
        if !AT_ORIGIN {
            a ^= b.times(self.left);
        }
        b ^= a;
        c ^= d.times(self.right);
        d ^= c;
        [a, b, c, d]
    }
}
