//! Codecs for the matrices that a program keeps using, found by their coefficients.
//!
//! A caller may reuse or rewrite its tables, so their address says nothing. No codec is ever dropped, which lets a
//! call search for one without a lock. Instead, the use that earns one doubles as they grow in number. So a matrix
//! that stays in use always gets one, and the table never fills.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicU32, AtomicU64};

use shardweave::{Builder, MAX_SHARDS, Matrix, ReedSolomon};

use crate::{backend, helper};

/// More than the codecs that 2⁶⁴ bytes could earn.
const SLOTS: usize = 1024;
/// The bytes of each shard that earn one of the first codecs, and how many are made before that doubles.
const FIRST_PRICE: u64 = 512 << 10;
const CODECS_A_PRICE: u32 = 16;
/// No call counts for more, so a matrix that is used once earns nothing.
const MOST_A_CALL: usize = 128 << 10;

static MADE: AtomicU32 = AtomicU32::new(0);

/// The codec for a matrix that is about to be used on `len` bytes. Its size must be one that a codec can have.
#[inline(always)]
pub(crate) fn codec(
    (rows, columns): (usize, usize),
    coefficient: &impl Fn(usize, usize) -> u8,
    len: usize,
) -> Option<&'static ReedSolomon> {
    static CODECS: [Slot; SLOTS] = [const { Slot::new() }; _];
    let row = |row| (0..columns).map(move |column| coefficient(row, column));
    let hash = (0..rows).fold(columns as u64, |hash, index| {
        mix(row(index).fold(hash, |hash, byte| hash.rotate_left(7).wrapping_add(u64::from(byte))))
    });
    let is_it = |codec: &ReedSolomon| {
        let mut known = codec.parity_matrix().chunks_exact(columns).enumerate();
        (codec.parity_shards(), codec.data_shards()) == (rows, columns)
            && known.all(|(index, known)| known.iter().zip(row(index)).all(|(&a, b)| a == b))
    };
    for probe in 0..SLOTS {
        let slot = &CODECS[(hash as usize).wrapping_add(probe) % SLOTS];
        if slot.get().is_none() && has_earned(hash, len) {
            helper::run(&|| {
                let matrix = Vec::from_iter((0..rows).flat_map(row));
                Box::new(move || {
                    slot.fill(ReedSolomon::builder(columns, rows).custom_matrix(&matrix))
                })
            });
        }
        let codec = slot.get()?;
        if is_it(codec) {
            return Some(codec);
        }
    }
    None
}

/// RAID-5's or RAID-6's, likewise. The shape may be any.
#[inline]
pub(crate) fn raid<const M: usize>(k: usize, len: usize) -> Option<&'static ReedSolomon> {
    static CODECS: [[Slot; 2]; MAX_SHARDS] = [const { [const { Slot::new() }; 2] }; _];
    let slot = &CODECS[..=MAX_SHARDS - M].get(k)?[M - 1];
    if slot.get().is_none() && has_earned(mix((2 * k + M) as u64), len) {
        helper::run(&|| {
            Box::new(move || slot.fill(ReedSolomon::builder(k, M).matrix(Matrix::Power)))
        });
    }
    slot.get()
}

#[inline]
fn mix(value: u64) -> u64 {
    value.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
}

/// Counts a use. Matrices that share a count win it in proportion to their use, and races only lose a little.
fn has_earned(hash: u64, len: usize) -> bool {
    static USES: [AtomicU64; SLOTS] = [const { AtomicU64::new(0) }; _];
    let uses = &USES[hash as usize % SLOTS];
    let total = uses.load(Relaxed) + len.min(MOST_A_CALL) as u64;
    let doublings = (MADE.load(Relaxed) / CODECS_A_PRICE).min(u64::BITS - 1);
    let has_earned = total >> doublings >= FIRST_PRICE;
    uses.store(if has_earned { 0 } else { total }, Relaxed);
    has_earned
}

/// Null, or a finished codec that is never freed. Nobody else waits for one to be made, so a fork cannot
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

    /// Unless the codec cannot be made, or another thread fills the slot first.
    fn fill(&self, builder: Builder<'_>) {
        let Ok(codec) = builder.backend(backend()).__build_for_little_stack() else { return };
        let codec = Box::into_raw(Box::new(codec));
        match self.0.compare_exchange(null_mut(), codec, AcqRel, Acquire) {
            Ok(_) => _ = MADE.fetch_add(1, Relaxed),
            // SAFETY: it is still this thread's alone.
            Err(_) => drop(unsafe { Box::from_raw(codec) }),
        }
    }
}
