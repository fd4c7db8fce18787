//! Finding out which matrix wrote a stripe.

use alloc::vec::Vec;

use super::{Matrix, ReedSolomon};
use crate::{Error, Shards};

impl Matrix {
    /// The built-in matrices that give this `parity` from this `data`, in the order of
    /// [`all`](Self::all). Use it on one intact stripe before you rebuild another system's shards: with
    /// the wrong matrix, a rebuild gives wrong bytes and no error.
    ///
    /// Some matrices are the same in small shapes, and then any of them will do. But a data shard of
    /// zeros, or two that are equal, can hide a difference, so choose a stripe that is full of varied
    /// data. No match means another order of the shards, damage, or another matrix, which
    /// [`derive`](Self::derive) can work out.
    ///
    /// ```
    /// use shardweave::{Matrix, ReedSolomon};
    ///
    /// let (data, mut parity) = ([b"some", b"data", b"here"], [[0; 4]; 2]);
    /// ReedSolomon::with_matrix(3, 2, Matrix::Cauchy)?.encode(data, &mut parity)?;
    /// assert_eq!(Matrix::identify(data, &parity)?, [Matrix::Cauchy]);
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ShardLength`], or as [`ReedSolomon::new`]. [`Power`](Self::Power) is tried in every
    /// shape, also those that need [`allow_non_mds`](crate::Builder::allow_non_mds).
    pub fn identify<'d, 'p>(
        data: impl Shards<'d>,
        parity: impl Shards<'p>,
    ) -> Result<Vec<Self>, Error> {
        let (data, parity) = (Vec::from_iter(data.slices()), Vec::from_iter(parity.slices()));
        let (len, mut matches) = (data.first().map_or(0, |shard| shard.len()), Vec::new());
        for matrix in Self::all() {
            let builder = ReedSolomon::builder(data.len(), parity.len()).matrix(matrix);
            match builder.allow_non_mds(true).build_for_len(len)?.verify(&data, &parity) {
                Ok(()) => matches.push(matrix),
                Err(Error::ParityMismatch) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(matches)
    }
}
