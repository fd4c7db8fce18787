//! Finding the matrix that wrote a stripe.

use codec::Matrix;

use crate::buffers::Buffer;
use crate::pointers::inputs;
use crate::status::*;

/// Finds the built-in matrices that give this `parity` from this `data`. Use it on one intact stripe
/// before you rebuild another system's shards: with the wrong matrix, a rebuild gives wrong bytes and
/// no error. On success, `*matrices` has the bit 1 << SHARDWEAVE_MATRIX_... of each that matches.
///
/// Some matrices are the same in small shapes, and then any of them will do. But a data shard of zeros,
/// or two that are equal, can hide a difference, so choose a stripe that is full of varied data. No match
/// means another order of the shards, damage, or another matrix, which shardweave_matrix_derive can work out.
///
/// Errors: NULL_POINTER, SHAPE, LENGTH, BACKEND.
///
/// # Safety
///
/// Each array must be as long as its count, each shard `shard_len` bytes, and `matrices` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_matrix_identify(
    data: *const *const u8,
    data_count: usize,
    parity: *const *const u8,
    parity_count: usize,
    shard_len: usize,
    matrices: *mut u32,
) -> shardweave_status {
    // SAFETY: the caller vouches for the lengths, and `matrices` is written after the last read.
    guard(|| unsafe {
        require_shape(data_count, parity_count)?;
        let (matrices, data) = (Buffer::new(matrices, 1)?, inputs((data, data_count), shard_len)?);
        let found = Matrix::identify(data, inputs((parity, parity_count), shard_len)?)?;
        let bits = Matrix::all()
            .enumerate()
            .map(|(number, matrix)| u32::from(found.contains(&matrix)) << number);
        matrices.fill([bits.sum()]);
        Ok(())
    })
}

/// Works out the matrix that gives this `parity` from this `data`, whether or not it is built in. On success it fills
/// `coefficients` with m rows of k, for shardweave_rs_new_custom. `coefficient_count` must be k * m.
///
/// It solves for the matrix at k byte offsets of one intact stripe, and confirms it at all the others. So the shards
/// must be some bytes longer than k, and the data varied: no shard may be all zeros, or equal to another.
///
/// Errors: TOO_UNIFORM if the data cannot decide it; MISMATCH if no matrix over this field fits, because the stripe is
/// damaged or of another kind of code; NULL_POINTER, SHAPE, LENGTH, OUT_OF_MEMORY, BACKEND.
///
/// # Safety
///
/// Each array must be as long as its count, each shard `shard_len` bytes, and `coefficients` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_matrix_derive(
    data: *const *const u8,
    data_count: usize,
    parity: *const *const u8,
    parity_count: usize,
    shard_len: usize,
    coefficients: *mut u8,
    coefficient_count: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the lengths, and `coefficients` is written after the last read.
    guard(|| unsafe {
        require_shape(data_count, parity_count)?;
        require(coefficient_count == data_count * parity_count, SHARDWEAVE_ERROR_LENGTH)?;
        let coefficients = Buffer::new(coefficients, coefficient_count)?;
        let data = inputs((data, data_count), shard_len)?;
        coefficients.fill(Matrix::derive(data, inputs((parity, parity_count), shard_len)?)?);
        Ok(())
    })
}

fn require_shape(k: usize, m: usize) -> Result<(), Refusal> {
    require(k > 0 && k.saturating_add(m) <= codec::MAX_SHARDS, SHARDWEAVE_ERROR_SHAPE)
}
