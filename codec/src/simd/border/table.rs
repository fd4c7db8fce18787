//! Borrowed shards, gathered on the stack as the pointer tables that kernels take.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

use crate::error::check_count;
use crate::lengths::Lengths;
use crate::simd::border::tally::{Slot, exclusive, shared};
use crate::{Error, MAX_SHARDS, Shards, ShardsMut};

pub(crate) type Inputs<'a> = Table<&'a [u8]>;
pub(crate) type Outputs<'a> = Table<&'a mut [u8]>;

/// Holds the borrow `B` of each slice pushed. Pushing cannot fail: faults are noted, and reported
/// before a [`Task`](crate::simd::Task) can be made.
pub(crate) struct Table<B> {
    /// The first `count` are set, as far as there is room.
    pointers: [Slot; MAX_SHARDS],
    tally: Lengths,
    borrow: PhantomData<B>,
}

impl<'a> Inputs<'a> {
    /// `shard` is the number that errors give this slice.
    #[inline]
    pub(crate) fn push(&mut self, shard: usize, slice: &'a [u8]) {
        self.tally.record(&mut self.pointers, shard, shared(slice));
    }

    /// Pushes shards numbered from `first`.
    #[inline]
    pub(crate) fn extend(&mut self, first: usize, shards: impl Shards<'a>) {
        self.tally.record_all(&mut self.pointers, shards.slices().map(shared), |i| first + i);
    }

    /// Pushes shards with the given numbers.
    #[inline]
    pub(crate) fn extend_numbered(&mut self, numbers: &[usize], shards: impl Shards<'a>) {
        let number = |i: usize| *numbers.get(i).unwrap_or(&i);
        self.tally.record_all(&mut self.pointers, shards.slices().map(shared), number);
    }

    /// The slices again, if they are equally long.
    pub(crate) fn iter(&self) -> Result<impl Iterator<Item = &[u8]>, Error> {
        let (pointers, len) = (self.pointers(), self.equal_len()?);
        // SAFETY: each entry is a shared slice of `len` bytes that outlives the table.
        Ok((0..self.count())
            .map(move |i| unsafe { core::slice::from_raw_parts(*pointers.add(i), len) }))
    }
}

impl<'a> Outputs<'a> {
    /// `shard` is the number that errors give this slice.
    #[inline]
    pub(crate) fn push(&mut self, shard: usize, slice: &'a mut [u8]) {
        self.tally.record(&mut self.pointers, shard, exclusive(slice));
    }

    /// Pushes shards numbered from `first`.
    #[inline]
    pub(crate) fn extend(&mut self, first: usize, shards: impl ShardsMut<'a>) {
        self.tally
            .record_all(&mut self.pointers, shards.slices_mut().map(exclusive), |i| first + i);
    }

    /// Pushes shards with the given numbers.
    #[inline]
    pub(crate) fn extend_numbered(&mut self, numbers: &[usize], shards: impl ShardsMut<'a>) {
        self.tally.record_all(&mut self.pointers, shards.slices_mut().map(exclusive), |i| {
            *numbers.get(i).unwrap_or(&i)
        });
    }

    /// Pushes slices that only a task that stores may be given.
    #[inline]
    pub(in crate::simd) fn extend_uninit(
        &mut self,
        number: impl Fn(usize) -> usize,
        slices: impl Iterator<Item = &'a mut [MaybeUninit<u8>]>,
    ) {
        let slices = slices.map(|slice| (slice.as_mut_ptr().cast(), slice.len()));
        self.tally.record_all(&mut self.pointers, slices, number);
    }

    /// Keeps `len` bytes of each slice, from `offset` on, if all are equally long and have them.
    #[inline]
    pub(crate) fn narrow(&mut self, offset: usize, len: usize) -> Result<(), Error> {
        let available = self.equal_len()?;
        if offset.checked_add(len).is_none_or(|end| end > available) {
            return Err(Error::ByteRange { offset, len, available });
        }
        self.tally.first.len = len;
        if offset > 0 {
            let pointers = self.pointers.as_mut_ptr().cast::<*mut u8>();
            // SAFETY: these entries are set, and each slice has `offset` bytes.
            (0..self.count())
                .for_each(|i| unsafe { *pointers.add(i) = (*pointers.add(i)).add(offset) });
        }
        Ok(())
    }

    /// Exchanges two outputs. Panics unless both were recorded.
    pub(crate) fn swap(&mut self, a: usize, b: usize) {
        assert!(a.max(b) < self.count().min(MAX_SHARDS));
        self.pointers.swap(a, b);
    }

    /// The slices again, if they are equally long.
    pub(crate) fn iter_mut(&mut self) -> Result<impl Iterator<Item = &mut [u8]>, Error> {
        let (pointers, len) = (self.pointers(), self.equal_len()?);
        // SAFETY: each entry is a different exclusive slice of `len` bytes, lent on for as long as
        // the table is borrowed.
        Ok((0..self.count())
            .map(move |i| unsafe { core::slice::from_raw_parts_mut(*pointers.add(i), len) }))
    }
}

impl<B> Table<B> {
    /// Give each table a `let` of its own: one taken out of a tuple may stay on the stack twice.
    #[inline]
    pub(crate) fn new() -> Self {
        let mut table = MaybeUninit::<Self>::uninit();
        // SAFETY: the tally is the only field that needs a value. Given the whole table as one
        // constant, the compiler clears the pointers too, which takes longer than a small encode.
        unsafe {
            (&raw mut (*table.as_mut_ptr()).tally).write(Lengths::EMPTY);
            table.assume_init()
        }
    }

    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.tally.count
    }

    #[inline]
    pub(crate) fn expect_count(&self, list: &'static str, expected: usize) -> Result<(), Error> {
        check_count(list, expected, self.count())
    }

    /// The length that all slices share, and 0 if there are none. Panics if they share none.
    #[inline]
    pub(in crate::simd) fn common_len(&self) -> usize {
        let len = self.tally.first.len;
        assert!(self.expect_len(len).is_ok());
        len
    }

    /// The length of the first slice.
    #[inline]
    pub(crate) fn len(&self) -> Option<usize> {
        (self.tally.count > 0).then_some(self.tally.first.len)
    }

    /// Checks that every slice was recorded and has `expected` bytes.
    #[inline]
    pub(crate) fn expect_len(&self, expected: usize) -> Result<(), Error> {
        self.check_room()?;
        self.tally.expect(expected)
    }

    /// Checks that every slice was recorded, and gives the length that they share, or 0 for none.
    #[inline]
    pub(crate) fn equal_len(&self) -> Result<usize, Error> {
        self.check_room()?;
        self.tally.common(usize::MAX)
    }

    /// As `equal_len`, for both tables.
    #[inline]
    pub(in crate::simd) fn equal_len_with<C>(
        &self,
        other: &Table<C>,
        is_written: bool,
    ) -> Result<usize, Error> {
        self.check_room()?;
        other.check_room()?;
        self.tally.common_with(&other.tally, if is_written { self.count() } else { usize::MAX })
    }

    #[inline]
    fn check_room(&self) -> Result<(), Error> {
        if self.count() > MAX_SHARDS {
            return Err(Error::TooManyShards { actual: self.count() });
        }
        Ok(())
    }

    #[inline]
    pub(in crate::simd) fn pointers(&self) -> *const *mut u8 {
        self.pointers.as_ptr().cast()
    }
}
