//! A checked rebuild that never writes to the survivors.

use alloc::vec::Vec;

use super::{Correction, CorrectionPlan};
use crate::lengths::common_len;
use crate::simd::{Inputs, Task, slots};
use crate::{Error, ReedSolomon, ShardsMut};

/// # Rebuilding with a check
impl ReedSolomon {
    /// As [`rebuild`](Self::rebuild), but first checks the survivors against each other. They are only
    /// read, so they may be shared buffers or mapped files. It works with any matrix.
    ///
    /// A check needs more survivors than a rebuild does. With none to spare it notices nothing, and
    /// [`Correction::is_checked`] says so; [`require_checked`](Correction::require_checked) makes that an error.
    ///
    /// An [LRC](Self::lrc) is a special case. It refuses the few shards that its [`plan`](Self::plan) names, since the
    /// survivors must determine all the data. And it may leave some unchecked although it has shards to spare.
    /// [`rebuild_checksummed`](Self::rebuild_checksummed) does neither.
    ///
    /// ```
    /// let codec = shardweave::ReedSolomon::new(2, 2)?;
    /// let mut stripe = [*b"ab", *b"cd", [0; 2], [0; 2]];
    /// codec.encode_stripe(&mut stripe)?;
    ///
    /// let mut survivors = [None, Some(&stripe[1]), Some(&stripe[2]), Some(&stripe[3])];
    /// let mut rebuilt = [[0; 2]];
    /// assert!(codec.rebuild_checked(&survivors, &[0], &mut rebuilt)?.is_checked());
    /// assert_eq!(rebuilt, [*b"ab"]);
    ///
    /// survivors[1] = Some(b"c?");
    /// assert!(codec.rebuild_checked(&survivors, &[0], &mut rebuilt).is_err());
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::StripeBeyondRepair`] if the survivors disagree. The stripe need not be lost:
    /// [`correct`](Self::correct) may mend it. Otherwise as `rebuild`,
    /// except that the survivors must determine all the data, and not only the `wanted` shards.
    pub fn rebuild_checked<'t, S: AsRef<[u8]>>(
        &self,
        shards: &[Option<S>],
        wanted: &[usize],
        targets: impl ShardsMut<'t>,
    ) -> Result<Correction, Error> {
        self.check_total(shards.len())?;
        let mut shards = Vec::from_iter(shards.iter().map(|shard| shard.as_ref().map(S::as_ref)));
        let mut present = Vec::from_iter(shards.iter().map(Option::is_some));
        self.check_selection(&present, wanted)?;
        for &shard in wanted {
            shards[shard] = None;
            present[shard] = false;
        }
        let len = common_len(shards.iter().copied())?;
        let plan = self.plan_correction_for_len(&present, Vec::new(), 0, len)?;
        plan.check_read_only(&shards, len)?;
        self.rebuild_planning(&shards, wanted, targets)?;
        Ok(plan.outcome(Vec::new()))
    }
}

impl CorrectionPlan {
    /// The present shards must have `len` bytes.
    fn check_read_only(&self, shards: &[Option<&[u8]>], len: usize) -> Result<(), Error> {
        let agree = |start: usize, end: usize| {
            let [sources, surplus] = [self.check.sources(), self.check.targets()]
                .map(|list| list.iter().filter_map(|&shard| shards[shard]?.get(start..end)));
            let [read, compared] = &mut slots();
            let sources = Inputs::of(read, sources, |i| i);
            let surplus = Inputs::of(compared, surplus, |i| i);
            Ok::<_, Error>(self.check.product.run(Task::compare(&sources, &surplus)?))
        };
        if agree(0, len)? {
            return Ok(());
        }
        let (mut offset, mut end) = (0, len);
        while end - offset > 1 {
            let middle = offset.midpoint(end);
            if agree(offset, middle)? {
                offset = middle;
            } else {
                end = middle;
            }
        }
        Err(self.refusal(offset))
    }
}
