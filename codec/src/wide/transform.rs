//! The additive FFT as steps, without the work for points that are absent. `gf::subspace`
//! explains it.
//!
//! A block of 2ᴸ points from p holds a polynomial's 2ᴸ coefficients, or its values there. Its halves
//! have the coefficients `left` = low + t·high and `left` + high. In the Cantor basis, t is the point
//! p / 2ᴸ⁻¹, so only the lowest few levels have constants outside the subfield.

use alloc::vec::Vec;

use crate::gf::Symbols;
use crate::gf::extension::Element;
use crate::program::wide::{Butterflies, Direction, WideStep};
use crate::{Error, reserve};

/// It fails only for want of memory.
pub(super) type Written = Result<(), Error>;

/// A block this small fits the first-level cache. It is done level by level, and not depth first.
const MAX_LEAF_LEVEL: u32 = 4;

/// A shard or a row that stands on a point, and the logarithm of its factor.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) point: u32,
    pub(super) shard: Option<u32>,
    /// A row that outlasts the transform.
    pub(super) held: Option<u32>,
    pub(super) log_factor: u32,
}

/// Each method takes the terms of one block, which are at least one, in ascending order of points.
pub(super) struct Transforms {
    pub(super) symbols: Symbols,
    pub(super) steps: Vec<WideStep>,
}

impl Transforms {
    /// Leaves in the rows from `row` the polynomial that is each term's sum on its point, times its
    /// factor, and zero on the block's other points. With `into`, it adds that to those rows instead.
    pub(super) fn interpolate(
        &mut self,
        terms: &[Term],
        level: u32,
        row: u32,
        into: Option<u32>,
    ) -> Written {
        let point = terms[0].point >> level << level;
        if level == 0 {
            return self.load(terms[0], row, into);
        }
        let (direction, to) =
            into.map_or((Direction::Inverse, row), |to| (Direction::InverseAdding, to));
        let division = Division::of(terms, point, level);
        if division.is_leaf {
            let mut terms = terms.iter().peekable();
            for index in 0..1 << level {
                match terms.next_if(|term| term.point == point + index) {
                    Some(&term) => self.load(term, row + index, None)?,
                    None => self.step(WideStep::Clear { row: row + index })?,
                }
            }
            division
                .below()
                .rev()
                .try_for_each(|pass| self.push(pass, Direction::Inverse, [row, row]))?;
            return self.push(division.top, direction, [row, to]);
        }
        let below = division.top.level;
        for part in terms.chunk_by(|a, b| a.point >> below == b.point >> below) {
            self.interpolate(part, below, row + ((part[0].point - point) >> below << below), None)?;
        }
        let (half, twiddle) = (1 << below, point >> below);
        match division.only_half {
            None => return self.push(division.top, direction, [row, to]),
            Some(0) => {
                self.combine(row + half, None, row, half, 1)?;
                self.combine(row, None, row, half, twiddle ^ 1)?;
            }
            Some(_) => self.combine(row, None, row + half, half, twiddle)?,
        }
        into.map_or(Ok(()), |to| self.combine(to, Some(to), row, 2 * half, 1))
    }

    /// Gives each term the value on its point, times its factor, of the polynomial in the rows from
    /// `from`. It overwrites the rows from `row`, which may be the same.
    pub(super) fn evaluate(&mut self, terms: &[Term], level: u32, from: u32, row: u32) -> Written {
        let point = terms[0].point >> level << level;
        if level == 0 {
            return self.store(terms[0], from);
        }
        let division = Division::of(terms, point, level);
        let below = division.top.level;
        if let Some(side) = division.only_half {
            let (half, twiddle) = (1 << below, point >> below ^ side);
            if twiddle == 0 {
                return self.evaluate(terms, below, from, row);
            }
            self.combine(row, Some(from), from + half, half, twiddle)?;
            return self.evaluate(terms, below, row, row);
        }
        self.push(division.top, Direction::Forward, [from, row])?;
        if division.is_leaf {
            division
                .below()
                .try_for_each(|pass| self.push(pass, Direction::Forward, [row, row]))?;
            return terms.iter().try_for_each(|&term| self.store(term, row + term.point - point));
        }
        terms.chunk_by(|a, b| a.point >> below == b.point >> below).try_for_each(|part| {
            let row = row + ((part[0].point - point) >> below << below);
            self.evaluate(part, below, row, row)
        })
    }

