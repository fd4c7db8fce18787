//! Decodes a small MDS code that has no algebra to go by: `power` with four or more rows.
//!
//! Any k right shards give the codeword, and fewer than half of the shards are wrong. So among
//! groups of at least 2k − 1 shards, one has k right ones, and only subsets of a group need be tried.

use crate::gf::{self, MatrixView, mul};
use crate::locator::Errata;

/// The most sources that a guess can leave out.
const MAX_UNKNOWNS: usize = 5;
/// The most positions that a guess chooses among.
const MAX_GROUP: usize = 25;

/// True of every shape in which `power` is MDS.
pub(super) fn is_feasible(k: usize, r: usize) -> bool {
    k <= MAX_UNKNOWNS || (r <= 4 && k + r <= MAX_GROUP)
}

/// Whether at most `max_errors` errors give this residual. If so, `errata` has them.
pub(super) fn decode(
    matrix: MatrixView<'_>,
    residual: &[u8],
    max_errors: usize,
    errata: &mut Errata,
) -> bool {
    let (k, total) = (matrix.columns(), matrix.columns() + matrix.rows());
    let groups = (total / (2 * k - 1)).max(1);
    (0..groups).any(|group| {
        let (first, end) = (group * total / groups, (group + 1) * total / groups);
        subsets((end - first).min(k + max_errors), k).any(|subset| {
            let trusted = |position: usize| {
                (first..end).contains(&position) && subset >> (position - first) & 1 == 1
            };
            guess(matrix, residual, trusted, max_errors, errata).is_some()
        })
    })
}

/// The numbers below 2^`size` that have `members` bits set, by Gosper's rule.
fn subsets(size: usize, members: usize) -> impl Iterator<Item = u32> {
    let next = |&subset: &u32| {
        let carried = subset + (1 << subset.trailing_zeros());
        Some(carried | (subset ^ carried) >> (subset.trailing_zeros() + 2))
    };
    core::iter::successors(Some((1 << members) - 1), next)
        .take_while(move |subset| subset >> size == 0)
}

/// Fills `errata` with the errors that follow if the k `trusted` positions have none, unless they
/// are too many.
fn guess(
    matrix: MatrixView<'_>,
    residual: &[u8],
    trusted: impl Fn(usize) -> bool,
    max_errors: usize,
    errata: &mut Errata,
) -> Option<()> {
    let (k, r) = (matrix.columns(), matrix.rows());
    let mut unknowns = [0; MAX_UNKNOWNS];
    let mut count = 0;
    for (slot, j) in unknowns.iter_mut().zip((0..k).filter(|&j| !trusted(j))) {
        *slot = j;
        count += 1;
    }
    let unknowns = &unknowns[..count];

    // Each trusted surplus shard gives one equation. No minor of an MDS matrix is zero.
    let equations = &mut [[0; MAX_UNKNOWNS + 1]; MAX_UNKNOWNS][..count];
    for (equation, row) in equations.iter_mut().zip((0..r).filter(|&row| trusted(k + row))) {
        equation.iter_mut().zip(unknowns).for_each(|(entry, &j)| *entry = matrix.at(row, j));
        equation[MAX_UNKNOWNS] = residual[row];
    }
    for pivot in 0..count {
        let scale = gf::inv(equations[pivot][pivot])?;
        let scaled = equations[pivot].map(|entry| mul(entry, scale));
        for equation in equations.iter_mut() {
            let factor = equation[pivot];
            equation.iter_mut().zip(scaled).for_each(|(entry, a)| *entry ^= mul(factor, a));
        }
        equations[pivot] = scaled;
    }

    let errors =
        || unknowns.iter().zip(&*equations).map(|(&j, equation)| (j, equation[MAX_UNKNOWNS]));
    errata.clear();
    errors().for_each(|(source, value)| errata.push(source, value));
    for (row, &byte) in residual.iter().enumerate() {
        errata.push(
            k + row,
            errors().fold(byte, |sum, (j, value)| sum ^ mul(value, matrix.at(row, j))),
        );
        if errata.len() > max_errors {
            return None;
        }
    }
    Some(())
}
