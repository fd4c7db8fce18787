//! What the codecs of both widths have in common.

use alloc::vec::Vec;

use crate::{Correction, Error, ReedSolomon, ShardBuffer, Shards, ShardsMut, wide};

/// A [`ReedSolomon`] or a [`wide::Codec`], for code that works with either. Each method is the codec's own method of
/// that name, and has its errors. No other type can implement it.
///
/// ```
/// use shardweave::{ErasureCode, Error, ReedSolomon, wide};
///
/// fn survives_a_loss(code: &impl ErasureCode) -> Result<bool, Error> {
///     let mut stripe = code.split(b"any bytes")?;
///     code.encode_stripe(&mut stripe)?;
///     let mut survivors = Vec::from_iter(stripe.iter().map(Some));
///     survivors[0] = None;
///     let mut rebuilt = [vec![0; stripe.shard_len()]];
///     code.rebuild(&survivors, &[0], &mut rebuilt)?;
///     Ok(rebuilt[0] == stripe[0])
/// }
/// assert!(survives_a_loss(&ReedSolomon::new(4, 2)?)? && survives_a_loss(&wide::Codec::new(400, 20)?)?);
/// # Ok::<(), Error>(())
/// ```
pub trait ErasureCode: Clone + Send + Sync + sealed::Sealed {
    /// The number of data shards, k.
    fn data_shards(&self) -> usize;

    /// The number of parity shards, m.
    fn parity_shards(&self) -> usize;

    /// The shortest shard length that holds `data_len` bytes.
    fn shard_len(&self, data_len: usize) -> usize;

    /// Copies `data` into a new stripe, whose parity is still to be encoded.
    fn split(&self, data: &[u8]) -> Result<ShardBuffer, Error>;

    /// The first `data_len` bytes of the data shards.
    fn join<'s>(&self, shards: impl Shards<'s>, data_len: usize) -> Result<Vec<u8>, Error>;

    /// Overwrites the parity of a stripe.
    fn encode_stripe<'s>(&self, shards: impl ShardsMut<'s>) -> Result<(), Error>;

    /// Checks the parity of a stripe.
    fn verify_stripe<'s>(&self, shards: impl Shards<'s>) -> Result<(), Error>;

    /// Rebuilds the `wanted` shards into `targets`. `shards` has `None` where one is lost.
    fn rebuild<'t, S: AsRef<[u8]>>(
        &self,
        shards: &[Option<S>],
        wanted: &[usize],
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error>;

    /// The same, but first checks the survivors against each other.
    fn rebuild_checked<'t, S: AsRef<[u8]>>(
        &self,
        shards: &[Option<S>],
        wanted: &[usize],
        targets: impl ShardsMut<'t>,
    ) -> Result<Correction, Error>;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! implement {
    ($codec:ty) => {
        impl sealed::Sealed for $codec {}

        impl ErasureCode for $codec {
            fn data_shards(&self) -> usize {
                self.data_shards()
            }

            fn parity_shards(&self) -> usize {
                self.parity_shards()
            }

            fn shard_len(&self, data_len: usize) -> usize {
                self.shard_len(data_len)
            }

            fn split(&self, data: &[u8]) -> Result<ShardBuffer, Error> {
                self.split(data)
            }

            fn join<'s>(&self, shards: impl Shards<'s>, data_len: usize) -> Result<Vec<u8>, Error> {
                self.join(shards, data_len)
            }

            fn encode_stripe<'s>(&self, shards: impl ShardsMut<'s>) -> Result<(), Error> {
                self.encode_stripe(shards)
            }

            fn verify_stripe<'s>(&self, shards: impl Shards<'s>) -> Result<(), Error> {
                self.verify_stripe(shards)
            }

            fn rebuild<'t, S: AsRef<[u8]>>(
                &self,
                shards: &[Option<S>],
                wanted: &[usize],
                targets: impl ShardsMut<'t>,
            ) -> Result<(), Error> {
                self.rebuild(shards, wanted, targets)
            }

            fn rebuild_checked<'t, S: AsRef<[u8]>>(
                &self,
                shards: &[Option<S>],
                wanted: &[usize],
                targets: impl ShardsMut<'t>,
            ) -> Result<Correction, Error> {
                self.rebuild_checked(shards, wanted, targets)
            }
        }
    };
}

implement!(ReedSolomon);
implement!(wide::Codec);
