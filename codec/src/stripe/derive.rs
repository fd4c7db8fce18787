//! Working out a matrix from one stripe that it encoded.
//!
//! The bytes at one offset of the data shards are a *column* of k bytes. If k columns are independent, they are an
//! invertible matrix B, and with their parity P the code's matrix is P·B⁻¹. Gauss–Jordan elimination on the shards
//! finds such columns and B⁻¹ together, a tile at a time.
//!
//! Any parity at all fits those k columns, so the evidence lies in the others. B⁻¹ times a column says how much of
//! each chosen column it is made of. A column that is made of whole ones, each taken once or not at all, would
//! also fit a code in any other field. So each chosen column must appear in the others at several true multiples.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Matrix, ShardBuffer};
use crate::lengths::common_len;
use crate::{Backend, Error, MAX_SHARDS, Shards, gf, reserve, scan};

const TILE: usize = 4096;
/// The different multiples, besides 0 and 1, that confirm a column. Each lets chance through once in 256 times.
const WITNESSES: usize = 4;

impl Matrix {
    /// The matrix that gives this `parity` from this `data`, whether or not it is built in: m rows of k
    /// coefficients, for [`custom_matrix`](crate::Builder::custom_matrix). Use it on one intact stripe of a system
    /// that [`identify`](Self::identify) does not know.
    ///
    /// It solves for the matrix at k byte offsets, and confirms it at all the others. So the shards must be some
    /// bytes longer than k, and the data varied: no shard may be all zeros, or equal to another. Compressed or
    /// random data is best.
    ///
    /// ```
    /// use shardweave::{Matrix, ReedSolomon};
    ///
    /// let (data, mut parity) = ([b"The first shard,", b"and the second. "], [[0; 16]]);
    /// let theirs = ReedSolomon::builder(2, 1).custom_matrix(&[7, 9]).build()?;
    /// theirs.encode(data, &mut parity)?;
    /// assert_eq!(Matrix::derive(data, &parity)?, [7, 9]);
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::TooUniform`] if the data cannot decide it, and [`Error::NoMatrixFits`] if the stripe is damaged or of
    /// another kind of code; [`Error::InvalidShape`], [`Error::ShardLength`], [`Error::OutOfMemory`], or as
    /// [`Backend::detect`].
    pub fn derive<'d, 'p>(
        data: impl Shards<'d>,
        parity: impl Shards<'p>,
    ) -> Result<Vec<u8>, Error> {
        let (data, parity) = (Vec::from_iter(data.slices()), Vec::from_iter(parity.slices()));
        let (k, m) = (data.len(), parity.len());
        if k == 0 || k + m > MAX_SHARDS {
            return Err(Error::InvalidShape { data_shards: k, parity_shards: m });
        }
        let len = common_len(data.iter().chain(&parity).copied().map(Some))?;
        let stripe = Stripe { backend: Backend::detect()?, data: &data, parity: &parity, len };
        let tile = &mut ShardBuffer::new(k.max(m), TILE.min(len))?;

        let basis = stripe.eliminate(tile)?;
        let matrix = stripe.solve(&basis)?;
        stripe.check_fit(&matrix, tile)?;
        match stripe.count_confirmed(&basis, tile)? {
            confirmed if confirmed < k => Err(Error::TooUniform { confirmed, needed: k }),
            _ => Ok(matrix),
        }
    }
}

struct Stripe<'a> {
    backend: Backend,
    data: &'a [&'a [u8]],
    parity: &'a [&'a [u8]],
    len: usize,
}

struct Basis {
    /// k × k. Row i times the data is 1 at `offsets[i]`, and 0 at the other offsets. Without one, it is all zeros.
    inverse: Vec<u8>,
    offsets: Vec<Option<usize>>,
}

impl Stripe<'_> {
    fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.len).step_by(TILE).map(|start| start..self.len.min(start + TILE))
    }

    /// `matrix` times a range of the data, in the first rows of `tile`.
    fn multiply<'t>(
        &self,
        matrix: &[u8],
        range: &Range<usize>,
        tile: &'t mut ShardBuffer,
    ) -> Result<Vec<&'t mut [u8]>, Error> {
        let rows = tile.iter_mut().take(matrix.len() / self.data.len());
        let mut rows = Vec::from_iter(rows.map(|row| &mut row[..range.len()]));
        let inputs = self.data.iter().map(|shard| &shard[range.clone()]);
        self.backend.mul_matrix(matrix, inputs, &mut rows)?;
        Ok(rows)
    }

    fn eliminate(&self, tile: &mut ShardBuffer) -> Result<Basis, Error> {
        let k = self.data.len();
        let mut inverse = reserve::list((0..k * k).map(|at| u8::from(at / k == at % k)))?;
        let mut offsets = reserve::table(None, k)?;
        for range in self.ranges() {
            let mut products = self.multiply(&inverse, &range, tile)?;
            let mut factors = Vec::from_iter(inverse.chunks_mut(k));
            for (row, offset) in offsets.iter_mut().enumerate().filter(|(_, at)| at.is_none()) {
                let Some(at) = scan::first_nonzero(products[row]) else { continue };
                let column = Vec::from_iter(products.iter().map(|product| product[at]));
                self.pivot(&mut products, row, &column)?;
                self.pivot(&mut factors, row, &column)?;
                *offset = Some(range.start + at);
            }
            if !offsets.contains(&None) {
                break;
            }
        }
        Ok(Basis { inverse, offsets })
    }

    /// The row operations that make `column` 1 in the row `pivot`, and 0 in the others.
    fn pivot(&self, rows: &mut [&mut [u8]], pivot: usize, column: &[u8]) -> Result<(), Error> {
        let own = core::mem::take(&mut rows[pivot]);
        self.backend.mul_in_place(gf::quotient(1, column[pivot]), own);
        for row in (0..rows.len()).filter(|&row| row != pivot) {
            self.backend.mul_add(column[row], own, rows[row])?;
        }
        rows[pivot] = own;
        Ok(())
    }

    /// If the data has fewer than k independent columns, this is one of many that fit them.
    fn solve(&self, basis: &Basis) -> Result<Vec<u8>, Error> {
        let (k, m) = (self.data.len(), self.parity.len());
        let chosen = |at: usize| basis.offsets[at % k].map_or(0, |byte| self.parity[at / k][byte]);
        let (chosen, mut matrix) =
            (reserve::list((0..m * k).map(chosen))?, reserve::table(0, m * k)?);
        self.backend.mul_matrix(&chosen, basis.inverse.chunks(k), matrix.chunks_mut(k))?;
        Ok(matrix)
    }

    fn check_fit(&self, matrix: &[u8], tile: &mut ShardBuffer) -> Result<(), Error> {
        for range in self.ranges() {
            let computed = self.multiply(matrix, &range, tile)?;
            for (shard, (computed, stored)) in
                (self.data.len()..).zip(computed.into_iter().zip(self.parity))
            {
                self.backend.mul_add(1, &stored[range.clone()], computed)?;
                if let Some(at) = scan::first_nonzero(computed) {
                    return Err(Error::NoMatrixFits { shard, offset: range.start + at });
                }
            }
        }
        Ok(())
    }

    /// How many of the chosen columns have their witnesses.
    fn count_confirmed(&self, basis: &Basis, tile: &mut ShardBuffer) -> Result<usize, Error> {
        // Places that are still free hold 0, which is no witness.
        let mut witnesses = reserve::table([0; WITNESSES], self.data.len())?;
        for range in self.ranges() {
            for (found, multiples) in
                witnesses.iter_mut().zip(self.multiply(&basis.inverse, &range, tile)?)
            {
                for at in scan::nonzero(multiples) {
                    let Some(free) = found.iter().position(|&witness| witness == 0) else { break };
                    if multiples[at] != 1 && !found.contains(&multiples[at]) {
                        found[free] = multiples[at];
                    }
                }
            }
            if !witnesses.as_flattened().contains(&0) {
                break;
            }
        }
        Ok(witnesses.iter().filter(|found| !found.contains(&0)).count())
    }
}
