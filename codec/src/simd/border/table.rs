//! Borrowed shards, gathered as the tables of pointers that kernels take.
//!
//! A table borrows the memory for its pointers. Its count and lengths can then stay in registers, which
//! shows in a call whose whole time is tens of nanoseconds.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ops::Range;

use super::job::unlikely;
use crate::arguments::check_count;
use crate::lengths::{Extent, Lengths};
use crate::shards::Blank;
use crate::{Error, MAX_SHARDS, Shards, ShardsMut, reserve};

pub(crate) type Inputs<'a> = Table<'a, &'a [u8]>;
pub(crate) type Outputs<'a> = Table<'a, &'a mut [u8]>;
/// Outputs that can only be overwritten, and so may be uninitialised.
pub(crate) type Blanks<'a> = Table<'a, Blank<'a>>;

/// Room for one pointer.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Slot(MaybeUninit<*mut u8>);

// SAFETY: a pointer is used only through the table that wrote it, which borrows the slot.
unsafe impl Send for Slot {}
// SAFETY: as above.
unsafe impl Sync for Slot {}

const EMPTY: Slot = Slot(MaybeUninit::uninit());

/// Room on the stack for `N` tables of a stripe.
#[inline(always)]
pub(crate) fn slots<const N: usize>() -> [[Slot; MAX_SHARDS]; N] {
    [const { [EMPTY; MAX_SHARDS] }; N]
}

/// Room on the heap, for the two tables of a wide stripe.
#[derive(Default)]
pub(crate) struct WideSlots(Vec<Slot>);

impl WideSlots {
    /// For so many inputs and outputs. It allocates only to grow.
    pub(crate) fn split(
        &mut self,
        inputs: usize,
        outputs: usize,
    ) -> Result<[&mut [Slot]; 2], Error> {
        if self.0.len() < inputs + outputs {
            self.0 = reserve::table(EMPTY, inputs + outputs)?;
        }
        Ok(self.0[..inputs + outputs].split_at_mut(inputs).into())
    }
}

/// A borrow of some bytes.
pub(crate) trait Borrowed {
    /// Its first byte, and its length.
    fn into_raw(self) -> (*mut u8, usize);
}

/// A borrow that is exclusive.
pub(crate) trait Writable {}

impl Borrowed for &[u8] {
    #[inline(always)]
    fn into_raw(self) -> (*mut u8, usize) {
        (self.as_ptr().cast_mut(), self.len())
    }
}

impl Borrowed for &mut [u8] {
    #[inline(always)]
    fn into_raw(self) -> (*mut u8, usize) {
        (self.as_mut_ptr(), self.len())
    }
}

impl Borrowed for Blank<'_> {
    #[inline(always)]
    fn into_raw(self) -> (*mut u8, usize) {
        match self {
            Self::Old(bytes) => bytes.into_raw(),
            Self::Fresh(bytes) => (bytes.as_mut_ptr().cast(), bytes.len()),
        }
    }
}

impl Writable for &mut [u8] {}
impl Writable for Blank<'_> {}

/// Holds the borrow `B` of each slice pushed. Pushing cannot fail: faults are noted, and reported
/// before a [`Task`](super::task::Task) can be made.
pub(crate) struct Table<'s, B> {
    /// The first `count` are set, as far as there is room.
    slots: &'s mut [Slot],
    lengths: Lengths,
    borrow: PhantomData<B>,
}

impl<'s, B: Borrowed> Table<'s, B> {
    #[inline(always)]
    pub(crate) fn new(slots: &'s mut [Slot]) -> Self {
        Self { slots, lengths: Lengths::EMPTY, borrow: PhantomData }
    }

    /// `shard` is the number that errors give this slice.
    #[inline(always)]
    pub(crate) fn push(&mut self, shard: usize, slice: B) {
        self.record(shard, slice.into_raw());
    }

