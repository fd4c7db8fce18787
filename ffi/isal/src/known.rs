//! Codecs for the matrices that a program keeps using, found by their coefficients.
//!
//! A caller may reuse or rewrite its tables, so their address says nothing. The table of codecs is
//! bounded and only grows, which lets a call search it without a lock.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use shardweave::{Builder, MAX_SHARDS, Matrix, ReedSolomon};

use crate::backend::backend;

const SLOTS: usize = 256;
/// How many slots a matrix may be in.
const PROBES: usize = 8;
/// A matrix gets a codec once it has been used on so many bytes of each shard.
const REPAYING_LEN: usize = 512 << 10;

/// The codec for `matrix`, which has `columns` columns and is about to be used on `len` bytes.
#[inline]
pub(crate) fn codec(matrix: &[u8], columns: usize, len: usize) -> Option<&'static ReedSolomon> {
    static CODECS: [Slot; SLOTS] = [const { Slot::new() }; _];
    let hash = hash(matrix);
    for probe in 0..PROBES {
        let slot = &CODECS[hash.wrapping_add(probe) % SLOTS];
        match slot.get() {
            Some(codec) if codec.data_shards() == columns && codec.parity_matrix() == matrix => {
                return Some(codec);
            }
            Some(_) => {}
            None if has_repaid(hash, len) => {
                return slot.fill(
                    ReedSolomon::builder(columns, matrix.len() / columns).custom_matrix(matrix),
                );
            }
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

/// RAID-5's or RAID-6's, made on first use, unless the shape is too large for a codec.
#[inline]
pub(crate) fn raid<const M: usize>(k: usize) -> Option<&'static ReedSolomon> {
    static CODECS: [[Slot; 2]; MAX_SHARDS] = [const { [const { Slot::new() }; 2] }; _];
    let slot = &CODECS.get(k)?[M - 1];
    slot.get().or_else(|| slot.fill(ReedSolomon::builder(k, M).matrix(Matrix::Power)))
}

/// Null, or a finished codec that is never freed. Nobody waits for one to be made, so a fork cannot
/// leave it half done.
struct Slot(AtomicPtr<ReedSolomon>);

impl Slot {
    const fn new() -> Self {
        Self(AtomicPtr::new(null_mut()))
    }

    #[inline]
    fn get(&self) -> Option<&'static ReedSolomon> {
        // SAFETY: that is this type's promise.
        unsafe { self.0.load(Acquire).as_ref() }
    }

    /// Gives nothing if the codec cannot be made, or if another thread fills the slot first.
    #[cold]
    fn fill(&self, builder: Builder<'_>) -> Option<&'static ReedSolomon> {
        let codec = Box::into_raw(Box::new(builder.backend(backend()).build().ok()?));
        if self.0.compare_exchange(null_mut(), codec, AcqRel, Acquire).is_ok() {
            return self.get();
        }
        // SAFETY: it is still this thread's alone.
        drop(unsafe { Box::from_raw(codec) });
        None
    }
}
