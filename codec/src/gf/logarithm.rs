//! Logarithms to the base α, for long chains of products and quotients.

use super::{EXP, LOG, ORDER};

static LOGS: [u8; 256] = {
    let mut logs = [0; 256];
    let mut element = 1;
    while element < logs.len() {
        logs[element] = LOG[element] as u8;
        element += 1;
    }
    logs
};

static POWERS: [u8; 1024] = {
    let mut powers = [0; 1024];
    let mut exponent = 0;
    while exponent < powers.len() {
        powers[exponent] = EXP[exponent % ORDER];
        exponent += 1;
    }
    powers
};

/// Below 255. Zero has none, and counts as 1 does.
#[inline]
pub(crate) fn log_or_zero(element: u8) -> usize {
    usize::from(LOGS[usize::from(element)])
}

/// α to a power below 1024.
#[inline]
pub(crate) fn antilog(exponent: usize) -> u8 {
    POWERS[exponent % POWERS.len()]
}
