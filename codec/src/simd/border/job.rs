//! Where a kernel reads and writes, and what becomes of its results.

use core::ops::Range;
use core::ptr::null;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::simd) enum Mode {
    Store,
    /// Store past the cache.
    Bypass,
    /// Store the result plus an addend.
    Add,
    /// Compare the result with the output, and write nothing.
    Compare,
}

impl Mode {
    /// In the order of the variants.
    #[cfg(jit)]
    pub(in crate::simd) const ALL: [Self; 4] =
        [Self::Store, Self::Bypass, Self::Add, Self::Compare];
}

/// Unchecked pointers for one kernel call. [The kernel contract](crate::simd#the-kernel-contract) says when
/// it is valid.
#[derive(Clone, Copy)]
pub(in crate::simd) struct Job {
    pub(in crate::simd) inputs: *const *const u8,
    pub(in crate::simd) outputs: *const *mut u8,
    pub(in crate::simd) addends: *const *const u8,
    pub(in crate::simd) start: usize,
    pub(in crate::simd) end: usize,
    pub(in crate::simd) mode: Mode,
}

impl Job {
    /// Stores over `0..len`, and has no inputs or outputs yet.
    #[inline]
    pub(in crate::simd) fn over(len: usize) -> Self {
        let (inputs, outputs, addends) = (null(), null(), null());
        Self { inputs, outputs, addends, start: 0, end: len, mode: Mode::Store }
    }

    /// Stores over `columns`. If it is made to add, it adds in place.
    #[inline(always)]
    pub(super) fn between(
        inputs: *const *mut u8,
        outputs: *const *mut u8,
        columns: Range<usize>,
    ) -> Self {
        let (inputs, addends) = (inputs.cast(), outputs.cast());
        Self { inputs, outputs, addends, start: columns.start, ..Self::over(columns.end) }
    }

    /// The job for the outputs from `first` on.
    #[inline]
    pub(in crate::simd) fn skip_outputs(self, first: usize) -> Self {
        Self {
            outputs: self.outputs.wrapping_add(first),
            addends: self.addends.wrapping_add(first),
            ..self
        }
    }

    /// Whether a kernel must finish each cache line before it turns to another shard. A line that
    /// bypasses the cache in two parts goes to memory twice. Shards that are aligned alike within a page
    /// compete for the same few places in the cache, so a line left half done is fetched twice.
    ///
    /// # Safety
    ///
    /// The tables must have these numbers of outputs and inputs, and at least one input.
    #[cfg(jit)]
    #[inline]
    pub(in crate::simd) unsafe fn needs_whole_lines(
        &self,
        (outputs, inputs): (usize, usize),
    ) -> bool {
        const SAMPLE: usize = 16;
        const PAGE: usize = 4096;
        // SAFETY: the caller vouches for the entries.
        let tables: [&[*const u8]; 2] = unsafe {
            [(self.inputs, inputs), (self.outputs.cast(), outputs)]
                .map(|(table, count)| core::slice::from_raw_parts(table, count.min(SAMPLE)))
        };
        let first = tables[0][0].addr();
        let is_rival = |shard: &&*const u8| {
            shard.addr() != first && shard.addr().wrapping_sub(first) % PAGE < 64
        };
        self.mode == Mode::Bypass
            || tables.iter().map(|table| table.iter().filter(is_rival).count()).sum::<usize>() >= 4
    }

    /// Where the vector after the one at `offset` starts; the last one overlaps its predecessor. At
    /// the end of the range, that is the end.
    #[cfg_attr(optimized, inline(always))]
    pub(in crate::simd) fn advance(&self, offset: usize, bytes: usize) -> usize {
        let (next, last) = (offset + bytes, self.end - bytes);
        if next <= last {
            next
        } else if offset < last {
            last
        } else {
            self.end
        }
    }

    /// Cuts the range into blocks of whole steps, at most `width` wide, which is whole steps too.
    /// The last may overlap its predecessor.
    #[inline]
    pub(in crate::simd) fn blocks(&self, width: usize, step: usize) -> impl Iterator<Item = Self> {
        let (mut rest, most) = (*self, (self.end - self.start) & !(step - 1));
        core::iter::from_fn(move || {
            (rest.start < rest.end).then(|| {
                let len = width.min((rest.end - rest.start + step - 1) & !(step - 1)).min(most);
                let start = rest.start.min(rest.end - len);
                rest.start = start + len;
                Self { start, end: rest.start, ..rest }
            })
        })
    }
}

/// Marks a rare case, so that the usual one stays a plain branch that is not taken.
#[cold]
#[inline]
pub(in crate::simd) fn unlikely() {}
