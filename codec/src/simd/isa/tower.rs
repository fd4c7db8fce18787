//! Register × register from 16-entry look-ups, for instruction sets with no such product.
//!
//! A product is a sum of logarithms, but a byte shuffle holds only 16 of them. So a byte is written as
//! a + b·θ, with a and b in the subfield of 16 elements, as a number has two digits. Multiplying two such
//! takes four small products, and Karatsuba's rule does with three:
//!
//! ```text
//! (a + b·θ)(c + d·θ) = ac·(1 + θ) + bd·(θ² + θ) + (a + b)(c + d)·θ
//! ```
//!
//! Each term is one addition of logarithms and one look-up, whose table has the factor built in.

use super::tables::nibbles::Products;
use super::{Elements, Register};
use crate::gf::{mul, pow};

pub(in crate::simd) trait Lookup: Register {
    /// The low four bits of each byte, and the high four.
    fn nibbles(self) -> [Self; 2];
    /// Each byte must be below 16, or else 128 or more, which gives zero.
    fn look_up(self, table: &[u8; 16]) -> Self;
    fn saturating_add(self, other: Self) -> Self;
}

/// Those of a, b and a + b.
#[derive(Clone, Copy)]
pub(in crate::simd) struct Logarithms<R>([R; 3]);

const ORDER: u8 = 15;
/// Stays 128 or more through two sums.
const LOG_ZERO: u8 = 0xff;
/// Generates the subfield.
const G: u8 = pow(2, 17);
/// Its conjugate is θ + 1, so conjugating a byte exchanges a and a + b.
const THETA: u8 = {
    let mut theta = 2;
    while pow(theta, 16) != theta ^ 1 {
        theta += 1;
    }
    theta
};
const NORM_OF_THETA: u8 = mul(THETA, THETA ^ 1);

/// The subfield's element with these coefficients of 1, g, g² and g³.
const fn element(nibble: u8) -> u8 {
    let (mut sum, mut bit) = (0, 0);
    while bit < 4 {
        sum ^= (nibble >> bit & 1) * pow(G, bit);
        bit += 1;
    }
    sum
}

/// The inverse of `element`.
const fn nibble(of: u8) -> u8 {
    let mut nibble = 0;
    while element(nibble) != of {
        nibble += 1;
    }
    nibble
}

/// A table with an entry for each power of g.
macro_rules! by_power {
    ($fill:expr, |$power:ident| [$index:expr] = $entry:expr) => {{
        let (mut table, mut $power) = ([$fill; 16], 0);
        while $power < ORDER as usize {
            table[$index as usize] = $entry;
            $power += 1;
        }
        table
    }};
}

/// From a byte to its a, and to its b, which is the byte plus its conjugate.
const PARTS: [Products; 2] = {
    let (mut a, mut b, mut bit) = ([0; 8], [0; 8], 0);
    while bit < 8 {
        let trace = pow(1 << bit, 16) ^ 1 << bit;
        (a[bit], b[bit]) = (nibble(mul(trace, THETA) ^ 1 << bit), nibble(trace));
        bit += 1;
    }
    [Products::new(a), Products::new(b)]
};
const LOGS: [u8; 16] = by_power!(LOG_ZERO, |i| [nibble(pow(G, i))] = i as u8);
const LOGS_OF_RECIPROCALS: [u8; 16] = by_power!(LOG_ZERO, |i| [nibble(pow(G, 14 * i))] = i as u8);
const TERMS: [[u8; 16]; 3] = [
    by_power!(0, |i| [i] = mul(pow(G, i), THETA ^ 1)),
    by_power!(0, |i| [i] = mul(pow(G, i), NORM_OF_THETA)),
    by_power!(0, |i| [i] = mul(pow(G, i), THETA)),
];
/// The norm is a·(a + b) + b²·(θ² + θ).
const NORM_TERMS: [[u8; 16]; 2] = [
    by_power!(0, |i| [i] = nibble(pow(G, i))),
    by_power!(0, |i| [i] = nibble(mul(pow(G, 2 * i), NORM_OF_THETA))),
];

/// The logarithm of a product.
#[cfg_attr(optimized, inline(always))]
fn sum<R: Lookup>(a: R, b: R) -> R {
    let sum = a.saturating_add(b);
    // SAFETY: holding a register proves its instructions.
    sum.min(sum.sub(unsafe { R::splat(ORDER) }))
}

impl<R: Lookup> Elements<R> for Logarithms<R> {
    #[cfg_attr(optimized, inline(always))]
    unsafe fn new(value: R) -> Self {
        let [low, high] = value.nibbles();
        let a = low.look_up(&PARTS[0].low).xor(high.look_up(&PARTS[0].high));
        let b = low.look_up(&PARTS[1].low).xor(high.look_up(&PARTS[1].high));
        Self([a.look_up(&LOGS), b.look_up(&LOGS), a.xor(b).look_up(&LOGS)])
    }

    #[cfg_attr(optimized, inline(always))]
    fn times(self, Self(other): Self) -> R {
        let first = sum(self.0[0], other[0]).look_up(&TERMS[0]);
        let second = sum(self.0[1], other[1]).look_up(&TERMS[1]);
        first.xor(second).xor(sum(self.0[2], other[2]).look_up(&TERMS[2]))
    }

    /// The conjugate, divided by the norm.
    #[cfg_attr(optimized, inline(always))]
    fn reciprocal(self) -> Self {
        let [a, b, both] = self.0;
        let norm = sum(a, both).look_up(&NORM_TERMS[0]).xor(b.look_up(&NORM_TERMS[1]));
        let scale = norm.look_up(&LOGS_OF_RECIPROCALS);
        Self([sum(both, scale), sum(b, scale), sum(a, scale)])
    }
}
