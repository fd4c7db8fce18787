//! Encoding and rebuilding as shards arrive, one at a time or as partial results from elsewhere.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use super::{RebuildPlan, ReedSolomon};
use crate::arguments::check_count;
use crate::simd::{Inputs, Outputs, Task, numbered, slots};
use crate::{Error, MAX_SHARDS, Shards};

/// An encode or a rebuild that takes its source shards one by one, in any order.
///
/// It holds the output buffers until they are complete. They can be owned (`Vec<u8>`) or borrowed
/// (`&mut [u8]`). Adding and merging allocate nothing.
///
/// ```
/// let codec = shardweave::ReedSolomon::new(3, 2)?;
/// let data = [b"ab", b"cd", b"ef"];
///
/// let mut here = codec.progressive([[0; 2]; 2])?;
/// here.add(2, data[2])?;
/// here.add(0, data[0])?;
/// let mut elsewhere = codec.progressive([[0; 2]; 2])?;
/// elsewhere.add(1, data[1])?;
///
/// here.merge(&elsewhere)?;
/// let parity = here.finish()?;
/// codec.verify(data, &parity)?;
/// # Ok::<(), shardweave::Error>(())
/// ```
pub struct Progressive<B> {
    plan: RebuildPlan,
    buffers: Vec<B>,
    /// For each of the plan's sources.
    added: Vec<bool>,
}

impl ReedSolomon {
    /// Starts an encode into the m `parity` buffers, which it clears.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    pub fn progressive<B: AsMut<[u8]>>(
        &self,
        parity: impl IntoIterator<Item = B>,
    ) -> Result<Progressive<B>, Error> {
        Progressive::new(self.encoding_plan()?, "parity shards", parity.into_iter().collect())
    }
}

impl RebuildPlan {
    /// Starts a rebuild into a buffer for each of the [`targets`](Self::targets), which it clears.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    pub fn progressive<B: AsMut<[u8]>>(
        &self,
        targets: impl IntoIterator<Item = B>,
    ) -> Result<Progressive<B>, Error> {
        Progressive::new(self.clone(), "target shards", targets.into_iter().collect())
    }
}

impl<B: AsMut<[u8]>> Progressive<B> {
    fn new(plan: RebuildPlan, list: &'static str, mut buffers: Vec<B>) -> Result<Self, Error> {
        check_count(list, plan.targets().len(), buffers.len())?;
        let [written] = &mut slots();
        let mut outputs = Outputs::of(written, &mut buffers, numbered(plan.targets()));
        outputs.iter_mut()?.for_each(|buffer| buffer.fill(0));
        let added = alloc::vec![false; plan.sources().len()];
        Ok(Self { plan, buffers, added })
    }

    /// Takes in one source shard, given its number in the stripe.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateShard`], [`Error::UnexpectedShard`] or [`Error::ShardLength`]. The job
    /// can go on after any of them.
    pub fn add(&mut self, shard: usize, bytes: &[u8]) -> Result<(), Error> {
        let position = self.awaited_position(shard)?;
        let [read, written] = &mut slots();
        let inputs = Inputs::of(read, [bytes], |_| shard);
        let mut outputs = Outputs::of(written, &mut self.buffers, numbered(self.plan.targets()));
        inputs.expect_len(outputs.len().unwrap_or(bytes.len()))?;
        let product = &self.plan.product;
        product
            .backend()
            .apply(product.matrix().column(position), Task::add(&inputs, &mut outputs)?);
        self.added[position] = true;
        Ok(())
    }

    /// Takes in all that another job has, if the two have no source in common.
    ///
    /// # Errors
    ///
    /// [`Error::PlanMismatch`], or as [`merge_partial`](Self::merge_partial).
    pub fn merge<C: AsRef<[u8]>>(&mut self, other: &Progressive<C>) -> Result<(), Error> {
        let (ours, theirs) = (&self.plan, &other.plan);
        if ours.sources() != theirs.sources()
            || ours.targets() != theirs.targets()
            || ours.product.coefficients() != theirs.product.coefficients()
        {
            return Err(Error::PlanMismatch);
        }
        self.merge_partial(other.added(), other.partial())
    }

