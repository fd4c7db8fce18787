//! Work whose buffers have been checked.

use core::marker::PhantomData;
use core::ops::Range;

use super::job::{Job, Mode, unlikely};
use super::table::{Inputs, Outputs, Table, Writable};
use crate::{Error, MAX_SHARDS};

/// From this many bytes in all, the outputs would leave the cache before anyone read them, so they
/// bypass it. A fuzzer would never try so many.
const UNCACHEABLE_BYTES: usize = if cfg!(fuzzing) { 40 << 10 } else { 24 << 20 };
/// Shorter outputs never bypass the cache: they would not repay the fence.
pub(in crate::simd) const MIN_BYPASSING_LEN: usize = 4096;

/// Inputs and outputs of one length, borrowed for `'a`, and a range of columns to work on.
pub(crate) struct Task<'a> {
    /// Valid for `inputs` inputs and `outputs` outputs. `Mode::Bypass` is only a wish here: the
    /// driver sees to the alignment.
    job: Job,
    inputs: usize,
    outputs: usize,
    borrow: PhantomData<&'a mut [u8]>,
}

// SAFETY: a task stands for shared borrows of its tables and inputs, and for an exclusive borrow of
// its own range of each output it writes. All of those may move between threads.
unsafe impl Send for Task<'_> {}

impl<'a> Task<'a> {
    /// Overwrites the outputs.
    #[inline(always)]
    pub(crate) fn store(
        inputs: &'a Inputs<'_>,
        outputs: &'a mut Table<'_, impl Writable>,
    ) -> Result<Self, Error> {
        Ok(Self::new(inputs, outputs, Mode::Store)?.bypassing_if_huge())
    }

    /// Adds to the outputs.
    #[inline(always)]
    pub(crate) fn add(inputs: &'a Inputs<'_>, outputs: &'a mut Outputs<'_>) -> Result<Self, Error> {
        Self::new(inputs, outputs, Mode::Add)
    }

    /// Overwrites the outputs with the results plus `addends`, of which there must be as many.
    #[inline]
    pub(crate) fn sum(
        inputs: &'a Inputs<'_>,
        addends: &'a Inputs<'_>,
        outputs: &'a mut Outputs<'_>,
    ) -> Result<Self, Error> {
        let mut task = Self::new(inputs, outputs, Mode::Add)?;
        addends.expect_count("addends", task.outputs)?;
        addends.expect_len(task.len())?;
        task.job.addends = addends.pointers().cast();
        Ok(task)
    }

    /// Compares the results with `expected`.
    #[inline(always)]
    pub(crate) fn compare(inputs: &'a Inputs<'_>, expected: &'a Inputs<'_>) -> Result<Self, Error> {
        Self::new(inputs, expected, Mode::Compare)
    }

    /// Only `compare` may pass shared slices for outputs, and only `store` uninitialised ones.
    #[inline(always)]
    fn new<B>(
        inputs: &'a Inputs<'_>,
        outputs: &'a Table<'_, B>,
        mode: Mode,
    ) -> Result<Self, Error> {
        let len = inputs.equal_len_with(outputs, mode != Mode::Compare)?;
        let job = Job { mode, ..Job::between(inputs.pointers(), outputs.pointers(), 0..len) };
        Ok(Self { job, inputs: inputs.count(), outputs: outputs.count(), borrow: PhantomData })
    }

    /// Overwrites these columns of the outputs.
    ///
    /// # Safety
    ///
    /// Each pointer, with any of the columns added to it with wrapping, must lead to a byte that is
    /// borrowed for `'a`, and exclusively in an output.
    #[inline]
    pub(in crate::simd) unsafe fn of_columns(
        inputs: &'a [*mut u8],
        outputs: &'a [*mut u8],
        columns: Range<usize>,
    ) -> Self {
        let job = Job::between(inputs.as_ptr(), outputs.as_ptr(), columns);
        Self { job, inputs: inputs.len(), outputs: outputs.len(), borrow: PhantomData }
            .bypassing_if_huge()
    }

