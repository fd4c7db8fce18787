//! An aligned home for the shards of one stripe.

use alloc::vec::Vec;
use core::ops::{Index, IndexMut};
use core::{fmt, slice};

use bytemuck::Zeroable;

use crate::arguments::check_count;
use crate::simd::Line;
use crate::{Error, MAX_SHARDS, reserve};

const PAGE: usize = 4096;
/// A load waits for a recent store to the same offset in any other page. With shards only one line
/// out of step, that happens all the time.
const GAP_LINES: usize = 4;

/// Equally long shards in one allocation, laid out for speed.
///
/// Each starts on a 64-byte boundary, and they are an odd number of cache lines apart, so that
/// shards of a power-of-two length do not compete for the same cache sets. Pass `&buffer` or
/// `&mut buffer` wherever a list of shards is wanted, and index it for one shard.
///
/// ```
/// use shardweave::{ReedSolomon, ShardBuffer};
///
/// let mut stripe = ShardBuffer::new(6, 4096)?;
/// stripe[0].fill(7);
/// ReedSolomon::new(4, 2)?.encode_stripe(&mut stripe)?;
/// assert_eq!(stripe[4], [7; 4096]);
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct ShardBuffer {
    lines: Vec<Line>,
    /// In lines.
    stride: usize,
    shard_len: usize,
}

impl ShardBuffer {
    /// `shards` zeroed shards of `shard_len` bytes.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyShards`] or [`Error::OutOfMemory`].
    pub fn new(shards: usize, shard_len: usize) -> Result<Self, Error> {
        if shards > MAX_SHARDS {
            return Err(Error::TooManyShards { actual: shards });
        }
        Self::of_any_width(shards, shard_len)
    }

    pub(crate) fn of_any_width(shards: usize, shard_len: usize) -> Result<Self, Error> {
        let gap = if shard_len >= PAGE { GAP_LINES } else { 0 };
        let stride = (shard_len.div_ceil(size_of::<Line>()) + gap) | 1;
        let total = stride.saturating_mul(shards);
        let lines =
            reserve::filled(Line::zeroed(), total, Error::OutOfMemory { shards, shard_len })?;
        Ok(Self { lines, stride, shard_len })
    }

    /// The number of shards.
    #[must_use]
    pub fn shard_count(&self) -> usize {
        self.lines.len() / self.stride
    }

    /// The length of each shard.
    #[must_use]
    pub fn shard_len(&self) -> usize {
        self.shard_len
    }

    /// One shard, or `None` if there is no such.
    #[must_use]
    pub fn get(&self, shard: usize) -> Option<&[u8]> {
        self.iter().nth(shard)
    }

    /// One shard to write to, or `None` if there is no such.
    #[must_use]
    pub fn get_mut(&mut self, shard: usize) -> Option<&mut [u8]> {
        self.iter_mut().nth(shard)
    }

    /// The first `data_shards` shards to read, and the rest to write, at the same time.
    ///
    /// ```
    /// let codec = shardweave::ReedSolomon::new(4, 2)?;
    /// let mut stripe = codec.split(b"some bytes")?;
    /// let (data, parity) = stripe.data_and_parity(4)?;
    /// codec.encode(data, parity)?;
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] if it has fewer shards.
    pub fn data_and_parity(
        &mut self,
        data_shards: usize,
    ) -> Result<(ShardIter<'_>, ShardIterMut<'_>), Error> {
        check_count("shards", data_shards, self.shard_count().min(data_shards))?;
        let (data, parity) = self.lines.split_at_mut(data_shards * self.stride);
        Ok((
            ShardIter { shards: data.chunks(self.stride), shard_len: self.shard_len },
            ShardIterMut { shards: parity.chunks_mut(self.stride), shard_len: self.shard_len },
        ))
    }

    /// Copies each shard into a vector of its own.
    #[must_use]
    pub fn to_vecs(&self) -> Vec<Vec<u8>> {
        self.iter().map(<[u8]>::to_vec).collect()
    }

    /// The shards, in order.
    #[inline]
    pub fn iter(&self) -> ShardIter<'_> {
        ShardIter { shards: self.lines.chunks(self.stride), shard_len: self.shard_len }
    }

    /// The shards, in order, to write to.
    #[inline]
    pub fn iter_mut(&mut self) -> ShardIterMut<'_> {
        ShardIterMut { shards: self.lines.chunks_mut(self.stride), shard_len: self.shard_len }
    }
}

/// Like a slice, it panics on a shard number that is out of range.
impl Index<usize> for ShardBuffer {
    type Output = [u8];

    fn index(&self, shard: usize) -> &[u8] {
        self.get(shard).expect("shard number out of range")
    }
}

impl IndexMut<usize> for ShardBuffer {
    fn index_mut(&mut self, shard: usize) -> &mut [u8] {
        self.get_mut(shard).expect("shard number out of range")
    }
}

impl fmt::Debug for ShardBuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardBuffer")
            .field("shard_count", &self.shard_count())
            .field("shard_len", &self.shard_len)
            .finish_non_exhaustive()
    }
}

macro_rules! shard_iterator {
    ($(#[$doc:meta])* $name:ident, $chunks:ident, $cast:ident, $iter:ident $(, $mut:tt)?) => {
        $(#[$doc])*
        #[must_use]
        pub struct $name<'a> {
            shards: slice::$chunks<'a, Line>,
            shard_len: usize,
        }

        impl<'a> Iterator for $name<'a> {
            type Item = &'a $($mut)? [u8];

            #[inline]
            fn next(&mut self) -> Option<Self::Item> {
                Some(&$($mut)? bytemuck::$cast(self.shards.next()?)[..self.shard_len])
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<Self::Item> {
                Some(&$($mut)? bytemuck::$cast(self.shards.nth(n)?)[..self.shard_len])
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.shards.size_hint()
            }
        }

        impl ExactSizeIterator for $name<'_> {}

        impl fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("remaining", &self.len()).finish_non_exhaustive()
            }
        }

        impl<'a> IntoIterator for &'a $($mut)? ShardBuffer {
            type Item = &'a $($mut)? [u8];
            type IntoIter = $name<'a>;

            #[inline]
            fn into_iter(self) -> $name<'a> {
                self.$iter()
            }
        }
    };
}

shard_iterator!(
    /// The iterator of [`ShardBuffer::iter`].
    ShardIter, Chunks, cast_slice, iter
);
shard_iterator!(
    /// The iterator of [`ShardBuffer::iter_mut`].
    ShardIterMut, ChunksMut, cast_slice_mut, iter_mut, mut
);
