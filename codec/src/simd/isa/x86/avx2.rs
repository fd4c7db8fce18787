//! AVX2: split tables on 32-byte registers.

use core::arch::x86_64::*;

use super::split_table::split_table_isa;
use super::ssse3::{EVENS_THEN_ODDS, Xmm};
use crate::program::{Machine, Multiplier, Ports};
use crate::simd::border::job::Job;
use crate::simd::isa::tables::nibbles;
use crate::simd::isa::tower::{Logarithms, Lookup};
use crate::simd::isa::{Isa, Kernel, REDUCTION, Register, Traits};

pub(in crate::simd) struct Avx2;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Ymm(pub(in crate::simd) __m256i);

impl Register for Ymm {
    const BYTES: usize = 32;
    const LANE: usize = 16;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the caller vouches for AVX2.
        unsafe { Self(_mm256_set1_epi8(byte as i8)) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for AVX2 and for the pointer.
        unsafe { Self(_mm256_loadu_si256(from.cast())) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for AVX2 and for the pointer.
        unsafe { _mm256_storeu_si256(to.cast(), self.0) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_partial(from: *const u8, bytes: usize) -> Self {
        // SAFETY: the caller vouches for AVX2 and for `bytes` bytes; no others are read.
        unsafe {
            Self(if bytes >= 16 {
                _mm256_loadu2_m128i(from.add(bytes - 16).cast(), from.cast())
            } else {
                _mm256_zextsi128_si256(Xmm::load_partial(from, bytes).0)
            })
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_partial(self, to: *mut u8, bytes: usize) {
        // SAFETY: the caller vouches for AVX2 and for `bytes` bytes; no others are written.
        unsafe {
            if bytes >= 16 {
                _mm256_storeu2_m128i(to.add(bytes - 16).cast(), to.cast(), self.0);
            } else {
                Xmm(_mm256_castsi256_si128(self.0)).store_partial(to, bytes);
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_bypassing(self, to: *mut u8) {
        // SAFETY: the caller vouches for AVX2, the aligned pointer and the fence.
        unsafe { _mm256_stream_si256(to.cast(), self.0) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_lanes(from: *const u8, stride: usize) -> Self {
        // SAFETY: the caller vouches for AVX2 and for each lane.
        unsafe { Self(_mm256_loadu2_m128i(from.add(stride).cast(), from.cast())) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_lanes(self, to: *mut u8, stride: usize) {
        // SAFETY: the caller vouches for AVX2 and for each lane.
        unsafe { _mm256_storeu2_m128i(to.add(stride).cast(), to.cast(), self.0) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn zip(self, other: Self) -> [Self; 2] {
        // SAFETY: holding a register proves AVX2.
        unsafe {
            [
                Self(_mm256_unpacklo_epi8(self.0, other.0)),
                Self(_mm256_unpackhi_epi8(self.0, other.0)),
            ]
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn unzip(self, other: Self) -> [Self; 2] {
        // SAFETY: holding a register proves AVX2, and the table has 16 bytes.
        unsafe {
            let order =
                _mm256_broadcastsi128_si256(_mm_loadu_si128(EVENS_THEN_ODDS.as_ptr().cast()));
            let (a, b) = (_mm256_shuffle_epi8(self.0, order), _mm256_shuffle_epi8(other.0, order));
            [Self(_mm256_unpacklo_epi64(a, b)), Self(_mm256_unpackhi_epi64(a, b))]
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn xor(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX2.
        unsafe { Self(_mm256_xor_si256(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn or(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX2.
        unsafe { Self(_mm256_or_si256(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn and(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX2.
        unsafe { Self(_mm256_and_si256(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn add(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX2.
        unsafe { Self(_mm256_add_epi8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn sub(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX2.
        unsafe { Self(_mm256_sub_epi8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn min(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX2.
        unsafe { Self(_mm256_min_epu8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn equals(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX2.
        super::bochs::as_mask(unsafe { Self(_mm256_cmpeq_epi8(self.0, other.0)) })
    }

    #[cfg_attr(optimized, inline(always))]
    fn is_zero(self) -> bool {
        // SAFETY: holding a register proves AVX2.
        unsafe { _mm256_testz_si256(self.0, self.0) != 0 }
    }
}

const MACHINE: Machine = Machine {
    register_bytes: Ymm::BYTES,
    registers: 16,
    multiplier: Multiplier::Nibbles,
    three_way_xor: false,
    memory_operands: true,
    byte_shift: false,
    ports: Ports::X86,
};

split_table_isa! {
    Avx2 on Ymm, features: "avx2",
    machine: MACHINE, step: 128, dense_rows: [2, 6, 6],
    broadcast: _mm256_broadcastsi128_si256, splat: _mm256_set1_epi8,
    shift: _mm256_srli_epi16, shuffle: _mm256_shuffle_epi8, saturating_add: _mm256_adds_epu8,
}