    /// `number` gives the shard number of a position in this list.
    #[inline(always)]
    pub(crate) fn push_all(
        &mut self,
        slices: impl Iterator<Item = B>,
        number: impl Fn(usize) -> usize,
    ) {
        let (mut slices, before) = (slices.map(B::into_raw), self.count());
        if before == 0 {
            let Some(first) = slices.next() else { return };
            self.record(number(0), first);
        }
        let expected = self.lengths.first.len;
        while let Some(slice) = slices.next() {
            // Leaving this loop keeps the rare case out of it.
            if slice.1 != expected {
                unlikely();
                for slice in [slice].into_iter().chain(slices) {
                    self.record(number(self.count() - before), slice);
                }
                return;
            }
            self.put(slice.0);
        }
    }

    #[inline(always)]
    fn record(&mut self, shard: usize, (pointer, len): (*mut u8, usize)) {
        self.lengths.compare(Extent { shard, len });
        self.put(pointer);
    }

    #[inline(always)]
    fn put(&mut self, pointer: *mut u8) {
        let index = self.lengths.count;
        if let Some(slot) = self.slots.get_mut(index) {
            slot.0.write(pointer);
            self.lengths.count = index + 1;
        } else {
            unlikely();
            self.lengths.count = index.saturating_add(1);
        }
    }
}

/// The entry of `numbers` at each position. A list may be too long, and is refused only later.
#[inline(always)]
pub(crate) fn numbered(numbers: &[usize]) -> impl Fn(usize) -> usize {
    move |position| *numbers.get(position).unwrap_or(&position)
}

/// In each `of`, `number` gives the shard number that errors give a position in the list.
impl<'a> Inputs<'a> {
    #[inline(always)]
    pub(crate) fn of<'s: 'a>(
        slots: &'a mut [Slot],
        shards: impl Shards<'s>,
        number: impl Fn(usize) -> usize,
    ) -> Self {
        let mut table: Table<'a, &'s [u8]> = Table::new(slots);
        table.push_all(shards.slices(), number);
        table
    }

    /// The slices again, if they are equally long.
    pub(crate) fn iter(&self) -> Result<impl Iterator<Item = &[u8]>, Error> {
        let (pointers, len) = (self.pointers(), self.equal_len()?);
        // SAFETY: each entry is a shared slice of `len` bytes that outlives the table.
        Ok((0..self.count())
            .map(move |i| unsafe { core::slice::from_raw_parts(*pointers.add(i), len) }))
    }

    /// Keeps only the slices at these positions, which must ascend. Panics unless all are equally long.
    #[inline]
    pub(crate) fn keep(&mut self, positions: impl Iterator<Item = usize>) {
        assert!(self.equal_len().is_ok());
        let (slots, mut kept) = (&mut self.slots[..self.lengths.count], 0);
        for position in positions {
            slots[kept] = slots[position];
            kept += 1;
        }
        self.lengths.count = kept;
    }
}

impl<'a> Outputs<'a> {
    #[inline(always)]
    pub(crate) fn of<'s: 'a>(
        slots: &'a mut [Slot],
        shards: impl ShardsMut<'s>,
        number: impl Fn(usize) -> usize,
    ) -> Self {
        let mut table: Table<'a, &'s mut [u8]> = Table::new(slots);
        table.push_all(shards.slices_mut(), number);
        table
    }

