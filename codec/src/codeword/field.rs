//! A code's own field, as a relabelling of the one that the kernels use.
//!
//! All fields of 256 elements are isomorphic, and the isomorphism is additive. So any polynomial
//! costs one map on the way in and one on the way out.

use alloc::boxed::Box;

use crate::simd::ByteMap;
use crate::{Backend, gf};

/// How a byte stands for an element of the field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Basis {
    /// Bit i is the coefficient of αⁱ. Nearly every standard uses this.
    #[default]
    Conventional,
    /// Berlekamp's dual basis, in which CCSDS words are transmitted, and which libfec's
    /// `encode_rs_ccsds` uses. Bit 7 − i of the element x is the trace of x·α^(117·i).
    Dual,
}

pub(super) struct Field {
    /// What the code's α = 2 is in the kernels' field.
    pub(super) generator: u8,
    /// `None` if the fields are the same.
    maps: Option<Box<Maps>>,
}

struct Maps {
    inward: ByteMap,
    outward: ByteMap,
}

impl Field {
    /// `None` unless the polynomial has degree 8 and is primitive.
    pub(super) fn new(polynomial: u32, basis: Basis) -> Option<Self> {
        if polynomial >> 8 != 1 {
            return None;
        }
        let value =
            |x| (0..=8).rev().fold(0, |sum, bit| gf::mul(sum, x) ^ (polynomial >> bit & 1) as u8);
        let generates = |x| [3, 5, 17].into_iter().all(|prime| gf::pow(x, 255 / prime) != 1);
        let generator = (2..=255).find(|&x| value(x) == 0 && generates(x))?;
        let maps = match basis {
            Basis::Conventional if generator == 2 => None,
            Basis::Conventional => {
                let inward = ByteMap::new(core::array::from_fn(|bit| gf::pow(generator, bit)));
                Some(Box::new(Maps { outward: inward.inverse(), inward }))
            }
            Basis::Dual => {
                let trace = |x| (0..8).fold(0, |sum, i| sum ^ gf::pow(x, 1 << i));
                let byte = |x| {
                    (0..8).fold(0, |bits, i| {
                        bits << 1 | trace(gf::mul(x, gf::pow(generator, 117 * i)))
                    })
                };
                let outward = ByteMap::new(core::array::from_fn(|bit| byte(1 << bit)));
                Some(Box::new(Maps { inward: outward.inverse(), outward }))
            }
        };
        Some(Self { generator, maps })
    }

    #[inline]
    pub(super) fn map_inward(&self, backend: Backend, bytes: &mut [u8]) {
        if let Some(maps) = &self.maps {
            maps.inward.apply(backend, bytes);
        }
    }

    #[inline]
    pub(super) fn map_outward(&self, backend: Backend, bytes: &mut [u8]) {
        if let Some(maps) = &self.maps {
            maps.outward.apply(backend, bytes);
        }
    }

    /// `bytes` in the kernels' field, in `buffer` if that differs.
    #[inline]
    pub(super) fn inward<'b>(&self, bytes: &'b [u8], buffer: &'b mut [u8; 256]) -> &'b [u8] {
        let Some(maps) = &self.maps else { return bytes };
        buffer.iter_mut().zip(bytes).for_each(|(to, &from)| *to = maps.inward.of(from));
        &buffer[..bytes.len()]
    }

    #[inline]
    pub(super) fn outward(&self, byte: u8) -> u8 {
        self.maps.as_ref().map_or(byte, |maps| maps.outward.of(byte))
    }
}
