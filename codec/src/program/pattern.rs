//! The built-in matrices with few rows, recognised from their coefficients.

use crate::MAX_SHARDS;
use crate::gf::{self, MatrixView, subspace};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Pattern {
    /// The rows 1 and 2ʲ.
    Horner,
    /// The rows 1, x and perhaps x², with x = j + 1.
    Tree,
    /// The values at the points 0 to 3, from groups of four points after them.
    Fft4,
}

impl Pattern {
    pub(crate) fn recognise(matrix: MatrixView<'_>) -> Option<Self> {
        [Self::Tree, Self::Horner, Self::Fft4].into_iter().find(|pattern| {
            pattern.allows(matrix.rows(), matrix.columns())
                && matrix.follows(|row, column| pattern.coefficient(row, column))
        })
    }

    pub(crate) fn allows(self, rows: usize, columns: usize) -> bool {
        let has_rows = match self {
            Self::Horner => rows == 2,
            Self::Tree => rows == 2 || rows == 3,
            Self::Fft4 => rows == 4,
        };
        has_rows && columns > 0 && rows + columns <= MAX_SHARDS
    }

    fn coefficient(self, row: usize, column: usize) -> u8 {
        match self {
            Self::Horner => gf::pow(2, row * column),
            Self::Tree => gf::pow(column as u8 + 1, row),
            Self::Fft4 => subspace::lagrange(2, row, 4 + column),
        }
    }
}
