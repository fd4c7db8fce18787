//! Expresses wanted shards in terms of the survivors.
//!
//! Only the e lost data shards are unknown, so elimination runs over e columns of the parity matrix
//! and never over k. It assumes nothing about the matrix.

use alloc::vec;
use alloc::vec::Vec;

use crate::gf::{self, MatrixView};
use crate::{Backend, Error, MAX_SHARDS};

/// Below this many products, a plain loop beats a call into the kernels.
const KERNEL_PRODUCTS: usize = 48;

pub(super) struct Solution {
    /// The parity rows used.
    pub(super) parity_rows: Vec<usize>,
    /// A row for each target, with a coefficient for each shard of the stripe.
    pub(super) coefficients: Vec<u8>,
}

/// `present` has a flag for each shard. `targets` are distinct shards that are not present.
pub(super) fn solve(
    backend: Backend,
    parity: MatrixView<'_>,
    present: &[bool],
    targets: &[usize],
) -> Result<Solution, Error> {
    let (k, n) = (parity.columns(), present.len());
    let (parity_rows, weights) = eliminate(backend, parity, present, targets)?;
    let used = parity_rows.len();

    let mut coefficients = vec![0; targets.len() * n];
    if used > 0 {
        let (inputs, outputs) = (
            parity_rows.iter().map(|&row| parity.row(row)),
            coefficients.chunks_exact_mut(n).map(|row| &mut row[..k]),
        );
        backend.mul_matrix(&weights, inputs, outputs)?;
    }
    for (position, (row, &target)) in coefficients.chunks_exact_mut(n).zip(targets).enumerate() {
        // Adding the target's own row cancels the lost data shards.
        match target.checked_sub(k) {
            None => row[target] ^= 1,
            Some(own) => row.iter_mut().zip(parity.row(own)).for_each(|(sum, a)| *sum ^= a),
        }
        for (&parity_row, &weight) in parity_rows.iter().zip(&weights[position * used..]) {
            row[k + parity_row] = weight;
        }
    }
    Ok(Solution { parity_rows, coefficients })
}

/// Takes surviving parity rows, sparsest first, until they span the targets on the lost columns.
/// Returns them, and for each target the multiples of them whose sum matches it there.
fn eliminate(
    backend: Backend,
    parity: MatrixView<'_>,
    present: &[bool],
    targets: &[usize],
) -> Result<(Vec<usize>, Vec<u8>), Error> {
    let k = parity.columns();
    let mut lost = Vec::with_capacity(k);
    lost.extend((0..k).filter(|&shard| !present[shard]));
    let mut candidates = Vec::with_capacity(parity.rows());
    candidates.extend((0..parity.rows()).filter(|&row| present[k + row]));
    let e = lost.len();
    if e == 0 {
        return Ok((Vec::new(), Vec::new()));
    }
    if candidates.iter().any(|&row| parity.row(row).contains(&0)) {
        // A local parity then comes before a global one, and fewer shards have to be read.
        candidates.sort_by_cached_key(|&row| parity.row(row).iter().filter(|&&a| a != 0).count());
    }

    // Each row: its entries on the lost columns, then the multiples of the chosen rows added to it.
    let width = e + e.min(candidates.len());
    let mut rows = vec![0; (candidates.len() + targets.len()) * width];
    let shards = candidates.iter().map(|&row| k + row).chain(targets.iter().copied());
    for (row, shard) in rows.chunks_exact_mut(width).zip(shards) {
        for (entry, &column) in row.iter_mut().zip(&lost) {
            *entry =
                if shard < k { u8::from(shard == column) } else { parity.at(shard - k, column) };
        }
    }

    let residuals = candidates.len() * width;
    let unsolved = |rows: &[u8]| {
        rows[residuals..].chunks_exact(width).position(|row| row[..e].iter().any(|&a| a != 0))
    };
    let mut chosen = Vec::with_capacity(width - e);
    let mut candidates = candidates.into_iter().enumerate();
    while let Some(position) = unsolved(&rows) {
        let Some((index, candidate)) = candidates.next() else {
            let survivors = present.iter().filter(|&&flag| flag).count();
            return Err(if survivors < k {
                Error::TooFewShards { present: survivors, needed: k }
            } else {
                Error::DependentShards {
                    shard: targets[position],
                    present: survivors,
                    rank: k - e + chosen.len(),
                }
            });
        };
        let (pivot_row, later) = rows[index * width..].split_at_mut(width);
        if let Some(pivot) = pivot_row[..e].iter().position(|&a| a != 0) {
            pivot_row[e + chosen.len()] = 1;
            chosen.push(candidate);
            clear_column(backend, pivot_row, pivot, later)?;
        }
    }
    let mut weights = Vec::with_capacity(targets.len() * chosen.len());
    rows[residuals..]
        .chunks_exact(width)
        .for_each(|row| weights.extend_from_slice(&row[e..e + chosen.len()]));
    Ok((chosen, weights))
}

/// Adds to each of `rows` the multiple of `pivot_row` that makes its entry at `pivot` zero. They are
/// distinct shards, so there are fewer than `MAX_SHARDS`.
fn clear_column(
    backend: Backend,
    pivot_row: &[u8],
    pivot: usize,
    rows: &mut [u8],
) -> Result<(), Error> {
    let width = pivot_row.len();
    let factor = |row: &[u8]| gf::quotient(row[pivot], pivot_row[pivot]);
    if rows.len() < KERNEL_PRODUCTS {
        for row in rows.chunks_exact_mut(width) {
            let factor = factor(row);
            row.iter_mut().zip(pivot_row).for_each(|(entry, &a)| *entry ^= gf::mul(factor, a));
        }
        return Ok(());
    }
    let mut factors = [0; MAX_SHARDS];
    let count = factors
        .iter_mut()
        .zip(rows.chunks_exact(width))
        .map(|(slot, row)| *slot = factor(row))
        .count();
    backend.mul_add_matrix(&factors[..count], [pivot_row], rows.chunks_exact_mut(width))
}
