//! A stripe with losses, as C gives it: a pointer and a flag for each shard.

use std::hint::select_unpredictable;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr::{NonNull, dangling_mut, null_mut};
use std::slice;

use codec::{__Uninit as Uninit, MAX_SHARDS, ShardsMut};

use crate::lists::reserve;
use crate::overlap::{Order, check_many_shards, check_shards};
use crate::pointers::{addresses, array, blank};
use crate::status::Refusal;

/// As many shards as the codec rebuilds without allocating.
pub(crate) const ON_STACK: usize = 128;
/// For a rebuild that makes a plan. That allocates anyway, and needs the stack for itself.
pub(crate) const ON_HEAP: usize = 0;

/// The arguments of a `rebuild`, all checked.
pub(crate) struct Survivors<'a> {
    /// By shard number.
    pub(crate) found: &'a [Option<&'a [u8]>],
    /// The absent shards whose pointers are not NULL.
    pub(crate) wanted: &'a [usize],
    targets: &'a [*mut u8],
    len: usize,
    arrays: [Range<usize>; 2],
}

impl<'a> Survivors<'a> {
    /// Both of the caller's arrays, and each shard that is read or written.
    pub(crate) fn addresses(&self) -> impl Iterator<Item = Range<usize>> {
        let read = self.found.iter().flatten().map(|shard| addresses(shard));
        let written = self.targets.iter().map(|shard| shard.addr()..shard.addr() + self.len);
        read.chain(written).chain(self.arrays.clone())
    }

    /// The buffers of the wanted shards, which may be uninitialised.
    #[inline]
    pub(crate) fn into_targets(self) -> impl ShardsMut<'a> {
        // SAFETY: each has been checked as an output, and this is its only conversion.
        Uninit(self.targets.iter().map(move |&shard| unsafe { blank(shard, self.len) }))
    }
}

/// Checks a stripe, and lends it to `rebuild`. Up to `ROOM` shards, it allocates nothing. No branch here depends
/// on the flags, because random losses would mispredict it at every other shard.
///
/// # Safety
///
/// Each array must be NULL or have `count` elements. Each shard must be NULL or have `len` bytes, which are
/// writable if it is absent.
#[inline(never)]
pub(crate) unsafe fn with_survivors<const ROOM: usize, T>(
    shards: *const *mut u8,
    present: *const bool,
    count: usize,
    len: usize,
    rebuild: impl FnOnce(Survivors<'_>) -> Result<T, Refusal>,
) -> Result<T, Refusal> {
    // SAFETY: the caller vouches for the arrays. The flags are read as bytes, because a Rust `bool` other
    // than 0 or 1 is undefined behaviour.
    let (shards, present) = unsafe { (array(shards, count)?, array(present.cast::<u8>(), count)?) };
    let stripe = || shards.iter().copied().zip(present.iter().map(|&flag| flag != 0));

    let (mut stack, mut heap) = ([MaybeUninit::uninit(); ROOM], Vec::new());
    let mut read = Chosen::new(&mut stack, &mut heap, count)?;
    let (mut stack, mut heap) = ([MaybeUninit::uninit(); ROOM], Vec::new());
    let mut targets = Chosen::new(&mut stack, &mut heap, count)?;
    let (mut stack, mut heap) = ([MaybeUninit::uninit(); ROOM], Vec::new());
    let mut wanted = Chosen::new(&mut stack, &mut heap, count)?;
    for (number, (shard, is_present)) in stripe().enumerate() {
        let is_wanted = !is_present & !shard.is_null();
        read.offer(is_present, shard.cast_const());
        targets.offer(is_wanted, shard);
        wanted.offer(is_wanted, number);
    }
    let (targets, arrays) = (targets.items(), [addresses(shards), addresses(present)]);
    let (read, written) = (read.items().iter().copied(), targets.iter().copied());
    if count <= MAX_SHARDS {
        check_shards(read, written, len, &arrays, Order::Any)?;
    } else {
        check_many_shards(read, written, len, &arrays, &mut Vec::new())?;
    }

    let (mut stack, mut heap) = ([MaybeUninit::uninit(); ROOM], Vec::new());
    let mut found = Chosen::new(&mut stack, &mut heap, count)?;
    for (shard, is_present) in stripe() {
        let shard = if len == 0 { dangling_mut() } else { shard };
        let start = NonNull::new(select_unpredictable(is_present, shard, null_mut()));
        // SAFETY: each shard that is present has been checked.
        found.offer(true, start.map(|start| unsafe { slice::from_raw_parts(start.as_ptr(), len) }));
    }
    rebuild(Survivors { found: found.items(), wanted: wanted.items(), targets, len, arrays })
}

/// A list that takes some of the items that it is offered.
struct Chosen<'s, T> {
    slots: &'s mut [MaybeUninit<T>],
    count: usize,
}

impl<'s, T> Chosen<'s, T> {
    /// For so many `offers`, on the stack if they fit.
    #[inline(always)]
    fn new(
        stack: &'s mut [MaybeUninit<T>],
        heap: &'s mut Vec<T>,
        offers: usize,
    ) -> Result<Self, Refusal> {
        if offers <= stack.len() {
            return Ok(Self { slots: stack, count: 0 });
        }
        reserve(heap, offers)?;
        Ok(Self { slots: heap.spare_capacity_mut(), count: 0 })
    }

    #[inline(always)]
    fn offer(&mut self, is_chosen: bool, item: T) {
        self.slots[self.count].write(item);
        self.count += usize::from(is_chosen);
    }

    #[inline(always)]
    fn items(self) -> &'s [T] {
        // SAFETY: the first `count` slots are written.
        unsafe { slice::from_raw_parts(self.slots.as_ptr().cast(), self.count) }
    }
}
