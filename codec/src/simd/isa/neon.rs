//! NEON: split tables on 16-byte registers.

use core::arch::aarch64::*;

use super::tables::nibbles;
use super::tower::{Logarithms, Lookup};
use super::{Isa, Kernel, REDUCTION, Register, Traits, partial};
use crate::program::{Machine, Multiplier, Ports};
use crate::simd::border::job::Job;

pub(in crate::simd) struct Neon;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Quad(pub(in crate::simd) uint8x16_t);

impl Register for Quad {
    const BYTES: usize = 16;
    const LANE: usize = 16;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the caller vouches for NEON.
        unsafe { Self(vdupq_n_u8(byte)) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for NEON and for the pointer.
        unsafe { Self(vld1q_u8(from)) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for NEON and for the pointer.
        unsafe { vst1q_u8(to, self.0) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_partial(from: *const u8, bytes: usize) -> Self {
        // SAFETY: the caller vouches for NEON and for `bytes` bytes; no others are read.
        unsafe {
            let [first, last] = partial::load_words(from, bytes);
            Self(vcombine_u8(vcreate_u8(first), vcreate_u8(last)))
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_partial(self, to: *mut u8, bytes: usize) {
        // SAFETY: the caller vouches for NEON and for `bytes` bytes; no others are written.
        unsafe {
            let words = vreinterpretq_u64_u8(self.0);
            partial::store_words(
                [vgetq_lane_u64::<0>(words), vgetq_lane_u64::<1>(words)],
                to,
                bytes,
            );
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_lanes(from: *const u8, _stride: usize) -> Self {
        // SAFETY: the caller vouches for NEON and for each lane.
        unsafe { Self::load(from) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_lanes(self, to: *mut u8, _stride: usize) {
        // SAFETY: the caller vouches for NEON and for each lane.
        unsafe { self.store(to) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn zip(self, other: Self) -> [Self; 2] {
        // SAFETY: holding a register proves NEON.
        unsafe { [Self(vzip1q_u8(self.0, other.0)), Self(vzip2q_u8(self.0, other.0))] }
    }

    #[cfg_attr(optimized, inline(always))]
    fn unzip(self, other: Self) -> [Self; 2] {
        // SAFETY: holding a register proves NEON.
        unsafe { [Self(vuzp1q_u8(self.0, other.0)), Self(vuzp2q_u8(self.0, other.0))] }
    }

    #[cfg_attr(optimized, inline(always))]
    fn xor(self, other: Self) -> Self {
        // SAFETY: holding a register proves NEON.
        unsafe { Self(veorq_u8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn or(self, other: Self) -> Self {
        // SAFETY: holding a register proves NEON.
        unsafe { Self(vorrq_u8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn and(self, other: Self) -> Self {
        // SAFETY: holding a register proves NEON.
        unsafe { Self(vandq_u8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn add(self, other: Self) -> Self {
        // SAFETY: holding a register proves NEON.
        unsafe { Self(vaddq_u8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn sub(self, other: Self) -> Self {
        // SAFETY: holding a register proves NEON.
        unsafe { Self(vsubq_u8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn min(self, other: Self) -> Self {
        // SAFETY: holding a register proves NEON.
        unsafe { Self(vminq_u8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn equals(self, other: Self) -> Self {
        // SAFETY: holding a register proves NEON.
        unsafe { Self(vceqq_u8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn is_zero(self) -> bool {
        // SAFETY: holding a register proves NEON.
        unsafe { vmaxvq_u32(vreinterpretq_u32_u8(self.0)) == 0 }
    }
}

impl Lookup for Quad {
    #[cfg_attr(optimized, inline(always))]
    fn nibbles(self) -> [Self; 2] {
        // SAFETY: holding a register proves NEON.
        unsafe { [Self(vandq_u8(self.0, vdupq_n_u8(0x0f))), Self(vshrq_n_u8::<4>(self.0))] }
    }

    #[cfg_attr(optimized, inline(always))]
    fn look_up(self, table: &[u8; 16]) -> Self {
        // SAFETY: holding a register proves NEON, and the table has 16 bytes.
        unsafe { Self(vqtbl1q_u8(vld1q_u8(table.as_ptr()), self.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn saturating_add(self, other: Self) -> Self {
        // SAFETY: holding a register proves NEON.
        unsafe { Self(vqaddq_u8(self.0, other.0)) }
    }
}

impl Isa for Neon {
    type Register = Quad;
    type Table = nibbles::Products;
    type Factor = [Quad; 2];
    type Operand = [Quad; 2];
    type Elements = Logarithms<Quad>;

    const TRAITS: Traits = Traits {
        machine: Machine {
            register_bytes: 16,
            registers: 32,
            multiplier: Multiplier::Nibbles,
            // The compiler uses `eor3` on targets that all have it, such as Apple's.
            three_way_xor: cfg!(target_feature = "sha3"),
            memory_operands: false,
            byte_shift: true,
            ports: Ports::NEON,
        },
        table_bytes: size_of::<Self::Table>(),
        step: 64,
        narrow: 4,
        wide: 4,
        dense_rows: [4, 10, 10],
    };

    #[cfg_attr(optimized, inline(always))]
    fn table(constant: u8) -> &'static Self::Table {
        &nibbles::PRODUCTS[usize::from(constant)]
    }

    fn map_table(images: [u8; 8]) -> Self::Table {
        nibbles::Products::new(images)
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_factor(products: &Self::Table) -> Self::Factor {
        // SAFETY: the caller vouches for NEON, and each table has 16 bytes.
        unsafe { [Quad::load(products.low.as_ptr()), Quad::load(products.high.as_ptr())] }
    }

    #[cfg_attr(optimized, inline(always))]
    fn operand(value: Quad) -> Self::Operand {
        value.nibbles()
    }

    #[cfg_attr(optimized, inline(always))]
    fn sum(a: Self::Operand, b: Self::Operand) -> Self::Operand {
        [a[0].xor(b[0]), a[1].xor(b[1])]
    }

    #[cfg_attr(optimized, inline(always))]
    fn mul([low, high]: Self::Operand, factor: Self::Factor) -> Quad {
        // SAFETY: holding a register proves NEON.
        unsafe { Quad(veorq_u8(vqtbl1q_u8(factor[0].0, low.0), vqtbl1q_u8(factor[1].0, high.0))) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn double(value: Quad) -> Quad {
        // SAFETY: holding a register proves NEON.
        unsafe {
            let carry = vcltzq_s8(vreinterpretq_s8_u8(value.0));
            Quad(veorq_u8(vshlq_n_u8::<1>(value.0), vandq_u8(carry, vdupq_n_u8(REDUCTION))))
        }
    }

    #[target_feature(enable = "neon")]
    #[inline(never)]
    unsafe fn enter<K: Kernel>(setup: &K::Setup, job: &Job) -> bool {
        // SAFETY: the kernel contract, and the widths divide `TRAITS.step`.
        unsafe { K::run::<Self, { Neon::TRAITS.narrow }, { Neon::TRAITS.wide }>(setup, job) }
    }
}
