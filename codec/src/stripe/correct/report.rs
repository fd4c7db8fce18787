//! What a correction found.

use alloc::vec::Vec;
use core::ops::Range;

use crate::simd::nonzero_bits;
use crate::{Error, reserve};

/// Wrong bytes with fewer right ones than this between them are reported as one range.
const GAP: usize = 64;

/// The outcome of a successful correction or checked rebuild.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "the stripe may have been damaged, or left unchecked"]
pub struct Correction {
    pub(crate) damage: Vec<Damage>,
    pub(crate) surplus: usize,
    pub(crate) checked: bool,
}

impl Correction {
    /// Where present shards held wrong bytes, by shard and then by offset.
    #[must_use]
    pub fn damage(&self) -> &[Damage] {
        &self.damage
    }

    /// The present shards that held wrong bytes, in ascending order.
    pub fn wrong_shards(&self) -> impl Iterator<Item = usize> {
        self.damage.chunk_by(|a, b| a.shard == b.shard).map(|ranges| ranges[0].shard)
    }

    /// How many shards were present beyond those that a rebuild needs.
    #[must_use]
    pub fn surplus(&self) -> usize {
        self.surplus
    }

    /// Whether every present shard was checked against others. If not, one may be wrong unnoticed,
    /// and with it the rebuilt shards. With an MDS matrix, that is when there was no surplus.
    #[must_use]
    pub fn is_checked(&self) -> bool {
        self.checked
    }

    /// Itself, if it [`is_checked`](Self::is_checked).
    ///
    /// # Errors
    ///
    /// [`Error::Unchecked`] if not. The rebuilt shards have been written all the same.
    pub fn require_checked(self) -> Result<Self, Error> {
        if self.checked { Ok(self) } else { Err(Error::Unchecked) }
    }
}

/// A stretch of one shard that held wrong bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    shard: usize,
    range: Range<usize>,
}

impl Damage {
    /// The shard's number.
    #[must_use]
    pub fn shard(&self) -> usize {
        self.shard
    }

    /// From the first wrong byte to the last. It may hold right bytes too, but never 64 in a row.
    #[must_use]
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }
}

/// Damage that the next cell of `GAP` bytes may continue.
#[derive(Clone, Copy)]
struct OpenRange {
    first: usize,
    /// Where its last cell starts, and a bit for each wrong byte there.
    cell: usize,
    wrong: u64,
}

impl OpenRange {
    fn end(self) -> usize {
        self.cell + self.wrong.ilog2() as usize + 1
    }
}

/// Notes where `errors`, which lie in `shard` from `offset` on, are not zero.
pub(super) fn note(
    damage: &mut Vec<Damage>,
    shard: usize,
    offset: usize,
    errors: &[u8],
) -> Result<(), Error> {
    let mut open: Option<OpenRange> = None;
    // No gap fits between two wrong bytes of one cell, nor of two halves that touch.
    for (index, cell) in errors.chunks(GAP).enumerate() {
        let (start, wrong) = (offset + index * GAP, nonzero_bits(cell));
        if wrong == 0 {
            continue;
        }
        let mut first = start + wrong.trailing_zeros() as usize;
        if let Some(open) = open {
            let touches = open.cell + GAP == start && open.wrong >> 32 != 0 && wrong << 32 != 0;
            if touches || first - open.end() < GAP {
                first = open.first;
            } else {
                reserve::push(damage, Damage { shard, range: open.first..open.end() })?;
            }
        }
        open = Some(OpenRange { first, cell: start, wrong });
    }
    open.map_or(Ok(()), |open| {
        reserve::push(damage, Damage { shard, range: open.first..open.end() })
    })
}

/// Sorts the notes, and joins those that the blocks they were taken in had cut apart.
pub(super) fn tidy(damage: &mut Vec<Damage>) {
    damage.sort_unstable_by_key(|damage| (damage.shard, damage.range.start));
    damage.dedup_by(|next, kept| {
        let near = next.shard == kept.shard && next.range.start - kept.range.end < GAP;
        if near {
            kept.range.end = next.range.end;
        }
        near
    });
}
