//! ISA-L's erasure-code and RAID functions, with its signatures and its results.
//!
//! A table has 32 bytes for each coefficient c, on every CPU: c·0 … c·15, then c·0x00, c·0x10 …
//! c·0xf0. ISA-L's calls have no way to report bad arguments, so these trust theirs as it does; a
//! negative count is taken for zero.
//!
//! ISA-L is plain arithmetic in about 1 KiB of stack, so its callers may be coroutines or signal handlers. A call
//! here therefore stays on its caller's stack and takes little of it, and has no state for each thread. Only the
//! making of a codec needs more, and `helper` does that.

#![allow(unsafe_code)]

mod cancellation;
mod erasure;
mod export;
mod helper;
mod known;
mod matrices;
mod product;
mod raid;

use std::ffi::c_int;
use std::mem::MaybeUninit;

pub use erasure::*;
pub use matrices::*;
pub use raid::*;
use shardweave::Backend;

const TABLE_LEN: usize = 32;

/// There is no way to refuse a bad `SHARDWEAVE_BACKEND`, so it is passed over. The first call takes some stack, so
/// it comes before any large frame.
#[inline]
fn backend() -> Backend {
    #[cold]
    fn fastest() -> Backend {
        Backend::available().next().expect("the scalar backend works")
    }
    Backend::detect().unwrap_or_else(|_| fastest())
}

#[inline]
fn count(value: c_int) -> usize {
    value.try_into().unwrap_or(0)
}

/// # Safety
///
/// Unless `len` is 0, `pointer` must have so many elements, which nothing changes during `'a`.
unsafe fn read<'a, T>(pointer: *const T, len: usize) -> &'a [T] {
    if len == 0 {
        return &[];
    }
    // SAFETY: the caller vouches for it.
    unsafe { std::slice::from_raw_parts(pointer, len) }
}

/// For bytes that are to be overwritten.
///
/// # Safety
///
/// As [`write()`], but they need not be initialised.
unsafe fn blank<'a>(pointer: *mut u8, len: usize) -> &'a mut [MaybeUninit<u8>] {
    // SAFETY: the caller vouches for it, and any byte is valid in this type.
    unsafe { write(pointer.cast(), len) }
}

/// # Safety
///
/// Unless `len` is 0, `pointer` must have so many elements, which nothing else uses during `'a`.
unsafe fn write<'a, T>(pointer: *mut T, len: usize) -> &'a mut [T] {
    if len == 0 {
        return &mut [];
    }
    // SAFETY: the caller vouches for it.
    unsafe { std::slice::from_raw_parts_mut(pointer, len) }
}
