//! Rebuild plans: solved once for a pattern of losses, and run on any number of stripes.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::equations::Equations;
use super::recipes::recipes;
use super::{ReedSolomon, Runner};
use crate::error::{check_count, check_index};
use crate::simd::{Hints, Inputs, Outputs, Product, Slots, Task};
use crate::{Error, MAX_SHARDS, Shards, ShardsMut};

/// How to rebuild some shards from others, from [`ReedSolomon::plan`].
///
/// It names the shards it reads, so that you fetch only those. It is immutable: share it between
/// threads, and keep it for as long as the same shards are missing.
///
/// ```
/// use shardweave::ReedSolomon;
///
/// let codec = ReedSolomon::new(3, 2)?;
/// let mut stripe = [*b"ab", *b"cd", *b"ef", [0; 2], [0; 2]];
/// codec.encode_stripe(&mut stripe)?;
///
/// let plan = codec.plan(&[true, false, true, true, true], &[1])?;
/// assert_eq!(plan.sources(), [0, 2, 3]);
///
/// let fetched = plan.sources().iter().map(|&shard| &stripe[shard]);
/// let mut rebuilt = [[0; 2]];
/// plan.rebuild(fetched, &mut rebuilt)?;
/// assert_eq!(rebuilt, [*b"cd"]);
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone)]
pub struct RebuildPlan {
    pub(crate) product: Arc<Product>,
    sources: Vec<usize>,
    targets: Vec<usize>,
    /// For each shard of the stripe.
    roles: Vec<Role>,
    /// Applied in turn, these bring the targets from stripe order into `targets`' order.
    swaps: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Unused,
    Source,
    Target,
}

impl ReedSolomon {
    /// Plans the rebuild of the `wanted` shards, data or parity, from those marked `present`.
    ///
    /// A wanted shard is computed from the others even if it is marked present, so you can replace one
    /// that you distrust. To avoid reading a slow or distant shard, mark it absent.
    ///
    /// Data shards are preferred as sources, then the parity shards that cover the fewest data shards. So
    /// an [LRC](Self::lrc) or a custom matrix may need fewer than k.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewShards`] or [`Error::DependentShards`] if it cannot be done;
    /// [`Error::ShardCount`], [`Error::ShardIndex`] or [`Error::DuplicateShard`].
    pub fn plan(&self, present: &[bool], wanted: &[usize]) -> Result<RebuildPlan, Error> {
        self.check_selection(present, wanted)?;
        self.plan_for_len(present, wanted.to_vec(), usize::MAX)
    }

    pub(super) fn check_selection(&self, present: &[bool], wanted: &[usize]) -> Result<(), Error> {
        check_count("presence flags", self.total_shards(), present.len())?;
        let mut seen = [false; MAX_SHARDS];
        wanted.iter().try_for_each(|&shard| {
            check_index(shard, self.total_shards())?;
            if core::mem::replace(&mut seen[shard], true) {
                Err(Error::DuplicateShard { shard })
            } else {
                Ok(())
            }
        })
    }

    /// Plans a checked selection, searching only for the routes that `len` bytes a shard repay.
    pub(super) fn plan_for_len(
        &self,
        present: &[bool],
        targets: Vec<usize>,
        len: usize,
    ) -> Result<RebuildPlan, Error> {
        let (k, n) = (self.data_shards, self.total_shards());
        let Equations { sources, coefficients } = self.equations(present, &targets)?;
        let points = || self.layout.points(k, sources.iter().copied(), targets.iter().copied());
        let product = Product::new(
            self.backend(),
            coefficients,
            (targets.len(), sources.len()),
            Hints { len, points: Some(&points), ..Hints::NONE },
            Some((&self.encoder, &|matrix| recipes(k, matrix, &sources, &targets))),
        );
        Ok(RebuildPlan::new(Arc::new(product), sources, targets, n))
    }

    /// Encoding, as the rebuild of all parity from all data.
    pub(super) fn encoding_plan(&self) -> RebuildPlan {
        let (k, n) = (self.data_shards, self.total_shards());
        RebuildPlan::new(Arc::clone(&self.encoder), (0..k).collect(), (k..n).collect(), n)
    }
}

impl RebuildPlan {
    pub(super) fn new(
        product: Arc<Product>,
        sources: Vec<usize>,
        targets: Vec<usize>,
        total_shards: usize,
    ) -> Self {
        let mut roles = alloc::vec![Role::Unused; total_shards];
        sources.iter().for_each(|&shard| roles[shard] = Role::Source);
        targets.iter().for_each(|&shard| roles[shard] = Role::Target);
        let mut swaps = Vec::new();
        if !targets.is_sorted() {
            let mut order = targets.clone();
            order.sort_unstable();
            for (position, target) in targets.iter().enumerate() {
                let found = order.iter().position(|shard| shard == target).unwrap_or(position);
                order.swap(position, found);
                swaps.push((position, found));
            }
        }
        Self { product, sources, targets, roles, swaps }
    }

    /// The shards it reads, in ascending order.
    #[inline]
    #[must_use]
    pub fn sources(&self) -> &[usize] {
        &self.sources
    }

    /// The shards it writes, in the order they were asked for.
    #[inline]
    #[must_use]
    pub fn targets(&self) -> &[usize] {
        &self.targets
    }

    /// As [`ReedSolomon::uses_jit`], for this rebuild.
    #[must_use]
    pub fn uses_jit(&self) -> bool {
        self.product.is_generated()
    }

    /// Overwrites `targets` from `sources`, each in the order that this plan lists them.
    /// Allocates nothing.
    ///
    /// The buffers may hold any one byte range of their shards, to rebuild just that range.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    #[inline]
    pub fn rebuild<'s, 't>(
        &self,
        sources: impl Shards<'s>,
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error> {
        self.rebuild_on(sources, targets, Product::run)
    }

    /// As [`rebuild`](Self::rebuild), with all k + m shards in one list. Those that are neither
    /// sources nor targets are ignored, and may be empty.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    pub fn rebuild_stripe<'s>(&self, shards: impl ShardsMut<'s>) -> Result<(), Error> {
        self.rebuild_stripe_on(shards, Product::run)
    }

    #[inline(always)]
    pub(crate) fn rebuild_on<'s, 't>(
        &self,
        sources: impl Shards<'s>,
        targets: impl ShardsMut<'t>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let [source_number, target_number] = [&self.sources, &self.targets]
            .map(|numbers| move |position: usize| *numbers.get(position).unwrap_or(&position));
        let mut slots = Slots::new();
        let operands = slots.writing_numbered(sources, targets, [&source_number, &target_number]);
        check_count("source shards", self.sources.len(), operands.counts().0)?;
        check_count("target shards", self.targets.len(), operands.counts().1)?;
        run(&self.product, operands.store()?);
        Ok(())
    }

    #[inline]
    pub(crate) fn rebuild_stripe_on<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let mut inputs = Inputs::new();
        let mut outputs = Outputs::new();
        let mut count = 0;
        for shard in shards.slices_mut() {
            match self.roles.get(count) {
                Some(Role::Source) => inputs.push(count, shard),
                Some(Role::Target) => outputs.push(count, shard),
                _ => {}
            }
            count += 1;
        }
        check_count("shards", self.roles.len(), count)?;
        self.swaps.iter().for_each(|&(a, b)| outputs.swap(a, b));
        run(&self.product, Task::store(&inputs, &mut outputs)?);
        Ok(())
    }
}

impl fmt::Debug for RebuildPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RebuildPlan")
            .field("sources", &self.sources)
            .field("targets", &self.targets)
            .finish_non_exhaustive()
    }
}
