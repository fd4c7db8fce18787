//! Bytes to shards and back, one call each.

use alloc::vec::Vec;

use super::ReedSolomon;
use crate::Error;
use crate::arguments::check_len;
use crate::reserve;

/// Splits `data` into `data_shards` shards, and adds `parity_shards` more with the native matrix.
///
/// To [`decode`] them you need each shard's position, the two counts and `data.len()`.
///
/// # Errors
///
/// [`Error::OutOfMemory`], or as [`ReedSolomon::new`].
pub fn encode(
    data: &[u8],
    data_shards: usize,
    parity_shards: usize,
) -> Result<Vec<Vec<u8>>, Error> {
    let codec = codec(data_shards, parity_shards, data.len())?;
    let mut shards = zeroed(codec.total_shards(), codec.shard_len(data.len()))?;
    codec.split_into(data, &mut shards)?;
    codec.encode_stripe(&mut shards)?;
    Ok(shards)
}

/// Gives back the `data_len` bytes that [`encode`] was given. `shards` has an entry for each shard,
/// `None` where it is lost.
///
/// Shards beyond the `data_shards` that it needs are used to check the result. With none to spare,
/// a shard that holds wrong bytes goes unnoticed. So do another library's shards: this call always uses
/// the native [matrix](crate::Matrix).
///
/// # Errors
///
/// [`Error::TooFewShards`]; [`Error::ParityMismatch`] if the shards contradict each other;
/// [`Error::ShardCount`]; [`Error::ShardLength`], also if they are not the length that `data_len`
/// implies; [`Error::OutOfMemory`]; or as [`ReedSolomon::new`].
pub fn decode<S: AsRef<[u8]>>(
    shards: &[Option<S>],
    data_shards: usize,
    parity_shards: usize,
    data_len: usize,
) -> Result<Vec<u8>, Error> {
    let codec = codec(data_shards, parity_shards, data_len)?;
    codec.check_total(shards.len())?;
    decode_with(
        shards,
        data_shards,
        [codec.shard_len(data_len), data_len],
        |shards, wanted, targets| codec.rebuild_planning(shards, wanted, targets),
    )
}

/// As [`decode`], for any code. There must be an entry for each of its shards, and k shards of the
/// `expected` length must hold the data.
pub(crate) fn decode_with<S: AsRef<[u8]>>(
    shards: &[Option<S>],
    data_shards: usize,
    [expected, data_len]: [usize; 2],
    rebuild: impl FnOnce(&[Option<&[u8]>], &[usize], &mut [Vec<u8>]) -> Result<(), Error>,
) -> Result<Vec<u8>, Error> {
    let shards: Vec<Option<&[u8]>> =
        shards.iter().map(|shard| shard.as_ref().map(S::as_ref)).collect();
    let survivors: Vec<usize> =
        (0..shards.len()).filter(|&shard| shards[shard].is_some()).collect();
    let Some(spare) = survivors.get(data_shards..) else {
        return Err(Error::TooFewShards { present: survivors.len(), needed: data_shards });
    };
    let check = |shard: &usize| check_len(*shard, expected, shards[*shard].unwrap_or_default());
    survivors.iter().try_for_each(check)?;

    // The spare shards are computed too, as if they were lost, and compared.
    let lost = (0..data_shards).filter(|&shard| shards[shard].is_none());
    let wanted: Vec<usize> = lost.chain(spare.iter().copied()).collect();
    let mut computed = zeroed(wanted.len(), expected)?;
    rebuild(&shards, &wanted, &mut computed)?;
    let mut stripe = shards;
    for (&target, bytes) in wanted.iter().zip(&computed) {
        if stripe[target].is_some_and(|stored| stored != bytes) {
            return Err(Error::ParityMismatch);
        }
        stripe[target] = Some(bytes);
    }
    let mut data = reserve::bytes(data_len)?;
    for shard in stripe[..data_shards].iter().flatten() {
        data.extend_from_slice(&shard[..shard.len().min(data_len - data.len())]);
    }
    Ok(data)
}

/// Prepared no further than one use on `data_len` bytes repays.
fn codec(data_shards: usize, parity_shards: usize, data_len: usize) -> Result<ReedSolomon, Error> {
    ReedSolomon::builder(data_shards, parity_shards).build_for_len(data_len / data_shards.max(1))
}

pub(crate) fn zeroed(shards: usize, shard_len: usize) -> Result<Vec<Vec<u8>>, Error> {
    let zeros = |_| reserve::filled(0, shard_len, Error::OutOfMemory { shards, shard_len });
    (0..shards).map(zeros).collect()
}
