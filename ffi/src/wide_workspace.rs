//! `shardweave_wide_workspace`: working memory that the caller keeps.

use codec::wide::Workspace;

use crate::overlap::{Placement, check_many_shards};
use crate::pointers::{Operands, create, release};
use crate::status::*;

/// Working memory for the wide calls, which otherwise allocate their own each time. It grows to fit
/// the largest call so far: below 3 KiB for each shard and thread, however long the shards are. It
/// serves any codec or plan, and one call at a time.
#[derive(Default)]
pub struct shardweave_wide_workspace {
    pub(crate) memory: Workspace,
    placements: Vec<Placement>,
}

impl shardweave_wide_workspace {
    /// As [`operands`](crate::pointers::operands), for any number of shards.
    ///
    /// # Safety
    ///
    /// The same.
    pub(crate) unsafe fn operands<'a>(
        &mut self,
        inputs: (*const *const u8, usize),
        outputs: (*const *mut u8, usize),
        len: usize,
    ) -> Result<Operands<'a>, Refusal> {
        // SAFETY: the caller vouches for the arrays and the buffers.
        unsafe {
            Operands::checked_by(inputs, outputs, len, |inputs, outputs, arrays| {
                let (read, written) = (inputs.iter().copied(), outputs.iter().copied());
                check_many_shards(read, written, len, &arrays, &mut self.placements)
            })
        }
    }
}

/// Runs the body of an exported call in the caller's workspace, or else in a new one.
///
/// # Safety
///
/// `workspace` must be NULL, or a live handle that nothing else is using.
pub(crate) unsafe fn with_workspace(
    workspace: *mut shardweave_wide_workspace,
    body: impl FnOnce(&mut shardweave_wide_workspace) -> Result<(), Refusal>,
) -> shardweave_status {
    // SAFETY: the caller vouches for a pointer that is not NULL.
    guard(|| body(unsafe { workspace.as_mut() }.unwrap_or(&mut Default::default())))
}

/// Makes an empty workspace. On success it sets `*out`; release that with
/// shardweave_wide_workspace_free.
///
/// Errors: NULL_POINTER.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_workspace_new(
    out: *mut *mut shardweave_wide_workspace,
) -> shardweave_status {
    // SAFETY: the caller vouches for `out`.
    unsafe { create(out, || Ok(Default::default())) }
}

/// Releases a workspace. NULL does nothing.
///
/// # Safety
///
/// `workspace` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_wide_workspace_free(workspace: *mut shardweave_wide_workspace) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(workspace) }
}
