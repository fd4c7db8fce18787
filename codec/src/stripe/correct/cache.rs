//! The last few correction plans of one code. Neighbouring stripes tend to lack the same shards.

use alloc::vec::Vec;

use crate::{CorrectionPlan, Error, ReedSolomon};

const CAPACITY: usize = 8;
/// A plan that has served so many bytes of each shard is made again, as one that is used for good.
const LASTING_LEN: usize = if cfg!(fuzzing) { 4 << 10 } else { 1 << 20 };

pub(crate) struct PlanCache {
    code: ReedSolomon,
    shard_len: usize,
    wanted: usize,
    /// The most recently used first.
    recent: Vec<Entry>,
}

struct Entry {
    max_errors: usize,
    /// The bytes of each shard that it has served, or the largest number if it is made to last.
    served: usize,
    plan: CorrectionPlan,
}

impl PlanCache {
    /// Its plans rebuild the absent ones among the first `wanted` shards.
    pub(crate) fn new(code: &ReedSolomon, shard_len: usize, wanted: usize) -> Self {
        Self { code: code.clone(), shard_len, wanted, recent: Vec::with_capacity(CAPACITY) }
    }

    #[cfg(feature = "stream")]
    pub(crate) fn wanted(&self) -> usize {
        self.wanted
    }

    pub(crate) fn get(
        &mut self,
        present: &[bool],
        max_errors: usize,
    ) -> Result<&CorrectionPlan, Error> {
        let matches =
            |entry: &Entry| entry.plan.present == present && entry.max_errors == max_errors;
        match self.recent.iter().position(matches) {
            Some(found) => self.recent[..=found].rotate_right(1),
            None => {
                let entry = self.entry(present, max_errors, self.shard_len)?;
                self.recent.truncate(CAPACITY - 1);
                self.recent.insert(0, entry);
            }
        }
        if (LASTING_LEN..usize::MAX).contains(&self.recent[0].served) {
            self.recent[0] = self.entry(present, max_errors, usize::MAX)?;
        }
        let Entry { served, plan, .. } = &mut self.recent[0];
        *served = served.saturating_add(self.shard_len);
        Ok(plan)
    }

    fn entry(&self, present: &[bool], max_errors: usize, len: usize) -> Result<Entry, Error> {
        let absent = (0..self.wanted).filter(|&shard| !present[shard]).collect();
        let plan = self.code.plan_correction_for_len(present, absent, max_errors, len)?;
        // With nothing absent, it runs the code's own encoder.
        let lasts = len == usize::MAX || !present.contains(&false);
        Ok(Entry { max_errors, served: if lasts { usize::MAX } else { 0 }, plan })
    }
}