    #[inline]
    pub(super) fn step(&mut self, step: WideStep) -> Written {
        reserve::push(&mut self.steps, step)
    }

    /// The factor is the point with that number.
    fn combine(
        &mut self,
        to: u32,
        addend: Option<u32>,
        from: u32,
        rows: u32,
        factor: u32,
    ) -> Written {
        let factor = Element::point(factor as usize);
        if (to, addend, factor) == (from, None, Element::ONE) {
            return Ok(());
        }
        self.step(WideStep::Combine { to, addend, from, rows, factor })
    }

    fn push(
        &mut self,
        Pass { level, two_levels, blocks, point }: Pass,
        direction: Direction,
        [from, to]: [u32; 2],
    ) -> Written {
        let (level, blocks, point) = (level as u8, blocks as u16, point as u16);
        self.step(WideStep::Butterflies(Butterflies {
            direction,
            level,
            two_levels,
            blocks,
            point,
            from,
            to,
        }))
    }

    #[inline]
    fn load(&mut self, term: Term, row: u32, into: Option<u32>) -> Written {
        let (factor, to) = (self.factor(term), into.unwrap_or(row));
        if let Some(from) = term.held {
            self.step(WideStep::Combine { to, addend: into, from, rows: 1, factor })?;
        }
        let Some(input) = term.shard else { return Ok(()) };
        let adds = into.or(term.held).is_some();
        self.step(WideStep::Load { input, row: to, factor, adds, ahead: 0 })
    }

    #[inline]
    fn store(&mut self, term: Term, row: u32) -> Written {
        let factor = self.factor(term);
        if let Some(to) = term.held {
            self.step(WideStep::Combine { to, addend: None, from: row, rows: 1, factor })?;
        }
        let Some(output) = term.shard else { return Ok(()) };
        self.step(WideStep::Store { output, row, factor, ahead: 0 })
    }

    #[inline]
    fn factor(&self, term: Term) -> Element {
        if term.log_factor == 0 { Element::ONE } else { self.symbols.antilog(term.log_factor) }
    }
}

/// One or two levels, on all of a block.
#[derive(Clone, Copy)]
struct Pass {
    /// The lower one.
    level: u32,
    two_levels: bool,
    blocks: u32,
    point: u32,
}

impl Pass {
    /// The highest pass of a block of 2^`height` points from `point`, with `level` levels still to do.
    fn new(point: u32, height: u32, level: u32, may_take_two: bool) -> Self {
        let two_levels =
            may_take_two && level >= 2 && (point + (1 << height) - 1) >> (level - 2) < 256;
        Self {
            level: level - 1 - u32::from(two_levels),
            two_levels,
            blocks: 1 << (height - level),
            point,
        }
    }
}

/// How a block is taken apart.
struct Division {
    top: Pass,
    height: u32,
    /// It is small, and has so many terms that skipping the other points would not pay.
    is_leaf: bool,
    /// 0 or 1, if the other half has no terms.
    only_half: Option<u32>,
}

impl Division {
    fn of(terms: &[Term], point: u32, height: u32) -> Self {
        let is_leaf = height <= MAX_LEAF_LEVEL && 2 * terms.len() > 1 << height;
        let [first, last] =
            [terms[0], terms[terms.len() - 1]].map(|term| term.point >> (height - 1) & 1);
        let has_quarter = |quarter: u32| {
            let next = terms.partition_point(|term| (term.point - point) >> (height - 2) < quarter);
            terms.get(next).is_some_and(|term| (term.point - point) >> (height - 2) == quarter)
        };
        let may_take_two = is_leaf || (height >= 2 && (0..4).all(has_quarter));
        let only_half = (first == last).then_some(first);
        Self { top: Pass::new(point, height, height, may_take_two), height, is_leaf, only_half }
    }

    /// A leaf's other passes, from the highest.
    fn below(&self) -> impl DoubleEndedIterator<Item = Pass> {
        let (mut passes, mut level) = ([None; MAX_LEAF_LEVEL as usize], self.top.level);
        for slot in &mut passes {
            *slot = (level > 0).then(|| Pass::new(self.top.point, self.height, level, true));
            level = slot.map_or(0, |pass| pass.level);
        }
        passes.into_iter().flatten()
    }
}
