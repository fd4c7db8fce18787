//! The folding loop, for registers of any width.

#![allow(clippy::needless_range_loop)]

use crate::crc::Definition;
use crate::simd::border::line::CACHE_LINE;
use crate::simd::isa::{Register, prefetch};

/// # Safety
///
/// The methods need a CPU with carry-less products of this width.
pub(super) trait Carryless: Register {
    /// With this first word, and zeros.
    unsafe fn first_word(word: u64) -> Self;
    /// In each pair of words: the product of the two first, plus that of the two second.
    unsafe fn products(self, other: Self) -> Self;
}

/// A [`Fold`](super::Fold).
///
/// # Safety
///
/// The CPU must have `R` and its products, and `N` registers must make a line.
#[cfg_attr(optimized, inline(always))]
pub(super) unsafe fn fold<R: Carryless, const N: usize>(
    definition: &Definition,
    state: u64,
    first: &[u8; CACHE_LINE],
    lines: &[[u8; CACHE_LINE]],
) -> u64 {
    let mut words = [0u64; CACHE_LINE / 8];
    // SAFETY: the caller vouches for the CPU, and each register lies within a line.
    unsafe {
        let onward = R::load(definition.onward.as_ptr().cast());
        let mut accumulator = [onward; N];
        for i in 0..N {
            accumulator[i] = R::load(first.as_ptr().add(i * R::BYTES));
        }
        accumulator[0] = accumulator[0].xor(R::first_word(state));
        for line in lines {
            // The arithmetic is slower than memory, so what comes next is fetched for nothing.
            prefetch(line.as_ptr().wrapping_add(size_of_val(lines)));
            for i in 0..N {
                let next = R::load(line.as_ptr().add(i * R::BYTES));
                accumulator[i] = accumulator[i].products(onward).xor(next);
            }
        }
        let mut sum = R::splat(0);
        for i in 0..N {
            let gather = R::load(definition.gather.as_ptr().byte_add(i * R::BYTES).cast());
            sum = sum.xor(accumulator[i].products(gather));
        }
        sum.store(words.as_mut_ptr().cast());
    }
    let [a, b, c, d, e, f, g, h] = words;
    definition.shift_word(a ^ c ^ e ^ g) ^ b ^ d ^ f ^ h
}
