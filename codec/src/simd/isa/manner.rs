//! How a loop touches memory, for each CPU and instruction set.
//!
//! On data that is in no cache, this decides the speed more than the arithmetic does. A CPU fetches ahead
//! by itself, and each does that best for its own pattern of reads. `make compare ARGS=manners` times
//! every setting, and prints the row to enter here.

use core::fmt;

use super::Kind;
use crate::simd::border::line::CACHE_LINE;

/// The CPUs that have been measured.
#[derive(Clone, Copy, PartialEq, Debug)]
#[allow(dead_code, reason = "a target has only some")]
pub(super) enum Family {
    Zen3,
    Zen4,
}

const MEASURED: [(Family, Kind, Manner); 3] = [
    (Family::Zen3, Kind::Avx2, Manner::new(2, 0).dense_through_cache()),
    (Family::Zen3, Kind::Ssse3, Manner::new(1, 0).dense_through_cache()),
    (Family::Zen4, Kind::Avx512Gfni, Manner::new(1, 0)),
];

/// It is one byte, so that a whole `Backend` fits a register and an atomic.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::simd) struct Manner(pub(in crate::simd) u8);

const AHEAD: u8 = 0x3f;
const TWO_LINES: u8 = 0x40;
const DENSE_THROUGH_CACHE: u8 = 0x80;

impl Manner {
    /// For every CPU and instruction set that has not been measured.
    pub(in crate::simd) const PLAIN: Self = Self::new(1, 0);

    /// A turn of the loop takes at most so many cache `lines` of each shard, 1 or 2. It asks for the line
    /// that is so many `ahead`, or with 0 leaves that to the CPU. Only x86-64 asks.
    pub(in crate::simd) const fn new(lines: u8, ahead: u8) -> Self {
        assert!((lines == 1 || lines == 2) && ahead <= AHEAD);
        Self(if lines == 2 { TWO_LINES | ahead } else { ahead })
    }

    /// The dense kernel then never bypasses the cache. Where its arithmetic is the limit, such stores can
    /// halve its speed on shards that are aligned alike in their pages.
    const fn dense_through_cache(self) -> Self {
        Self(self.0 | DENSE_THROUGH_CACHE)
    }

    pub(super) fn of(family: Option<Family>, kind: Kind) -> Self {
        let row = MEASURED.iter().find(|row| (Some(row.0), row.1) == (family, kind));
        row.map_or(Self::PLAIN, |row| row.2)
    }

    /// The most bytes of each shard in one turn.
    #[inline]
    pub(in crate::simd) fn turn(self) -> usize {
        if self.0 & TWO_LINES != 0 { 2 * CACHE_LINE } else { CACHE_LINE }
    }

    /// How many bytes ahead it asks.
    #[inline]
    pub(in crate::simd) fn distance(self) -> usize {
        usize::from(self.0 & AHEAD) * CACHE_LINE
    }

    #[inline]
    pub(in crate::simd) fn dense_bypasses(self) -> bool {
        self.0 & DENSE_THROUGH_CACHE == 0
    }
}

/// As the table has it.
impl fmt::Debug for Manner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dense = if self.dense_bypasses() { "" } else { ".dense_through_cache()" };
        write!(f, "Manner::new({}, {}){dense}", self.turn() / CACHE_LINE, self.0 & AHEAD)
    }
}
