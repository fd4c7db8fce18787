//! Decodes columns that are wrong in no fixed set of shards, one in each SIMD lane.

use alloc::vec::Vec;
use core::ops::Range;

use super::errors::ErrorRows;
use super::grs;
use crate::locator::Tray;
use crate::simd::{LaneLocator, Limits, Line, Product, REFUSED, set_bits};
use crate::{Backend, ShardBuffer};

/// The first column that is beyond repair, or has an error where none is allowed.
pub(super) struct Refused {
    pub(super) column: usize,
}

pub(super) struct Scattered {
    backend: Backend,
    locator: LaneLocator,
    limits: Limits,
    positions: usize,
    /// Those that may not be blamed.
    innocent: Vec<usize>,
    /// A tray's residual, and then the locator's scratch.
    lines: Vec<Line>,
}

impl Scattered {
    /// `None` unless `check` is of a generalised Reed-Solomon code. It must have two rows or more.
    pub(super) fn new(
        check: &Product,
        max_errors: usize,
        may_blame: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let (backend, matrix) = (check.backend(), check.matrix());
        let places = grs::places(matrix)?;
        let locator = LaneLocator::new(backend, &places, &places[matrix.columns()..]);
        let lines = alloc::vec![Line::ZERO; matrix.rows() + locator.scratch_lines()];
        let limits = Limits { errors: max_errors, ..Limits::NONE };
        let innocent = (0..places.len()).filter(|&position| !may_blame(position)).collect();
        Some(Self { backend, locator, limits, innocent, positions: places.len(), lines })
    }

    /// Writes the errors of those `columns` whose `dirt` is not zero, if it is given rows for them.
    pub(super) fn decode(
        &mut self,
        residual: &ShardBuffer,
        dirt: &[u8],
        columns: Range<usize>,
        mut errors: Option<&mut ErrorRows>,
    ) -> Result<(), Refused> {
        let Self { locator, limits, innocent, .. } = self;
        let (waiting, scratch) = self.lines.split_at_mut(residual.shard_count());
        let mut decode = |tray: &Tray<'_>| {
            let count = tray.numbers().len();
            let verdicts = if errors.is_none() && innocent.is_empty() {
                locator.judge(tray.residual(), count, *limits, scratch)
            } else {
                locator.locate(tray.residual(), count, *limits, false, scratch)
            };
            let blamed = innocent.iter().map(|&position| tray.nonzero(&scratch[position]));
            let refused =
                blamed.fold(tray.lanes_where(&verdicts, REFUSED), |all, lanes| all | lanes);
            if let Some(errors) = &mut errors {
                for (position, line) in scratch[..self.positions].iter().enumerate() {
                    if errors.is_blamed(position) || tray.nonzero(line) != 0 {
                        tray.add(line, errors.row(position));
                    }
                }
            }
            match set_bits(refused).next() {
                Some(lane) => Err(Refused { column: tray.numbers()[lane] }),
                None => Ok(()),
            }
        };
        let mut tray = Tray::new(self.backend, self.positions, waiting);
        let rows = (0..residual.shard_count()).map(|row| &residual[row][columns.clone()]);
        tray.collect(columns.start, &dirt[columns.clone()], rows, &mut decode)?;
        tray.empty(&mut decode)
    }
}
