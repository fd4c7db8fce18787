//! Products by a Cauchy matrix, whose coefficient from point x to point y is 1 / (x + y).
//!
//! This is the method of `program::schedule`, which has a worked case, over GF(2¹⁶). Over an aligned block A of
//! 2ᴸ points, the sum of dₓ / (x + y) is f(y) / c. Here f is the polynomial through the dₓ, and c is the point
//! (A + y) / 2ᴸ, which is the same for all of y's block. The blocks are made just large enough for one side to
//! fit in a single one, so few shards take few levels.

use super::shape::Shape;
use super::transform::{Term, Transforms, Written};
use crate::gf::extension::ORDER;
use crate::program::wide::WideStep;

impl Transforms {
    /// Gives each target the sum over the sources, times both their factors. One side must be data and
    /// the other parity, each in ascending order and not empty. With `is_encoding`, the matrix is the
    /// code's own. It may use the rows from `row` on.
    pub(super) fn cauchy(
        &mut self,
        shape: Shape,
        [sources, targets]: [&mut [Term]; 2],
        is_encoding: bool,
        row: u32,
    ) -> Written {
        let spread = |terms: &[Term]| {
            u32::BITS - (terms[0].point ^ terms[terms.len() - 1].point).leading_zeros()
        };
        let level = spread(sources).min(spread(targets));
        // On whole chunks, an encoding's couplings are all 1, which is worth two levels.
        let level = if is_encoding && level + 2 >= shape.level { shape.level } else { level };
        let log_coupling = |a: Term, b: Term| {
            let weight =
                if is_encoding { shape.log_weight(a.point.max(b.point) as usize) } else { 0 };
            (weight + ORDER - shape.symbols().log(((a.point ^ b.point) >> level) as usize)) % ORDER
        };
        let scale = |terms: &mut [Term], log: u32| {
            terms.iter_mut().for_each(|term| term.log_factor = (term.log_factor + log) % ORDER);
        };
        let (same_block, work) =
            (|a: &Term, b: &Term| a.point >> level == b.point >> level, row + (1 << level));

        if spread(sources) <= level {
            self.interpolate(sources, level, row, None)?;
            let last = targets[targets.len() - 1];
            for block in targets.chunk_by_mut(same_block) {
                scale(block, log_coupling(sources[0], block[0]));
                self.evaluate(
                    block,
                    level,
                    row,
                    if same_block(&block[0], &last) { row } else { work },
                )?;
            }
            return Ok(());
        }
        for (index, block) in sources.chunk_by_mut(same_block).enumerate() {
            let (log, into) = (log_coupling(block[0], targets[0]), (index > 0).then_some(row));
            // A factor costs nothing more on a term that has one, or that is added where it is loaded.
            if log == 0 || level == 0 || !is_encoding {
                scale(block, log);
                self.interpolate(block, level, into.map_or(row, |_| work), into)?;
            } else {
                self.interpolate(block, level, work, None)?;
                let factor = self.symbols.antilog(log);
                self.step(WideStep::Combine {
                    to: row,
                    addend: into,
                    from: work,
                    rows: 1 << level,
                    factor,
                })?;
            }
        }
        self.evaluate(targets, level, row, row)
    }
}
