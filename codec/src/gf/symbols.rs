//! How a wide stripe's shards hold symbols, and the arithmetic that planning needs of their field.
//!
//! Leopard's field of 8 bits has a Cantor basis too, but not that of [`extension`]'s subfield. So its symbols
//! need products of their own, and everything else about the subfield holds for them. Their logarithms are taken
//! times 257, as the subfield's are, so that both fields count modulo the same `ORDER`.

use super::extension::{self, Element};
use super::{EXP, LOG, mul};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Symbols {
    /// 16 bits. Each 64 bytes are 32 low bytes, and then 32 high ones.
    Split,
    /// 16 bits, as a low byte and then a high one.
    Adjacent,
    /// Leopard's 8 bits.
    Bytes,
}

const LEOPARD_BASIS: [u8; 8] = [1, 214, 152, 146, 86, 200, 88, 230];

/// What each of Leopard's bytes is in the stripes' field.
static FROM_LEOPARD: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 1usize);
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] ^ LEOPARD_BASIS[byte.trailing_zeros() as usize];
        byte += 1;
    }
    table
};

static TO_LEOPARD: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < 256 {
        table[FROM_LEOPARD[byte] as usize] = byte as u8;
        byte += 1;
    }
    table
};

impl Symbols {
    /// The bytes in a symbol.
    #[inline]
    pub(crate) fn size(self) -> usize {
        if self == Self::Bytes { 1 } else { 2 }
    }

    /// How many points the field has.
    pub(crate) fn points(self) -> usize {
        1 << (8 * self.size())
    }

    /// As [`Element::log`], for the point with this number.
    #[inline]
    pub(crate) fn log(self, point: usize) -> u32 {
        match self {
            Self::Bytes if point == 0 => 0,
            Self::Bytes => 257 * u32::from(LOG[usize::from(FROM_LEOPARD[point])]),
            _ => Element::point(point).log(),
        }
    }

    /// As [`Element::antilog`], for sums and differences of these logarithms.
    #[inline]
    pub(crate) fn antilog(self, exponent: u32) -> Element {
        match self {
            Self::Bytes => {
                Element::point(TO_LEOPARD[usize::from(EXP[exponent as usize / 257])].into())
            }
            _ => Element::antilog(exponent),
        }
    }

    /// The product of two of the first 256 points.
    pub(crate) fn mul(self, a: u8, b: u8) -> u8 {
        match self {
            Self::Bytes => {
                let product = mul(FROM_LEOPARD[usize::from(a)], FROM_LEOPARD[usize::from(b)]);
                TO_LEOPARD[usize::from(product)]
            }
            _ => extension::mul(a, b),
        }
    }
}
