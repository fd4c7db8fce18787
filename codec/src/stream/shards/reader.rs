//! Filling a stripe from files.

use std::io::{Read, Seek};
use std::ops::Range;

use super::header::SetInfo;
use super::source::Source;
use super::stripe::{Seen, Stripe, is_sound};
use crate::stream::Error;
use crate::stream::io::resize;

/// How much of each stripe is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    Enough,
    All,
}

pub(super) struct Reader<'s, R> {
    info: &'s SetInfo,
    /// The part of the content that is wanted.
    range: Range<u64>,
    /// The files of each shard.
    sources: Vec<Vec<&'s mut Source<R>>>,
    depth: Depth,
    /// For checking a copy of a block that is known already.
    spare: Vec<u8>,
}

impl<'s, R: Read + Seek> Reader<'s, R> {
    pub(super) fn new(
        info: &'s SetInfo,
        range: Range<u64>,
        files: &'s mut [Source<R>],
        depth: Depth,
    ) -> Self {
        let mut sources = Vec::from_iter((0..info.total_shards()).map(|_| Vec::new()));
        files.iter_mut().for_each(|source| sources[source.shard].push(source));
        Self { info, range, sources, depth, spare: Vec::new() }
    }

    pub(super) fn read(&mut self, number: u64, stripe: &mut Stripe) -> Result<(), Error> {
        let (info, shards) = (self.info, 0..self.info.total_shards());
        stripe.begin(info, number, &self.range)?;
        let mut next =
            if self.depth == Depth::All { shards.clone().collect() } else { stripe.lacking(info) };
        while !next.is_empty() {
            next.into_iter().try_for_each(|shard| self.read_block(shard, stripe))?;
            next = stripe.lacking(info);
        }
        if stripe.has_enough(info) {
            return Ok(());
        }
        for shard in shards {
            for source in &mut self.sources[shard] {
                if stripe.seen[shard] == Seen::Absent
                    && source.read_unchecked(info, number, stripe.record(info, shard)?)
                {
                    stripe.seen[shard] = Seen::Damaged;
                }
            }
        }
        Ok(())
    }

    fn read_block(&mut self, shard: usize, stripe: &mut Stripe) -> Result<(), Error> {
        let (info, number) = (self.info, stripe.number);
        let is_sound = |record: &[u8]| is_sound(info, number, shard, record);
        let mut is_known = stripe.seen[shard] == Seen::Sound;
        for source in &mut self.sources[shard] {
            if !is_known {
                is_known = source.read(info, number, stripe.record(info, shard)?, is_sound)?;
            } else if self.depth == Depth::All {
                resize(&mut self.spare, stripe.records[shard].len())?;
                let is_same = |record: &[u8]| {
                    is_sound(record) && record.starts_with(stripe.block(info, shard))
                };
                source.read(info, number, &mut self.spare, is_same)?;
            }
        }
        stripe.seen[shard] = if is_known { Seen::Sound } else { Seen::Absent };
        Ok(())
    }
}
