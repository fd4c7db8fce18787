//! One-off rebuilds: solve and run in one call.

use super::recipes::visit_recipes;
use super::{ReedSolomon, Runner};
use crate::arguments::check_count;
use crate::gf::MatrixView;
use crate::list::{List, with_zeros};
use crate::program::Recipes;
use crate::selection::mark_wanted;
use crate::shards::Blank;
use crate::simd::{Blanks, Inputs, Product, Task, numbered, slots};
use crate::{Error, MAX_SHARDS, ShardsMut};

/// With more shards, the equations would take too much of the stack.
const MAX_UNPLANNED_SHARDS: usize = 128;

/// # Rebuilding
///
/// Present shards are only read, and are trusted: a wrong one gives a wrong result.
///
/// Each call solves for its losses afresh. Up to 128 shards in all, it allocates nothing and takes no
/// lock, which suits packets with new losses every time. For long shards, or many stripes with the same
/// losses, a [`plan`](Self::plan) is faster.
impl ReedSolomon {
    /// Rebuilds the `wanted` shards into `targets`, in that order, from survivors that you can only
    /// read. `shards` has k + m entries, `None` where a shard is lost. A wanted shard is computed from
    /// the others, even if its entry is `Some`.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewShards`] or [`Error::DependentShards`] if it cannot be done; [`Error::ShardCount`],
    /// [`Error::ShardLength`], [`Error::ShardIndex`] or [`Error::DuplicateShard`].
    pub fn rebuild<'t, S: AsRef<[u8]>>(
        &self,
        shards: &[Option<S>],
        wanted: &[usize],
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error> {
        self.apart(shards, wanted, targets, |losses| losses.rebuild())
    }
}

/// # Conveniences: rebuilding in place
///
/// These work as [`rebuild`](Self::rebuild) does, on one list of all the shards.
impl ReedSolomon {
    /// Rebuilds every absent shard in place, given all k + m shards and a flag for each. An absent
    /// shard must already have the others' length.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewShards`] or [`Error::DependentShards`] if it cannot be done;
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    pub fn reconstruct<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
    ) -> Result<(), Error> {
        self.in_place(shards, present, |_| true, &[], |losses| losses.rebuild())
    }

    /// Rebuilds the absent data shards, and no parity. Absent parity shards may be empty.
    ///
    /// # Errors
    ///
    /// As [`reconstruct`](Self::reconstruct).
    pub fn reconstruct_data<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
    ) -> Result<(), Error> {
        self.in_place(
            shards,
            present,
            |shard| shard < self.data_shards,
            &[],
            |losses| losses.rebuild(),
        )
    }

    /// Rebuilds those of the `wanted` shards that are absent, and no others. The other absent
    /// shards may be empty.
    ///
    /// # Errors
    ///
    /// As [`reconstruct`](Self::reconstruct), and [`Error::ShardIndex`] or
    /// [`Error::DuplicateShard`].
    pub fn reconstruct_some<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
        wanted: &[usize],
    ) -> Result<(), Error> {
        let is_wanted = &mut [false; MAX_SHARDS][..self.total_shards()];
        mark_wanted(present, wanted, is_wanted)?;
        self.in_place(shards, present, |shard| is_wanted[shard], wanted, |losses| losses.rebuild())
    }

    /// As [`rebuild`](Self::rebuild), for a call that allocates anyway. A plan may find a faster route.
    pub(super) fn rebuild_planning<'t, S: AsRef<[u8]>>(
        &self,
        shards: &[Option<S>],
        wanted: &[usize],
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error> {
        self.apart(shards, wanted, targets, |losses| losses.rebuild_by_plan(Product::run))
    }

    /// Gathers survivors and targets that come in lists of their own.
    #[inline]
    fn apart<'t, S: AsRef<[u8]>>(
        &self,
        shards: &[Option<S>],
        wanted: &[usize],
        targets: impl ShardsMut<'t>,
        rebuild: impl FnOnce(&mut Losses<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.check_total(shards.len())?;
        let present = &mut [false; MAX_SHARDS][..shards.len()];
        present.iter_mut().zip(shards).for_each(|(flag, shard)| *flag = shard.is_some());
        self.check_selection(present, wanted)?;
        let mut numbers = List::new();
        numbers.extend_where(present.len(), |shard| present[shard]);
        let number = |position: usize| usize::from(numbers[position]);
        let found = (0..numbers.len()).filter_map(|position| shards[number(position)].as_ref());
        let [read, written] = &mut slots();
        let survivors = Inputs::of(read, found, number);
        survivors.equal_len()?;
        let outputs = Blanks::of(written, targets, numbered(wanted));
        let targets = &List::from_iter(wanted.iter().map(|&shard| shard as u8));
        rebuild(&mut Losses { codec: self, present, targets, survivors, outputs })
    }

    /// As [`reconstruct`](Self::reconstruct), by a plan that `run` runs.
    #[cfg(feature = "parallel")]
    pub(crate) fn reconstruct_on<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
        run: impl Runner,
    ) -> Result<(), Error> {
        self.in_place(shards, present, |_| true, &[], |losses| losses.rebuild_by_plan(run))
    }

    /// Sorts a whole stripe into its survivors and the absent shards that are wanted. Those in `order` come
    /// first, because an error names the first that cannot be rebuilt.
    #[inline]
    fn in_place<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        present: &[bool],
        is_wanted: impl Fn(usize) -> bool,
        order: &[usize],
        rebuild: impl FnOnce(&mut Losses<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let flags = &present[..present.len().min(self.total_shards())];
        let [read, written] = &mut slots();
        let (mut survivors, mut outputs) = (Inputs::new(read), Blanks::new(written));
        let (mut targets, mut count) = (List::new(), 0);
        for bytes in shards.slices_mut() {
            match flags.get(count) {
                Some(true) => survivors.push(count, bytes),
                Some(false) if is_wanted(count) => {
                    outputs.push(count, Blank::Old(bytes));
                    targets.push(count as u8);
                }
                _ => {}
            }
            count += 1;
        }
        self.check_total(count)?;
        check_count("presence flags", count, present.len())?;
        survivors.equal_len()?;
        if targets.is_empty() {
            return Ok(());
        }
        let mut placed = 0;
        for &shard in order {
            if let Some(found) = targets.iter().position(|&target| usize::from(target) == shard) {
                targets.swap(placed, found);
                outputs.swap(placed, found);
                placed += 1;
            }
        }
        rebuild(&mut Losses { codec: self, present, targets: &targets, survivors, outputs })
    }
}

