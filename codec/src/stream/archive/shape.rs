//! Choosing a new archive's parameters.

use super::header::{Geometry, MAX_UNIT_LEN, MIN_UNIT_LEN};

const USUAL_DATA_UNITS: usize = 24;
/// Outer and inner.
const USUAL_PARITY: (usize, usize) = (4, 2);
/// For content too short for the usual parity within its overhead. Checksums flag the damage, so the inner code
/// can be done without.
const THINNER_PARITIES: [(usize, usize); 3] = [(4, 0), (2, 1), (2, 0)];
const MIN_DEFAULT_BURST: usize = 4 << 10;
const MAX_DEFAULT_BURST: usize = 512 << 10;

/// What the caller has asked for.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wishes {
    pub(super) burst_len: Option<usize>,
    pub(super) overhead: Option<f64>,
}

impl Wishes {
    /// For content of two volumes or more.
    pub(super) fn long_geometry(self) -> Geometry {
        let burst = self.burst_len.unwrap_or(MAX_DEFAULT_BURST);
        let Some(overhead) = self.overhead else {
            return geometry(USUAL_DATA_UNITS, USUAL_PARITY, MAX_UNIT_LEN, burst);
        };
        // Less overhead takes longer words, and a volume grows with their square. Shorter units make up for some.
        let unit_len = if overhead < 0.1 { MAX_UNIT_LEN / 2 } else { MAX_UNIT_LEN };
        let parity = parity(overhead);
        let most = 256 - parity.0 - parity.1;
        let with = |k| geometry(k, parity, unit_len, burst);
        let fits = |shape: &Geometry| {
            shape.record_len() as f64 <= shape.word_len() as f64 * (1. + overhead)
        };
        (1..most).map(with).find(fits).unwrap_or(with(most))
    }

    /// For content that would leave much of those two volumes empty: fewer or shorter units.
    pub(super) fn short_geometry(self, data_len: usize) -> Option<Geometry> {
        let burst = |share: usize| {
            self.burst_len.unwrap_or(share.clamp(MIN_DEFAULT_BURST, MAX_DEFAULT_BURST))
        };
        let Some(overhead) = self.overhead else { return smallest(data_len, burst(data_len / 8)) };
        let added = (data_len as f64 * overhead) as usize;
        strongest_within(overhead, data_len, [burst(added / 3), burst(added / 6)])
    }
}

/// Above the usual overhead the parity grows, since shorter words would survive less scattered damage.
fn parity(overhead: f64) -> (usize, usize) {
    let total = (USUAL_DATA_UNITS as f64 * overhead) as usize;
    (USUAL_PARITY.0.max(total - total / 3), USUAL_PARITY.1.max(total / 3))
}

/// With the least delay that survives `burst`.
fn geometry(data_units: usize, parity: (usize, usize), unit_len: usize, burst: usize) -> Geometry {
    let (outer_parity, inner_parity) = parity;
    let geometry = Geometry { data_units, outer_parity, inner_parity, delay: 1, unit_len };
    let frames = burst.saturating_sub(1).div_ceil(geometry.record_len()) + 1;
    Geometry { delay: frames.div_ceil(outer_parity), ..geometry }
}

/// Those that we write, the longest first.
pub(super) fn unit_lens() -> impl Iterator<Item = usize> + Clone {
    (MIN_UNIT_LEN.ilog2()..=MAX_UNIT_LEN.ilog2()).rev().map(|power| 1 << power)
}

fn file_len(geometry: &Geometry, data_len: usize) -> u64 {
    geometry.frames(data_len as u64) * geometry.record_len() as u64
}

/// A bad sector spoils more of the shorter units, so they must save a ninth of the file.
fn smallest(data_len: usize, burst: usize) -> Option<Geometry> {
    let len = |geometry: &Geometry| file_len(geometry, data_len);
    let best = |unit_len| {
        (1..=USUAL_DATA_UNITS).map(|k| geometry(k, USUAL_PARITY, unit_len, burst)).min_by_key(len)
    };
    let mut candidates = unit_lens().filter_map(best);
    let least = len(&candidates.clone().min_by_key(len)?);
    candidates.find(|geometry| len(geometry) <= least + least / 8)
}

/// The most parity units that fit, with the longer burst, the shortest words and the longest units, in that order.
/// If none fit, the smallest.
fn strongest_within(overhead: f64, data_len: usize, bursts: [usize; 2]) -> Option<Geometry> {
    let with = |(q, p): (usize, usize), burst| {
        (1..=256 - q - p)
            .flat_map(move |k| unit_lens().map(move |len| geometry(k, (q, p), len, burst)))
    };
    let parities = [parity(overhead), USUAL_PARITY].into_iter().chain(THINNER_PARITIES);
    let candidates =
        parities.flat_map(|parity| bursts.into_iter().flat_map(move |burst| with(parity, burst)));
    let len = |geometry: &Geometry| file_len(geometry, data_len);
    let fits = |geometry: &Geometry| len(geometry) as f64 <= data_len as f64 * (1. + overhead);
    candidates.clone().find(fits).or_else(|| candidates.min_by_key(len))
}
