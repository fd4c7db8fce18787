//! Arithmetic on bytes in the finite field GF(2⁸), where every byte but zero has an inverse.
//!
//! The field has the polynomial 0x11D and the generator α = 2.
//! Addition and subtraction are both XOR. For whole slices, see [`Backend`](crate::Backend).
//!
//! ```
//! use shardweave::gf;
//!
//! assert_eq!(gf::mul(0x80, 2), 0x1d);
//! assert_eq!(gf::div(0x1d, 2), Some(0x80));
//! assert_eq!(gf::inv(0), None);
//! ```

pub(crate) mod extension;
pub(crate) mod logarithm;
mod matrix;
mod place;
pub(crate) mod polynomial;
pub(crate) mod subspace;
mod symbols;

pub(crate) use matrix::MatrixView;
pub(crate) use place::Place;
pub(crate) use symbols::Symbols;

const POLYNOMIAL: u16 = 0x11d;
const ORDER: usize = 255;

/// Stands in for the logarithm of zero: any sum with it lands in the zero half of `EXP`, so a
/// product needs no branch.
const LOG_ZERO: u16 = 511;

static EXP: [u8; 1024] = {
    let mut table = [0; 1024];
    let mut value = 1u16;
    let mut power = 0;
    while power < LOG_ZERO as usize {
        table[power] = value as u8;
        value <<= 1;
        if value > 0xff {
            value ^= POLYNOMIAL;
        }
        power += 1;
    }
    table
};

static LOG: [u16; 256] = {
    let mut table = [LOG_ZERO; 256];
    let mut power = 0;
    while power < ORDER {
        table[EXP[power] as usize] = power as u16;
        power += 1;
    }
    table
};

/// The product `a · b`.
#[inline]
#[must_use]
pub const fn mul(a: u8, b: u8) -> u8 {
    EXP[(LOG[a as usize] + LOG[b as usize]) as usize % EXP.len()]
}

/// The quotient `a / b`, or `None` if `b` is zero.
#[inline]
#[must_use]
pub const fn div(a: u8, b: u8) -> Option<u8> {
    if b == 0 { None } else { Some(quotient(a, b)) }
}

/// The inverse `1 / a`, or `None` if `a` is zero.
#[inline]
#[must_use]
pub const fn inv(a: u8) -> Option<u8> {
    div(1, a)
}

/// `base` to the power `exponent`, with 0⁰ = 1.
#[inline]
#[must_use]
pub const fn pow(base: u8, exponent: usize) -> u8 {
    if base == 0 {
        return (exponent == 0) as u8;
    }
    EXP[LOG[base as usize] as usize * (exponent % ORDER) % ORDER]
}

/// `a / b` where the algebra rules out a zero divisor.
#[inline]
pub(crate) const fn quotient(a: u8, b: u8) -> u8 {
    debug_assert!(b != 0);
    EXP[(LOG[a as usize] + ORDER as u16 - LOG[b as usize]) as usize % EXP.len()]
}

/// The product of non-zero elements. Summing logarithms leaves no chain of dependent look-ups.
pub(crate) fn product(factors: impl Iterator<Item = u8>) -> u8 {
    EXP[factors.map(|factor| usize::from(LOG[usize::from(factor)])).sum::<usize>() % ORDER]
}
