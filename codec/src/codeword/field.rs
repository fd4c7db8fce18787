//! A code's own field, as a relabelling of the one that the kernels use.
//!
//! All fields of 256 elements are isomorphic, and the isomorphism is additive. So any polynomial
//! costs one map on the way in and one on the way out.

use alloc::boxed::Box;

use crate::arguments::check_parameter;
use crate::simd::ByteMap;
use crate::{Backend, Error, gf};

/// How a byte stands for an element of the field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Basis {
    /// Bit i is the coefficient of xⁱ, in a polynomial modulo the field's. Nearly every standard uses this.
    #[default]
    Conventional,
    /// Berlekamp's dual basis, in which CCSDS words are transmitted, and which libfec's
    /// `encode_rs_ccsds` uses. Bit 7 − i of the element x is the trace of x·α^(117·i).
    Dual,
}

pub(super) struct Field {
    /// What the code's α is in the kernels' field.
    pub(super) generator: u8,
    /// `None` if the fields are the same.
    maps: Option<Box<Maps>>,
}

struct Maps {
    inward: ByteMap,
    outward: ByteMap,
}

impl Field {
    pub(super) fn new(polynomial: u32, generator: u8, basis: Basis) -> Result<Self, Error> {
        let evaluate = |bits: u32, x| {
            (0..=8).rev().fold(0, |sum, bit| gf::mul(sum, x) ^ (bits >> bit & 1) as u8)
        };
        // The root is what the code's x is here. It must lie in no smaller field, and all those are within GF(2⁴).
        let is_root =
            |&x: &u8| polynomial >> 8 == 1 && evaluate(polynomial, x) == 0 && gf::pow(x, 16) != x;
        let root = (2..=255).find(is_root).ok_or(Error::InvalidParameter {
            name: "polynomial",
            value: polynomial as usize,
            requirement: "irreducible and of degree 8, such as 285 (0x11D)",
        })?;
        let (value, generator) = (generator.into(), evaluate(generator.into(), root));
        let generates = [3, 5, 17].into_iter().all(|prime| gf::pow(generator, 255 / prime) > 1);
        check_parameter(
            "generator",
            value,
            generates,
            "an element with 255 different powers under the polynomial, such as 3 under 283 (0x11B)",
        )?;
        let maps = match basis {
            Basis::Conventional if root == 2 => None,
            Basis::Conventional => {
                let inward = ByteMap::new(core::array::from_fn(|bit| gf::pow(root, bit)));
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
        Ok(Self { generator, maps })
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
