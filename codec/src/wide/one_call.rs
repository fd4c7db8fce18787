//! Bytes to shards and back, one call each.

use alloc::vec::Vec;

use super::Codec;
use crate::Error;
use crate::arguments::check_count;
use crate::stripe::one_call::{decode_with, zeroed};

/// Splits `data` into `data_shards` shards, and adds `parity_shards` more, in the default format.
/// Data shard j holds the bytes from j·L on, and zeros past the end, where L is [`Codec::shard_len`].
///
/// To [`decode`] them you need each shard's position, the two counts and `data.len()`.
///
/// # Errors
///
/// [`Error::OutOfMemory`], or as [`Codec::new`].
pub fn encode(
    data: &[u8],
    data_shards: usize,
    parity_shards: usize,
) -> Result<Vec<Vec<u8>>, Error> {
    let codec = Codec::new(data_shards, parity_shards)?;
    let len = codec.shard_len(data.len());
    let mut shards = zeroed(codec.total_shards(), len)?;
    for (shard, piece) in shards.iter_mut().zip(data.chunks(len.max(1))) {
        shard[..piece.len()].copy_from_slice(piece);
    }
    codec.encode_stripe(&mut shards)?;
    Ok(shards)
}

/// Gives back the `data_len` bytes that [`encode`] was given. `shards` has an entry for each shard,
/// `None` where it is lost.
///
/// Shards beyond the `data_shards` that it needs are used to check the result. With none to spare,
/// a shard that holds wrong bytes goes unnoticed.
///
/// # Errors
///
/// [`Error::TooFewShards`]; [`Error::ParityMismatch`] if the shards contradict each other;
/// [`Error::ShardCount`]; [`Error::ShardLength`], also if they are not the length that `data_len`
/// implies; [`Error::OutOfMemory`]; or as [`Codec::new`].
pub fn decode<S: AsRef<[u8]>>(
    shards: &[Option<S>],
    data_shards: usize,
    parity_shards: usize,
    data_len: usize,
) -> Result<Vec<u8>, Error> {
    let codec = Codec::new(data_shards, parity_shards)?;
    check_count("shards", codec.total_shards(), shards.len())?;
    decode_with(
        shards,
        data_shards,
        [codec.shard_len(data_len), data_len],
        |shards, wanted, targets| codec.rebuild(shards, wanted, targets),
    )
}
