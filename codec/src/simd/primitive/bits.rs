//! Which bytes of a line are not zero.

use crate::simd::border::line::CACHE_LINE;

/// Bit i is set if byte i is not zero. Bytes past the first 64 are ignored.
#[inline]
pub(crate) fn nonzero_bits(bytes: &[u8]) -> u64 {
    let Some(line) = bytes.first_chunk::<CACHE_LINE>() else {
        return bytes.iter().rev().fold(0, |bits, &byte| bits << 1 | u64::from(byte != 0));
    };
    line.as_chunks().0.iter().rev().fold(0, |bits, part| bits << 16 | u64::from(of_part(*part)))
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline]
fn of_part(bytes: [u8; 16]) -> u16 {
    use core::arch::x86_64::{_mm_cmpeq_epi8, _mm_movemask_epi8, _mm_setzero_si128};
    // SAFETY: SSE2 is part of this target.
    unsafe { !_mm_movemask_epi8(_mm_cmpeq_epi8(bytemuck::cast(bytes), _mm_setzero_si128())) as u16 }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
#[inline]
fn of_part(bytes: [u8; 16]) -> u16 {
    const LOW: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    // The sum carries into each byte's top bit, and the product moves those bits side by side.
    let of_word = |word: u64| {
        ((((word & LOW) + LOW) | word) & !LOW).wrapping_mul(0x0002_0408_1020_4081) >> 56
    };
    let words = u128::from_le_bytes(bytes);
    (of_word(words as u64) | of_word((words >> 64) as u64) << 8) as u16
}

/// The numbers of the bits that are set, from the lowest.
#[inline]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
