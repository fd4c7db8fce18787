//! Reading a range of the content from bytes that the caller fetches.

use std::fmt;
use std::ops::Range;

use super::header::SetInfo;
use super::mender::Mender;
use super::stripe::{Seen, Stripe, is_sound};
use crate::arguments::check_index;
use crate::reserve;
use crate::stream::report::{FileReport, merged};
use crate::stream::{Error, Report};

/// About how much content is asked for at a time.
const BATCH_LEN: usize = 8 << 20;

/// Gets a range of the content out of shard files that you read yourself. It does no I/O and starts no thread.
///
/// It says which bytes it [`needs`](Self::needs). Fetch those in any order or all at once, [`give`](Self::give) it what
/// you got, and take what it can then [`decode`](Self::decode). At first it needs only the blocks that the range touches.
/// If one is missing or fails its checksum, it needs others. It holds about 8 MiB of content at a time, or one stripe
/// if that is more.
///
/// Checksums confirm every block that it uses. If the range is the whole content, so does the hash.
///
/// ```
/// use shardweave::stream::{ShardDecoder, ShardOptions};
///
/// let mut files = vec![std::io::Cursor::new(Vec::new()); 6];
/// let info = ShardOptions::new(4, 2).encode(&b"any range of the content"[..], &mut files)?;
/// files[0].get_mut().clear();
///
/// let (mut decoder, mut content) = (ShardDecoder::new(&info, 4..9)?, Vec::new());
/// while !decoder.is_done() {
///     for need in decoder.needs() {
///         let range = need.range().start as usize..need.range().end as usize;
///         decoder.give(&need, files[need.shard()].get_ref().get(range).unwrap_or_default())?;
///     }
///     decoder.decode(&mut content)?;
/// }
/// assert_eq!(content, b"range");
/// # Ok::<(), shardweave::stream::Error>(())
/// ```
pub struct ShardDecoder {
    info: SetInfo,
    range: Range<u64>,
    /// The stripes that are still to be decoded.
    numbers: Range<u64>,
    /// Those that are being asked for, in order. The first `decoded` of them are done with.
    batch: Vec<Stripe>,
    decoded: usize,
    is_avoided: Vec<bool>,
    /// For each shard.
    damage: Vec<Vec<Range<u64>>>,
    mender: Mender,
}

/// Some bytes of one shard's file that a [`ShardDecoder`] needs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    shard: usize,
    range: Range<u64>,
    stripes: Range<u64>,
}

impl Need {
    /// The shard's number.
    #[must_use]
    pub fn shard(&self) -> usize {
        self.shard
    }

    /// The bytes, counted from the file's start.
    #[must_use]
    pub fn range(&self) -> Range<u64> {
        self.range.clone()
    }
}

impl ShardDecoder {
    /// For this range of the content. Any shard's [header](super::ShardHeader::from_bytes) has the `info`.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`] if the range does not lie within the content.
    pub fn new(info: &SetInfo, range: Range<u64>) -> Result<Self, Error> {
        let n = info.total_shards();
        let mut decoder = Self {
            info: info.clone(),
            numbers: info.stripes_of(&range)?,
            batch: Vec::new(),
            decoded: 0,
            is_avoided: vec![false; n],
            damage: vec![Vec::new(); n],
            mender: Mender::new(info, &range, info.data_shards)?,
            range,
        };
        decoder.begin_batch()?;
        Ok(decoder)
    }

    /// Asks for this shard only where the others are too few, as suits a slow or distant store. It does so by itself
    /// once it is given nothing for a need.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`] if the set has no such shard.
    pub fn avoid(&mut self, shard: usize) -> Result<(), Error> {
        check_index(shard, self.info.total_shards())?;
        self.is_avoided[shard] = true;
        for stripe in self.batch.iter_mut().filter(|stripe| stripe.seen[shard] == Seen::NotYet) {
            stripe.seen[shard] = Seen::Avoided;
        }
        Ok(())
    }

    /// All that it lacks now, with neighbouring blocks joined. A need stays on the list until it has been answered.
    #[must_use]
    pub fn needs(&self) -> Vec<Need> {
        let mut needs = vec![Vec::<Need>::new(); self.info.total_shards()];
        for stripe in &self.batch[self.decoded..] {
            let (number, range) = (stripe.number, self.info.record(stripe.number));
            for shard in stripe.lacking(&self.info) {
                match needs[shard].last_mut().filter(|last| last.stripes.end == number) {
                    Some(last) => (last.range.end, last.stripes.end) = (range.end, number + 1),
                    None => needs[shard].push(Need {
                        shard,
                        range: range.clone(),
                        stripes: number..number + 1,
                    }),
                }
            }
        }
        needs.into_iter().flatten().collect()
    }

