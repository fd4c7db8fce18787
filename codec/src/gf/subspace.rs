//! The additive FFT's polynomials and constants.
//!
//! An FFT turns a polynomial's coefficients into its values on n points, or back, in n·log n steps where
//! the plain way takes n². The usual one needs roots of unity, which this field lacks for powers of two. The
//! *additive* one takes an aligned block of points instead, such as 8 to 11, and halves it again and again.
//!
//! It rests on the polynomials sₗ(y) = ∏ (y ⊕ v) over v < 2ˡ. Each is additive, sₗ(a ⊕ b) = sₗ(a) ⊕ sₗ(b),
//! so it is constant on every aligned block of 2ˡ points and its derivative is a constant. Scale it to be 1
//! at the point 2ˡ, and write a polynomial of 2ˡ⁺¹ coefficients as low + sₗ·high. On the left half of a block
//! sₗ is some constant t, its *twiddle*, and on the right half it is t + 1. So one *butterfly* on each pair of
//! coefficients gives the polynomials for both halves:
//!
//! ```text
//! forward(block, low ‖ high):              inverse, the same backwards:
//!     left  = low + t·high                     inverse each half, to left and right
//!     right = left + high                      high = left + right
//!     forward each half                        low  = left + t·high
//! ```
//!
//! For two points, s₀(y) = y. The line a + b·y on the block {2, 3} has t = 2, so its values are a + 2b and
//! (a + 2b) + b = a + 3b: one product for both.
//!
//! From Lin, Chung and Han, "Novel Polynomial Basis and Its Application to Reed-Solomon Erasure Codes",
//! FOCS 2014.

use super::{mul, quotient};

const LEVELS: usize = 8;

static VANISHING: [[u8; 256]; LEVELS] = {
    let mut table = [[0; 256]; LEVELS];
    let mut index = 0;
    while index < LEVELS * 256 {
        let (level, point) = (index / 256, index % 256);
        table[level][point] = if level == 0 {
            point as u8
        } else {
            let below = &table[level - 1];
            mul(below[point], below[point ^ (1 << (level - 1))])
        };
        index += 1;
    }
    table
};

/// sₗ(point), for a level below 8.
pub(crate) const fn vanishing(level: usize, point: usize) -> u8 {
    VANISHING[level][point]
}

/// The derivative of sₗ, which is 1·2·…·(2ˡ − 1), for a level below 8.
pub(crate) fn slope(level: usize) -> u8 {
    static SLOPES: [u8; LEVELS] = {
        let mut slopes = [1; LEVELS];
        let mut below = 0;
        while below + 1 < LEVELS {
            slopes[below + 1] = mul(slopes[below], vanishing(below, 1 << below));
            below += 1;
        }
        slopes
    };
    SLOPES[level]
}

/// The constant of the butterflies at `level` in the block that starts at `point`.
pub(crate) const fn twiddle(level: usize, point: usize) -> u8 {
    quotient(vanishing(level, point), vanishing(level, 1 << level))
}

/// The constants of two levels at once: the block's left half and right half at `level`, then the
/// whole block one level up.
pub(crate) const fn twiddles(level: usize, point: usize) -> [u8; 3] {
    [twiddle(level, point), twiddle(level, point + (2 << level)), twiddle(level + 1, point)]
}

/// The Lagrange polynomial of `node` among the points below 2ˡ, at a `point` outside them.
pub(crate) fn lagrange(level: usize, node: usize, point: usize) -> u8 {
    quotient(vanishing(level, point), mul(slope(level), (node ^ point) as u8))
}
