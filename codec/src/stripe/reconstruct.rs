//! One-off rebuilds: plan and run in one call.

use alloc::vec::Vec;

use super::{ReedSolomon, Runner};
use crate::error::check_len;
use crate::lengths::common_len;
use crate::simd::Product;
use crate::{Error, MAX_SHARDS, ShardsMut};

/// Present shards are only read, and are trusted: a wrong one gives a wrong result.
///
/// Each call solves for its losses afresh, which allocates. For many stripes with the same losses,
/// use a [`plan`](Self::plan).
impl ReedSolomon {
    /// Rebuilds every absent shard in place, given all k + m shards and a flag for each. An absent
    /// shard must already have the others' length.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewShards`] or [`Error::DependentShards`] if it cannot be done;
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    pub fn reconstruct<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
    ) -> Result<(), Error> {
        self.reconstruct_on(shards, present, 0..self.total_shards(), Product::run)
    }

    /// Rebuilds the absent data shards, and no parity. Absent parity shards may be empty.
    ///
    /// # Errors
    ///
    /// As [`reconstruct`](Self::reconstruct).
    pub fn reconstruct_data<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
    ) -> Result<(), Error> {
        self.reconstruct_on(shards, present, 0..self.data_shards, Product::run)
    }

    /// Rebuilds those of the `wanted` shards that are absent, and no others. The other absent
    /// shards may be empty.
    ///
    /// # Errors
    ///
    /// As [`reconstruct`](Self::reconstruct), and [`Error::ShardIndex`] or
    /// [`Error::DuplicateShard`].
    pub fn reconstruct_some<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
        wanted: &[usize],
    ) -> Result<(), Error> {
        self.check_selection(present, wanted)?;
        self.reconstruct_on(shards, present, wanted.iter().copied(), Product::run)
    }

    /// Rebuilds the `wanted` shards into `targets`, in that order, from survivors that you can only
    /// read. `shards` has k + m entries, `None` where a shard is lost. A wanted shard is computed from
    /// the others, even if its entry is `Some`.
    ///
    /// # Errors
    ///
    /// As [`reconstruct_some`](Self::reconstruct_some).
    pub fn rebuild<'t, S: AsRef<[u8]>>(
        &self,
        shards: &[Option<S>],
        wanted: &[usize],
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error> {
        self.check_total(shards.len())?;
        let present = &mut [false; MAX_SHARDS][..shards.len()];
        present.iter_mut().zip(shards).for_each(|(flag, shard)| *flag = shard.is_some());
        self.check_selection(present, wanted)?;
        let bytes = |shard: usize| shards[shard].as_ref().map(S::as_ref);
        let len = common_len((0..shards.len()).map(bytes))?;
        let plan = self.plan_for_len(present, wanted.to_vec(), len)?;
        if plan.sources().is_empty() && present.contains(&true) {
            // An all-zero row reads no shard that the targets' length could be checked against.
            let mut targets: Vec<&mut [u8]> = targets.slices_mut().collect();
            wanted
                .iter()
                .zip(&targets)
                .try_for_each(|(&shard, bytes)| check_len(shard, len, bytes))?;
            return plan
                .rebuild(plan.sources().iter().filter_map(|&shard| bytes(shard)), &mut targets);
        }
        plan.rebuild(plan.sources().iter().filter_map(|&shard| bytes(shard)), targets)
    }

    /// `wanted` must be distinct shards of the stripe.
    pub(crate) fn reconstruct_on<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
        wanted: impl Iterator<Item = usize>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let mut shards: Vec<&mut [u8]> = shards.slices_mut().collect();
        self.check_total(shards.len())?;
        self.check_selection(present, &[])?;
        // Even a survivor that goes unread must fit, or the caller has mixed up stripes.
        let len = common_len(
            shards.iter().zip(present).map(|(shard, &present)| present.then_some(&**shard)),
        )?;

        let mut targets = Vec::with_capacity(self.parity_shards);
        targets.extend(wanted.filter(|&shard| !present[shard]));
        if targets.is_empty() {
            return Ok(());
        }
        let plan = self.plan_for_len(present, targets, len)?;
        if present.contains(&true) {
            plan.targets().iter().try_for_each(|&shard| check_len(shard, len, shards[shard]))?;
        }
        plan.rebuild_stripe_on(&mut shards, run)
    }
}
