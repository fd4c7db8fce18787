//! Elements of GF(2¹⁶) in two registers, and their products with constants.

use crate::gf::extension::Element;
use crate::simd::isa::{Isa, Register};

/// The entry of the tables that applies `extension::skew`. Those before it multiply in the subfield.
pub(in crate::simd) const SKEW: usize = 256;

/// The a and the b of a + b·θ. In scratch memory, one register follows the other.
pub(super) struct Pair<I: Isa>(pub(super) [I::Register; 2]);

impl<I: Isa> Copy for Pair<I> {}

impl<I: Isa> Clone for Pair<I> {
    fn clone(&self) -> Self {
        *self
    }
}

/// The `unsafe` methods need a CPU that supports `I`, and a pointer that is valid for `BYTES`.
impl<I: Isa> Pair<I> {
    pub(super) const BYTES: usize = 2 * I::Register::BYTES;

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for both registers.
        unsafe { Self([I::Register::load(from), I::Register::load(from.add(I::Register::BYTES))]) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for both registers.
        unsafe {
            self.0[0].store(to);
            self.0[1].store(to.add(I::Register::BYTES));
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) fn plus(self, other: Self) -> Self {
        Self([self.0[0].xor(other.0[0]), self.0[1].xor(other.0[1])])
    }

    /// From stored coordinates, or back to them.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn skewed(self, skew: I::Factor) -> Self {
        Self([self.0[0].xor(I::mul(I::operand(self.0[1]), skew)), self.0[1]])
    }
}

/// A constant, in registers. The simpler its kind, the cheaper a product is.
pub(super) trait Constant<I: Isa>: Copy {
    /// # Safety
    ///
    /// The CPU must support `I`, and there must be a table for each byte. The constant must be of
    /// this kind, or the products are wrong.
    unsafe fn new(tables: *const I::Table, constant: Element) -> Self;
    fn times(self, value: Pair<I>) -> Pair<I>;
}

#[derive(Clone, Copy)]
pub(super) struct One;

#[derive(Clone, Copy)]
pub(super) struct InSubfield<F>(F);

#[derive(Clone, Copy)]
pub(super) struct Any<F>([F; 3]);

/// # Safety
///
/// The CPU must support `I`, and there must be a table for each byte.
#[cfg_attr(optimized, inline(always))]
pub(super) unsafe fn factor<I: Isa>(tables: *const I::Table, constant: u8) -> I::Factor {
    // SAFETY: the caller vouches for the CPU and the tables.
    unsafe { I::load_factor(&*tables.add(usize::from(constant))) }
}

impl<I: Isa> Constant<I> for One {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn new(_: *const I::Table, _: Element) -> Self {
        Self
    }

    #[cfg_attr(optimized, inline(always))]
    fn times(self, value: Pair<I>) -> Pair<I> {
        value
    }
}

impl<I: Isa> Constant<I> for InSubfield<I::Factor> {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn new(tables: *const I::Table, constant: Element) -> Self {
        // SAFETY: the caller vouches for the CPU and the tables.
        Self(unsafe { factor::<I>(tables, constant.karatsuba()[0]) })
    }

    #[cfg_attr(optimized, inline(always))]
    fn times(self, Pair([a, b]): Pair<I>) -> Pair<I> {
        Pair([I::mul(I::operand(a), self.0), I::mul(I::operand(b), self.0)])
    }
}

impl<I: Isa> Constant<I> for Any<I::Factor> {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn new(tables: *const I::Table, constant: Element) -> Self {
        let [p, q, r] = constant.karatsuba();
        // SAFETY: the caller vouches for the CPU and the tables.
        unsafe { Self([factor::<I>(tables, p), factor::<I>(tables, q), factor::<I>(tables, r)]) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn times(self, Pair([a, b]): Pair<I>) -> Pair<I> {
        let (a, b) = (I::operand(a), I::operand(b));
        let shared = I::mul(a, self.0[0]);
        Pair([shared.xor(I::mul(b, self.0[1])), shared.xor(I::mul(I::sum(a, b), self.0[2]))])
    }
}
