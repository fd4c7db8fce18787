//! Finds the errors of one byte column from its residual.

use super::{grs, search};
use crate::gf::{self, MatrixView};
use crate::locator::{Errata, Locator};
use crate::simd::RowMatrix;
use crate::{Backend, Error};

pub(super) struct ColumnDecoder<'a> {
    /// Predicts the surplus from the sources. It is MDS, unless `max_errors` is 0.
    matrix: MatrixView<'a>,
    max_errors: usize,
    /// The source whose first two coefficients have each ratio, if any has.
    source_by_ratio: [u8; 256],
    several: Several,
}

/// How more than one error is found.
enum Several {
    Never,
    Algebra { syndromes: RowMatrix, locator: Locator },
    Search,
}

impl<'a> ColumnDecoder<'a> {
    pub(super) fn new(
        backend: Backend,
        matrix: MatrixView<'a>,
        max_errors: usize,
    ) -> Result<Self, Error> {
        let (k, r) = (matrix.columns(), matrix.rows());
        let mut source_by_ratio = [0; 256];
        if max_errors > 0 {
            for source in 0..k {
                let ratio = gf::quotient(matrix.at(1, source), matrix.at(0, source));
                source_by_ratio[usize::from(ratio)] = source as u8;
            }
        }
        let several = if max_errors < 2 {
            Several::Never
        } else if let Some(places) = grs::places(matrix) {
            // The residual is a word with the same syndromes that is zero on the sources.
            let syndromes =
                RowMatrix::new(backend, r, r, |row, index| places[k + row].check(index));
            Several::Algebra { syndromes, locator: Locator::new(backend, places, r) }
        } else if search::is_feasible(k, r) {
            Several::Search
        } else {
            return Err(Error::CannotLocate);
        };
        Ok(Self { matrix, max_errors, source_by_ratio, several })
    }

    /// Whether at most `max_errors` errors give this residual. If so, `errata` has them.
    #[inline]
    pub(super) fn decode(&self, residual: &[u8], errata: &mut Errata) -> bool {
        self.in_surplus(residual, errata)
            || (self.max_errors > 0 && self.in_one_source(residual, errata))
            || match &self.several {
                Several::Never => false,
                Several::Algebra { syndromes, locator } => {
                    let mut buffer = [0; 256];
                    let syndromes = syndromes.combine(residual, &mut buffer);
                    locator.locate(syndromes, &[], self.max_errors, errata).is_some()
                }
                Several::Search => search::decode(self.matrix, residual, self.max_errors, errata),
            }
    }

    #[inline]
    fn in_surplus(&self, residual: &[u8], errata: &mut Errata) -> bool {
        if residual.iter().filter(|&&byte| byte != 0).count() > self.max_errors {
            return false;
        }
        errata.clear();
        (self.matrix.columns()..)
            .zip(residual)
            .for_each(|(position, &byte)| errata.push(position, byte));
        true
    }

    /// The residual is then a multiple of that source's column.
    #[inline]
    fn in_one_source(&self, residual: &[u8], errata: &mut Errata) -> bool {
        let Some(ratio) = gf::div(residual[1], residual[0]) else { return false };
        let source = usize::from(self.source_by_ratio[usize::from(ratio)]);
        let value = gf::quotient(residual[0], self.matrix.at(0, source));
        errata.clear();
        errata.push(source, value);
        (1..residual.len()).all(|row| residual[row] == gf::mul(value, self.matrix.at(row, source)))
    }
}
