//! Whether shards can exist where a caller says they are, and whether any output overlaps.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice;

use codec::MAX_SHARDS;

use crate::buffers::check_disjoint;
use crate::lists::reserve;
use crate::sieve::{MAX_LEN, Sieve};
use crate::status::*;

/// Where the outputs usually are. It decides only which quick check comes first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// As parity is, after its data.
    OutputsLast,
    /// As lost shards are, among the survivors.
    Any,
}

/// Checks that shards of `len` bytes can exist at these addresses, and that no output overlaps
/// another shard or one of the `arrays`. It may panic past `MAX_SHARDS` inputs and as many outputs.
#[inline(always)]
pub(crate) fn check_shards(
    inputs: impl Iterator<Item = *const u8> + Clone,
    outputs: impl Iterator<Item = *mut u8> + Clone,
    len: usize,
    arrays: &[Range<usize>],
    order: Order,
) -> Result<(), Refusal> {
    let (read, written) =
        (inputs.clone().map(<*const u8>::addr), outputs.clone().map(<*mut u8>::addr));
    let passes = len == 0
        || match order {
            Order::OutputsLast => {
                lie_apart(read.clone(), written.clone(), len, arrays)
                    || pass_sieve_out_of_line(read, written, len, arrays)
            }
            Order::Any => pass_sieve(read, written, len, arrays),
        };
    if passes { Ok(()) } else { find_fault(inputs, outputs, len, arrays) }
}

/// Checks that none of these shards, which have passed [`check_shards`], overlaps one of the `outputs`.
pub(crate) fn check_clear_of(
    mut shards: impl Iterator<Item = *const u8>,
    len: usize,
    outputs: &[Range<usize>],
) -> Result<(), Refusal> {
    shards.try_for_each(|shard| {
        check_disjoint(slice::from_ref(&(shard.addr()..shard.addr() + len)), outputs)
    })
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
    reserve(room, read.count() + written.count())?;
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

/// For shards in any order: compares each with four outputs at a time, with no branch. True only if
/// `find_fault` would find none.
#[inline(always)]
fn pass_sieve(
    inputs: impl Iterator<Item = usize> + Clone,
    outputs: impl Iterator<Item = usize> + Clone,
    len: usize,
    arrays: &[Range<usize>],
) -> bool {
    if len >= MAX_LEN || arrays.iter().any(|array| array.len() >= MAX_LEN) {
        return false;
    }
    let can_exist = |start: usize| start.wrapping_sub(1) < usize::MAX - len;
    let mut rest = outputs;
    // Each group is compared with the outputs from its own on.
    let mut later = rest.clone();
    let Some(mut first) = rest.next() else { return inputs.clone().all(can_exist) };
    loop {
        // A short group repeats its first output.
        let mut next = || rest.next().unwrap_or(first);
        let mut sieve = Sieve::new([first, next(), next(), next()], len);
        let mut meet = |start: usize| {
            sieve.meet(start, len);
            can_exist(start)
        };
        if !inputs.clone().all(&mut meet) || !later.all(meet) {
            return false;
        }
        for array in arrays.iter().filter(|array| !array.is_empty()) {
            sieve.meet(array.start, array.len());
        }
        if !sieve.each_met_only_itself() {
            return false;
        }
        later = rest.clone();
        let Some(next) = rest.next() else { return true };
        first = next;
    }
}

#[inline(never)]
fn pass_sieve_out_of_line(
    inputs: impl Iterator<Item = usize> + Clone,
    outputs: impl Iterator<Item = usize> + Clone,
    len: usize,
    arrays: &[Range<usize>],
) -> bool {
    pass_sieve(inputs, outputs, len, arrays)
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
                    pass_sieve(read, written, len, &arrays),
                ];
                assert!(slow || quick == [false; 2], "{:?}, {len} bytes", [a, b, c, d, array]);
                passed = [0, 1].map(|i| passed[i] + usize::from(quick[i]));
            }
        }
        assert!(0 < passed[0] && 0 < passed[1]);
    }

    /// Shards that touch, in a shuffled order, with each output in turn moved onto each other shard.
    #[test]
    fn the_sieve_passes_any_order_and_sees_every_pair() {
        const LEN: usize = 100;
        for (total, outputs) in [(3, 1), (6, 2), (14, 4), (14, 5), (23, 9), (23, 23)] {
            // The low 32 bits wrap around among them, where addresses have more.
            let first = (u32::MAX as usize).min(usize::MAX / 2) - 3 * LEN;
            let apart = Vec::from_iter((0..total).map(|i| first + i * 101 % total * LEN));
            let passes = |starts: &[usize]| {
                let (written, read) = starts.split_at(outputs);
                pass_sieve(read.iter().copied(), written.iter().copied(), LEN, &[])
            };
            assert!(passes(&apart));
            for (output, other) in (0..outputs).flat_map(|a| (0..total).map(move |b| (a, b))) {
                for start in [apart[other] + 1 - LEN, apart[other], apart[other] + LEN - 1] {
                    let mut moved = apart.clone();
                    moved[output] = start;
                    assert!(output == other || !passes(&moved), "{output} on {other} of {total}");
                }
            }
        }
    }
}
