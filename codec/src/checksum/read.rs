//! Rebuilding from survivors whose blocks are checked on the way.
//!
//! One pass rebuilds everything as if all blocks were good, and notes those that are not. Each run of blocks
//! that are bad in the same shards is then rebuilt again, without those.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::{BadBlock, Checksums, Report};
use crate::list::List;
use crate::simd::{Blanks, Inputs, Purpose, Task, numbered, slots};
use crate::{Error, RebuildPlan, ReedSolomon, Shards, ShardsMut, reserve};

/// A checksummed rebuild that is prepared for one pattern of losses, from [`ReedSolomon::plan_checksummed`].
/// It is immutable: share it between threads, and keep it for as long as the same shards are missing.
#[derive(Clone)]
pub struct Plan {
    codec: ReedSolomon,
    checksums: Checksums,
    present: Vec<bool>,
    wanted: Vec<usize>,
    /// Of the wanted shards that are absent.
    rebuild: RebuildPlan,
}

impl ReedSolomon {
    /// As [`rebuild`](Self::rebuild), but checks every block of every survivor against its stored checksum, in the
    /// same pass. A block that fails is lost, for its own bytes alone, and a spare survivor stands in for it. So
    /// even a rebuild from exactly k survivors is checked. [The module](crate::checksum) has an example.
    ///
    /// - `shards` has k + m entries, `None` where a shard is lost. They are only read.
    /// - `sums` is as [`encode_checksummed`](Self::encode_checksummed) wrote it. The entries of lost shards are
    ///   ignored.
    /// - Each of the `targets` gets the right bytes of its `wanted` shard, and `target_sums` their checksums, in
    ///   that order. A wanted shard may be a survivor: its good blocks are copied, and its bad ones rebuilt.
    ///
    /// A survivor's bad blocks stay as they are, so **look at the report before you use a survivor's bytes**. A
    /// stale block that is stored with its own stale checksum passes for good.
    ///
    /// Each call plans afresh. For many stripes with the same losses,
    /// [`plan_checksummed`](Self::plan_checksummed) is faster.
    ///
    /// # Errors
    ///
    /// [`Error::BlocksLost`], with the byte ranges where fewer than k blocks are good. With a matrix that is not
    /// [MDS](crate#terms), those are where the good blocks do not determine the wanted and the bad ones. The targets
    /// then hold zeros in those ranges, under checksums that do not fit zeros, and the right bytes and checksums
    /// everywhere else.
    ///
    /// Otherwise as `rebuild` and `encode_checksummed`, with nothing written.
    pub fn rebuild_checksummed<'t, S: AsRef<[u8]>>(
        &self,
        shards: &[Option<S>],
        sums: &[u64],
        checksums: Checksums,
        wanted: &[usize],
        targets: impl ShardsMut<'t>,
        target_sums: &mut [u64],
    ) -> Result<Report, Error> {
        self.check_total(shards.len())?;
        let present = Vec::from_iter(shards.iter().map(Option::is_some));
        let len = shards.iter().flatten().next().map_or(0, |shard| shard.as_ref().len());
        let shards = shards.iter().map(|shard| shard.as_ref().map_or(&[][..], S::as_ref));
        Plan::new(self, checksums, present, wanted, len)?.rebuild(
            shards,
            sums,
            targets,
            target_sums,
        )
    }

    /// Prepares [`rebuild_checksummed`](Self::rebuild_checksummed) for the stripes that have the shards marked
    /// `present`.
    ///
    /// # Errors
    ///
    /// As [`plan`](Self::plan).
    pub fn plan_checksummed(
        &self,
        present: &[bool],
        checksums: Checksums,
        wanted: &[usize],
    ) -> Result<Plan, Error> {
        Plan::new(self, checksums, present.to_vec(), wanted, usize::MAX)
    }
}

