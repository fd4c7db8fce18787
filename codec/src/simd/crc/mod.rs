//! CRCs by carry-less multiplication, where the CPU has it.
//!
//! Only a message's remainder matters, so it can be kept short as it grows. The *accumulator* is one cache line
//! with the same remainder as all the lines so far:
//!
//! ```text
//! for each line:
//!     for each pair of words (a, b) in the accumulator:
//!         (a, b) = a · (x^576 mod P) + b · (x^512 mod P) + the line's pair there
//! ```
//!
//! Each product has 128 bits, and so fits the pair. This is *folding*: Gopal and others, "Fast CRC Computation for
//! Generic Polynomials Using PCLMULQDQ Instruction", Intel, 2009. At the end, one more product a word brings all
//! eight into one pair, and the tables reduce that. The accumulator is the same for registers of any width, and
//! generated code keeps one too.

#[cfg(any(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "x86_64", target_feature = "sse2")
))]
mod fold;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[path = "aarch64.rs"]
mod target;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[path = "x86.rs"]
mod target;
#[cfg(not(any(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "x86_64", target_feature = "sse2")
)))]
mod target {
    pub(super) fn fold(_: super::InstructionSet) -> Option<super::Fold> {
        None
    }
}

use super::Backend;
use super::border::line::CACHE_LINE;
use super::isa::InstructionSet;
use crate::crc::{Crc, Definition};

/// The state after a first line and some more, from the state before them. It needs the CPU that it was chosen for.
type Fold = unsafe fn(&Definition, u64, &[u8; CACHE_LINE], &[[u8; CACHE_LINE]]) -> u64;

/// One CRC, by the fastest way that an instruction set has.
#[derive(Clone, Copy)]
pub(crate) struct Summer {
    pub(in crate::simd) definition: &'static Definition,
    fold: Option<Fold>,
}

impl Backend {
    pub(crate) fn summer(self, crc: Crc) -> Summer {
        Summer::new(self.set, crc)
    }
}

impl Summer {
    pub(in crate::simd) fn new(set: InstructionSet, crc: Crc) -> Self {
        Self { definition: crc.definition(), fold: target::fold(set) }
    }

    pub(crate) fn checksum<'a>(self, pieces: impl IntoIterator<Item = &'a [u8]>) -> u64 {
        let ones = self.definition.ones;
        pieces.into_iter().fold(ones, |state, piece| self.update(state, piece)) ^ ones
    }

    /// The state after these bytes.
    #[inline]
    pub(in crate::simd) fn update(self, state: u64, bytes: &[u8]) -> u64 {
        let (Some(fold), ([first, lines @ ..], rest)) = (self.fold, bytes.as_chunks()) else {
            return self.definition.update(state, bytes);
        };
        // SAFETY: it was chosen for this CPU.
        self.definition.update(unsafe { fold(self.definition, state, first, lines) }, rest)
    }
}
