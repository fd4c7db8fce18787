//! Rebuild plans: solved once for a pattern of losses.

use alloc::sync::Arc;
use core::fmt;

use super::Codec;
use super::memory::{Memory, Runner, run};
use super::solve::{Solution, solve};
use crate::selection::{Selection, mark_wanted};
use crate::simd::{Task, WideProduct};
use crate::{Error, Shards, ShardsMut, reserve};

/// How to rebuild some shards from k others, from [`Codec::plan`]. It is immutable: share it between
/// threads, or clone it for the price of a reference count.
///
/// ```
/// let codec = shardweave::wide::Codec::new(300, 100)?;
/// let mut stripe = vec![[7; 64]; 400];
/// codec.encode_stripe(&mut stripe)?;
///
/// let plan = codec.plan(&[true; 400], &[5])?;
/// let fetched = plan.sources().iter().map(|&shard| (shard, &stripe[shard]));
/// let mut rebuilt = [[0; 64]];
/// plan.rebuild_numbered(fetched, &mut rebuilt)?;
/// assert_eq!(rebuilt[0], stripe[5]);
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan(Arc<Parts>);

struct Parts {
    /// Its outputs are the targets, in their order.
    product: WideProduct,
    selection: Selection,
}

impl Codec {
    /// Plans the rebuild of the `wanted` shards, data or parity, from those marked `present`.
    ///
    /// A wanted shard is never read, even if it is marked present. The sources are all the data shards
    /// that are left, and a parity shard for each one that is not.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewShards`] if it cannot be done; [`Error::ShardCount`], [`Error::ShardIndex`],
    /// [`Error::DuplicateShard`] or [`Error::OutOfMemory`].
    pub fn plan(&self, present: &[bool], wanted: &[usize]) -> Result<Plan, Error> {
        self.check_selection(present, wanted)?;
        let mut usable = reserve::list(present.iter().copied())?;
        wanted.iter().for_each(|&shard| usable[shard] = false);
        let Solution { sources, steps } = solve(self.shape, &usable, wanted)?;
        let product =
            WideProduct::new(self.encoder.backend(), steps, (wanted.len(), sources.len()));
        let selection =
            Selection::new(sources, reserve::list(wanted.iter().copied())?, self.total_shards())?;
        Ok(Plan(Arc::new(Parts { product, selection })))
    }

    pub(super) fn check_selection(&self, present: &[bool], wanted: &[usize]) -> Result<(), Error> {
        mark_wanted(present, wanted, &mut reserve::table(false, self.total_shards())?)
    }
}

impl Plan {
    /// The shards it reads, in ascending order.
    #[must_use]
    pub fn sources(&self) -> &[usize] {
        self.0.selection.sources()
    }

    /// The shards it writes, in the order they were asked for.
    #[must_use]
    pub fn targets(&self) -> &[usize] {
        self.0.selection.targets()
    }

    /// Overwrites `targets`, in the order that this plan lists them, from shards that come with their numbers. Those
    /// may be in any order, and any that are not [`sources`](Self::sources) are passed over.
    ///
    /// The buffers may hold one byte range of their shards, as for [`rebuild`](Self::rebuild).
    ///
    /// # Errors
    ///
    /// [`Error::Incomplete`] if a source is not among them; [`Error::ShardIndex`] or [`Error::DuplicateShard`]; or as
    /// [`rebuild`](Self::rebuild).
    pub fn rebuild_numbered<'s, 't, S: AsRef<[u8]> + ?Sized + 's>(
        &self,
        shards: impl IntoIterator<Item = (usize, &'s S)>,
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error> {
        let sorted = &mut reserve::table(None, self.sources().len())?;
        self.0.selection.sort(shards, sorted)?;
        self.rebuild(sorted.iter().flatten().copied(), targets)
    }

    /// Overwrites `targets` from `sources`, each in the order that this plan lists them. The sources
    /// are trusted: a wrong one gives a wrong result.
    ///
    /// **It cannot tell if the sources are in another order**, and then gives wrong bytes and `Ok`.
    /// [`rebuild_numbered`](Self::rebuild_numbered) takes them in any order.
    ///
    /// The buffers may hold one byte range of their shards, to rebuild just that range. It must start
    /// at a multiple of 64, and end at one or at the shards' end. In [`Jam`](super::Format::Jam) any multiples of 2 will
    /// do, and in [`Leopard8`](super::Format::Leopard8) any range.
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
        Memory { slots, scratch }: &mut Memory,
        sources: impl Shards<'s>,
        targets: impl ShardsMut<'t>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let slots = slots.split(self.sources().len(), self.targets().len())?;
        let (inputs, mut outputs) = self.0.selection.gather(slots, sources, targets)?;
        run(&self.0.product, Task::store(&inputs, &mut outputs)?, scratch).map(drop)
    }

    pub(crate) fn rebuild_stripe_on<'s>(
        &self,
        Memory { slots, scratch }: &mut Memory,
        shards: impl ShardsMut<'s>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let slots = slots.split(self.sources().len(), self.targets().len())?;
        let (inputs, mut outputs) = self.0.selection.gather_stripe(slots, shards)?;
        run(&self.0.product, Task::store(&inputs, &mut outputs)?, scratch).map(drop)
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
