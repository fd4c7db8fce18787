//! Which point of the field each shard stands on.
//!
//! The points are cut into *chunks* of a power of two. The data or the parity lies in the first, and
//! the other, *far* side follows it. Between a data point x and a parity point y, the code's
//! coefficient is c / (x + y), where c is the point with the number of the far one's chunk.

use crate::Error;
use crate::gf::extension::Element;
use crate::shards::most_wide_parity;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) data_shards: usize,
    pub(super) parity_shards: usize,
    /// A chunk has 2^`level` points.
    pub(super) level: u32,
    data_is_far: bool,
}

impl Shape {
    pub(super) fn new(data_shards: usize, parity_shards: usize) -> Result<Self, Error> {
        if !(1..=most_wide_parity(data_shards)).contains(&parity_shards) {
            return Err(Error::InvalidWideShape { data_shards, parity_shards });
        }
        let [k, m] = [data_shards, parity_shards].map(usize::next_power_of_two);
        // The stored format breaks the tie this way.
        let data_is_far = if k == m { data_shards <= parity_shards } else { k > m };
        Ok(Self { data_shards, parity_shards, level: k.min(m).ilog2(), data_is_far })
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
        Element::point(point >> self.level).log()
    }
}
