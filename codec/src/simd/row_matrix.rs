//! A matrix laid out for multiplying one short vector at a time.

use alloc::vec::Vec;

use bytemuck::Zeroable;

use super::job::Job;
use super::kernel::combine::Combine;
use super::{Backend, Line};

/// The most columns a matrix may have: a whole number of any register.
const MAX_COLUMNS: usize = 256;

pub(crate) struct RowMatrix {
    backend: Backend,
    lines: Vec<Line>,
    rows: usize,
    columns: usize,
    /// The columns, rounded up to whole registers.
    stride: usize,
}

impl RowMatrix {
    /// Panics past 256 columns.
    pub(crate) fn new(
        backend: Backend,
        rows: usize,
        columns: usize,
        entry: impl Fn(usize, usize) -> u8,
    ) -> Self {
        assert!(columns <= MAX_COLUMNS);
        let stride = columns.next_multiple_of(backend.traits().machine.register_bytes);
        let mut lines = alloc::vec![Line::zeroed(); (rows * stride).div_ceil(size_of::<Line>())];
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut lines);
        for row in 0..rows {
            (0..columns).for_each(|column| bytes[row * stride + column] = entry(row, column));
        }
        Self { backend, lines, rows, columns, stride }
    }

    /// The sum of `scalars[i]` times row i, in `buffer`. Panics if the scalars outnumber the rows.
    #[inline]
    pub(crate) fn combine<'b>(
        &self,
        scalars: &[u8],
        buffer: &'b mut [u8; MAX_COLUMNS],
    ) -> &'b mut [u8] {
        assert!(scalars.len() <= self.rows);
        let output = buffer.as_mut_ptr();
        let job = Job { outputs: &output, ..Job::over(self.stride) };
        // SAFETY: there is a row for each scalar, and a row is whole registers that fit the buffer.
        unsafe {
            self.backend.set.run(&Combine { scalars, rows: self.lines.as_ptr().cast() }, &job)
        };
        &mut buffer[..self.columns]
    }

    /// An estimate of the cycles that combining all rows takes.
    pub(crate) fn cycles(&self) -> usize {
        let machine = &self.backend.traits().machine;
        let each = machine.load_once() + machine.factor() + machine.operand() + machine.product();
        machine.cycles(each * (self.rows * self.stride / machine.register_bytes)) as usize
    }
}
