//! Matrices as lists of rows, and elimination.

use alloc::vec;
use alloc::vec::Vec;

use crate::{Field, Symbol};

pub(crate) type Rows = Vec<Vec<Symbol>>;

pub(crate) fn identity(size: usize) -> Rows {
    (0..size).map(|row| (0..size).map(|column| Symbol::from(row == column)).collect()).collect()
}

pub(crate) fn weight(word: &[Symbol]) -> usize {
    word.iter().filter(|&&symbol| symbol != 0).count()
}

/// The sum of `factors[i]` times row i.
pub(crate) fn combine(
    field: &Field,
    factors: &[Symbol],
    rows: &[Vec<Symbol>],
    len: usize,
) -> Vec<Symbol> {
    let mut sum = vec![0; len];
    factors.iter().zip(rows).for_each(|(&factor, row)| field.add_multiple(&mut sum, factor, row));
    sum
}

/// The reduced row echelon form, with no zero rows.
pub(crate) struct Echelon {
    pub(crate) rows: Rows,
    pub(crate) pivots: Vec<usize>,
}

impl Echelon {
    /// Takes its pivots from the first `columns`.
    pub(crate) fn new(field: &Field, mut rows: Rows, columns: usize) -> Self {
        let mut pivots = Vec::new();
        for column in 0..columns {
            let rank = pivots.len();
            let Some(found) = (rank..rows.len()).find(|&row| rows[row][column] != 0) else {
                continue;
            };
            rows.swap(rank, found);
            let pivot: Vec<Symbol> =
                rows[rank].iter().map(|&a| field.over(a, rows[rank][column])).collect();
            for row in &mut rows {
                let factor = field.minus(0, row[column]);
                field.add_multiple(&mut row[column..], factor, &pivot[column..]);
            }
            rows[rank] = pivot;
            pivots.push(column);
        }
        rows.truncate(pivots.len());
        Self { rows, pivots }
    }

    /// A basis of the vectors that are orthogonal to the rows' first `columns`.
    pub(crate) fn null_space(&self, field: &Field, columns: usize) -> Rows {
        let vector = |free: usize| {
            let mut vector = vec![0; columns];
            vector[free] = 1;
            self.rows
                .iter()
                .zip(&self.pivots)
                .for_each(|(row, &pivot)| vector[pivot] = field.minus(0, row[free]));
            vector
        };
        (0..columns)
            .filter(|column| self.pivots.binary_search(column).is_err())
            .map(vector)
            .collect()
    }
}
