//! From C's pointers to Rust's references, after every check that can be made.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice;

use codec::{__Uninit as Uninit, Shards, ShardsMut};

use crate::overlap::{Order, check_shards};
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
/// `'a`, and be converted only once.
pub(crate) unsafe fn blank<'a>(pointer: *mut u8, len: usize) -> &'a mut [MaybeUninit<u8>] {
    // SAFETY: it is not NULL and overlaps nothing; the caller vouches for its length.
    if len == 0 { &mut [] } else { unsafe { slice::from_raw_parts_mut(pointer.cast(), len) } }
}

/// For a buffer that is changed in place.
///
/// # Safety
///
/// As [`blank`], and its bytes must be set or [settled](crate::unset::settle).
pub(crate) unsafe fn output<'a>(pointer: *mut u8, len: usize) -> &'a mut [u8] {
    // SAFETY: it is not NULL and overlaps nothing; the caller vouches for its length.
    if len == 0 { &mut [] } else { unsafe { slice::from_raw_parts_mut(pointer, len) } }
}

/// An array of inputs and an array of outputs, whose buffers have been checked.
pub(crate) struct Operands<'a> {
    inputs: &'a [*const u8],
    outputs: &'a [*mut u8],
    len: usize,
}

impl<'a> Operands<'a> {
    /// Each array comes with its count. `check` must pass only what [`check_shards`] would, given the
    /// arrays' own addresses.
    ///
    /// # Safety
    ///
    /// Each array must be NULL or have so many elements, and each buffer `len` bytes, for `'a`.
    #[inline(always)]
    pub(crate) unsafe fn checked_by(
        inputs: (*const *const u8, usize),
        outputs: (*const *mut u8, usize),
        len: usize,
        check: impl FnOnce(&[*const u8], &[*mut u8], [Range<usize>; 2]) -> Result<(), Refusal>,
    ) -> Result<Self, Refusal> {
        // SAFETY: the caller vouches for the arrays.
        let (inputs, outputs) =
            unsafe { (array(inputs.0, inputs.1)?, array(outputs.0, outputs.1)?) };
        check(inputs, outputs, [addresses(inputs), addresses(outputs)])?;
        Ok(Self { inputs, outputs, len })
    }

    #[inline(always)]
    pub(crate) fn inputs(&self) -> impl Shards<'a> + use<'a> {
        let len = self.len;
        // SAFETY: each is checked, and whoever made this vouches for its length.
        self.inputs.iter().map(move |&shard| unsafe { input(shard, len) })
    }

    /// The inputs, and the outputs for a call that overwrites them. Those may be uninitialised.
    #[inline(always)]
    pub(crate) fn overwriting(self) -> (impl Shards<'a>, impl ShardsMut<'a>) {
        let len = self.len;
        // SAFETY: as for the inputs, and this is their only conversion.
        let outputs = self.outputs.iter().map(move |&shard| unsafe { blank(shard, len) });
        (self.inputs(), Uninit(outputs))
    }

    /// The inputs, and the outputs for a call that adds to them.
    #[inline(always)]
    pub(crate) fn adding(self) -> (impl Shards<'a>, impl ShardsMut<'a>) {
        let len = self.len;
        // SAFETY: as for the inputs, and this is their only conversion.
        (self.inputs(), self.outputs.iter().map(move |&shard| unsafe { output(shard, len) }))
    }
}

/// For counts of at most `MAX_SHARDS`. No output may overlap `other` either.
///
/// # Safety
///
/// As [`Operands::checked_by`].
#[inline(always)]
pub(crate) unsafe fn operands<'a>(
    inputs: (*const *const u8, usize),
    outputs: (*const *mut u8, usize),
    len: usize,
    other: Range<usize>,
    order: Order,
) -> Result<Operands<'a>, Refusal> {
    // SAFETY: the caller vouches for the arrays and the buffers.
    unsafe {
        Operands::checked_by(
            inputs,
            outputs,
            len,
            #[inline(always)]
            |inputs, outputs, [a, b]| {
                check_shards(
                    inputs.iter().copied(),
                    outputs.iter().copied(),
                    len,
                    &[a, b, other],
                    order,
                )
            },
        )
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
    // SAFETY: the caller vouches for the array and the buffers.
    Ok(unsafe { operands(inputs, (std::ptr::null(), 0), len, 0..0, Order::OutputsLast) }?.inputs())
}

pub(crate) fn addresses<T>(array: &[T]) -> Range<usize> {
    let Range { start, end } = array.as_ptr_range();
    start.addr()..end.addr()
}
