//! Shards that lie in pieces.

use std::ffi::c_void;
use std::ops::{Deref, DerefMut};

use crate::buffers::Buffer;
use crate::plan::shardweave_plan;
use crate::pointers::{array, input, output};
use crate::rs::shardweave_rs;
use crate::rs_code::with_shape;
use crate::selection::with_counts;
use crate::status::*;
use crate::unset::settle;

/// POSIX's. Only those that `lists` has checked are ever dereferenced.
#[repr(C)]
pub struct iovec {
    iov_base: *mut c_void,
    iov_len: usize,
}

impl Deref for iovec {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: it could exist, and the exported call's caller vouches that it does.
        unsafe { input(self.iov_base.cast(), self.iov_len) }
    }
}

impl DerefMut for iovec {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: only outputs are borrowed like this, and the caller vouches that they overlap nothing.
        unsafe { output(settle(self.iov_base.cast()), self.iov_len) }
    }
}

/// One shard, as a list of pieces. `struct iovec` is the one in <sys/uio.h>; where there is none,
/// define it as a `void *` and then a `size_t`.
#[repr(C)]
pub struct shardweave_pieces {
    /// The pieces, in order. Any may be empty. The list is not changed.
    pub pieces: *const iovec,
    /// How many there are.
    pub count: usize,
}

/// As shardweave_rs_encode, where each shard is a list of pieces. The shards may be cut at different
/// places. It allocates nothing, and works on the pieces where they lie.
///
/// Errors: NULL_POINTER, SHARD_COUNT; LENGTH, also if the pieces of two shards do not add up alike.
///
/// # Safety
///
/// `rs` must be a live handle, and each array and piece as long as it says. Unlike other calls, this
/// one does not check for overlaps: no piece of an output, and no list of such pieces, may overlap
/// anything else. The lists of the outputs are not changed, but must lie in writable memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_rs_encode_vectored(
    rs: *const shardweave_rs,
    data: *const shardweave_pieces,
    data_count: usize,
    parity: *const shardweave_pieces,
    parity_count: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all of it, and each list becomes a slice once.
    guard(|| unsafe {
        let codec = with_shape(rs, data_count, parity_count)?;
        let (data, parity) = (lists(data, data_count)?, lists(parity, parity_count)?);
        Ok(codec.encode_vectored(data.map(|list| list.read()), parity.map(|list| list.write()))?)
    })
}

/// As shardweave_plan_rebuild, for shards in pieces.
///
/// Errors: as shardweave_rs_encode_vectored.
///
/// # Safety
///
/// As shardweave_rs_encode_vectored, with `plan` for `rs`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_plan_rebuild_vectored(
    plan: *const shardweave_plan,
    sources: *const shardweave_pieces,
    source_count: usize,
    targets: *const shardweave_pieces,
    target_count: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all of it, and each list becomes a slice once.
    guard(|| unsafe {
        let plan = &with_counts(plan, source_count, target_count)?.0;
        let (sources, targets) = (lists(sources, source_count)?, lists(targets, target_count)?);
        Ok(plan
            .rebuild_vectored(sources.map(|list| list.read()), targets.map(|list| list.write()))?)
    })
}

/// Each shard's list, once all lists and pieces have been found able to exist.
///
/// # Safety
///
/// `shards` must be NULL or have `count` elements, and each of their lists likewise, during `'a`.
unsafe fn lists<'a>(
    shards: *const shardweave_pieces,
    count: usize,
) -> Result<impl Iterator<Item = Buffer<iovec>> + 'a, Refusal> {
    // SAFETY: the caller vouches for the array.
    let lists = unsafe { array::<'a>(shards, count) }?
        .iter()
        .map(|shard| Buffer::new(shard.pieces, shard.count));
    for list in lists.clone() {
        // SAFETY: the caller vouches for the list.
        for piece in unsafe { list?.read() } {
            Buffer::new(piece.iov_base.cast::<u8>(), piece.iov_len)?;
        }
    }
    Ok(lists.flatten())
}
