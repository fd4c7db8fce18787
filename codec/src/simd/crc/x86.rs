//! Carry-less products on x86-64: PCLMULQDQ, and VPCLMULQDQ for the wider registers.

use core::arch::x86_64::*;

use super::Fold;
use super::fold::{self, Carryless};
use crate::crc::Definition;
use crate::simd::border::line::CACHE_LINE;
use crate::simd::isa::x86::{Cpu, Xmm, Ymm, Zmm};
use crate::simd::isa::{InstructionSet, Kind, Register};

pub(super) fn fold(set: InstructionSet) -> Option<Fold> {
    match set.traits().machine.register_bytes {
        _ if set.kind() == Kind::Scalar => None,
        Zmm::BYTES if Cpu::has_wide_carryless() => Some(by_zmm),
        Ymm::BYTES if Cpu::has_wide_carryless() => Some(by_ymm),
        _ => Cpu::has_carryless().then_some(by_xmm),
    }
}

macro_rules! carryless {
    ($entry:ident, $register:ident, $features:literal, $product:ident, $widen:expr) => {
        impl Carryless for $register {
            #[cfg_attr(optimized, inline(always))]
            unsafe fn first_word(word: u64) -> Self {
                // SAFETY: the caller vouches for the CPU.
                unsafe { Self($widen(_mm_cvtsi64_si128(word as i64))) }
            }

            #[cfg_attr(optimized, inline(always))]
            unsafe fn products(self, other: Self) -> Self {
                // SAFETY: the caller vouches for the CPU.
                unsafe {
                    let first = Self($product::<0x00>(self.0, other.0));
                    first.xor(Self($product::<0x11>(self.0, other.0)))
                }
            }
        }

        #[target_feature(enable = $features)]
        fn $entry(
            definition: &Definition,
            state: u64,
            first: &[u8; CACHE_LINE],
            lines: &[[u8; CACHE_LINE]],
        ) -> u64 {
            const N: usize = CACHE_LINE / $register::BYTES;
            // SAFETY: this function has the features.
            unsafe { fold::fold::<$register, N>(definition, state, first, lines) }
        }
    };
}

carryless!(by_xmm, Xmm, "ssse3,pclmulqdq", _mm_clmulepi64_si128, core::convert::identity);
carryless!(by_ymm, Ymm, "avx2,vpclmulqdq", _mm256_clmulepi64_epi128, _mm256_zextsi128_si256);
carryless!(by_zmm, Zmm, "avx512bw,vpclmulqdq", _mm512_clmulepi64_epi128, _mm512_zextsi128_si512);