    #[inline(always)]
    fn bypassing_if_huge(mut self) -> Self {
        // The first test spares small calls the multiplication.
        if self.len() >= UNCACHEABLE_BYTES / (2 * MAX_SHARDS) {
            unlikely();
            if self.len().saturating_mul(self.inputs + self.outputs) >= UNCACHEABLE_BYTES {
                self.bypass_cache();
            }
        }
        self
    }

    /// If it overwrites long enough outputs, has them bypass the cache.
    #[inline]
    pub(in crate::simd) fn bypass_cache(&mut self) {
        if self.job.mode == Mode::Store && self.len() >= MIN_BYPASSING_LEN {
            self.job.mode = Mode::Bypass;
        }
    }

    /// The number of columns.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.job.end - self.job.start
    }

    /// Whether it is from [`add`](Self::add).
    #[inline(always)]
    pub(in crate::simd) fn adds_in_place(&self) -> bool {
        self.job.mode == Mode::Add && self.job.addends == self.job.outputs.cast()
    }

    /// Some of its columns, counted from its first, which do not bypass the cache. Panics unless it stores.
    #[inline]
    pub(in crate::simd) fn storing(&mut self, columns: Range<usize>) -> Task<'_> {
        assert!(matches!(self.job.mode, Mode::Store | Mode::Bypass));
        let Range { start, end } = self.within(columns);
        Task { job: Job { start, end, mode: Mode::Store, ..self.job }, ..*self }
    }

    /// Those columns of each input, and then of each output.
    ///
    /// # Safety
    ///
    /// They must have been stored.
    #[inline]
    pub(in crate::simd) unsafe fn bytes(
        &self,
        columns: Range<usize>,
    ) -> impl Iterator<Item = &[u8]> {
        let columns = self.within(columns);
        // SAFETY: the task borrows these columns, and cannot write them while it is borrowed itself.
        self.tables().into_iter().flatten().map(move |shard| unsafe {
            core::slice::from_raw_parts(shard.wrapping_add(columns.start), columns.len())
        })
    }

    /// Whether each output's first column starts a cache line.
    #[cfg(jit_sums)]
    pub(in crate::simd) fn outputs_start_lines(&self) -> bool {
        let address = |output: &*const u8| output.addr().wrapping_add(self.job.start);
        self.tables()[1].iter().all(|output| address(output) % super::line::CACHE_LINE == 0)
    }

    #[inline]
    fn tables(&self) -> [&[*const u8]; 2] {
        // SAFETY: each table has so many entries, and is borrowed.
        [(self.job.inputs, self.inputs), (self.job.outputs.cast(), self.outputs)]
            .map(|(table, count)| unsafe { core::slice::from_raw_parts(table, count) })
    }

    #[inline]
    fn within(&self, columns: Range<usize>) -> Range<usize> {
        assert!(columns.start <= columns.end && columns.end <= self.len());
        self.job.start + columns.start..self.job.start + columns.end
    }

    /// The first `len` columns, and the rest.
    #[cfg(any(test, feature = "parallel"))]
    pub(crate) fn split_at(self, len: usize) -> (Self, Self) {
        assert!(len <= self.len());
        let middle = self.job.start + len;
        (
            Self { job: Job { end: middle, ..self.job }, ..self },
            Self { job: Job { start: middle, ..self.job }, ..self },
        )
    }

    /// Cuts it into parts of `len` columns, and a last one that may be shorter.
    #[cfg(feature = "parallel")]
    pub(crate) fn chunks(self, len: usize) -> impl ExactSizeIterator<Item = Self> {
        let Job { start, end, .. } = self.job;
        (start..end).step_by(len).map(move |start| Self {
            job: Job { start, end: end.min(start + len), ..self.job },
            ..self
        })
    }

    /// A job that is valid for a matrix of this size while the task's borrows last.
    #[inline(always)]
    pub(in crate::simd) fn job(&self, (rows, columns): (usize, usize)) -> &Job {
        assert!((self.outputs ^ rows) | (self.inputs ^ columns) == 0);
        &self.job
    }
}
