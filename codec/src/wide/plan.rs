//! Rebuild plans: solved once for a pattern of losses.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::Codec;
use super::memory::{Memory, Runner, run};
use super::solve::{Solution, solve};
use crate::error::{check_count, check_index};
use crate::simd::WideProduct;
use crate::{Error, Shards, ShardsMut};

/// How to rebuild some shards from k others, from [`Codec::plan`]. It is immutable: share it between
/// threads, or clone it for the price of a reference count.
///
/// ```
/// let codec = shardweave::wide::Codec::new(300, 100)?;
/// let mut stripe = vec![[7; 64]; 400];
/// codec.encode_stripe(&mut stripe)?;
///
/// let plan = codec.plan(&[true; 400], &[5])?;
/// let fetched = plan.sources().iter().map(|&shard| &stripe[shard]);
/// let mut rebuilt = [[0; 64]];
/// plan.rebuild(fetched, &mut rebuilt)?;
/// assert_eq!(rebuilt[0], stripe[5]);
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan(Arc<Parts>);

struct Parts {
    /// Its outputs are the targets, in their order.
    product: WideProduct,
    sources: Vec<usize>,
    targets: Vec<usize>,
    /// The targets, in ascending order.
    sorted: Vec<usize>,
    /// Applied in turn, these bring the targets from that order into their own.
    swaps: Vec<(usize, usize)>,
    total_shards: usize,
}

impl Codec {
    /// Plans the rebuild of the `wanted` shards, data or parity, from those marked `present`.
    ///
    /// A wanted shard is never read, even if it is marked present. The sources are all the data shards
    /// that are left, and a parity shard for each one that is not.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewShards`] if it cannot be done; [`Error::ShardCount`], [`Error::ShardIndex`] or
    /// [`Error::DuplicateShard`].
    pub fn plan(&self, present: &[bool], wanted: &[usize]) -> Result<Plan, Error> {
        self.check_selection(present, wanted)?;
        let mut usable = present.to_vec();
        wanted.iter().for_each(|&shard| usable[shard] = false);
        let Solution { sources, steps } = solve(self.shape, &usable, wanted)?;
        let product =
            WideProduct::new(self.encoder.backend(), steps, (wanted.len(), sources.len()));

        let mut places: Vec<usize> = (0..wanted.len()).collect();
        places.sort_unstable_by_key(|&place| wanted[place]);
        let (sorted, mut swaps) = (places.iter().map(|&place| wanted[place]).collect(), Vec::new());
        for index in 0..places.len() {
            while places[index] != index {
                let place = places[index];
                places.swap(index, place);
                swaps.push((index, place));
            }
        }
        let (targets, total_shards) = (wanted.to_vec(), self.total_shards());
        Ok(Plan(Arc::new(Parts { product, sources, targets, sorted, swaps, total_shards })))
    }

    pub(super) fn check_selection(&self, present: &[bool], wanted: &[usize]) -> Result<(), Error> {
        check_count("presence flags", self.total_shards(), present.len())?;
        let mut seen = alloc::vec![false; present.len()];
        wanted.iter().try_for_each(|&shard| {
            check_index(shard, seen.len())?;
            if core::mem::replace(&mut seen[shard], true) {
                Err(Error::DuplicateShard { shard })
            } else {
                Ok(())
            }
        })
    }
}

impl Plan {
    /// The shards it reads, in ascending order.
    #[must_use]
    pub fn sources(&self) -> &[usize] {
        &self.0.sources
    }

    /// The shards it writes, in the order they were asked for.
    #[must_use]
    pub fn targets(&self) -> &[usize] {
        &self.0.targets
    }

    /// Overwrites `targets` from `sources`, each in the order that this plan lists them. The sources
    /// are trusted: a wrong one gives a wrong result.
    ///
    /// The buffers may hold one byte range of their shards, to rebuild just that range. It must start
    /// at a multiple of 64, and end at one or at the shards' end.
    ///
    /// # Errors
    ///
    /// As [`Codec::encode`].
    pub fn rebuild<'s, 't>(
        &self,
        sources: impl Shards<'s>,
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error> {
        self.rebuild_on(&mut Memory::default(), sources, targets, run)
    }

    /// As [`rebuild`](Self::rebuild), with all k + m shards in one list. Those that are neither
    /// sources nor targets are ignored, and may be empty.
    ///
    /// # Errors
    ///
    /// As [`Codec::encode`].
    pub fn rebuild_stripe<'s>(&self, shards: impl ShardsMut<'s>) -> Result<(), Error> {
        self.rebuild_stripe_on(&mut Memory::default(), shards, run)
    }

    pub(crate) fn rebuild_on<'s, 't>(
        &self,
        Memory { pointers, scratch }: &mut Memory,
        sources: impl Shards<'s>,
        targets: impl ShardsMut<'t>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let mut operands = pointers.operands(self.0.product.size());
        let number = |numbers: &[usize], index: usize| *numbers.get(index).unwrap_or(&index);
        for (index, bytes) in sources.slices().enumerate() {
            operands.read(number(self.sources(), index), bytes);
        }
        for (index, bytes) in targets.slices_mut().enumerate() {
            operands.write(number(self.targets(), index), bytes);
        }
        check_count("source shards", self.sources().len(), operands.counts()[0])?;
        check_count("target shards", self.targets().len(), operands.counts()[1])?;
        run(&self.0.product, operands.task()?, scratch).map(drop)
    }

    pub(crate) fn rebuild_stripe_on<'s>(
        &self,
        Memory { pointers, scratch }: &mut Memory,
        shards: impl ShardsMut<'s>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let Parts { product, sources, sorted, swaps, total_shards, .. } = &*self.0;
        let (mut operands, mut shard) = (pointers.operands(product.size()), 0);
        for bytes in shards.slices_mut() {
            let [read, written] = operands.counts();
            if sources.get(read) == Some(&shard) {
                operands.read(shard, bytes);
            } else if sorted.get(written) == Some(&shard) {
                operands.write(shard, bytes);
            }
            shard += 1;
        }
        check_count("shards", *total_shards, shard)?;
        swaps.iter().for_each(|&(a, b)| operands.swap_outputs(a, b));
        run(product, operands.task()?, scratch).map(drop)
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("sources", &self.sources())
            .field("targets", &self.targets())
            .finish_non_exhaustive()
    }
}