    /// Answers a need with the bytes from its start on. If fewer could be read, give those, and the rest count as
    /// missing. An answer that is no longer needed is ignored.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`] for a lack of memory, or for a shard that the set does not have.
    pub fn give(&mut self, need: &Need, bytes: &[u8]) -> Result<(), Error> {
        let (info, shard) = (&self.info, need.shard);
        check_index(shard, info.total_shards())?;
        for stripe in self.batch[self.decoded..]
            .iter_mut()
            .filter(|stripe| need.stripes.contains(&stripe.number))
        {
            let (number, place) = (stripe.number, info.record(stripe.number));
            if stripe.seen[shard] == Seen::Sound {
                continue;
            }
            let start = place
                .start
                .checked_sub(need.range.start)
                .and_then(|start| usize::try_from(start).ok());
            let own = start
                .and_then(|start| bytes.get(start..)?.get(..(place.end - place.start) as usize));
            if let Some(own) = own {
                stripe.record(info, shard)?.copy_from_slice(own);
                stripe.seen[shard] =
                    if is_sound(info, number, shard, own) { Seen::Sound } else { Seen::Damaged };
            } else if stripe.seen[shard] != Seen::Damaged {
                stripe.seen[shard] = Seen::Absent;
            }
            if stripe.seen[shard] != Seen::Sound {
                reserve::push(&mut self.damage[shard], place)?;
            }
        }
        if bytes.is_empty() { self.avoid(shard) } else { Ok(()) }
    }

    /// Adds to the end of `content` as much as comes next and can be had, which may be nothing.
    ///
    /// # Errors
    ///
    /// [`Error::BeyondRepair`] once it reaches a stripe that has too few blocks, or [`Error::HashMismatch`] in place of
    /// the last stripe. Every later call then fails too. [`Error::Codec`] for a lack of memory.
    pub fn decode(&mut self, content: &mut Vec<u8>) -> Result<(), Error> {
        self.check()?;
        while self
            .batch
            .get(self.decoded)
            .is_some_and(|stripe| stripe.lacking(&self.info).is_empty())
        {
            let len = self
                .info
                .stripe_len()
                .min((self.range.end - self.range.start).try_into().unwrap_or(usize::MAX));
            reserve::ample_room(
                content,
                len,
                crate::Error::OutOfMemory { shards: 1, shard_len: len },
            )?;
            self.mender.mend(&mut self.batch[self.decoded])?;
            (self.decoded, self.numbers.start) = (self.decoded + 1, self.numbers.start + 1);
            self.check()?;
            self.batch[self.decoded - 1]
                .content(&self.info)
                .for_each(|bytes| content.extend_from_slice(bytes));
        }
        if self.decoded == self.batch.len() { self.begin_batch() } else { Ok(()) }
    }

    /// Whether it has decoded the whole range.
    #[must_use]
    pub fn is_done(&self) -> bool {
        self.numbers.is_empty() && self.check().is_ok()
    }

    /// The damage that it has met so far, with each file under its shard's number.
    pub fn report(&self) -> Report {
        let file = |(damage, wrong): (&Vec<_>, &Vec<_>)| FileReport {
            damage: merged([&damage[..], wrong].concat()),
            ..FileReport::default()
        };
        let files = self.damage.iter().zip(&self.mender.wrong).map(file).collect();
        Report { lost: self.mender.lost.clone(), files, ..Report::default() }
    }

    fn check(&self) -> Result<(), Error> {
        if !self.mender.lost.is_empty() {
            return Err(Error::BeyondRepair(Box::new(self.report())));
        }
        if self.numbers.is_empty() { self.mender.check_hash() } else { Ok(()) }
    }

    fn begin_batch(&mut self) -> Result<(), Error> {
        // Stripes of a few short blocks would make the bookkeeping larger than the content.
        let most = (BATCH_LEN / self.info.stripe_len()).clamp(1, 256);
        let count = (self.numbers.end - self.numbers.start).min(most as u64) as usize;
        self.batch.resize_with(count, || Stripe::new(&self.info));
        self.decoded = self.batch.len();
        for (stripe, number) in self.batch.iter_mut().zip(self.numbers.clone()) {
            stripe.begin(&self.info, number, &self.range)?;
            for (seen, _) in stripe
                .seen
                .iter_mut()
                .zip(&self.is_avoided)
                .filter(|(seen, is)| **is && **seen == Seen::NotYet)
            {
                *seen = Seen::Avoided;
            }
        }
        self.decoded = 0;
        Ok(())
    }
}

impl fmt::Debug for ShardDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardDecoder")
            .field("info", &self.info)
            .field("range", &self.range)
            .finish_non_exhaustive()
    }
}
