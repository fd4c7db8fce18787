//! Whether shards can exist where a caller says they are, and whether any output overlaps.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice;

use codec::MAX_SHARDS;

use crate::status::*;

/// Past this many comparisons of one shard with another, sorting them all is quicker.
const MAX_PAIRS: usize = 256;

/// Checks that shards of `len` bytes can exist at these addresses, and that no output overlaps
/// another shard or one of the `arrays`. It may panic past `MAX_SHARDS` inputs and as many outputs.
#[inline(always)]
pub(crate) fn check_shards(
    inputs: impl Iterator<Item = *const u8> + Clone,
    outputs: impl Iterator<Item = *mut u8> + Clone,
    len: usize,
    arrays: &[Range<usize>],
) -> Result<(), Refusal> {
    let (read, written) =
        (inputs.clone().map(<*const u8>::addr), outputs.clone().map(<*mut u8>::addr));
    if len == 0 || lie_apart(read, written, len, arrays) {
        return Ok(());
    }
    check_closely(inputs, outputs, len, arrays)
}

/// Where a shard starts, and whether it is written.
pub(crate) type Placement = (usize, bool);

/// As [`check_shards`], for any number of them. It may grow `room`.
pub(crate) fn check_many_shards(
    inputs: impl Iterator<Item = *const u8> + Clone,
    outputs: impl Iterator<Item = *mut u8> + Clone,
    len: usize,
    arrays: &[Range<usize>],
    room: &mut Vec<Placement>,
) -> Result<(), Refusal> {
    let (read, written) =
        (inputs.clone().map(<*const u8>::addr), outputs.clone().map(<*mut u8>::addr));
    if len == 0 || lie_apart(read.clone(), written.clone(), len, arrays) {
        return Ok(());
    }
    room.reserve(read.count() + written.count());
    find_fault_in(room.spare_capacity_mut(), inputs, outputs, len, arrays)
}

/// The usual case, at a comparison or two a shard: each output lies beyond all the shards before
/// it, and the arrays beyond them all. True only if `find_fault` would find none.
#[inline(always)]
fn lie_apart(
    inputs: impl Iterator<Item = usize>,
    outputs: impl Iterator<Item = usize>,
    len: usize,
    arrays: &[Range<usize>],
) -> bool {
    let (mut low, mut high) = inputs.fold((usize::MAX, 0), widen);
    // A sum that wraps belongs to a shard that `can_exist` refuses.
    for start in outputs {
        if start < high.wrapping_add(len) && low < start.wrapping_add(len) {
            return false;
        }
        (low, high) = widen((low, high), start);
    }
    can_exist(low, high, len)
        && arrays.iter().all(|array| array.end <= low || high + len <= array.start)
}

#[inline(always)]
fn widen((low, high): (usize, usize), start: usize) -> (usize, usize) {
    (low.min(start), high.max(start))
}

/// Of shards that start from `low` to `high`.
#[inline(always)]
fn can_exist(low: usize, high: usize, len: usize) -> bool {
    low != 0 && isize::try_from(len).is_ok() && high.checked_add(len).is_some()
}

#[inline(never)]
fn check_closely(
    inputs: impl Iterator<Item = *const u8> + Clone,
    outputs: impl Iterator<Item = *mut u8> + Clone,
    len: usize,
    arrays: &[Range<usize>],
) -> Result<(), Refusal> {
    let (read, written) =
        (inputs.clone().map(<*const u8>::addr), outputs.clone().map(<*mut u8>::addr));
    let [input_count, output_count] =
        [read.size_hint(), written.size_hint()].map(|hint| hint.1.unwrap_or(MAX_SHARDS));
    if output_count * (input_count + output_count / 2) <= MAX_PAIRS
        && pass_in_pairs(read, written, len, arrays)
    {
        return Ok(());
    }
    find_fault(inputs, outputs, len, arrays)
}

