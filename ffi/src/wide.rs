//! `shardweave_wide`: stripes of up to 65,536 shards.

use codec::wide::{Codec, Format};

use crate::backend::{chosen, shardweave_backend};
use crate::pointers::{create, handle, release};
use crate::pool::{shardweave_pool, threads};
use crate::status::*;
use crate::survivors::{ON_HEAP, with_survivors};
use crate::wide_workspace::{shardweave_wide_workspace, with_workspace};

/// A systematic Reed-Solomon code with the parity of reed-solomon-simd, Leopard or JAM. It is a different code from
/// shardweave_rs. Its shards must have an even length, except in SHARDWEAVE_WIDE_FORMAT_LEOPARD8.
pub struct shardweave_wide(pub(crate) Codec);

/// The parity of the Rust crate reed-solomon-simd. It is the default, and the one to use for new data.
pub const SHARDWEAVE_WIDE_FORMAT_REED_SOLOMON_SIMD: u32 = 0;
/// What klauspost/reedsolomon writes past 256 shards, or with WithLeopardGF16. Round m up to a power of two and
/// add k: the sum may be 65,536.
pub const SHARDWEAVE_WIDE_FORMAT_LEOPARD16: u32 = 1;
/// What Celestia writes, and klauspost/reedsolomon with WithLeopardGF. Round m up to a power of two and add k: the
/// sum may be 256.
pub const SHARDWEAVE_WIDE_FORMAT_LEOPARD8: u32 = 2;
/// The parity of Polkadot's JAM. It takes the same shapes as the default.
pub const SHARDWEAVE_WIDE_FORMAT_JAM: u32 = 3;

/// Makes a codec in the default format, for k = `data_shards` >= 1 and m = `parity_shards` >= 1. The smaller of the
/// two, rounded up to a power of two, and the larger may be 65,536 together. On success it sets `*out`; release that
/// with shardweave_wide_free.
///
/// Errors: NULL_POINTER, SHAPE, BACKEND.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_new(
    data_shards: usize,
    parity_shards: usize,
    out: *mut *mut shardweave_wide,
) -> shardweave_status {
    // SAFETY: the header's contract.
    unsafe { shardweave_wide_new_with(data_shards, parity_shards, std::ptr::null(), out) }
}

/// As shardweave_wide_new, on a backend.
///
/// # Safety
///
/// `backend` must be NULL or a backend, and `out` NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_new_with(
    data_shards: usize,
    parity_shards: usize,
    backend: *const shardweave_backend,
    out: *mut *mut shardweave_wide,
) -> shardweave_status {
    let format = SHARDWEAVE_WIDE_FORMAT_REED_SOLOMON_SIMD;
    // SAFETY: the header's contract.
    unsafe { shardweave_wide_new_in_format_with(data_shards, parity_shards, format, backend, out) }
}

/// As shardweave_wide_new, in one of the SHARDWEAVE_WIDE_FORMAT_ formats and within its limits. A rebuild in the wrong
/// format gives wrong bytes and no error, so first give one intact stripe to shardweave_wide_verify.
///
/// Errors: as shardweave_wide_new, and PARAMETER for an unknown format.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_new_in_format(
    data_shards: usize,
    parity_shards: usize,
    format: u32,
    out: *mut *mut shardweave_wide,
) -> shardweave_status {
    // SAFETY: the header's contract.
    unsafe {
        shardweave_wide_new_in_format_with(
            data_shards,
            parity_shards,
            format,
            std::ptr::null(),
            out,
        )
    }
}

/// As shardweave_wide_new_in_format, on a backend.
///
/// # Safety
///
/// `backend` must be NULL or a backend, and `out` NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_new_in_format_with(
    data_shards: usize,
    parity_shards: usize,
    format: u32,
    backend: *const shardweave_backend,
    out: *mut *mut shardweave_wide,
) -> shardweave_status {
    let unknown = || {
        Refusal::because(
            SHARDWEAVE_ERROR_PARAMETER,
            &format_args!("no wide format has the number {format}"),
            None,
        )
    };
    // SAFETY: the caller vouches for both pointers.
    unsafe {
        create(out, || {
            let format = Format::all().nth(format as usize).ok_or_else(unknown)?;
            Ok(shardweave_wide(Codec::with_format_and_backend(
                data_shards,
                parity_shards,
                format,
                chosen(backend)?,
            )?))
        })
    }
}

/// Releases a codec. NULL does nothing.
///
/// # Safety
///
/// `wide` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_free(wide: *mut shardweave_wide) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(wide) }
}

