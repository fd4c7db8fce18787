//! One-off rebuilds: plan and run in one call.

use super::Codec;
use super::memory::{Memory, Runner, run};
use crate::error::{check_count, check_even};
use crate::lengths::common_len;
use crate::{Error, ShardsMut, reserve};

/// Present shards are only read, and are trusted: a wrong one gives a wrong result. If shards are left
/// to spare, [`verify_stripe`](Self::verify_stripe) after [`reconstruct`](Self::reconstruct) notices
/// that.
///
/// The time follows the number of shards that are lost: a few take less than an encode. For many
/// stripes with the same losses, use a [`plan`](Self::plan).
impl Codec {
    /// Rebuilds every absent shard in place, given all k + m shards and a flag for each. An absent
    /// shard must already have the others' length.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewShards`] if it cannot be done, or as [`encode`](Self::encode).
    pub fn reconstruct<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
    ) -> Result<(), Error> {
        self.reconstruct_on(&mut Memory::default(), shards, present, 0..self.total_shards(), run)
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
        self.reconstruct_on(&mut Memory::default(), shards, present, 0..self.data_shards(), run)
    }

    /// Rebuilds those of the `wanted` shards that are absent, and no others. The other absent shards
    /// may be empty.
    ///
    /// # Errors
    ///
    /// As [`reconstruct`](Self::reconstruct), and [`Error::ShardIndex`] or [`Error::DuplicateShard`].
    pub fn reconstruct_some<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
        wanted: &[usize],
    ) -> Result<(), Error> {
        self.check_selection(present, wanted)?;
        self.reconstruct_on(&mut Memory::default(), shards, present, wanted.iter().copied(), run)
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
        check_count("shards", self.total_shards(), shards.len())?;
        let bytes = |shard: usize| shards[shard].as_ref().map(S::as_ref);
        check_even(common_len((0..shards.len()).map(bytes))?)?;
        let plan = self.plan(&reserve::list(shards.iter().map(Option::is_some))?, wanted)?;
        plan.rebuild(plan.sources().iter().filter_map(|&shard| bytes(shard)), targets)
    }

    /// `wanted` must be distinct shards of the stripe.
    pub(crate) fn reconstruct_on<'s>(
        &self,
        memory: &mut Memory,
        shards: impl ShardsMut<'s>,
        present: &[bool],
        wanted: impl Iterator<Item = usize>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let mut shards = self.collect(shards.slices_mut())?;
        check_count("presence flags", shards.len(), present.len())?;
        // Even a survivor that goes unread must fit, or the caller has mixed up stripes.
        let survivors =
            shards.iter().zip(present).map(|(shard, &present)| present.then_some(&**shard));
        check_even(common_len(survivors)?)?;
        let plan = self.plan(present, &reserve::list(wanted.filter(|&shard| !present[shard]))?)?;
        plan.rebuild_stripe_on(memory, &mut shards, run)
    }
}
