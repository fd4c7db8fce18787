//! Keeping parity in step with a change to one data shard.

use super::ReedSolomon;
use crate::arguments::{check_buffer, check_index};
use crate::simd::{Inputs, Outputs, Task, slots};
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
    #[inline]
    pub fn update<'p>(
        &self,
        shard: usize,
        offset: usize,
        old: &[u8],
        new: &[u8],
        parity: impl ShardsMut<'p>,
    ) -> Result<(), Error> {
        check_index(shard, self.data_shards)?;
        check_buffer("new data", old.len(), new.len())?;
        self.add_change(shard, offset, [old, new], parity)
    }

    /// As [`update`](Self::update), given the *delta*: the XOR of the old and the new bytes.
    ///
    /// Applying a delta twice undoes it, so a system that may send one again must know whether it has
    /// been applied.
    ///
    /// # Errors
    ///
    /// [`Error::ShardIndex`], [`Error::ShardCount`], [`Error::ShardLength`] or [`Error::ByteRange`].
    #[inline]
    pub fn update_delta<'p>(
        &self,
        shard: usize,
        offset: usize,
        delta: &[u8],
        parity: impl ShardsMut<'p>,
    ) -> Result<(), Error> {
        check_index(shard, self.data_shards)?;
        self.add_change(shard, offset, [delta], parity)
    }

    /// As [`update_delta`](Self::update_delta), on a node that holds only one parity shard. That is
    /// number `row` of them, from 0 to m − 1, and so shard k + `row` of the stripe.
    ///
    /// ```
    /// let codec = shardweave::ReedSolomon::new(2, 2)?;
    /// let mut parity = [[0; 4]; 2];
    /// codec.encode([b"abcd", b"efgh"], &mut parity)?;
    ///
    /// let delta = [b'g' ^ b'G', b'h' ^ b'H'];
    /// for (row, on_its_node) in parity.iter_mut().enumerate() {
    ///     codec.update_delta_one(1, 2, &delta, row, on_its_node)?;
    /// }
    /// codec.verify([b"abcd", b"efGH"], &parity)?;
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ShardIndex`] for `shard` or `row`, or [`Error::ByteRange`].
    #[inline]
    pub fn update_delta_one(
        &self,
        shard: usize,
        offset: usize,
        delta: &[u8],
        row: usize,
        parity: &mut [u8],
    ) -> Result<(), Error> {
        check_index(shard, self.data_shards)?;
        check_index(row, self.parity_shards)?;
        let (len, available) = (delta.len(), parity.len());
        let range = parity.get_mut(offset..).and_then(|rest| rest.get_mut(..len));
        let range = range.ok_or(Error::ByteRange { offset, len, available })?;
        self.backend().mul_add(self.parity_matrix()[row * self.data_shards + shard], delta, range)
    }

    /// The change is the XOR of the `parts`, which are equally long.
    #[inline(always)]
    fn add_change<'p, const PARTS: usize>(
        &self,
        shard: usize,
        offset: usize,
        parts: [&[u8]; PARTS],
        parity: impl ShardsMut<'p>,
    ) -> Result<(), Error> {
        let [read, written] = &mut slots();
        let mut outputs = Outputs::of(written, parity, |i| self.data_shards + i);
        outputs.expect_count("parity shards", self.parity_shards)?;
        if outputs.count() > 0 {
            let len = parts[0].len();
            outputs.narrow(offset, len)?;
            let inputs = Inputs::of(read, parts.iter().map(|part| &part[..len]), |i| i);
            let column = self.encoder.matrix().column(shard);
            self.backend().spread::<PARTS>(column, Task::add(&inputs, &mut outputs)?);
        }
        Ok(())
    }
}
