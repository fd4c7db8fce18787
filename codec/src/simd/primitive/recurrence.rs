//! A linear recurrence whose terms are rows of bytes.

use crate::simd::Backend;
use crate::simd::border::job::Job;
use crate::simd::border::line::Line;
use crate::simd::kernel::recur::{ROW, ROWS, Recur};

/// Each new term is an input row, plus twice the term `TERMS` back, plus those that are `taps` later than
/// that one. The terms before the first are zero.
#[derive(Clone)]
pub(crate) struct Recurrence {
    kernel: Recur,
    ring: [Line; ROWS * ROW / size_of::<Line>()],
}

impl Recurrence {
    pub(crate) const ROW: usize = ROW;
    pub(crate) const TERMS: usize = ROWS;

    pub(crate) fn new(taps: [usize; 3]) -> Self {
        assert!(taps.iter().all(|&tap| tap < ROWS));
        Self { kernel: Recur { taps, oldest: 0 }, ring: [Line::ZERO; _] }
    }

    pub(crate) fn extend(&mut self, backend: Backend, rows: &[[u8; ROW]]) {
        let (input, ring) = (rows.as_ptr().cast(), self.ring.as_mut_ptr().cast());
        let job = Job { inputs: &input, outputs: &ring, ..Job::over(size_of_val(rows)) };
        // SAFETY: the input is whole rows, and the ring is borrowed exclusively.
        unsafe { backend.set.run(&self.kernel, &job) };
        self.kernel.oldest = (self.kernel.oldest + rows.len()) % ROWS;
    }

    /// The last `TERMS` rows in two parts, the oldest first.
    pub(crate) fn terms(&self) -> [&[u8]; 2] {
        let (newer, older) = bytemuck::cast_slice(&self.ring).split_at(self.kernel.oldest * ROW);
        [older, newer]
    }
}
