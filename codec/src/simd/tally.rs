//! Counts slices and compares their lengths, as their pointers go into a table.

use core::mem::MaybeUninit;

use super::job::unlikely;
use crate::Error;

pub(super) type Slot = MaybeUninit<*mut u8>;

/// Recording cannot fail. Each slice's pointer is in the slot of its position, if there is one.
#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub(super) count: usize,
    pub(super) first: Extent,
    /// The first slice whose length is not `first`'s.
    odd: Option<Extent>,
}

#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// The number that errors give it.
    shard: usize,
    pub(super) len: usize,
}

impl Tally {
    pub(super) const EMPTY: Self = Self { count: 0, first: Extent { shard: 0, len: 0 }, odd: None };

    #[inline(always)]
    pub(super) fn record(
        &mut self,
        slots: &mut [Slot],
        shard: usize,
        (pointer, len): (*mut u8, usize),
    ) {
        if self.count == 0 {
            self.first = Extent { shard, len };
        } else if len != self.first.len {
            self.note_odd(shard, len);
        }
        self.count = put(slots, self.count, pointer);
    }

    /// `number` gives the shard number of a position in this list.
    #[inline(always)]
    pub(super) fn record_all(
        &mut self,
        slots: &mut [Slot],
        mut slices: impl Iterator<Item = (*mut u8, usize)>,
        number: impl Fn(usize) -> usize,
    ) {
        let before = self.count;
        if before == 0 {
            let Some(slice) = slices.next() else { return };
            self.record(slots, number(0), slice);
        }
        let (mut count, expected) = (self.count, self.first.len);
        while let Some((pointer, len)) = slices.next() {
            // Leaving this loop keeps the rare case out of it.
            if len != expected {
                self.note_odd(number(count - before), len);
                count = put(slots, count, pointer);
                count = slices.fold(count, |count, (pointer, _)| put(slots, count, pointer));
                break;
            }
            count = put(slots, count, pointer);
        }
        self.count = count;
    }

    #[inline(always)]
    fn note_odd(&mut self, shard: usize, len: usize) {
        unlikely();
        if self.odd.is_none() {
            self.odd = Some(Extent { shard, len });
        }
    }

    /// Checks that every slice has `expected` bytes.
    #[inline(always)]
    pub(super) fn expect_len(&self, expected: usize) -> Result<(), Error> {
        match if self.count > 0 && self.first.len != expected { Some(self.first) } else { self.odd }
        {
            Some(Extent { shard, len }) => Err(Error::ShardLength { shard, expected, actual: len }),
            None => Ok(()),
        }
    }
}

/// Sets slot `index` if there is one, and returns the next index.
#[inline(always)]
fn put(slots: &mut [Slot], index: usize, pointer: *mut u8) -> usize {
    let Some(slot) = slots.get_mut(index) else {
        unlikely();
        return index.saturating_add(1);
    };
    slot.write(pointer);
    index + 1
}

#[inline(always)]
pub(super) fn shared(slice: &[u8]) -> (*mut u8, usize) {
    (slice.as_ptr().cast_mut(), slice.len())
}

#[inline(always)]
pub(super) fn exclusive(slice: &mut [u8]) -> (*mut u8, usize) {
    (slice.as_mut_ptr(), slice.len())
}
