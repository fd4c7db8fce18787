//! Diagnoses a whole stripe before it changes a byte, so that a refused one stays as it was.
//!
//! The second pass works the errors out again, which takes less memory than keeping them.

use alloc::vec::Vec;
use core::ops::Range;

use super::CorrectionPlan;
use super::block::{Diagnosis, select};
use super::report::{self, Damage};
use crate::scan::pieces;
use crate::simd::{Task, slots};
use crate::{Error, reserve};

/// Columns checked at a time. A check that fails does not say where, so they are then read again.
const CHECK_LEN: usize = 32 * 1024;
/// From this length on, planning to rebuild a span's suspects is cheaper than diagnosing it again.
const REBUILD_LEN: usize = 8 * 1024;

/// Dirty blocks in a row.
struct Span {
    columns: Range<usize>,
    /// The positions that explain all of it, or none.
    suspects: Vec<usize>,
}

impl CorrectionPlan {
    pub(super) fn mend(
        &self,
        shards: &mut [&mut [u8]],
        len: usize,
        may_blame: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Damage>, Error> {
        let mut checks = pieces(0..len, CHECK_LEN);
        match checks.find(|columns| self.agrees(shards, columns) != Ok(true)) {
            None => Ok(Vec::new()),
            Some(first) => self.mend_from(shards, first.start..len, may_blame),
        }
    }

    #[inline(never)]
    fn mend_from(
        &self,
        shards: &mut [&mut [u8]],
        range: Range<usize>,
        may_blame: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Damage>, Error> {
        let mut diagnosis = Diagnosis::new(self, range.len(), may_blame)?;
        let (mut spans, mut dirty_end) = (Vec::<Span>::new(), range.start);
        // The errors of the first dirty block are kept, in case it is the only one.
        let mut held = None;
        for columns in pieces(range, CHECK_LEN) {
            if dirty_end != columns.start && self.agrees(shards, &columns)? {
                continue;
            }
            for block in pieces(columns, diagnosis.width()) {
                let is_first = spans.is_empty();
                let Some(suspects) = diagnosis.examine(shards, &block, is_first)? else { continue };
                match spans.last_mut() {
                    Some(span) if span.columns.end == block.start && span.suspects == suspects => {
                        span.columns.end = block.end;
                    }
                    _ => reserve::push(
                        &mut spans,
                        Span { columns: block.clone(), suspects: suspects.to_vec() },
                    )?,
                }
                (dirty_end, held) = (block.end, is_first.then_some(block));
            }
        }

        let mut damage = Vec::new();
        if let Some(only) = held {
            diagnosis.apply(shards, &only, &mut damage)?;
            spans.clear();
        }
        // Backwards, since what was read last is still in the cache.
        for Span { columns, suspects } in spans.into_iter().rev() {
            let rebuild = if !suspects.is_empty() && columns.len() >= REBUILD_LEN {
                let targets = suspects.iter().map(|&position| self.shard_at(position)).collect();
                Some(self.codec.plan_for_len(&self.present, targets, columns.len())?)
            } else {
                None
            };
            for block in pieces(columns, diagnosis.width()).rev() {
                match &rebuild {
                    Some(rebuild) => diagnosis.rebuild(shards, &block, rebuild, &suspects)?,
                    None => {
                        diagnosis.examine(shards, &block, true)?;
                    }
                }
                diagnosis.apply(shards, &block, &mut damage)?;
            }
        }
        report::tidy(&mut damage);
        Ok(damage)
    }

    #[inline(never)]
    fn agrees(&self, shards: &[&mut [u8]], columns: &Range<usize>) -> Result<bool, Error> {
        let [read, compared] = &mut slots();
        let sources = select(read, self.check.sources(), shards, columns);
        let surplus = select(compared, self.check.targets(), shards, columns);
        Ok(self.check.product.run(Task::compare(&sources, &surplus)?))
    }
}
