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

/// As `vec![value; count]`.
pub(crate) fn table<T: Clone>(value: T, count: usize) -> Result<Vec<T>, Error> {
    filled(value, count, refusal::<T>(count))
}

/// An empty vector with room for so many items.
pub(crate) fn empty<T>(count: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    room(&mut items, count, refusal::<T>(count))?;
    Ok(items)
}

/// As `collect`, with room for as many items as there can be. Panics unless the iterator knows that.
#[inline]
pub(crate) fn list<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>, Error> {
    let items = items.into_iter();
    let mut list = empty(items.size_hint().1.expect("it is bounded"))?;
    list.extend(items);
    Ok(list)
}

#[inline]
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<(), Error> {
    items.try_reserve(1).map_err(|_| refusal::<T>(2 * items.len()))?;
    items.push(item);
    Ok(())
}

fn refusal<T>(count: usize) -> Error {
    Error::OutOfMemory { shards: count, shard_len: size_of::<T>() }
}
