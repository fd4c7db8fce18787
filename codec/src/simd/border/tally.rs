//! Counts slices and compares their lengths, as their pointers go into a table.

use core::mem::MaybeUninit;

use crate::lengths::{Extent, Lengths};
use crate::simd::border::job::unlikely;

pub(in crate::simd) type Slot = MaybeUninit<*mut u8>;

/// Recording cannot fail. Each slice's pointer is in the slot of its position, if there is one.
impl Lengths {
    #[inline(always)]
    pub(in crate::simd) fn record(
        &mut self,
        slots: &mut [Slot],
        shard: usize,
        (pointer, len): (*mut u8, usize),
    ) {
        self.compare(Extent { shard, len });
        self.count = put(slots, self.count, pointer);
    }

    /// `number` gives the shard number of a position in this list.
    #[inline(always)]
    pub(in crate::simd) fn record_all(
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
        while let Some(slice) = slices.next() {
            // Leaving this loop keeps the rare case out of it.
            if slice.1 != expected {
                unlikely();
                self.count = count;
                for slice in [slice].into_iter().chain(slices) {
                    self.record(slots, number(self.count - before), slice);
                }
                return;
            }
            count = put(slots, count, slice.0);
        }
        self.count = count;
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
pub(in crate::simd) fn shared(slice: &[u8]) -> (*mut u8, usize) {
    (slice.as_ptr().cast_mut(), slice.len())
}

#[inline(always)]
pub(in crate::simd) fn exclusive(slice: &mut [u8]) -> (*mut u8, usize) {
    (slice.as_mut_ptr(), slice.len())
}
