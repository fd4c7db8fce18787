//! `shardweave_rs`: making a codec for stripes, and asking it.

use std::ffi::c_char;

use codec::{Matrix, ReedSolomon};

use crate::backend::{chosen, name_of, shardweave_backend};
use crate::buffers::Buffer;
use crate::pointers::{create, handle, release};
use crate::status::*;

/// A Reed-Solomon codec for stripes of k data shards and m parity shards.
pub struct shardweave_rs(pub(crate) ReedSolomon);

/// Makes a codec for k = `data_shards` >= 1 and m = `parity_shards`, with k + m <= 256 and one of
/// the SHARDWEAVE_MATRIX_ numbers. On success it sets `*out`; release that with shardweave_rs_free.
///
/// Shards must be rebuilt with the matrix that they were encoded with. Another gives wrong bytes and no
/// error, so check another library's shards with shardweave_matrix_identify.
///
/// Errors: NULL_POINTER, SHAPE, UNKNOWN_MATRIX, NOT_MDS, BACKEND.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_new(
    data_shards: usize,
    parity_shards: usize,
    matrix: u32,
    out: *mut *mut shardweave_rs,
) -> shardweave_status {
    // SAFETY: the header's contract.
    unsafe { shardweave_rs_new_with(data_shards, parity_shards, matrix, 0, std::ptr::null(), out) }
}

/// The fastest matrix, and the one to use for new data. Its parity changes with m, so a 12+4 stripe that is read as
/// 12+2 rebuilds to wrong bytes: keep the shape, and mark shards absent. Of the others, only Jerasure's does that.
pub const SHARDWEAVE_MATRIX_NATIVE: u32 = 0;
/// The same parity as Backblaze, klauspost/reedsolomon, MinIO, reed-solomon-erasure and Solana.
pub const SHARDWEAVE_MATRIX_VANDERMONDE: u32 = 1;
/// The same parity as ISA-L's gf_gen_cauchy1_matrix, and HDFS's rs codec. Ceph's isa plugin uses it for
/// the technique cauchy, unless m = 1.
pub const SHARDWEAVE_MATRIX_CAUCHY: u32 = 2;
/// The same parity as ISA-L's gf_gen_rs_matrix and RAID-6. Ceph's isa plugin uses it for m = 1, and for
/// the technique reed_sol_van in most shapes: check with shardweave_matrix_identify. It is accepted for
/// m <= 3; k <= 3; m = 4 with k <= 21; k = 4 with k + m <= 25; and k = 5 with k + m <= 10.
pub const SHARDWEAVE_MATRIX_POWER: u32 = 3;
/// The same parity as Jerasure's reed_sol_van with w = 8, which was Ceph's default before Tentacle. Its
/// parity changes with m.
pub const SHARDWEAVE_MATRIX_JERASURE: u32 = 4;
/// The same parity as zfec and Tahoe-LAFS.
pub const SHARDWEAVE_MATRIX_ZFEC: u32 = 5;
/// Accepts SHARDWEAVE_MATRIX_POWER in any shape, to read data that exists. Some losses of m shards or
/// fewer then give SHARDWEAVE_ERROR_TOO_FEW_SHARDS.
pub const SHARDWEAVE_RS_ALLOW_NON_MDS: u32 = 1;

/// As shardweave_rs_new, on a backend. `flags` is 0 or SHARDWEAVE_RS_ALLOW_NON_MDS.
///
/// Errors: as shardweave_rs_new, and PARAMETER for an unknown flag.
///
/// # Safety
///
/// `backend` must be NULL or a backend, and `out` NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_new_with(
    data_shards: usize,
    parity_shards: usize,
    matrix: u32,
    flags: u32,
    backend: *const shardweave_backend,
    out: *mut *mut shardweave_rs,
) -> shardweave_status {
    let make = || {
        require(flags & !SHARDWEAVE_RS_ALLOW_NON_MDS == 0, SHARDWEAVE_ERROR_PARAMETER)?;
        let builder = ReedSolomon::builder(data_shards, parity_shards)
            .matrix(numbered_matrix(matrix)?)
            .allow_non_mds(flags != 0);
        // SAFETY: the caller vouches for the backend.
        Ok(shardweave_rs(builder.backend(unsafe { chosen(backend) }?).build()?))
    };
    // SAFETY: the caller vouches for `out`.
    unsafe { create(out, make) }
}

