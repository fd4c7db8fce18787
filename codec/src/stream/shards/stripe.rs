//! One stripe being read: which of its blocks are needed, and which have been found sound.

use std::ops::Range;

use super::header::SetInfo;
use crate::Error;
use crate::stream::format::{self, CHECKSUM_LEN};
use crate::stream::io::resize;

/// What is known of a block.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Seen {
    NotYet,
    /// Not yet, and it is asked for only if the others are too few.
    Avoided,
    Sound,
    /// Its record is there, but the checksum does not match.
    Damaged,
    Absent,
}

pub(super) struct Stripe {
    pub(super) number: u64,
    /// Each block and its checksum. One takes memory only once it is used.
    pub(super) records: Vec<Vec<u8>>,
    pub(super) seen: Vec<Seen>,
    /// The part of the content that is wanted. It may reach outside this stripe.
    range: Range<u64>,
    /// Whether every block is known, and not only the sound ones.
    pub(super) is_mended: bool,
    /// Whether nothing that is wanted is lost, here or before.
    pub(super) is_whole: bool,
}

impl Stripe {
    pub(super) fn new(info: &SetInfo) -> Self {
        let n = info.total_shards();
        let (records, seen) = (vec![Vec::new(); n], vec![Seen::NotYet; n]);
        Self { number: 0, records, seen, range: 0..0, is_mended: false, is_whole: false }
    }

    pub(super) fn begin(
        &mut self,
        info: &SetInfo,
        number: u64,
        range: &Range<u64>,
    ) -> Result<(), Error> {
        (self.number, self.range) = (number, range.clone());
        self.seen.fill(Seen::NotYet);
        // A block that is all padding is known.
        for shard in (0..info.data_shards).filter(|&shard| info.content(number, shard).is_empty()) {
            self.record(info, shard)?.fill(0);
            self.seen[shard] = Seen::Sound;
        }
        Ok(())
    }

    /// The room for a shard's block and checksum.
    pub(super) fn record(&mut self, info: &SetInfo, shard: usize) -> Result<&mut [u8], Error> {
        resize(&mut self.records[shard], info.block_len_in(self.number) + CHECKSUM_LEN)?;
        Ok(&mut self.records[shard])
    }

    /// Only for a shard whose record has been used.
    pub(super) fn block(&self, info: &SetInfo, shard: usize) -> &[u8] {
        &self.records[shard][..info.block_len_in(self.number)]
    }

    /// What is wanted of a data block, as a range of the content.
    pub(super) fn wanted_of(&self, info: &SetInfo, shard: usize) -> Range<u64> {
        let own = info.content(self.number, shard);
        own.start.max(self.range.start)..own.end.min(self.range.end)
    }

    /// The data shards that hold some of what is wanted.
    pub(super) fn wanted(&self, info: &SetInfo) -> impl Iterator<Item = usize> {
        (0..info.data_shards).filter(|&shard| !self.wanted_of(info, shard).is_empty())
    }

    /// What is wanted, once the stripe has been through the mender.
    pub(super) fn content(&self, info: &SetInfo) -> impl Iterator<Item = &[u8]> {
        self.wanted(info).map(|shard| {
            let (wanted, start) =
                (self.wanted_of(info, shard), info.content(self.number, shard).start);
            &self.records[shard][(wanted.start - start) as usize..(wanted.end - start) as usize]
        })
    }

    pub(super) fn count(&self, state: Seen) -> usize {
        self.seen.iter().filter(|&&seen| seen == state).count()
    }

    /// Whether what is wanted can be had from the sound blocks.
    pub(super) fn has_enough(&self, info: &SetInfo) -> bool {
        self.count(Seen::Sound) >= info.data_shards
            || self.wanted(info).all(|shard| self.seen[shard] == Seen::Sound)
    }

    /// The shards to ask next: the wanted ones, or, if one of those has failed, enough to make k sound blocks.
    pub(super) fn lacking(&self, info: &SetInfo) -> Vec<usize> {
        let with = |state| (0..self.seen.len()).filter(move |&shard| self.seen[shard] == state);
        let more = info.data_shards.saturating_sub(self.count(Seen::Sound));
        if self.wanted(info).all(|shard| matches!(self.seen[shard], Seen::NotYet | Seen::Sound)) {
            self.wanted(info).filter(|&shard| self.seen[shard] == Seen::NotYet).take(more).collect()
        } else {
            with(Seen::NotYet).chain(with(Seen::Avoided)).take(more).collect()
        }
    }
}

/// Whether a record has its checksum, and zeros where it is padded.
pub(super) fn is_sound(info: &SetInfo, stripe: u64, shard: usize, record: &[u8]) -> bool {
    let (block, content) = (&record[..record.len() - CHECKSUM_LEN], info.content(stripe, shard));
    let padding = if shard < info.data_shards {
        &block[(content.end - content.start) as usize..]
    } else {
        &[]
    };
    format::is_sound(record, &info.id, shard, stripe) && padding.iter().all(|&byte| byte == 0)
}
