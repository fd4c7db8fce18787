//! One-off rebuilds: plan and run in one call.

use alloc::vec::Vec;

use super::Codec;
use super::memory::{Memory, Runner, run};
use crate::arguments::{check_count, check_whole_symbols};
use crate::lengths::common_len;
use crate::stripe::ShardBuffer;
use crate::{Correction, Error, ShardsMut, reserve};

/// Present shards are only read, and are trusted: a wrong one gives a wrong result. If shards are left
/// to spare, [`rebuild_checked`](Self::rebuild_checked) notices that.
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
        check_whole_symbols(
            self.shape.symbols().size(),
            common_len((0..shards.len()).map(bytes))?,
        )?;
        let plan = self.plan(&reserve::list(shards.iter().map(Option::is_some))?, wanted)?;
        plan.rebuild(plan.sources().iter().filter_map(|&shard| bytes(shard)), targets)
    }

    /// As [`rebuild`](Self::rebuild), but first checks the survivors against each other. With none to spare it notices
    /// nothing, and [`Correction::is_checked`] says so. It takes memory for a copy of the spare ones.
    ///
    /// # Errors
    ///
    /// [`Error::StripeBeyondRepair`] if the survivors disagree, or as `rebuild`.
    pub fn rebuild_checked<'t, S: AsRef<[u8]>>(
        &self,
        shards: &[Option<S>],
        wanted: &[usize],
        targets: impl ShardsMut<'t>,
    ) -> Result<Correction, Error> {
        check_count("shards", self.total_shards(), shards.len())?;
        let mut shards = reserve::list(shards.iter().map(|shard| shard.as_ref().map(S::as_ref)))?;
        self.check_selection(&reserve::list(shards.iter().map(Option::is_some))?, wanted)?;
        wanted.iter().for_each(|&shard| shards[shard] = None);
        let survivors = (0..shards.len()).filter(|&shard| shards[shard].is_some());
        let spare = reserve::list(survivors.skip(self.data_shards()))?;
        let surplus = spare.len();
        if surplus > 0 {
            let mut computed =
                ShardBuffer::of_any_width(surplus, common_len(shards.iter().copied())?)?;
            self.rebuild(&shards, &spare, &mut computed)?;
            let pairs = spare.iter().filter_map(|&shard| shards[shard]).zip(&computed);
            let differing = pairs.filter(|(stored, computed)| stored != computed);
            let offsets = differing.filter_map(|(stored, computed)| {
                stored.iter().zip(computed).position(|(a, b)| a != b)
            });
            if let Some(offset) = offsets.min() {
                return Err(Error::StripeBeyondRepair {
                    offset,
                    max_errors: 0,
                    surplus,
                    may_correct: false,
                });
            }
        }
        self.rebuild(&shards, wanted, targets)?;
        Ok(Correction { damage: Vec::new(), surplus, checked: surplus > 0 })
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
        check_whole_symbols(self.shape.symbols().size(), common_len(survivors)?)?;
        let plan = self.plan(present, &reserve::list(wanted.filter(|&shard| !present[shard]))?)?;
        plan.rebuild_stripe_on(memory, &mut shards, run)
    }
}
