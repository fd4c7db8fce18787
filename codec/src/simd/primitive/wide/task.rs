//! Gathers any number of borrowed shards as pointers, in memory that the caller keeps.

use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::Error;
use crate::error::check_even;
use crate::lengths::Lengths;
use crate::simd::border::job::{Job, Mode};
use crate::simd::border::tally::{Slot, exclusive, shared};

#[derive(Default)]
pub(crate) struct PointerTables(Vec<Slot>);

// SAFETY: the pointers are used only through the `WideOperands` that wrote them, which borrows this.
unsafe impl Send for PointerTables {}
// SAFETY: a shared reference gives no access to them.
unsafe impl Sync for PointerTables {}

impl PointerTables {
    /// Starts a task for a product of this size. It allocates only to grow.
    pub(crate) fn operands<'a>(
        &'a mut self,
        (outputs, inputs): (usize, usize),
    ) -> WideOperands<'a> {
        self.0.resize(self.0.len().max(inputs + outputs), Slot::uninit());
        let (first, rest) = self.0.split_at_mut(inputs);
        WideOperands {
            slots: [first, &mut rest[..outputs]],
            tallies: [Lengths::EMPTY; 2],
            mode: Mode::Store,
            borrow: PhantomData,
        }
    }
}

/// Pushing cannot fail: faults are noted, and reported by `task`. `shard` is the number that errors
/// give a slice.
pub(crate) struct WideOperands<'a> {
    /// Of the inputs, and of the outputs.
    slots: [&'a mut [Slot]; 2],
    tallies: [Lengths; 2],
    mode: Mode,
    borrow: PhantomData<&'a mut [u8]>,
}

impl<'a> WideOperands<'a> {
    #[inline]
    pub(crate) fn read(&mut self, shard: usize, bytes: &'a [u8]) {
        self.tallies[0].record(self.slots[0], shard, shared(bytes));
    }

    #[inline]
    pub(crate) fn write(&mut self, shard: usize, bytes: &'a mut [u8]) {
        self.tallies[1].record(self.slots[1], shard, exclusive(bytes));
    }

    /// Makes the task one that compares all its outputs.
    #[inline]
    pub(crate) fn compare(&mut self, shard: usize, bytes: &'a [u8]) {
        self.mode = Mode::Compare;
        self.tallies[1].record(self.slots[1], shard, shared(bytes));
    }

    /// The inputs, and the outputs.
    pub(crate) fn counts(&self) -> [usize; 2] {
        self.tallies.map(|tally| tally.count)
    }

    /// Panics unless it has all its outputs.
    pub(crate) fn swap_outputs(&mut self, a: usize, b: usize) {
        assert!(self.tallies[1].count == self.slots[1].len());
        self.slots[1].swap(a, b);
    }

    /// Panics unless the counts are those of the product.
    pub(crate) fn task(self) -> Result<WideTask<'a>, Error> {
        let ([inputs, outputs], [read, written]) = (&self.slots, self.tallies);
        assert!(self.counts() == [inputs.len(), outputs.len()]);
        let len = read.common_with(
            &written,
            if self.mode == Mode::Compare { usize::MAX } else { read.count },
        )?;
        check_even(len)?;
        let job = Job {
            inputs: inputs.as_ptr().cast(),
            outputs: outputs.as_ptr().cast(),
            mode: self.mode,
            ..Job::over(len)
        };
        Ok(WideTask { job, size: (outputs.len(), inputs.len()), borrow: PhantomData })
    }
}

/// Inputs and outputs of one even length, borrowed for `'a`, and a range of columns to work on.
pub(crate) struct WideTask<'a> {
    job: Job,
    size: (usize, usize),
    borrow: PhantomData<&'a mut [u8]>,
}

// SAFETY: a task stands for shared borrows of its tables and inputs, and for an exclusive borrow of
// its own range of each output it writes. All of those may move between threads.
unsafe impl Send for WideTask<'_> {}

impl WideTask<'_> {
    /// The number of columns.
    pub(crate) fn len(&self) -> usize {
        self.job.end - self.job.start
    }

    /// Cuts it into at most so many parts, between whole units.
    #[cfg(feature = "parallel")]
    pub(crate) fn split(self, parts: usize) -> impl ExactSizeIterator<Item = Self> {
        let Job { start, end, .. } = self.job;
        let len =
            self.len().div_ceil(parts).max(1).next_multiple_of(crate::simd::kernel::wide::MAX_UNIT);
        (start..end).step_by(len).map(move |start| Self {
            job: Job { start, end: end.min(start + len), ..self.job },
            ..self
        })
    }

    /// A job that is valid for a product of this size while the task's borrows last.
    pub(super) fn job(&self, size: (usize, usize)) -> &Job {
        assert!(size == self.size);
        &self.job
    }
}
