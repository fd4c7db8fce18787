//! Turns a scaled Cauchy product into additive FFT steps. `gf::subspace` explains that FFT.
//!
//! # The idea
//!
//! Each input dₓ and each output sits on a point of the field, and output y is the sum of dₓ/(x ⊕ y). That
//! takes a product for every pair. But the sum is also a value of the polynomial through the inputs, and
//! FFTs find that polynomial, and its values, with far fewer.
//!
//! Cut the field into aligned blocks of 2ᴸ points. Let f be the polynomial that is dₓ on each input's point
//! in block A, and zero on A's other points. Let s be the polynomial that is zero on the block at the origin.
//! By Lagrange's formula, the sum over A is
//!
//! - f(y)·s′/s(y ⊕ A), for y in another block. The factor, the *coupling*, is the same for all of y's block.
//! - f′(y), for y in A itself, where f(y) is zero.
//!
//! Both are polynomials of degree below 2ᴸ, so their coefficients can be added up before they are evaluated:
//!
//! ```text
//! for each block A with inputs:
//!     f = inverse FFT of A's inputs, each times its scale
//!     for each block B with outputs:
//!         sum[B] += f′ if A is B, and otherwise coupling(A, B) · f
//! for each block B with outputs:
//!     outputs = forward FFT of sum[B], each times its scale
//! ```
//!
//! # A small case
//!
//! With blocks of two points, s(y) = y·(y ⊕ 1) and s′ = 1. Put inputs a and b on the points 2 and 3, and
//! outputs on 0 and 1. The line through the inputs is f(y) = (3a + 2b) + (a + b)·y, and the coupling is
//! 1/s(2) = 1/6. Output 0 is f(0)/6 = a/2 + b/3, and output 1 is f(1)/6 = a/3 + b/2, as the matrix says.
//!
//! The FFT, and the derivative in its basis, are from Lin, Chung and Han, "Novel Polynomial Basis and Its
//! Application to Reed-Solomon Erasure Codes", FOCS 2014.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::cauchy::{Cauchy, Shard};
use super::steps::{MAX_ROWS, Step};
use crate::gf::{self, subspace};

type ByPoint = [Option<Shard>; 256];

/// The steps for each size of block that is worth trying.
pub(crate) fn all(cauchy: &Cauchy) -> impl Iterator<Item = Vec<Step>> {
    levels(cauchy).filter_map(|level| compile(cauchy, level))
}

/// The values of L worth trying: blocks about as large as the smaller side of the matrix, and up.
fn levels(cauchy: &Cauchy) -> RangeInclusive<usize> {
    let count = |shards: &ByPoint| shards.iter().flatten().count();
    let smaller_side = count(&cauchy.inputs).min(count(&cauchy.outputs));
    let lowest = (smaller_side.ilog2() as usize).saturating_sub(1).max(2);
    // Scattered points leave large blocks too many to hold, unless one block takes the whole field.
    lowest..=if lowest < 5 { lowest + 2 } else { 8 }
}

/// The steps for blocks of 2^`level` points, unless they need too many rows.
fn compile(cauchy: &Cauchy, level: usize) -> Option<Vec<Step>> {
    let size = 1 << level;
    let blocks = |shards| {
        (0..256).step_by(size).filter(|&block| occupied(shards, block, size)).collect::<Vec<_>>()
    };
    let (sources, targets) = (blocks(&cauchy.inputs), blocks(&cauchy.outputs));
    // Rows: a sum for each target block, a block to work in, and four for the row at infinity.
    let work = targets.len() * size;
    let infinity = work + if sources.len() > 1 { size } else { 0 };
    if infinity + 4 * usize::from(cauchy.infinity.is_some()) > MAX_ROWS {
        return None;
    }

    let mut schedule = Schedule { cauchy, steps: Vec::new() };
    let coupling = |a: usize, b: usize| {
        if a == b {
            1
        } else {
            gf::quotient(subspace::slope(level), subspace::vanishing(level, a ^ b))
        }
    };
    if cauchy.infinity.is_some() {
        schedule.steps.push(Step::Clear { row: infinity, rows: 4 });
    }
    for (position, &source) in sources.iter().enumerate() {
        // The first target is the block at the origin. Folding its coupling into the input scales
        // makes them all 1 for the native matrix. The first source is built right in its sum.
        let folded = coupling(source, 0);
        let first = position == 0;
        let row = if first { 0 } else { work };
        let fused = !first && targets.len() == 1 && cauchy.infinity.is_none();
        schedule.inverse(level, source, row, folded, fused.then_some(0));
        if fused {
            continue;
        }
        if cauchy.infinity.is_some() {
            // The top coefficient is the sum of the values.
            let factor = gf::quotient(1, folded);
            schedule.steps.push(Step::MulAdd {
                to: infinity,
                from: row + size - 1,
                rows: 1,
                factor,
            });
        }
        let mut contribute = |slot: usize, target: usize| {
            if target == source {
                schedule.differentiate(level, row);
            }
            let (to, factor) = (slot * size, gf::quotient(coupling(source, target), folded));
            if !first {
                schedule.steps.push(Step::MulAdd { to, from: row, rows: size, factor });
            } else if slot > 0 {
                schedule.steps.push(Step::Mul { to, from: row, rows: size, factor });
            }
        };
        // The derivative overwrites f, so a source's own block comes last.
        let slots = targets.iter().copied().enumerate();
        slots
            .clone()
            .filter(|&(_, target)| target != source)
            .for_each(|(slot, target)| contribute(slot, target));
        if let Some(slot) = targets.iter().position(|&target| target == source) {
            if first && slot > 0 {
                // Here f is also the first target's sum, and must stay: differentiate the copy.
                let factor = gf::quotient(1, folded);
                schedule.steps.push(Step::Mul { to: slot * size, from: row, rows: size, factor });
                schedule.differentiate(level, slot * size);
            } else {
                contribute(slot, source);
            }
        }
    }
    for (slot, &target) in targets.iter().enumerate() {
        schedule.forward(level, target, slot * size);
    }
    if let Some(Shard { index, scale }) = cauchy.infinity {
        let outputs = [Some(index), None, None, None];
        schedule.steps.push(Step::Scatter {
            outputs,
            scales: unless_ones([scale, 1, 1, 1]),
            twiddles: [0; 3],
            row: infinity,
        });
    }
    Some(schedule.steps)
}

