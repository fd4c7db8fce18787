//! Field arithmetic over slices, with no preparation.

use crate::error::check_buffer;
use crate::gf::{self, MatrixView};
use crate::simd::kernel::spread::Spread;
use crate::simd::route::driver;
use crate::simd::{Backend, Slots, Task};
use crate::{Error, Shards, ShardsMut};

/// These calls take any length and alignment, allocate nothing, and change nothing on an error.
impl Backend {
    /// Sets `output[i] = factor · input[i]`.
    ///
    /// # Errors
    ///
    /// [`Error::BufferLength`] if the lengths differ.
    pub fn mul(self, factor: u8, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        check_buffer("output", input.len(), output.len())?;
        self.mul_matrix(&[factor], [input], [output])
    }

    /// Sets `bytes[i] = factor · bytes[i]`.
    pub fn mul_in_place(self, factor: u8, bytes: &mut [u8]) {
        self.map_in_place(bytes, |byte| gf::mul(factor, byte));
    }

    /// Sets `output[i] ^= factor · input[i]`.
    ///
    /// # Errors
    ///
    /// [`Error::BufferLength`] if the lengths differ.
    pub fn mul_add(self, factor: u8, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        check_buffer("output", input.len(), output.len())?;
        self.mul_add_matrix(&[factor], [input], [output])
    }

    /// Sets output i to the sum over j of `matrix[i · inputs + j] · input j`.
    ///
    /// ```
    /// let backend = shardweave::Backend::detect()?;
    /// let mut outputs = [[0; 2]; 2];
    /// backend.mul_matrix(&[1, 1, 1, 2], &[[1, 2], [4, 0x80]], &mut outputs)?;
    /// assert_eq!(outputs, [[5, 0x82], [9, 0x1f]]);
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::MatrixSize`], [`Error::TooManyShards`], or [`Error::ShardLength`], which numbers
    /// the inputs and then the outputs.
    pub fn mul_matrix<'i, 'o>(
        self,
        matrix: &[u8],
        inputs: impl Shards<'i>,
        outputs: impl ShardsMut<'o>,
    ) -> Result<(), Error> {
        self.apply_slices(matrix, inputs, outputs, false)
    }

    /// As [`mul_matrix`](Self::mul_matrix), but adds the sums to what the outputs hold.
    ///
    /// # Errors
    ///
    /// As [`mul_matrix`](Self::mul_matrix).
    pub fn mul_add_matrix<'i, 'o>(
        self,
        matrix: &[u8],
        inputs: impl Shards<'i>,
        outputs: impl ShardsMut<'o>,
    ) -> Result<(), Error> {
        self.apply_slices(matrix, inputs, outputs, true)
    }

    #[inline(always)]
    fn apply_slices<'i, 'o>(
        self,
        matrix: &[u8],
        sources: impl Shards<'i>,
        targets: impl ShardsMut<'o>,
        add: bool,
    ) -> Result<(), Error> {
        let mut slots = Slots::new();
        let operands = slots.writing(sources, targets);
        let (columns, rows) = operands.counts();
        let task = if add { operands.add() } else { operands.store() }?;
        if matrix.len() != rows * columns {
            return Err(Error::MatrixSize { rows, columns, actual: matrix.len() });
        }
        self.apply(MatrixView::new(matrix, rows, columns), task);
        Ok(())
    }

    /// As [`Product::run`](crate::simd::Product::run), for a matrix that is used once. Panics unless the
    /// task has an input for each column and an output for each row.
    #[inline]
    pub(crate) fn apply(self, matrix: MatrixView<'_>, task: Task<'_>) -> bool {
        if matrix.columns() == 1
            && task.adds_in_place()
            && (matrix.rows() != 1 || matrix.at(0, 0) != 1)
        {
            self.spread::<1>(matrix, task);
            return true;
        }
        self.apply_dense(matrix, &task)
    }

    #[inline(never)]
    fn apply_dense(self, matrix: MatrixView<'_>, task: &Task<'_>) -> bool {
        driver::run(self.set, matrix, None, task)
    }

    /// Adds to each output its entry in `column` times the XOR of all `INPUTS` inputs. Panics unless
    /// the task is from [`Task::add`], with so many inputs and an output for each row.
    #[inline]
    pub(crate) fn spread<const INPUTS: usize>(self, column: MatrixView<'_>, task: Task<'_>) {
        assert!(column.columns() == 1 && task.adds_in_place());
        let ((coefficients, stride), rows) = (column.raw(), column.rows());
        // SAFETY: the job is valid for this size and may write its outputs, and the column has a
        // coefficient for each.
        unsafe {
            self.set.run(&Spread::<INPUTS> { coefficients, stride, rows }, task.job((rows, INPUTS)))
        };
    }
}
