//! A matrix laid out for multiplying one short vector at a time.

use alloc::vec::Vec;

use bytemuck::Zeroable;

use crate::simd::border::job::Job;
use crate::simd::isa::{Isa, Kind, Scalar};
use crate::simd::kernel::combine::Combine;
use crate::simd::{Backend, Line, nonzero_bits, set_bits};

/// The most columns a matrix may have: a whole number of any register.
const MAX_COLUMNS: usize = 256;
/// Shorter rows do not repay eight passes over the scalars.
const MIN_STRIDE_BY_BITS: usize = 32;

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
        if self.backend.set.kind() == Kind::Scalar && self.stride >= MIN_STRIDE_BY_BITS {
            self.combine_by_bits(scalars, buffer);
            return &mut buffer[..self.columns];
        }
        let output = buffer.as_mut_ptr();
        let job = Job { outputs: &output, ..Job::over(self.stride) };
        // SAFETY: there is a row for each scalar, and a row is whole registers that fit the buffer.
        unsafe {
            self.backend.set.run(&Combine { scalars, rows: self.lines.as_ptr().cast() }, &job)
        };
        &mut buffer[..self.columns]
    }

    /// Horner's rule over the scalars' bits. A row then takes four XORs on average, where a product
    /// without SIMD takes eight multiplies.
    #[inline(never)]
    fn combine_by_bits(&self, scalars: &[u8], buffer: &mut [u8; MAX_COLUMNS]) {
        const GROUP: usize = u64::BITS as usize;
        let (rows, width): (&[u64], _) = (bytemuck::cast_slice(&self.lines), self.stride / 8);
        let sums = &mut [0u64; MAX_COLUMNS / 8][..width];
        for bit in (0..8).rev() {
            sums.iter_mut().for_each(|sum| *sum = Scalar::double(*sum));
            for (group, scalars) in scalars.chunks(GROUP).enumerate() {
                // Gathered first, since a branch on each bit could not be predicted.
                let mut chosen = [0; GROUP];
                chosen.iter_mut().zip(scalars).for_each(|(flag, scalar)| *flag = scalar & 1 << bit);
                for index in set_bits(nonzero_bits(&chosen)) {
                    let row = &rows[(group * GROUP + index) * width..][..width];
                    sums.iter_mut().zip(row).for_each(|(sum, word)| *sum ^= word);
                }
            }
        }
        buffer[..self.stride].copy_from_slice(bytemuck::cast_slice(sums));
    }

    /// An estimate of the cycles that combining all rows takes.
    pub(crate) fn cycles(&self) -> usize {
        let machine = &self.backend.traits().machine;
        let each = machine.load_once() + machine.factor() + machine.operand() + machine.product();
        machine.cycles(each * (self.rows * self.stride / machine.register_bytes)) as usize
    }
}