/// A checked selection, with its buffers.
struct Losses<'a> {
    codec: &'a ReedSolomon,
    present: &'a [bool],
    targets: &'a [u8],
    /// Every shard that is present, and all of one length. Even one that goes unread must fit, or the
    /// caller has mixed up stripes.
    survivors: Inputs<'a>,
    outputs: Blanks<'a>,
}

impl Losses<'_> {
    fn rebuild(&mut self) -> Result<(), Error> {
        let Self { codec, present, targets, .. } = *self;
        if codec.total_shards() > MAX_UNPLANNED_SHARDS {
            return self.rebuild_by_plan(Product::run);
        }
        with_zeros(codec.coefficients_needed(targets.len()), |coefficients| {
            let mut sources = List::new();
            codec.equations(present, targets, &mut sources, coefficients)?;
            let (rows, columns) = (targets.len(), sources.len());
            let matrix = MatrixView::new(&coefficients[..rows * columns], rows, columns);
            let recipes: Recipes<'_> =
                &|matrix, visit| visit_recipes(codec.data_shards, matrix, &sources, targets, visit);
            let task = self.task(sources.iter().map(|&shard| usize::from(shard)))?;
            codec.backend().rebuild_once(matrix, codec.encoder.rebuild_by(recipes), task);
            Ok(())
        })
    }

    fn rebuild_by_plan(&mut self, run: impl Runner) -> Result<(), Error> {
        let targets = self.targets.iter().map(|&shard| usize::from(shard)).collect();
        let len = self.survivors.len().unwrap_or(0);
        let plan = self.codec.plan_for_len(self.present, targets, len)?;
        run(&plan.product, self.task(plan.sources().iter().copied())?);
        Ok(())
    }

    /// Keeps only these of the survivors, which are in ascending order.
    #[inline]
    fn task(&mut self, sources: impl Iterator<Item = usize>) -> Result<Task<'_>, Error> {
        self.outputs.expect_count("target shards", self.targets.len())?;
        // A row of zeros reads no shard, so the task alone could not tell the right length.
        if let Some(len) = self.survivors.len() {
            self.outputs.expect_len(len)?;
        }
        let (mut positions, mut before) = ([0; MAX_SHARDS], 0u8);
        for (position, &is_present) in positions.iter_mut().zip(self.present) {
            *position = before;
            before = before.wrapping_add(u8::from(is_present));
        }
        self.survivors.keep(sources.map(|shard| usize::from(positions[shard])));
        Task::store(&self.survivors, &mut self.outputs)
    }
}
