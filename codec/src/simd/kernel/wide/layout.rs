//! Where two registers of a shard keep their symbols. The order of symbols in a row does not matter, so long as
//! storing undoes loading.

use super::pair::Pair;
use crate::simd::isa::{Isa, Register};

/// One for each kind of [`Symbols`](crate::gf::Symbols).
pub(super) trait Layout {
    fn unpack<I: Isa>(stored: [I::Register; 2], skew: I::Factor) -> Pair<I>;
    fn pack<I: Isa>(value: Pair<I>, skew: I::Factor) -> [I::Register; 2];
}

pub(super) struct Split;

pub(super) struct Adjacent;

/// A pair is two symbols. All their constants act on each of its bytes alone.
pub(super) struct Bytes;

impl Layout for Split {
    #[cfg_attr(optimized, inline(always))]
    fn unpack<I: Isa>([first, second]: [I::Register; 2], skew: I::Factor) -> Pair<I> {
        Pair(first.exchange_half_cells(second)).skewed(skew)
    }

    #[cfg_attr(optimized, inline(always))]
    fn pack<I: Isa>(value: Pair<I>, skew: I::Factor) -> [I::Register; 2] {
        let Pair([low, high]) = value.skewed(skew);
        low.exchange_half_cells(high)
    }
}

impl Layout for Adjacent {
    #[cfg_attr(optimized, inline(always))]
    fn unpack<I: Isa>([first, second]: [I::Register; 2], skew: I::Factor) -> Pair<I> {
        Pair(first.unzip(second)).skewed(skew)
    }

    #[cfg_attr(optimized, inline(always))]
    fn pack<I: Isa>(value: Pair<I>, skew: I::Factor) -> [I::Register; 2] {
        let Pair([low, high]) = value.skewed(skew);
        low.zip(high)
    }
}

impl Layout for Bytes {
    #[cfg_attr(optimized, inline(always))]
    fn unpack<I: Isa>(stored: [I::Register; 2], _: I::Factor) -> Pair<I> {
        Pair(stored)
    }

    #[cfg_attr(optimized, inline(always))]
    fn pack<I: Isa>(value: Pair<I>, _: I::Factor) -> [I::Register; 2] {
        value.0
    }
}
