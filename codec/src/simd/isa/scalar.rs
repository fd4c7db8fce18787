//! The portable fallback: eight field elements in a 64-bit integer.

use super::tables::BIT_PRODUCTS;
use super::{Elements, Isa, Kernel, REDUCTION, Register, Traits, partial};
use crate::gf;
use crate::program::{Machine, Multiplier, Ports};
use crate::simd::border::job::Job;

const LOW_BITS: u64 = 0x0101_0101_0101_0101;

pub(in crate::simd) struct Scalar;

impl Register for u64 {
    const BYTES: usize = 8;
    const LANE: usize = 2;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn splat(byte: u8) -> Self {
        LOW_BITS * u64::from(byte)
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the pointer.
        unsafe { from.cast::<u64>().read_unaligned() }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for the pointer.
        unsafe { to.cast::<u64>().write_unaligned(self) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_partial(from: *const u8, bytes: usize) -> Self {
        // SAFETY: the caller vouches for `bytes` bytes.
        unsafe { partial::load_word(from, bytes) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_partial(self, to: *mut u8, bytes: usize) {
        // SAFETY: the caller vouches for `bytes` bytes.
        unsafe { partial::store_word(self, to, bytes) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_lanes(from: *const u8, stride: usize) -> Self {
        // SAFETY: the caller vouches for each lane.
        unsafe { Self::from_ne_bytes(core::array::from_fn(|i| *from.add(i / 2 * stride + i % 2))) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_lanes(self, to: *mut u8, stride: usize) {
        // SAFETY: the caller vouches for each lane.
        unsafe { (0..8).for_each(|i| *to.add(i / 2 * stride + i % 2) = self.to_ne_bytes()[i]) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn zip(self, other: Self) -> [Self; 2] {
        let (a, b) = (Self::from_le(self), Self::from_le(other));
        let exchanged = (a >> 8 ^ b) & 0x00ff_00ff_00ff_00ff;
        [(a ^ exchanged << 8).to_le(), (b ^ exchanged).to_le()]
    }

    #[cfg_attr(optimized, inline(always))]
    fn unzip(self, other: Self) -> [Self; 2] {
        // With lanes of two bytes, it is its own inverse.
        self.zip(other)
    }

    #[cfg_attr(optimized, inline(always))]
    fn xor(self, other: Self) -> Self {
        self ^ other
    }

    #[cfg_attr(optimized, inline(always))]
    fn or(self, other: Self) -> Self {
        self | other
    }

    #[cfg_attr(optimized, inline(always))]
    fn and(self, other: Self) -> Self {
        self & other
    }

    #[cfg_attr(optimized, inline(always))]
    fn add(self, other: Self) -> Self {
        bytewise(self, other, u8::wrapping_add)
    }

    #[cfg_attr(optimized, inline(always))]
    fn sub(self, other: Self) -> Self {
        bytewise(self, other, u8::wrapping_sub)
    }

    #[cfg_attr(optimized, inline(always))]
    fn min(self, other: Self) -> Self {
        bytewise(self, other, Ord::min)
    }

    #[cfg_attr(optimized, inline(always))]
    fn equals(self, other: Self) -> Self {
        bytewise(self, other, |a, b| 0xff * u8::from(a == b))
    }

    #[cfg_attr(optimized, inline(always))]
    fn is_zero(self) -> bool {
        self == 0
    }
}

#[cfg_attr(optimized, inline(always))]
fn bytewise(a: u64, b: u64, combine: impl Fn(u8, u8) -> u8) -> u64 {
    let (a, b) = (a.to_ne_bytes(), b.to_ne_bytes());
    u64::from_ne_bytes(core::array::from_fn(|i| combine(a[i], b[i])))
}

impl Elements<u64> for u64 {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn new(value: u64) -> Self {
        value
    }

    #[inline]
    fn times(self, other: Self) -> u64 {
        bytewise(self, other, gf::mul)
    }

    #[inline]
    fn reciprocal(self) -> Self {
        Self::from_ne_bytes(self.to_ne_bytes().map(|byte| gf::inv(byte).unwrap_or(0)))
    }
}

impl Isa for Scalar {
    type Register = u64;
    type Table = [u8; 8];
    type Factor = [u8; 8];
    /// One word for each bit position, holding that bit of every byte.
    type Operand = [u64; 8];
    type Elements = u64;

    const TRAITS: Traits = Traits {
        machine: Machine {
            register_bytes: 8,
            registers: 14,
            multiplier: Multiplier::Bits,
            three_way_xor: false,
            memory_operands: false,
            byte_shift: false,
            ports: Ports::INTEGER,
        },
        table_bytes: size_of::<Self::Table>(),
        step: 16,
        narrow: 1,
        wide: 2,
        dense_rows: [0, 2, 4],
    };

    #[cfg_attr(optimized, inline(always))]
    fn table(constant: u8) -> &'static Self::Table {
        &BIT_PRODUCTS[usize::from(constant)]
    }

    fn map_table(images: [u8; 8]) -> Self::Table {
        images
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_factor(products: &[u8; 8]) -> [u8; 8] {
        *products
    }

    #[cfg_attr(optimized, inline(always))]
    fn operand(value: u64) -> Self::Operand {
        core::array::from_fn(|bit| (value >> bit) & LOW_BITS)
    }

    #[cfg_attr(optimized, inline(always))]
    fn sum(a: Self::Operand, b: Self::Operand) -> Self::Operand {
        core::array::from_fn(|bit| a[bit] ^ b[bit])
    }

    #[cfg_attr(optimized, inline(always))]
    fn mul(bits: Self::Operand, factor: Self::Factor) -> u64 {
        // Each byte of a word is 0 or 1, so an integer product carries nothing between bytes.
        (0..8).fold(0, |sum, bit| sum ^ bits[bit].wrapping_mul(u64::from(factor[bit])))
    }

    #[cfg_attr(optimized, inline(always))]
    fn double(value: u64) -> u64 {
        ((value << 1) & !LOW_BITS) ^ ((value >> 7) & LOW_BITS).wrapping_mul(u64::from(REDUCTION))
    }

    #[inline(never)]
    unsafe fn enter<K: Kernel>(setup: &K::Setup, job: &Job) -> bool {
        // SAFETY: the kernel contract, and the widths divide `TRAITS.step`.
        unsafe { K::run::<Self, { Scalar::TRAITS.narrow }, { Scalar::TRAITS.wide }>(setup, job) }
    }
}
