//! Correction plans: solved once for a pattern of absent shards.

use alloc::vec::Vec;
use core::fmt;

use super::grs;
use super::report::{Correction, Damage};
use crate::arguments::{check_count, check_len};
use crate::lengths::common_len;
use crate::list::List;
use crate::{Error, MAX_SHARDS, RebuildPlan, ReedSolomon, ShardsMut};

/// How to check, mend and complete stripes with the same absent shards, from
/// [`ReedSolomon::plan_correction`]. It is immutable, and may be shared between threads.
///
/// With f shards absent there are r = m − f surplus ones. A plan that corrects t wrong shards in a
/// byte column, with 2t ≤ r, always refuses a column that has from t + 1 to r − t. Past that, it
/// mistakes a column for a correctable one with a chance of about C(n − f, t) / 256^(r − t). One
/// refused column refuses the stripe, so a run of bad columns must be mistaken in every one.
///
/// ```
/// let codec = shardweave::ReedSolomon::new(10, 4)?;
/// // Correct one wrong shard, and be sure to refuse two or three.
/// let plan = codec.plan_correction(&[true; 14], &[], 1)?;
///
/// let mut stripe = [[0u8; 8]; 14];
/// stripe[3][0] = 1;
/// stripe[5][0] = 1;
/// assert!(plan.correct(&mut stripe).is_err());
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone)]
pub struct CorrectionPlan {
    pub(super) codec: ReedSolomon,
    /// Predicts the surplus shards.
    pub(super) check: RebuildPlan,
    pub(super) max_errors: usize,
    rebuild: Option<RebuildPlan>,
    pub(super) present: Vec<bool>,
    checks_all: bool,
}

impl ReedSolomon {
    /// Plans to correct up to `max_errors` wrong shards in each byte column, and then to rebuild
    /// those of the `wanted` shards that are absent.
    ///
    /// `max_errors` is lowered to (m − f) / 2 if it is more. Less holds back parity for detection,
    /// and 0 only checks.
    ///
    /// # Errors
    ///
    /// [`Error::CannotLocate`]; [`Error::TooFewShards`] or [`Error::DependentShards`] unless the
    /// present shards determine all the data; [`Error::ShardCount`], [`Error::ShardIndex`] or
    /// [`Error::DuplicateShard`].
    pub fn plan_correction(
        &self,
        present: &[bool],
        wanted: &[usize],
        max_errors: usize,
    ) -> Result<CorrectionPlan, Error> {
        self.check_selection(present, wanted)?;
        let targets = wanted.iter().copied().filter(|&shard| !present[shard]).collect();
        self.plan_correction_for_len(present, targets, max_errors, usize::MAX)
    }

    /// `targets` must be distinct absent shards.
    pub(crate) fn plan_correction_for_len(
        &self,
        present: &[bool],
        targets: Vec<usize>,
        max_errors: usize,
        len: usize,
    ) -> Result<CorrectionPlan, Error> {
        let check = if present.contains(&false) {
            self.plan_for_len(present, self.surplus_shards(present)?, len)?
        } else {
            self.encoding_plan()?
        };
        let max_errors = max_errors.min(check.targets().len() / 2);
        if max_errors > 0 && !self.can_locate(&check) {
            return Err(Error::CannotLocate);
        }
        let rebuild =
            if targets.is_empty() { None } else { Some(self.plan_for_len(present, targets, len)?) };
        let present = present.to_vec();
        let matrix = check.product.matrix();
        let is_checked =
            |&source: &usize| (0..matrix.rows()).any(|row| matrix.at(row, source) != 0);
        let checked = matrix.rows() + (0..matrix.columns()).filter(is_checked).count();
        let checks_all = checked > 0 && checked == present.iter().filter(|&&flag| flag).count();
        Ok(CorrectionPlan { codec: self.clone(), check, max_errors, rebuild, present, checks_all })
    }

    fn can_locate(&self, check: &RebuildPlan) -> bool {
        self.known_mds
            || (check.sources().len() == self.data_shards
                && grs::places(check.product.matrix()).is_some())
    }

    /// The present parity shards that are left when the absent data has been solved for.
    fn surplus_shards(&self, present: &[bool]) -> Result<Vec<usize>, Error> {
        let k = self.data_shards;
        let (mut lost, mut sources) = (List::new(), List::new());
        lost.extend_where(k, |shard| !present[shard]);
        let coefficients = &mut alloc::vec![0; self.coefficients_needed(lost.len())];
        self.equations(present, &lost, &mut sources, coefficients)?;
        Ok((k..present.len()).filter(|&s| present[s] && !sources.contains(&(s as u8))).collect())
    }
}

impl CorrectionPlan {
    /// The most wrong shards it corrects in one byte column.
    #[must_use]
    pub fn max_errors(&self) -> usize {
        self.max_errors
    }

    /// Mends and rebuilds in place, given all k + m shards. Absent shards that are not wanted may be
    /// empty. It allocates only if it finds damage.
    ///
    /// # Errors
    ///
    /// [`Error::StripeBeyondRepair`], [`Error::ShardCount`] or [`Error::ShardLength`]. No shard has then
    /// been changed, the absent ones included.
    pub fn correct<'s>(&self, shards: impl ShardsMut<'s>) -> Result<Correction, Error> {
        let mut slots = empty_slots::<MAX_SHARDS>();
        let mut count = 0;
        for shard in shards.slices_mut() {
            if let Some(slot) = slots.get_mut(count) {
                *slot = shard;
            }
            count += 1;
        }
        check_count("shards", self.present.len(), count)?;
        self.correct_slices(&mut slots[..count], &|_| true)
    }

    /// There must be a slice for each shard. Damage that `may_blame` rules out is uncorrectable.
    pub(crate) fn correct_slices(
        &self,
        shards: &mut [&mut [u8]],
        may_blame: &dyn Fn(usize) -> bool,
    ) -> Result<Correction, Error> {
        let flagged = shards.iter().zip(&self.present);
        let len = common_len(flagged.map(|(shard, &present)| present.then_some(&**shard)))?;
        let mut targets = self.rebuild.iter().flat_map(RebuildPlan::targets);
        targets.try_for_each(|&shard| check_len(shard, len, shards[shard]))?;

        let damage = self.mend(shards, len, may_blame)?;
        if let Some(rebuild) = &self.rebuild {
            rebuild.rebuild_stripe(shards)?;
        }
        Ok(self.outcome(damage))
    }

    #[cold]
    pub(super) fn refusal(&self, offset: usize) -> Error {
        let (max_errors, surplus) = (self.max_errors, self.check.targets().len());
        let may_correct = max_errors < surplus / 2 && self.codec.can_locate(&self.check);
        Error::StripeBeyondRepair { offset, max_errors, surplus, may_correct }
    }

    pub(super) fn outcome(&self, damage: Vec<Damage>) -> Correction {
        Correction { damage, surplus: self.check.targets().len(), checked: self.checks_all }
    }

    pub(super) fn shard_at(&self, position: usize) -> usize {
        let (sources, surplus) = (self.check.sources(), self.check.targets());
        sources.get(position).copied().unwrap_or_else(|| surplus[position - sources.len()])
    }
}

/// Apart, so that the copy made in building it does not stay on the stack.
#[inline(never)]
pub(crate) fn empty_slots<'a, const N: usize>() -> [&'a mut [u8]; N] {
    core::array::from_fn(|_| &mut [][..])
}

impl fmt::Debug for CorrectionPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CorrectionPlan")
            .field("present", &self.present)
            .field("max_errors", &self.max_errors)
            .finish_non_exhaustive()
    }
}
