//! Programs for the matrices that have a static kernel of their own.

use crate::gf::{self, subspace};
use crate::program::Pattern;
use crate::program::straight::{Builder, Maybe, Program, Value, inputs};

/// The pattern must allow this size.
pub(crate) fn of_pattern(pattern: Pattern, (rows, columns): (usize, usize)) -> Option<Program> {
    let mut builder = Builder::new(columns);
    let outputs = match pattern {
        Pattern::Horner => horner(&mut builder, columns),
        Pattern::Tree => tree(&mut builder, columns),
        Pattern::Fft4 => fft4(&mut builder, columns),
    };
    builder.finish(outputs.into_iter().take(rows))
}

fn horner(builder: &mut Builder, columns: usize) -> [Maybe; 4] {
    let (mut p, mut q) = (None, None);
    for input in (0..columns as Value).rev().map(Some) {
        (p, q) = (builder.add(p, input), builder.add_multiple(input, 2, q));
    }
    [p, q, None, None]
}

/// x and x² are additive, so the inputs are summed by the bits of their points first.
fn tree(builder: &mut Builder, columns: usize) -> [Maybe; 4] {
    let (levels, mut bits) = (columns.ilog2() as usize + 1, [None; 8]);
    let total = sum_by_bits(builder, columns, (0, levels), &mut bits);
    let (mut linear, mut squares) = (None, None);
    for bit in (0..levels).rev() {
        linear = builder.add_multiple(bits[bit], 2, linear);
        squares = builder.add_multiple(squares, gf::pow(4, bit), bits[bit]);
    }
    [total, linear, squares, None]
}

/// The sum of the inputs on the 2^`level` points from `point`. Those with a bit below `level` set
/// are added to its entry in `bits`.
fn sum_by_bits(
    builder: &mut Builder,
    columns: usize,
    (point, level): (usize, usize),
    bits: &mut [Maybe],
) -> Maybe {
    let Some(below) = level.checked_sub(1).filter(|_| point <= columns) else {
        return (1..=columns).contains(&point).then(|| point as Value - 1);
    };
    let left = sum_by_bits(builder, columns, (point, below), bits);
    let right = sum_by_bits(builder, columns, (point + (1 << below), below), bits);
    bits[below] = builder.add(bits[below], right);
    builder.add(left, right)
}

fn fft4(builder: &mut Builder, columns: usize) -> [Maybe; 4] {
    let (mut sums, mut inputs) = ([None; 4], inputs(columns));
    for point in (4..4 + columns).step_by(4) {
        let mut values = [(); 4].map(|()| inputs.next().flatten());
        builder.inverse4(&mut values, 0, 1, subspace::twiddles(0, point));
        (0..4).for_each(|i| sums[i] = builder.add(sums[i], values[i]));
    }
    builder.forward4(&mut sums, 0, 1, subspace::twiddles(0, 0));
    sums
}
