//! The memory limit: a codec's loads and stores, with no arithmetic at all.
//!
//! No one loop is the fastest for every size and number of shards, so there are many styles.

use crate::Buffers;

/// What each turn of the innermost loop moves.
const STEP: usize = 128;

/// How to move the bytes. The limit is the best of them.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub struct Style {
    /// The bytes of one shard that are moved before turning to the next.
    run: usize,
    /// How far ahead the inputs are asked for, if at all.
    distance: usize,
    /// Whether they are asked for as data that is read once.
    once: bool,
    stores: Stores,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stores {
    Plain,
    Prefetched,
    Streamed,
}

/// The styles that this CPU and these buffers allow: none without AVX2, or unless the shards are
/// aligned multiples of 128 bytes.
pub fn styles(buffers: &Buffers<'_>) -> Vec<Style> {
    let mut styles = Vec::new();
    for run in [STEP, 512, 4096].into_iter().filter(|_| fits(buffers)) {
        for (distance, once) in [(0, false), (256, false), (1024, false), (512, true)] {
            for stores in [Stores::Plain, Stores::Prefetched, Stores::Streamed] {
                if stores != Stores::Prefetched || (distance > 0 && !once) {
                    styles.push(Style { run, distance, once, stores });
                }
            }
        }
    }
    styles
}

fn fits(buffers: &Buffers<'_>) -> bool {
    #[cfg(target_arch = "x86_64")]
    let avx2 = is_x86_feature_detected!("avx2");
    #[cfg(not(target_arch = "x86_64"))]
    let avx2 = false;
    avx2 && buffers.len.is_multiple_of(STEP) && buffers.is_aligned(64)
}

/// Loads every input and stores to every output, `times` times, in the widest registers there are.
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn load_and_store(buffers: &mut Buffers<'_>, style: Style, times: usize) {
    assert!(fits(buffers));
    #[cfg(target_arch = "x86_64")]
    // SAFETY: `fits` checked AVX2, the length and the alignment.
    unsafe {
        let wide = is_x86_feature_detected!("avx512f");
        if wide { zmm::run(buffers, style, times) } else { ymm::run(buffers, style, times) }
    }
}

macro_rules! loops {
    ($module:ident, $feature:literal, $register:ident, $splat:ident, $stream:ident) => {
        #[cfg(target_arch = "x86_64")]
        mod $module {
            use std::arch::x86_64::*;

            use super::{Buffers, STEP, Stores, Style};

            /// # Safety
            ///
            /// The CPU must have the feature, and the buffers must pass `fits`.
            pub(super) unsafe fn run(buffers: &Buffers<'_>, style: Style, times: usize) {
                const NO_HINT: i32 = -1;
                let sweep = match (style.distance, style.once) {
                    (0, _) => sweep::<NO_HINT>,
                    (_, false) => sweep::<_MM_HINT_T0>,
                    (_, true) => sweep::<_MM_HINT_NTA>,
                };
                // SAFETY: the caller vouches for the CPU and the buffers.
                unsafe { sweep(buffers, style, times) }
            }

            /// # Safety
            ///
            /// As `run`.
            #[target_feature(enable = $feature)]
            unsafe fn sweep<const HINT: i32>(buffers: &Buffers<'_>, style: Style, times: usize) {
                let ((inputs, outputs), len, value) = (buffers.split(), buffers.len, $splat(0x5a));
                let prefetch = |at: *mut u8| {
                    for line in [0, 64].map(|line| at.wrapping_add(style.distance + line).cast()) {
                        match HINT {
                            _MM_HINT_T0 => _mm_prefetch::<_MM_HINT_T0>(line),
                            _MM_HINT_NTA => _mm_prefetch::<_MM_HINT_NTA>(line),
                            _ => {}
                        }
                    }
                };
                for _ in 0..times {
                    let mut start = 0;
                    while start < len {
                        let end = len.min(start + style.run);
                        // SAFETY: each step is aligned and lies within its buffer, and only the
                        // outputs are written. The fence follows.
                        unsafe {
                            each(inputs, start, end, prefetch, |at| _ = at.read_volatile());
                            match style.stores {
                                Stores::Plain => {
                                    each(outputs, start, end, |_| {}, |at| at.write_volatile(value))
                                }
                                Stores::Prefetched => each(outputs, start, end, prefetch, |at| {
                                    at.write_volatile(value)
                                }),
                                Stores::Streamed => each(
                                    outputs,
                                    start,
                                    end,
                                    |_| {},
                                    |at| $stream(at.cast(), value),
                                ),
                            }
                        }
                        start = end;
                    }
                    if style.stores == Stores::Streamed {
                        _mm_sfence();
                    }
                }
            }

            /// Calls `step` on each step of each shard's range, and `register` on its registers.
            #[inline(always)]
            fn each(
                shards: &[*mut u8],
                start: usize,
                end: usize,
                step: impl Fn(*mut u8),
                register: impl Fn(*mut $register),
            ) {
                let one = |at: *mut u8| {
                    step(at);
                    for lane in 0..STEP / size_of::<$register>() {
                        register(at.cast::<$register>().wrapping_add(lane));
                    }
                };
                if end - start == STEP {
                    return shards.iter().for_each(|shard| one(shard.wrapping_add(start)));
                }
                for shard in shards {
                    let mut offset = start;
                    while offset < end {
                        one(shard.wrapping_add(offset));
                        offset += STEP;
                    }
                }
            }
        }
    };
}

loops!(ymm, "avx2", __m256i, _mm256_set1_epi32, _mm256_stream_si256);
loops!(zmm, "avx512f", __m512i, _mm512_set1_epi32, _mm512_stream_si512);
