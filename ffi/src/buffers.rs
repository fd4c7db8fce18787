//! Arguments that are a pointer and a count, checked alone and against each other.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice;

use crate::status::*;
use crate::unset::settle;

/// An array that could exist: not NULL unless it is empty, and within the address space.
#[derive(Clone, Copy)]
pub(crate) struct Buffer<T> {
    pointer: *mut T,
    count: usize,
}

impl<T> Buffer<T> {
    pub(crate) fn new(pointer: *const T, count: usize) -> Result<Self, Refusal> {
        require(count == 0 || !pointer.is_null(), SHARDWEAVE_ERROR_NULL_POINTER)?;
        let bytes =
            count.checked_mul(size_of::<T>()).filter(|&bytes| isize::try_from(bytes).is_ok());
        let end = bytes.and_then(|bytes| pointer.addr().checked_add(bytes));
        require(end.is_some(), SHARDWEAVE_ERROR_LENGTH)?;
        Ok(Self { pointer: pointer.cast_mut(), count })
    }

    /// Empty if the pointer is NULL.
    pub(crate) fn optional(pointer: *const T, count: usize) -> Result<Self, Refusal> {
        Self::new(pointer, if pointer.is_null() { 0 } else { count })
    }

    pub(crate) fn addresses(&self) -> Range<usize> {
        self.pointer.addr()..self.pointer.addr() + self.count * size_of::<T>()
    }

    /// # Safety
    ///
    /// The elements must be initialised, and nothing may change them during `'a`.
    pub(crate) unsafe fn read<'a>(self) -> &'a [T] {
        if self.count == 0 {
            return &[];
        }
        // SAFETY: it is not NULL and its size fits; the caller vouches for the rest.
        unsafe { slice::from_raw_parts(self.pointer, self.count) }
    }

    /// As `read`, and `None` if it is empty.
    ///
    /// # Safety
    ///
    /// As `read`.
    pub(crate) unsafe fn read_optional<'a>(self) -> Option<&'a [T]> {
        // SAFETY: the caller vouches for the elements.
        (self.count > 0).then(|| unsafe { self.read() })
    }

    /// # Safety
    ///
    /// The elements must be writable, and nothing else may use them during `'a`. Any bytes must make a valid `T`.
    pub(crate) unsafe fn write<'a>(self) -> &'a mut [T] {
        if self.count == 0 {
            return &mut [];
        }
        // SAFETY: it is not NULL and its size fits; the caller vouches for the rest.
        unsafe { slice::from_raw_parts_mut(settle(self.pointer), self.count) }
    }

    /// Overwrites the first elements, as far as there are both elements and values.
    ///
    /// # Safety
    ///
    /// The elements must be writable, and no reference to them may be live.
    pub(crate) unsafe fn fill(self, values: impl IntoIterator<Item = T>) {
        let slots = Buffer { pointer: self.pointer.cast::<MaybeUninit<T>>(), count: self.count };
        // SAFETY: the caller vouches for the elements.
        for (slot, value) in unsafe { slots.write() }.iter_mut().zip(values) {
            slot.write(value);
        }
    }
}

/// Tells C where a list is.
///
/// # Safety
///
/// Both pointers must be NULL or writable.
pub(crate) unsafe fn lend<T>(
    list: &[T],
    items: *mut *const T,
    count: *mut usize,
) -> Result<(), Refusal> {
    let (items, count) = (Buffer::new(items, 1)?, Buffer::new(count, 1)?);
    // SAFETY: neither is NULL, and the caller vouches for the rest.
    unsafe {
        items.fill([list.as_ptr()]);
        count.fill([list.len()]);
    }
    Ok(())
}

/// Checks that no output overlaps an input or another output.
pub(crate) fn check_disjoint(
    inputs: &[Range<usize>],
    outputs: &[Range<usize>],
) -> Result<(), Refusal> {
    let overlap = outputs.iter().enumerate().any(|(index, a)| {
        inputs.iter().chain(&outputs[..index]).any(|b| a.start.max(b.start) < a.end.min(b.end))
    });
    require(!overlap, SHARDWEAVE_ERROR_OVERLAP)
}
