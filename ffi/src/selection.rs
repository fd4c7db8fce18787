//! What the plans of both widths share: which shards C asks for, and which a plan reads and writes.

use crate::lists::list;
use crate::pointers::{array, handle};
use crate::status::*;

/// A handle that holds a plan.
pub(crate) trait Selection {
    fn sources(&self) -> &[usize];
    fn targets(&self) -> &[usize];
}

/// Gives `plan` the presence flags and the wanted shards, for a stripe of `total` shards.
///
/// # Safety
///
/// Each array must be NULL, or as long as its count.
pub(crate) unsafe fn select<P>(
    total: usize,
    present: (*const bool, usize),
    wanted: (*const usize, usize),
    plan: impl FnOnce(&[bool], &[usize]) -> Result<P, codec::Error>,
) -> Result<P, Refusal> {
    require_count("presence flags", total, present.1)?;
    require(wanted.1 <= total, SHARDWEAVE_ERROR_SHARD_COUNT)?;
    // SAFETY: the caller vouches for both. The flags are read as bytes, because a Rust `bool` other
    // than 0 or 1 is undefined behaviour.
    let (present, wanted) =
        unsafe { (array(present.0.cast::<u8>(), total)?, array(wanted.0, wanted.1)?) };
    Ok(plan(&list(present.iter().map(|&flag| flag != 0))?, wanted)?)
}

/// Puts a pointer for each of the plan's sources in `sorted`, which is as long as their list and all NULL.
///
/// # Safety
///
/// Each array must be NULL, or have `count` elements.
pub(crate) unsafe fn sort_sources(
    plan: &impl Selection,
    (numbers, shards, count): (*const usize, *const *const u8, usize),
    len: usize,
    sorted: &mut [*const u8],
) -> Result<(), Refusal> {
    require(count <= codec::wide::MAX_SHARDS, SHARDWEAVE_ERROR_SHARD_COUNT)?;
    // SAFETY: the caller vouches for both.
    let (numbers, shards) = unsafe { (array(numbers, count)?, array(shards, count)?) };
    let refuse = |status, shard: usize, fault| {
        Err(Refusal::because(status, &format_args!("shard {shard} {fault}"), Some(shard)))
    };
    for (&shard, &pointer) in numbers.iter().zip(shards) {
        let Ok(place) = plan.sources().binary_search(&shard) else { continue };
        require(len == 0 || !pointer.is_null(), SHARDWEAVE_ERROR_NULL_POINTER)?;
        if !sorted[place].is_null() {
            return refuse(SHARDWEAVE_ERROR_SHARD_NUMBER, shard, "was given twice");
        }
        sorted[place] = if len == 0 { std::ptr::dangling() } else { pointer };
    }
    match sorted.iter().position(|pointer| pointer.is_null()) {
        Some(place) => refuse(
            SHARDWEAVE_ERROR_INCOMPLETE,
            plan.sources()[place],
            "is a source, and was not given",
        ),
        None => Ok(()),
    }
}

/// The plan, if it has so many sources and targets.
///
/// # Safety
///
/// `plan` must be NULL, or a handle that lives for `'a`.
#[inline]
pub(crate) unsafe fn with_counts<'a, P: Selection>(
    plan: *const P,
    sources: usize,
    targets: usize,
) -> Result<&'a P, Refusal> {
    // SAFETY: the caller vouches for the handle.
    let plan = unsafe { handle(plan) }?;
    require_count("source shards", plan.sources().len(), sources)?;
    require_count("target shards", plan.targets().len(), targets)?;
    Ok(plan)
}
