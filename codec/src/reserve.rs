//! Allocations whose size the caller chooses. A lack of memory is an error, and not the process's end.

use alloc::vec::Vec;

use crate::Error;

/// Makes room for exactly so many `more` items, or returns `refusal`.
#[inline]
pub(crate) fn room<T>(items: &mut Vec<T>, more: usize, refusal: Error) -> Result<(), Error> {
    items.try_reserve_exact(more).map_err(|_| refusal)
}

/// As `room`, for a vector that may be added to again and again.
#[inline]
pub(crate) fn ample_room<T>(items: &mut Vec<T>, more: usize, refusal: Error) -> Result<(), Error> {
    items.try_reserve(more).map_err(|_| refusal)
}

/// An empty vector with room for `len` bytes.
pub(crate) fn bytes(len: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    room(&mut bytes, len, Error::OutOfMemory { shards: 1, shard_len: len })?;
    Ok(bytes)
}

/// As `vec![value; count]`, or `refusal`.
#[inline]
pub(crate) fn filled<T: Clone>(value: T, count: usize, refusal: Error) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    room(&mut items, count, refusal)?;
    items.resize(count, value);
    Ok(items)
}