/// Compares each output with everything else. True only if `find_fault` would find none.
#[inline(always)]
fn pass_in_pairs(
    inputs: impl Iterator<Item = usize> + Clone,
    mut outputs: impl Iterator<Item = usize> + Clone,
    len: usize,
    arrays: &[Range<usize>],
) -> bool {
    let (low, high) = inputs.clone().fold((usize::MAX, 0), widen);
    if !can_exist(low, high, len) {
        return false;
    }
    while let Some(start) = outputs.next() {
        // One comparison tells whether the distance is below `len`, either way.
        let overlaps = |other: usize| (start + len - 1).wrapping_sub(other) < 2 * len - 1;
        if !can_exist(start, start, len)
            || inputs.clone().any(overlaps)
            || outputs.clone().any(overlaps)
            || arrays.iter().any(|array| start < array.end && array.start < start + len)
        {
            return false;
        }
    }
    true
}

#[inline(never)]
fn find_fault(
    inputs: impl Iterator<Item = *const u8>,
    outputs: impl Iterator<Item = *mut u8>,
    len: usize,
    arrays: &[Range<usize>],
) -> Result<(), Refusal> {
    find_fault_in(&mut [MaybeUninit::uninit(); 2 * MAX_SHARDS], inputs, outputs, len, arrays)
}

/// Panics unless there is a slot for each shard.
#[inline]
fn find_fault_in(
    slots: &mut [MaybeUninit<Placement>],
    inputs: impl Iterator<Item = *const u8>,
    outputs: impl Iterator<Item = *mut u8>,
    len: usize,
    arrays: &[Range<usize>],
) -> Result<(), Refusal> {
    require(isize::try_from(len).is_ok(), SHARDWEAVE_ERROR_LENGTH)?;
    let mut count = 0;
    for (start, written) in
        inputs.map(|shard| (shard.addr(), false)).chain(outputs.map(|shard| (shard.addr(), true)))
    {
        require(start != 0, SHARDWEAVE_ERROR_NULL_POINTER)?;
        let end = start.checked_add(len).ok_or(Refusal::Plain(SHARDWEAVE_ERROR_LENGTH))?;
        let hits_array =
            written && arrays.iter().any(|array| start.max(array.start) < end.min(array.end));
        require(!hits_array, SHARDWEAVE_ERROR_OVERLAP)?;
        slots[count].write((start, written));
        count += 1;
    }
    // SAFETY: the first `count` slots are written.
    let shards: &mut [Placement] =
        unsafe { slice::from_raw_parts_mut(slots.as_mut_ptr().cast(), count) };
    // They are equally long, so one that overlaps any other overlaps a neighbour.
    shards.sort_unstable_by_key(|&(start, _)| start);
    let overlap =
        shards.windows(2).any(|pair| (pair[0].1 || pair[1].1) && pair[1].0 - pair[0].0 < len);
    require(!overlap, SHARDWEAVE_ERROR_OVERLAP)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every placement of two inputs, two outputs and an array, near both ends of memory.
    #[test]
    fn the_quick_checks_pass_nothing_that_the_slow_one_refuses() {
        let places: Vec<usize> = (0..9).chain(usize::MAX - 4..=usize::MAX).collect();
        let (count, mut passed) = (places.len(), [0; 2]);
        for len in [1, 2, 3, isize::MAX as usize, isize::MAX as usize + 1] {
            for choice in 0..count.pow(5) {
                let [a, b, c, d, array] =
                    [0, 1, 2, 3, 4].map(|i| places[choice / count.pow(i) % count]);
                let arrays = [array..array.saturating_add(2), 0..0];
                let inputs = [a, b].map(std::ptr::without_provenance).into_iter();
                let outputs = [c, d].map(std::ptr::without_provenance_mut).into_iter();
                let slow = find_fault(inputs, outputs, len, &arrays).is_ok();
                let (read, written) = ([a, b].into_iter(), [c, d].into_iter());
                let quick = [
                    lie_apart(read.clone(), written.clone(), len, &arrays),
                    pass_in_pairs(read, written, len, &arrays),
                ];
                assert!(slow || quick == [false; 2], "{:?}, {len} bytes", [a, b, c, d, array]);
                passed = [0, 1].map(|i| passed[i] + usize::from(quick[i]));
            }
        }
        assert!(0 < passed[0] && passed[0] < passed[1]);
    }
}
