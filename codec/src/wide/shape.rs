//! Which point of the field each shard stands on.
//!
//! The points are cut into *chunks* of a power of two. The data or the parity lies in the first, and
//! the other, *far* side follows it. Between a data point x and a parity point y, the code's
//! coefficient is c / (x + y), where c is the point with the number of the far one's chunk.

use super::Format;
use crate::Error;
use crate::gf::Symbols;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) data_shards: usize,
    pub(super) parity_shards: usize,
    pub(super) format: Format,
    /// A chunk has 2^`level` points.
    pub(super) level: u32,
    data_is_far: bool,
}

/// The side in the first chunk takes a power of two of the points, and the other needs room too.
fn most_parity(data_shards: usize, format: Format) -> usize {
    let points = format.symbols().points();
    if !(1..points).contains(&data_shards) {
        return 0;
    }
    let if_first = 1 << (points - data_shards).ilog2();
    if format.is_leopard() {
        if_first
    } else {
        (points - data_shards.next_power_of_two()).max(if_first)
    }
}

impl Shape {
    pub(super) fn new(
        data_shards: usize,
        parity_shards: usize,
        format: Format,
    ) -> Result<Self, Error> {
        let max_parity_shards = most_parity(data_shards, format);
        if !(1..=max_parity_shards).contains(&parity_shards) {
            let max_data_shards = format.symbols().points() - 1;
            return Err(Error::InvalidWideShape {
                data_shards,
                parity_shards,
                max_data_shards,
                max_parity_shards,
            });
        }
        let [k, m] = [data_shards, parity_shards].map(usize::next_power_of_two);
        // The stored formats choose the side, and break the tie, this way.
        let data_is_far = format.is_leopard() || k > m || (k == m && data_shards <= parity_shards);
        let level = if data_is_far { m.ilog2() } else { k.ilog2() };
        Ok(Self { data_shards, parity_shards, format, level, data_is_far })
    }

    #[inline]
    pub(super) fn symbols(self) -> Symbols {
        self.format.symbols()
    }

    pub(super) fn total(self) -> usize {
        self.data_shards + self.parity_shards
    }

    #[inline]
    pub(super) fn point(self, shard: usize) -> usize {
        let (index, is_data) = match shard.checked_sub(self.data_shards) {
            Some(index) => (index, false),
            None => (shard, true),
        };
        index + (usize::from(is_data == self.data_is_far) << self.level)
    }

    /// The logarithm of c for a far point, and 0 for one in the first chunk.
    #[inline]
    pub(super) fn log_weight(self, point: usize) -> u32 {
        self.symbols().log(point >> self.level)
    }
}