/// Overwrites the m `parity` shards with the parity of the k `data` shards.
///
/// Errors: NULL_POINTER, SHARD_COUNT, OVERLAP, OUT_OF_MEMORY; LENGTH, also if `shard_len` must be even and is not.
///
/// # Safety
///
/// `wide` must be a live handle, each array as long as its count, and each shard `shard_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_encode(
    wide: *const shardweave_wide,
    data: *const *const u8,
    data_count: usize,
    parity: *const *mut u8,
    parity_count: usize,
    shard_len: usize,
) -> shardweave_status {
    let (workspace, pool) = (std::ptr::null_mut(), std::ptr::null());
    // SAFETY: the header's contract.
    unsafe {
        shardweave_wide_encode_with(
            wide,
            data,
            data_count,
            parity,
            parity_count,
            shard_len,
            workspace,
            pool,
        )
    }
}

/// As shardweave_wide_encode, in a workspace and on a pool. Either may be NULL.
///
/// # Safety
///
/// As shardweave_wide_encode, and each of the two must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_encode_with(
    wide: *const shardweave_wide,
    data: *const *const u8,
    data_count: usize,
    parity: *const *mut u8,
    parity_count: usize,
    shard_len: usize,
    workspace: *mut shardweave_wide_workspace,
    pool: *const shardweave_pool,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handles and the lengths.
    unsafe {
        with_workspace(workspace, |workspace| {
            let codec = with_shape(wide, data_count, parity_count)?;
            let (data, parity) = workspace
                .operands((data, data_count), (parity, parity_count), shard_len)?
                .overwriting();
            Ok(match threads(pool) {
                Some(threads) => threads.encode_wide(codec, &mut workspace.memory, data, parity),
                None => workspace.memory.encode(codec, data, parity),
            }?)
        })
    }
}

/// Checks that `parity` is the parity of `data`, and writes nothing.
///
/// Errors: MISMATCH if it is not, or as shardweave_wide_encode.
///
/// # Safety
///
/// As shardweave_wide_encode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_verify(
    wide: *const shardweave_wide,
    data: *const *const u8,
    data_count: usize,
    parity: *const *const u8,
    parity_count: usize,
    shard_len: usize,
) -> shardweave_status {
    let (workspace, pool) = (std::ptr::null_mut(), std::ptr::null());
    // SAFETY: the header's contract.
    unsafe {
        shardweave_wide_verify_with(
            wide,
            data,
            data_count,
            parity,
            parity_count,
            shard_len,
            workspace,
            pool,
        )
    }
}

/// As shardweave_wide_verify, in a workspace and on a pool. Either may be NULL.
///
/// # Safety
///
/// As shardweave_wide_verify, and each of the two must be NULL or a live handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_verify_with(
    wide: *const shardweave_wide,
    data: *const *const u8,
    data_count: usize,
    parity: *const *const u8,
    parity_count: usize,
    shard_len: usize,
    workspace: *mut shardweave_wide_workspace,
    pool: *const shardweave_pool,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handles and the lengths.
    unsafe {
        with_workspace(workspace, |workspace| {
            let (codec, none) =
                (with_shape(wide, data_count, parity_count)?, (std::ptr::null(), 0));
            let data = workspace.operands((data, data_count), none, shard_len)?.inputs();
            let parity = workspace.operands((parity, parity_count), none, shard_len)?.inputs();
            Ok(match threads(pool) {
                Some(threads) => threads.verify_wide(codec, &mut workspace.memory, data, parity),
                None => workspace.memory.verify(codec, data, parity),
            }?)
        })
    }
}

/// Fills every absent shard whose pointer is not NULL. `shards` and `present` have k + m entries. The
/// time follows the number of shards that are lost. To rebuild in a workspace or on a pool, use a plan.
///
/// Present shards are only read, and are trusted: a wrong one gives a wrong result.
///
/// Errors: TOO_FEW_SHARDS, or as shardweave_wide_encode.
///
/// # Safety
///
/// `wide` must be a live handle, both arrays `shard_count` long, and each shard `shard_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_reconstruct(
    wide: *const shardweave_wide,
    shards: *const *mut u8,
    present: *const bool,
    shard_count: usize,
    shard_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths.
    guard(|| unsafe {
        let codec = &handle(wide)?.0;
        require_count("shards", codec.total_shards(), shard_count)?;
        with_survivors::<ON_HEAP, _>(shards, present, shard_count, shard_len, |stripe| {
            Ok(codec.rebuild(stripe.found, stripe.wanted, stripe.into_targets())?)
        })
    })
}

/// # Safety
///
/// `wide` must be NULL, or a handle that lives for `'a`.
unsafe fn with_shape<'a>(
    wide: *const shardweave_wide,
    k: usize,
    m: usize,
) -> Result<&'a Codec, Refusal> {
    // SAFETY: the caller vouches for the handle.
    let codec = &unsafe { handle(wide) }?.0;
    require_count("data shards", codec.data_shards(), k)?;
    require_count("parity shards", codec.parity_shards(), m)?;
    Ok(codec)
}
