//! Rebuild plans: solved once for a pattern of losses, and run on any number of stripes.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::recipes::visit_recipes;
use super::{ReedSolomon, Runner};
use crate::list::List;
use crate::program::Recipes;
use crate::selection::{Selection, mark_wanted};
use crate::simd::{Hints, Product, Purpose, Task, slots};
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
/// let fetched = [(3, &stripe[3]), (0, &stripe[0]), (2, &stripe[2])]; // as they arrived
/// let mut rebuilt = [[0; 2]];
/// plan.rebuild_numbered(fetched, &mut rebuilt)?;
/// assert_eq!(rebuilt, [*b"cd"]);
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone)]
pub struct RebuildPlan {
    pub(crate) product: Arc<Product>,
    pub(super) selection: Selection,
}

/// # Rebuilding many stripes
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

    pub(crate) fn check_selection(&self, present: &[bool], wanted: &[usize]) -> Result<(), Error> {
        mark_wanted(present, wanted, &mut [false; MAX_SHARDS][..self.total_shards()])
    }

    /// Plans a checked selection, searching only for the routes that `len` bytes a shard repay.
    pub(super) fn plan_for_len(
        &self,
        present: &[bool],
        targets: Vec<usize>,
        len: usize,
    ) -> Result<RebuildPlan, Error> {
        self.plan_for_use(present, targets, len, Purpose::Plain)
    }

    /// The same, for any purpose.
    pub(crate) fn plan_for_use(
        &self,
        present: &[bool],
        targets: Vec<usize>,
        len: usize,
        purpose: Purpose,
    ) -> Result<RebuildPlan, Error> {
        let numbers = List::from_iter(targets.iter().map(|&shard| shard as u8));
        let mut coefficients = alloc::vec![0; self.coefficients_needed(targets.len())];
        let mut sources = List::new();
        self.equations(present, &numbers, &mut sources, &mut coefficients)?;
        coefficients.truncate(targets.len() * sources.len());
        let size = (targets.len(), sources.len());
        let product = self.with_hints(&sources, &numbers, len, |hints| {
            Product::new(self.backend(), coefficients, size, Hints { purpose, ..hints })
        });
        let sources = sources.iter().map(|&shard| usize::from(shard)).collect();
        let selection = Selection::new(sources, targets, self.total_shards())?;
        Ok(RebuildPlan { product: Arc::new(product), selection })
    }

    /// Lends what is known of the product from `sources` to `targets`, for `len` bytes a shard.
    pub(super) fn with_hints<T>(
        &self,
        sources: &[u8],
        targets: &[u8],
        len: usize,
        work: impl FnOnce(Hints<'_>) -> T,
    ) -> T {
        let k = self.data_shards;
        let shards = |list| <[u8]>::iter(list).map(|&shard| usize::from(shard));
        let recipes: Recipes<'_> =
            &|matrix, visit| visit_recipes(k, matrix, sources, targets, visit);
        work(Hints {
            len,
            points: Some(&|| self.layout.points(k, shards(sources), shards(targets))),
            rebuild: Some(self.encoder.rebuild_by(recipes)),
            ..Hints::NONE
        })
    }

    /// Encoding, as the rebuild of all parity from all data.
    pub(super) fn encoding_plan(&self) -> Result<RebuildPlan, Error> {
        let (k, n) = (self.data_shards, self.total_shards());
        let selection = Selection::new((0..k).collect(), (k..n).collect(), n)?;
        Ok(RebuildPlan { product: Arc::clone(&self.encoder), selection })
    }
}

impl RebuildPlan {
    /// The shards it reads, in ascending order.
    #[inline]
    #[must_use]
    pub fn sources(&self) -> &[usize] {
        self.selection.sources()
    }

    /// The shards it writes, in the order they were asked for.
    #[inline]
    #[must_use]
    pub fn targets(&self) -> &[usize] {
        self.selection.targets()
    }

    /// As [`ReedSolomon::uses_jit`], for this rebuild.
    #[must_use]
    pub fn uses_jit(&self) -> bool {
        self.product.is_generated()
    }

    /// Overwrites `targets`, in the order that this plan lists them, from shards that come with their numbers. Those
    /// may be in any order, and any that are not [`sources`](Self::sources) are passed over. Allocates nothing.
    ///
    /// The buffers may hold any one byte range of their shards, to rebuild just that range.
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
        let sorted = &mut [None; MAX_SHARDS][..self.sources().len()];
        self.selection.sort(shards, sorted)?;
        self.rebuild(sorted.iter().flatten().copied(), targets)
    }
}

/// # Conveniences
impl RebuildPlan {
    /// Overwrites `targets` from `sources`, each in the order that this plan lists them.
    /// Allocates nothing.
    ///
    /// **It cannot tell if the sources are in another order**, and then gives wrong bytes and `Ok`.
    /// [`rebuild_numbered`](Self::rebuild_numbered) takes them in any order.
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
        let [read, written] = &mut slots();
        let (inputs, mut outputs) = self.selection.gather([read, written], sources, targets)?;
        run(&self.product, Task::store(&inputs, &mut outputs)?);
        Ok(())
    }

    #[inline]
    pub(crate) fn rebuild_stripe_on<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let [read, written] = &mut slots();
        let (inputs, mut outputs) = self.selection.gather_stripe([read, written], shards)?;
        run(&self.product, Task::store(&inputs, &mut outputs)?);
        Ok(())
    }
}

impl fmt::Debug for RebuildPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RebuildPlan")
            .field("sources", &self.sources())
            .field("targets", &self.targets())
            .finish_non_exhaustive()
    }
}
