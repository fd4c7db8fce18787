//! What counts as a list of shards.

pub(crate) use sealed::{Blank, SlicesMut};

/// The most shards a stripe can have, data and parity together.
pub const MAX_SHARDS: usize = 256;

/// The points of GF(2¹⁶).
pub(crate) const MAX_WIDE_SHARDS: usize = 1 << 16;

/// A list of shards to read: anything that iterates over references to byte buffers.
///
/// That covers `&[Vec<u8>]`, `&[&[u8]]`, `&[[u8; N]]`, `&Vec<Box<[u8]>>`, `bytes.chunks(n)` and
/// [`&ShardBuffer`](crate::ShardBuffer). Nothing is copied. To pass a type of your own, implement
/// [`IntoIterator`] for a reference to it.
pub trait Shards<'a>: sealed::Slices<'a> {}

/// A list of shards to write: anything that iterates over mutable references to byte buffers.
///
/// That covers `&mut [Vec<u8>]`, `&mut [&mut [u8]]`, `&mut [[u8; N]]`, `bytes.chunks_mut(n)` and
/// [`&mut ShardBuffer`](crate::ShardBuffer). Buffers are never resized.
pub trait ShardsMut<'a>: sealed::SlicesMut<'a> {}

impl<'a, S: AsRef<[u8]> + ?Sized + 'a, I: IntoIterator<Item = &'a S>> Shards<'a> for I {}

impl<'a, S: AsMut<[u8]> + ?Sized + 'a, I: IntoIterator<Item = &'a mut S>> ShardsMut<'a> for I {}

mod sealed {
    use core::mem::MaybeUninit;

    /// A buffer that is to be overwritten, and never read.
    pub enum Blank<'a> {
        Old(&'a mut [u8]),
        Fresh(&'a mut [MaybeUninit<u8>]),
    }

    pub trait Slices<'a> {
        fn slices(self) -> impl Iterator<Item = &'a [u8]>;
    }

    pub trait SlicesMut<'a> {
        fn slices_mut(self) -> impl Iterator<Item = &'a mut [u8]>;
        fn blanks(self) -> impl Iterator<Item = Blank<'a>>;
    }

    impl<'a, S: AsRef<[u8]> + ?Sized + 'a, I: IntoIterator<Item = &'a S>> Slices<'a> for I {
        #[inline]
        fn slices(self) -> impl Iterator<Item = &'a [u8]> {
            self.into_iter().map(S::as_ref)
        }
    }

    impl<'a, S: AsMut<[u8]> + ?Sized + 'a, I: IntoIterator<Item = &'a mut S>> SlicesMut<'a> for I {
        #[inline]
        fn slices_mut(self) -> impl Iterator<Item = &'a mut [u8]> {
            self.into_iter().map(S::as_mut)
        }

        #[inline]
        fn blanks(self) -> impl Iterator<Item = Blank<'a>> {
            self.slices_mut().map(Blank::Old)
        }
    }
}
