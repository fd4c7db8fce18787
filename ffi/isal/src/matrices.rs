//! Scalars and matrices.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use shardweave::gf;

use crate::backend::backend;
use crate::stack::with_room;
use crate::{blank, count, write};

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

/// Writes `rows` × `k` coefficients: the identity, and below it 2^(i·j) in parity row i.
///
/// # Safety
///
/// `a` must have so many bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gf_gen_rs_matrix(a: *mut u8, rows: c_int, k: c_int) {
    // SAFETY: the caller vouches for the length.
    let matrix = unsafe { blank(a, count(rows) * count(k)) };
    generator(matrix, count(k), |row, column| gf::pow(2, (row - count(k)) * column));
}

/// Writes `rows` × `k` coefficients: the identity, and below it 1 / (row ⊕ column).
///
/// # Safety
///
/// `a` must have so many bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gf_gen_cauchy1_matrix(a: *mut u8, rows: c_int, k: c_int) {
    // SAFETY: the caller vouches for the length.
    let matrix = unsafe { blank(a, count(rows) * count(k)) };
    generator(matrix, count(k), |row, column| gf_inv((row ^ column) as u8));
}

/// Inverts an `n` × `n` matrix, and destroys it. Returns -1 if it is singular.
///
/// # Safety
///
/// Each must have `n` × `n` bytes of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gf_invert_matrix(matrix: *mut u8, inverse: *mut u8, n: c_int) -> c_int {
    let n = count(n);
    // SAFETY: the caller vouches for both, and the inverse is set before it is read.
    let halves = unsafe {
        generator(blank(inverse, n * n), n, |_, _| 0);
        [write(matrix, n * n), write(inverse, n * n)]
    };
    if with_room(|| eliminate(halves, n)).is_some() { 0 } else { -1 }
}

fn generator(matrix: &mut [MaybeUninit<u8>], k: usize, parity: impl Fn(usize, usize) -> u8) {
    for (row, entries) in matrix.chunks_mut(k.max(1)).enumerate() {
        for (column, entry) in entries.iter_mut().enumerate() {
            entry.write(if row < k { u8::from(row == column) } else { parity(row, column) });
        }
    }
}

/// Turns the left half into the identity, and does the same to the right half's rows.
fn eliminate(mut halves: [&mut [u8]; 2], n: usize) -> Option<()> {
    let (backend, mut factors) = (backend(), vec![0; n]);
    for pivot in 0..n {
        let found = (pivot..n).find(|row| halves[0][row * n + pivot] != 0)?;
        for half in &mut halves {
            (0..n).for_each(|column| half.swap(pivot * n + column, found * n + column));
        }
        let scale = gf_inv(halves[0][pivot * n + pivot]);
        factors.iter_mut().zip(halves[0].chunks(n)).for_each(|(factor, row)| *factor = row[pivot]);
        for half in &mut halves {
            let (above, rest) = half.split_at_mut(pivot * n);
            let (row, below) = rest.split_at_mut(n);
            row.iter_mut().for_each(|entry| *entry = gf::mul(*entry, scale));
            for (factors, others) in [(&factors[..pivot], above), (&factors[pivot + 1..], below)] {
                let groups = factors
                    .chunks(shardweave::MAX_SHARDS)
                    .zip(others.chunks_mut(shardweave::MAX_SHARDS * n));
                for (factors, others) in groups {
                    backend.mul_add_matrix(factors, [&*row], others.chunks_mut(n)).ok()?;
                }
            }
        }
    }
    Some(())
}
