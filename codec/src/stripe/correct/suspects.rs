//! Solves a run of columns at once, on the guess that the same shards are wrong in all.
//!
//! There are no more suspects than may be corrected, so a column that they explain has exactly the
//! errors that decoding it alone would find.

use alloc::vec::Vec;
use core::ops::Range;

use super::errors::ErrorRows;
use crate::MAX_SHARDS;
use crate::gf::MatrixView;
use crate::list::List;
use crate::simd::{Inputs, Outputs, Product, Task, slots};
use crate::stripe::solve::solve;
use crate::{Backend, Error, ShardBuffer};

/// Columns tried at first. That doubles with each success, so a wrong guess wastes little.
const FIRST_WINDOW: usize = 256;

pub(super) struct Suspects {
    backend: Backend,
    positions: Vec<usize>,
    /// For each row of the residual, whether the errors are computed from it. One a suspect is.
    is_pivot: Vec<bool>,
    /// Gives the errors from the pivot rows.
    values: Vec<u8>,
    /// Gives what the other rows must then be.
    checks: Vec<u8>,
    window: usize,
}

impl Suspects {
    /// `check` must be MDS, and `positions` in ascending order.
    pub(super) fn new(check: &Product, positions: Vec<usize>) -> Result<Self, Error> {
        let (backend, matrix) = (check.backend(), check.matrix());
        let (k, r) = (matrix.columns(), matrix.rows());
        let sources = &positions[..positions.partition_point(|&position| position < k)];
        let is_suspect = |row: usize| positions.contains(&(k + row));

        // The sources' errors are the data of a small stripe, whose parity is the residual. A wrong
        // surplus shard spoils only its own row of that.
        let a = sources.len();
        let small: Vec<u8> =
            (0..r).flat_map(|row| sources.iter().map(move |&j| matrix.at(row, j))).collect();
        let mut present = alloc::vec![false; a + r];
        (0..r).filter(|&row| !is_suspect(row)).take(a).for_each(|row| present[a + row] = true);
        let is_pivot: Vec<bool> = (0..r).map(|row| present[a + row] || is_suspect(row)).collect();
        let targets = List::from_iter((0..a + r).filter(|&i| !present[i]).map(|i| i as u8));
        let (mut read, mut weights) = (List::new(), alloc::vec![0; r * a]);
        solve(backend, MatrixView::new(&small, r, a), &present, &targets, &mut read, &mut weights)?;

        let (mut values, mut checks) = (Vec::new(), Vec::new());
        for (index, target) in targets.iter().map(|&target| usize::from(target)).enumerate() {
            let mut coefficients = [0; MAX_SHARDS];
            for (&shard, &weight) in read.iter().zip(&weights[index * read.len()..]) {
                coefficients[usize::from(shard)] = weight;
            }
            let pivots = (0..r).filter(|&row| is_pivot[row]);
            let entries = pivots.map(|row| coefficients[a + row] ^ u8::from(a + row == target));
            let is_error = target < a || is_pivot[target - a];
            if is_error { values.extend(entries) } else { checks.extend(entries) }
        }
        Ok(Self { backend, positions, is_pivot, values, checks, window: FIRST_WINDOW })
    }

    pub(super) fn positions(&self) -> &[usize] {
        &self.positions
    }

    /// Returns the first of `columns` that it does not explain, and writes the errors of those before.
    #[inline(never)]
    pub(super) fn explain(
        &mut self,
        residual: &ShardBuffer,
        columns: Range<usize>,
        errors: Option<&mut ErrorRows>,
    ) -> Result<usize, Error> {
        let Range { start, mut end } = columns;
        let mut done = start;
        while done < end {
            let next = end.min(done + self.window);
            if self.holds(residual, done..next)? {
                done = next;
                self.window = residual.shard_len().min(2 * self.window);
            } else if next - done == 1 {
                end = done;
            } else {
                (end, self.window) = (next, (next - done) / 2);
            }
        }
        if let Some(errors) = errors
            && start < done
        {
            let [read, written] = &mut slots();
            let pivots = Inputs::of(read, self.rows(residual, true, start..done), |i| i);
            let mut rows = Outputs::of(written, errors.rows(&self.positions, start..done), |i| i);
            let matrix = MatrixView::new(&self.values, rows.count(), pivots.count());
            self.backend.apply(matrix, Task::store(&pivots, &mut rows)?);
        }
        Ok(done)
    }

    fn holds(&self, residual: &ShardBuffer, columns: Range<usize>) -> Result<bool, Error> {
        let [read, compared] = &mut slots();
        let pivots = Inputs::of(read, self.rows(residual, true, columns.clone()), |i| i);
        let others = Inputs::of(compared, self.rows(residual, false, columns), |i| i);
        let matrix = MatrixView::new(&self.checks, others.count(), pivots.count());
        Ok(self.backend.apply(matrix, Task::compare(&pivots, &others)?))
    }

    fn rows<'r>(
        &self,
        residual: &'r ShardBuffer,
        pivots: bool,
        columns: Range<usize>,
    ) -> impl Iterator<Item = &'r [u8]> {
        let chosen = residual.iter().zip(&self.is_pivot).filter(move |&(_, &is)| is == pivots);
        chosen.map(move |(row, _)| &row[columns.clone()])
    }
}
