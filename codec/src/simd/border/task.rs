//! The checked border between safe code and the kernels.

use core::marker::PhantomData;

use crate::simd::border::job::{Job, Mode, unlikely};
use crate::simd::border::table::{Inputs, Outputs, Table};
use crate::{Error, MAX_SHARDS};

/// From this many bytes in all, the outputs would leave the cache before anyone read them, so they
/// are written past it. A fuzzer would never try so many.
const BYPASSING_BYTES: usize = if cfg!(fuzzing) { 40 << 10 } else { 24 << 20 };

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
    #[inline]
    pub(crate) fn store(
        inputs: &'a Inputs<'_>,
        outputs: &'a mut Outputs<'_>,
    ) -> Result<Self, Error> {
        Self::new(inputs, outputs, Mode::Store)
    }

    /// Adds to the outputs.
    #[inline]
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
    #[inline]
    pub(crate) fn compare(inputs: &'a Inputs<'_>, expected: &'a Inputs<'_>) -> Result<Self, Error> {
        Self::new(inputs, expected, Mode::Compare)
    }

    #[inline]
    fn new<B>(inputs: &'a Inputs<'_>, outputs: &'a Table<B>, mode: Mode) -> Result<Self, Error> {
        let len = inputs.equal_len_with(outputs, mode != Mode::Compare)?;
        let (inputs, outputs) =
            ((inputs.pointers(), inputs.count()), (outputs.pointers(), outputs.count()));
        // SAFETY: the tables hold so many slices of this length, and only `compare` passes shared
        // ones for outputs.
        Ok(unsafe { Self::of(inputs, outputs, len, mode) })
    }

    /// Large enough outputs are streamed instead of stored.
    ///
    /// # Safety
    ///
    /// Each table must have its count, at most `MAX_SHARDS`, of slices of `len` bytes. All must be
    /// borrowed for `'a`, and the outputs exclusively unless they are compared.
    #[inline(always)]
    pub(in crate::simd) unsafe fn of(
        (inputs, input_count): (*const *mut u8, usize),
        (outputs, output_count): (*const *mut u8, usize),
        len: usize,
        mut mode: Mode,
    ) -> Self {
        // The first test spares small calls the multiplication.
        if mode == Mode::Store && len >= BYPASSING_BYTES / (2 * MAX_SHARDS) {
            unlikely();
            if len.saturating_mul(input_count + output_count) >= BYPASSING_BYTES {
                mode = Mode::Bypass;
            }
        }
        let job =
            Job { inputs: inputs.cast(), outputs, addends: outputs.cast(), mode, ..Job::over(len) };
        Self { job, inputs: input_count, outputs: output_count, borrow: PhantomData }
    }

    /// Overwrites these columns of the outputs.
    ///
    /// # Safety
    ///
    /// As `of`, for the bytes that each pointer leads to if a column is added to it, with wrapping.
    #[inline]
    pub(in crate::simd) unsafe fn of_columns(
        inputs: &'a [*mut u8],
        outputs: &'a [*mut u8],
        columns: core::ops::Range<usize>,
    ) -> Self {
        let [inputs, outputs] = [inputs, outputs].map(|table| (table.as_ptr(), table.len()));
        // SAFETY: the contract is the same, once the range is moved.
        let task = unsafe { Self::of(inputs, outputs, columns.len(), Mode::Store) };
        Self { job: Job { start: columns.start, end: columns.end, ..task.job }, ..task }
    }

    /// The number of columns.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.job.end - self.job.start
    }

    /// Whether it is from [`add`](Self::add).
    #[inline]
    pub(in crate::simd) fn adds_in_place(&self) -> bool {
        self.job.mode == Mode::Add && self.job.addends == self.job.outputs.cast()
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

    /// Streams the outputs however small they are.
    #[cfg(test)]
    pub(in crate::simd) fn bypassing(self) -> Self {
        assert_eq!(self.job.mode, Mode::Store);
        Self { job: Job { mode: Mode::Bypass, ..self.job }, ..self }
    }

    /// A job that is valid for a matrix of this size while the task's borrows last.
    #[inline]
    pub(in crate::simd) fn job(&self, (rows, columns): (usize, usize)) -> &Job {
        assert!((self.outputs ^ rows) | (self.inputs ^ columns) == 0);
        &self.job
    }
}
