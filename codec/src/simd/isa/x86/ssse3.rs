//! SSSE3: split tables on 16-byte registers.

use core::arch::x86_64::*;

use super::split_table::split_table_isa;
use crate::program::{Machine, Multiplier, Ports};
use crate::simd::border::job::Job;
use crate::simd::isa::tables::nibbles;
use crate::simd::isa::tower::{Logarithms, Lookup};
use crate::simd::isa::{Isa, Kernel, REDUCTION, Register, Traits, partial};

pub(super) const EVENS_THEN_ODDS: [u8; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];

pub(in crate::simd) struct Ssse3;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Xmm(pub(in crate::simd) __m128i);

impl Register for Xmm {
    const BYTES: usize = 16;
    const LANE: usize = 16;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the caller vouches for SSSE3.
        unsafe { Self(_mm_set1_epi8(byte as i8)) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for SSSE3 and for the pointer.
        unsafe { Self(_mm_loadu_si128(from.cast())) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for SSSE3 and for the pointer.
        unsafe { _mm_storeu_si128(to.cast(), self.0) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_partial(from: *const u8, bytes: usize) -> Self {
        // SAFETY: the caller vouches for SSSE3 and for `bytes` bytes; no others are read.
        unsafe { Self(bytemuck::cast(partial::load_words(from, bytes))) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_partial(self, to: *mut u8, bytes: usize) {
        // SAFETY: the caller vouches for SSSE3 and for `bytes` bytes; no others are written.
        unsafe { partial::store_words(bytemuck::cast(self.0), to, bytes) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_bypassing(self, to: *mut u8) {
        // SAFETY: the caller vouches for SSSE3, the aligned pointer and the fence.
        unsafe { _mm_stream_si128(to.cast(), self.0) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_lanes(from: *const u8, _stride: usize) -> Self {
        // SAFETY: the caller vouches for SSSE3 and for each lane.
        unsafe { Self::load(from) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_lanes(self, to: *mut u8, _stride: usize) {
        // SAFETY: the caller vouches for SSSE3 and for each lane.
        unsafe { self.store(to) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn zip(self, other: Self) -> [Self; 2] {
        // SAFETY: holding a register proves SSSE3.
        unsafe {
            [Self(_mm_unpacklo_epi8(self.0, other.0)), Self(_mm_unpackhi_epi8(self.0, other.0))]
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn unzip(self, other: Self) -> [Self; 2] {
        // SAFETY: holding a register proves SSSE3, and the table has 16 bytes.
        unsafe {
            let order = _mm_loadu_si128(EVENS_THEN_ODDS.as_ptr().cast());
            let (a, b) = (_mm_shuffle_epi8(self.0, order), _mm_shuffle_epi8(other.0, order));
            [Self(_mm_unpacklo_epi64(a, b)), Self(_mm_unpackhi_epi64(a, b))]
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn xor(self, other: Self) -> Self {
        // SAFETY: holding a register proves SSSE3.
        unsafe { Self(_mm_xor_si128(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn or(self, other: Self) -> Self {
        // SAFETY: holding a register proves SSSE3.
        unsafe { Self(_mm_or_si128(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn and(self, other: Self) -> Self {
        // SAFETY: holding a register proves SSSE3.
        unsafe { Self(_mm_and_si128(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn add(self, other: Self) -> Self {
        // SAFETY: holding a register proves SSSE3.
        unsafe { Self(_mm_add_epi8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn sub(self, other: Self) -> Self {
        // SAFETY: holding a register proves SSSE3.
        unsafe { Self(_mm_sub_epi8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn min(self, other: Self) -> Self {
        // SAFETY: holding a register proves SSSE3.
        unsafe { Self(_mm_min_epu8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn equals(self, other: Self) -> Self {
        // SAFETY: holding a register proves SSSE3.
        unsafe { Self(_mm_cmpeq_epi8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn is_zero(self) -> bool {
        // SAFETY: holding a register proves SSSE3.
        unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(self.0, _mm_setzero_si128())) == 0xffff }
    }
}

const MACHINE: Machine = Machine {
    register_bytes: Xmm::BYTES,
    registers: 16,
    multiplier: Multiplier::Nibbles,
    three_way_xor: false,
    memory_operands: false,
    byte_shift: false,
    ports: Ports::X86,
};

split_table_isa! {
    Ssse3 on Xmm, features: "ssse3",
    machine: MACHINE, step: 64, dense_rows: [2, 4, 4],
    broadcast: core::convert::identity, splat: _mm_set1_epi8,
    shift: _mm_srli_epi16, shuffle: _mm_shuffle_epi8, saturating_add: _mm_adds_epu8,
}
