//! AVX-512BW: split tables on 64-byte registers.

use core::arch::x86_64::*;

use super::avx2::Ymm;
use super::split_table::split_table_isa;
use super::ssse3::EVENS_THEN_ODDS;
use crate::program::{Machine, Multiplier, Ports};
use crate::simd::border::job::Job;
use crate::simd::isa::tables::nibbles;
use crate::simd::isa::tower::{Logarithms, Lookup};
use crate::simd::isa::{Isa, Kernel, REDUCTION, Register, Traits};

pub(in crate::simd) struct Avx512;

#[derive(Clone, Copy)]
pub(in crate::simd) struct Zmm(pub(in crate::simd) __m512i);

impl Register for Zmm {
    const BYTES: usize = 64;
    const LANE: usize = 16;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the caller vouches for AVX-512BW.
        unsafe { Self(_mm512_set1_epi8(byte as i8)) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for AVX-512BW and for the pointer.
        unsafe { Self(_mm512_loadu_si512(from.cast())) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for AVX-512BW and for the pointer.
        unsafe { _mm512_storeu_si512(to.cast(), self.0) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_partial(from: *const u8, bytes: usize) -> Self {
        // SAFETY: the caller vouches for AVX-512BW and for `bytes` bytes; no others are read.
        unsafe { Self(_mm512_maskz_loadu_epi8(u64::MAX >> (64 - bytes), from.cast())) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_partial(self, to: *mut u8, bytes: usize) {
        // SAFETY: the caller vouches for AVX-512BW and for `bytes` bytes; no others are written.
        unsafe { _mm512_mask_storeu_epi8(to.cast(), u64::MAX >> (64 - bytes), self.0) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_bypassing(self, to: *mut u8) {
        // SAFETY: the caller vouches for AVX-512BW, the aligned pointer and the fence.
        unsafe { _mm512_stream_si512(to.cast(), self.0) }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_lanes(from: *const u8, stride: usize) -> Self {
        // SAFETY: the caller vouches for AVX-512BW and for each lane.
        unsafe {
            let low = _mm512_castsi256_si512(Ymm::load_lanes(from, stride).0);
            Self(_mm512_inserti64x4::<1>(low, Ymm::load_lanes(from.add(2 * stride), stride).0))
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_lanes(self, to: *mut u8, stride: usize) {
        // SAFETY: the caller vouches for AVX-512BW and for each lane.
        unsafe {
            Ymm(_mm512_castsi512_si256(self.0)).store_lanes(to, stride);
            Ymm(_mm512_extracti64x4_epi64::<1>(self.0)).store_lanes(to.add(2 * stride), stride);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn zip(self, other: Self) -> [Self; 2] {
        // SAFETY: holding a register proves AVX-512BW.
        unsafe {
            [
                Self(_mm512_unpacklo_epi8(self.0, other.0)),
                Self(_mm512_unpackhi_epi8(self.0, other.0)),
            ]
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn exchange_half_cells(self, other: Self) -> [Self; 2] {
        // SAFETY: holding a register proves AVX-512BW.
        unsafe {
            [
                Self(_mm512_shuffle_i64x2::<0x44>(self.0, other.0)),
                Self(_mm512_shuffle_i64x2::<0xee>(self.0, other.0)),
            ]
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn unzip(self, other: Self) -> [Self; 2] {
        // SAFETY: holding a register proves AVX-512BW, and the table has 16 bytes.
        unsafe {
            let order = _mm512_broadcast_i32x4(_mm_loadu_si128(EVENS_THEN_ODDS.as_ptr().cast()));
            let (a, b) = (_mm512_shuffle_epi8(self.0, order), _mm512_shuffle_epi8(other.0, order));
            [Self(_mm512_unpacklo_epi64(a, b)), Self(_mm512_unpackhi_epi64(a, b))]
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn xor(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX-512BW.
        unsafe { Self(_mm512_xor_si512(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn or(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX-512BW.
        unsafe { Self(_mm512_or_si512(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn and(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX-512BW.
        unsafe { Self(_mm512_and_si512(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn add(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX-512BW.
        unsafe { Self(_mm512_add_epi8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn sub(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX-512BW.
        unsafe { Self(_mm512_sub_epi8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn min(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX-512BW.
        unsafe { Self(_mm512_min_epu8(self.0, other.0)) }
    }

    #[cfg_attr(optimized, inline(always))]
    fn equals(self, other: Self) -> Self {
        // SAFETY: holding a register proves AVX-512BW.
        super::bochs::as_mask(unsafe {
            Self(_mm512_movm_epi8(_mm512_cmpeq_epi8_mask(self.0, other.0)))
        })
    }

    #[cfg_attr(optimized, inline(always))]
    fn is_zero(self) -> bool {
        // SAFETY: holding a register proves AVX-512BW.
        unsafe { _mm512_test_epi64_mask(self.0, self.0) == 0 }
    }
}

const MACHINE: Machine = Machine {
    register_bytes: Zmm::BYTES,
    registers: 32,
    multiplier: Multiplier::Nibbles,
    three_way_xor: true,
    memory_operands: true,
    byte_shift: false,
    ports: Ports::X86_WIDE,
};

split_table_isa! {
    Avx512 on Zmm, features: "avx512f,avx512bw",
    machine: MACHINE, step: 128, dense_rows: [0, 10, 10],
    broadcast: _mm512_broadcast_i32x4, splat: _mm512_set1_epi8,
    shift: _mm512_srli_epi16, shuffle: _mm512_shuffle_epi8, saturating_add: _mm512_adds_epu8,
}
