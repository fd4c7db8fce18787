//! From C's pointers to Rust's references, after every check that can be made.

use std::ops::Range;
use std::slice;

use codec::{Shards, ShardsMut};

use crate::overlap::check_shards;
use crate::status::*;

/// # Safety
///
/// `pointer` must be NULL, or valid for `'a`.
pub(crate) unsafe fn handle<'a, T>(pointer: *const T) -> Result<&'a T, Refusal> {
    // SAFETY: the caller vouches for a pointer that is not NULL.
    unsafe { pointer.as_ref() }.ok_or(Refusal::Plain(SHARDWEAVE_ERROR_NULL_POINTER))
}

/// # Safety
///
/// `pointer` must be NULL, or valid and used by nothing else for `'a`.
pub(crate) unsafe fn handle_mut<'a, T>(pointer: *mut T) -> Result<&'a mut T, Refusal> {
    // SAFETY: the caller vouches for a pointer that is not NULL.
    unsafe { pointer.as_mut() }.ok_or(Refusal::Plain(SHARDWEAVE_ERROR_NULL_POINTER))
}

/// Makes a value and hands it to C, unless `out` is NULL.
///
/// # Safety
///
/// `out` must be NULL or writable.
pub(crate) unsafe fn create<T>(
    out: *mut *mut T,
    make: impl FnOnce() -> Result<T, Refusal>,
) -> shardweave_status {
    guard(|| {
        require(!out.is_null(), SHARDWEAVE_ERROR_NULL_POINTER)?;
        let value = Box::new(make()?);
        // SAFETY: `out` is not NULL, and the caller vouches that it is writable.
        unsafe { out.write(Box::into_raw(value)) };
        Ok(())
    })
}

/// # Safety
///
/// `pointer` must be NULL, or come from [`create`] and never be used again.
pub(crate) unsafe fn release<T>(pointer: *mut T) {
    if !pointer.is_null() {
        // SAFETY: it came from `Box::into_raw`, and the caller gives it up.
        drop(unsafe { Box::from_raw(pointer) });
    }
}

/// # Safety
///
/// `pointer` must be NULL, or have `count` elements that nothing changes during `'a`.
pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: usize) -> Result<&'a [T], Refusal> {
    if count == 0 {
        return Ok(&[]);
    }
    require(!pointer.is_null(), SHARDWEAVE_ERROR_NULL_POINTER)?;
    // SAFETY: the pointer is not NULL, and the caller vouches for the rest.
    Ok(unsafe { slice::from_raw_parts(pointer, count) })
}

/// # Safety
///
/// `pointer` must have passed [`check_shards`] and be readable for `len` bytes during `'a`.
pub(crate) unsafe fn input<'a>(pointer: *const u8, len: usize) -> &'a [u8] {
    // SAFETY: it is not NULL and no output overlaps it; the caller vouches for its length.
    if len == 0 { &[] } else { unsafe { slice::from_raw_parts(pointer, len) } }
}

/// # Safety
///
/// `pointer` must have passed [`check_shards`] as an output, be writable for `len` bytes during
/// `'a`, and be converted only once. Fresh memory may be given only to calls that use no byte before
/// they have written it.
pub(crate) unsafe fn output<'a>(pointer: *mut u8, len: usize) -> &'a mut [u8] {
    // SAFETY: it is not NULL and overlaps nothing; the caller vouches for its length.
    if len == 0 { &mut [] } else { unsafe { slice::from_raw_parts_mut(pointer, len) } }
}

/// The slices of an array of inputs and an array of outputs, each given with its count of at most
/// `MAX_SHARDS`. No output may overlap `other` either.
///
/// # Safety
///
/// Each array must be NULL or have so many elements, and each buffer `len` bytes, for `'a`.
#[inline(always)]
pub(crate) unsafe fn operands<'a>(
    inputs: (*const *const u8, usize),
    outputs: (*const *mut u8, usize),
    len: usize,
    other: Range<usize>,
) -> Result<(impl Shards<'a>, impl ShardsMut<'a>), Refusal> {
    // SAFETY: the caller vouches for the lengths. Every buffer is checked before it becomes a slice,
    // and becomes one once.
    unsafe {
        let (inputs, outputs): (&'a [_], &'a [_]) =
            (array(inputs.0, inputs.1)?, array(outputs.0, outputs.1)?);
        check_shards(
            inputs.iter().copied(),
            outputs.iter().copied(),
            len,
            &[addresses(inputs), addresses(outputs), other],
        )?;
        Ok((
            inputs.iter().map(move |&shard| input(shard, len)),
            outputs.iter().map(move |&shard| output(shard, len)),
        ))
    }
}

/// As [`operands`], with no outputs.
///
/// # Safety
///
/// As [`operands`].
#[inline]
pub(crate) unsafe fn inputs<'a>(
    inputs: (*const *const u8, usize),
    len: usize,
) -> Result<impl Shards<'a>, Refusal> {
    // SAFETY: the contract is the same.
    Ok(unsafe { operands(inputs, (std::ptr::null(), 0), len, 0..0) }?.0)
}

pub(crate) fn addresses<T>(array: &[T]) -> Range<usize> {
    let Range { start, end } = array.as_ptr_range();
    start.addr()..end.addr()
}
