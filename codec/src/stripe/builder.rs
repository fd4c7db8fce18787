//! Configuring a codec.

use alloc::sync::Arc;
use core::mem::discriminant;

use super::equations::Node;
use super::matrix::Layout;
use super::{Matrix, ReedSolomon, lrc};
use crate::simd::{Hints, Product, Purpose};
use crate::{Backend, Error, MAX_SHARDS};

/// The settings for a [`ReedSolomon`], from [`ReedSolomon::builder`].
///
/// ```
/// use shardweave::ReedSolomon;
///
/// // Four data shards, a local parity for each pair, and one global parity.
/// let rows = [1, 1, 0, 0, 0, 0, 1, 1, 1, 2, 3, 4];
/// let codec = ReedSolomon::builder(4, 3).custom_matrix(&rows).build()?;
///
/// // One lost shard needs only its own group.
/// let plan = codec.plan(&[true; 7], &[2])?;
/// assert_eq!(plan.sources(), [3, 5]);
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder<'a> {
    data_shards: usize,
    parity_shards: usize,
    rows: Option<Rows<'a>>,
    /// Whether one kind of rows has replaced another.
    has_conflict: bool,
    backend: Option<Backend>,
    allow_non_mds: bool,
    jit: bool,
}

#[derive(Clone, Copy, Debug)]
enum Rows<'a> {
    BuiltIn(Matrix),
    Custom(&'a [u8]),
    LocalGroups(usize),
}

impl<'a> Builder<'a> {
    pub(super) fn new(data_shards: usize, parity_shards: usize) -> Self {
        Self {
            data_shards,
            parity_shards,
            rows: None,
            has_conflict: false,
            backend: None,
            allow_non_mds: false,
            jit: true,
        }
    }

    /// Uses a built-in matrix. The default is [`Matrix::Native`]. Some matrices
    /// [depend on m](Matrix::keeps_rows), so always give the m that a stripe was encoded with.
    ///
    /// A codec has one matrix, so this replaces an earlier call of [`custom_matrix`](Self::custom_matrix) or
    /// [`local_groups`](Self::local_groups).
    /// [`build_strict`](Self::build_strict) refuses that.
    pub fn matrix(self, matrix: Matrix) -> Self {
        self.with_rows(Rows::BuiltIn(matrix))
    }

    /// Uses your own m × k parity coefficients, row by row.
    ///
    /// They need not be [MDS](crate#terms). A loss that they cannot mend is an error when you try to rebuild it.
    ///
    /// A codec has one matrix, so this replaces an earlier call of [`matrix`](Self::matrix) or
    /// [`local_groups`](Self::local_groups).
    /// [`build_strict`](Self::build_strict) refuses that.
    pub fn custom_matrix(self, coefficients: &'a [u8]) -> Self {
        self.with_rows(Rows::Custom(coefficients))
    }

    /// Makes the first `groups` parity shards local ones, and the rest global: see
    /// [`ReedSolomon::lrc`].
    ///
    /// A codec has one matrix, so this replaces an earlier call of [`matrix`](Self::matrix) or
    /// [`custom_matrix`](Self::custom_matrix).
    /// [`build_strict`](Self::build_strict) refuses that.
    pub fn local_groups(self, groups: usize) -> Self {
        self.with_rows(Rows::LocalGroups(groups))
    }

    fn with_rows(self, rows: Rows<'a>) -> Self {
        let is_other_kind = self.rows.is_some_and(|old| discriminant(&old) != discriminant(&rows));
        Self { rows: Some(rows), has_conflict: self.has_conflict || is_other_kind, ..self }
    }

    /// Uses this backend, whatever [`Backend::detect`] would choose.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// With `false`, the codec and its plans never generate machine code, as if the backend were
    /// [`without_jit`](Backend::without_jit).
    pub fn jit(self, allow: bool) -> Self {
        Self { jit: allow, ..self }
    }

    /// Accepts [`Matrix::Power`] outside its safe shapes, to read data that already exists. Some
    /// losses of m shards or fewer then give [`Error::DependentShards`].
    pub fn allow_non_mds(self, allow: bool) -> Self {
        Self { allow_non_mds: allow, ..self }
    }

    /// Makes the codec.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidShape`], [`Error::NotMds`], [`Error::MatrixSize`],
    /// [`Error::InvalidParameter`] for local groups, or an error of [`Backend::detect`].
    pub fn build(self) -> Result<ReedSolomon, Error> {
        self.build_for(usize::MAX, Purpose::Sums)
    }

    /// As [`build`](Self::build), but refuses if one choice of matrix has silently replaced another kind.
    ///
    /// # Errors
    ///
    /// [`Error::ConflictingMatrices`], or as `build`.
    pub fn build_strict(self) -> Result<ReedSolomon, Error> {
        if self.has_conflict { Err(Error::ConflictingMatrices) } else { self.build() }
    }

    /// Makes a codec that encodes and verifies in a few KiB of stack. It serves this repository's drop-in for
    /// ISA-L, and is no part of the API.
    #[doc(hidden)]
    pub fn __build_for_little_stack(self) -> Result<ReedSolomon, Error> {
        self.build_for(usize::MAX, Purpose::LittleStack)
    }

    /// For use on `len` bytes of each shard in all, and never with checksums.
    pub(crate) fn build_for_len(self, len: usize) -> Result<ReedSolomon, Error> {
        self.build_for(len, Purpose::Plain)
    }

    fn build_for(self, len: usize, purpose: Purpose) -> Result<ReedSolomon, Error> {
        let (k, m) = (self.data_shards, self.parity_shards);
        if k == 0 || k.saturating_add(m) > MAX_SHARDS {
            return Err(Error::InvalidShape { data_shards: k, parity_shards: m });
        }
        let rows = self.rows.unwrap_or(Rows::BuiltIn(Matrix::default()));
        let (coefficients, layout) = match rows {
            Rows::BuiltIn(matrix) if self.allow_non_mds || matrix.is_mds(k, m) => {
                (matrix.coefficients(k, m), matrix.layout(k, m))
            }
            Rows::BuiltIn(_) => return Err(Error::NotMds { data_shards: k, parity_shards: m }),
            Rows::Custom(rows) if rows.len() == m * k => (rows.to_vec(), Layout::InOrder),
            Rows::Custom(rows) => {
                return Err(Error::MatrixSize { rows: m, columns: k, actual: rows.len() });
            }
            Rows::LocalGroups(groups) => (lrc::coefficients(k, m, groups)?, Layout::InOrder),
        };
        let backend = self.backend.map_or_else(Backend::detect, Ok)?;
        let backend = if self.jit { backend } else { backend.without_jit() };
        let encoder = layout.with_hints(k, m, len, |hints| {
            Product::new(backend, coefficients, (m, k), Hints { purpose, ..hints })
        });
        let (matrix, local_groups) = match rows {
            Rows::BuiltIn(matrix) => (Some(matrix), None),
            Rows::Custom(_) => (None, None),
            Rows::LocalGroups(groups) => (None, Some(groups)),
        };
        let is_cauchy = m > 0 && matrix.is_some_and(|matrix| matrix.is_cauchy(m));
        Ok(ReedSolomon {
            nodes: is_cauchy.then(|| Node::all(encoder.matrix(), layout)),
            encoder: Arc::new(encoder),
            layout,
            matrix,
            local_groups,
            known_mds: matrix.is_some_and(|matrix| matrix.is_mds(k, m)),
            data_shards: k,
            parity_shards: m,
        })
    }
}