    /// Keeps `len` bytes of each slice, from `offset` on, if all are equally long and have them.
    #[inline(always)]
    pub(crate) fn narrow(&mut self, offset: usize, len: usize) -> Result<(), Error> {
        let available = self.equal_len()?;
        if offset.checked_add(len).is_none_or(|end| end > available) {
            return Err(Error::ByteRange { offset, len, available });
        }
        self.lengths.first.len = len;
        if offset > 0 {
            for Slot(pointer) in &mut self.slots[..self.lengths.count] {
                // SAFETY: these entries are set, and each slice has `offset` bytes.
                pointer.write(unsafe { pointer.assume_init().add(offset) });
            }
        }
        Ok(())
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

impl<'a> Blanks<'a> {
    #[inline(always)]
    pub(crate) fn of<'s: 'a>(
        slots: &'a mut [Slot],
        shards: impl ShardsMut<'s>,
        number: impl Fn(usize) -> usize,
    ) -> Self {
        let mut table: Table<'a, Blank<'s>> = Table::new(slots);
        table.push_all(shards.blanks(), number);
        table
    }

    /// Lends these columns of the slices at the chosen positions. Panics unless all are equally long and have them.
    pub(crate) fn part<'p>(
        &'p mut self,
        slots: &'p mut [Slot],
        columns: Range<usize>,
        is_chosen: impl Fn(usize) -> bool,
    ) -> Blanks<'p> {
        let mut part = Blanks::new(slots);
        for position in (0..self.count()).filter(|&position| is_chosen(position)) {
            part.record(position, (self.start_of(position, &columns), columns.len()));
        }
        part
    }

    /// Overwrites the slice at this position from `offset` on. Panics unless all are equally long and have room.
    pub(crate) fn write(&mut self, position: usize, offset: usize, bytes: &[u8]) {
        let to = self.start_of(position, &(offset..offset + bytes.len()));
        // SAFETY: the table borrows those bytes exclusively.
        unsafe { to.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
    }

    fn start_of(&self, position: usize, columns: &Range<usize>) -> *mut u8 {
        assert!(position < self.count());
        assert!(columns.start <= columns.end && columns.end <= self.common_len());
        // SAFETY: that entry is set, and its slice has the columns.
        unsafe { self.pointers().add(position).read().add(columns.start) }
    }
}

impl<B> Table<'_, B> {
    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.lengths.count
    }

    #[inline(always)]
    pub(crate) fn expect_count(&self, list: &'static str, expected: usize) -> Result<(), Error> {
        check_count(list, expected, self.count())
    }

    /// Exchanges two slices. Panics unless both were recorded.
    pub(crate) fn swap(&mut self, a: usize, b: usize) {
        self.slots[..self.lengths.count].swap(a, b);
    }

    /// The length that all slices share, and 0 if there are none. Panics if they share none.
    #[inline]
    pub(in crate::simd) fn common_len(&self) -> usize {
        let len = self.lengths.first.len;
        assert!(self.expect_len(len).is_ok());
        len
    }

    /// The length of the first slice.
    #[inline(always)]
    pub(crate) fn len(&self) -> Option<usize> {
        (self.count() > 0).then_some(self.lengths.first.len)
    }

    /// Checks that every slice was recorded and has `expected` bytes.
    #[inline(always)]
    pub(crate) fn expect_len(&self, expected: usize) -> Result<(), Error> {
        self.check_room()?;
        self.lengths.expect(expected)
    }

    /// Checks that every slice was recorded, and gives the length that they share, or 0 for none.
    #[inline(always)]
    pub(crate) fn equal_len(&self) -> Result<usize, Error> {
        self.check_room()?;
        self.lengths.common(usize::MAX)
    }

    /// As `equal_len`, for both tables.
    #[inline(always)]
    pub(super) fn equal_len_with<C>(
        &self,
        other: &Table<'_, C>,
        is_written: bool,
    ) -> Result<usize, Error> {
        self.check_room()?;
        other.check_room()?;
        self.lengths.common_with(&other.lengths, if is_written { self.count() } else { usize::MAX })
    }

    #[inline(always)]
    fn check_room(&self) -> Result<(), Error> {
        if self.count() > self.slots.len() {
            return Err(Error::TooManyShards { actual: self.count() });
        }
        Ok(())
    }

    #[inline(always)]
    pub(in crate::simd) fn pointers(&self) -> *const *mut u8 {
        self.slots.as_ptr().cast()
    }
}
