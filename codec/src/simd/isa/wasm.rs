//! WebAssembly's simd128: split tables on 16-byte registers.

use core::arch::wasm32::*;

use super::tables::nibbles;
use super::tower::{Logarithms, Lookup};
use super::{Isa, Kernel, REDUCTION, Register, Traits, partial};
use crate::program::{Machine, Multiplier, Ports};
use crate::simd::border::job::Job;

pub(in crate::simd) struct Simd128;

/// Methods that are one instruction each.
macro_rules! binary {
    ($($name:ident = $instruction:ident),*) => {$(
        #[cfg_attr(optimized, inline(always))]
        fn $name(self, other: Self) -> Self {
            $instruction(self, other)
        }
    )*};
}

impl Register for v128 {
    const BYTES: usize = 16;
    const LANE: usize = 16;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn splat(byte: u8) -> Self {
        u8x16_splat(byte)
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the pointer.
        unsafe { v128_load(from.cast()) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for the pointer.
        unsafe { v128_store(to.cast(), self) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_partial(from: *const u8, bytes: usize) -> Self {
        // SAFETY: the caller vouches for `bytes` bytes; no others are read.
        let [first, last] = unsafe { partial::load_words(from, bytes) };
        u64x2(first, last)
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_partial(self, to: *mut u8, bytes: usize) {
        let words = [u64x2_extract_lane::<0>(self), u64x2_extract_lane::<1>(self)];
        // SAFETY: the caller vouches for `bytes` bytes; no others are written.
        unsafe { partial::store_words(words, to, bytes) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_lanes(from: *const u8, _stride: usize) -> Self {
        // SAFETY: the caller vouches for the one lane.
        unsafe { Self::load(from) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_lanes(self, to: *mut u8, _stride: usize) {
        // SAFETY: the caller vouches for the one lane.
        unsafe { self.store(to) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn zip(self, other: Self) -> [Self; 2] {
        [
            u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(self, other),
            u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(
                self, other,
            ),
        ]
    }

    #[cfg_attr(optimized, inline(always))]
    fn unzip(self, other: Self) -> [Self; 2] {
        [
            u8x16_shuffle::<0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30>(self, other),
            u8x16_shuffle::<1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31>(self, other),
        ]
    }

    binary!(xor = v128_xor, or = v128_or, and = v128_and);
    binary!(add = u8x16_add, sub = u8x16_sub, min = u8x16_min, equals = u8x16_eq);

    #[cfg_attr(optimized, inline(always))]
    fn is_zero(self) -> bool {
        !v128_any_true(self)
    }
}

impl Lookup for v128 {
    #[cfg_attr(optimized, inline(always))]
    fn nibbles(self) -> [Self; 2] {
        // x86-64 has no shift of bytes, and engines emulate one at length.
        [self, u16x8_shr(self, 4)].map(|value| value.and(u8x16_splat(0x0f)))
    }

    #[cfg_attr(optimized, inline(always))]
    fn look_up(self, table: &[u8; 16]) -> Self {
        // SAFETY: the table has 16 bytes.
        u8x16_swizzle(unsafe { Self::load(table.as_ptr()) }, self)
    }

    binary!(saturating_add = u8x16_add_sat);
}

impl Isa for Simd128 {
    type Register = v128;
    type Table = nibbles::Products;
    type Factor = [v128; 2];
    type Operand = [v128; 2];
    type Elements = Logarithms<v128>;

    /// The engine chooses the real registers, so these are those of the poorer host, x86-64.
    const TRAITS: Traits = Traits {
        machine: Machine {
            register_bytes: 16,
            registers: 16,
            multiplier: Multiplier::Nibbles,
            three_way_xor: false,
            memory_operands: false,
            byte_shift: false,
            ports: Ports::WASM,
        },
        table_bytes: size_of::<Self::Table>(),
        step: 64,
        narrow: 2,
        wide: 4,
        dense_rows: [2, 4, 4],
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
        // SAFETY: each table has 16 bytes.
        unsafe { [v128::load(products.low.as_ptr()), v128::load(products.high.as_ptr())] }
    }

    #[cfg_attr(optimized, inline(always))]
    fn operand(value: v128) -> Self::Operand {
        value.nibbles()
    }

    #[cfg_attr(optimized, inline(always))]
    fn sum(a: Self::Operand, b: Self::Operand) -> Self::Operand {
        [a[0].xor(b[0]), a[1].xor(b[1])]
    }

    #[cfg_attr(optimized, inline(always))]
    fn mul([low, high]: Self::Operand, factor: Self::Factor) -> v128 {
        u8x16_swizzle(factor[0], low).xor(u8x16_swizzle(factor[1], high))
    }

    #[cfg_attr(optimized, inline(always))]
    fn double(value: v128) -> v128 {
        let carry = i8x16_lt(value, u8x16_splat(0));
        value.add(value).xor(carry.and(u8x16_splat(REDUCTION)))
    }

    #[inline(never)]
    unsafe fn enter<K: Kernel>(setup: &K::Setup, job: &Job) -> bool {
        // SAFETY: the kernel contract, and the widths divide `TRAITS.step`.
        unsafe { K::run::<Self, { Simd128::TRAITS.narrow }, { Simd128::TRAITS.wide }>(setup, job) }
    }
}
