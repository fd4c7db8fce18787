//! The ways to write a matrix as a program.

mod butterflies;
mod few_rows;
mod fft;
mod rebuild;
mod truncated;

use alloc::vec::Vec;

pub(crate) use few_rows::of_pattern;
pub(crate) use fft::fft;
pub(crate) use rebuild::rebuild;
pub(crate) use truncated::truncated;

use super::straight::{Builder, Maybe, Program};
use super::{Machine, Multiplier};
use crate::gf::MatrixView;

/// One product for each coefficient. The rows go in even groups of at most `group`, column by
/// column, so that their sums stay in registers.
pub(crate) fn dense(machine: &Machine, matrix: MatrixView<'_>, group: usize) -> Option<Program> {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    // Two products and the sum so far make one three-way XOR.
    let at_once =
        if machine.three_way_xor && machine.multiplier == Multiplier::Affine { 2 } else { 1 };
    let size = rows.div_ceil(rows.div_ceil(group));
    let mut builder = Builder::new(columns);
    let mut sums: Vec<Maybe> = alloc::vec![None; rows];
    for (group, sums) in sums.chunks_mut(size).enumerate() {
        let mut column = 0;
        while column < columns {
            let end = columns.min(column + if column == 0 { 2 * at_once - 1 } else { at_once });
            for (row, sum) in (group * size..).zip(&mut *sums) {
                let products = (column..end).map(|j| (Some(j as u32), matrix.at(row, j)));
                *sum = builder.sum([(*sum, 1)].into_iter().chain(products));
            }
            column = end;
        }
    }
    builder.finish(sums)
}
