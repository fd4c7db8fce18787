//! Keeping parity in step with a change to one data shard.

use super::ReedSolomon;
use crate::error::{check_buffer, check_index};
use crate::simd::{Inputs, Outputs, Task};
use crate::{Error, ShardsMut};

impl ReedSolomon {
    /// Updates `parity` for a write to data shard `shard`, whose bytes from `offset` on were `old`
    /// and are now `new`. No other data shard is needed. Allocates nothing.
    ///
    /// `offset` counts from the start of the `parity` buffers: pass whole shards, or just the
    /// affected range of each with an offset of 0. If `old` is not what was encoded, the parity
    /// becomes wrong.
    ///
    /// ```
    /// let codec = shardweave::ReedSolomon::new(2, 1)?;
    /// let mut parity = [[0; 4]];
    /// codec.encode([b"abcd", b"efgh"], &mut parity)?;
    ///
    /// codec.update(1, 2, b"gh", b"GH", &mut parity)?;
    /// codec.verify([b"abcd", b"efGH"], &parity)?;
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ShardIndex`], [`Error::BufferLength`], [`Error::ShardCount`],
    /// [`Error::ShardLength`] or [`Error::ByteRange`].
    pub fn update<'p>(
        &self,
        shard: usize,
        offset: usize,
        old: &[u8],
        new: &[u8],
        parity: impl ShardsMut<'p>,
    ) -> Result<(), Error> {
        let mut inputs = Inputs::new();
        let mut outputs = Outputs::new();
        outputs.extend(self.data_shards, parity);
        check_index(shard, self.data_shards)?;
        check_buffer("new data", old.len(), new.len())?;
        outputs.expect_count("parity shards", self.parity_shards)?;
        if outputs.count() > 0 {
            outputs.narrow(offset, old.len())?;
            inputs.extend(0, [old, new]);
            let column = self.encoder.matrix().column(shard);
            self.backend().spread::<2>(column, Task::add(&inputs, &mut outputs)?);
        }
        Ok(())
    }
}
