//! Encoding and rebuilding into memory that need not be cleared first.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::{RebuildPlan, ReedSolomon};
use crate::arguments::check_count;
use crate::lengths::common_len;
use crate::simd::{Inputs, Uninit, numbered, slots};
use crate::{Error, Shards};

/// # Conveniences: new memory
impl ReedSolomon {
    /// As [`encode`](Self::encode), but adds each parity shard to the end of its vector. The new bytes
    /// are not zeroed first, and nothing is allocated if the vectors have the capacity.
    ///
    /// ```
    /// let codec = shardweave::ReedSolomon::new(2, 1)?;
    /// let mut parity = [b"header".to_vec()];
    /// codec.encode_append([[1, 2], [4, 8]].iter(), &mut parity)?;
    /// assert_eq!(parity[0], b"header\x05\x0a");
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`], [`Error::ShardLength`] or [`Error::OutOfMemory`].
    pub fn encode_append<'d>(
        &self,
        data: impl Shards<'d>,
        parity: &mut [Vec<u8>],
    ) -> Result<(), Error> {
        let [read] = &mut slots();
        let data = Inputs::of(read, data, |i| i);
        self.check_counts(data.count(), parity.len())?;
        self.encoder.run_appending(&data, parity, |i| self.data_shards + i, data.equal_len()?)
    }

    /// As [`encode`](Self::encode), into uninitialised memory such as a buffer's spare capacity. If it
    /// succeeds, it has initialised every byte of `parity`.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    pub fn encode_uninit<'d, 'p>(
        &self,
        data: impl Shards<'d>,
        parity: impl IntoIterator<Item = &'p mut [MaybeUninit<u8>]>,
    ) -> Result<(), Error> {
        self.encode(data, Uninit(parity.into_iter()))
    }

    /// As [`reconstruct`](Self::reconstruct), where a lost shard is `None`. It allocates the lost ones.
    ///
    /// ```
    /// let codec = shardweave::ReedSolomon::new(2, 1)?;
    /// let mut shards = [None, Some(vec![4, 8]), Some(vec![5, 10])];
    /// codec.reconstruct_owned(&mut shards)?;
    /// assert_eq!(shards[0], Some(vec![1, 2]));
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`reconstruct`](Self::reconstruct), and [`Error::OutOfMemory`].
    pub fn reconstruct_owned(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.fill_in(shards, self.total_shards())
    }

    /// As [`reconstruct_owned`](Self::reconstruct_owned), but lost parity shards stay `None`.
    ///
    /// # Errors
    ///
    /// The same.
    pub fn reconstruct_data_owned(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.fill_in(shards, self.data_shards)
    }

    /// Rebuilds the lost ones among the first `wanted` shards.
    fn fill_in(&self, shards: &mut [Option<Vec<u8>>], wanted: usize) -> Result<(), Error> {
        self.check_total(shards.len())?;
        let len = common_len(shards.iter().map(Option::as_deref))?;
        let present = Vec::from_iter(shards.iter().map(Option::is_some));
        let lost = Vec::from_iter((0..wanted).filter(|&shard| !present[shard]));
        if lost.is_empty() {
            return Ok(());
        }
        let mut rebuilt = vec![Vec::new(); lost.len()];
        let plan = self.plan_for_len(&present, lost, len)?;
        let sources = plan.sources().iter().filter_map(|&shard| shards[shard].as_ref());
        plan.append(sources, &mut rebuilt, len)?;
        plan.targets().iter().zip(rebuilt).for_each(|(&shard, bytes)| shards[shard] = Some(bytes));
        Ok(())
    }
}

/// # Conveniences: new memory
///
/// As with [`rebuild`](Self::rebuild), the sources must be in the plan's order.
impl RebuildPlan {
    /// As [`rebuild`](Self::rebuild), but adds each target to the end of its vector. The new bytes are
    /// not zeroed first, and nothing is allocated if the vectors have the capacity.
    ///
    /// The sources give the length. So a plan with none, for a custom row of zeros, adds nothing.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`], [`Error::ShardLength`] or [`Error::OutOfMemory`].
    pub fn rebuild_append<'s>(
        &self,
        sources: impl Shards<'s>,
        targets: &mut [Vec<u8>],
    ) -> Result<(), Error> {
        self.append(sources, targets, 0)
    }

    /// As [`rebuild`](Self::rebuild), into uninitialised memory. If it succeeds, it has initialised every
    /// byte of `targets`.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    pub fn rebuild_uninit<'s, 't>(
        &self,
        sources: impl Shards<'s>,
        targets: impl IntoIterator<Item = &'t mut [MaybeUninit<u8>]>,
    ) -> Result<(), Error> {
        self.rebuild(sources, Uninit(targets.into_iter()))
    }

    /// A row of zeros reads no shard to take the length from, and gets `fallback_len`.
    fn append<'s>(
        &self,
        sources: impl Shards<'s>,
        targets: &mut [Vec<u8>],
        fallback_len: usize,
    ) -> Result<(), Error> {
        let [read] = &mut slots();
        let inputs = Inputs::of(read, sources, numbered(self.sources()));
        inputs.expect_count("source shards", self.sources().len())?;
        check_count("target shards", self.targets().len(), targets.len())?;
        let len = if inputs.count() == 0 { fallback_len } else { inputs.equal_len()? };
        self.product.run_appending(&inputs, targets, numbered(self.targets()), len)
    }
}
