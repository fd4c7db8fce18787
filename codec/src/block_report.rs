//! What a checksummed rebuild found. An error can hold one.

use alloc::vec::Vec;
use core::ops::Range;

/// The blocks that failed their checksums, and the bytes that were lost for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use = "a survivor may hold bad blocks"]
pub struct Report {
    pub(crate) bad: Vec<BadBlock>,
    pub(crate) lost: Vec<Range<usize>>,
}

impl Report {
    /// The survivors' blocks that failed their checksums, by block and then by shard.
    #[must_use]
    pub fn bad_blocks(&self) -> &[BadBlock] {
        &self.bad
    }

    /// The byte ranges of the shards where too few blocks were good, in ascending order. There are none unless
    /// the rebuild was refused.
    #[must_use]
    pub fn lost(&self) -> &[Range<usize>] {
        &self.lost
    }
}

/// A block whose bytes and stored checksum disagree. Either may be what is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadBlock {
    pub(crate) shard: usize,
    pub(crate) block: usize,
}

impl BadBlock {
    /// The shard's number.
    #[must_use]
    pub fn shard(self) -> usize {
        self.shard
    }

    /// The block's number within the shard, from 0.
    #[must_use]
    pub fn block(self) -> usize {
        self.block
    }
}
