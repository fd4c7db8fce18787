//! Field arithmetic over slices, with no preparation.

use crate::arguments::check_buffer;
use crate::gf::{self, MatrixView};
use crate::simd::route::{dense, driver};
use crate::simd::{Backend, Blanks, Inputs, Outputs, Task, slots};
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
    #[inline]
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
        let [read, written] = &mut slots();
        let inputs = Inputs::of(read, inputs, |i| i);
        let mut outputs = Blanks::of(written, outputs, |i| inputs.count() + i);
        let size = (outputs.count(), inputs.count());
        let task = self.for_caller(Task::store(&inputs, &mut outputs)?);
        driver::run_unprepared(self.set, view(matrix, size)?, &task);
        Ok(())
    }

    /// As [`mul_matrix`](Self::mul_matrix), but adds the sums to what the outputs hold.
    ///
    /// # Errors
    ///
    /// As [`mul_matrix`](Self::mul_matrix).
    #[inline(always)]
    pub fn mul_add_matrix<'i, 'o>(
        self,
        matrix: &[u8],
        inputs: impl Shards<'i>,
        outputs: impl ShardsMut<'o>,
    ) -> Result<(), Error> {
        let [read, written] = &mut slots();
        let inputs = Inputs::of(read, inputs, |i| i);
        let mut outputs = Outputs::of(written, outputs, |i| inputs.count() + i);
        let size = (outputs.count(), inputs.count());
        let task = Task::add(&inputs, &mut outputs)?;
        self.apply(view(matrix, size)?, task);
        Ok(())
    }

    /// As [`Product::run`](super::Product::run), for a matrix that is used once. Panics unless the
    /// task has an input for each column and an output for each row.
    #[inline(always)]
    pub(crate) fn apply(self, matrix: MatrixView<'_>, task: Task<'_>) -> bool {
        if matrix.columns() == 1 && task.adds_in_place() {
            self.spread::<1>(matrix, task);
            return true;
        }
        driver::run_unprepared(self.set, matrix, &task)
    }

    /// Adds to each output its entry in `column` times the XOR of all `INPUTS` inputs. Panics unless
    /// the task is from [`Task::add`], with so many inputs and an output for each row.
    #[inline(always)]
    pub(crate) fn spread<const INPUTS: usize>(self, column: MatrixView<'_>, task: Task<'_>) {
        assert!(column.columns() == 1 && task.adds_in_place());
        // SAFETY: the job is valid for this size, and may write its outputs.
        unsafe { dense::spread::<INPUTS>(self.set, column, task.job((column.rows(), INPUTS))) }
    }
}

#[inline(always)]
fn view(matrix: &[u8], (rows, columns): (usize, usize)) -> Result<MatrixView<'_>, Error> {
    if matrix.len() != rows * columns {
        return Err(Error::MatrixSize { rows, columns, actual: matrix.len() });
    }
    Ok(MatrixView::new(matrix, rows, columns))
}
