//! `shardweave_signature`: checking parity without moving shards.

use codec::checksum::Signature;

use crate::buffers::Buffer;
use crate::pointers::{create, handle, handle_mut, release};
use crate::status::*;

/// The bytes in a signature.
pub const SHARDWEAVE_SIGNATURE_LEN: usize = 32;

/// Makes 32 bytes that stand for a whole shard. The signatures of a stripe's shards are a stripe themselves, so
/// shardweave_rs_verify on those checks the parity, and shardweave_rs_correct names the wrong shard. That does not
/// hold for wide stripes.
///
/// It notices every change within 32 adjacent bytes, and no two positions count alike. It does not cover the
/// shard's length. It guards against accidents, and not forgery. Its definition will never change.
pub struct shardweave_signature(Signature);

/// Starts a shard. On success it sets `*out`; release that with shardweave_signature_free.
///
/// Errors: NULL_POINTER, BACKEND.
///
/// # Safety
///
/// `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_signature_new(
    out: *mut *mut shardweave_signature,
) -> shardweave_status {
    // SAFETY: the caller vouches for it.
    unsafe { create(out, || Ok(shardweave_signature(Signature::new()?))) }
}

/// Takes the shard's next bytes. Allocates nothing.
///
/// Errors: NULL_POINTER, LENGTH.
///
/// # Safety
///
/// `signature` must be a live handle, and `bytes` must have `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_signature_update(
    signature: *mut shardweave_signature,
    bytes: *const u8,
    len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for both.
    guard(|| unsafe {
        handle_mut(signature)?.0.update(Buffer::new(bytes, len)?.read());
        Ok(())
    })
}

/// Writes the signature of the bytes so far to `out`. More may follow. Allocates nothing.
///
/// Errors: NULL_POINTER.
///
/// # Safety
///
/// `signature` must be a live handle, and `out` must have SHARDWEAVE_SIGNATURE_LEN bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_signature_finish(
    signature: *const shardweave_signature,
    out: *mut u8,
) -> shardweave_status {
    // SAFETY: the caller vouches for both.
    guard(|| unsafe {
        Buffer::new(out, SHARDWEAVE_SIGNATURE_LEN)?.fill(handle(signature)?.0.finish());
        Ok(())
    })
}

/// Releases a signature. NULL does nothing.
///
/// # Safety
///
/// `signature` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_signature_free(signature: *mut shardweave_signature) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(signature) }
}
