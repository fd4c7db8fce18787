//! GF(2¹⁶), for wide stripes, as pairs of bytes over its own subfield of 256 elements.
//!
//! Shards hold coordinates in a *Cantor basis*: v₀ = 1, and vᵢ² + vᵢ = vᵢ₋₁. The first eight span the
//! subfield, so a low byte alone is an element of it. With θ = v₈, an element is also a + b·θ for two
//! such bytes, where b is the stored high byte. In that form a subfield constant multiplies each byte
//! on its own, any other takes three byte products, and no table needs more than 257 entries.
//!
//! The basis is from Cantor, "On Arithmetical Algorithms over Finite Fields", Journal of Combinatorial
//! Theory A, 1989.

/// The order of the multiplicative group, which is 255 · 257.
pub(crate) const ORDER: u32 = 65535;

const POLYNOMIAL: u32 = 0x1002d;
/// As polynomials.
const BASIS: [u16; 16] = [
    0x0001, 0xacca, 0x3c0e, 0x163e, 0xc582, 0xed2e, 0x914c, 0x4012, 0x6c98, 0x10d8, 0x6a72, 0xb900,
    0xfdb8, 0xfb34, 0xff38, 0x991e,
];
/// θ² + θ.
const NU: u8 = 0x80;

/// a + b·θ, with a in the low byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element(u16);

impl Element {
    pub(crate) const ONE: Self = Self(1);

    /// The element with these stored coordinates, which is also the code's point of that number.
    #[inline]
    pub(crate) const fn point(number: usize) -> Self {
        Self(number as u16 ^ skew((number >> 8) as u8) as u16)
    }

    /// α to a power of at most `ORDER`.
    #[inline]
    pub(crate) fn antilog(exponent: u32) -> Self {
        let scale = TABLES.powers[(exponent / 257) as usize];
        Self(u16::from_le_bytes(
            TABLES.ring[(exponent % 257) as usize].map(|byte| mul(byte, scale)),
        ))
    }

    /// Below `ORDER`. Zero has none, and counts as 1 does.
    #[inline]
    pub(crate) fn log(self) -> u32 {
        let log = |byte: u8| 257 * u32::from(TABLES.logs[usize::from(byte)]);
        match self.0.to_le_bytes() {
            [a, 0] => log(a),
            [a, b] => (log(b) + u32::from(TABLES.slopes[usize::from(quotient(a, b))])) % ORDER,
        }
    }

    /// The byte, if it is in the subfield.
    #[inline]
    pub(crate) fn in_subfield(self) -> Option<u8> {
        u8::try_from(self.0).ok()
    }

    /// Its product with x + y·θ is (p·x + q·y) + (p·x + r·(x + y))·θ, for these p, q and r.
    #[inline]
    pub(crate) fn karatsuba(self) -> [u8; 3] {
        let [a, b] = self.0.to_le_bytes();
        [a, TABLES.times_nu[usize::from(b)], a ^ b]
    }
}

/// What a stored high byte adds to the low one, on the way to a + b·θ and on the way back.
#[inline]
pub(crate) const fn skew(high: u8) -> u8 {
    TABLES.skews[high as usize]
}

/// The product in the subfield.
#[inline]
pub(crate) fn mul(a: u8, b: u8) -> u8 {
    TABLES.product(a, b)
}

#[inline]
fn quotient(a: u8, b: u8) -> u8 {
    mul(a, TABLES.powers[255 - usize::from(TABLES.logs[usize::from(b)])])
}

struct Tables {
    /// Of α²⁵⁷, which generates the subfield.
    powers: [u8; 512],
    logs: [u8; 256],
    skews: [u8; 256],
    times_nu: [u8; 256],
    /// α to the powers 0 to 256.
    ring: [[u8; 2]; 257],
    /// The logarithm of each a + θ.
    slopes: [u16; 256],
}

static TABLES: Tables = Tables::new();

impl Tables {
    const fn product(&self, a: u8, b: u8) -> u8 {
        let exponent = self.logs[a as usize] as usize + self.logs[b as usize] as usize;
        if a == 0 || b == 0 { 0 } else { self.powers[exponent] }
    }

    const fn new() -> Self {
        let (powers, logs, skews, times_nu) = ([0; 512], [0; 256], [0; 256], [0; 256]);
        let mut new = Self { powers, logs, skews, times_nu, ring: [[0; 2]; 257], slopes: [0; 256] };
        let (by_alpha, by_theta) = (multiplier(2), multiplier(BASIS[8]));
        let (mut index, mut power) = (0, 1);
        while index < 257 {
            new.ring[index] = u16::to_le_bytes(power);
            (index, power) = (index + 1, apply(&by_alpha, power));
        }
        let by_generator = multiplier(apply(&BASIS, power));
        (index, power) = (0, 1);
        while index < 512 {
            (new.powers[index], new.logs[power as usize]) = (power as u8, (index % 255) as u8);
            (index, power) = (index + 1, apply(&by_generator, power));
        }
        index = 0;
        while index < 256 {
            new.skews[index] = apply(&by_theta, index as u16) as u8;
            new.times_nu[index] = new.product(index as u8, NU);
            index += 1;
        }
        index = 1;
        while index < 257 {
            let [low, b] = new.ring[index];
            let (a, log) = (low ^ new.skews[b as usize], new.logs[b as usize] as usize);
            new.ring[index] = [a, b];
            let slope = new.product(a, new.powers[255 - log]);
            new.slopes[slope as usize] = ((index + 257 * (255 - log)) % ORDER as usize) as u16;
            index += 1;
        }
        new
    }
}

/// The sum of the images of the bits that are set.
const fn apply(images: &[u16; 16], mut bits: u16) -> u16 {
    let mut sum = 0;
    while bits != 0 {
        sum ^= images[bits.trailing_zeros() as usize];
        bits &= bits - 1;
    }
    sum
}

/// The coordinates of each basis element times a polynomial.
const fn multiplier(polynomial: u16) -> [u16; 16] {
    let (mut images, mut index) = ([0; 16], 0);
    while index < 16 {
        images[index] = coordinates(polynomial_product(polynomial, BASIS[index]));
        index += 1;
    }
    images
}

/// x² + x moves coordinates down by one place, so repeating it isolates the highest.
const fn coordinates(mut polynomial: u16) -> u16 {
    let (mut bits, mut index) = (0, 16);
    while index > 0 {
        index -= 1;
        let (mut top, mut shifts) = (polynomial, 0);
        while shifts < index {
            (top, shifts) = (polynomial_product(top, top) ^ top, shifts + 1);
        }
        (bits, polynomial) = (bits | top << index, polynomial ^ (top * BASIS[index]));
    }
    bits
}

const fn polynomial_product(a: u16, mut b: u16) -> u16 {
    let (mut sum, mut multiple) = (0, a as u32);
    while b != 0 {
        sum ^= multiple * (b & 1) as u32;
        (multiple, b) = (multiple << 1 ^ ((multiple >> 15) * POLYNOMIAL), b >> 1);
    }
    sum as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_are_those_of_the_polynomial_field() {
        let mut power = 1;
        for exponent in 0..ORDER {
            let element = Element::point(coordinates(power).into());
            assert_eq!((Element::antilog(exponent), element.log()), (element, exponent));
            power = polynomial_product(power, 2);
        }
        assert_eq!((power, Element::antilog(ORDER)), (1, Element::ONE));
    }
}
