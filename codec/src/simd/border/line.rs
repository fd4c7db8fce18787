//! The unit of aligned memory.

pub(in crate::simd) const CACHE_LINE: usize = 64;

/// A `Vec` of these is bytes aligned for any register; bytemuck casts it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(64))]
pub(crate) struct Line(pub(crate) [u8; CACHE_LINE]);

impl Line {
    pub(crate) const ZERO: Self = Self([0; CACHE_LINE]);
}

// By hand, because the derive macros would bring a parser into every user's build.

// SAFETY: it is 64 bytes with no padding, and any bit pattern is valid.
unsafe impl bytemuck::Zeroable for Line {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for Line {}
