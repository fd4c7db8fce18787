//! Working rows on the stack, for the routes that take more than one pass.

use core::mem::MaybeUninit;

/// The most a call takes. With its pointer tables, it stays within the 48 KiB of stack that is promised.
pub(in crate::simd) const SCRATCH_BYTES: usize = 32 * 1024;
/// The most for a caller that has a large frame of its own.
pub(in crate::simd) const SPARING_SCRATCH_BYTES: usize = 24 * 1024;
/// The most for a caller that has rows of its own.
pub(in crate::simd) const SMALL_SCRATCH_BYTES: usize = 8 * 1024;
/// What rows should fit in, to leave room in the first-level cache for the shards.
pub(in crate::simd) const COMFORTABLE_BYTES: usize = 16 * 1024;
/// Narrower rows spend more on starting each sweep than they save in cache misses.
const MIN_GOOD_WIDTH: usize = 256;
const MAX_WIDTH: usize = 1024;

#[repr(align(64))]
struct Aligned<T>(T);

/// Stands in for an absent shard: readable for the width of any [`Rows`].
#[inline]
pub(in crate::simd) fn zeros() -> *const u8 {
    static ZEROS: Aligned<[u8; MAX_WIDTH]> = Aligned([0; MAX_WIDTH]);
    ZEROS.0.as_ptr()
}

/// Lends so many uninitialised bytes, aligned for any register.
#[inline(never)]
pub(in crate::simd) fn with_bytes<const BYTES: usize, T>(work: impl FnOnce(*mut u8) -> T) -> T {
    let mut memory = MaybeUninit::<Aligned<[u8; BYTES]>>::uninit();
    work(memory.as_mut_ptr().cast())
}

/// How wide `count` rows are made for a range of `len` bytes: a multiple of `step`.
#[inline]
pub(in crate::simd) fn width(count: usize, step: usize, len: usize) -> usize {
    let wanted = (COMFORTABLE_BYTES / count).clamp(MIN_GOOD_WIDTH, MAX_WIDTH);
    wanted.min(SCRATCH_BYTES / count).min(len) & !(step - 1)
}

/// Uninitialised rows of equal width, back to back.
#[derive(Clone, Copy)]
pub(in crate::simd) struct Rows {
    first: *mut u8,
    width: usize,
}

impl Rows {
    /// Lends `count` rows for a range of `len` bytes. Their width is a multiple of `step`. Panics
    /// if they do not fit.
    #[inline]
    pub(in crate::simd) fn with<T>(
        count: usize,
        step: usize,
        len: usize,
        work: impl FnOnce(Self) -> T,
    ) -> T {
        let width = width(count, step, len);
        if count * width <= SMALL_SCRATCH_BYTES {
            Self::on_stack::<SMALL_SCRATCH_BYTES, T>(count, width, work)
        } else if count * width <= COMFORTABLE_BYTES {
            Self::on_stack::<COMFORTABLE_BYTES, T>(count, width, work)
        } else if count * width <= SPARING_SCRATCH_BYTES {
            Self::on_stack::<SPARING_SCRATCH_BYTES, T>(count, width, work)
        } else {
            Self::on_stack::<SCRATCH_BYTES, T>(count, width, work)
        }
    }

    #[inline]
    fn on_stack<const BYTES: usize, T>(
        count: usize,
        width: usize,
        work: impl FnOnce(Self) -> T,
    ) -> T {
        assert!(width > 0 && count * width <= BYTES);
        with_bytes::<BYTES, T>(|first| work(Self { first, width }))
    }

    #[inline]
    pub(in crate::simd) fn width(self) -> usize {
        self.width
    }

    #[inline]
    pub(in crate::simd) fn row(self, index: usize) -> *mut u8 {
        self.first.wrapping_add(index * self.width)
    }

    /// The rows from `index` on.
    #[inline]
    pub(in crate::simd) fn skip(self, index: usize) -> Self {
        Self { first: self.row(index), ..self }
    }

    /// As many rows in the same memory, at most `width` wide.
    #[inline]
    pub(in crate::simd) fn narrowed(self, width: usize) -> Self {
        Self { width: self.width.min(width), ..self }
    }
}
