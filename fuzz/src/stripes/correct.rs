//! Wrong bytes are corrected exactly within the bound, and a refusal changes nothing.

use shardweave::{Correction, Error};

use super::Stripe;
use crate::support::{self, common, damage};

impl Stripe<'_> {
    pub(super) fn correct(&mut self) {
        let (k, m, len) =
            (self.codec.data_shards(), self.codec.parity_shards(), self.good[0].len());
        let lost = self.some_shards(m);
        let (mut shards, present) = common::damage(&self.good, &lost);
        for shard in self.some_shards(m + 1) {
            damage::scribble(&mut self.choices, &mut shards[shard], 3);
        }
        if self.choices.one_in(3) {
            let (mut random, step) = (self.choices.random(), 1 + self.choices.size(40));
            for _ in 0..=self.choices.size(m / 2) {
                (0..len)
                    .step_by(step)
                    .for_each(|at| shards[random.below(k + m)][at] ^= random.byte());
            }
        }
        let (before, limit) = (shards.clone(), self.choices.pick(&[usize::MAX, 0, 1, 2]));
        let result = match limit {
            usize::MAX => self.codec.correct(&mut shards, &present),
            0 => self.codec.reconstruct_checked(&mut shards, &present),
            _ => self
                .codec
                .plan_correction(&present, &lost, limit)
                .and_then(|plan| plan.correct(&mut shards)),
        };

        let survivors = Vec::from_iter((0..k + m).filter(|&shard| present[shard]));
        let worst_column = |other: &[Vec<u8>]| {
            let mut counts = vec![0u16; len];
            for &shard in &survivors {
                let pairs = before[shard].iter().zip(&other[shard]);
                counts
                    .iter_mut()
                    .zip(pairs)
                    .for_each(|(count, (a, b))| *count += u16::from(a != b));
            }
            usize::from(counts.into_iter().max().unwrap_or(0))
        };
        let (surplus, errors) = (m - lost.len(), worst_column(&self.good));
        let radius = limit.min(surplus / 2);
        match result {
            Ok(correction) => {
                assert!(
                    shards == support::stripe(&self.codec, &shards[..k])
                        && worst_column(&shards) <= radius
                );
                assert!(shards == self.good || errors > radius);
                assert!(
                    !self.is_mds
                        || (errors <= radius || errors > surplus - radius)
                            && correction.is_checked() == (surplus > 0)
                );
                assert_reported(&correction, &survivors, before, &shards);
            }
            Err(Error::StripeBeyondRepair { .. }) => assert!(shards == before && errors > radius),
            Err(_) => assert!(shards == before && !self.is_mds),
        }
    }
}

/// The report covers every change, and each stretch starts and ends with one.
fn assert_reported(
    correction: &Correction,
    survivors: &[usize],
    mut before: Vec<Vec<u8>>,
    after: &[Vec<u8>],
) {
    for (shard, range) in correction.damage().iter().map(|damage| (damage.shard(), damage.range()))
    {
        assert!(
            [range.start, range.end - 1].iter().all(|&at| before[shard][at] != after[shard][at])
        );
        before[shard][range.clone()].copy_from_slice(&after[shard][range]);
    }
    assert!(survivors.iter().all(|&shard| before[shard] == after[shard]));
}