    /// Takes in the [`added`](Self::added) list and the [`partial`](Self::partial) buffers of a job
    /// on another node.
    ///
    /// That job must have had the same shape, matrix, sources and targets; bytes alone cannot show
    /// whether it did.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateShard`], [`Error::UnexpectedShard`], [`Error::ShardCount`] or
    /// [`Error::ShardLength`]. The job can go on after any of them.
    pub fn merge_partial<'p>(
        &mut self,
        added: impl IntoIterator<Item = usize>,
        partial: impl Shards<'p>,
    ) -> Result<(), Error> {
        let mut arriving = [false; MAX_SHARDS];
        for shard in added {
            let position = self.awaited_position(shard)?;
            if arriving[position] {
                return Err(Error::DuplicateShard { shard });
            }
            arriving[position] = true;
        }
        let [read, written] = &mut slots();
        let theirs = Inputs::of(read, partial, numbered(self.plan.targets()));
        let mut ours = Outputs::of(written, &mut self.buffers, numbered(self.plan.targets()));
        theirs.expect_count("partial results", ours.count())?;
        theirs.expect_len(ours.len().unwrap_or(0))?;
        for (from, to) in theirs.iter()?.zip(ours.iter_mut()?) {
            self.plan.product.backend().mul_add(1, from, to)?;
        }
        self.added.iter_mut().zip(arriving).for_each(|(added, arrived)| *added |= arrived);
        Ok(())
    }
}

impl<B> Progressive<B> {
    /// The source shards that are in, in ascending order.
    pub fn added(&self) -> impl Iterator<Item = usize> {
        self.sources_where(true)
    }

    /// The source shards that are still to come, in ascending order.
    pub fn missing(&self) -> impl Iterator<Item = usize> {
        self.sources_where(false)
    }

    /// The sums so far, to send to another node. They are not shards until the job is finished.
    #[must_use]
    pub fn partial(&self) -> &[B] {
        &self.buffers
    }

    /// Returns the finished shards.
    ///
    /// # Errors
    ///
    /// [`Unfinished`] if a source is missing. It holds the job, and converts to
    /// [`Error::Incomplete`].
    pub fn finish(self) -> Result<Vec<B>, Unfinished<B>> {
        let Some(first_missing) = self.missing().next() else { return Ok(self.buffers) };
        let error = Error::Incomplete { missing: self.missing().count(), first_missing };
        Err(Unfinished(Box::new((self, error))))
    }

    fn sources_where(&self, state: bool) -> impl Iterator<Item = usize> {
        self.plan
            .sources()
            .iter()
            .zip(&self.added)
            .filter(move |&(_, &added)| added == state)
            .map(|(&shard, _)| shard)
    }

    fn awaited_position(&self, shard: usize) -> Result<usize, Error> {
        match self.plan.sources().binary_search(&shard) {
            Ok(position) if self.added[position] => Err(Error::DuplicateShard { shard }),
            Ok(position) => Ok(position),
            Err(_) => Err(Error::UnexpectedShard { shard }),
        }
    }
}

impl<B> fmt::Debug for Progressive<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progressive")
            .field("plan", &self.plan)
            .field("missing", &self.missing().count())
            .finish_non_exhaustive()
    }
}

/// A [`Progressive`] job that was finished too early, with its work intact.
pub struct Unfinished<B>(Box<(Progressive<B>, Error)>);

impl<B> Unfinished<B> {
    /// Gives the job back, so that you can add the missing shards.
    #[must_use]
    pub fn resume(self) -> Progressive<B> {
        self.0.0
    }
}

impl<B> From<Unfinished<B>> for Error {
    fn from(unfinished: Unfinished<B>) -> Self {
        unfinished.0.1
    }
}

impl<B> fmt::Debug for Unfinished<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Unfinished").field(&self.0.1).finish()
    }
}

impl<B> fmt::Display for Unfinished<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.1.fmt(f)
    }
}

impl<B> core::error::Error for Unfinished<B> {}
