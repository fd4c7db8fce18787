//! Recovers a generalised Reed-Solomon code's points and multipliers from its parity matrix.
//!
//! Such a matrix is a(i,j) = 1 / det(Pᵢ, Qⱼ) for vectors of length two, no two of them parallel.
//! That covers a point at infinity too: there are 257 directions and at most 256 shards, so a free
//! direction can be made the infinite one.

use alloc::vec::Vec;

use crate::gf::{self, MatrixView, Place, mul, quotient};

type Pair = [u8; 2];

/// The place of each column's shard and then of each row's, if the matrix is that of such a code.
/// It is then MDS. It must have at least two rows.
pub(super) fn places(matrix: MatrixView<'_>) -> Option<Vec<Place>> {
    let vectors = vectors(matrix)?;
    let mut taken = [false; 257];
    for &[a, b] in &vectors {
        let direction = gf::div(a, b).map_or(256, usize::from);
        if taken[direction] {
            return None;
        }
        taken[direction] = true;
    }
    // With v = d·(x, 1) in the new basis, a(i,j) = 1 / (dᵢ·dⱼ·(xᵢ ⊕ xⱼ)).
    let free = taken.iter().position(|&taken| !taken)?;
    let rebase = |&[a, b]: &Pair| {
        let (top, d) = u8::try_from(free).map_or((a, b), |free| (b, a ^ mul(free, b)));
        (quotient(top, d), d)
    };
    let rebased: Vec<(u8, u8)> = vectors.iter().map(rebase).collect();

    let rows = &rebased[matrix.columns()..];
    let place = |(position, &(point, d)): (usize, &(u8, u8))| {
        let distances = gf::product(rows.iter().map(|&(y, _)| y ^ point).filter(|&gap| gap != 0));
        let scale = if position < matrix.columns() { quotient(1, d) } else { d };
        Place { point, multiplier: quotient(scale, distances) }
    };
    Some(rebased.iter().enumerate().map(place).collect())
}

/// The Qⱼ, then the Pᵢ.
fn vectors(matrix: MatrixView<'_>) -> Option<Vec<Pair>> {
    let (k, r) = (matrix.columns(), matrix.rows());
    let entry = |row, column| gf::inv(matrix.at(row, column));
    let det = |p: Pair, q: Pair| mul(p[0], q[1]) ^ mul(p[1], q[0]);
    if k == 1 {
        let row = |i: usize| entry(i, 0).map(|b| [mul(b, i as u8), b]);
        return core::iter::once(Some([1, 0])).chain((0..r).map(row)).collect();
    }
    let mut vectors: Vec<Pair> =
        (0..k).map(|j| Some([entry(0, j)?, entry(1, j)?])).collect::<Option<_>>()?;
    let (first, second) = (vectors[0], vectors[1]);
    let scale = gf::inv(det(first, second))?;
    for i in 0..r {
        let (at_first, at_second) = (entry(i, 0)?, entry(i, 1)?);
        let p = [0, 1].map(|c| mul(scale, mul(at_second, first[c]) ^ mul(at_first, second[c])));
        if (0..k).any(|j| entry(i, j) != Some(det(p, vectors[j]))) {
            return None;
        }
        vectors.push(p);
    }
    Some(vectors)
}
