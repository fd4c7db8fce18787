//! Scalars and matrices.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use shardweave::{Backend, MAX_SHARDS, gf};

use crate::export::export;
use crate::{backend, blank, count, write};

/// The product.
#[unsafe(no_mangle)]
pub extern "C" fn gf_mul(a: u8, b: u8) -> u8 {
    gf::mul(a, b)
}

/// The inverse, or 0 for 0.
#[unsafe(no_mangle)]
pub extern "C" fn gf_inv(a: u8) -> u8 {
    gf::inv(a).unwrap_or(0)
}

export! {
    /// Writes `rows` × `k` coefficients: the identity, and below it 2^(i·j) in parity row i.
    [gf_gen_rs_matrix](a: *mut u8, rows: c_int, k: c_int) {
        let matrix = blank(a, count(rows) * count(k));
        generator(matrix, count(k), |row, column| gf::pow(2, (row - count(k)) * column));
    }

    /// Writes `rows` × `k` coefficients: the identity, and below it 1 / (row ⊕ column).
    [gf_gen_cauchy1_matrix](a: *mut u8, rows: c_int, k: c_int) {
        let matrix = blank(a, count(rows) * count(k));
        generator(matrix, count(k), |row, column| gf_inv((row ^ column) as u8));
    }

    /// Inverts an `n` × `n` matrix, and destroys it. Returns -1 if it is singular.
    [gf_invert_matrix](matrix: *mut u8, inverse: *mut u8, n: c_int) -> c_int {
        let n = count(n);
        generator(blank(inverse, n * n), n, |_, _| 0);
        let halves = [write(matrix, n * n), write(inverse, n * n)];
        if eliminate(backend(), halves, n).is_some() { 0 } else { -1 }
    }
}

fn generator(matrix: &mut [MaybeUninit<u8>], k: usize, parity: impl Fn(usize, usize) -> u8) {
    for (row, entries) in matrix.chunks_mut(k.max(1)).enumerate() {
        for (column, entry) in entries.iter_mut().enumerate() {
            entry.write(if row < k { u8::from(row == column) } else { parity(row, column) });
        }
    }
}

/// Turns the left half into the identity, and does the same to the right half's rows.
#[inline(never)]
fn eliminate(backend: Backend, mut halves: [&mut [u8]; 2], n: usize) -> Option<()> {
    for pivot in 0..n {
        let found = (pivot..n).find(|row| halves[0][row * n + pivot] != 0)?;
        let scale = gf_inv(halves[0][found * n + pivot]);
        for half in &mut halves {
            (0..n).for_each(|column| half.swap(pivot * n + column, found * n + column));
            half[pivot * n..][..n].iter_mut().for_each(|entry| *entry = gf::mul(*entry, scale));
        }
        let groups =
            (0..pivot).step_by(MAX_SHARDS).map(|first| first..pivot.min(first + MAX_SHARDS));
        let later =
            (pivot + 1..n).step_by(MAX_SHARDS).map(|first| first..n.min(first + MAX_SHARDS));
        for rows in groups.chain(later) {
            let factors = &mut [0; MAX_SHARDS][..rows.len()];
            factors
                .iter_mut()
                .zip(rows.clone())
                .for_each(|(to, row)| *to = halves[0][row * n + pivot]);
            for half in &mut halves {
                let places = [pivot * n..(pivot + 1) * n, rows.start * n..rows.end * n];
                let [row, others] = half.get_disjoint_mut(places).ok()?;
                backend.mul_add_matrix(factors, [&*row], others.chunks_mut(n)).ok()?;
            }
        }
    }
    Some(())
}
