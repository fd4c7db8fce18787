//! Carry-less products on aarch64: PMULL, which comes with the AES instructions.

use core::arch::aarch64::*;

use super::Fold;
use super::fold::{self, Carryless};
use crate::crc::Definition;
use crate::simd::border::line::CACHE_LINE;
use crate::simd::isa::neon::Quad;
use crate::simd::isa::{InstructionSet, Kind};

pub(super) fn fold(set: InstructionSet) -> Option<Fold> {
    #[cfg(feature = "std")]
    let has_products = std::arch::is_aarch64_feature_detected!("aes");
    #[cfg(not(feature = "std"))]
    let has_products = cfg!(target_feature = "aes");
    (set.kind() == Kind::Neon && has_products).then_some(by_quad)
}

impl Carryless for Quad {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn first_word(word: u64) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { Self(vreinterpretq_u8_u64(vsetq_lane_u64::<0>(word, vdupq_n_u64(0)))) }
    }

    #[inline]
    #[target_feature(enable = "aes")]
    unsafe fn products(self, other: Self) -> Self {
        let (a, b) = (vreinterpretq_p64_u8(self.0), vreinterpretq_p64_u8(other.0));
        let first = vmull_p64(vgetq_lane_p64::<0>(a), vgetq_lane_p64::<0>(b));
        Self(veorq_u8(vreinterpretq_u8_p128(first), vreinterpretq_u8_p128(vmull_high_p64(a, b))))
    }
}

#[target_feature(enable = "aes")]
fn by_quad(
    definition: &Definition,
    state: u64,
    first: &[u8; CACHE_LINE],
    lines: &[[u8; CACHE_LINE]],
) -> u64 {
    // SAFETY: this function has the feature, and four registers make a line.
    unsafe { fold::fold::<Quad, 4>(definition, state, first, lines) }
}
