//! `shardweave_gf`: the field's arithmetic, on scalars and on slices.

use codec::{MAX_SHARDS, gf};

use crate::backend::{chosen, shardweave_backend};
use crate::buffers::Buffer;
use crate::overlap::Order;
use crate::pointers::operands;
use crate::status::*;

/// The product in GF(2^8) with the polynomial 0x11d.
#[unsafe(no_mangle)]
pub extern "C" fn shardweave_gf_mul(a: u8, b: u8) -> u8 {
    gf::mul(a, b)
}

/// The inverse, or 0 for 0.
#[unsafe(no_mangle)]
pub extern "C" fn shardweave_gf_inv(a: u8) -> u8 {
    gf::inv(a).unwrap_or(0)
}

/// Sets each byte of `output` to `factor` times that byte of `input`. Allocates nothing.
///
/// Errors: NULL_POINTER, LENGTH, OVERLAP, BACKEND.
///
/// # Safety
///
/// `backend` must be NULL or a backend, and both buffers `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_gf_mul_slice(
    backend: *const shardweave_backend,
    factor: u8,
    input: *const u8,
    output: *mut u8,
    len: usize,
) -> shardweave_status {
    // SAFETY: the header's contract, for one input and one output.
    guard(|| unsafe { multiply(backend, &factor, (&input, 1), (&output, 1), len, false) })
}

/// As shardweave_gf_mul_slice, where the output is the input.
///
/// Errors: NULL_POINTER, LENGTH, BACKEND.
///
/// # Safety
///
/// `backend` must be NULL or a backend, and `bytes` must have `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_gf_mul_slice_in_place(
    backend: *const shardweave_backend,
    factor: u8,
    bytes: *mut u8,
    len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for both.
    guard(|| unsafe {
        chosen(backend)?.mul_in_place(factor, Buffer::new(bytes, len)?.write());
        Ok(())
    })
}

/// Sets output i to the sum over j of `matrix[i * input_count + j]` times input j. There may be up
/// to 256 of each. Allocates nothing.
///
/// Errors: NULL_POINTER, SHARD_COUNT, LENGTH, OVERLAP, BACKEND.
///
/// # Safety
///
/// `backend` must be NULL or a backend, each array as long as the counts say, and each buffer `len`
/// bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_gf_mul_matrix(
    backend: *const shardweave_backend,
    matrix: *const u8,
    inputs: *const *const u8,
    input_count: usize,
    outputs: *const *mut u8,
    output_count: usize,
    len: usize,
) -> shardweave_status {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        multiply(backend, matrix, (inputs, input_count), (outputs, output_count), len, false)
    })
}

/// Adds `factor` times each byte of `input` to that byte of `output`. Allocates nothing.
///
/// Errors: NULL_POINTER, LENGTH, OVERLAP, BACKEND.
///
/// # Safety
///
/// `backend` must be NULL or a backend, and both buffers `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_gf_mul_add_slice(
    backend: *const shardweave_backend,
    factor: u8,
    input: *const u8,
    output: *mut u8,
    len: usize,
) -> shardweave_status {
    // SAFETY: the header's contract, for one input and one output.
    guard(|| unsafe { multiply(backend, &factor, (&input, 1), (&output, 1), len, true) })
}

/// As shardweave_gf_mul_matrix, but adds the sums to what the outputs hold.
///
/// Errors: NULL_POINTER, SHARD_COUNT, LENGTH, OVERLAP, BACKEND.
///
/// # Safety
///
/// `backend` must be NULL or a backend, each array as long as the counts say, and each buffer `len`
/// bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_gf_mul_add_matrix(
    backend: *const shardweave_backend,
    matrix: *const u8,
    inputs: *const *const u8,
    input_count: usize,
    outputs: *const *mut u8,
    output_count: usize,
    len: usize,
) -> shardweave_status {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        multiply(backend, matrix, (inputs, input_count), (outputs, output_count), len, true)
    })
}

/// # Safety
///
/// As [`shardweave_gf_mul_matrix`].
unsafe fn multiply(
    backend: *const shardweave_backend,
    matrix: *const u8,
    inputs: (*const *const u8, usize),
    outputs: (*const *mut u8, usize),
    len: usize,
    add: bool,
) -> Result<(), Refusal> {
    require(inputs.1.max(outputs.1) <= MAX_SHARDS, SHARDWEAVE_ERROR_SHARD_COUNT)?;
    let matrix = Buffer::new(matrix, inputs.1 * outputs.1)?;
    // SAFETY: the caller vouches for the lengths, and no output overlaps the matrix.
    unsafe {
        let (backend, operands) = (
            chosen(backend)?,
            operands(inputs, outputs, len, matrix.addresses(), Order::OutputsLast)?,
        );
        Ok(if add {
            let (inputs, outputs) = operands.adding();
            backend.mul_add_matrix(matrix.read(), inputs, outputs)
        } else {
            let (inputs, outputs) = operands.overwriting();
            backend.mul_matrix(matrix.read(), inputs, outputs)
        }?)
    }
}
