//! Cutting bytes into data shards, and joining them again.

use alloc::vec::Vec;

use super::Codec;
use crate::arguments::check_count;
use crate::lengths::common_len;
use crate::{Error, ShardBuffer, Shards, reserve};

/// Data shard j holds the bytes from j·L on, where L is the shards' length, and zeros past the end.
/// The shards do not record how many bytes there were: store that beside them.
impl Codec {
    /// Copies `data` into a new stripe of k + m shards. Its parity is still to be encoded.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`].
    pub fn split(&self, data: &[u8]) -> Result<ShardBuffer, Error> {
        let len = self.shard_len(data.len());
        let mut stripe = ShardBuffer::of_any_width(self.total_shards(), len)?;
        for (shard, piece) in stripe.iter_mut().zip(data.chunks(len.max(1))) {
            shard[..piece.len()].copy_from_slice(piece);
        }
        Ok(stripe)
    }

    /// The first `data_len` bytes of the data shards. `shards` may be those k or the whole stripe.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`], [`Error::ShardLength`], [`Error::OutOfMemory`], or
    /// [`Error::ByteRange`] if the shards hold fewer bytes.
    pub fn join<'s>(&self, shards: impl Shards<'s>, data_len: usize) -> Result<Vec<u8>, Error> {
        let (k, mut shards) = (self.data_shards(), shards.slices().fuse());
        let data_shards = reserve::list(shards.by_ref().take(k))?;
        match shards.count() {
            0 => check_count("data shards", k, data_shards.len())?,
            more => check_count("shards", self.total_shards(), k.saturating_add(more))?,
        }
        let available = common_len(data_shards.iter().copied().map(Some))?.saturating_mul(k);
        if data_len > available {
            return Err(Error::ByteRange { offset: 0, len: data_len, available });
        }
        let mut data = reserve::bytes(data_len)?;
        for shard in data_shards {
            data.extend_from_slice(&shard[..shard.len().min(data_len - data.len())]);
        }
        Ok(data)
    }
}
