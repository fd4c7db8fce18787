//! Completing each stripe in turn from the blocks that were read, and keeping the tally.

use std::ops::Range;

use super::header::SetInfo;
use super::stripe::{Seen, Stripe};
use crate::ReedSolomon;
use crate::stream::report::note;
use crate::stream::rescue::{Block, State, rescue};
use crate::stream::{Error, format};
use crate::stripe::PlanCache;

pub(super) struct Mender {
    info: SetInfo,
    codec: ReedSolomon,
    plans: PlanCache,
    /// Only if all of the content is wanted.
    hasher: Option<format::Hasher>,
    pub(super) lost: Vec<Range<u64>>,
    /// For each shard, the records that passed their checksums but not the parity.
    pub(super) wrong: Vec<Vec<Range<u64>>>,
    /// The good blocks of the worst stripe.
    pub(super) fewest: usize,
}

impl Mender {
    /// For a `range` of the content. It rebuilds the first so many `shards`.
    pub(super) fn new(info: &SetInfo, range: &Range<u64>, shards: usize) -> Result<Self, Error> {
        let (codec, n) = (info.codec()?, info.total_shards());
        Ok(Self {
            info: info.clone(),
            plans: PlanCache::new(&codec, info.block_len, shards),
            codec,
            hasher: (*range == (0..info.data_len)).then(format::Hasher::default),
            lost: Vec::new(),
            wrong: vec![Vec::new(); n],
            fewest: n,
        })
    }

    /// What is lost becomes zeros.
    pub(super) fn mend(&mut self, stripe: &mut Stripe) -> Result<(), Error> {
        let k = self.info.data_shards;
        let is_corrected = !stripe.has_enough(&self.info) && stripe.count(Seen::Damaged) > 0;
        if is_corrected {
            self.correct_damaged(stripe)?;
        }
        let sound = stripe.count(Seen::Sound);
        let good = if sound >= k { self.rebuild(stripe)? } else { sound };
        // A stripe that needed correcting had no block to spare.
        self.fewest = self.fewest.min(if is_corrected { good.min(k) } else { good });
        stripe.is_mended = good >= k;
        let info = &self.info;
        for shard in 0..k {
            if !stripe.is_mended
                && stripe.seen[shard] != Seen::Sound
                && !stripe.wanted_of(info, shard).is_empty()
            {
                stripe.record(info, shard)?.fill(0);
                note(&mut self.lost, stripe.wanted_of(info, shard))?;
            }
        }
        stripe.is_whole = self.lost.is_empty();
        if let Some(hasher) = self.hasher.as_mut().filter(|_| stripe.is_whole) {
            stripe.content(info).for_each(|block| hasher.update(block));
        }
        Ok(())
    }

    /// After the last stripe.
    pub(super) fn check_hash(&self) -> Result<(), Error> {
        match &self.hasher {
            Some(hasher) if self.lost.is_empty() && hasher.finish() != self.info.hash => {
                Err(Error::HashMismatch)
            }
            _ => Ok(()),
        }
    }

    /// Returns how many of the sound blocks agree with the parity.
    fn rebuild(&mut self, stripe: &mut Stripe) -> Result<usize, Error> {
        let (info, number) = (&self.info, stripe.number);
        let present = Vec::from_iter(stripe.seen.iter().map(|&seen| seen == Seen::Sound));
        (0..self.plans.wanted()).try_for_each(|shard| stripe.record(info, shard).map(drop))?;
        let len = info.block_len_in(number);
        let blocks =
            stripe.records.iter_mut().map(|record| record.get_mut(..len).unwrap_or_default());
        match self.plans.get(&present, usize::MAX)?.correct(blocks) {
            Ok(correction) => {
                for shard in correction.wrong_shards() {
                    note(&mut self.wrong[shard], info.record(number))?;
                }
                Ok(stripe.count(Seen::Sound) - correction.wrong_shards().count())
            }
            Err(crate::Error::StripeBeyondRepair { .. }) => {
                stripe.seen.fill(Seen::Absent);
                Ok(0)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Those that their checksums then confirm become sound.
    fn correct_damaged(&self, stripe: &mut Stripe) -> Result<(), Error> {
        let (info, number, mut blocks) = (&self.info, stripe.number, Vec::new());
        (0..info.total_shards()).try_for_each(|shard| stripe.record(info, shard).map(drop))?;
        for (shard, record) in stripe.records.iter_mut().enumerate() {
            let (bytes, rest) = record.split_at_mut(info.block_len_in(number));
            let state = match (stripe.seen[shard], rest.first_chunk()) {
                (Seen::Sound, _) => State::Sound,
                (Seen::Damaged, Some(&checksum)) => {
                    State::damaged(checksum, &info.id, shard, number)
                }
                _ => State::Absent,
            };
            blocks.push(Block { bytes, state });
        }
        rescue(&self.codec, &mut blocks, &Vec::from_iter(0..info.total_shards()))?;
        for (seen, _) in
            stripe.seen.iter_mut().zip(blocks).filter(|(_, block)| block.state == State::Sound)
        {
            *seen = Seen::Sound;
        }
        Ok(())
    }
}