impl Plan {
    /// For use on `len` bytes of each shard in all.
    fn new(
        codec: &ReedSolomon,
        checksums: Checksums,
        present: Vec<bool>,
        wanted: &[usize],
        len: usize,
    ) -> Result<Self, Error> {
        codec.check_selection(&present, wanted)?;
        let absent = wanted.iter().copied().filter(|&shard| !present[shard]).collect();
        let rebuild = codec.plan_for_use(&present, absent, len, Purpose::Sums)?;
        Ok(Self { codec: codec.clone(), checksums, present, wanted: wanted.to_vec(), rebuild })
    }

    /// As [`ReedSolomon::rebuild_checksummed`]. `shards` has all k + m; the absent ones are ignored, and may be
    /// empty. It allocates nothing unless a block is bad.
    ///
    /// # Errors
    ///
    /// The same.
    pub fn rebuild<'s, 't>(
        &self,
        shards: impl Shards<'s>,
        sums: &[u64],
        targets: impl ShardsMut<'t>,
        target_sums: &mut [u64],
    ) -> Result<Report, Error> {
        let [read, written] = &mut slots();
        let (mut survivors, mut count) = (Inputs::new(read), 0);
        for bytes in shards.slices() {
            if self.present.get(count) == Some(&true) {
                survivors.push(count, bytes);
            }
            count += 1;
        }
        self.codec.check_total(count)?;
        self.read(
            &survivors,
            sums,
            Blanks::of(written, targets, numbered(&self.wanted)),
            target_sums,
        )
    }

    fn read(
        &self,
        survivors: &Inputs<'_>,
        sums: &[u64],
        mut targets: Blanks<'_>,
        target_sums: &mut [u64],
    ) -> Result<Report, Error> {
        targets.expect_count("target shards", self.wanted.len())?;
        let len = Task::store(survivors, &mut targets)?.len();
        let blocks = self.checksums.check("checksums", sums.len(), self.present.len(), len)?;
        self.checksums.check("target checksums", target_sums.len(), self.wanted.len(), len)?;

        let mut stripe = Stripe { plan: self, survivors, sums, targets, target_sums, len, blocks };
        let mut report = Report::default();
        stripe.pass(self, 0..blocks, &mut report.bad)?;
        report.bad.sort_unstable_by_key(|bad| (bad.block, bad.shard));
        for (blocks, bad) in runs(&report.bad) {
            let columns = stripe.columns(&blocks);
            match self.without(bad, columns.len()) {
                Ok(plan) => stripe.pass(&plan, blocks, &mut Vec::new())?,
                Err(error @ Error::OutOfMemory { .. }) => return Err(error),
                Err(_) => {
                    stripe.give_up(blocks);
                    match report.lost.last_mut() {
                        Some(last) if last.end == columns.start => last.end = columns.end,
                        _ => reserve::push(&mut report.lost, columns)?,
                    }
                }
            }
        }
        if report.lost.is_empty() {
            Ok(report)
        } else {
            Err(Error::BlocksLost { report: Box::new(report) })
        }
    }

    /// The plan for `len` bytes in which these are bad, if the rest determine both them and the wanted shards.
    fn without(&self, bad: &[BadBlock], len: usize) -> Result<Self, Error> {
        let (mut good, bad) =
            (self.present.clone(), Vec::from_iter(bad.iter().map(|bad| bad.shard)));
        bad.iter().for_each(|&shard| good[shard] = false);
        self.codec.plan_for_use(&good, bad, 0, Purpose::Plain)?;
        Self::new(&self.codec, self.checksums, good, &self.wanted, len)
    }
}

/// Each run of neighbouring blocks that are bad in the same shards, with the entries of its first.
fn runs(bad: &[BadBlock]) -> impl Iterator<Item = (Range<usize>, &[BadBlock])> {
    let mut by_block = bad.chunk_by(|a, b| a.block == b.block).peekable();
    core::iter::from_fn(move || {
        let first = by_block.next()?;
        let mut blocks = first[0].block..first[0].block + 1;
        let moved = |block| first.iter().map(move |&bad| BadBlock { block, ..bad });
        while by_block.next_if(|next| next.iter().copied().eq(moved(blocks.end))).is_some() {
            blocks.end += 1;
        }
        Some((blocks, first))
    })
}