/// As shardweave_rs_new, with a copy of your own m x k coefficients, row by row. They need not be
/// MDS: a loss that they cannot mend gives TOO_FEW_SHARDS when you try to rebuild it.
///
/// Errors: NULL_POINTER, SHAPE, BACKEND; LENGTH unless `matrix_len` is m * k.
///
/// # Safety
///
/// `matrix` must have `matrix_len` bytes; otherwise as shardweave_rs_new_with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_new_custom(
    data_shards: usize,
    parity_shards: usize,
    matrix: *const u8,
    matrix_len: usize,
    backend: *const shardweave_backend,
    out: *mut *mut shardweave_rs,
) -> shardweave_status {
    // SAFETY: the caller vouches for all three.
    unsafe {
        create(out, || {
            let builder =
                ReedSolomon::builder(data_shards, parity_shards).backend(chosen(backend)?);
            Ok(shardweave_rs(
                builder.custom_matrix(Buffer::new(matrix, matrix_len)?.read()).build()?,
            ))
        })
    }
}

/// Makes a locally repairable code (LRC), which rebuilds one lost shard from a few others instead of k.
///
/// The data shards are cut into `local_groups` runs, as equal as can be, and each run gets a parity shard
/// of its own. A stripe is the data, then those, then the `global_parities` that cover all the data. Each
/// group may lose one shard, and `global_parities` more may be lost anywhere.
///
/// Errors: NULL_POINTER, SHAPE, BACKEND; PARAMETER unless there are 1 to 17 groups of 1 to 15 data
/// shards, and at most two global parities.
///
/// # Safety
///
/// As shardweave_rs_new_with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_new_lrc(
    data_shards: usize,
    local_groups: usize,
    global_parities: usize,
    backend: *const shardweave_backend,
    out: *mut *mut shardweave_rs,
) -> shardweave_status {
    let builder = ReedSolomon::builder(data_shards, local_groups.saturating_add(global_parities));
    // SAFETY: the caller vouches for both.
    unsafe {
        create(out, || {
            Ok(shardweave_rs(builder.local_groups(local_groups).backend(chosen(backend)?).build()?))
        })
    }
}

pub(crate) fn numbered_matrix(number: u32) -> Result<Matrix, Refusal> {
    Ok(Matrix::all().nth(number as usize).ok_or(SHARDWEAVE_ERROR_UNKNOWN_MATRIX)?)
}

/// Releases a codec. NULL does nothing.
///
/// # Safety
///
/// `rs` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_free(rs: *mut shardweave_rs) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(rs) }
}

/// The number of data shards, or 0 for NULL.
///
/// # Safety
///
/// `rs` must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_data_shards(rs: *const shardweave_rs) -> usize {
    // SAFETY: the caller vouches for the handle.
    unsafe { handle(rs) }.map_or(0, |rs| rs.0.data_shards())
}

/// The number of parity shards, or 0 for NULL.
///
/// # Safety
///
/// `rs` must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_parity_shards(rs: *const shardweave_rs) -> usize {
    // SAFETY: the caller vouches for the handle.
    unsafe { handle(rs) }.map_or(0, |rs| rs.0.parity_shards())
}

/// The static name of its backend, or "unavailable" for NULL.
///
/// # Safety
///
/// `rs` must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_backend_name(rs: *const shardweave_rs) -> *const c_char {
    // SAFETY: the caller vouches for the handle.
    name_of(unsafe { handle(rs) }.ok().map(|rs| rs.0.backend()))
}

/// Whether it encodes and verifies with generated machine code; false for NULL. Even where that is
/// allowed, a static kernel is used if it is expected to be as fast.
///
/// # Safety
///
/// `rs` must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_uses_jit(rs: *const shardweave_rs) -> bool {
    // SAFETY: the caller vouches for the handle.
    unsafe { handle(rs) }.is_ok_and(|rs| rs.0.uses_jit())
}

/// Writes the m x k coefficients, row by row, to the start of `out`.
///
/// Errors: NULL_POINTER; LENGTH if `out_len` is less than m * k.
///
/// # Safety
///
/// `rs` must be a live handle, and `out` writable for `out_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_parity_matrix(
    rs: *const shardweave_rs,
    out: *mut u8,
    out_len: usize,
) -> shardweave_status {
    guard(|| {
        // SAFETY: the caller vouches for the handle.
        let matrix = unsafe { handle(rs) }?.0.parity_matrix();
        require(out_len >= matrix.len(), SHARDWEAVE_ERROR_LENGTH)?;
        // SAFETY: the caller vouches for at least this many bytes.
        unsafe { Buffer::new(out, matrix.len())?.fill(matrix.iter().copied()) };
        Ok(())
    })
}
