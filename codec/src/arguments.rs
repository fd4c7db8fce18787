//! Checks of a call's arguments, each with the [`Error`] that names what is wrong.

use crate::Error;

#[inline]
pub(crate) fn check_count(name: &'static str, expected: usize, actual: usize) -> Result<(), Error> {
    if expected == actual { Ok(()) } else { Err(Error::ShardCount { name, expected, actual }) }
}

#[inline]
pub(crate) fn check_index(shard: usize, limit: usize) -> Result<(), Error> {
    if shard < limit { Ok(()) } else { Err(Error::ShardIndex { shard, limit }) }
}

#[inline]
pub(crate) fn check_len(shard: usize, expected: usize, bytes: &[u8]) -> Result<(), Error> {
    let actual = bytes.len();
    if expected == actual { Ok(()) } else { Err(Error::ShardLength { shard, expected, actual }) }
}

/// For symbols of one byte or two.
pub(crate) fn check_whole_symbols(symbol_len: usize, actual: usize) -> Result<(), Error> {
    if actual.is_multiple_of(symbol_len) { Ok(()) } else { Err(Error::OddShardLength { actual }) }
}

#[inline]
pub(crate) fn check_buffer(
    name: &'static str,
    expected: usize,
    actual: usize,
) -> Result<(), Error> {
    if expected == actual { Ok(()) } else { Err(Error::BufferLength { name, expected, actual }) }
}

/// How many items `actual` bytes hold.
#[inline]
pub(crate) fn count_whole(
    name: &'static str,
    item_len: usize,
    actual: usize,
) -> Result<usize, Error> {
    if actual.is_multiple_of(item_len) {
        Ok(actual / item_len)
    } else {
        Err(Error::NotWhole { name, item_len, actual })
    }
}

#[inline]
pub(crate) fn check_below(name: &'static str, index: usize, limit: usize) -> Result<(), Error> {
    if index < limit { Ok(()) } else { Err(Error::IndexOutOfRange { name, index, limit }) }
}

pub(crate) fn check_parameter(
    name: &'static str,
    value: usize,
    valid: bool,
    requirement: &'static str,
) -> Result<(), Error> {
    if valid { Ok(()) } else { Err(Error::InvalidParameter { name, value, requirement }) }
}
