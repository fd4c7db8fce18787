//! Reading one stripe from the files, and mending it.

use std::io::{Read, Seek};
use std::ops::Range;

use super::header::SetInfo;
use super::source::Source;
use crate::stream::Error;
use crate::stream::format::{self, CHECKSUM_LEN};
use crate::stream::report::note;
use crate::stream::rescue::{Block, State, rescue};
use crate::stripe::PlanCache;
use crate::{MAX_SHARDS, ReedSolomon, ShardBuffer, reserve};

pub(super) struct Stripe {
    pub(super) number: u64,
    /// Each block, with room for its checksum.
    pub(super) records: ShardBuffer,
    pub(super) present: Vec<bool>,
    /// The blocks that are there but not sound. They are read only if too few are present.
    pub(super) damaged: Vec<bool>,
    /// Whether every block is known, and not only those present.
    pub(super) is_mended: bool,
    /// Whether this stripe and all before it are whole.
    pub(super) is_whole: bool,
}

/// How much of each stripe is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    Enough,
    All,
}

impl Stripe {
    pub(super) fn content(&self, info: &SetInfo) -> impl Iterator<Item = &[u8]> {
        let blocks = self.records.iter().take(info.data_shards).enumerate();
        blocks.map(|(shard, record)| {
            let Range { start, end } = info.content(self.number, shard);
            &record[..(end - start) as usize]
        })
    }
}

pub(super) struct Reader<'s, R> {
    info: &'s SetInfo,
    /// Data shards first.
    sources: Vec<&'s mut Source<R>>,
    depth: Depth,
    /// For checking a copy of a block that has already been read.
    spare: Vec<u8>,
}

impl<'s, R: Read + Seek> Reader<'s, R> {
    pub(super) fn new(
        info: &'s SetInfo,
        sources: &'s mut [Source<R>],
        depth: Depth,
        record_len: usize,
    ) -> Result<Self, Error> {
        let mut sources: Vec<_> = sources.iter_mut().collect();
        sources.sort_by_key(|source| source.shard);
        Ok(Self { info, sources, depth, spare: reserve::table(0, record_len)? })
    }

    pub(super) fn read(&mut self, number: u64, stripe: &mut Stripe) -> Result<(), Error> {
        let (info, k) = (self.info, self.info.data_shards);
        let block_len = info.block_len_in(number);
        let len = block_len + CHECKSUM_LEN;
        stripe.number = number;
        stripe.present.fill(false);
        stripe.damaged.fill(false);
        // A block that is all padding is known.
        for shard in (0..k).filter(|&shard| info.content(number, shard).is_empty()) {
            stripe.records[shard].fill(0);
            stripe.present[shard] = true;
        }
        let mut found = stripe.present.iter().filter(|&&present| present).count();
        for source in &mut self.sources {
            let shard = source.shard;
            if !stripe.present[shard] && (found < k || self.depth == Depth::All) {
                // A block with any content has fewer than k bytes of padding.
                let content =
                    if shard < k { info.content(number, shard) } else { 0..block_len as u64 };
                let padding =
                    &[0; MAX_SHARDS][..block_len - (content.end - content.start) as usize];
                stripe.present[shard] =
                    source.read(info, number, &mut stripe.records[shard][..len], padding)?;
                found += usize::from(stripe.present[shard]);
            } else if self.depth == Depth::All {
                source.read(
                    info,
                    number,
                    &mut self.spare[..len],
                    &stripe.records[shard][..block_len],
                )?;
            }
        }
        for source in &mut self.sources {
            let shard = source.shard;
            if found < k && !stripe.present[shard] && !stripe.damaged[shard] {
                stripe.damaged[shard] =
                    source.read_unchecked(info, number, &mut stripe.records[shard][..len]);
            }
        }
        Ok(())
    }
}

pub(super) struct Mender<'s> {
    info: &'s SetInfo,
    codec: ReedSolomon,
    plans: PlanCache,
    pub(super) hasher: format::Hasher,
    pub(super) lost: Vec<Range<u64>>,
    /// For each shard, the records that passed their checksums but not the parity.
    pub(super) wrong: Vec<Vec<Range<u64>>>,
    /// The good blocks of the worst stripe.
    pub(super) fewest: usize,
}

impl<'s> Mender<'s> {
    pub(super) fn new(info: &'s SetInfo, depth: Depth) -> Result<Self, Error> {
        let (k, n) = (info.data_shards, info.total_shards());
        let codec = info.codec()?;
        let plans = PlanCache::new(&codec, info.block_len, if depth == Depth::All { n } else { k });
        Ok(Self {
            info,
            codec,
            plans,
            hasher: format::Hasher::default(),
            lost: Vec::new(),
            wrong: vec![Vec::new(); n],
            fewest: n,
        })
    }

    pub(super) fn mend(&mut self, stripe: &mut Stripe) -> Result<(), Error> {
        let (info, number, k) = (self.info, stripe.number, self.info.data_shards);
        if stripe.damaged.contains(&true) {
            self.correct_damaged(stripe)?;
        }
        let mut good = stripe.present.iter().filter(|&&present| present).count();
        if good >= k {
            let blocks =
                stripe.records.iter_mut().map(|record| &mut record[..info.block_len_in(number)]);
            match self.plans.get(&stripe.present, usize::MAX)?.correct(blocks) {
                Ok(correction) => {
                    for shard in correction.wrong_shards() {
                        note(&mut self.wrong[shard], info.record(number))?;
                        good -= 1;
                    }
                }
                Err(crate::Error::StripeBeyondRepair { .. }) => {
                    stripe.present.fill(false);
                    good = 0;
                }
                Err(error) => return Err(error.into()),
            }
        }
        // A stripe that needed correcting had no block to spare.
        self.fewest =
            self.fewest.min(if stripe.damaged.contains(&true) { good.min(k) } else { good });
        for shard in (0..k).filter(|&shard| good < k && !stripe.present[shard]) {
            stripe.records[shard].fill(0);
            note(&mut self.lost, info.content(number, shard))?;
        }
        stripe.is_mended = good >= k;
        stripe.is_whole = self.lost.is_empty();
        if stripe.is_whole {
            stripe.content(info).for_each(|block| self.hasher.update(block));
        }
        Ok(())
    }

    /// Those that their checksums then confirm become present.
    fn correct_damaged(&self, stripe: &mut Stripe) -> Result<(), Error> {
        let (info, number) = (self.info, stripe.number);
        let mut blocks = Vec::new();
        for (shard, record) in stripe.records.iter_mut().enumerate() {
            let (bytes, rest) = record.split_at_mut(info.block_len_in(number));
            let state = match rest.first_chunk() {
                _ if stripe.present[shard] => State::Sound,
                Some(&checksum) if stripe.damaged[shard] => {
                    State::damaged(checksum, &info.id, shard, number)
                }
                _ => State::Absent,
            };
            blocks.push(Block { bytes, state });
        }
        rescue(&self.codec, &mut blocks, &Vec::from_iter(0..info.total_shards()))?;
        stripe.present = Vec::from_iter(blocks.iter().map(|block| block.state == State::Sound));
        Ok(())
    }
}
