//! Arithmetic on scratch rows.

use super::Block;
use super::pair::{Constant, Pair, factor};
use crate::gf::extension::Element;
use crate::program::wide::Butterflies;
use crate::simd::isa::Isa;
use crate::simd::kernel::butterfly::Butterflies as TwoLevels;
use crate::simd::kernel::sweep::{get, put};
use crate::simd::kernel::vector::Vector;

/// Each method needs a CPU that supports `I`, and arguments from a checked step.
impl<I: Isa> Block<'_, I> {
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn combine<C: Constant<I>, const ADDS: bool>(
        self,
        [to, addend, from]: [u32; 3],
        rows: u32,
        factor: Element,
    ) {
        let (to, addend, from) = (self.row(to), self.row(addend), self.row(from));
        // SAFETY: each of the three has so many rows, and a row is whole pairs.
        unsafe {
            let (factor, mut at) = (C::new(self.tables, factor), 0);
            while at < rows as usize * self.width {
                let value = factor.times(Pair::load(from.add(at)));
                let value = if ADDS { value.plus(Pair::load(addend.add(at))) } else { value };
                value.store(to.add(at));
                at += Pair::<I>::BYTES;
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn one_level<C: Constant<I>, const FORWARD: bool, const ADDS: bool>(
        self,
        step: Butterflies,
    ) {
        let (mut from, mut to, half) =
            (self.row(step.from), self.row(step.to), self.width << step.level);
        for block in 0..usize::from(step.blocks) {
            let twiddle = Element::point((usize::from(step.point) >> step.level) + 2 * block);
            // SAFETY: both have two halves for each block, and a half is whole pairs.
            unsafe {
                let (twiddle, mut at) = (C::new(self.tables, twiddle), 0);
                while at < half {
                    let (mut a, mut b) =
                        (Pair::<I>::load(from.add(at)), Pair::load(from.add(at + half)));
                    if FORWARD {
                        a = a.plus(twiddle.times(b));
                        b = b.plus(a);
                    } else {
                        b = b.plus(a);
                        a = a.plus(twiddle.times(b));
                    }
                    if ADDS {
                        (a, b) =
                            (a.plus(Pair::load(to.add(at))), b.plus(Pair::load(to.add(at + half))));
                    }
                    a.store(to.add(at));
                    b.store(to.add(at + half));
                    at += Pair::<I>::BYTES;
                }
                (from, to) = (from.add(2 * half), to.add(2 * half));
            }
        }
    }

    /// Subfield constants treat every byte alike, so these are the butterflies of GF(2⁸).
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn two_levels<
        const FORWARD: bool,
        const ADDS: bool,
        const AT_ORIGIN: bool,
    >(
        self,
        step: Butterflies,
    ) {
        let (mut from, mut to, quarter) =
            (self.row(step.from), self.row(step.to), self.width << step.level);
        for block in 0..usize::from(step.blocks) {
            let left = ((usize::from(step.point) >> step.level) + 4 * block) as u8;
            // SAFETY: both have four quarters for each block, and a quarter is whole vectors.
            unsafe {
                let tables = self.tables;
                let twiddles = [
                    factor::<I>(tables, left),
                    factor::<I>(tables, left | 2),
                    factor::<I>(tables, left >> 1),
                ];
                let (butterflies, mut at) = (TwoLevels::<I>::from_factors(twiddles), 0);
                while at < quarter {
                    let values = get::<I, 1, 4>(from.add(at), quarter);
                    let values = match (FORWARD, AT_ORIGIN) {
                        (true, _) => butterflies.forward::<1, AT_ORIGIN>(values),
                        (false, true) => butterflies.inverse_at_origin(values),
                        (false, false) => butterflies.inverse::<1, 4>(values),
                    };
                    put::<I, 1, 4, ADDS>(values, to.add(at), quarter);
                    at += Vector::<I, 1>::BYTES;
                }
                (from, to) = (from.add(4 * quarter), to.add(4 * quarter));
            }
        }
    }
}
