//! Logarithms to the base α, for long chains of products and quotients.

use super::{EXP, LOG, ORDER};

/// Below 255, for an element that is not zero.
#[inline]
pub(crate) fn log(element: u8) -> usize {
    usize::from(LOG[usize::from(element)])
}

/// α to a power up to 2 · 255.
#[inline]
pub(crate) fn antilog(exponent: usize) -> u8 {
    EXP[exponent % EXP.len()]
}

/// The points that `distances` takes at a time.
pub(crate) const RUN: usize = 16;

/// For each low nibble n, the logarithm of x ⊕ n for every x, in runs. XOR with a high nibble only
/// exchanges whole runs. Zero counts as 1 does.
static SHIFTED: [[[u8; RUN]; RUN]; RUN] = {
    let mut table = [[[0; RUN]; RUN]; RUN];
    let mut index = 0;
    while index < RUN * 256 {
        let (nibble, x) = (index / 256, index % 256);
        if x != nibble {
            table[nibble][x / RUN][x % RUN] = LOG[x ^ nibble] as u8;
        }
        index += 1;
    }
    table
};

/// Sets `logs[x]` to a logarithm of the product of (x ⊕ a) / (x ⊕ b) over up to 128 `pairs` (a, b), without
/// any factor that is zero. It is not reduced below 255. There must be whole runs of `logs`.
#[inline]
pub(crate) fn distances(pairs: impl Iterator<Item = (u8, u8)> + Clone, logs: &mut [u16]) {
    for (run, logs) in logs.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
        let from = |point: u8| {
            &SHIFTED[usize::from(point) % RUN][(run ^ (usize::from(point) / RUN)) % RUN]
        };
        let mut sums = [0; RUN];
        for (a, b) in pairs.clone() {
            for ((sum, &above), &below) in sums.iter_mut().zip(from(a)).zip(from(b)) {
                *sum += u16::from(above) + u16::from(ORDER as u8 - below);
            }
        }
        *logs = sums;
    }
}
