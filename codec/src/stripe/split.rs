//! Cutting bytes into data shards, and joining them again.

use alloc::vec::Vec;

use super::{ReedSolomon, ShardBuffer};
use crate::arguments::check_count;
use crate::simd::{Inputs, Outputs, Slot, slots};
use crate::{Error, Shards, ShardsMut, reserve};

/// # Splitting and joining
///
/// Data shard j holds the bytes from j·L on, where L is the shards' length, and zeros past the end.
/// The shards do not record how many bytes there were: store that beside them.
impl ReedSolomon {
    /// The shortest shard length that holds `data_len` bytes: `data_len / k`, rounded up.
    #[must_use]
    pub fn shard_len(&self, data_len: usize) -> usize {
        data_len.div_ceil(self.data_shards)
    }

    /// Copies `data` into a new stripe of k + m shards. Its parity is still to be encoded.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`].
    pub fn split(&self, data: &[u8]) -> Result<ShardBuffer, Error> {
        let mut stripe = ShardBuffer::new(self.total_shards(), self.shard_len(data.len()))?;
        self.split_into(data, &mut stripe)?;
        Ok(stripe)
    }

    /// Copies `data` into the data shards, and zeroes the rest of them. `shards` may be those k or
    /// the whole stripe, and longer than [`shard_len`](Self::shard_len).
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`], [`Error::ShardLength`], or [`Error::ByteRange`] if it does not fit.
    pub fn split_into<'s>(&self, mut data: &[u8], shards: impl ShardsMut<'s>) -> Result<(), Error> {
        let (mut shards, [written]) = (shards.slices_mut().fuse(), &mut slots());
        let mut outputs = Outputs::of(written, shards.by_ref().take(self.data_shards), |i| i);
        self.check_data_or_total(outputs.count() + shards.count())?;
        let shard_len = outputs.len().unwrap_or(0);
        let outputs = outputs.iter_mut()?;
        self.check_capacity(shard_len, data.len())?;
        for shard in outputs {
            let (piece, rest) = data.split_at(shard_len.min(data.len()));
            let (filled, padding) = shard.split_at_mut(piece.len());
            filled.copy_from_slice(piece);
            padding.fill(0);
            data = rest;
        }
        Ok(())
    }

    /// The first `data_len` bytes of the data shards. `shards` may be those k or the whole stripe.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`], [`Error::ShardLength`], [`Error::OutOfMemory`], or
    /// [`Error::ByteRange`] if the shards hold fewer bytes.
    pub fn join<'s>(&self, shards: impl Shards<'s>, data_len: usize) -> Result<Vec<u8>, Error> {
        let [read] = &mut slots();
        let inputs = self.gather_data(read, shards, data_len)?;
        let mut data = reserve::bytes(data_len)?;
        for shard in inputs.iter()? {
            data.extend_from_slice(&shard[..shard.len().min(data_len - data.len())]);
        }
        Ok(data)
    }

    /// As [`join`](Self::join), filling all of `data`.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`], [`Error::ShardLength`], or [`Error::ByteRange`] if the shards hold
    /// fewer bytes.
    pub fn join_into<'s>(&self, shards: impl Shards<'s>, mut data: &mut [u8]) -> Result<(), Error> {
        let [read] = &mut slots();
        for shard in self.gather_data(read, shards, data.len())?.iter()? {
            let (piece, rest) = data.split_at_mut(shard.len().min(data.len()));
            piece.copy_from_slice(&shard[..piece.len()]);
            data = rest;
        }
        Ok(())
    }

    fn gather_data<'a, 's: 'a>(
        &self,
        slots: &'a mut [Slot],
        shards: impl Shards<'s>,
        data_len: usize,
    ) -> Result<Inputs<'a>, Error> {
        let mut shards = shards.slices().fuse();
        let inputs = Inputs::of(slots, shards.by_ref().take(self.data_shards), |i| i);
        self.check_data_or_total(inputs.count() + shards.count())?;
        self.check_capacity(inputs.equal_len()?, data_len)?;
        Ok(inputs)
    }

    fn check_data_or_total(&self, count: usize) -> Result<(), Error> {
        if count <= self.data_shards {
            check_count("data shards", self.data_shards, count)
        } else {
            self.check_total(count)
        }
    }

    fn check_capacity(&self, shard_len: usize, len: usize) -> Result<(), Error> {
        let available = shard_len.saturating_mul(self.data_shards);
        if len <= available { Ok(()) } else { Err(Error::ByteRange { offset: 0, len, available }) }
    }
}
