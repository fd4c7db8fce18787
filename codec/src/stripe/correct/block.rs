//! Works out the errors in one block of columns.
//!
//! Columns are decoded one by one until several in a row blame the same shards. Those then count as
//! erased, and the vector kernels go on for as long as that explains the residual. Where no such
//! run shows itself, the rest of the block is decoded across lanes.

use alloc::vec::Vec;
use core::ops::Range;

use super::CorrectionPlan;
use super::column::ColumnDecoder;
use super::errors::ErrorRows;
use super::report::{self, Damage};
use super::scattered::{Refused, Scattered};
use super::suspects::Suspects;
use crate::locator::Errata;
use crate::scan::{first_nonzero, is_zero, nonzero, or_into};
use crate::simd::{Inputs, LaneLocator, Outputs, Slot, Task, slots};
use crate::{Error, MAX_SHARDS, RebuildPlan, ShardBuffer};

/// What a block's residual should fit in, to stay in the first-level cache.
const RESIDUAL_BYTES: usize = 16 * 1024;
const WIDTHS: Range<usize> = 1024..4096;
/// Dirty columns in a row, beyond one for each shard they blame, that repay setting up the kernels.
const STREAK: usize = 6;
/// Dirty columns that repay setting up the lanes.
const MANY_COLUMNS: usize = 24;
/// Suspects that explain fewer columns than this have not repaid it.
const SHORT_RUN: usize = 512;

pub(super) struct Diagnosis<'p> {
    plan: &'p CorrectionPlan,
    may_blame: &'p dyn Fn(usize) -> bool,
    decoder: ColumnDecoder<'p>,
    residual: ShardBuffer,
    /// For each column, the OR of its residual. Empty until one is decoded alone.
    dirt: Vec<u8>,
    errors: ErrorRows,
    /// If not, the kernels only find out whether the block can be mended.
    wants_errors: bool,
    suspects: Option<Suspects>,
    lanes: Lanes,
}

/// The decoder across lanes, which is made when it is first needed.
enum Lanes {
    NotMade,
    /// The code is not one for it.
    Impossible,
    Ready(Scattered),
}

impl<'p> Diagnosis<'p> {
    pub(super) fn new(
        plan: &'p CorrectionPlan,
        len: usize,
        may_blame: &'p dyn Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        let matrix = plan.check.product.matrix();
        let width = (RESIDUAL_BYTES / matrix.rows().max(1)).next_power_of_two();
        let width = width.clamp(WIDTHS.start, WIDTHS.end).min(len);
        Ok(Self {
            plan,
            may_blame,
            decoder: ColumnDecoder::new(plan.check.product.backend(), matrix, plan.max_errors)?,
            residual: ShardBuffer::new(matrix.rows(), width)?,
            dirt: Vec::new(),
            errors: ErrorRows::new(matrix.rows() + matrix.columns()),
            wants_errors: false,
            suspects: None,
            lanes: Lanes::NotMade,
        })
    }

    /// The most columns in a block.
    pub(super) fn width(&self) -> usize {
        self.residual.shard_len()
    }

    /// `None` if the block is clean. Otherwise the result is the positions that explain all of it at
    /// once, or empty. With `wants_errors`, its errors are then held for `apply`.
    pub(super) fn examine(
        &mut self,
        shards: &[&mut [u8]],
        block: &Range<usize>,
        wants_errors: bool,
    ) -> Result<Option<&[usize]>, Error> {
        let len = block.len();
        mispredict(&self.plan.check, shards, block, self.residual.iter_mut())?;
        if self.residual.iter().all(|row| is_zero(&row[..len])) {
            return Ok(None);
        }
        self.errors.reset(len);
        self.dirt.clear();
        self.wants_errors = wants_errors;
        let mut column = 0;
        while column < len {
            let start = column;
            if let Some(suspects) = &mut self.suspects {
                let errors = wants_errors.then_some(&mut self.errors);
                column = suspects.explain(&self.residual, column..len, errors)?;
            }
            if column < len {
                let seeks_run = start == 0 || column - start >= SHORT_RUN;
                column = self.decode_columns(column..len, block.start, seeks_run)?;
            }
        }
        match &self.suspects {
            Some(suspects) if self.dirt.is_empty() => Ok(Some(suspects.positions())),
            _ => Ok(Some(&[])),
        }
    }

    /// Takes the errors of a block that `suspects` explain from `plan`, which rebuilds those.
    pub(super) fn rebuild(
        &mut self,
        shards: &[&mut [u8]],
        block: &Range<usize>,
        plan: &RebuildPlan,
        suspects: &[usize],
    ) -> Result<(), Error> {
        self.errors.reset(block.len());
        mispredict(plan, shards, block, self.errors.rows(suspects, 0..block.len()))
    }

