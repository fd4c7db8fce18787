//! Lists and buffers on the stack, for calls that must not allocate.

use core::ops::{Deref, DerefMut};

use crate::MAX_SHARDS;

/// At most an item for each shard of a stripe. Adding more panics.
#[derive(Clone)]
pub(crate) struct List<T> {
    items: [T; MAX_SHARDS],
    len: usize,
}

impl<T: Copy + Default> List<T> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self::filled(0)
    }

    /// With so many default items.
    #[inline]
    pub(crate) fn filled(len: usize) -> Self {
        assert!(len <= MAX_SHARDS);
        Self { items: [T::default(); MAX_SHARDS], len }
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        self.items[self.len] = item;
        self.len += 1;
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl List<u8> {
    /// Adds each number below `end` that `is_chosen`. There is no branch to mispredict, which random losses
    /// would do at every other shard. There must be room for all the numbers.
    #[inline]
    pub(crate) fn extend_where(&mut self, end: usize, is_chosen: impl Fn(usize) -> bool) {
        let mut len = self.len;
        for number in 0..end {
            self.items[len] = number as u8;
            len += usize::from(is_chosen(number));
        }
        self.len = len;
    }
}

impl<T: Copy + Default> FromIterator<T> for List<T> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut list = Self::new();
        for (index, item) in items.into_iter().enumerate() {
            list.items[index] = item;
            list.len = index + 1;
        }
        list
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> DerefMut for List<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}

/// Lends `len` zeros. Up to 16 KiB they are on the stack, and few more than are needed.
#[inline]
pub(crate) fn with_zeros<T>(len: usize, work: impl FnOnce(&mut [u8]) -> T) -> T {
    #[inline(never)]
    fn on_stack<const BYTES: usize>(len: usize, work: &mut dyn FnMut(&mut [u8])) {
        work(&mut [0; BYTES][..len]);
    }

    // One copy of the work serves every size.
    let (mut work, mut result) = (Some(work), None);
    let run = &mut |zeros: &mut [u8]| result = work.take().map(|work| work(zeros));
    match len {
        0..=256 => on_stack::<256>(len, run),
        257..=1024 => on_stack::<1024>(len, run),
        1025..=4096 => on_stack::<4096>(len, run),
        4097..=16384 => on_stack::<16384>(len, run),
        _ => run(&mut alloc::vec![0; len]),
    }
    result.expect("every size runs the work")
}