/// One call's arguments, all checked against its plan.
struct Stripe<'a, 't> {
    plan: &'a Plan,
    survivors: &'a Inputs<'a>,
    sums: &'a [u64],
    targets: Blanks<'t>,
    target_sums: &'a mut [u64],
    len: usize,
    blocks: usize,
}

impl Stripe<'_, '_> {
    /// Fills these blocks of the targets from the survivors that `by` has, and adds their failures to `bad`.
    fn pass(
        &mut self,
        by: &Plan,
        blocks: Range<usize>,
        bad: &mut Vec<BadBlock>,
    ) -> Result<(), Error> {
        let (Checksums { crc, block_len }, columns) = (by.checksums, self.columns(&blocks));
        let Self { plan, survivors, sums, blocks: stride, .. } = *self;
        let survivors = || {
            let numbers = (0..plan.present.len()).filter(|&shard| plan.present[shard]);
            let usable = numbers.zip(survivors.iter()?).filter(|&(shard, _)| by.present[shard]);
            Ok::<_, Error>(usable.map(|(shard, bytes)| (shard, &bytes[columns.clone()])))
        };
        let mut noted = Ok(());
        let mut check = |shard: usize, block: usize, sum: u64| {
            if sum != sums[shard * stride + block] && noted.is_ok() {
                noted = reserve::push(bad, BadBlock { shard, block });
            }
        };

        let sources = by.rebuild.sources();
        let is_source = |&(shard, _): &(usize, &[u8])| sources.binary_search(&shard).is_ok();
        let is_rebuilt = |position: usize| !by.present[by.wanted[position]];
        let mut rebuilt = List::new();
        rebuilt.extend_where(by.wanted.len(), is_rebuilt);
        let [read, written] = &mut slots();
        let inputs =
            Inputs::of(read, survivors()?.filter(is_source).map(|(_, bytes)| bytes), |i| i);
        let mut outputs = self.targets.part(written, columns.clone(), is_rebuilt);
        let task = Task::store(&inputs, &mut outputs)?;
        by.rebuild.product.run_summing(task, crc, block_len, |position, block, sum| {
            let block = blocks.start + block;
            match position.checked_sub(sources.len()) {
                None => check(sources[position], block, sum),
                Some(row) => self.target_sums[usize::from(rebuilt[row]) * stride + block] = sum,
            }
        });

        let summer = by.codec.backend().summer(crc);
        for survivor @ (shard, bytes) in survivors()? {
            if !is_source(&survivor) {
                let parts = blocks.clone().zip(bytes.chunks(block_len));
                parts.for_each(|(block, bytes)| check(shard, block, summer.checksum([bytes])));
            }
            if let Some(position) = by.wanted.iter().position(|&wanted| wanted == shard) {
                self.targets.write(position, columns.start, bytes);
                self.target_sums[position * stride..][blocks.clone()]
                    .copy_from_slice(&sums[shard * stride..][blocks.clone()]);
            }
        }
        noted
    }

    /// Leaves zeros in these blocks of the targets, under checksums that no reader would accept for them.
    fn give_up(&mut self, blocks: Range<usize>) {
        static ZEROS: [u8; 1024] = [0; _];
        let summer = self.plan.codec.backend().summer(self.plan.checksums.crc);
        for block in blocks {
            let Range { start, end } = self.columns(&(block..block + 1));
            let pieces = (start..end).step_by(ZEROS.len());
            let pieces = pieces.map(|at| (at, &ZEROS[..ZEROS.len().min(end - at)]));
            let sum = summer.checksum(pieces.clone().map(|(_, zeros)| zeros));
            for position in 0..self.plan.wanted.len() {
                pieces.clone().for_each(|(at, zeros)| self.targets.write(position, at, zeros));
                self.target_sums[position * self.blocks + block] = sum ^ 1;
            }
        }
    }

    fn columns(&self, blocks: &Range<usize>) -> Range<usize> {
        let offset =
            |block: usize| self.len.min(block.saturating_mul(self.plan.checksums.block_len));
        offset(blocks.start)..offset(blocks.end)
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("checksums", &self.checksums)
            .field("present", &self.present)
            .field("wanted", &self.wanted)
            .finish_non_exhaustive()
    }
}