    /// Goes on until it has new suspects, and returns the next column.
    #[inline(never)]
    fn decode_columns(
        &mut self,
        columns: Range<usize>,
        offset: usize,
        mut seeks_run: bool,
    ) -> Result<usize, Error> {
        if self.dirt.is_empty() {
            self.dirt.resize(columns.end, 0);
            self.residual.iter().for_each(|row| or_into(&mut self.dirt, row));
        }
        let (max_errors, surplus) = (self.plan.max_errors, self.residual.shard_count());
        let (residual, mut errata) = (&mut [0; MAX_SHARDS][..surplus], Errata::new());
        let (mut blamed, mut streak) = (Positions::default(), 0);
        let plan = self.plan;
        let refusal = |column| plan.refusal(offset + column);
        let (mut column, mut may_scatter) = (columns.start, max_errors > 0);
        while let Some(clean) = first_nonzero(&self.dirt[column..]) {
            column += clean;
            if !seeks_run && may_scatter {
                may_scatter = false;
                match self.decode_in_lanes(column..columns.end) {
                    Ok(true) => return Ok(columns.end),
                    Ok(false) => {}
                    Err(Refused { column }) => return Err(refusal(column)),
                }
            }
            residual.iter_mut().zip(&self.residual).for_each(|(byte, row)| *byte = row[column]);
            let may_blame = |(position, _)| (self.may_blame)(self.plan.shard_at(position));
            if !(self.decoder.decode(residual, &mut errata) && errata.iter().all(may_blame)) {
                return Err(refusal(column));
            }
            let mut found = Positions::default();
            for (position, value) in errata.iter() {
                self.errors.row(position)[column] = value;
                found.insert(position);
            }
            column += 1;

            let both = blamed.union(found);
            let goes_on = streak == 0 || (clean == 0 && both.len() <= max_errors);
            (blamed, streak) = if goes_on { (both, streak + 1) } else { (found, 1) };
            seeks_run &= goes_on;
            if streak >= STREAK + blamed.len() {
                self.suspects = Some(Suspects::new(&self.plan.check.product, blamed.to_vec())?);
                return Ok(column);
            }
        }
        Ok(columns.end)
    }

    /// As [`Scattered::decode`]. Returns false if the code is not one for it, or too few columns are dirty.
    fn decode_in_lanes(&mut self, columns: Range<usize>) -> Result<bool, Refused> {
        let (plan, dirty) =
            (self.plan, nonzero(&self.dirt[columns.clone()]).take(MANY_COLUMNS).count());
        let is_made = !matches!(self.lanes, Lanes::NotMade);
        if !(LaneLocator::pays(plan.check.product.backend(), dirty)
            && (is_made || dirty == MANY_COLUMNS))
        {
            return Ok(false);
        }
        if !is_made {
            let may_blame = |position| (self.may_blame)(plan.shard_at(position));
            let made = Scattered::new(&plan.check.product, plan.max_errors, may_blame);
            self.lanes = made.map_or(Lanes::Impossible, Lanes::Ready);
        }
        let Lanes::Ready(scattered) = &mut self.lanes else { return Ok(false) };
        let errors = self.wants_errors.then_some(&mut self.errors);
        scattered.decode(&self.residual, &self.dirt, columns, errors)?;
        Ok(true)
    }

    /// Mends `block`, which must be the last one found dirty.
    pub(super) fn apply(
        &self,
        shards: &mut [&mut [u8]],
        block: &Range<usize>,
        damage: &mut Vec<Damage>,
    ) -> Result<(), Error> {
        for (position, row) in self.errors.iter() {
            let shard = self.plan.shard_at(position);
            let bytes = shards[shard][block.clone()].iter_mut();
            bytes.zip(row).for_each(|(byte, error)| *byte ^= error);
            report::note(damage, shard, block.start, row)?;
        }
        Ok(())
    }
}

/// Overwrites `rows` with what `plan` computes for its targets, plus what they hold.
#[inline(never)]
fn mispredict<'r>(
    plan: &RebuildPlan,
    shards: &[&mut [u8]],
    columns: &Range<usize>,
    rows: impl Iterator<Item = &'r mut [u8]>,
) -> Result<(), Error> {
    let [read, added, written] = &mut slots();
    let sources = select(read, plan.sources(), shards, columns);
    let stored = select(added, plan.targets(), shards, columns);
    let mut outputs = Outputs::of(written, rows.map(|row| &mut row[..columns.len()]), |i| i);
    plan.product.run(Task::sum(&sources, &stored, &mut outputs)?);
    Ok(())
}

#[inline]
pub(super) fn select<'s>(
    slots: &'s mut [Slot],
    numbers: &[usize],
    shards: &'s [&mut [u8]],
    columns: &Range<usize>,
) -> Inputs<'s> {
    Inputs::of(slots, numbers.iter().map(|&shard| &shards[shard][columns.clone()]), |i| i)
}

#[derive(Clone, Copy, Default)]
struct Positions {
    bits: [u64; MAX_SHARDS / 64],
}

impl Positions {
    fn insert(&mut self, position: usize) {
        self.bits[position / 64] |= 1 << (position % 64);
    }

    fn union(self, other: Self) -> Self {
        Self { bits: core::array::from_fn(|word| self.bits[word] | other.bits[word]) }
    }

    fn len(self) -> usize {
        self.bits.iter().filter(|&&word| word != 0).map(|word| word.count_ones() as usize).sum()
    }

    fn to_vec(self) -> Vec<usize> {
        (0..MAX_SHARDS)
            .filter(|position| self.bits[position / 64] >> (position % 64) & 1 == 1)
            .collect()
    }
}
