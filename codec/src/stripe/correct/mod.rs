//! Finding and mending shards that are present but wrong.
//!
//! The first k present shards are the *sources*, and the other r are the *surplus*. Predicting the
//! surplus from the sources and adding what is stored leaves the *residual*: r rows that depend on
//! the errors alone. A *position* counts the sources, then the surplus.

mod block;
mod cache;
mod column;
mod errors;
mod grs;
mod passes;
mod plan;
mod read_only;
mod report;
mod scattered;
mod search;
mod suspects;

pub(crate) use cache::PlanCache;
pub use plan::CorrectionPlan;
pub(crate) use plan::empty_slots;
pub use report::{Correction, Damage};

use alloc::vec::Vec;

use super::ReedSolomon;
use crate::{Error, ShardsMut};

/// # Correcting
///
/// Each call plans afresh, which allocates. To hold back parity for detection, to rebuild only some
/// of the absent shards, or for many stripes with the same losses, use
/// [`plan_correction`](Self::plan_correction).
impl ReedSolomon {
    /// Mends the present shards that hold wrong bytes, and rebuilds the absent ones, all in place.
    ///
    /// It succeeds if each byte column has e wrong and f absent shards with 2e + f ≤ m. Different
    /// columns may be wrong in different shards. A column past that bound is usually refused, but
    /// can look like one within it: see [`CorrectionPlan`].
    ///
    /// ```
    /// let codec = shardweave::ReedSolomon::new(4, 3)?;
    /// let mut stripe = codec.split(b"no checksums are needed")?;
    /// codec.encode_stripe(&mut stripe)?;
    ///
    /// stripe[1][2..5].fill(0);
    /// let correction = codec.correct(&mut stripe, &[true; 7])?;
    /// let damage = &correction.damage()[0];
    /// assert_eq!((damage.shard(), damage.range()), (1, 2..5));
    /// assert_eq!(codec.join(&stripe, 23)?, b"no checksums are needed");
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`plan_correction`](Self::plan_correction) and [`CorrectionPlan::correct`].
    pub fn correct<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
    ) -> Result<Correction, Error> {
        self.correct_once(shards, present, usize::MAX)
    }

    /// As [`reconstruct`](Self::reconstruct), but first checks the present shards against each
    /// other, and changes none of them. It works with any matrix.
    ///
    /// With f shards absent, an MDS matrix notices up to m − f wrong ones in a byte column. With
    /// none to spare it notices nothing, and [`Correction::is_checked`] says so. An [LRC](Self::lrc) may leave some
    /// unchecked even with shards to spare. If you cannot borrow
    /// the present shards mutably, use [`rebuild_checked`](Self::rebuild_checked).
    ///
    /// # Errors
    ///
    /// [`Error::StripeBeyondRepair`] if the present shards disagree, which [`correct`](Self::correct) may mend; or
    /// as `reconstruct`.
    pub fn reconstruct_checked<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
    ) -> Result<Correction, Error> {
        self.correct_once(shards, present, 0)
    }

    fn correct_once<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
        max_errors: usize,
    ) -> Result<Correction, Error> {
        let mut shards: Vec<&mut [u8]> = shards.slices_mut().collect();
        self.check_total(shards.len())?;
        self.check_selection(present, &[])?;
        let len = shards.iter().map(|shard| shard.len()).max().unwrap_or(0);
        let absent = (0..present.len()).filter(|&shard| !present[shard]).collect();
        self.plan_correction_for_len(present, absent, max_errors, len)?
            .correct_slices(&mut shards, &|_| true)
    }
}