struct Schedule<'a> {
    cauchy: &'a Cauchy,
    steps: Vec<Step>,
}

impl Schedule<'_> {
    /// Interpolates the inputs on the 2^`level` points from `point`, each times `factor`.
    fn inverse(&mut self, level: usize, point: usize, row: usize, factor: u8, into: Option<usize>) {
        if !occupied(&self.cauchy.inputs, point, 1 << level) {
            return self.steps.push(Step::Clear { row, rows: 1 << level });
        }
        if level == 2 {
            let (inputs, scales) = leaf(&self.cauchy.inputs, point, factor);
            return self.steps.push(Step::Gather {
                inputs,
                scales,
                twiddles: subspace::twiddles(0, point),
                row,
                into,
            });
        }
        let below = level_below(level);
        let span = 1 << below;
        for part in (0..1 << level).step_by(span) {
            self.inverse(below, point + part, row + part, factor, None);
        }
        self.steps.push(if level - below == 2 {
            Step::Inverse4 { row, span, twiddles: subspace::twiddles(below, point), into }
        } else {
            Step::Inverse2 { row, span, twiddle: subspace::twiddle(below, point), into }
        });
    }

    /// Evaluates on the outputs among the 2^`level` points from `point`.
    fn forward(&mut self, level: usize, point: usize, row: usize) {
        if !occupied(&self.cauchy.outputs, point, 1 << level) {
            return;
        }
        if level == 2 {
            let (outputs, scales) = leaf(&self.cauchy.outputs, point, 1);
            return self.steps.push(Step::Scatter {
                outputs,
                scales,
                twiddles: subspace::twiddles(0, point),
                row,
            });
        }
        let below = level_below(level);
        let span = 1 << below;
        let twiddle = subspace::twiddle(below, point);
        let step = match self.steps.last() {
            _ if level - below == 2 => {
                Step::Forward4 { row, span, twiddles: subspace::twiddles(below, point) }
            }
            _ if twiddle != 0 => Step::Forward2 { row, span, twiddle },
            Some(&Step::Inverse2 { row: last_row, twiddle, into: None, .. }) if last_row == row => {
                self.steps.pop();
                Step::Turn2 { row, span, twiddle }
            }
            _ => Step::MulAdd { to: row + span, from: row, rows: span, factor: 1 },
        };
        self.steps.push(step);
        for part in (0..1 << level).step_by(span) {
            self.forward(below, point + part, row + part);
        }
    }

    /// Replaces f by f + f′, which equals f′ wherever f is zero, as it is on every output.
    fn differentiate(&mut self, level: usize, row: usize) {
        let slopes: [u8; 8] = core::array::from_fn(|bit| {
            gf::quotient(subspace::slope(bit), subspace::vanishing(bit, 1 << bit))
        });
        for index in 1usize..1 << level {
            let bit = index.trailing_zeros() as usize;
            let (from, rows) = (row + index, 1 << bit);
            self.steps.push(Step::MulAdd { to: from - rows, from, rows, factor: slopes[bit] });
        }
    }
}

/// Levels go two at a time, with an odd one left for the top.
fn level_below(level: usize) -> usize {
    (level - 1) & !1
}

fn occupied(shards: &ByPoint, point: usize, size: usize) -> bool {
    shards[point..point + size].iter().any(Option::is_some)
}

fn leaf(shards: &ByPoint, point: usize, factor: u8) -> ([Option<u8>; 4], Option<[u8; 4]>) {
    let shards: [_; 4] = core::array::from_fn(|i| shards[point + i]);
    let scales = shards.map(|shard| shard.map_or(1, |shard| gf::mul(shard.scale, factor)));
    (shards.map(|shard| shard.map(|shard| shard.index)), unless_ones(scales))
}

fn unless_ones(scales: [u8; 4]) -> Option<[u8; 4]> {
    (scales != [1; 4]).then_some(scales)
}
