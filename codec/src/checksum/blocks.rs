//! How shards are cut into blocks, and where the checksums of those are kept.

use crate::Error;
use crate::arguments::check_parameter;
use crate::crc::Crc;

const MIN_BLOCK_LEN: usize = 512;

/// Which checksum, and how many bytes each one covers.
///
/// Every shard is cut into *blocks* of that length, and a last one that may be shorter. A list of checksums has all
/// those of one shard and then those of the next: `sums[shard * blocks + block]`. A 32-bit checksum is in the low
/// half of its entry, and the high half is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Checksums {
    pub(super) crc: Crc,
    pub(super) block_len: usize,
}

impl Checksums {
    /// The calls that take it refuse a `block_len` below 512, unless that covers a whole shard. `usize::MAX` gives
    /// one checksum a shard.
    #[must_use]
    pub const fn new(crc: Crc, block_len: usize) -> Self {
        Self { crc, block_len }
    }

    /// How many blocks a shard of this length has.
    #[must_use]
    pub fn blocks(self, shard_len: usize) -> usize {
        shard_len.div_ceil(self.block_len.max(1))
    }

    /// Checks the block length, and that a list with `entries` is for so many shards. Gives a shard's blocks.
    pub(super) fn check(
        self,
        name: &'static str,
        entries: usize,
        shards: usize,
        shard_len: usize,
    ) -> Result<usize, Error> {
        let is_valid = self.block_len >= shard_len.clamp(1, MIN_BLOCK_LEN);
        let requirement = "at least 512, or else a whole shard and not 0";
        check_parameter("block length", self.block_len, is_valid, requirement)?;
        let blocks = self.blocks(shard_len);
        let expected = blocks.saturating_mul(shards);
        if entries == expected {
            Ok(blocks)
        } else {
            Err(Error::ChecksumCount { name, expected, actual: entries })
        }
    }
}
