//! Outputs that hold nothing yet. A task that stores reads no byte of an output that it has not
//! written, and writes every one.

use core::mem::MaybeUninit;

use crate::ShardsMut;
use crate::shards::{Blank, SlicesMut};

/// A list of uninitialised buffers, for the calls that overwrite their outputs. It serves this
/// repository's C libraries, and is no part of the API.
pub struct Uninit<I>(pub I);

impl<'a, I: Iterator<Item = &'a mut [MaybeUninit<u8>]>> ShardsMut<'a> for Uninit<I> {}

impl<'a, I: Iterator<Item = &'a mut [MaybeUninit<u8>]>> SlicesMut<'a> for Uninit<I> {
    /// For a call that may read them, they are cleared.
    fn slices_mut(self) -> impl Iterator<Item = &'a mut [u8]> {
        self.0.map(|bytes| {
            bytes.fill(MaybeUninit::new(0));
            // SAFETY: every byte has just been set.
            unsafe { core::slice::from_raw_parts_mut(bytes.as_mut_ptr().cast(), bytes.len()) }
        })
    }

    #[inline]
    fn blanks(self) -> impl Iterator<Item = Blank<'a>> {
        self.0.map(Blank::Fresh)
    }
}
