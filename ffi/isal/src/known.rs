//! Codecs for the matrices that a program keeps using, found by their coefficients.
//!
//! A caller may reuse or rewrite its tables, so their address says nothing. The table of codecs is
//! bounded and only grows, which lets a call search it without a lock.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use shardweave::ReedSolomon;

use crate::product::backend;

const SLOTS: usize = 256;
/// How many slots a matrix may be in.
const PROBES: usize = 8;
/// A matrix gets a codec once it has been used on so many bytes of each shard.
const REPAYING_LEN: usize = 512 << 10;

static CODECS: [AtomicPtr<ReedSolomon>; SLOTS] = [const { AtomicPtr::new(null_mut()) }; _];

/// The codec for `matrix`, which has `columns` columns and is about to be used on `len` bytes.
#[inline]
pub(crate) fn codec(matrix: &[u8], columns: usize, len: usize) -> Option<&'static ReedSolomon> {
    let hash = hash(matrix);
    for probe in 0..PROBES {
        let slot = &CODECS[hash.wrapping_add(probe) % SLOTS];
        // SAFETY: a slot is null, or holds a finished codec that is never freed.
        match unsafe { slot.load(Acquire).as_ref() } {
            Some(codec) if codec.data_shards() == columns && codec.parity_matrix() == matrix => {
                return Some(codec);
            }
            Some(_) => {}
            None if has_repaid(hash, len) => return admit(slot, matrix, columns),
            None => break,
        }
    }
    None
}

#[inline]
fn hash(matrix: &[u8]) -> usize {
    let mix =
        |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (words, rest) = matrix.as_chunks();
    let rest = rest.iter().fold(matrix.len() as u64, |word, &byte| word << 8 | u64::from(byte));
    (words.iter().fold(mix(0, rest), |hash, &word| mix(hash, u64::from_le_bytes(word))) >> 32)
        as usize
}

/// Counts a use. Races and collisions only move the moment at which a matrix gets its codec.
fn has_repaid(hash: usize, len: usize) -> bool {
    static USES: [[AtomicUsize; 2]; SLOTS] = [const { [const { AtomicUsize::new(0) }; 2] }; _];
    let [owner, total] = &USES[hash / SLOTS % SLOTS];
    let before = if owner.swap(hash, Relaxed) == hash { total.load(Relaxed) } else { 0 };
    total.store(before.saturating_add(len), Relaxed);
    before.saturating_add(len) >= REPAYING_LEN
}

#[cold]
fn admit(
    slot: &AtomicPtr<ReedSolomon>,
    matrix: &[u8],
    columns: usize,
) -> Option<&'static ReedSolomon> {
    let builder = ReedSolomon::builder(columns, matrix.len() / columns).backend(backend());
    let codec = Box::into_raw(Box::new(builder.custom_matrix(matrix).build().ok()?));
    // SAFETY: the codec is either in the table for good, or still this thread's alone.
    unsafe {
        if slot.compare_exchange(null_mut(), codec, AcqRel, Acquire).is_ok() {
            return Some(&*codec);
        }
        drop(Box::from_raw(codec));
    }
    None
}
